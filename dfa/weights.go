package dfa

// A signature turns each of the forest's guarded edges on or off. Its weights are
// the least length of each node by the edges that are on, which is all that a mask
// needs to know: a lexeme is allowed if the shortest way to finish still fits.

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/grammar"
)

// guardValues has a byte for each of the forest's guards, 1 where it is on.
type guardValues []byte

// guardValuesOf turns on the guards of which s says at least atLeast.
func (l *Language) guardValuesOf(dst guardValues, s *grammar.Signature, atLeast grammar.Verdict) guardValues {
	for _, guard := range l.forest.guards {
		on := byte(0)
		if l.grammar.Decide(s, guard) >= atLeast {
			on = 1
		}
		dst = append(dst, on)
	}
	return dst
}

type weights struct {
	id      uint64
	least   []int32 // by node, without variables; of the plan's forest if there are lengths
	on      guardValues
	labels  atomic.Pointer[labels]
	lengths *countTable // which lengths each node has; only if the language has a least length

	// See loose.go.
	loose   atomic.Pointer[weights]
	isLoose bool
	gaps    []grammar.Guard // where all guards are off: those that may make a phrase possible

	mu      sync.Mutex
	anyRoot intMap // (state, least length) to the shortest body of any return type
}

// weightCache lets signatures with the same guards on share their weights. It has a lock
// of its own, since searches use it.
type weightCache struct {
	mu    sync.Mutex
	known map[string]*weights
	bytes int
}

func (c *weightCache) get(on guardValues) *weights {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known[string(on)]
}

func (c *weightCache) put(on guardValues, w *weights) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.known == nil || c.bytes > weightCacheBytes {
		c.known, c.bytes = map[string]*weights{}, 0
	}
	c.known[string(on)] = w
	c.bytes += w.bytes() + len(on)
}

func (c *weightCache) charge(bytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes += bytes
}

func (c *weightCache) size() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}

func (w *weights) bytes() int {
	if w.lengths != nil {
		return 128 + 4*len(w.least) + w.lengths.bytes()
	}
	return 128 + 4*len(w.least)
}

// weighingWork is the work of weights that are not in the cache.
func (l *Language) weighingWork() int {
	work := 4*len(l.forest.edges) + len(l.forest.guards)
	if l.shortest > 0 {
		work += l.lengthPlan.work
	}
	return work
}

func (s *signatureSearch) weigh(on guardValues) *weights {
	w := s.weights.get(on)
	if w != nil {
		s.spend(len(on))
		return w
	}
	s.work += s.weighingWork()
	if s.shortest > 0 {
		w = &weights{least: s.lengthPlan.forest.leastLengths(s.ctx, on), lengths: s.lengthPlan.newCountTable(s.ctx, on)}
		w.lengths.fill(s.ctx, s.limit, nonzeroOnly)
	} else if w = (&weights{least: s.leastLengths(on)}); s.forest.scopings != nil {
		w.on = slices.Clone(on)
	}
	w.id = s.newID()
	s.weights.put(on, w)
	return w
}

// leastLengths needs few passes, since the nodes are in the order of their lengths with all guards on.
// It leaves out the edges that depend on the scope: those are for labels.go.
func (f *forest) leastLengths(ctx context.Context, on guardValues) []int32 {
	least := slices.Repeat([]int32{unreachable}, f.size())
	for final := int32(0); final < unreachable; { // no later pass finds a shorter word than the last one's shortest
		poll(ctx)
		shortest := int32(unreachable)
		for n := range int32(len(least)) {
			if least[n] <= max(f.nodes[n].least, final) {
				continue
			}
			edges, best := f.edgesOf(n), least[n]
			if len(edges) == 0 {
				best = 1
			}
			for i, e := range edges {
				if e.right != none {
					best = min(best, least[e.left]+least[e.right])
				} else if on[e.guard] != 0 && (f.scopings == nil || f.scopings[int(f.nodes[n].firstEdge)+i] == 0) {
					best = min(best, least[e.left])
				}
			}
			if best < least[n] {
				least[n], shortest = best, min(shortest, best)
			}
		}
		final = shortest
	}
	return least
}

// leastLengths is that of l's forest. With scopings that would take many passes, since variables
// have settled the order of the nodes. So it goes up from the leaves, or from the edges that the guards add.
func (l *Language) leastLengths(on guardValues) []int32 {
	f := l.forest
	if f.scopings == nil {
		return f.leastLengths(l.ctx, on)
	}
	poll(l.ctx)
	var least, queue []int32
	if x := f.parents(); l.allOff != nil {
		least = slices.Clone(l.allOff.least)
		for _, i := range x.guarded {
			if e, n := f.edges[i], x.ofEdge[i]; on[e.guard] != 0 && f.scopings[i] == 0 && least[e.left] < least[n] {
				least[n], queue = least[e.left], append(queue, n)
			}
		}
	} else {
		least, queue = slices.Repeat([]int32{unreachable}, f.size()), make([]int32, 0, f.size())
		for n := range int32(f.size()) {
			if f.nodes[n].least == 1 && l.grammar.isTerminal(f.nodes[n].symbol) {
				least[n], queue = 1, append(queue, n)
			}
		}
	}
	f.lower(least, queue, on)
	return least
}

// firstLength returns a nonterminal node's least length in a scope, from atLeast on.
func (l *Language) firstLength(w *weights, n int32, v *variable, atLeast int32) int32 {
	if w.isLoose {
		return l.forest.looseLength(w, n)
	}
	if l.shortest == 0 {
		return l.leastIn(w, n, v)
	}
	if n = l.lengthPlan.forest.locate(n, v); n == none {
		return unreachable
	}
	if w.least[n] >= atLeast {
		return w.least[n]
	}
	for length := atLeast; length <= w.lengths.plan.spans[n].longest; length++ {
		if w.lengths.at(n, length) != 0 {
			return length
		}
	}
	return unreachable
}
