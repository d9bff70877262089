// Typed rules for a language with lists, maps and fields: std or CEL. They have each operator and
// function for each type. This file has the types and the primaries that all of them have.

package peergrammar

import (
	"fmt"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// The levels of precedence, loosest first.
const (
	conditional = iota
	disjunction
	conjunction
	relation
	addition
	multiplication
	unary
	primary
)

// Lexicon has the lexemes that a language makes up for its holes. They are choices of ours, not rules of typing.
type Lexicon struct {
	Variables []string
	Depth     int      // of binders; at most 3
	Pool      []string // if not nil, the only literals
}

// LexiconOf asks our engine for them.
func LexiconOf(language *dfa.Language) Lexicon {
	g := language.Grammar()
	words := Lexicon{Depth: g.Depth}
	for _, name := range g.HoleVariables {
		words.Variables = append(words.Variables, g.Lexemes[name])
	}
	if language.Options().PoolOnly {
		words.Pool = language.Pool()
	}
	return words
}

type typedWriter struct {
	*Rules
	Lexicon
	context             *grammar.Context
	isCEL, hasOptionals bool
	hasKeys             bool // the context itself names a map with text for keys
	types               []*grammar.Type
	number              map[*grammar.Type]int // from 1
}

// Typed derives just the functions of a template whose result is Bool, but that any string may stand where CEL
// checks one. Unless the rules may be parametric, which only llguidance allows, they are copied for each scope.
func Typed(c *grammar.Context, t Template, words Lexicon, parametric bool) *Rules {
	r := &typedWriter{Rules: newRules(), Lexicon: words, context: c, number: map[*grammar.Type]int{},
		isCEL: c.Syntax().IsCEL(), hasOptionals: c.Syntax().Has(types.Optionals)}
	r.listTypes()
	for _, p := range t.Params {
		r.add(r.named(c.Type(p.Type)), p.Name)
	}
	for _, constant := range c.Constants {
		r.addChoice(r.named(constant.Type), nil, constant.Name, nil)
	}
	r.addLiterals()
	r.addCalls()
	for _, each := range r.types {
		r.addLevels(each)
		r.addArithmetic(each)
		r.addComparisons(each)
		r.addConditionals(each)
		r.addCollection(each)
		r.addMembers(each, r.writtenKeys(t))
	}
	r.addBinders()
	r.addStart(fill(t.Lexemes(), r.expression(types.Bool)))
	r.addEndingsInMarks()
	r.simplify()
	r.separateWords()
	if !parametric {
		return r.copied()
	}
	r.wrapCalls()
	return r.Rules
}

// listTypes takes those that the context names, their parts, a list and an optional of each, and maps of primitives.
func (r *typedWriter) listTypes() {
	var add func(t *grammar.Type)
	add = func(t *grammar.Type) {
		if t != nil && t != types.Nothing && r.number[t] == 0 && !t.IsGeneric() {
			r.types = append(r.types, t)
			r.number[t] = len(r.types)
			add(t.Elem)
		}
	}
	for _, t := range r.context.Types {
		add(t)
		add(t.Base)
		for _, f := range t.Fields {
			add(f.Type)
		}
	}
	for _, c := range r.context.Constants {
		add(c.Type)
	}
	for _, f := range r.context.Functions {
		for _, t := range append(f.Operands(), f.Result) {
			add(t)
		}
	}
	r.hasKeys = slices.ContainsFunc(r.types, func(t *grammar.Type) bool { return t.Key == types.Str })
	for _, f := range r.context.Builtins.Functions {
		add(f.Result)
	}
	for _, t := range r.types {
		if t.Kind != types.Optional {
			if add(types.ListOf(t)); r.hasOptionals {
				add(types.OptionalOf(t))
			}
		}
	}
	for _, t := range []*grammar.Type{types.Int, types.Float, types.Bool, types.Str} {
		add(types.MapOf(types.Str, t))
	}
	add(types.EmptyList)
	if add(types.EmptyMap); r.isCEL {
		add(types.Null)
	}
}

// role names a nonterminal. A type that is not listed has none.
func (r *typedWriter) role(name string, t *grammar.Type) symbol {
	if r.number[t] == 0 {
		return nothing
	}
	return symbol{text: fmt.Sprint(name, r.number[t])}
}

func (r *typedWriter) at(level int, t *grammar.Type) symbol {
	return r.role(fmt.Sprintf("level%d_", level), t)
}

func (r *typedWriter) expression(t *grammar.Type) symbol { return r.at(conditional, t) }

// A primary is either named, and ends in a word or number, or bracketed, and ends in a mark.
func (r *typedWriter) named(t *grammar.Type) symbol     { return r.role("named", t) }
func (r *typedWriter) bracketed(t *grammar.Type) symbol { return r.role("bracketed", t) }

func (r *typedWriter) addLevels(t *grammar.Type) {
	for level := range primary {
		r.add(r.at(level, t), r.at(level+1, t))
	}
	r.add(r.at(primary, t), r.named(t))
	r.add(r.at(primary, t), r.bracketed(t))
	r.add(endingInMark(r.at(primary, t)), r.bracketed(t))
	r.add(r.bracketed(t), "(", r.expression(t), ")")
}

func (r *typedWriter) addLiterals() {
	add := func(t *grammar.Type, s symbol) {
		r.add(r.role("literal", t), s)
		if s.endsWord() {
			r.add(r.named(t), s)
		} else {
			r.add(r.bracketed(t), s)
		}
	}
	add(types.Bool, oneOf("true", "false"))
	add(types.Null, oneOf("null"))
	for _, text := range r.Pool {
		add(r.context.Syntax().LiteralType(text), oneOf(text))
	}
	open := openLiterals(r.isCEL)
	for _, t := range r.types {
		for _, s := range open[t] {
			if r.Pool == nil {
				add(t, s)
			}
		}
	}
}
