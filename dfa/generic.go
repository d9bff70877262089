package dfa

// Sharing between templates. Most write a signature and perhaps some lexemes, and then have `...`:
//
//	fun isLong(s: Str): Bool = len(s) > 3 && ...
//
// What follows that beginning is the template's tail, and there are few tails. So one intersection, of
// a generic grammar and a tail, serves all templates with that tail, and so do its LR states and masks. A
// template only spells the grammar's placeholders, and walks its beginning once, as if the `...` had taken
// it. Its walkers follow the beginning along a chain of states, and then go on from that walk's stack.
//
// A generic intersection has the types of every signature, so where there are signatures the first template
// of its kind is compiled alone. So is any that this does not fit, or that has a fault.

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/typed"
)

type beginning struct {
	lexemes    []grammar.Lexeme // those in the body
	header     *header
	exactStart atomic.Pointer[transition] // into the body, with exact costs

	// For what needs the template's own pattern.
	automaton    *Automaton
	typedOptions grammar.TypedOptions
	ownPattern   func() *pattern
}

// written is the pattern of l's whole automaton.
func (l *Language) written() *pattern {
	if l.isGeneric {
		return l.ownPattern()
	}
	return l.pattern
}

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
	if g.HasCollections && p.isFree(0) {
		x.forest = freeForest(ctx, x.grammar, p, bodyStart{})
	} else if x.forest, err = intersect(ctx, x.grammar, p, []bodyStart{{}}, g.Roots(&start), x.limit); err != nil {
		return nil
	}
	l := &Language{x, &instance{}, &binding{ctx: ctx}}
	x.allOff = l.newSearch(math.MaxInt).weighAt(l.startHeader(), grammar.Holds)
	return x
}

// begin walks the written lexemes and makes their chain. It reports whether the functions of l are now those of the template.
func (l *Language) begin(written []string) bool {
	g, lexemes := l.grammar, make([]grammar.Lexeme, len(written))
	for i, text := range written {
		var ok bool
		if lexemes[i], ok = l.spelled.Lookup(text); !ok {
			return false
		}
	}
	h := l.startHeader()
	for ; !h.isWhole(); h.used++ {
		if int(h.used) == len(lexemes) {
			return false
		}
		terminal := lexemes[h.used].Terminal(false)
		if role := l.spelled.Role(lexemes[h.used]); role != nil && role.Placeholder != grammar.End {
			terminal = role.Placeholder.Terminal(true)
		}
		edges := g.Header(h.signature.Stage())
		i, ok := slices.IndexFunc(edges, func(e grammar.HeaderEdge) bool { return e.Terminal == terminal }), false
		if i >= 0 {
			h.signature, ok = g.Extend(h.signature, edges[i])
		}
		if !ok {
			return false
		}
	}
	l.lexemes, l.header = lexemes[h.used:], h
	body, fits := l.beginBody(*h)
	if body.scope.isLoose() && !fits {
		body = l.beginExactly()
	} else if !fits {
		return false
	}
	if body.to == nil {
		return false
	}
	l.start.Store(l.chain(lexemes[:h.used], 1, 0, body))
	return true
}

// beginBody returns the transition to the chain of the body's written lexemes, and whether some function then fits the bound.
func (l *Language) beginBody(h header) (_ *transition, fits bool) {
	var root transition
	if !l.fill(func() { root = l.enter(&h, nil, l.newSearch(math.MaxInt).bodyWeights(&h)) }) || root.to == nil {
		return nowhere, false
	}
	w := l.walkFrom(&root)
	w.spare = -unreachable
	for _, lexeme := range l.lexemes {
		if !w.Advance(lexeme) {
			return nowhere, false
		}
	}
	// At another position, the beginning has matched a part of the tail.
	top := w.stack[len(w.stack)-1]
	if top.state.at != 0 || w.steps[w.Len()].scope != root.scope {
		return nowhere, false
	}
	last := &transition{to: top.state, delta: -1}
	for t, i := last, top.below; i != none; t, i = t.under, w.stack[i].below {
		t.under = &transition{to: w.stack[i].state, delta: w.stack[i].need - top.need - 1}
	}
	body := l.chain(l.lexemes, 0, -1, last)
	body.delta, body.scope = top.need+int32(len(l.lexemes)), root.scope
	return body, h.used+body.delta <= l.bound
}

// beginExactly returns the transition into the body with exact costs. It leads nowhere if no function fits, or l has stopped.
func (l *Language) beginExactly() *transition {
	if l.exactStart.Load() == nil {
		h := *l.header
		h.isExact = true
		body, fits := l.beginBody(h)
		if !fits {
			return nowhere
		}
		l.exactStart.CompareAndSwap(nil, body)
	}
	return l.exactStart.Load()
}

// chain makes a state for each lexeme, from the last of which a transition leads on. Costs are as in a language that was compiled alone.
func (l *Language) chain(lexemes []grammar.Lexeme, cost, delta int32, next *transition) *transition {
	type link struct {
		into  transition
		state lrState
		move  [1]Move
	}
	links := make([]link, len(lexemes))
	for i := range slices.Backward(links) {
		k := &links[i]
		k.into, k.move[0] = transition{to: &k.state, delta: delta}, Move{lexemes[i], cost}
		k.state.id, k.state.moves, k.state.shifts, k.state.next, next = l.newID(), k.move[:], shiftBits(k.move[:]), next, &k.into
	}
	return next
}
