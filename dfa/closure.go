package dfa

// The closure of a kernel, with costs. It is kept apart from the LR state since many
// have the same one: all those that want an Int next, for example.

import (
	"cmp"
	"iter"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// goal is a nonterminal that may start here, a position at which it may end,
// and the cost of finishing the function from there.
type goal struct {
	nonterminal symbol
	end         position
	outside     int32
}

type closure struct {
	id       uint64
	seeds    []goal       // the cheapest costs 0
	shifts   uint64       // as in an LR state
	graph    *cornerGraph // it grows, so reading it needs the lock
	outsides []int32      // by corner, as far as any is reached
	moveList
	// unspelled are the moves of a new variable and of placeholders, which a scope spells: see spelling.go.
	unspelled []Move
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
	if len(goals) < 2 {
		return goals
	}
	slices.SortFunc(goals, func(a, b goal) int { return int(cmp.Or(a.nonterminal-b.nonterminal, a.end-b.end, a.outside-b.outside)) })
	return slices.CompactFunc(goals, func(a, b goal) bool { return a.nonterminal == b.nonterminal && a.end == b.end })
}

// closureOf also returns the cost of the cheapest seed, which the closure's costs leave out.
func (l *Language) closureOf(t *table, at position, seeds []goal) (*closure, int32) {
	seeds = cheapestGoals(seeds)
	graph, key, cheapest := l.cornersAt(t, at), memo.Key{A: mix(t.id, uint64(at))}, int32(unreachable)
	for _, s := range seeds {
		cheapest = min(cheapest, s.outside)
	}
	for i := range seeds {
		s := &seeds[i]
		s.outside -= cheapest
		key.A = mix(mix(key.A, pairKey(s.nonterminal, s.end)), uint64(s.outside))
	}
	for p := l.closures.Get(key); p != nil; p = l.closures.Get(key) {
		if key.B++; p.graph == graph && slices.Equal(p.seeds, seeds) {
			return p, cheapest
		}
	}
	outsides := l.leftCorners(t, at, graph, seeds)
	p := l.closureSlab.new()
	*p = closure{id: l.newID(), seeds: l.goalSlab.clone(seeds), graph: graph, outsides: l.numberSlab.clone(outsides)}
	p.unspelled, p.moves = l.closureMoves(graph, outsides)
	p.shifts = shiftBits(p.moves)
	l.charge(200 + 4*len(p.outsides) + 8*len(p.moves) + 12*len(seeds))
	l.closures.Put(key, p)
	return p, cheapest
}

// closureMoves notes the cost of each lexeme at its rank, and so needs no sort.
func (l *Language) closureMoves(graph *cornerGraph, outsides []int32) (unspelled, spelled []Move) {
	const variables = int32(-newVariable) // its place is before rank 0
	g, count := l.grammar, 0
	if l.rankBuffer == nil {
		l.rankBuffer = make([]int32, int(variables)+len(g.Lexemes))
	}
	costs := l.rankBuffer // all 0 between calls, which no move costs
	for id, outside := range outsides {
		if outside == unreachable {
			continue
		}
		c := &graph.corners[id]
		for _, m := range graph.moves[c.firstMove:c.lastMove] {
			rank := int32(m.Lexeme)
			if rank >= 0 {
				rank = g.rank[rank]
			}
			if cost := &costs[variables+rank]; *cost == 0 {
				*cost = m.Cost + outside
				count++
			} else {
				*cost = min(*cost, m.Cost+outside)
			}
		}
	}
	unspelled, spelled = l.moveBuffer[:0], l.moveSlab.take(count)[:0]
	for rank := -variables; len(unspelled)+len(spelled) < count; rank++ {
		switch cost := costs[variables+rank]; {
		case cost == 0:
			continue
		case rank < 0:
			unspelled = append(unspelled, Move{grammar.Lexeme(rank), cost})
		case rank > int32(typed.Variable) && rank < g.firstSpelled:
			unspelled = append(unspelled, Move{g.BySpelling[rank], cost})
		default:
			spelled = append(spelled, Move{g.BySpelling[rank], cost})
		}
		costs[variables+rank] = 0
	}
	return l.moveSlab.clone(unspelled), spelled
}
