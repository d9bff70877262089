package dfa

// The LR automaton, built on demand. A state of the determinized intersection is
// a whole LR stack, and there are exponentially many, so only the LR states on it
// are cached. In place of a lookahead, each item has the position in the pattern
// at which its rule must end, and its outside cost: the fewest lexemes that finish
// the function from there. So one LR state tells which lexemes lead somewhere, and
// at what cost in length.
//
// Costs are relative to the state's cheapest item. That leaves the depth of the
// stack and the length so far out of a state: a few hundred serve all functions,
// whatever the bound on their length.

import (
	"math"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// lrState is immutable, but for what needs the lock. Within a signature it has a header, and in a body the fields from table on.
type lrState struct {
	id         uint64
	shifts     uint64 // has the bit lexeme%64 of each move, the closure's and the names included
	reductions []reduction
	moveList   // the kernel's shifts

	header *header
	next   *transition // only where a template's beginning is written: see beginning.go

	table       *table
	at          position
	closureCost int32    // is added to the closure's costs
	items       []item   // the kernel
	closure     *closure // nil if no nonterminal is next
	hasNames    bool     // the scope may add moves to the closure's: see spelling.go
}

func (f *lrState) mayShift(lexeme grammar.Lexeme) bool { return f.shifts>>(lexeme&63)&1 != 0 }

// item is a rule with a dot in it.
type item struct {
	rest         symbol // what follows the dot; none at the end
	head, length int32
	end          position
	inside       int32 // the least length of rest, up to end
	outside      int32 // the cost of finishing the function from end
}

type reduction struct{ head, length int32 }

// transition leads to an LR state whose cheapest finish is longer by delta.
type transition struct {
	to    *lrState // nil: no function goes on this way
	delta int32
	scope *scope      // set where a signature ends
	under *transition // is pushed first; set only where a template's beginning ends
}

// startKey is that of the transition to the first state. No state has the id 0.
var startKey = memo.Key{}

func (l *Language) startTransition() *transition {
	if t := l.start.Load(); t != nil {
		return t
	}
	t := l.transitionBy(func() *transition { return l.stepTo(startKey, l.startHeader()) })
	if t.to == nil {
		return &transition{to: stuck}
	}
	l.start.CompareAndSwap(nil, t)
	return l.start.Load()
}

// enter leads to the LR state after the lexemes of h: the first of the body, if h is whole.
// It takes what [Language.searchAfter] has found.
func (l *Language) enter(h *header, moves []Move, w *weights) transition {
	if !h.isWhole() {
		l.charge(320 + 8*len(moves))
		f := l.stateSlab.new()
		f.id, f.header, f.moves, f.shifts = l.newID(), h, moves, shiftBits(moves)
		return transition{to: f}
	}
	s, root := l.newScope(h, w), l.grammar.root(&h.signature)
	t := l.bodyState(s.table, l.positionAfter(h), []item{{rest: root, head: none, end: l.pattern.sink()}})
	t.scope = s
	return t
}

// shiftKey takes what [Language.meaning] gives.
func (l *Language) shiftKey(f *lrState, s *scope, own, meaning grammar.Lexeme) memo.Key {
	if name := l.nameIn(f, s, meaning); name != nil {
		return memo.Key{A: f.id << 1, B: pairKey(name.head+1, name.body)}
	}
	return plainShiftKey(f, own, meaning)
}

func plainShiftKey(f *lrState, own, meaning grammar.Lexeme) memo.Key {
	return memo.Key{A: f.id << 1, B: pairKey(own, meaning)}
}

func gotoKey(f *lrState, nonterminal symbol, at position) memo.Key {
	return memo.Key{A: f.id<<1 | 1, B: pairKey(nonterminal, at)}
}

// shift and the functions below need the lock.
func (l *Language) shift(f *lrState, s *scope, own, meaning grammar.Lexeme) *transition {
	key := l.shiftKey(f, s, own, meaning)
	if t := l.transitions.Get(key); t != nil {
		return t
	}
	var t transition
	switch name := l.nameIn(f, s, meaning); {
	case f.header != nil:
		if slices.ContainsFunc(f.moves, func(m Move) bool { return m.Lexeme == meaning }) {
			return l.shiftHeader(key, f.header, meaning)
		}
	case name != nil:
		if first, _ := l.grammar.split(name.body); name.length > 0 {
			t = l.shiftTerminal(f, none, first, nil, []rule{*name})
		}
	case meaning == newVariable:
		variable := symbol(typed.Variable.Terminal(false))
		t = l.shiftTerminal(f, none, variable, l.grammar.byFirst.of(variable), nil)
	case meaning != none:
		for _, writtenOnly := range []bool{false, true} {
			if past := symbol(meaning.Terminal(writtenOnly)); t.to == nil {
				t = l.shiftTerminal(f, symbol(own.Terminal(writtenOnly)), past, l.grammar.byFirst.of(past), f.table.rules)
			}
		}
	}
	return l.remember(key, t)
}

// shiftTerminal moves the dot past one terminal in the kernel, and past another in the closure. Mostly they are the same.
func (l *Language) shiftTerminal(f *lrState, inKernel, inClosure symbol, rules []int32, signatureRules []rule) transition {
	to := l.step(f.at, inClosure)
	if to == dead {
		return transition{}
	}
	return l.successor(f, inKernel, inClosure, to, rules, signatureRules)
}

func (l *Language) remember(key memo.Key, t transition) *transition {
	l.charge(96)
	kept := l.transitionSlab.new()
	*kept = t
	l.transitions.Put(key, kept)
	return kept
}

func (l *Language) shiftHeader(key memo.Key, h *header, lexeme grammar.Lexeme) *transition {
	for _, e := range l.grammar.Header(h.signature.Stage()) {
		if e.Terminal.Lexeme() != lexeme {
			continue
		}
		if next, ok := l.extend(h, e); ok {
			return l.stepTo(key, &next)
		}
	}
	return nowhere
}

// goTo is the state after f, once a nonterminal that began there has been reduced at a position.
func (l *Language) goTo(f *lrState, nonterminal symbol, at position) *transition {
	key := gotoKey(f, nonterminal, at)
	if t := l.transitions.Get(key); t != nil {
		return t
	}
	return l.remember(key, l.successor(f, nonterminal, nonterminal, at, l.grammar.byFirst.of(nonterminal), nil))
}

// successor moves the dot past a symbol, in f's kernel and in those of the rules that its closure has.
func (l *Language) successor(f *lrState, inKernel, past symbol, to position, rules []int32, signatureRules []rule) transition {
	items, t := l.itemBuffer[:0], f.table
	for _, it := range f.items {
		if first, rest := l.grammar.split(it.rest); first == inKernel && first != none {
			it.rest = rest
			items = append(items, it)
		}
	}
	begin := func(r *rule) {
		_, rest := l.grammar.split(r.body)
		for g := range f.closure.goalsOf(r.head) {
			if r.scoping != 0 && !l.mayStart(f.table, r) {
				return
			}
			if items = append(items, item{rest: rest, head: r.head, length: r.length, end: g.end, outside: f.closureCost + g.outside}); r.scoping == typed.Binds {
				t = l.inner(f.table, none, grammar.Symbol(past).Lexeme())
			}
		}
	}
	if f.closure == nil {
		l.itemBuffer = items
		return l.bodyState(t, to, items)
	}
	typ := l.grammar.binds(past)
	if typ != none {
		t = l.inner(t, typ, unnamed)
	}
	for _, i := range rules {
		if typ == none {
			begin(&l.grammar.rules[i])
			continue
		}
		// A range stands at once for the choices that have it, or its type would be lost.
		for _, binder := range l.grammar.byFirst.of(l.grammar.rules[i].head) {
			begin(&l.grammar.rules[binder])
		}
	}
	for i := range signatureRules {
		if first, _ := l.grammar.split(signatureRules[i].body); first == past {
			begin(&signatureRules[i])
		}
	}
	l.itemBuffer = items
	return l.bodyState(t, to, items)
}

// bodyState drops the items that lead nowhere, and finds or makes the LR state of the others.
// They need no sorting: those of a kernel always come in one order, and none comes twice.
func (l *Language) bodyState(t *table, at position, items []item) transition {
	cheapest, kept := int32(unreachable), items[:0]
	for _, it := range items {
		if it.inside = l.span(t.like, it.rest, at, it.end); it.inside < unreachable {
			cheapest, kept = min(cheapest, it.inside+it.outside), append(kept, it)
		}
	}
	if len(kept) == 0 {
		return transition{}
	}
	key := memo.Key{A: mix(t.id, uint64(at))}
	for i := range kept {
		it := &kept[i]
		it.outside -= cheapest
		key.A = mix(mix(key.A, pairKey(it.rest, it.head)), pairKey(it.end, it.outside))
	}
	for f := l.lrStates.Get(key); f != nil; f = l.lrStates.Get(key) {
		if key.B++; f.table == t && f.at == at && slices.Equal(f.items, kept) {
			return transition{to: f, delta: cheapest}
		}
	}
	f := l.stateSlab.new()
	f.id, f.table, f.at, f.items = l.newID(), t, at, l.itemSlab.clone(kept)
	l.listMoves(f)
	l.lrStates.Put(key, f)
	return transition{to: f, delta: cheapest}
}

func (l *Language) listMoves(f *lrState) {
	var few [4]reduction
	seeds, moves, reductions := l.seedBuffer[:0], l.moveBuffer[:0], few[:0]
	for _, it := range f.items {
		switch first, rest := l.grammar.split(it.rest); {
		case first == none:
			if r := (reduction{it.head, it.length}); it.head != none && f.at != l.pattern.sink() && !slices.Contains(reductions, r) {
				reductions = append(reductions, r)
			}
		case !l.grammar.isTerminal(first):
			seeds = l.appendGoals(seeds, f.table.like, f.at, first, rest, it.end, it.outside)
		case len(moves) > 0 && moves[len(moves)-1].Lexeme == grammar.Symbol(first).Lexeme():
			moves[len(moves)-1].Cost = min(moves[len(moves)-1].Cost, it.inside+it.outside)
		default:
			moves = append(moves, Move{grammar.Symbol(first).Lexeme(), it.inside + it.outside})
		}
	}
	l.seedBuffer, l.moveBuffer = seeds, moves
	f.reductions, f.moves = l.reductionSlab.clone(reductions), l.moveSlab.clone(l.grammar.cheapestMoves(moves))
	if f.shifts = shiftBits(f.moves); len(seeds) > 0 {
		f.closure, f.closureCost = l.closureOf(f.table.like, f.at, seeds)
		f.shifts |= f.closure.shifts
		if f.hasNames = f.table.shared || f.table.variables.depth() > 0 || len(f.closure.unspelled) > 0; f.hasNames {
			f.shifts = math.MaxUint64
		}
	}
	l.charge(200 + 24*len(f.items) + 8*len(f.moves))
}
