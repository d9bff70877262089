package dfa

// Making a partial result: the parser is run on every sequence of a lookahead, with a
// stack of which only the top state is known.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
)

type simulation struct {
	*Language
	partialResult
	scope   *scope // the walker's; a result that depends on it sets byScope
	stack   []stackEntry
	reached []reachedBranch
}

// reachedBranch is a branch whose labels are allowed, if there is room for its cost.
type reachedBranch struct {
	look   *Lookahead
	branch int32
}

func (b reachedBranch) cost() int32 { return b.look.least[b.branch] }

func (l *Language) simulate(f *lrState, s *scope, by underflow) (result *partialResult) {
	if !l.fill(func() { result = l.simulateLocked(f, s, by) }) {
		return &partialResult{}
	}
	return result
}

func (l *Language) simulateLocked(f *lrState, s *scope, by underflow) *partialResult {
	sim := &l.scratch
	for _, b := range sim.reached { // also those of a simulation that was stopped
		b.look.least[b.branch] = unreachable
	}
	*sim = simulation{Language: l, scope: s, stack: append(sim.stack[:0], stackEntry{state: f, below: none}), reached: sim.reached[:0]}
	if by.head == none {
		sim.explore(by.look, 0, s, 0)
	} else if top := sim.push(0, l.goTo(f, by.head, by.at)); top != none {
		sim.explore(by.look, top, s, 0)
	}
	if l.steps.wanted != nil {
		return nil
	}
	sim.gatherLabels()

	result, key := sim.partialResult, by.key(f)
	l.charge(192 + 4*len(result.labels) + 8*cap(result.bounds) + 24*cap(result.underflows) + 64*cap(result.nameTests))
	if result.byScope {
		if l.results.Get(key) == nil {
			l.results.Put(key, &partialResult{byScope: true})
		}
		key = by.scopedKey(f, s)
	}
	if l.results.Get(key) == nil { // another walker may have been quicker
		l.results.Put(key, &result)
	}
	return &result
}

func (sim *simulation) push(below int32, t *transition) int32 {
	if t.to == nil {
		return none
	}
	sim.stack = append(sim.stack, stackEntry{t.to, below, sim.stack[below].need + t.delta})
	return int32(len(sim.stack) - 1)
}

func (sim *simulation) explore(look *Lookahead, top int32, s *scope, consumed int32) {
	sim.exploreMoves(look, top, s, consumed)
	if len(look.branches) > 0 {
		for _, r := range sim.stack[top].state.reductions {
			sim.reduce(look, top, r, s, consumed)
		}
	}
}

func (sim *simulation) exploreMoves(look *Lookahead, top int32, s *scope, consumed int32) {
	if look.expand != nil {
		sim.unfold(look)
	}
	poll(sim.ctx)
	sim.visits++
	visit := sim.visits
	exploreInstead := func(branch int32) {
		if instead := look.branches[branch].Instead; instead != nil && instead.visit != visit {
			sim.exploreMoves(instead, top, s, consumed)
			instead.visit = visit
		}
	}
	f, spent := sim.stack[top].state, consumed+sim.stack[top].need
	follow := func(lexeme grammar.Lexeme, then *Lookahead) {
		t := sim.shift(f, s, lexeme)
		if next := sim.push(top, t); next != none {
			sim.explore(then, next, cmp.Or(t.scope, s), consumed+1)
		}
	}

	// Both lists are sorted, and either may be far the longer.
	for moves, wanted := f.moves, look.byLexeme; len(moves) > 0 && len(wanted) > 0; {
		switch m, branch := moves[0], wanted[0].Cost; {
		case m.Lexeme < wanted[0].Lexeme:
			moves = skipTo(moves, wanted[0].Lexeme)
		case m.Lexeme > wanted[0].Lexeme:
			wanted = skipTo(wanted, m.Lexeme)
		default:
			sim.reach(look, branch, spent+m.Cost)
			exploreInstead(branch)
			if then := look.branches[branch].Then; then != nil {
				follow(m.Lexeme, then)
			}
			wanted = wanted[1:]
		}
	}
	for _, branch := range look.anything {
		for _, m := range f.moves {
			if m.Lexeme != grammar.End {
				sim.reach(look, branch, spent+m.Cost)
			}
		}
	}
	if f.shared && f.closure != nil {
		for _, named := range look.named {
			b := &look.branches[named.branch]
			exploreInstead(named.branch)
			if p := (nameTest{f.closure, named.names, b.Labels, spent}); s != sim.scope {
				sim.reach(look, named.branch, p.cheapest(s)) // the sequence itself ended the signature
			} else if len(b.Labels) > 0 {
				sim.nameTests = append(sim.nameTests, p)
			}
			if b.Then != nil {
				sim.byScope = sim.byScope || s == sim.scope
				follow(b.Lexemes[0], b.Then)
			}
		}
	}
}

func skipTo(moves []Move, lexeme grammar.Lexeme) []Move {
	if len(moves) == 1 || moves[1].Lexeme >= lexeme {
		return moves[1:]
	}
	i, _ := findMove(moves, lexeme)
	return moves[i:]
}

func (sim *simulation) reduce(look *Lookahead, top int32, r reduction, s *scope, consumed int32) {
	at, pops := sim.stack[top].state.at, r.length
	for ; pops > 0 && top > 0; pops-- {
		top = sim.stack[top].below
	}
	if pops > 0 {
		if e := (underflow{look, r.head, pops, at, consumed}); !slices.Contains(sim.underflows, e) {
			sim.underflows = append(sim.underflows, e)
		}
	} else if next := sim.push(top, sim.goTo(sim.stack[top].state, r.head, at)); next != none {
		sim.explore(look, next, s, consumed)
	}
}

func (sim *simulation) reach(look *Lookahead, branch, cost int32) {
	if least := &look.least[branch]; cost < *least && len(look.branches[branch].Labels) > 0 {
		if *least == unreachable {
			sim.reached = append(sim.reached, reachedBranch{look, branch})
		}
		*least = cost
	}
}

// gatherLabels sorts the labels by cost, by counting: there are many labels and few costs.
func (sim *simulation) gatherLabels() {
	if len(sim.reached) == 0 {
		return
	}
	cheapest, total := int32(unreachable), 0
	for _, b := range sim.reached {
		cheapest, sim.maxCost = min(cheapest, b.cost()), max(sim.maxCost, b.cost())
		total += len(b.look.branches[b.branch].Labels)
	}
	next := make([]int32, sim.maxCost-cheapest+1)
	for _, b := range sim.reached {
		next[b.cost()-cheapest] += int32(len(b.look.branches[b.branch].Labels))
	}
	count := int32(0)
	for i, size := range next {
		if size > 0 {
			sim.bounds = append(sim.bounds, costBound{cheapest + int32(i), count})
		}
		next[i], count = count, count+size
	}
	sim.labels = make([]int32, total)
	for _, b := range sim.reached {
		at := &next[b.cost()-cheapest]
		*at += int32(copy(sim.labels[*at:], b.look.branches[b.branch].Labels))
	}
}
