package dfa

// The signatures that the pattern has, and how long their bodies must be.

import (
	"cmp"
	"context"
	"slices"

	"github.com/guided/guided/grammar"
)

// header is a signature in progress.
type header struct {
	signature grammar.Signature
	state     int32
	used      int32 // lexemes
	holeNamed bool  // the last name is one that a hole gives
	isExact   bool  // its body is not to have loose costs
}

func (l *Language) startHeader() *header { return &header{signature: l.grammar.Start()} }

func (h *header) isWhole() bool { return h.signature.Stage() == grammar.InBody }

// bodyStart is a state in which a body may start, after so many more lexemes.
type bodyStart struct{ state, length int32 }

// headerProduct is the product of the signature's stages with the pattern. It says in
// which states a body may start, before any thought of types.
type headerProduct struct {
	index        intMap // (stage, state) to an index of starts
	starts       [][]bodyStart
	roots        []grammar.Symbol // of the return types that may be read
	rootEdges    []uint64         // parallel to roots: the key in isLive of the edge that reads it
	isLive       intMap           // (stage, lexeme), for each edge on the way to a body
	liveEdges    []int32          // by stage: how many of those it has
	hasHoleNames bool             // a hole may name a parameter
	branches     bool             // there may be more than one signature
	size         int
}

func (o *headerProduct) from(stage grammar.Stage, q int32) []bodyStart {
	return o.starts[o.index.get(pairKey(stage, q))]
}

func (o *headerProduct) explore(ctx context.Context, g *grammar.Typed, p *pattern, stage grammar.Stage, q int32) []bodyStart {
	if i := o.index.get(pairKey(stage, q)); i != none {
		return o.starts[i]
	}
	poll(ctx)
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
		later := o.explore(ctx, g, p, e.Next, to)
		if len(later) > 0 {
			liveEdges++
			o.noteLive(g, stage, e)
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

func (o *headerProduct) noteLive(g *grammar.Typed, stage grammar.Stage, e grammar.HeaderEdge) {
	key := pairKey(stage, e.Terminal.Lexeme())
	if o.isLive.get(key) != none {
		return
	}
	*o.isLive.at(key) = 1
	o.liveEdges[stage]++
	if root, ok := g.RootAfter(e); ok {
		o.roots, o.rootEdges = append(o.roots, root), append(o.rootEdges, key)
	}
	o.hasHoleNames = o.hasHoleNames || !e.Terminal.WrittenOnly() && g.Outer(e.Next) == e.Next && (e.Next+1).ReadsParameterType()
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
	holeNamed := h.holeNamed
	if l.nameIndex[e.Terminal.Lexeme()] != none {
		holeNamed = !e.Terminal.WrittenOnly()
	}
	return header{signature: signature, state: to, used: h.used + 1, holeNamed: holeNamed}, ok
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
		w.mu.Lock()
		known := w.anyRoot.get(pairKey(start.state, atLeast))
		w.mu.Unlock()
		if known == none { // without the lock, since this may be stopped
			known = l.shortestBody(w, l.headers.roots, start.state, atLeast)
			w.mu.Lock()
			*w.anyRoot.at(pairKey(start.state, atLeast)) = known
			w.mu.Unlock()
		}
		best = min(best, start.length+known)
	}
	return best
}

func (l *Language) shortestBody(w *weights, roots []grammar.Symbol, from, atLeast int32) int32 {
	best := int32(unreachable)
	for _, root := range roots {
		if n := l.forest.find(l.grammar.symbol(root), from, l.pattern.sink()); n != none && l.forest.nodes[n].least < best {
			best = min(best, l.firstLength(w, n, nil, atLeast))
		}
	}
	return best
}
