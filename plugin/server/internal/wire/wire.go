// Package wire is what the server and its Go client say to each other on [Path]:
// one [Command], answered by a line of JSON for each [Event].
package wire

import (
	"errors"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/plugin"
)

const (
	// Path is the route that takes a Command.
	Path = "/v1/command"
	// VersionHeader is on every reply of a server that has that route.
	VersionHeader = "Guided-Version"
)

// A Command is one of [plugin.Operations] with its request, to which the server adds no defaults.
type Command struct {
	Operation     string         `json:"operation"` // "complete", "repair", "check", "sample" or "count"
	Request       plugin.Request `json:"request"`
	ContextName   string         `json:"context_name,omitempty"`
	AutomatonName string         `json:"automaton_name,omitempty"`
	AsText        bool           `json:"as_text,omitempty"` // for "sample": send Text, which is several times faster than Results
}

// An Event has one field set. Done or Error ends the answer, so a stream without either was cut off.
type Event struct {
	Result   *Result   `json:"result,omitempty"`
	Text     string    `json:"text,omitempty"` // whole lines
	Count    string    `json:"count,omitempty"`
	Note     string    `json:"note,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
	Error    *Failure  `json:"error,omitempty"`
	Done     bool      `json:"done,omitempty"`
}

// A Result is a [plugin.Result] with the field that its own JSON leaves out.
type Result struct {
	plugin.Result
	Lexemes []string `json:"lexemes"`
}

// ResultEvent wraps r for sending.
func ResultEvent(r plugin.Result) Event { return Event{Result: &Result{r, r.Lexemes}} }

// Restore returns the result that was sent.
func (r *Result) Restore() plugin.Result {
	r.Result.Lexemes = r.Lexemes
	return r.Result
}

// Progress holds the arguments of [plugin.Request.Progress].
type Progress struct {
	Stage string `json:"stage"`
	Done  int64  `json:"done"`
	Total int64  `json:"total"`
}

// A Failure is as much of an error as callers can tell from it.
type Failure struct {
	Message       string         `json:"message"`
	Code          plugin.Class   `json:"code"`
	Fault         *grammar.Error `json:"fault,omitempty"`
	Advice        syntax.Advice  `json:"advice,omitzero"`          // of Fault
	OutsideSubset bool           `json:"outside_subset,omitempty"` // of Fault
	Bare          bool           `json:"bare,omitempty"`           // the error is Fault itself, and does not just wrap it
}

// FailureOf describes err for sending.
func FailureOf(err error) *Failure {
	fault, _ := errors.AsType[*grammar.Error](err)
	f := &Failure{Message: err.Error(), Code: plugin.Classify(err), Fault: fault, Bare: err == error(fault)}
	if fault != nil {
		f.Advice, f.OutsideSubset = fault.Advice(), fault.OutsideSubset()
	}
	return f
}

// Restore returns an error with the text, the class and the [grammar.Error] of the one that was sent.
func (f *Failure) Restore() error {
	if f.Fault != nil {
		f.Fault.SetAdvice(func() syntax.Advice { return f.Advice })
		f.Fault.SetOutsideSubset(func() bool { return f.OutsideSubset })
	}
	switch {
	case f.Code.ExitStatus() == 0: // a class of a later release must not pass for success
		return plugin.ModelFailed.Errorf("%s", f.Message)
	case f.Fault == nil:
		return f.Code.Errorf("%s", f.Message)
	case f.Bare:
		return f.Fault
	}
	return f.Code.Errorf("%w", wrappedFault{f.Message, f.Fault})
}

type wrappedFault struct {
	message string
	fault   *grammar.Error
}

func (e wrappedFault) Error() string { return e.message }
func (e wrappedFault) Unwrap() error { return e.fault }
