package dfa

// Signatures are searched by branch and bound, never listed. For one that is partly
// read, every undecided guard is taken to hold. If no body fits even so, no
// signature that starts that way has one.

import (
	"cmp"
	"math"
	"slices"

	"github.com/guided/guided/grammar"
)

// header is a signature in progress.
type header struct {
	signature grammar.Signature
	state     int32
	used      int32 // lexemes
}

func (l *Language) startHeader() *header { return &header{signature: l.grammar.Start()} }

func (h *header) isWhole() bool { return h.signature.Stage() == grammar.InBody }

// bodyStart is a state in which a body may start, after so many more lexemes.
type bodyStart struct{ state, length int32 }

// headerProduct is the product of the signature's stages with the pattern. It says in
// which states a body may start, before any thought of types.
type headerProduct struct {
	index    intMap // (stage, state) to an index of starts
	starts   [][]bodyStart
	roots    []grammar.Symbol // of the return types that may be read
	isRoot   intMap
	branches bool // there may be more than one signature
	size     int
}

func (o *headerProduct) from(stage grammar.Stage, q int32) []bodyStart {
	return o.starts[o.index.get(pairKey(stage, q))]
}

func (o *headerProduct) explore(g *grammar.Typed, p *pattern, stage grammar.Stage, q int32) []bodyStart {
	if i := o.index.get(pairKey(stage, q)); i != none {
		return o.starts[i]
	}
	var starts []bodyStart
	if stage == grammar.InBody {
		starts = []bodyStart{{state: q}}
	}
	var seen []uint64
	liveEdges := 0
	for _, e := range g.Header(stage) {
		to := p.step(q, e.Terminal)
		if to == dead || o.size > maxForestSize {
			continue
		}
		later := o.explore(g, p, e.Next, to)
		if len(later) > 0 {
			liveEdges++
			o.noteRoot(g, e)
		}
		if key := pairKey(e.Next, to); !slices.Contains(seen, key) {
			seen = append(seen, key)
			for _, s := range later {
				starts = append(starts, bodyStart{s.state, s.length + 1})
			}
		}
	}
	if len(seen) > 1 {
		slices.SortFunc(starts, func(a, b bodyStart) int { return cmp.Or(int(a.length-b.length), int(a.state-b.state)) })
		starts = slices.Compact(starts)
	}
	o.branches, o.size = o.branches || liveEdges > 1, o.size+len(starts)
	*o.index.at(pairKey(stage, q)) = int32(len(o.starts))
	o.starts = append(o.starts, starts)
	return starts
}

func (o *headerProduct) noteRoot(g *grammar.Typed, e grammar.HeaderEdge) {
	if root, ok := g.RootAfter(e); ok && o.isRoot.get(uint64(^root)) == none {
		*o.isRoot.at(uint64(^root)), o.roots = 1, append(o.roots, root)
	}
}

// extend reads an edge, unless that leaves no room for a body by the syntax alone.
func (l *Language) extend(h *header, e grammar.HeaderEdge) (header, bool) {
	to := l.pattern.step(h.state, e.Terminal)
	if to == dead {
		return header{}, false
	}
	fits := func(s bodyStart) bool { return h.used+1+s.length+l.forest.after[s.state] <= l.limit }
	if !slices.ContainsFunc(l.headers.from(e.Next, to), fits) {
		return header{}, false
	}
	signature, ok := l.grammar.Extend(h.signature, e)
	return header{signature, to, h.used + 1}, ok
}

// remaining is the fewest lexemes that finish h under the weights.
func (l *Language) remaining(h *header, w *weights) int32 {
	best, roots := int32(unreachable), l.grammar.Roots(&h.signature)
	for _, start := range l.headers.from(h.signature.Stage(), h.state) {
		if start.length+l.forest.after[start.state] >= best {
			continue
		}
		atLeast := max(l.shortest-h.used-start.length, 0)
		if len(roots) == 1 {
			best = min(best, start.length+l.shortestBody(w, roots, start.state, atLeast))
			continue
		}
		// Each choice of a parameter's type asks this, and there may be thousands of return types.
		known := w.anyRoot.at(pairKey(start.state, atLeast))
		if *known == none {
			*known = l.shortestBody(w, l.headers.roots, start.state, atLeast)
		}
		best = min(best, start.length+*known)
	}
	return best
}

func (l *Language) shortestBody(w *weights, roots []grammar.Symbol, from, atLeast int32) int32 {
	best := int32(unreachable)
	for _, root := range roots {
		if n := l.forest.find(l.grammar.symbol(root), from, l.pattern.sink()); n != none {
			best = min(best, w.firstLength(n, atLeast))
		}
	}
	return best
}

// lowerBound is at most the lexemes that finish h, and exactly that if the signature is whole.
func (l *Language) lowerBound(h *header) int32 {
	if l.headers.branches {
		// Often the guards change nothing: with no parameter, a literal is as short as a body gets.
		bound := l.remaining(h, l.allOn)
		if h.used+bound > l.limit || bound == l.remaining(h, l.allOff) {
			return bound
		}
	}
	return l.remaining(h, l.weigh(&h.signature, grammar.Undecided))
}

// headerCost is roughly the lexemes that finish h, or unreachable if none do.
func (l *Language) headerCost(h *header) int32 {
	// At the return type, a body that needs no parameter settles it without weighing each choice.
	if edges := l.grammar.Header(h.signature.Stage()); len(edges) == 1 && edges[0].Next == grammar.InBody {
		if cost := l.remaining(h, l.allOff); h.used+cost <= l.limit {
			return cost
		}
	}
	if !l.canFinish(h, math.MaxInt) {
		return unreachable
	}
	return l.lowerBound(h)
}

// canFinish reports whether some function starts with h. It gives up once l.work passes workLimit.
func (l *Language) canFinish(h *header, workLimit int) bool {
	stage := h.signature.Stage()
	if stage == grammar.InBody {
		return h.used+l.lowerBound(h) <= l.limit
	}
	edges := l.grammar.Header(stage)
	if len(edges) > 1 && l.headers.branches && h.used+l.lowerBound(h) > l.limit {
		return false
	}
	// What worked last time often works again: a type that only a parameter can give, say.
	first := l.lastChoice[stage]
	for i := range edges {
		choice := (first + i) % len(edges)
		if l.work += 64; l.work > workLimit {
			return false
		}
		if next, ok := l.extend(h, edges[choice]); ok && l.canFinish(&next, workLimit) {
			if len(edges) > 2 {
				l.lastChoice[stage] = choice
			}
			return true
		}
	}
	return false
}
