// Package peergrammar writes a template's language as a grammar for llguidance or XGrammar. The
// rules follow the language's manual and share nothing with our typed grammar, so that the peers can judge it.
package peergrammar

import (
	"fmt"
	"slices"
	"strings"
)

type symbolKind int

const (
	nonterminal symbolKind = iota
	lexemes                // one of some fixed lexemes
	pattern                // a regular expression
)

type symbol struct {
	kind       symbolKind
	text       string   // a nonterminal's name, the lexemes one to a line, or the expression
	argument   argument // what a parametric nonterminal is passed
	needsSpace bool     // the space before it is not optional
	// With hoistsSpace, the space before a nonterminal's first word is written once, before
	// the nonterminal. Those first words are then tight: they have no space of their own.
	hoistsSpace, tight bool
	// Of a pattern: whether it starts as a word or a number does, and whether it ends in a quote.
	isWord, isQuoted bool
}

type alternative struct {
	symbols []symbol
	tests   []test // of the parameter
}

// Rules are a context-free grammar over lexemes, from which each peer's grammar is printed.
type Rules struct {
	names        []string // in the order of definition
	alternatives map[string][]alternative
	choices      map[string]*symbol // where [Rules.addChoice] gathers lexemes, by the rest of their rule
}

var (
	start = symbol{text: "start"}
	whole = symbol{text: "function"}
	// nothing derives no word, so a rule that has it is not added.
	nothing = symbol{text: "nothing"}
)

func newRules() *Rules {
	return &Rules{alternatives: map[string][]alternative{}, choices: map[string]*symbol{}}
}

func oneOf(choices ...string) symbol { return symbol{kind: lexemes, text: strings.Join(choices, "\n")} }

func (s symbol) choices() []string { return strings.Split(s.text, "\n") }

// sequence lists its parts, each a symbol, a list of symbols, or lexemes with spaces between them.
func sequence(parts ...any) []symbol {
	var symbols []symbol
	for _, part := range parts {
		switch part := part.(type) {
		case symbol:
			symbols = append(symbols, part)
		case []symbol:
			symbols = append(symbols, part...)
		case string:
			for lexeme := range strings.FieldsSeq(part) {
				symbols = append(symbols, oneOf(lexeme))
			}
		}
	}
	return symbols
}

func (r *Rules) add(head symbol, parts ...any) { r.addIf(nil, head, parts...) }

// addIf returns the rule's symbols, or nil if it is not added.
func (r *Rules) addIf(tests []test, head symbol, parts ...any) []symbol {
	symbols := sequence(parts...)
	if head == nothing || slices.Contains(symbols, nothing) {
		return nil
	}
	if len(r.alternatives[head.text]) == 0 {
		r.names = append(r.names, head.text)
	}
	r.alternatives[head.text] = append(r.alternatives[head.text], alternative{symbols, tests})
	return symbols
}

// addChoice makes one rule of all that differ only in one lexeme, which spares an Earley parser their items.
func (r *Rules) addChoice(head symbol, before []symbol, lexeme string, after []symbol) {
	key := []byte(head.text)
	for _, s := range slices.Concat(before, []symbol{nothing}, after) {
		key = fmt.Append(key, " ", s.text)
	}
	if known := r.choices[string(key)]; known != nil {
		if !slices.Contains(known.choices(), lexeme) {
			known.text += "\n" + lexeme
		}
	} else if symbols := r.addIf(nil, head, before, oneOf(lexeme), after); symbols != nil {
		r.choices[string(key)] = &symbols[len(before)]
	}
}

// addStart makes a whole function of some symbols, which a line break may close.
func (r *Rules) addStart(symbols []symbol) {
	r.add(whole, symbols)
	r.add(start, whole)
	r.add(start, whole, lineEnd)
}

// reachable lists the nonterminals that start leads to, start first.
func (r *Rules) reachable() []string {
	names, seen := []string{start.text}, map[string]bool{start.text: true}
	for i := 0; i < len(names); i++ {
		for _, a := range r.alternatives[names[i]] {
			for _, s := range a.symbols {
				if s.kind == nonterminal && !seen[s.text] {
					seen[s.text] = true
					names = append(names, s.text)
				}
			}
		}
	}
	return names
}

// closure finds the least set of nonterminals that has each one with an alternative that holds.
func (r *Rules) closure(holds func(a alternative, found map[string]bool) bool) map[string]bool {
	found := map[string]bool{}
	for size := -1; size < len(found); {
		size = len(found)
		for _, name := range slices.Backward(r.names) {
			if !found[name] && slices.ContainsFunc(r.alternatives[name], func(a alternative) bool { return holds(a, found) }) {
				found[name] = true
			}
		}
	}
	return found
}

func (a alternative) isProductive(productive map[string]bool) bool {
	return !slices.ContainsFunc(a.symbols, func(s symbol) bool { return s.kind == nonterminal && !productive[s.text] })
}

// productive finds the nonterminals that derive some word.
func (r *Rules) productive() map[string]bool { return r.closure(alternative.isProductive) }

// simplify drops the rules that derive no word, whose first lexemes a peer would
// allow, and puts each nonterminal that is only another's name out of use.
func (r *Rules) simplify() {
	productive := r.productive()
	for _, name := range r.names {
		r.alternatives[name] = slices.DeleteFunc(r.alternatives[name], func(a alternative) bool { return !a.isProductive(productive) })
	}
	isAlias := func(all []alternative) bool {
		return len(all) == 1 && all[0].tests == nil && len(all[0].symbols) == 1 && all[0].symbols[0] == symbol{text: all[0].symbols[0].text}
	}
	for _, name := range r.names {
		for _, a := range r.alternatives[name] {
			for i := range a.symbols {
				for s := &a.symbols[i]; s.kind == nonterminal && isAlias(r.alternatives[s.text]); {
					s.text = r.alternatives[s.text][0].symbols[0].text
				}
			}
		}
	}
}
