package dfa

// The forest, unrolled by length for unranking. A node's words of one length are
// ordered by edge, then by the length of the left part, then by the left part.
// The first two make a choice, which lists its alternatives with the cells that
// count their words. It is the same for every signature, and is made when first needed.

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/internal/memo"
)

// maxAlternatives bounds the memory of choices. Past it, they are made anew each time.
const maxAlternatives = 1 << 20

// choice is for a node and a length. Nodes with only one derivation are skipped
// on the way to it, and their lexemes kept in lead and trail.
type choice struct {
	alternatives []alternative
	lead, trail  run
}

// run is a few lexemes, held in place to spare a load.
type run struct {
	size    int
	lexemes [4]string
}

func (r *run) appendTo(dst []string) []string {
	for _, lexeme := range r.lexemes[:r.size] { //nolint:staticcheck // spares a call to memmove for so few
		dst = append(dst, lexeme)
	}
	return dst
}

// alternative has cells[left] × cells[right] words. A part whose choice is not yet known has a nil one.
type alternative struct {
	left, right int32
	choices     [2]atomic.Pointer[choice]
	parts       [2]struct{ node, length int32 } // the second's node may be none
}

// choices is the cache of choices, by node and length.
type choices struct {
	plan         *plan
	known        memo.Table[choice]
	mu           sync.Mutex // guards writing to known, and alternatives
	alternatives int        // in all that are cached
}

// packedNode is one way to derive a word at its top: an edge, and the length of its left part.
type packedNode struct {
	edge
	split int32
}

// packedNodes yields, in order, those by which a node may derive words of a length.
func (p *plan) packedNodes(n, length int32) iter.Seq[packedNode] {
	return func(yield func(packedNode) bool) {
		for _, e := range p.forest.edgesOf(n) {
			left := &p.spans[e.left]
			first, last := max(left.shortest, length), min(left.longest, length)
			if e.right != none {
				first, last = splits(left, &p.spans[e.right], length)
			}
			for split := first; split <= last; split++ {
				if !yield(packedNode{e, split}) {
					return
				}
			}
		}
	}
}

// packedNodes leaves out those that have no words under the signature.
func (t *countTable) packedNodes(n, length int32) iter.Seq[packedNode] {
	return func(yield func(packedNode) bool) {
		for way := range t.plan.packedNodes(n, length) {
			if left, right := t.plan.cellsOf(way, length); t.cells[left] != 0 && t.cells[right] != 0 && !yield(way) {
				return
			}
		}
	}
}

func (p *plan) cellsOf(way packedNode, length int32) (left, right int32) {
	if way.right == none {
		return p.spans[way.left].base + way.split, way.guard
	}
	return p.spans[way.left].base + way.split, p.spans[way.right].base + length - way.split
}

func (c *choices) of(n, length int32) *choice {
	found, _ := c.find(n, length)
	return found
}

func (c *choices) find(n, length int32) (found *choice, kept bool) {
	key := memo.Key{A: uint64(n), B: uint64(length)}
	if found = c.known.Get(key); found != nil {
		return found, true
	}
	found = c.plan.newChoice(n, length)
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.known.Get(key); known != nil {
		return known, true
	}
	if kept = c.alternatives < maxAlternatives; kept {
		c.known.Put(key, found)
		c.alternatives += len(found.alternatives) + 6
	}
	return found, kept
}

func (p *plan) newChoice(n, length int32) *choice {
	c := &choice{}
	isLeaf := func(n int32) bool { return len(p.forest.edgesOf(n)) == 0 }
	var packed []packedNode
	var trail []string // backwards
	for hasForked := false; !hasForked; {
		if isLeaf(n) {
			c.lead.lexemes[c.lead.size], packed = p.texts[n], nil
			c.lead.size++
			break
		}
		packed = slices.AppendSeq(packed[:0], p.packedNodes(n, length))
		switch {
		case len(packed) != 1:
			hasForked = true
		case packed[0].right == none:
			n = packed[0].left
		case isLeaf(packed[0].left) && c.lead.size+1 < len(c.lead.lexemes):
			c.lead.lexemes[c.lead.size], n, length = p.texts[packed[0].left], packed[0].right, length-1
			c.lead.size++
		case isLeaf(packed[0].right) && len(trail) < len(c.trail.lexemes):
			trail, n, length = append(trail, p.texts[packed[0].right]), packed[0].left, length-1
		default:
			hasForked = true
		}
	}
	slices.Reverse(trail)
	c.trail.size = copy(c.trail.lexemes[:], trail)
	c.alternatives = make([]alternative, len(packed))
	for i, way := range packed {
		a := &c.alternatives[i]
		a.left, a.right = p.cellsOf(way, length)
		a.parts[0].node, a.parts[0].length = way.left, way.split
		a.parts[1].node, a.parts[1].length = way.right, length-way.split
	}
	return c
}

func (c *choices) link(a *alternative, part int) *choice {
	found, kept := c.find(a.parts[part].node, a.parts[part].length)
	if kept {
		a.choices[part].Store(found)
	}
	return found
}

// follow appends word number rank of a choice, whose number of words must not be saturated.
func (c *choices) follow(dst []string, at *choice, cells []uint64, rank uint64) []string {
	dst = at.lead.appendTo(dst)
	for i := range at.alternatives {
		a := &at.alternatives[i]
		rights := cells[a.right]
		if count := cells[a.left] * rights; rank >= count {
			rank -= count
			continue
		}
		left := a.choices[0].Load()
		if left == nil {
			left = c.link(a, 0)
		}
		if a.parts[1].node == none {
			dst = c.follow(dst, left, cells, rank)
			break
		}
		right := a.choices[1].Load()
		if right == nil {
			right = c.link(a, 1)
		}
		dst = c.follow(c.follow(dst, left, cells, rank/rights), right, cells, rank%rights)
		break
	}
	return at.trail.appendTo(dst)
}
