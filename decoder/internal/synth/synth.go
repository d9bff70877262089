// Package synth finds the functions of a language that pass some examples.
//
// Two methods work together. Bottom-up enumeration (bank.go) builds expressions
// from smaller ones and keeps one for each row of values on the examples; it is
// fast, but knows nothing of templates. A walk over the language, shortest first
// (walk.go), misses nothing, but is slow. So a short walk comes first. It settles a
// small template outright, and for a larger one shows where whole expressions fit
// (sketch.go), for the enumeration to fill in. What is left of the budget goes to
// a longer walk.
package synth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// DefaultBudget is the work that a search may do, in about the interpreter's steps.
const DefaultBudget = 200_000_000

// Options says what to search for.
type Options struct {
	// Interpreter runs the candidates. Nil means one with no bindings.
	Interpreter *grammar.Interpreter
	// Examples must all pass. There must be one at least.
	Examples []grammar.Example
	// Hints are names, literals and operators to try first, the likeliest first.
	Hints []string
	// Budget bounds the work, the same on every machine. 0 means DefaultBudget.
	Budget int
	// Note, if set, is told what the search leaves out.
	Note func(string)
}

// NoneError says that no function was found.
type NoneError struct {
	// Nearest is the function that passed the most examples. It is nil if the
	// language has no function of the examples' types.
	Nearest []string
	// Passed is how many examples Nearest passed.
	Passed int
	// Exhausted says that every function was tried, so no budget would do.
	Exhausted bool

	message string
}

func (e *NoneError) Error() string { return e.message }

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
		o.Budget = cmp.Or(o.Budget, DefaultBudget)
		s := newSearch(ctx, l, o, yield)
		exhausted := s.run()
		switch {
		case s.isAbandoned:
		case ctx.Err() != nil:
			yield(nil, ctx.Err())
		case len(s.yielded) == 0:
			yield(nil, s.noneError(exhausted))
		case !exhausted && o.Note != nil:
			o.Note("the search by examples ended with its budget, so more functions may pass")
		}
	}
}

// run reports whether every function of the language was tried.
func (s *search) run() (exhausted bool) {
	s.noteUnrunnable()
	headers, complete := s.findHeaders()
	if len(headers) == 0 {
		return complete
	}
	s.limit = s.Budget / 8
	var tried []triedFunction
	exhausted = s.walk(headers, func(t triedFunction) bool {
		tried = append(tried, t)
		return len(tried) < firstWalkFunctions
	})
	if !exhausted {
		s.limit = s.Budget - s.Budget/8
		s.enumerate(headers[0], tried)
	}
	s.releaseAll(tried)
	if !exhausted {
		s.limit = s.Budget
		exhausted = s.walk(headers, func(t triedFunction) bool {
			if t.passes {
				s.emit(t.lexemes)
			}
			return true
		})
	}
	return exhausted && complete
}

func (s *search) noteUnrunnable() {
	const mostListed = 8
	names := s.Interpreter.Unrunnable()
	hasPath := false
	for _, arg := range s.Examples[0].Args {
		hasPath = hasPath || arg.Type() == types.Path
	}
	for _, name := range names {
		s.unrunnable[name] = true
	}
	// Every search in std leaves read out. That is news only to one who passes a path.
	onlyRead := len(names) == 1 && s.context.Function(names[0]) == grammar.Std().Function("read")
	if s.Note == nil || len(names) == 0 || (onlyRead && !hasPath) {
		return
	}
	list := strings.Join(names[:min(len(names), mostListed)], ", ")
	if len(names) > mostListed {
		list += fmt.Sprintf(" and %d more", len(names)-mostListed)
	}
	s.Note("the search by examples leaves out what cannot be run: " + list)
}

func (s *search) noneError(exhausted bool) error {
	e := &NoneError{Nearest: s.nearest, Passed: s.nearestPassed, Exhausted: exhausted}
	switch {
	case s.nearest == nil && exhausted:
		e.message = "no function of the template has the types of the example " + s.Examples[0].String()
	case exhausted:
		e.message = "no function of the template passes every example"
	default:
		e.message = "no function that passes every example was found within the search budget"
	}
	if s.nearest == nil {
		return e
	}
	text := s.syntax.Format(s.nearest, grammar.Natural)
	e.message += fmt.Sprintf("\nnearest miss, passing %d of %d: %s", e.Passed, len(s.Examples), text)
	f, err := s.context.Check(text)
	if err != nil {
		return e
	}
	for _, example := range s.Examples {
		got, passed, err := s.Interpreter.Test(f, example)
		if err != nil {
			e.message += fmt.Sprintf("\nfor %s it fails: %v", example, err)
			break
		}
		if !passed {
			e.message += fmt.Sprintf("\nfor %s it gives %s", example, got)
			break
		}
	}
	return e
}
