// A plain context-free grammar over lexemes, from which each peer's grammar is printed.

package main

import "strings"

type symbolKind int

const (
	nonterminal symbolKind = iota
	lexemes                // one of some fixed lexemes
	intLiteral
	floatLiteral
	strLiteral
	lineEnd // the line break that may close a function
)

type symbol struct {
	kind       symbolKind
	text       string // a nonterminal's name, or the lexemes, one to a line
	argument   string // what a parametric nonterminal is passed
	needsSpace bool   // the space before it is not optional
	// With hoistsSpace, the space before a nonterminal's first word is written once, before
	// the nonterminal. Those first words are then tight: they have no space of their own.
	hoistsSpace, tight bool
}

type alternative struct {
	symbols   []symbol
	condition string // on the parameter of a parametric rule
}

type ruleSet struct {
	names        []string // in the order of definition
	alternatives map[string][]alternative
	parametric   map[string]bool
}

var start = symbol{text: "start"}

func newRuleSet() *ruleSet {
	return &ruleSet{alternatives: map[string][]alternative{}, parametric: map[string]bool{}}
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

func (r *ruleSet) add(head symbol, parts ...any) { r.addIf("", head, parts...) }

func (r *ruleSet) addIf(condition string, head symbol, parts ...any) {
	if len(r.alternatives[head.text]) == 0 {
		r.names = append(r.names, head.text)
		r.parametric[head.text] = head.argument != ""
	}
	r.alternatives[head.text] = append(r.alternatives[head.text], alternative{sequence(parts...), condition})
}

// reachable lists the nonterminals that start leads to, start first.
func (r *ruleSet) reachable() []string {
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

func (s symbol) isWord() bool {
	if s.kind != lexemes {
		return s.kind == intLiteral || s.kind == floatLiteral || s.hoistsSpace
	}
	first := s.text[0]
	return '0' <= first && first <= '9' || 'a' <= first|0x20 && first|0x20 <= 'z'
}

// separateWords demands a space between two words or numbers, as in "if true".
// No expression is followed by a word, so the first of the two is never inside a nonterminal.
func (r *ruleSet) separateWords() {
	// afterWord appends rules to r.names, and this loop must reach them too.
	for n := 0; n < len(r.names); n++ {
		for _, a := range r.alternatives[r.names[n]] {
			for i := 1; i < len(a.symbols); i++ {
				if a.symbols[i-1].isWord() {
					a.symbols[i] = r.afterWord(a.symbols[i])
				}
			}
		}
	}
}

// afterWord returns the symbol that derives what s does, with a space before a leading word.
func (r *ruleSet) afterWord(s symbol) symbol {
	if s.kind != nonterminal || s.hoistsSpace {
		s.needsSpace = s.isWord()
		return s
	}
	spaced := symbol{text: strings.TrimSuffix(s.text, "_spaced") + "_spaced", argument: s.argument}
	if _, begun := r.alternatives[spaced.text]; begun {
		return spaced
	}
	r.alternatives[spaced.text] = nil // left recursion comes back here
	for _, a := range r.alternatives[s.text] {
		r.addIf(a.condition, spaced, r.afterWord(a.symbols[0]), a.symbols[1:])
	}
	return spaced
}
