package dfa

// Signatures are searched by branch and bound, never listed. For one that is partly
// read, every undecided guard is taken to hold. If no body fits even so, no
// signature that starts that way has one.
//
// That bound lets an unread parameter have another type at each use, so it may find a
// conflict only after trying every type for the parameters in between. Once a choice
// has failed, the search therefore looks ahead: see narrow and refutes.

import (
	"slices"

	"github.com/guided/guided/grammar"
)

// A signatureSearch belongs to one goroutine, and runs without the language's lock.
type signatureSearch struct {
	*Language
	work, workLimit int
	on              guardValues                   // a buffer
	relaxed         bool                          // see refutes
	afterType       map[grammar.Stage][]bodyStart // while relaxed: see hasTried
}

// An assumption overrides what a signature says of a guard.
type assumption uint8

const (
	asDecided assumption = iota
	assumedOff
	assumedOn
)

// guardTable ties the forest's guards to the header's edges.
type guardTable struct {
	byStage     lists        // the guards that need an edge of each stage, and so exclude each other
	impossible  []assumption // by guard: off if the pattern lacks its edge
	ofRoot      []int32      // parallel to headerProduct.roots: the guard for that return type, or none
	callsItself bool         // there is such a guard
}

func (l *Language) newGuardTable() guardTable {
	guards := l.forest.guards
	t := guardTable{impossible: make([]assumption, len(guards))}
	var byEdge intMap
	t.byStage = groupBy(l.grammar.Stages(), len(guards), func(i int32) int32 {
		stage, lexeme, ok := l.grammar.Needs(guards[i])
		if !ok {
			return none
		}
		*byEdge.at(pairKey(stage, lexeme)) = i
		if l.headers.isLive.get(pairKey(stage, lexeme)) == none {
			t.impossible[i] = assumedOff
		}
		return int32(l.grammar.Outer(stage))
	})
	for _, edge := range l.headers.rootEdges {
		t.ofRoot = append(t.ofRoot, byEdge.get(edge))
		t.callsItself = t.callsItself || byEdge.get(edge) != none
	}
	return t
}

func (l *Language) newSearch(workLimit int) *signatureSearch {
	return &signatureSearch{Language: l, workLimit: workLimit}
}

func (s *signatureSearch) spend(work int) {
	poll(s.ctx)
	if s.work += work; s.work > s.workLimit {
		stopOn(errTooManySignatures())
	}
}

// weighAt turns on the guards of which the signature says at least atLeast.
func (s *signatureSearch) weighAt(h *header, atLeast grammar.Verdict) *weights {
	s.on = s.guardValuesOf(s.on[:0], &h.signature, atLeast)
	return s.weigh(s.on)
}

// lowerBound is at most the lexemes that finish h, and exactly that if the signature is whole.
func (s *signatureSearch) lowerBound(h *header) int32 {
	if s.headers.branches {
		// Often the guards change nothing: with no parameter, a literal is as short as a body gets.
		bound := s.remaining(h, s.allOn)
		if h.used+bound > s.limit || bound == s.remaining(h, s.allOff) {
			return bound
		}
	}
	return s.remaining(h, s.weighAt(h, grammar.Undecided))
}

// cost is roughly the lexemes that finish h, or unreachable if none do.
func (s *signatureSearch) cost(h *header) int32 {
	// At the return type, a body that needs no parameter settles it without weighing each choice.
	if edges := s.grammar.Header(h.signature.Stage()); len(edges) == 1 && edges[0].Next == grammar.InBody {
		if cost := s.remaining(h, s.allOff); h.used+cost <= s.limit {
			return cost
		}
	}
	if !s.canFinish(h, s.guards.impossible) {
		return unreachable
	}
	return s.lowerBound(h)
}

// valuesUnder turns on the guards that may hold after h.
func (s *signatureSearch) valuesUnder(dst guardValues, h *header, assumed []assumption) guardValues {
	dst = s.guardValuesOf(dst, &h.signature, grammar.Undecided)
	for guard, a := range assumed {
		if a != asDecided {
			dst[guard] = byte(a - assumedOff)
		}
	}
	return dst
}

// mayFit is false only if no function starts with h.
func (s *signatureSearch) mayFit(h *header, assumed []assumption) bool {
	if s.headers.branches {
		if fits := h.used+s.remaining(h, s.allOn) <= s.limit; !fits || h.used+s.remaining(h, s.allOff) <= s.limit {
			return fits
		}
	}
	s.on = s.valuesUnder(s.on[:0], h, assumed)
	return s.fitsWith(h, s.on)
}

