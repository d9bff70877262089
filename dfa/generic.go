package dfa

// Sharing between templates. Most write a signature and perhaps some lexemes, and then have `...`:
//
//	fun isLong(s: Str): Bool = len(s) > 3 && ...
//
// What follows that beginning is the template's tail, and there are few tails. So one intersection, of
// a generic grammar and a tail, serves all templates with that tail, and so do its LR states and masks. A
// template only spells the grammar's placeholders, and walks its beginning: see beginning.go.
//
// A generic intersection has the types of every signature, so where there are signatures the first template
// of its kind is compiled alone. So is any that this does not fit, or that has a fault.

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/typed"
)

// maxTailStates keeps small the forest, which has the whole grammar for each pair of them.
const maxTailStates = 8

// cutBeginning returns no tail unless one starts with `...`.
func (a *Automaton) cutBeginning() (written []string, tail *Automaton) {
	if a.template == nil || a.shortest > 0 {
		return nil, nil
	}
	start, written := int32(0), make([]string, 0, len(a.states))
	for s := &a.states[0]; len(s.edges) == 1 && s.edges[0].to == start+1 && s.holes == nil && s.empty == nil && !s.final; s = &a.states[start] {
		start, written = start+1, append(written, s.edges[0].label)
	}
	if !slices.Contains(a.states[start].holes, start) || len(a.states)-int(start) > maxTailStates {
		return nil, nil
	}
	tail = &Automaton{states: slices.Clone(a.states[start:])}
	for i := range tail.states {
		s := &tail.states[i]
		s.edges, s.holes, s.empty, s.subsumes = slices.Clone(s.edges), slices.Clone(s.holes), slices.Clone(s.empty), min(s.subsumes, int32(i))
		for j := range s.edges {
			s.edges[j].to -= start
		}
		for _, targets := range [][]int32{s.holes, s.empty} {
			for j := range targets {
				targets[j] -= start
			}
		}
	}
	return written, tail
}

// compileShared returns nil if the template is to be compiled alone. A generic grammar takes so many bytes.
func compileShared(ctx context.Context, a *Automaton, o Options, typedOptions grammar.TypedOptions, bound int32, bytes int) *Language {
	if o.CountedForms || o.SyntaxOnly || len(typedOptions.Bound) > 0 || typedOptions.Collections && o.Recursion {
		return nil
	}
	written, tail := a.cutBeginning()
	if header := o.Context.Syntax().Header; tail == nil || header != nil && !slices.Contains(written, header.Equals) ||
		tail.writes(func(text string) bool {
			return slices.Contains(typedOptions.Declared, text) || slices.Contains(typedOptions.Keys, text)
		}) {
		return nil
	}
	x := generics.get(ctx, genericKeyOf(o.Context, typedOptions, tail), o.Context.Syntax().Header != nil, func() *intersection {
		reserve(ctx, bytes)
		return newGeneric(ctx, o.Context, typedOptions, tail)
	})
	if x == nil {
		return nil
	}
	spelled, ok := x.grammar.Spell((*ast.Context)(o.Context), typedOptions)
	if !ok {
		return nil
	}
	l := &Language{x, &instance{options: o, source: a, spelled: spelled, bound: bound}, &binding{ctx: ctx}}
	if !l.begin(written) {
		return nil
	}
	l.automaton, l.typedOptions, l.binding = a, typedOptions, &binding{ctx: context.Background()}
	l.ownPattern = sync.OnceValue(func() *pattern {
		p, _, _ := determinize(context.Background(), a, spelled) // it is little more than the tail, which was within the limits
		return p
	})
	return l
}

// newGeneric returns nil if there can be none. It stops if ctx ends.
func newGeneric(ctx context.Context, c *grammar.Context, o grammar.TypedOptions, tail *Automaton) *intersection {
	g := typed.NewGeneric((*ast.Context)(c), o)
	if g == nil || tail.writes(func(text string) bool {
		lexeme, ok := g.Lookup(text)
		return !ok || g.Role(lexeme) != nil
	}) {
		return nil
	}
	p, _, err := determinize(ctx, tail, g)
	if err != nil {
		return nil
	}
	x, start := newIntersection(binarize(g, nil), p, 0, MaxLength+1), g.Start()
	x.isGeneric = true
	if x.forest, err = newForest(ctx, x.grammar, p, []bodyStart{{}}, g.Roots(&start), x.limit, true); err != nil {
		return nil
	}
	l := &Language{x, &instance{}, &binding{ctx: ctx}}
	x.allOff = l.newSearch(math.MaxInt).weighAt(l.startHeader(), grammar.Holds)
	return x
}
