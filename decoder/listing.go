// Listing a whole language. It walks lexemes, not tokens, and needs no model.

package decoder

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"unique"

	"github.com/guided/guided/dfa"
)

// sortedListing is the largest language that is listed in order of preference.
// A larger one streams in constant memory, in the automaton's order.
const sortedListing = 20_000

// list offers every function over the pool that has not been given yet.
func (r *run) list() error {
	type entry struct {
		pieces  []unique.Handle[string]
		length  int
		penalty float64
	}
	counted, err := r.decoder.language.Counted()
	if err != nil {
		return err
	}
	var entries []entry
	for lexemes, choices := range everyFunction(counted) {
		if entries = append(entries, entry{piecesOf(lexemes, choices), len(lexemes), r.preference.Penalty(lexemes)}); len(entries) > sortedListing {
			return r.stream(counted)
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.penalty, b.penalty), cmp.Compare(a.length, b.length))
	})
	for _, e := range entries {
		lexemes := make([]string, 0, e.length)
		for _, piece := range e.pieces {
			lexemes = slices.AppendSeq(lexemes, strings.SplitSeq(piece.Value(), "\n"))
		}
		if err := r.offer(Result{Lexemes: lexemes, Method: Listing}, nil); err != nil {
			return err
		}
	}
	return nil
}

// piecesOf cuts a function before each choice, so that what the template writes is held only once.
func piecesOf(lexemes []string, choices []int) []unique.Handle[string] {
	pieces := make([]unique.Handle[string], 0, len(choices)+1)
	from := 0
	for _, to := range slices.Concat(choices, []int{len(lexemes)}) {
		if to > from {
			pieces, from = append(pieces, unique.Make(identity(lexemes[from:to]))), to
		}
	}
	return pieces
}

func (r *run) stream(counted *dfa.Language) error {
	for lexemes := range everyFunction(counted) {
		if err := r.offer(Result{Lexemes: lexemes, Method: Listing}, nil); err != nil {
			return err
		}
	}
	return nil
}

// everyFunction yields the functions of l over its pool, depth first, each with
// the places at which another lexeme could have come.
func everyFunction(l *dfa.Language) iter.Seq2[[]string, []int] {
	return func(yield func([]string, []int) bool) {
		walker := l.Walk()
		var visit func(choices []int) bool
		visit = func(choices []int) bool {
			if walker.Complete() && !yield(walker.Lexemes(), choices) {
				return false
			}
			next := walker.Next()
			if len(next) > 1 {
				choices = append(choices, walker.Len())
			}
			for _, lexeme := range next {
				if !walker.Push(lexeme) {
					continue
				}
				if !visit(choices) {
					return false
				}
				walker.Pop()
			}
			return true
		}
		visit(nil)
	}
}

// inPool reports whether a function is one that is counted: it has no literal but the pool's
// and its template's, and no form or name that only a model is offered.
func (r *run) inPool(lexemes []string) bool {
	l, err := r.decoder.language.Counted()
	if err != nil {
		return false
	}
	walker, pool := l.Walk(), l.Grammar().Pool
	for _, lexeme := range lexemes {
		if l.Syntax().IsLiteral(lexeme) && !slices.Contains(pool, lexeme) && !slices.Contains(walker.Next(), lexeme) || !walker.Push(lexeme) {
			return false
		}
	}
	return true
}
