package dfa

// Asking many short sequences of lexemes at once whether they may come next.
//
// The answer is put together from parts, one for each LR state of the stack that
// the sequences reach. A part depends on its own state alone: it has the labels
// that are settled there, each with its cost in length, and the reductions that pop
// the state, by which the other sequences go on further down. So a stack that was
// never seen before is still answered from the cache.

import (
	"sync/atomic"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/memo"
)

// Lookahead is a tree of short lexeme sequences that bear labels, such as the
// tokens that spell them. See [Walker.Allowed].
type Lookahead struct {
	id   uint64
	tree Tree

	// IsSmall says that the tree's Match is about as quick as looking its answer up.
	IsSmall bool
	// HasNoWords says that no sequence starts with a name or a literal.
	HasNoWords bool
}

// Tree is the first step of a [Lookahead]. It may serve many languages at once.
type Tree interface {
	// Match reports the sequences that start with one of the moves, which are in the order of
	// g.BySpelling. The answer is cached, so it must not change, and Match must not use a walker.
	Match(g *grammar.Typed, moves []Move, found *Matches)
}

var lookaheads atomic.Uint64

// LookaheadOf gives a tree the identity by which answers are cached.
func LookaheadOf(t Tree) Lookahead { return Lookahead{id: lookaheads.Add(1), tree: t} }

// Matches gathers the answer of a [Tree].
type Matches struct {
	labelSet
	follows []follow
	base    int32 // is added to each cost
}

// labelSet has labels in runs of one cost.
type labelSet struct {
	labels  []int32
	runs    []labelRun
	maxCost int32
}

type labelRun struct{ end, cost int32 }

type follow struct {
	lexeme grammar.Lexeme
	then   *Lookahead
}

// Allow reports labels whose sequence ends at this step, with the least cost of the moves that it may take.
func (m *Matches) Allow(labels []int32, cost int32) {
	if len(labels) == 0 {
		return
	}
	if cost += m.base; len(labels) == 1 { // most do not need a call to memmove
		m.labels = append(m.labels, labels[0])
	} else {
		m.labels = append(m.labels, labels...)
	}
	if last := len(m.runs) - 1; last >= 0 && m.runs[last].cost == cost {
		m.runs[last].end = int32(len(m.labels))
	} else {
		m.runs, m.maxCost = append(m.runs, labelRun{int32(len(m.labels)), cost}), max(m.maxCost, cost)
	}
}

// Follow reports that sequences go on after a move.
func (m *Matches) Follow(lexeme grammar.Lexeme, then *Lookahead) {
	m.follows = append(m.follows, follow{lexeme, then})
}

func (m *Matches) reset() {
	m.labels, m.runs, m.follows, m.maxCost, m.base = m.labels[:0], m.runs[:0], m.follows[:0], 0, 0
}

// appendWithin appends the labels that cost at most slack.
func (w *Walker) appendWithin(dst []int32, s *labelSet, slack int32) []int32 {
	if slack >= s.maxCost {
		return append(dst, s.labels...)
	}
	from := int32(0)
	w.isCut = true
	for _, run := range s.runs {
		if run.cost <= slack {
			dst = append(dst, s.labels[from:run.end]...)
		}
		from = run.end
	}
	return dst
}

// partialResult is the part of an answer that one LR state settles.
type partialResult struct {
	labelSet
	parts      []sharedPart
	underflows []underflow
	names      *nameSites // nil unless there is a further result for each scope
}

// sharedPart is the labels of a closure, where they are too many to copy.
type sharedPart struct {
	*labelSet
	cost int32
}

// underflow is a reduction that pops the partial result's LR state, after some lexemes of a sequence.
type underflow struct {
	look       *Lookahead // what is left of the sequences
	head, pops int32
	at         position
	consumed   int32 // lexemes read before the reduction
}

// Allowed appends the labels of the tree's sequences that may come next. A
// label may be appended more than once. Once warm, it allocates nothing.
func (w *Walker) Allowed(dst []int32, look *Lookahead) []int32 {
	from, by := len(dst), underflow{look: look, head: none}
	for {
		last := &w.steps[len(w.steps)-1]
		w.isCut = false
		switch dst = w.collect(dst[:from], last.top, last.scope, &by, w.room()); {
		case !w.isCut, by.at == entersExactly:
			return dst
		case last.scope != nil:
			if !w.tighten() {
				return dst
			}
		default:
			by.at = entersExactly
		}
	}
}

// entersExactly is the position of a question in the header whose sequences are to enter the body with exact costs.
const entersExactly = 1

func (w *Walker) collect(dst []int32, top int32, s *scope, by *underflow, room int32) []int32 {
	l, entry := w.language, &w.stack[top]
	if entry.state.next != nil {
		return w.collectWritten(dst, top, s, by, room)
	}
	result := l.results.Get(by.key(entry.state))
	if result == nil {
		result = l.simulate(entry.state, s, *by)
	}
	for slack := room - entry.need; ; {
		dst = w.appendWithin(dst, &result.labelSet, slack)
		for _, part := range result.parts {
			dst = w.appendWithin(dst, part.labelSet, slack-part.cost)
		}
		for i := range result.underflows {
			e := &result.underflows[i]
			dst = w.collect(dst, w.below(top, e.pops), s, e, room-e.consumed)
		}
		names := result.names
		if names == nil {
			return dst
		}
		s = s.within(entry.state)
		if result = l.results.Get(names.key(s)); result == nil {
			result = l.simulateNames(names, s)
		}
	}
}

func (e *underflow) key(f *lrState) memo.Key {
	return memo.Key{A: f.id<<24 | uint64(e.head+1), B: e.look.id<<31 | uint64(e.at)}
}
