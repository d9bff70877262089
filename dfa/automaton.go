package dfa

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// Automaton says which sequences of lexemes are wanted, before any thought of
// types. It is nondeterministic and immutable.
//
// A run of holes is kept as a loop, and the bound on the length is kept apart
// from the states. The language is finite all the same, and nothing grows with the bound.
type Automaton struct {
	states []nfaState // the first is the start

	shortest, longest int // bounds on the length that the states do not keep; 0: none
	defaultMaxLength  int
	arity             int      // the parameters that are written, which no option may cut
	declared          []string // names written where a signature declares them
	perhapsDeclared   []string // names that count as declared unless the context has them
	renames           bool     // a hole may give a name that is also written

	hint string // ends the error if nothing matches and nothing else explains it
	// diagnose names what is wrong with the written lexemes, if it can tell.
	diagnose func(c *grammar.Context, unknown []string) error
}

type nfaState struct {
	edges []nfaEdge
	holes []int32 // targets on any lexeme that a hole may take
	empty []int32 // targets on no lexeme
	final bool
	// absorbs counts the states just before this one that add no word to a set that has this one.
	absorbs int32
}

type nfaEdge struct {
	label string
	to    int32
}

func (a *Automaton) addState() int32 {
	a.states = append(a.states, nfaState{})
	return int32(len(a.states) - 1)
}

// declare stops one past the limit, which is enough for compile to refuse.
func (a *Automaton) declare(name string) {
	if len(a.declared) <= maxNames && grammar.IsName(name) && !slices.Contains(a.declared, name) {
		a.declared = append(a.declared, name)
	}
}

// literals lists the numbers and strings that are written.
func (a *Automaton) literals() []string {
	var literals []string
	for _, s := range a.states {
		for _, e := range s.edges {
			if isLiteral(e.label) {
				literals = append(literals, e.label)
			}
		}
	}
	return literals
}

func isLiteral(lexeme string) bool {
	return lexeme != "" && (lexeme[0] == '"' || '0' <= lexeme[0] && lexeme[0] <= '9')
}

// looksGiven reports whether a hole might give this name.
func looksGiven(name string) bool {
	return len(name) > 1 && (name[0] == 'p' || name[0] == 'f') && strings.Trim(name[1:], "0123456789") == ""
}

func (a *Automaton) typedOptions(o Options) grammar.TypedOptions {
	declared := slices.Clone(a.declared)
	for _, name := range a.perhapsDeclared {
		if !slices.Contains(declared, name) && !contextHas(o.Context, name) {
			declared = append(declared, name)
		}
	}
	typed := grammar.TypedOptions{
		Arity:     max(o.Arity, a.arity),
		Recursion: o.Recursion,
		Declared:  declared,
		Literals:  append(a.literals(), o.Literals...),
		PoolOnly:  o.PoolOnly,
		Untyped:   o.SyntaxOnly,
	}
	if !a.renames {
		typed.Reserved = declared
	}
	return typed
}

func contextHas(c *grammar.Context, name string) bool {
	isField := func(f grammar.Field) bool { return f.Name == name }
	return slices.ContainsFunc(c.Types, func(t *grammar.Type) bool { return t.Name == name || slices.ContainsFunc(t.Fields, isField) }) ||
		slices.ContainsFunc(c.Functions, func(f *grammar.Function) bool { return f.Name == name }) ||
		slices.ContainsFunc(c.Constants, func(k *grammar.Constant) bool { return k.Name == name })
}
