package cfg

// llama.cpp parses top-down and refuses left recursion. Ours is direct
// (sum -> sum + product) and mutual (a field of one type has another), so the
// left-corner transform is applied to each set of mutually left-recursive
// nonterminals.

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// ErrTooLarge says that a transformed grammar would pass the caller's limit.
var ErrTooLarge = errors.New("grammar too large")

// WithoutLeftRecursion returns a grammar of the same words in which no
// nonterminal starts with itself. It adds at most limit productions.
func (g *Grammar) WithoutLeftRecursion(limit int) (*Grammar, error) {
	cycles := g.leftCycles()
	for _, cycle := range cycles {
		for _, member := range cycle {
			limit -= len(cycle) * len(g.Bodies[^member])
		}
	}
	if limit < 0 {
		return nil, ErrTooLarge
	}
	out := g.derived()
	copy(out.Bodies, g.Bodies)
	for _, cycle := range cycles {
		for _, goal := range cycle {
			g.addLeftCorner(out, goal, cycle)
		}
	}
	return out.Pruned(), nil
}

// addLeftCorner rewrites goal as a body that starts outside the cycle, and then
// a chain of the rests of bodies that climbs from that body's head to goal.
func (g *Grammar) addLeftCorner(out *Grammar, goal Symbol, cycle []Symbol) {
	after := make(map[Symbol]Symbol, len(cycle))
	for _, member := range cycle {
		after[member] = out.Nonterminal("")
	}
	out.Bodies[^goal] = nil
	out.Add(after[goal])
	for _, member := range cycle {
		climb := []Symbol{after[member]}
		for _, body := range g.Bodies[^member] {
			if corner, inCycle := after[body[0]]; inCycle {
				out.Add(corner, slices.Concat(body[1:], climb)...)
			} else {
				out.Add(goal, slices.Concat(body, climb)...)
			}
		}
	}
}

// leftCycles lists the sets of nonterminals that can start with each other, in a fixed order.
func (g *Grammar) leftCycles() [][]Symbol {
	starts := simple.NewDirectedGraph()
	direct := map[Symbol]bool{}
	for i, bodies := range g.Bodies {
		head := ^Symbol(i)
		for _, body := range bodies {
			if body[0] == head {
				direct[head] = true
			} else if !body[0].IsTerminal() {
				starts.SetEdge(simple.Edge{F: simple.Node(head), T: simple.Node(body[0])})
			}
		}
	}
	var cycles [][]Symbol
	for _, component := range topo.TarjanSCC(starts) {
		if len(component) == 1 {
			continue
		}
		cycle := make([]Symbol, len(component))
		for i, node := range component {
			cycle[i] = Symbol(node.ID())
			delete(direct, cycle[i])
		}
		slices.Sort(cycle)
		cycles = append(cycles, cycle)
	}
	for head := range direct {
		cycles = append(cycles, []Symbol{head})
	}
	slices.SortFunc(cycles, slices.Compare)
	return cycles
}
