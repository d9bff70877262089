package dfa

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

// Automaton says which sequences of lexemes are wanted, before any thought of
// types. It is nondeterministic and immutable.
//
// A run of holes is kept as a loop, and the bound on the length is kept apart
// from the states. The language is finite all the same, and nothing grows with the bound.
type Automaton struct {
	states []nfaState // the first is the start

	shortest, longest int // bounds on the length, beside what the states say; 0: none
	defaultMaxLength  int
	written           syntax.Declarations // its arity counts whatever the options say
	renames           bool                // for repair: a hole may give a name that is also written

	template *grammar.Template // nil if it came from none
	texts    [][]string        // the functions that it came from, if any

	hint string // ends the error if nothing matches and nothing else explains it
	// diagnose names what is wrong with the written lexemes, if it can tell.
	diagnose func(c *grammar.Context, unknown []string) error
}

type nfaState struct {
	edges []nfaEdge
	holes []int32 // targets on any lexeme that a hole may take
	empty []int32 // targets on no lexeme
	final bool
	// subsumes counts the states just before this one whose words are all among its own.
	// They are dropped from any subset that has this one.
	subsumes int32
}

type nfaEdge struct {
	label string
	to    int32
}

func (a *Automaton) addState() int32 {
	a.states = append(a.states, nfaState{})
	return int32(len(a.states) - 1)
}

func (a *Automaton) typedOptions(o Options, collections bool) grammar.TypedOptions {
	declared := slices.Clone(a.written.Names)
	for _, name := range a.written.Perhaps {
		if !slices.Contains(declared, name) && !o.Context.Declares(name) {
			declared = append(declared, name)
		}
	}
	var literals, written []string
	for _, s := range a.states {
		for _, e := range s.edges {
			if o.Context.Syntax().IsLiteral(e.label) {
				literals = append(literals, e.label)
			} else if collections {
				written = append(written, e.label)
			}
		}
	}
	options := grammar.TypedOptions{
		Arity:     max(o.Arity, a.written.Arity),
		Recursion: o.Recursion,
		Declared:  declared,
		Literals:  append(literals, o.Literals...),
		PoolOnly:  o.PoolOnly,
		Untyped:   o.SyntaxOnly,
	}
	if !a.renames {
		options.Reserved = declared
	}
	if collections {
		options.Collections, options.Types, options.Written = true, a.writtenTypes(o), written
		options.Bound, options.Keys, options.Rebinds = a.written.Bound, a.written.Keys, a.renames
		options.Depth, options.FewVariables, options.TrailingCommas = o.Depth, o.CountedForms, !o.CountedForms || a.written.HasTrailingComma
	}
	return options
}

// writtenTypes lists the collections of the options, and those that the automaton's signatures and expressions have.
func (a *Automaton) writtenTypes(o Options) []*grammar.Type {
	c, found := o.Context, slices.Clone(o.Types)
	for _, name := range a.written.Types {
		if t := c.Type(name); t != nil {
			found = append(found, t)
		}
	}
	if !a.written.HasCollections && len(a.written.Bound) == 0 && !c.Extended {
		return found
	}
	if a.template != nil {
		found = append(found, c.WrittenTypes(a.template.Items)...)
	}
	for _, lexemes := range a.texts {
		found = append(found, c.WrittenTypes(syntax.WrittenItems(lexemes))...)
	}
	return found
}
