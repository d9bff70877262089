// The candidates of a search: what the model wrote, readings of the description,
// functions enumerated from the examples, and small changes to those.

package decoder

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

const (
	// lexemePenalty ranks by length where there is no description to rank by.
	lexemePenalty = 0.3
	// So many of the model's best attempts are tried with one lexeme changed, and so many of the best candidates.
	mendedAttempts   = 12
	mendedCandidates = 2
	neighbourPenalty = 0.05
	mendedBonus      = 1.0
	modelBonus       = 2.0
)

// A candidate may be a result: it is in the language, has its guards and passes the examples.
type candidate struct {
	lexemes  []string
	function *grammar.Function
	fit      float64 // how well it suits the task, in nats

	// These are set if the model wrote it.
	path        *path
	probability float64
}

// A pool holds the candidates that have yet to be offered.
type pool struct {
	candidates []*candidate
	known      map[string]*candidate // by identity; nil for a function that is no candidate
}

// consider adds a function to the pool, if it may be a result. Its fit gets a bonus, unless the description decides it.
func (r *run) consider(lexemes []string, bonus float64) *candidate {
	written := identity(lexemes)
	c, ok := r.pool.known[written]
	if ok || r.seen[written] {
		return c
	}
	r.pool.known[written] = nil
	if lexemes = r.admitted(lexemes); lexemes == nil || r.seen[identity(lexemes)] {
		return nil
	}
	if c = r.pool.known[identity(lexemes)]; c == nil {
		f, err := r.context().CheckTypes(strings.Join(lexemes, " "))
		if err != nil {
			return nil
		}
		c = &candidate{lexemes: lexemes, function: f}
		if reader := r.readerFor(f); reader != nil {
			c.fit = r.fitOfReading(lexemes, reader.Rate(f))
		} else {
			c.fit = bonus - r.preference.Penalty(lexemes) - lexemePenalty*float64(len(lexemes))
		}
		r.pool.candidates, r.pool.known[identity(lexemes)] = append(r.pool.candidates, c), c
	}
	r.pool.known[written] = c
	return c
}

func byFit(a, b *candidate) int { return cmp.Compare(b.fit, a.fit) }

// mend gives the candidates that are one lexeme away from a function. A small model's attempt often has the right
// shape and one wrong lexeme, as `>` for `>=`. Trying all is cheap, and reaches far longer functions than enumeration does.
func (r *run) mend(function []string, bonus float64) (found []*candidate) {
	for _, lexemes := range neighbours(r.decoder.language, function) {
		if r.ctx.Err() != nil {
			break
		}
		if c := r.consider(lexemes, bonus); c != nil {
			found = append(found, c)
		}
	}
	return found
}

// mendBest finds the nearest rivals of the best candidates. With no description to tell
// them apart, one is as good as the candidate, but for its penalty, and never better.
func (r *run) mendBest() {
	best := slices.SortedStableFunc(slices.Values(r.pool.candidates), byFit)
	for _, c := range best[:min(len(best), mendedCandidates)] {
		known := len(r.pool.candidates)
		for _, near := range r.mend(c.lexemes, 0) {
			fit := c.fit - max(r.preference.Penalty(near.lexemes)-r.preference.Penalty(c.lexemes), neighbourPenalty)
			if !r.reads && (near.fit < fit || slices.Contains(r.pool.candidates[known:], near)) {
				near.fit = fit
			}
		}
	}
}

// neighbours returns the functions of l that differ from one of them in a
// single lexeme of the body.
func neighbours(l *dfa.Language, function []string) [][]string {
	var found [][]string
	walker := l.Walk()
	for i, written := range function {
		if walker.InBody() {
			for _, lexeme := range walker.Next() {
				if lexeme != written && walker.Push(lexeme) && endsWith(walker, function[i+1:]) {
					found = append(found, slices.Concat(function[:i], []string{lexeme}, function[i+1:]))
				}
				walker.Truncate(i)
			}
		}
		walker.Push(written)
	}
	return found
}

func endsWith(walker *dfa.Walker, rest []string) bool {
	for _, lexeme := range rest {
		if !walker.Push(lexeme) {
			return false
		}
	}
	return walker.Complete()
}
