package dfa

// The intersection of the grammar with the pattern, as a shared packed parse
// forest, once for all signatures.
// A node says that a symbol derives a path between two states; an edge says
// how. It is built bottom-up from the pattern's labels, shortest first, so only
// nodes that derive something are made; then the unreachable ones are dropped.
// Where the pattern loops, so does the forest: lengths are not part of a node.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// unreachable is a length that no word has. A few of them add up without overflow.
const unreachable = 1 << 28

type forest struct {
	nodes  []node // shortest first, with a sentinel at the end
	edges  []edge
	guards []grammar.Guard // the ones that edges have; the first always holds
	from   intMap          // (state, nonterminal) to the first of a list of nodes
	heads  []int32         // the nodes of nonterminals that are no macros

	before, after []int32 // by state: the fewest lexemes from the start, and to the sink

	scopings       []typed.Scoping // by edge; nil if none has one
	shortestScoped int32           // outside all binders, no shorter word depends on an edge that has one
	unfolding      *unfolding      // if this is a copy with a node for each scope
}

type node struct {
	symbol, from, to int32
	least            int32 // the shortest word, were every guard to hold
	firstEdge        int32
	nextFrom         int32
}

// edge has no right child if it stands for a rule, and no guard otherwise.
type edge struct{ left, right, guard int32 }

func (f *forest) size() int { return len(f.nodes) - 1 }

func (f *forest) edgesOf(n int32) []edge { return f.edges[f.nodes[n].firstEdge:f.nodes[n+1].firstEdge] }

func (f *forest) find(s symbol, from, to int32) int32 {
	n := f.from.get(pairKey(from, s))
	for n != none && f.nodes[n].to != to {
		n = f.nodes[n].nextFrom
	}
	return n
}

type forestBuilder struct {
	*forest
	grammar  *binaryGrammar
	limit    int32
	ctx      context.Context
	reserved int // the size up to which memory has been reserved

	found        pages[foundNode]
	links        pages[foundEdge]
	ids          []intMap  // in shards by state, so that no one allocation is huge
	starts, ends intMap    // (state, symbol) to the first of a list of settled nodes
	agenda       [][]int32 // by length
	settled      []int32
}

type foundNode struct {
	node
	nextTo  int32
	settled bool
}

type foundEdge struct {
	edge // with the index of its rule in place of its guard
	next int32
}

// intersect keeps to words of at most limit lexemes, signature and End included, and leaves out the rules that are marked, if any.
func intersect(ctx context.Context, g *binaryGrammar, p *pattern, starts []bodyStart, roots []grammar.Symbol, limit int32, isUseless []bool) (*forest, error) {
	room := min(len(g.rules)+len(g.pairs)+4*len(p.states), 1<<18)
	shards := 1 << min(bits.Len(uint(len(p.states)/8)), 5)
	b := &forestBuilder{
		forest: &forest{}, grammar: g, limit: limit, ctx: ctx,
		found: newPages[foundNode](room), links: newPages[foundEdge](room), settled: make([]int32, 0, room),
		ids: make([]intMap, shards), starts: newIntMap(room / 2), ends: newIntMap(room / 4),
	}
	for i := range b.ids {
		b.ids[i] = newIntMap(room / shards)
	}
	b.before, b.after = distances(p, starts)
	symbols := int(g.firstPair) + len(g.pairs)
	byBody := groupBy(symbols, len(g.rules), func(i int32) int32 {
		if isUseless != nil && isUseless[i] {
			return none
		}
		return g.rules[i].body
	})
	byFirst := groupBy(symbols, len(g.pairs), func(i int32) int32 { return g.pairs[i].first })
	byRest := groupBy(symbols, len(g.pairs), func(i int32) int32 { return g.pairs[i].rest })
	b.addLeaves(p, func(t symbol) bool { return len(byBody.of(t))+len(byFirst.of(t))+len(byRest.of(t)) > 0 })

	for length := 1; length < len(b.agenda) && !b.isFull(); length++ {
		for i := 0; i < len(b.agenda[length]) && !b.isFull(); i++ {
			if id := b.agenda[length][i]; !b.found.at(id).settled {
				s := b.found.at(id).symbol
				b.settle(id, byBody.of(s), byFirst.of(s), byRest.of(s))
			}
		}
	}
	if b.isFull() {
		return nil, limitError("the intersection with the grammar passes the limit of %d nodes and edges; "+
			"write more of the template, lower --max-length, or allow fewer edits", maxForestSize)
	}
	b.keepReachable(starts, roots, p.sink())
	return b.forest, nil
}

