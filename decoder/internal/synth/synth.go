// Package synth finds the functions of a language that pass some examples.
//
// Two methods work together. Bottom-up enumeration (bank.go) builds expressions
// from smaller ones and keeps one for each row of values on the examples; it is
// fast, but knows nothing of templates. A walk over the language, shortest first
// (walk.go), misses nothing, but is slow. So a short walk comes first. It settles a
// small template outright, and for a larger one shows where whole expressions fit
// (sketch.go), for the enumeration to fill in. What is left of the budget goes to
// a longer walk.
//
// Both take their literals from a pool. Any other is solved from the examples
// (solver.go), in shapes that both methods supply (shapes.go).
//
// Over collections, the enumeration keeps to what the examples hold (pruning.go), and
// has a bank for the bodies of the macros over each collection (macros.go).
package synth

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// DefaultBudget is the work that a search may do, in about the interpreter's steps.
const DefaultBudget = 200_000_000

// DefaultMemory is about the most bytes that the enumeration keeps.
const DefaultMemory = 160 << 20

// Options says what to search for.
type Options struct {
	// Interpreter runs the candidates. Nil means one with no bindings.
	Interpreter *grammar.Interpreter
	// Examples must all pass. There must be one at least.
	Examples []grammar.Example
	// Hints are names, literals and operators to try first, the likeliest first.
	Hints []string
	// Attempts are functions of the language that may pass with other literals.
	Attempts [][]string
	// Budget bounds the work, the same on every machine. 0 means DefaultBudget.
	// Solving literals, and examples beyond the first few, may add twice as much.
	Budget int
	// Patience, if positive, ends the search so much work after its first result.
	Patience int
	// Memory bounds the bytes that the enumeration keeps. 0 means DefaultMemory.
	Memory int
	// Note, if set, is told what the search leaves out.
	Note func(string)
}

// Enumerate yields distinct functions of l that pass every example, as lexemes.
//
// Those with fewer syntax-tree nodes come first. A literal that only the examples
// suggest counts as two nodes, since it tends to fit them and nothing else; so
// does a function that the hints do not name, if they name any. Each parameter
// that is ignored counts as one. Among equals, those that use more of the
// parameters and hints come first.
//
// An error ends the sequence. It is a [*NoneError] if nothing was found.
func Enumerate(ctx context.Context, l *dfa.Language, o Options) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		if len(o.Examples) == 0 {
			yield(nil, errors.New("a search by examples needs an example"))
			return
		}
		c := l.Options().Context
		if err := c.CheckExamples(nil, o.Examples); err != nil {
			yield(nil, err)
			return
		}
		if o.Interpreter == nil {
			o.Interpreter = grammar.NewInterpreter(c)
		}
		o.Budget, o.Memory = cmp.Or(o.Budget, DefaultBudget), cmp.Or(o.Memory, DefaultMemory)
		if err := enumerate(ctx, l, o, yield); err != nil {
			yield(nil, err)
		}
	}
}

// enumerate runs a search for each choice of places, and says why none found anything.
func enumerate(ctx context.Context, l *dfa.Language, o Options, yield func([]string, error) bool) error {
	sets, areAll := choosePlaces(o.Examples)
	o.Budget /= len(sets)
	var none *NoneError
	for _, o.Examples = range sets {
		err := widen(ctx, l, o, yield)
		missed, ok := errors.AsType[*NoneError](err)
		if !ok {
			return err
		}
		if o.Note = nil; none == nil || len(missed.Gaps) > len(none.Gaps) || missed.Contradiction == nil && none.Contradiction != nil {
			none = missed
		}
	}
	if !areAll {
		none.Contradiction = nil
		none.Gaps = append(none.Gaps, "it tried only some of the places at which a rejected resource may be wrong: give one with fewer")
	}
	return none
}

// widen searches a task that has no collections without them, which is several times quicker. Only
// if that finds nothing does it try the new forms, of which texts and dates have some.
func widen(ctx context.Context, l *dfa.Language, o Options, yield func([]string, error) bool) error {
	basic := l
	if !isWide(l.Options().Context, o.Examples) {
		if counted, err := l.Counted(); err == nil {
			basic = counted
		}
	}
	s := newSearch(ctx, basic, o, basic.HasCollections(), yield)
	exhausted, err := s.finish()
	none, ok := errors.AsType[*NoneError](err)
	hasTexts := slices.ContainsFunc(o.Examples[0].Types(), func(t *grammar.Type) bool { return t == types.Str || t == types.Date })
	if !ok || none.Contradiction != nil || s.isWide || !l.HasCollections() || !exhausted && !hasTexts {
		return err
	}
	o.Budget, o.Note = o.Budget/wideShare, nil
	wide := newSearch(ctx, l, o, true, yield)
	_, err = wide.finish()
	if wider, ok := errors.AsType[*NoneError](err); ok {
		if wide.nearestPassed > s.nearestPassed || none.Nearest == nil {
			none.Nearest = wider.Nearest
		}
		if len(none.Gaps) == 0 {
			none.Gaps = wider.Gaps
		}
		return none
	}
	return err
}

// wideShare divides the budget of a second search, with the new forms.
const wideShare = 8

// finish runs the search, and says why it yielded nothing.
func (s *search) finish() (exhausted bool, err error) {
	exhausted = s.run()
	switch {
	case s.isAbandoned:
	case s.stopped() != nil:
		err = s.stopped()
	case s.contradiction != nil:
		err = &NoneError{Nearest: s.nearest, Contradiction: s.contradiction}
	case len(s.yielded) == 0:
		err = &NoneError{Nearest: s.nearest, Gaps: s.gaps(exhausted)}
	case !exhausted && s.Note != nil && s.Patience == 0:
		s.Note("the search by examples ended with its budget, so more functions may pass")
	}
	return exhausted, err
}

// run reports whether every function of the language over its pool was tried.
func (s *search) run() (exhausted bool) {
	s.noteUnrunnable()
	headers, complete := s.findHeaders()
	if len(headers) == 0 {
		return complete
	}
	s.limit = s.Budget / 8
	var tried []triedFunction
	exhausted = s.tryFunctions(headers, func(t triedFunction) bool {
		tried = append(tried, t)
		return len(tried) < firstWalkFunctions
	})
	if s.contradiction = s.findContradiction(); s.contradiction != nil {
		return exhausted // the walk was only for the nearest miss
	}
	if !exhausted {
		s.limit = s.Budget - s.Budget/8
		for _, attempt := range s.Attempts {
			if s.language.Contains(attempt) { // it may have forms that this search leaves out
				s.refit(attempt)
			}
		}
		s.enumerate(headers, tried)
	}
	s.waitAll(tried)
	s.releaseAll()
	s.limit = s.Budget
	if exhausted && s.meetsLiteralHole {
		s.solveShapes(headers, quick, s.goesOn)
		s.releaseAll()
	}
	if !exhausted {
		// After a whole enumeration this walk adds little, so it pays for the solver.
		s.limit -= min(s.refunded, s.Budget/8)
		exhausted = s.tryFunctions(headers, func(t triedFunction) bool {
			if t.passes {
				s.emit(t.lexemes)
			}
			return true
		})
	}
	s.solveHarder(headers)
	return exhausted && complete
}

// isWide reports whether a task is one for the forms that came with collections.
func isWide(c *grammar.Context, examples []grammar.Example) bool {
	return c.Extended || c.Syntax().IsCEL() ||
		len(examples) > 0 && slices.ContainsFunc(examples[0].Types(), func(t *grammar.Type) bool { return t != nil && t.Elem != nil })
}
