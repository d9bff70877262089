package dfa

// The closure of a kernel, with costs. It is kept apart from the LR state since many
// have the same one: all those that want an Int next, for example.

import (
	"cmp"
	"iter"
	"slices"

	"github.com/guided/guided/grammar"
)

// goal is a nonterminal that may start here, a position at which it may end,
// and the cost of finishing the function from there.
type goal struct {
	nonterminal symbol
	end         position
	outside     int32
}

type closure struct {
	graph    *cornerGraph // it grows, so reading it needs the lock
	outsides []int32      // by corner, as far as any is reached
	moves    []Move       // by lexeme
	// byHead is only for a shared table, where all goals have one end. It has the outside cost of each nonterminal, from base on.
	byHead []int32
	base   symbol
}

func (p *closure) goalsOf(nonterminal symbol) iter.Seq[goal] {
	return func(yield func(goal) bool) {
		for id := p.graph.latest.get(uint64(nonterminal)); id != none; id = p.graph.corners[id].earlier {
			if int(id) < len(p.outsides) && p.outsides[id] < unreachable && !yield(goal{nonterminal, p.graph.corners[id].end, p.outsides[id]}) {
				return
			}
		}
	}
}

// nameCost is the cost of a name as a move, or unreachable. It is for shared tables.
func (p *closure) nameCost(name *namedRule) int32 {
	if name.least < unreachable {
		return min(name.least+p.byHead[name.head-p.base], unreachable)
	}
	return unreachable
}

// appendGoals adds a goal for each position at which first can end, if rest leads on from there to end.
func (l *Language) appendGoals(goals []goal, t *table, at position, first, rest symbol, end position, outside int32) []goal {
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
	g, key, graph := l.grammar, string(l.key), t.cornersAt(at)
	p := &closure{graph: graph, outsides: slices.Clone(l.leftCorners(t, at, graph, seeds)), base: g.firstNonterminal}
	if t.shared {
		p.byHead = slices.Repeat([]int32{unreachable}, len(g.Nonterminals))
	}
	costs, moves := slices.Repeat([]int32{unreachable}, len(g.Lexemes)), 0
	for id, outside := range p.outsides {
		if outside == unreachable {
			continue
		}
		c := &graph.corners[id]
		if t.shared {
			p.byHead[c.nonterminal-p.base] = outside
		}
		for _, m := range graph.moves[c.firstMove:c.lastMove] {
			if costs[m.Lexeme] == unreachable {
				moves++
			}
			costs[m.Lexeme] = min(costs[m.Lexeme], m.Cost+outside)
		}
	}
	// In the order of the lexemes, which needs no sort.
	p.moves = make([]Move, 0, moves)
	for lexeme, cost := range costs {
		if cost < unreachable {
			p.moves = append(p.moves, Move{grammar.Lexeme(lexeme), cost})
		}
	}
	l.charge(160 + 4*(len(p.outsides)+len(p.byHead)) + 8*len(p.moves) + len(key))
	l.closures[key] = p
	return p
}
