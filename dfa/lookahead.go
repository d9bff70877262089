package dfa

// Asking many short sequences of lexemes at once whether they may come next.
//
// The answer is put together from parts, one for each LR state of the stack that
// the sequences reach. A part depends on its own state alone: it has the labels
// that are settled there, each with its cost in length, and the reductions that pop
// the state, by which the other sequences go on further down. So a stack that was
// never seen before is still answered from the cache.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/memo"
)

// Lookahead is a tree of short lexeme sequences that bear labels, such as the
// tokens that spell them. See [Walker.Allowed].
type Lookahead struct {
	id       uint32
	expand   func() []Branch // nil once it has run
	branches []Branch
	least    []int32 // by branch: the cheapest cost in the partial result being made
	byLexeme []Move  // with a branch's index for the cost
	anything []int32 // the branches that take any lexeme
	named    []namedBranch
	visit    uint64 // the last call of exploreMoves that explored it as a branch's Instead
}

// Branch is one step of a [Lookahead].
type Branch struct {
	// Lexemes are the alternatives for this step. Nil stands for any but End.
	Lexemes []grammar.Lexeme
	// Labels are allowed if one of the lexemes may come next.
	Labels []int32
	// Then holds what may follow. If it is set, there must be exactly one lexeme.
	Then *Lookahead
	// Instead, if set, stands in for this branch, and may have only these lexemes
	// for its first step. It is not expanded until one of them may come next.
	Instead *Lookahead
}

// namedBranch is a branch that one of the signature's names can take.
type namedBranch struct {
	branch int32
	names  []int32 // indices in grammar.Names
}

// NewLookahead returns a tree whose branches are asked for once, when a walk
// first reaches it. While expand runs, it may use no method of l but this one.
func (l *Language) NewLookahead(expand func() []Branch) *Lookahead {
	return &Lookahead{id: l.lookaheads.Add(1), expand: expand}
}

func (l *Language) unfold(look *Lookahead) {
	look.branches, look.expand = look.expand(), nil
	look.least = slices.Repeat([]int32{unreachable}, len(look.branches))
	keys := make([]uint64, 0, 64) // plain numbers sort faster
	for i, b := range look.branches {
		named := namedBranch{branch: int32(i)}
		if b.Lexemes == nil {
			look.anything = append(look.anything, int32(i))
			for name := range int32(len(l.grammar.Names)) {
				named.names = append(named.names, name)
			}
		}
		for _, lexeme := range b.Lexemes {
			keys = append(keys, pairKey(lexeme, int32(i)))
			if l.nameIndex[lexeme] != none {
				named.names = append(named.names, l.nameIndex[lexeme])
			}
		}
		if len(named.names) > 0 {
			look.named = append(look.named, named)
		}
	}
	slices.Sort(keys)
	look.byLexeme = make([]Move, len(keys))
	for i, key := range keys {
		look.byLexeme[i] = Move{grammar.Lexeme(key >> 32), int32(key)}
	}
}

// partialResult is the part of an answer that one LR state settles.
type partialResult struct {
	labels     []int32 // cheapest first
	maxCost    int32   // the cost of the last label
	byScope    bool    // a sequence goes on past a name: ask again, with the scope in the key
	underflows []underflow
	nameTests  []nameTest
	bounds     []costBound
}

// costBound says that labels[:count] are the ones that cost less than cost.
type costBound struct{ cost, count int32 }

// underflow is a reduction that pops the partial result's LR state, after some lexemes of a sequence.
type underflow struct {
	look       *Lookahead // what is left of the sequences
	head, pops int32
	at         position
	consumed   int32 // lexemes read before the reduction
}

// nameTest holds labels that depend on what a name means, in an LR state that many signatures share.
type nameTest struct {
	closure *closure
	names   []int32
	labels  []int32
	cost    int32
}

// Allowed appends the labels of the tree's sequences that may come next. A
// label may be appended more than once. Once warm, it allocates nothing.
func (w *Walker) Allowed(dst []int32, look *Lookahead) []int32 {
	last := &w.steps[len(w.steps)-1]
	return w.collect(dst, last.top, last.scope, &underflow{look: look, head: none}, w.room())
}

func (w *Walker) collect(dst []int32, top int32, s *scope, by *underflow, room int32) []int32 {
	l, entry := w.language, &w.stack[top]
	result := l.results.Get(by.key(entry.state))
	if result != nil && result.byScope {
		result = l.results.Get(by.scopedKey(entry.state, s))
	}
	if result == nil {
		result = l.simulate(entry.state, s, *by)
	}
	slack, labels := room-entry.need, result.labels
	if slack < result.maxCost {
		for _, c := range result.bounds {
			if c.cost > slack {
				labels = labels[:c.count]
				break
			}
		}
	}
	dst = append(dst, labels...)
	for i := range result.nameTests {
		if p := &result.nameTests[i]; p.cheapest(s) <= slack {
			dst = append(dst, p.labels...)
		}
	}
	for i := range result.underflows {
		e := &result.underflows[i]
		dst = w.collect(dst, w.below(top, e.pops), s, e, room-e.consumed)
	}
	return dst
}

func (p *nameTest) cheapest(s *scope) int32 {
	cost := int32(unreachable)
	for _, name := range p.names {
		cost = min(cost, p.closure.nameCost(&s.names[name]))
	}
	if cost == unreachable {
		return unreachable
	}
	return cost + p.cost
}

func (e *underflow) key(f *lrState) memo.Key {
	return memo.Key{A: f.id<<24 | uint64(e.head+1), B: uint64(e.look.id)<<32 | uint64(e.at)}
}

// scopedKey needs no position, since a shared table has only one.
func (e *underflow) scopedKey(f *lrState, s *scope) memo.Key {
	key := e.key(f)
	key.B = key.B>>32<<32 | 1<<31 | s.id&(1<<31-1)
	return key
}
