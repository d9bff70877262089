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
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// lrState is immutable. Within a signature it has a header, and in a body the fields after that.
type lrState struct {
	id         uint64
	moves      []Move // the shifts, by lexeme
	reductions []reduction
	shared     bool // many signatures use it, so moves lacks their names: see scope

	header *header

	table   *table
	at      position
	items   []item   // the kernel
	closure *closure // nil if no nonterminal is next
}

// Move is a lexeme that may come next.
type Move struct {
	Lexeme grammar.Lexeme
	Cost   int32 // the lower, the sooner the function can end
}

// item is a rule with a dot in it.
type item struct {
	rest         symbol // what follows the dot; none at the end
	head, length int32
	end          position
	outside      int32 // the cost of finishing the function from end
}

type reduction struct{ head, length int32 }

// transition leads to an LR state whose cheapest finish is longer by delta.
type transition struct {
	to    *lrState // nil: no function goes on this way
	delta int32
	scope *scope // set where a signature ends
}

// startKey is that of the transition to the first state. No state has the id 0.
var startKey = memo.Key{}

func (l *Language) startTransition() *transition {
	if t := l.start.Load(); t != nil {
		return t
	}
	t := l.transitionBy(func() *transition { return l.stepTo(startKey, l.startHeader()) })
	if t.to == nil {
		return &transition{to: &lrState{}}
	}
	l.start.CompareAndSwap(nil, t)
	return l.start.Load()
}

// enter leads to the LR state after the lexemes of h: the first of the body, if h is whole.
// It takes what [Language.searchAfter] has found.
func (l *Language) enter(h *header, moves []Move, w *weights) transition {
	if !h.isWhole() {
		l.charge(320 + 8*len(moves))
		return transition{to: &lrState{id: l.newID(), header: h, moves: moves}}
	}
	s, root := l.newScope(h, w), l.grammar.root(&h.signature)
	t := l.bodyState(s.table, l.positionAfter(h), []item{{rest: root, head: none, end: l.pattern.sink()}})
	t.scope = s
	return t
}

// cheapestMoves sorts moves by lexeme, and keeps the cheapest of each.
func cheapestMoves(moves []Move) []Move {
	slices.SortFunc(moves, func(a, b Move) int { return cmp.Or(int(a.Lexeme-b.Lexeme), int(a.Cost-b.Cost)) })
	return slices.CompactFunc(moves, func(a, b Move) bool { return a.Lexeme == b.Lexeme })
}

