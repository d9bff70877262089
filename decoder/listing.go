// Listing a whole language. It walks lexemes, not tokens, and needs no model.

package decoder

import (
	"cmp"
	"iter"
	"slices"

	"github.com/guided/guided/dfa"
)

// sortedListing is the largest language that is listed in order of preference.
// A larger one streams in constant memory, in the automaton's order.
const sortedListing = 20_000

// list offers every function over the pool that has not been given yet.
func (r *run) list() error {
	type entry struct {
		lexemes []string
		penalty float64
	}
	var entries []entry
	for lexemes := range everyFunction(r.decoder.language) {
		if entries = append(entries, entry{lexemes, r.preference.Penalty(lexemes)}); len(entries) > sortedListing {
			return r.stream()
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.penalty, b.penalty), cmp.Compare(len(a.lexemes), len(b.lexemes)))
	})
	for _, e := range entries {
		if err := r.offer(Result{Lexemes: e.lexemes, Method: Listing}, nil); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) stream() error {
	for lexemes := range everyFunction(r.decoder.language) {
		if err := r.offer(Result{Lexemes: lexemes, Method: Listing}, nil); err != nil {
			return err
		}
	}
	return nil
}

// everyFunction yields the functions of l over its pool, depth first.
func everyFunction(l *dfa.Language) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		walker := l.Walk()
		var visit func() bool
		visit = func() bool {
			if walker.Complete() && !yield(slices.Clone(walker.Lexemes())) {
				return false
			}
			for _, lexeme := range slices.Clone(walker.Next()) {
				if !walker.Push(lexeme) {
					continue
				}
				if !visit() {
					return false
				}
				walker.Pop()
			}
			return true
		}
		visit()
	}
}

// inPool reports whether a function of l has no literal but the pool's and its template's.
func inPool(l *dfa.Language, lexemes []string) bool {
	walker, pool := l.Walk(), l.Grammar().Pool
	for _, lexeme := range lexemes {
		if l.Syntax().IsLiteral(lexeme) && !slices.Contains(pool, lexeme) && !slices.Contains(walker.Next(), lexeme) {
			return false
		}
		walker.Push(lexeme)
	}
	return true
}
