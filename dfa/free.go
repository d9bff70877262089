package dfa

// The forest of a body that the pattern leaves free. It is the binary grammar itself, with a node for
// each symbol, so it can be written down in one pass. Its edges are not in the order of [intersect], and it
// keeps the nodes that derive nothing, so it cannot be counted.

import (
	"context"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// newForest is [intersect], but takes the quicker way for a free body that is not to be counted.
func newForest(ctx context.Context, g *binaryGrammar, p *pattern, starts []bodyStart, roots []grammar.Symbol, limit int32, mayBeFree bool) (*forest, error) {
	fits := int(g.firstPair)+2*len(g.pairs)+len(g.byHead.members) <= maxForestSize
	if mayBeFree && g.HasCollections && fits && len(starts) == 1 && p.isFree(starts[0].state) { // without collections, a language is counted as it is
		return freeForest(ctx, g, p, starts[0]), nil
	}
	return intersect(ctx, g, p, starts, roots, limit)
}

// freeForest is for the body that starts at a free state. Its nodes are not sorted by length, so it has scopings
// even if all are zero: see [Language.leastLengths].
func freeForest(ctx context.Context, g *binaryGrammar, p *pattern, start bodyStart) *forest {
	size, edges := g.firstPair+int32(len(g.pairs)), len(g.byHead.members)+len(g.pairs)
	reserve(ctx, 40*int(size)+24*edges)
	f := &forest{nodes: make([]node, size+1), edges: make([]edge, 0, edges), scopings: make([]typed.Scoping, edges), guards: []grammar.Guard{0}}
	f.isFree, f.shortestScoped = true, unreachable
	f.before, f.after = distances(p, []bodyStart{start})
	least, leaves := slices.Repeat([]int32{unreachable}, int(size)), make([]int32, 0, size)
	var guards intMap
	for s := range size {
		n := &f.nodes[s]
		*n = node{symbol: s, from: start.state, to: start.state, firstEdge: int32(len(f.edges)), nextFrom: none}
		switch first, rest := g.split(s); {
		case rest != none:
			f.edges, n.to = append(f.edges, edge{left: first, right: rest}), f.nodes[rest].to
		case !g.isTerminal(s):
			for _, i := range g.byHead.of(s) {
				f.scopings[len(f.edges)] = g.rules[i].scoping
				f.edges = append(f.edges, edge{g.rules[i].body, none, f.guardIndex(&guards, g.rules[i].guard)})
			}
		case p.step(start.state, grammar.Symbol(s)) != dead:
			n.to, least[s], leaves = p.step(start.state, grammar.Symbol(s)), 1, append(leaves, s)
		}
	}
	f.nodes[size].firstEdge = int32(len(f.edges))
	poll(ctx)
	f.lower(least, leaves, nil)

	f.from.makeDense(pairKey(start.state, g.firstNonterminal), len(g.Nonterminals))
	for s := range size {
		n := &f.nodes[s]
		if n.least = least[s]; n.least < unreachable && g.isNonterminal(s) {
			n.to = f.nodes[f.edges[n.firstEdge].left].to
			f.addHead(g, s)
			for _, scoping := range f.scopings[n.firstEdge:f.nodes[s+1].firstEdge] {
				f.noteScoping(scoping, n.least)
			}
		}
	}
	return f
}