// States fit in 20 bits and symbols in 24: see MaxStates and maxRules.
func nodeKey(s symbol, from, to int32) uint64 { return uint64(from)<<44 | uint64(to)<<24 | uint64(s) }

func (b *forestBuilder) shard(from, to int32) *intMap { return &b.ids[int(from+to)&(len(b.ids)-1)] }

func (b *forestBuilder) isFull() bool {
	size := b.found.len + b.links.len
	if size >= b.reserved {
		b.reserved = size + size/2 + pageSize
		reserve(b.ctx, bytesPerForestPart*size/2)
	}
	poll(b.ctx)
	return size > maxForestSize
}

func distances(p *pattern, starts []bodyStart) (before, after []int32) {
	before, after = slices.Repeat([]int32{unreachable}, len(p.states)), slices.Repeat([]int32{unreachable}, len(p.states))
	var queue []int32
	lower := func(distance []int32, q, d int32) {
		if d < distance[q] {
			distance[q] = d
			queue = append(queue, q)
		}
	}
	for _, s := range starts {
		lower(before, s.state, s.length)
	}
	for i := 0; i < len(queue); i++ {
		q := queue[i]
		p.successors(q, func(to int32) { lower(before, to, before[q]+1) })
	}
	var sources, targets []int32
	for q := range int32(len(p.states)) {
		p.successors(q, func(to int32) { sources, targets = append(sources, q), append(targets, to) })
	}
	into := groupBy(len(p.states), len(targets), func(i int32) int32 { return targets[i] })
	queue = queue[:0]
	lower(after, p.sink(), 0)
	for i := 0; i < len(queue); i++ {
		for _, arc := range into.of(queue[i]) {
			lower(after, sources[arc], after[queue[i]]+1)
		}
	}
	return before, after
}

func (b *forestBuilder) addLeaves(p *pattern, isUsed func(symbol) bool) {
	for q := range int32(len(p.states)) {
		if b.before[q]+b.after[q] > b.limit || b.isFull() {
			continue
		}
		leaf := func(terminal grammar.Symbol) {
			if isUsed(symbol(terminal)) {
				if to := p.step(q, terminal); to != dead {
					b.reach(symbol(terminal), q, to, 1)
				}
			}
		}
		if p.states[q].other != dead {
			for terminal := range b.grammar.firstNonterminal {
				leaf(grammar.Symbol(terminal))
			}
			continue
		}
		leaf(grammar.End.Terminal(false))
		for _, l := range p.states[q].labels {
			leaf(l.lexeme.Terminal(false))
			leaf(l.lexeme.Terminal(true))
		}
	}
}

// reach records that a node has a word of some length, and returns none if no function has room for it.
func (b *forestBuilder) reach(s symbol, from, to, length int32) int32 {
	if b.before[from]+length+b.after[to] > b.limit {
		return none
	}
	id := b.shard(from, to).at(nodeKey(s, from, to))
	if *id == none {
		*id = b.found.add(foundNode{node: node{symbol: s, from: from, to: to, least: unreachable, firstEdge: none}})
	}
	if n := b.found.at(*id); length < n.least {
		n.least = length
		for int(length) >= len(b.agenda) {
			b.agenda = append(b.agenda, nil)
		}
		b.agenda[length] = append(b.agenda[length], *id)
	}
	return *id
}

func (b *forestBuilder) link(parent int32, e edge) {
	if parent != none {
		n := b.found.at(parent)
		n.firstEdge = b.links.add(foundEdge{e, n.firstEdge})
	}
}

