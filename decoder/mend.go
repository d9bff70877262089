// A small model's attempt often has the right shape and one wrong lexeme: `>`
// for `>=`, or one parameter for another. Trying every such change is cheap,
// and reaches functions far longer than enumeration does.

package decoder

import (
	"slices"

	"github.com/guided/guided/dfa"
)

const (
	mendedAttempts = 12 // how many of the model's functions are tried with a lexeme changed
	mendedBonus    = 1.0
)

// mend shortlists the functions that pass the examples and are one lexeme away
// from one of the model's best attempts.
func (r *run) mend() error {
	listed := map[string]bool{}
	for _, c := range r.shortlist {
		listed[identity(c.lexemes)] = true
	}
	for _, attempt := range r.attempts[:min(len(r.attempts), mendedAttempts)] {
		for _, lexemes := range neighbours(r.decoder.language, attempt) {
			if err := r.ctx.Err(); err != nil {
				return err
			}
			if key := identity(lexemes); !listed[key] && r.admitted(lexemes) != nil {
				listed[key] = true
				r.shortlist = append(r.shortlist, candidate{lexemes: lexemes, bonus: mendedBonus})
			}
		}
	}
	return nil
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
