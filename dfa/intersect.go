package dfa

// Building the forest: bottom-up from the pattern's labels, shortest first, so that only
// nodes that derive something are made. Then the unreachable ones are dropped. The
// order of a node's edges decides the seeded samples, so it must not change.

import (
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// In a forestBuilder, nodes, edges and the members of lists count from 1, so that zeroed memory has empty lists.
type forestBuilder struct {
	*forest
	grammar  *binaryGrammar
	limit    int32
	ctx      context.Context
	reserved int // the size up to which memory has been reserved

	uses         []uses  // by symbol
	nextRule     []int32 // by rule: the next with its body
	nextPair     []uses  // by pair: the next with its first, and with its rest
	nodesPerCell int     // in its list of those found
	rows         []int32 // by state: where in cells its symbols start, or none
	cells        []cell
	moreCells    pages[cell] // of the states that have no row
	cellIDs      intMap      // (state, symbol) to one of those
	farIDs       []intMap    // the nodes that a cell has no room for; in shards, so that no one allocation is huge

	found   pages[foundNode]
	links   pages[foundEdge]
	agenda  [][]int32 // by length
	settled []int32
	queue   []int32
}

// uses has the first of the rules that have a symbol as their body, and of the pairs that have it as a part.
// With [groupBy], which would allocate for each forest, a small template takes a tenth longer to compile.
type uses struct{ rule, asFirst, asRest int32 }

// A cell has the lists of a symbol's nodes at a state.
type cell struct {
	found        int32 // the first few that start there
	starts, ends int32 // the settled ones that start there, and that end there
}

const maxRowCells = 1 << 18

type foundNode struct {
	node
	nextFound, nextTo int32
	number            int32 // in the forest, or one of the stages below
}

const (
	unsettled = -1 - iota
	settled
	kept
)

type foundEdge struct {
	edge // with the index of its rule in place of its guard
	next int32
}

// builders keeps small ones, whose memory takes longer to get than to use.
var builders = sync.Pool{New: func() any { return new(forestBuilder) }}

// intersect keeps to words of at most limit lexemes, signature and End included.
func intersect(ctx context.Context, g *binaryGrammar, p *pattern, starts []bodyStart, roots []grammar.Symbol, limit int32) (*forest, error) {
	b, f := builders.Get().(*forestBuilder), &forest{}
	b.forest, b.grammar, b.limit, b.ctx = f, g, limit, ctx
	f.before, f.after = distances(p, starts)
	b.reset(p)
	b.addLeaves(p)
	for length := 1; length < len(b.agenda) && !b.isFull(); length++ {
		for i := 0; i < len(b.agenda[length]) && !b.isFull(); i++ {
			if id := b.agenda[length][i]; b.found.at(id).number == unsettled {
				b.settle(id)
			}
		}
	}
	if b.isFull() {
		return nil, limitError("the intersection with the grammar passes the limit of %d nodes and edges; "+
			"write more of the template, lower --max-length, or allow fewer edits", maxForestSize)
	}
	edges := b.markReachable(starts, roots, p.sink())
	isSmall := max(b.found.len, b.links.len, len(b.uses), len(p.states)) <= pageSize
	if !isSmall { // make room for the copy
		b.cells, b.moreCells, b.cellIDs, b.farIDs, b.agenda = nil, pages[cell]{}, intMap{}, nil, nil
	}
	if b.copyKept(edges); isSmall {
		b.forest, b.grammar, b.ctx = nil, nil, nil
		builders.Put(b)
	}
	return f, nil
}

// zeroed is make, but takes the memory of an old slice if that is enough.
func zeroed[T any](old []T, n int) []T {
	if n > cap(old) {
		return make([]T, n)
	}
	clear(old[:n])
	return old[:n]
}

func (b *forestBuilder) reset(p *pattern) {
	g := b.grammar
	symbols, cells := g.firstPair+int32(len(g.pairs)), int32(0)
	room := int(symbols) + 4*len(p.states)
	if b.nodesPerCell = 4; len(p.states) > 64 { // a symbol may then lead to many, and a list only delays the look-up
		b.nodesPerCell, room = 0, min(room+32*len(p.states), 1<<18)
	}
	b.rows = zeroed(b.rows, len(p.states))
	for q := range p.states {
		// Where a hole may start, most symbols do.
		if b.rows[q] = none; p.states[q].other != dead && (cells == 0 || cells+symbols <= maxRowCells) {
			b.rows[q], cells = cells, cells+symbols
		}
	}
	reserve(b.ctx, 12*int(cells+2*symbols))
	b.cells, b.uses = zeroed(b.cells, int(cells)), zeroed(b.uses, int(symbols))
	b.nextRule, b.nextPair = zeroed(b.nextRule, len(g.rules)+1), zeroed(b.nextPair, len(g.pairs)+1)
	for i := int32(len(g.rules)); i > 0; i-- {
		if r := &g.rules[i-1]; r.length > 0 {
			b.nextRule[i], b.uses[r.body].rule = b.uses[r.body].rule, i
		}
	}
	for i := int32(len(g.pairs)); i > 0; i-- {
		first, rest := &b.uses[g.pairs[i-1].first], &b.uses[g.pairs[i-1].rest]
		b.nextPair[i].asFirst, first.asFirst = first.asFirst, i
		b.nextPair[i].asRest, rest.asRest = rest.asRest, i
	}

	b.found.reset(room)
	b.links.reset(room + len(g.rules))
	b.moreCells.reset(8 * len(p.states))
	b.found.add(foundNode{})
	b.links.add(foundEdge{})
	b.cellIDs.clear()
	b.cellIDs.grow(min(4*len(p.states), 1<<16))
	if shards := 1 << min(bits.Len(uint(len(p.states)/32)), 5); len(b.farIDs) != shards {
		b.farIDs = make([]intMap, shards)
	}
	for i := range b.farIDs {
		if b.farIDs[i].clear(); b.nodesPerCell == 0 {
			b.farIDs[i].grow(room / len(b.farIDs))
		}
	}
	for i := range b.agenda {
		b.agenda[i] = b.agenda[i][:0]
	}
	b.settled, b.reserved = slices.Grow(b.settled[:0], room), 0
}

// cell is good until the next call.
func (b *forestBuilder) cell(q int32, s symbol) *cell {
	if row := b.rows[q]; row != none {
		return &b.cells[row+s]
	}
	id := b.cellIDs.at(pairKey(q, s))
	if *id == none {
		*id = b.moreCells.add(cell{})
	}
	return b.moreCells.at(*id)
}

// peek is [forestBuilder.cell] for reading.
func (b *forestBuilder) peek(q int32, s symbol) cell {
	if row := b.rows[q]; row != none {
		return b.cells[row+s]
	}
	if id := b.cellIDs.get(pairKey(q, s)); id != none {
		return *b.moreCells.at(id)
	}
	return cell{}
}

// States fit in 20 bits and symbols in 24: see MaxStates and maxRules.
func nodeKey(s symbol, from, to int32) uint64 { return uint64(from)<<44 | uint64(to)<<24 | uint64(s) }

func (b *forestBuilder) shard(from, to int32) *intMap {
	return &b.farIDs[int(from+to)&(len(b.farIDs)-1)]
}

// listed looks for a node in its cell's list. If it is not there, the list may have room for it.
func (b *forestBuilder) listed(c cell, to int32) (id int32, hasRoom bool) {
	room := b.nodesPerCell
	for id = c.found; id != 0 && b.found.at(id).to != to; id = b.found.at(id).nextFound {
		room--
	}
	return id, room > 0
}

// id finds or makes a node.
func (b *forestBuilder) id(s symbol, from, to int32) int32 {
	n := foundNode{node: node{symbol: s, from: from, to: to, least: unreachable}, number: unsettled}
	if b.nodesPerCell > 0 {
		c := b.cell(from, s)
		if id, hasRoom := b.listed(*c, to); id != 0 {
			return id
		} else if n.nextFound = c.found; hasRoom {
			c.found = b.found.add(n)
			return c.found
		}
	}
	id := b.shard(from, to).at(nodeKey(s, from, to))
	if *id == none {
		*id = b.found.add(n)
	}
	return *id
}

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

func (b *forestBuilder) addLeaves(p *pattern) {
	for q := range int32(len(p.states)) {
		if b.before[q]+b.after[q] > b.limit || b.isFull() {
			continue
		}
		leaf := func(terminal grammar.Symbol) {
			if b.uses[terminal] != (uses{}) {
				if to := p.step(q, terminal); to != dead {
					b.reach(symbol(terminal), q, to, 1, edge{})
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

// reach records that a node has a word of some length by an edge, unless no function has room for it. A leaf's edge is zero.
func (b *forestBuilder) reach(s symbol, from, to, length int32, e edge) {
	if b.before[from]+length+b.after[to] > b.limit {
		return
	}
	id := b.id(s, from, to)
	n := b.found.at(id)
	if length < n.least {
		n.least = length
		for int(length) >= len(b.agenda) {
			b.agenda = append(b.agenda, nil)
		}
		b.agenda[length] = append(b.agenda[length], id)
	}
	if e.left != 0 {
		n.firstEdge = b.links.add(foundEdge{e, n.firstEdge})
	}
}

// settle joins a node, whose least length is now known, with the nodes that were settled before it.
func (b *forestBuilder) settle(id int32) {
	g, n := b.grammar, b.found.at(id).node
	uses := b.uses[n.symbol]
	b.found.at(id).number, b.settled = settled, append(b.settled, id)
	if uses.asRest != 0 {
		c := b.cell(n.from, n.symbol)
		b.found.at(id).nextFrom, c.starts = c.starts, id
	}
	for i := uses.rule; i != 0; i = b.nextRule[i] {
		b.reach(g.rules[i-1].head, n.from, n.to, n.least, edge{id, none, i - 1})
	}
	for i := uses.asFirst; i != 0; i = b.nextPair[i].asFirst {
		for m := b.peek(n.to, g.pairs[i-1].rest).starts; m != 0; {
			right := b.found.at(m).node
			b.reach(g.firstPair+i-1, n.from, right.to, n.least+right.least, edge{left: id, right: m})
			m = right.nextFrom
		}
	}
	for i := uses.asRest; i != 0; i = b.nextPair[i].asRest {
		for m := b.peek(n.from, g.pairs[i-1].first).ends; m != 0; m = b.found.at(m).nextTo {
			left := b.found.at(m)
			b.reach(g.firstPair+i-1, left.from, n.to, n.least+left.least, edge{left: m, right: id})
		}
	}
	if uses.asFirst != 0 {
		c := b.cell(n.to, n.symbol)
		b.found.at(id).nextTo, c.ends = c.ends, id
	}
}

// markReachable leaves the kept nodes in the queue, and counts their edges.
func (b *forestBuilder) markReachable(starts []bodyStart, roots []grammar.Symbol, sink int32) (edges int) {
	queue := slices.Grow(b.queue[:0], len(b.settled))
	keep := func(id int32) {
		if n := b.found.at(id); n.number == settled {
			n.number, queue = kept, append(queue, id)
		}
	}
	for _, root := range roots {
		for _, start := range starts {
			s := b.grammar.symbol(root)
			id, _ := b.listed(b.peek(start.state, s), sink)
			keep(max(id, b.shard(start.state, sink).get(nodeKey(s, start.state, sink))))
		}
	}
	for i := 0; i < len(queue); i++ {
		for id := b.found.at(queue[i]).firstEdge; id != 0; edges++ {
			e := b.links.at(id)
			if keep(e.left); e.right != none {
				keep(e.right)
			}
			id = e.next
		}
	}
	b.queue = queue
	return edges
}

func (b *forestBuilder) copyKept(edges int) {
	g, order, heads := b.grammar, b.queue[:0], 0
	for _, id := range b.settled {
		if n := b.found.at(id); n.number == kept {
			if n.number, order = int32(len(order)), append(order, id); g.isNonterminal(n.symbol) {
				heads++
			}
		}
	}
	reserve(b.ctx, 24*len(order)+12*edges)
	b.nodes, b.edges, b.guards = make([]node, 0, len(order)+1), make([]edge, 0, edges), []grammar.Guard{0}
	b.from, b.heads, b.shortestScoped = newIntMap(heads), make([]int32, 0, heads), unreachable
	var guards intMap
	for i, id := range order {
		n, firstEdge := b.found.at(id).node, int32(len(b.edges))
		for link := n.firstEdge; link != 0; {
			e := b.links.at(link).edge
			if e.left, link = b.found.at(e.left).number, b.links.at(link).next; e.right != none {
				e.right = b.found.at(e.right).number
			} else {
				r := &g.rules[e.guard]
				if e.guard = b.guardIndex(&guards, r.guard); r.scoping != 0 {
					if b.noteScoping(r.scoping, n.least); b.scopings == nil {
						b.scopings = make([]typed.Scoping, edges)
					}
					b.scopings[len(b.edges)] = r.scoping
				}
			}
			b.edges = append(b.edges, e)
		}
		n.firstEdge, n.nextFrom = firstEdge, none
		if b.nodes = append(b.nodes, n); g.isNonterminal(n.symbol) {
			b.addHead(g, int32(i))
		}
	}
	b.nodes = append(b.nodes, node{firstEdge: int32(len(b.edges))})
}