func (s *signatureSearch) fitsWith(h *header, on guardValues) bool {
	if len(s.grammar.Roots(&h.signature)) == 1 || !s.guards.callsItself {
		return h.used+s.remaining(h, s.weigh(on)) <= s.limit
	}
	// A self-call has the body's own type. So a type that no self-call can have does without them.
	var called, others []grammar.Symbol
	noCalls := slices.Clone(on)
	for i, guard := range s.guards.ofRoot {
		if guard == none {
			others = append(others, s.headers.roots[i])
		} else if noCalls[guard] = 0; on[guard] != 0 {
			called = append(called, s.headers.roots[i])
		}
	}
	return s.someRootFits(h, called, on) || s.someRootFits(h, others, noCalls)
}

func (s *signatureSearch) someRootFits(h *header, roots []grammar.Symbol, on guardValues) bool {
	if len(roots) == 0 {
		return false
	}
	w := s.weigh(on)
	return slices.ContainsFunc(s.headers.from(h.signature.Stage(), h.state), func(start bodyStart) bool {
		used := h.used + start.length
		return used+s.shortestBody(w, roots, start.state, max(s.shortest-used, 0)) <= s.limit
	})
}

// canFinish reports whether some function starts with h.
func (s *signatureSearch) canFinish(h *header, assumed []assumption) bool {
	stage := h.signature.Stage()
	if (h.isWhole() || s.headers.liveEdges[stage] > 1) && !s.mayFit(h, assumed) {
		return false
	}
	if h.isWhole() {
		return true
	}
	// Where a parameter has every type, its types differ only in the pattern's state after them, and in their length.
	outer := s.grammar.Outer(stage)
	hasEveryType := s.relaxed && h.holeNamed && outer.ReadsParameterType()
	// What worked last time often works again: a type that only a parameter can give, say.
	edges, first := s.grammar.Header(stage), int(s.lastChoice[stage].Load())
	if hasEveryType && stage == outer {
		assumed, first, s.afterType[outer] = slices.Clone(assumed), 0, nil
		for _, guard := range s.guards.byStage.of(int32(stage)) {
			if assumed[guard] == asDecided {
				assumed[guard] = assumedOn
			}
		}
	}
	lookedAhead := false
	for i := range edges {
		s.spend(64)
		choice := (first + i) % len(edges)
		next, ok := s.extend(h, edges[choice])
		if !ok || hasEveryType && edges[choice].Next == outer+1 && s.hasTried(outer, &next) {
			continue
		}
		before := s.work
		if s.canFinish(&next, assumed) {
			if len(edges) > 2 {
				s.lastChoice[stage].Store(int32(choice))
			}
			return true
		}
		// Looking ahead weighs each guard, so it waits for a failure that was as dear as a few of those.
		if !lookedAhead && s.headers.liveEdges[stage] > 1 && s.work-before > 3*s.weighingWork() {
			lookedAhead = true
			if assumed = s.narrow(h, assumed); assumed == nil || s.refutes(h, assumed) {
				return false
			}
		}
	}
	return false
}

// hasTried notes a way to be past a type, and reports whether one that is no worse has failed.
func (s *signatureSearch) hasTried(stage grammar.Stage, h *header) bool {
	if slices.ContainsFunc(s.afterType[stage], func(tried bodyStart) bool {
		return tried.state == h.state && (tried.length == h.used || tried.length < h.used && s.shortest == 0)
	}) {
		return true
	}
	s.afterType[stage] = append(s.afterType[stage], bodyStart{h.state, h.used})
	return false
}

// narrow turns off each undecided guard with which no body fits once its rivals are off,
// until there is no other such guard (arc consistency). It returns nil if no body is left.
func (s *signatureSearch) narrow(h *header, assumed []assumption) []assumption {
	assumed = slices.Clone(assumed)
	on := s.valuesUnder(nil, h, assumed)
	for changed := true; changed; {
		changed = false
		for stage := range int32(s.grammar.Stages()) {
			rivals := slices.DeleteFunc(slices.Clone(s.guards.byStage.of(stage)), func(guard int32) bool {
				return on[guard] == 0 || assumed[guard] == assumedOn
			})
			if len(rivals) < 2 {
				continue
			}
			for _, guard := range rivals {
				on[guard] = 0
			}
			if !s.fitsWith(h, on) { // else the body does without them all
				for _, guard := range rivals {
					if on[guard] = 1; !s.fitsWith(h, on) {
						assumed[guard], changed = assumedOff, true
					}
					on[guard] = 0
				}
			}
			for _, guard := range rivals {
				if assumed[guard] != assumedOff {
					on[guard] = 1
				}
			}
			if changed && !s.fitsWith(h, on) {
				return nil
			}
		}
	}
	return assumed
}

// refutes reports whether h has no function even if each parameter that a hole names had
// every type at once. Where `...` leaves a written parameter's position open, narrow cannot tell.
func (s *signatureSearch) refutes(h *header, assumed []assumption) bool {
	if s.relaxed || !s.headers.hasHoleNames {
		return false
	}
	s.relaxed, s.afterType = true, map[grammar.Stage][]bodyStart{}
	defer func() { s.relaxed = false }()
	return !s.canFinish(h, assumed)
}
