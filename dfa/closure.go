package dfa

// The closure of a kernel, with costs. It is kept apart from the LR state since many
// have the same one: all those that want an Int next, for example.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// goal is a nonterminal that may start here, a position at which it may end,
// and the cost of finishing the function from there.
type goal struct {
	nonterminal symbol
	end         position
	outside     int32
}

type closure struct {
	goals []goal  // by nonterminal, then by end
	first []int32 // by nonterminal, from base on: its first goal
	base  symbol
	moves []Move // by lexeme
}

func (p *closure) goalsOf(nonterminal symbol) []goal {
	return p.goals[p.first[nonterminal-p.base]:p.first[nonterminal-p.base+1]]
}

// nameCost is the cost of a name as a move, or unreachable. It is for shared tables, where all goals have one end.
func (p *closure) nameCost(name *namedRule) int32 {
	if name.least < unreachable {
		if goals := p.goalsOf(name.head); len(goals) > 0 {
			return name.least + goals[0].outside
		}
	}
	return unreachable
}

// appendGoals adds a goal for each position at which first can end, if rest leads on from there to end.
func (l *Language) appendGoals(goals []goal, t *table, at position, first, rest symbol, end position, outside int32) []goal {
	poll(l.ctx)
	for _, middle := range l.targets(t, first, at) {
		if length := l.span(t, rest, middle.at, end); length < unreachable {
			goals = append(goals, goal{first, middle.at, length + outside})
		}
	}
	return goals
}

func cheapestGoals(goals []goal) []goal {
	slices.SortFunc(goals, func(a, b goal) int { return int(cmp.Or(a.nonterminal-b.nonterminal, a.end-b.end, a.outside-b.outside)) })
	return slices.CompactFunc(goals, func(a, b goal) bool { return a.nonterminal == b.nonterminal && a.end == b.end })
}

func (l *Language) closureOf(t *table, at position, seeds []goal) *closure {
	seeds = cheapestGoals(seeds)
	l.key = appendKey(l.key[:0], int32(t.id>>32), int32(t.id), at)
	for _, s := range seeds {
		l.key = appendKey(l.key, s.nonterminal, s.end, s.outside)
	}
	if p := l.closures[string(l.key)]; p != nil {
		return p
	}
	g, key := l.grammar, string(l.key)
	p := &closure{base: g.firstNonterminal, first: make([]int32, len(g.Nonterminals)+1)}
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
		// The table is asked about the rest of the rule, which many functions share: `( Int )`.
		after := l.step(at, first)
		if after == dead {
			return
		}
		lexeme, inside, cost := grammar.Symbol(first).Lexeme(), t, int32(unreachable)
		if r.scoping == typed.Binds { // how the variable is spelled changes no length
			inside = l.inner(t, none, lexeme, lexeme)
		}
		for _, goal := range p.goalsOf(r.head) {
			if length := l.span(inside, rest, after, goal.end); length < unreachable {
				cost = min(cost, 1+length+goal.outside)
			}
		}
		if r.scoping == 0 {
			costs[lexeme] = min(costs[lexeme], cost)
			return
		}
		for lexeme := range l.spellings(t, at, r) {
			costs[lexeme] = min(costs[lexeme], cost)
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
	l.charge(160 + 12*(len(seeds)+cap(p.goals)) + 4*len(p.first) + 8*cap(p.moves) + len(key))
	l.closures[key] = p
	return p
}

// leftCorners adds to the seeds every nonterminal that one of them may start with, at its least cost.
func (l *Language) leftCorners(t *table, at position, queue []goal) []goal {
	var goals []goal
	var index intMap
	for i := 0; i < len(queue); i++ {
		poll(l.ctx)
		next := queue[i]
		switch slot := index.at(pairKey(next.nonterminal, next.end)); {
		case *slot == none:
			*slot = int32(len(goals))
			goals = append(goals, next)
		case next.outside < goals[*slot].outside:
			goals[*slot] = next
		default:
			continue
		}
		for _, r := range l.grammar.byHead.of(next.nonterminal) {
			r := l.grammar.rules[r]
			switch first, rest := l.grammar.split(r.body); {
			case r.guard != 0 || l.grammar.isTerminal(first):
			case l.grammar.isRanges(first):
				queue = l.appendRangeGoals(queue, t, at, first, rest, next.end, next.outside)
			default:
				queue = l.appendGoals(queue, t, at, first, rest, next.end, next.outside)
			}
		}
	}
	return cheapestGoals(goals)
}