// settle joins a node, whose least length is now known, with the nodes that were settled before it.
func (b *forestBuilder) settle(id int32, rules, asFirst, asRest []int32) {
	g, n := b.grammar, b.found.at(id).node
	b.found.at(id).settled = true
	b.settled = append(b.settled, id)
	if len(asRest) > 0 {
		list := b.starts.at(pairKey(n.from, n.symbol))
		b.found.at(id).nextFrom, *list = *list, id
	}
	for _, i := range rules {
		r := g.rules[i]
		b.link(b.reach(r.head, n.from, n.to, n.least), edge{id, none, i})
	}
	for _, i := range asFirst {
		for m := b.starts.get(pairKey(n.to, g.pairs[i].rest)); m != none; m = b.found.at(m).nextFrom {
			b.link(b.reach(g.firstPair+i, n.from, b.found.at(m).to, n.least+b.found.at(m).least), edge{left: id, right: m})
		}
	}
	for _, i := range asRest {
		for m := b.ends.get(pairKey(n.from, g.pairs[i].first)); m != none; m = b.found.at(m).nextTo {
			b.link(b.reach(g.firstPair+i, b.found.at(m).from, n.to, n.least+b.found.at(m).least), edge{left: m, right: id})
		}
	}
	if len(asFirst) > 0 {
		list := b.ends.at(pairKey(n.to, n.symbol))
		b.found.at(id).nextTo, *list = *list, id
	}
}

func (b *forestBuilder) keepReachable(starts []bodyStart, roots []grammar.Symbol, sink int32) {
	renumbered := slices.Repeat([]int32{none}, b.found.len)
	queue, edges := make([]int32, 0, b.found.len), 0
	keep := func(id int32) {
		if id != none && renumbered[id] == none {
			renumbered[id] = 0
			queue = append(queue, id)
		}
	}
	for _, root := range roots {
		for _, start := range starts {
			keep(b.shard(start.state, sink).get(nodeKey(b.grammar.symbol(root), start.state, sink)))
		}
	}
	for i := 0; i < len(queue); i++ {
		for e := b.found.at(queue[i]).firstEdge; e != none; e = b.links.at(e).next {
			keep(b.links.at(e).left)
			keep(b.links.at(e).right)
			edges++
		}
	}
	b.ids, b.starts, b.ends, b.agenda = nil, intMap{}, intMap{}, nil // make room for the copy
	reserve(b.ctx, 24*len(queue)+12*edges)
	kept := slices.DeleteFunc(b.settled, func(id int32) bool { return renumbered[id] == none })
	for i, id := range kept {
		renumbered[id] = int32(i)
	}

	b.nodes, b.edges, b.guards = make([]node, 0, len(kept)+1), make([]edge, 0, edges), []grammar.Guard{0}
	var guardIndex intMap
	*guardIndex.at(0) = 0
	b.shortestScoped = unreachable
	for i, id := range kept {
		n, firstEdge := b.found.at(id).node, int32(len(b.edges))
		for link := n.firstEdge; link != none; link = b.links.at(link).next {
			e := b.links.at(link).edge
			e.left = renumbered[e.left]
			if e.right != none {
				e.right = renumbered[e.right]
			} else {
				r := &b.grammar.rules[e.guard]
				e.guard = int32(r.guard)
				b.noteScoping(r.scoping, n.least, edges)
			}
			index := guardIndex.at(uint64(e.guard))
			if *index == none {
				*index = int32(len(b.guards))
				b.guards = append(b.guards, grammar.Guard(e.guard))
			}
			e.guard = *index
			b.edges = append(b.edges, e)
		}
		n.firstEdge, n.nextFrom = firstEdge, none
		if b.grammar.isNonterminal(n.symbol) {
			list := b.from.at(pairKey(n.from, n.symbol))
			if n.nextFrom, *list = *list, int32(i); !b.grammar.isMacro(n.symbol) {
				b.heads = append(b.heads, int32(i))
			}
		}
		b.nodes = append(b.nodes, n)
	}
	b.nodes = append(b.nodes, node{firstEdge: int32(len(b.edges))})
}

// noteScoping is for the edge that is about to be added, of so many in all.
func (b *forestBuilder) noteScoping(scoping typed.Scoping, least int32, edges int) {
	if scoping == 0 {
		return
	}
	if b.scopings == nil {
		b.scopings = make([]typed.Scoping, edges)
	}
	if b.scopings[len(b.edges)] = scoping; scoping == typed.Unbound {
		b.shortestScoped = min(b.shortestScoped, least)
	} else if scoping == typed.Binds {
		b.shortestScoped = min(b.shortestScoped, least+shortestRange)
	}
}

// shortestRange is the length of `xs.all(`.
const shortestRange = 4