func findMove(moves []Move, lexeme grammar.Lexeme) (int, bool) {
	low, high := 0, len(moves)
	for low < high {
		if middle := int(uint(low+high) >> 1); moves[middle].Lexeme < lexeme {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(moves) && moves[low].Lexeme == lexeme
}

// nameIn returns what a lexeme means in a scope, where the LR state leaves that open.
func (l *Language) nameIn(f *lrState, s *scope, lexeme grammar.Lexeme) *namedRule {
	if f.shared && l.nameIndex[lexeme] != none {
		return &s.names[l.nameIndex[lexeme]]
	}
	return nil
}

func (l *Language) shiftKey(f *lrState, s *scope, lexeme grammar.Lexeme) memo.Key {
	if name := l.nameIn(f, s, lexeme); name != nil {
		return memo.Key{A: f.id << 1, B: pairKey(name.head+1, name.body)}
	}
	return memo.Key{A: f.id << 1, B: uint64(lexeme)}
}

func gotoKey(f *lrState, nonterminal symbol, at position) memo.Key {
	return memo.Key{A: f.id<<1 | 1, B: pairKey(nonterminal, at)}
}

// shift and the functions below need the lock.
func (l *Language) shift(f *lrState, s *scope, lexeme grammar.Lexeme) *transition {
	key := l.shiftKey(f, s, lexeme)
	if t := l.transitions.Get(key); t != nil {
		return t
	}
	var t transition
	_, isMove := findMove(f.moves, lexeme)
	switch name := l.nameIn(f, s, lexeme); {
	case name != nil && name.least < unreachable:
		first, _ := l.grammar.split(name.body)
		t = l.successor(f, first, lexeme, f.at, []rule{name.rule})
	case !isMove:
	case f.header != nil:
		return l.shiftHeader(key, f.header, lexeme)
	default:
		for _, terminal := range []grammar.Symbol{lexeme.Terminal(false), lexeme.Terminal(true), typed.Variable.Terminal(false)} {
			if to := l.step(f.at, symbol(terminal)); to != dead && t.to == nil {
				t = l.successor(f, symbol(terminal), lexeme, to, f.table.rules)
			}
		}
	}
	return l.remember(key, t)
}

func (l *Language) remember(key memo.Key, t transition) *transition {
	l.charge(96)
	l.transitions.Put(key, &t)
	return &t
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
	return l.remember(key, l.successor(f, nonterminal, grammar.End, at, nil))
}

// successor moves the dot past a symbol, in f's kernel and in its closure. A terminal comes with its spelling.
func (l *Language) successor(f *lrState, past symbol, spelling grammar.Lexeme, to position, signatureRules []rule) transition {
	var items []item
	t := f.table
	for _, it := range f.items {
		if first, rest := l.grammar.split(it.rest); first == past {
			it.rest = rest
			items = append(items, it)
		}
	}
	begin := func(r rule) {
		_, rest := l.grammar.split(r.body)
		for g := range f.closure.goalsOf(r.head) {
			if r.scoping != 0 && !l.maySpell(f.table, f.at, r, spelling) {
				return
			}
			if items = append(items, item{rest, r.head, r.length, g.end, g.outside}); r.scoping == typed.Binds {
				t = l.inner(f.table, none, grammar.Symbol(past).Lexeme(), spelling)
			}
		}
	}
	if f.closure == nil {
		return l.bodyState(t, to, items)
	}
	typ := l.grammar.binds(past)
	if typ != none {
		t = l.inner(t, typ, unnamed, unnamed)
	}
	for _, i := range l.grammar.byFirst.of(past) {
		if typ == none {
			begin(l.grammar.rules[i])
			continue
		}
		// A range stands at once for the choices that have it, or its type would be lost.
		for _, binder := range l.grammar.byFirst.of(l.grammar.rules[i].head) {
			begin(l.grammar.rules[binder])
		}
	}
	for _, r := range signatureRules {
		if first, _ := l.grammar.split(r.body); first == past {
			begin(r)
		}
	}
	return l.bodyState(t, to, items)
}

// bodyState drops the items that lead nowhere, and finds or makes the LR state of the others.
func (l *Language) bodyState(t *table, at position, items []item) transition {
	cheapest := int32(unreachable)
	items = slices.DeleteFunc(items, func(it item) bool {
		length := l.span(t, it.rest, at, it.end)
		if length < unreachable {
			cheapest = min(cheapest, length+it.outside)
		}
		return length >= unreachable
	})
	if len(items) == 0 {
		return transition{}
	}
	slices.SortFunc(items, func(a, b item) int {
		return int(cmp.Or(a.rest-b.rest, a.head-b.head, a.length-b.length, a.end-b.end, a.outside-b.outside))
	})
	items = slices.CompactFunc(items, func(a, b item) bool {
		a.outside = b.outside
		return a == b
	})
	l.key = appendKey(l.key[:0], int32(t.id>>32), int32(t.id), at)
	for i := range items {
		it := &items[i]
		it.outside -= cheapest
		l.key = appendKey(l.key, it.rest, it.head, it.length, it.end, it.outside)
	}
	f := l.lrStates[string(l.key)]
	if f == nil {
		f = &lrState{id: l.newID(), table: t, shared: t.shared, at: at, items: items}
		key := string(l.key)
		l.listMoves(f)
		l.lrStates[key] = f
	}
	return transition{to: f, delta: cheapest}
}

func (l *Language) listMoves(f *lrState) {
	var seeds []goal
	for _, it := range f.items {
		switch first, rest := l.grammar.split(it.rest); {
		case first == none:
			if r := (reduction{it.head, it.length}); it.head != none && f.at != l.pattern.sink() && !slices.Contains(f.reductions, r) {
				f.reductions = append(f.reductions, r)
			}
		case l.grammar.isTerminal(first):
			f.moves = append(f.moves, Move{grammar.Symbol(first).Lexeme(), l.span(f.table, it.rest, f.at, it.end) + it.outside})
		default:
			seeds = l.appendGoals(seeds, f.table, f.at, first, rest, it.end, it.outside)
		}
	}
	if len(seeds) > 0 {
		f.closure = l.closureOf(f.table, f.at, seeds)
		if len(f.moves) == 0 {
			f.moves = f.closure.moves
			l.charge(224 + 48*len(f.items))
			return
		}
		f.moves = slices.Concat(f.moves, f.closure.moves)
	}
	f.moves = cheapestMoves(f.moves)
	l.charge(224 + 48*len(f.items) + 8*cap(f.moves))
}
