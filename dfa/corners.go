package dfa

// The left-corner graph of a table at a position: what each goal may start with, and at what
// cost. It is made once, as far as it is needed, and a closure is then the shortest paths in it.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

type cornerGraph struct {
	latest  intMap // a nonterminal to the index of its latest corner
	ids     intMap // (nonterminal, end) to that of any earlier one; mostly there is none
	corners []corner
	arcs    []cornerArc
	moves   []Move
}

// corner is a goal without its cost. Its arcs and moves are runs of the graph's.
type corner struct {
	nonterminal         symbol
	end                 position
	earlier             int32 // another corner of the nonterminal, or none
	firstArc, lastArc   int32 // both none until it is expanded
	firstMove, lastMove int32
}

// cornerArc leads to a goal that starts a rule, whose rest has a length.
type cornerArc struct{ to, length int32 }

func (c *cornerGraph) id(nonterminal symbol, end position) int32 {
	latest := c.latest.at(uint64(nonterminal))
	if *latest != none {
		if c.corners[*latest].end == end {
			return *latest
		}
		if id := c.ids.get(pairKey(nonterminal, end)); id != none {
			return id
		}
		*c.ids.at(pairKey(nonterminal, c.corners[*latest].end)) = *latest
	}
	c.corners = append(c.corners, corner{nonterminal: nonterminal, end: end, earlier: *latest, firstArc: none})
	*latest = int32(len(c.corners) - 1)
	return *latest
}

func (l *Language) cornersAt(t *table, at position) *cornerGraph {
	if t.corners == nil {
		t.corners = map[position]*cornerGraph{}
	}
	c := t.corners[at]
	if c == nil {
		c = &cornerGraph{}
		// In a free body nearly all nonterminals are reached, and growing step by step would take longer than filling.
		if g := l.grammar; int(at) < len(l.pattern.states) && l.pattern.isFree(at) && (t.variables == nil || t.variables.name != unnamed) {
			n := min(len(l.forest.heads), len(g.Nonterminals))
			c.latest.makeDense(uint64(g.firstNonterminal), len(g.Nonterminals))
			c.corners, c.arcs, c.moves = make([]corner, 0, n), make([]cornerArc, 0, 4*n), make([]Move, 0, n)
			if t.index.dense == nil {
				t.index.makeDense(pairKey(at, g.firstNonterminal), len(g.Nonterminals))
			}
			t.ends, t.targets = slices.Grow(t.ends, n), slices.Grow(t.targets, n)
			l.charge(28 * n)
		}
		t.corners[at] = c
	}
	return c
}

func (l *Language) expandCorner(t *table, at position, c *cornerGraph, id int32) {
	poll(l.ctx)
	g, from, goals := l.grammar, c.corners[id], l.goalBuffer[:0]
	from.firstArc, from.firstMove = int32(len(c.arcs)), int32(len(c.moves))
	for _, i := range g.byHead.of(from.nonterminal) {
		r := &g.rules[i]
		switch first, rest := g.split(r.body); {
		case r.guard != 0:
		case g.isTerminal(first):
			c.moves = l.appendMoves(c.moves, t, at, r, from.end)
		case g.isRanges(first):
			goals = l.appendRangeGoals(goals, t, at, first, rest, from.end, 0)
		default:
			goals = l.appendGoals(goals, t, at, first, rest, from.end, 0)
		}
	}
	for i := range t.rules {
		if t.rules[i].head == from.nonterminal {
			c.moves = l.appendMoves(c.moves, t, at, &t.rules[i], from.end)
		}
	}
	for _, goal := range goals {
		// Rules that start alike mostly stand together, as those of == and != do.
		if to, last := c.id(goal.nonterminal, goal.end), len(c.arcs)-1; last >= int(from.firstArc) && c.arcs[last].to == to {
			c.arcs[last].length = min(c.arcs[last].length, goal.outside)
		} else {
			c.arcs = append(c.arcs, cornerArc{to, goal.outside})
		}
	}
	from.lastArc, from.lastMove = int32(len(c.arcs)), int32(len(c.moves))
	l.charge(64 + 12*int(from.lastArc-from.firstArc+from.lastMove-from.firstMove))
	c.corners[id], l.goalBuffer = from, goals
}

// appendMoves adds the lexemes that start a rule, each with the length of the whole rule up to end.
func (l *Language) appendMoves(moves []Move, t *table, at position, r *rule, end position) []Move {
	first, rest := l.grammar.split(r.body)
	lexeme, inside, after := grammar.Symbol(first).Lexeme(), t, l.step(at, first)
	if after == dead || r.scoping != 0 && !l.mayStart(t, r) {
		return moves
	}
	if r.scoping == typed.Binds && !t.weights.isLoose {
		inside = l.inner(t, none, lexeme)
	}
	if lexeme == typed.Variable {
		lexeme = newVariable
	}
	// The table is asked about the rest of the rule, which many functions share: `( Int )`.
	if length := l.span(inside, rest, after, end); length < unreachable {
		moves = append(moves, Move{lexeme, 1 + length})
	}
	return moves
}

// leftCorners returns the least cost of each corner that one of the seeds may start with, by
// Dijkstra's algorithm. The others are unreachable.
func (l *Language) leftCorners(t *table, at position, c *cornerGraph, seeds []goal) (costs []int32) {
	agenda, costs := l.agendaBuffer, l.costBuffer[:0]
	for i := range agenda {
		agenda[i] = agenda[i][:0]
	}
	reach := func(id, cost int32) {
		for int(id) >= len(costs) {
			costs = append(costs, unreachable)
		}
		if cost < costs[id] {
			for int(cost) >= len(agenda) {
				agenda = append(agenda, nil)
			}
			costs[id], agenda[cost] = cost, append(agenda[cost], id)
		}
	}
	for _, seed := range seeds {
		reach(c.id(seed.nonterminal, seed.end), seed.outside)
	}
	for above := 0; above < len(agenda); above++ {
		for i := 0; i < len(agenda[above]); i++ {
			id, cost := agenda[above][i], int32(above)
			if costs[id] < cost {
				continue
			}
			if c.corners[id].firstArc == none {
				l.expandCorner(t, at, c, id)
			}
			for _, arc := range c.arcs[c.corners[id].firstArc:c.corners[id].lastArc] {
				if int(arc.to) >= len(costs) || cost+arc.length < costs[arc.to] { // most are not, and this spares the call
					reach(arc.to, cost+arc.length)
				}
			}
		}
	}
	l.agendaBuffer, l.costBuffer = agenda, costs
	return costs
}
