package dfa

// The forest, unrolled by length for unranking. A node's words of one length
// are ordered by edge, then by the length of the left part, then by the left
// part. A route lists those ways, with the cells that count them, and is the
// same for every signature. Routes are made when they are first taken.

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/internal/memo"
)

// maxRouteTurns bounds the memory of routes. Past it, they are made anew each time.
const maxRouteTurns = 1 << 20

type route struct {
	turns       []turn
	lead, trail run // the lexemes around the choice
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

// turn has cells[left] × cells[right] words. A part whose route is not yet known has a nil one.
type turn struct {
	left, right int32
	routes      [2]atomic.Pointer[route]
	parts       [2]struct{ node, length int32 } // the second's node may be none
}

type routes struct {
	plan  *plan
	known memo.Table[route]
	mu    sync.Mutex // guards writing to known, and turns
	turns int
}

// way is an edge, and the length of its left part.
type way struct {
	edge
	split int32
}

// ways yields, in order, the ways in which a node may have words of a length.
func (p *plan) ways(n, length int32) iter.Seq[way] {
	return func(yield func(way) bool) {
		for _, e := range p.forest.edgesOf(n) {
			left := &p.spans[e.left]
			first, last := max(left.shortest, length), min(left.longest, length)
			if e.right != none {
				first, last = splits(left, &p.spans[e.right], length)
			}
			for split := first; split <= last; split++ {
				if !yield(way{e, split}) {
					return
				}
			}
		}
	}
}

// ways leaves out those that have no words under the signature.
func (t *tally) ways(n, length int32) iter.Seq[way] {
	return func(yield func(way) bool) {
		for w := range t.plan.ways(n, length) {
			if left, right := t.plan.cellsOf(w, length); t.cells[left] != 0 && t.cells[right] != 0 && !yield(w) {
				return
			}
		}
	}
}

func (p *plan) cellsOf(w way, length int32) (left, right int32) {
	if w.right == none {
		return p.spans[w.left].base + w.split, w.guard
	}
	return p.spans[w.left].base + w.split, p.spans[w.right].base + length - w.split
}

func (r *routes) of(n, length int32) *route {
	found, _ := r.find(n, length)
	return found
}

func (r *routes) find(n, length int32) (found *route, kept bool) {
	key := memo.Key{A: uint64(n), B: uint64(length)}
	if found = r.known.Get(key); found != nil {
		return found, true
	}
	found = r.plan.newRoute(n, length)
	r.mu.Lock()
	defer r.mu.Unlock()
	if known := r.known.Get(key); known != nil {
		return known, true
	}
	if kept = r.turns < maxRouteTurns; kept {
		r.known.Put(key, found)
		r.turns += len(found.turns) + 6
	}
	return found, kept
}

func (p *plan) newRoute(n, length int32) *route {
	r := &route{}
	isLeaf := func(n int32) bool { return len(p.forest.edgesOf(n)) == 0 }
	var ways []way
	var trail []string // backwards
	for isSettled := false; !isSettled; {
		if isLeaf(n) {
			r.lead.lexemes[r.lead.size], ways = p.texts[n], nil
			r.lead.size++
			break
		}
		ways = slices.AppendSeq(ways[:0], p.ways(n, length))
		switch {
		case len(ways) != 1:
			isSettled = true
		case ways[0].right == none:
			n = ways[0].left
		case isLeaf(ways[0].left) && r.lead.size+1 < len(r.lead.lexemes):
			r.lead.lexemes[r.lead.size], n, length = p.texts[ways[0].left], ways[0].right, length-1
			r.lead.size++
		case isLeaf(ways[0].right) && len(trail) < len(r.trail.lexemes):
			trail, n, length = append(trail, p.texts[ways[0].right]), ways[0].left, length-1
		default:
			isSettled = true
		}
	}
	slices.Reverse(trail)
	r.trail.size = copy(r.trail.lexemes[:], trail)
	r.turns = make([]turn, len(ways))
	for i, w := range ways {
		t := &r.turns[i]
		t.left, t.right = p.cellsOf(w, length)
		t.parts[0].node, t.parts[0].length = w.left, w.split
		t.parts[1].node, t.parts[1].length = w.right, length-w.split
	}
	return r
}

func (r *routes) link(t *turn, part int) *route {
	found, kept := r.find(t.parts[part].node, t.parts[part].length)
	if kept {
		t.routes[part].Store(found)
	}
	return found
}

// follow appends word number rank of a route, whose number of words must not be huge.
func (r *routes) follow(dst []string, at *route, cells []uint64, rank uint64) []string {
	dst = at.lead.appendTo(dst)
	for i := range at.turns {
		t := &at.turns[i]
		rights := cells[t.right]
		if count := cells[t.left] * rights; rank >= count {
			rank -= count
			continue
		}
		left := t.routes[0].Load()
		if left == nil {
			left = r.link(t, 0)
		}
		if t.parts[1].node == none {
			dst = r.follow(dst, left, cells, rank)
			break
		}
		right := t.routes[1].Load()
		if right == nil {
			right = r.link(t, 1)
		}
		dst = r.follow(r.follow(dst, left, cells, rank/rights), right, cells, rank%rights)
		break
	}
	return at.trail.appendTo(dst)
}
