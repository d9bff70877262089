package dfa

// A signature turns each of the forest's guarded edges on or off. Its weights are
// the least length of each node by the edges that are on, which is all that a mask
// needs to know: a lexeme is allowed if the shortest way to finish still fits.

import (
	"slices"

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
	least   []int32     // by node
	lengths *countTable // which lengths each node has; only if the language has a least length
	anyRoot intMap      // (state, least length) to the shortest body of any return type
}

// weigh needs the lock. Signatures with the same guards on share their weights.
func (l *Language) weigh(s *grammar.Signature, atLeast grammar.Verdict) *weights {
	l.key = l.guardValuesOf(l.key[:0], s, atLeast)
	l.work += len(l.key)
	if w, ok := l.weights[string(l.key)]; ok {
		return w
	}
	on := guardValues(l.key)
	w := &weights{least: l.forest.leastLengths(on)}
	l.work += 4 * len(l.forest.edges)
	if l.shortest > 0 {
		w.lengths = l.plan.newCountTable(on)
		w.lengths.fill(l.limit, nonzeroOnly)
		l.work += l.plan.work
		l.charge(w.lengths.bytes())
	}
	l.charge(4*len(w.least) + len(on) + 96)
	l.weights[string(on)] = w
	return w
}

// leastLengths needs few passes, since the nodes are in the order of their lengths with all guards on.
func (f *forest) leastLengths(on guardValues) []int32 {
	least := slices.Repeat([]int32{unreachable}, f.size())
	for changed := true; changed; {
		changed = false
		for n := range int32(len(least)) {
			if least[n] == f.nodes[n].least {
				continue
			}
			edges, best := f.edgesOf(n), least[n]
			if len(edges) == 0 {
				best = 1
			}
			for _, e := range edges {
				if e.right != none {
					best = min(best, least[e.left]+least[e.right])
				} else if on[e.guard] != 0 {
					best = min(best, least[e.left])
				}
			}
			changed = changed || best < least[n]
			least[n] = best
		}
	}
	return least
}

// firstLength returns the node's least length from atLeast on.
func (w *weights) firstLength(n, atLeast int32) int32 {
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
