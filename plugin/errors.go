// The one place that says what a failure means for an exit status or an HTTP reply.

package plugin

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/textfile"
)

// A Class is a kind of failure. Its text is the code in the server's errors.
type Class string

// The classes of failure.
const (
	BadInput    Class = "bad_input"
	IllTyped    Class = "ill_typed"
	NoMatch     Class = "no_match"   // no function fits the template, or none was found that passes the examples
	RunFailed   Class = "run_failed" // a function that was run ended in an error
	OverLimit   Class = "over_limit"
	ModelFailed Class = "model_failed"
	NoSuchModel Class = "model_not_found"
	Canceled    Class = "canceled"
)

var statuses = map[Class]struct{ exit, http int }{
	BadInput:    {2, http.StatusBadRequest},
	IllTyped:    {1, http.StatusUnprocessableEntity},
	NoMatch:     {1, http.StatusUnprocessableEntity},
	RunFailed:   {1, http.StatusUnprocessableEntity},
	OverLimit:   {2, http.StatusUnprocessableEntity},
	ModelFailed: {3, http.StatusBadGateway},
	NoSuchModel: {3, http.StatusNotFound},
	Canceled:    {130, http.StatusServiceUnavailable},
}

// ExitStatus is the status with which the command ends.
func (c Class) ExitStatus() int { return statuses[c].exit }

// HTTPStatus is the status with which the server replies.
func (c Class) HTTPStatus() int { return statuses[c].http }

// Errorf is [fmt.Errorf] for an error of class c, whatever it wraps.
func (c Class) Errorf(format string, args ...any) error {
	return &classifiedError{fmt.Errorf(format, args...), c}
}

type classifiedError struct {
	error
	class Class
}

func (e *classifiedError) Unwrap() error { return e.error }

// Classify returns the class of an error from any package of this module.
func Classify(err error) Class {
	classified, isClassified := errors.AsType[*classifiedError](err)
	fault, isFault := errors.AsType[*grammar.Error](err)
	_, missedExamples := errors.AsType[*decoder.ExamplesError](err)
	_, tooFewTokens := errors.AsType[*decoder.MaxTokensError](err)
	switch {
	case errors.Is(err, context.Canceled):
		return Canceled
	case isClassified:
		return classified.class
	case errors.Is(err, decoder.ErrModel):
		return ModelFailed
	case errors.Is(err, dfa.ErrLimit), errors.Is(err, textfile.ErrTooLarge), tooFewTokens, isFault && fault.Kind == grammar.LimitError:
		return OverLimit
	case isFault && fault.Kind == grammar.TypeError:
		return IllTyped
	case isFault:
		return BadInput
	case errors.Is(err, dfa.ErrEmpty), missedExamples:
		return NoMatch
	}
	return BadInput
}

// notTheFunction is for a fault in a context, an automaton or an argument. Its
// class and position are dropped, as they would be taken for the function's.
func notTheFunction(err error) error {
	if Classify(err) == OverLimit {
		return OverLimit.Errorf("%v", err)
	}
	return BadInput.Errorf("%v", err)
}
