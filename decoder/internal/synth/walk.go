// Trying a language's functions one by one, shortest first, by iterative
// deepening. The walker knows the fewest lexemes that finish a prefix, so a round
// visits only prefixes of functions within its bound.

package synth

import (
	"math"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

const (
	// firstWalkFunctions is how many functions are tried before the enumeration.
	firstWalkFunctions = 1500
	// mostHeaders bounds the signatures tried, which differ only in their names.
	mostHeaders = 64
)

// triedFunction is a function of the language that has been run.
type triedFunction struct {
	lexemes  []string
	function *grammar.Function
	passes   bool
}

// findHeaders gives a walker at the start of the body for each signature of the
// examples' types, and whether those are all.
func (s *search) findHeaders() (headers []*dfa.Walker, complete bool) {
	for w := range s.language.Headers(s.Examples[0].Types()) {
		s.work += lexemeWork * w.Len()
		if headers = append(headers, w.Clone()); len(headers) == mostHeaders || !s.goesOn() {
			return headers, false
		}
	}
	return headers, true
}

// round is one pass over the functions of more than done and at most bound lexemes.
type round struct {
	*search
	done, bound int
	nextBound   int // the least length above bound
	visit       func(triedFunction) bool
}

// walk tries functions until visit returns false or the budget ends, and reports
// whether it tried all. It tries one at least.
func (s *search) walk(headers []*dfa.Walker, visit func(triedFunction) bool) bool {
	r := round{search: s, visit: visit}
	for r.bound != math.MaxInt {
		r.nextBound = math.MaxInt
		for _, header := range headers {
			if !r.descend(header.Clone()) {
				return false
			}
		}
		r.done, r.bound = r.bound, r.nextBound
	}
	return true
}

func (r *round) descend(w *dfa.Walker) bool {
	moves := w.Moves()
	r.work += lexemeWork + 2*len(moves)
	for _, move := range moves {
		length := w.Len() + int(move.Cost) - 1 // the cost counts the end
		switch {
		case move.Lexeme.IsOpen():
		case length > r.bound:
			r.nextBound = min(r.nextBound, length)
		case move.Lexeme == grammar.End:
			if length > r.done && !r.tryOne(w.Lexemes()) {
				return false
			}
		case w.Advance(move.Lexeme):
			if !r.descend(w) {
				return false
			}
			w.Pop()
		}
	}
	return r.nearest == nil || r.goesOn()
}

func (r *round) tryOne(lexemes []string) bool {
	f, passed := r.try(lexemes)
	if r.isNearer(passed) {
		r.nearest, r.nearestPassed = lexemes, passed
	}
	if f != nil && !r.visit(triedFunction{lexemes, f, passed == len(r.Examples)}) {
		return false
	}
	return r.goesOn()
}
