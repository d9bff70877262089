package dfa

// The written beginning of a template whose intersection is generic. It is walked once, as if the `...` had
// taken it. Walkers then follow it along a chain of states, and go on from that walk's stack.

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/guided/guided/grammar"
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
	if !fits && body.scope.isLoose() {
		body = l.beginExactly()
		fits = body.to != nil
	}
	if fits {
		l.start.Store(l.chain(lexemes[:h.used], 1, 0, body))
	}
	return fits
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

// collectWritten caches nothing: most templates have only one function, and one lexeme is soon matched.
func (w *Walker) collectWritten(dst []int32, top int32, s *scope, by *underflow, room int32) []int32 {
	if w.scratch == nil {
		w.scratch = &Matches{labelSet: labelSet{labels: make([]int32, 0, 32), runs: make([]labelRun, 0, 2)}}
	}
	entry, found, entries := w.stack[top], w.scratch, len(w.stack)
	found.reset()
	by.look.tree.Match(w.language.spelled, entry.state.moves, found)
	if dst = w.appendWithin(dst, &found.labelSet, room-entry.need); len(found.follows) == 0 {
		return dst
	}
	t, then := entry.state.next, underflow{look: found.follows[0].then, head: none, at: by.at}
	if t.scope != nil {
		if then.at = 0; by.at == entersExactly && t.scope.isLoose() {
			t = w.exactEntry(t.scope)
		}
	}
	if t.to == nil { // the language has stopped
		return dst
	}
	w.stack = pushOn(w.stack, top, t)
	dst = w.collect(dst, int32(len(w.stack)-1), cmp.Or(t.scope, s), &then, room-1)
	w.stack = w.stack[:entries]
	return dst
}
