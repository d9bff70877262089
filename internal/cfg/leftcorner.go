package cfg

// llama.cpp parses top-down and refuses left recursion. Ours is direct
// (sum -> sum + product) and mutual (a field of one type has another), so the
// left-corner transform is applied to each set of mutually left-recursive
// nonterminals.

import (
	"errors"
	"math"
	"slices"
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

// leftCycles lists the sets of nonterminals that can start with each other, in a
// fixed order. They are strongly connected components, found as Tarjan does. A
// graph library would be linked into every program that uses the masks.
func (g *Grammar) leftCycles() (cycles [][]Symbol) {
	var stack []Symbol
	depth := make([]int, len(g.Bodies)) // 0 until visited, then the place on the stack from 1, then MaxInt
	// visit returns the least depth that head reaches.
	var visit func(head Symbol) int
	visit = func(head Symbol) int {
		if depth[^head] != 0 {
			return depth[^head]
		}
		stack = append(stack, head)
		depth[^head] = len(stack)
		own, least := len(stack), math.MaxInt
		for _, body := range g.Bodies[^head] {
			if !body[0].IsTerminal() {
				least = min(least, visit(body[0]))
			}
		}
		if least < own {
			return least
		}
		if least == own {
			cycles = append(cycles, slices.Sorted(slices.Values(stack[own-1:])))
		}
		for _, member := range stack[own-1:] {
			depth[^member] = math.MaxInt
		}
		stack = stack[:own-1]
		return math.MaxInt
	}
	for i := range g.Bodies {
		visit(^Symbol(i))
	}
	slices.SortFunc(cycles, slices.Compare)
	return cycles
}
