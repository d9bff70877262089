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

// choices caches each choice.
type choices struct {
	plan         *plan
	known        memo.Table[choice]
	mu           sync.Mutex // guards writing to known, and alternatives
	alternatives int        // in all that are cached
}

// step is the top step of a derivation: an edge, and the length of its left part.
type step struct {
	edge
	split int32
}

// steps yields, in order, the steps by which a node may derive words of a length.
func (p *plan) steps(n, length int32) iter.Seq[step] {
	return func(yield func(step) bool) {
		for _, e := range p.forest.edgesOf(n) {
			left := &p.spans[e.left]
			first, last := max(left.shortest, length), min(left.longest, length)
			if e.right != none {
				first, last = splits(left, &p.spans[e.right], length)
			}
			for split := first; split <= last; split++ {
				if !yield(step{e, split}) {
					return
				}
			}
		}
	}
}

// steps leaves out those that have no words under the signature.
func (t *countTable) steps(n, length int32) iter.Seq[step] {
	return func(yield func(step) bool) {
		for w := range t.plan.steps(n, length) {
			if left, right := t.plan.cellsOf(w, length); t.cells[left] != 0 && t.cells[right] != 0 && !yield(w) {
				return
			}
		}
	}
}

func (p *plan) cellsOf(w step, length int32) (left, right int32) {
	if w.right == none {
		return p.spans[w.left].base + w.split, w.guard
	}
	return p.spans[w.left].base + w.split, p.spans[w.right].base + length - w.split
}

func (r *choices) of(n, length int32) *choice {
	found, _ := r.find(n, length)
	return found
}

func (r *choices) find(n, length int32) (found *choice, kept bool) {
	key := memo.Key{A: uint64(n), B: uint64(length)}
	if found = r.known.Get(key); found != nil {
		return found, true
	}
	found = r.plan.newChoice(n, length)
	r.mu.Lock()
	defer r.mu.Unlock()
	if known := r.known.Get(key); known != nil {
		return known, true
	}
	if kept = r.alternatives < maxAlternatives; kept {
		r.known.Put(key, found)
		r.alternatives += len(found.alternatives) + 6
	}
	return found, kept
}

func (p *plan) newChoice(n, length int32) *choice {
	r := &choice{}
	isLeaf := func(n int32) bool { return len(p.forest.edgesOf(n)) == 0 }
	var steps []step
	var trail []string // backwards
	for isSettled := false; !isSettled; {
		if isLeaf(n) {
			r.lead.lexemes[r.lead.size], steps = p.texts[n], nil
			r.lead.size++
			break
		}
		steps = slices.AppendSeq(steps[:0], p.steps(n, length))
		switch {
		case len(steps) != 1:
			isSettled = true
		case steps[0].right == none:
			n = steps[0].left
		case isLeaf(steps[0].left) && r.lead.size+1 < len(r.lead.lexemes):
			r.lead.lexemes[r.lead.size], n, length = p.texts[steps[0].left], steps[0].right, length-1
			r.lead.size++
		case isLeaf(steps[0].right) && len(trail) < len(r.trail.lexemes):
			trail, n, length = append(trail, p.texts[steps[0].right]), steps[0].left, length-1
		default:
			isSettled = true
		}
	}
	slices.Reverse(trail)
	r.trail.size = copy(r.trail.lexemes[:], trail)
	r.alternatives = make([]alternative, len(steps))
	for i, w := range steps {
		t := &r.alternatives[i]
		t.left, t.right = p.cellsOf(w, length)
		t.parts[0].node, t.parts[0].length = w.left, w.split
		t.parts[1].node, t.parts[1].length = w.right, length-w.split
	}
	return r
}

func (r *choices) link(t *alternative, part int) *choice {
	found, kept := r.find(t.parts[part].node, t.parts[part].length)
	if kept {
		t.choices[part].Store(found)
	}
	return found
}

// follow appends word number rank of a choice, whose number of words must not be saturated.
func (r *choices) follow(dst []string, at *choice, cells []uint64, rank uint64) []string {
	dst = at.lead.appendTo(dst)
	for i := range at.alternatives {
		t := &at.alternatives[i]
		rights := cells[t.right]
		if count := cells[t.left] * rights; rank >= count {
			rank -= count
			continue
		}
		left := t.choices[0].Load()
		if left == nil {
			left = r.link(t, 0)
		}
		if t.parts[1].node == none {
			dst = r.follow(dst, left, cells, rank)
			break
		}
		right := t.choices[1].Load()
		if right == nil {
			right = r.link(t, 1)
		}
		dst = r.follow(r.follow(dst, left, cells, rank/rights), right, cells, rank%rights)
		break
	}
	return at.trail.appendTo(dst)
}
