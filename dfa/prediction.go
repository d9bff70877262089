package dfa

// LR's closure, with costs. It is kept apart from the frame since many frames
// have the same one: every place that wants an Int, for a start.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
)

// goal is a nonterminal that may start here, a position at which it may end,
// and the cost of finishing the function from there.
type goal struct {
	nonterminal symbol
	end         position
	tail        int32
}

type prediction struct {
	goals []goal  // by nonterminal, then by end
	first []int32 // by nonterminal, from base on: its first goal
	base  symbol
	moves []Move // by lexeme
}

func (p *prediction) goalsOf(nonterminal symbol) []goal {
	return p.goals[p.first[nonterminal-p.base]:p.first[nonterminal-p.base+1]]
}

// nameCost is the cost of a name as a move, or unreachable. It is for shared tables, where all goals have one end.
func (p *prediction) nameCost(name *namedRule) int32 {
	if name.least < unreachable {
		if goals := p.goalsOf(name.head); len(goals) > 0 {
			return name.least + goals[0].tail
		}
	}
	return unreachable
}

// appendGoals adds the ways in which first can be followed by rest up to end.
func (l *Language) appendGoals(goals []goal, t *table, at position, first, rest symbol, end position, tail int32) []goal {
	for _, middle := range l.arrivals(t, first, at) {
		if length := l.span(t, rest, middle.at, end); length < unreachable {
			goals = append(goals, goal{first, middle.at, length + tail})
		}
	}
	return goals
}

func cheapestGoals(goals []goal) []goal {
	slices.SortFunc(goals, func(a, b goal) int { return int(cmp.Or(a.nonterminal-b.nonterminal, a.end-b.end, a.tail-b.tail)) })
	return slices.CompactFunc(goals, func(a, b goal) bool { return a.nonterminal == b.nonterminal && a.end == b.end })
}

func (l *Language) predict(t *table, at position, seeds []goal) *prediction {
	seeds = cheapestGoals(seeds)
	l.key = appendKey(l.key[:0], int32(t.id>>32), int32(t.id), at)
	for _, s := range seeds {
		l.key = appendKey(l.key, s.nonterminal, s.end, s.tail)
	}
	if p := l.predictions[string(l.key)]; p != nil {
		return p
	}
	g := l.grammar
	p := &prediction{base: g.firstNonterminal, first: make([]int32, len(g.Nonterminals)+1)}
	l.predictions[string(l.key)] = p

	p.goals = l.leftCorners(t, at, seeds)
	for _, goal := range p.goals {
		p.first[goal.nonterminal-p.base+1]++
	}
	for i := 1; i < len(p.first); i++ {
		p.first[i] += p.first[i-1]
	}
	costs := slices.Repeat([]int32{unreachable}, len(g.Lexemes))
	addMove := func(r rule) {
		first, rest := g.split(r.body)
		if r.guard != 0 || !g.isTerminal(first) {
			return
		}
		// Many functions share what follows their name, so that is what the table is asked.
		after := l.step(at, first)
		if after == dead {
			return
		}
		cost := &costs[grammar.Symbol(first).Lexeme()]
		for _, goal := range p.goalsOf(r.head) {
			if length := l.span(t, rest, after, goal.end); length < unreachable {
				*cost = min(*cost, 1+length+goal.tail)
			}
		}
	}
	for i, goal := range p.goals {
		if i == 0 || goal.nonterminal != p.goals[i-1].nonterminal {
			for _, r := range g.byHead.of(goal.nonterminal) {
				addMove(g.rules[r])
			}
		}
	}
	for _, r := range t.rules {
		addMove(r)
	}
	// In the order of the lexemes, which needs no sort.
	for lexeme, cost := range costs {
		if cost < unreachable {
			p.moves = append(p.moves, Move{grammar.Lexeme(lexeme), cost})
		}
	}
	l.spend(160 + 12*(len(seeds)+cap(p.goals)) + 4*len(p.first) + 8*cap(p.moves))
	return p
}

// leftCorners adds to the seeds every nonterminal that one of them may start with, at its least cost.
func (l *Language) leftCorners(t *table, at position, queue []goal) []goal {
	var goals []goal
	var index intMap
	for i := 0; i < len(queue); i++ {
		next := queue[i]
		switch place := index.at(pairKey(next.nonterminal, next.end)); {
		case *place == none:
			*place = int32(len(goals))
			goals = append(goals, next)
		case next.tail < goals[*place].tail:
			goals[*place] = next
		default:
			continue
		}
		for _, r := range l.grammar.byHead.of(next.nonterminal) {
			r := l.grammar.rules[r]
			if first, rest := l.grammar.split(r.body); r.guard == 0 && !l.grammar.isTerminal(first) {
				queue = l.appendGoals(queue, t, at, first, rest, next.end, next.tail)
			}
		}
	}
	return cheapestGoals(goals)
}
