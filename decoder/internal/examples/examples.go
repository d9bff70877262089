// Package examples holds functions to a task's input-output examples, and
// remembers the function that came nearest to passing.
package examples

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// A Tester runs functions on examples.
type Tester struct {
	Interpreter *grammar.Interpreter
	Examples    []grammar.Example
	Nearest     Miss // of the functions that have failed so far
}

// A Miss is a function that fails some example.
type Miss struct {
	Text    string // empty if no function could be run
	Passed  int
	Failure string // what it does on the first example that it fails
}

// NewTester parses one or more examples, unless it is given them parsed, and refuses those
// that no function of l could pass for their types. Every function of l begins with
// the text forced. A nil interpreter means one with no bindings.
func NewTester(l *dfa.Language, forced string, texts []string, parsed []grammar.Example, interpreter *grammar.Interpreter) (*Tester, error) {
	c := l.Options().Context
	if interpreter == nil {
		interpreter = grammar.NewInterpreter(c)
	} else if interpreter.Context() != c {
		return nil, errors.New("the interpreter was made for another context than the language")
	}
	t := &Tester{Interpreter: interpreter, Examples: parsed}
	if len(parsed) > 0 {
		texts = nil
	}
	for i, text := range texts {
		example, err := interpreter.ParseExample(text)
		if err != nil {
			// Not wrapped, or callers would take this bad input for an ill-typed function.
			return nil, fmt.Errorf("example %d: %v", i+1, err)
		}
		t.Examples = append(t.Examples, example)
	}
	written, err := c.Syntax().ParseTemplate(forced+" ...", "")
	if err != nil {
		return nil, err
	}
	if err := c.CheckExamples(written, t.Examples); err != nil {
		return nil, err
	}
	for range Headers(l, t.Examples[0]) {
		return t, nil
	}
	want := t.Examples[0].Types()
	names := make([]string, len(want)-1)
	for i := range names {
		names[i] = want[i].Name
	}
	return nil, fmt.Errorf("the examples have the types (%s): %s, and no function of the template does (an open signature has at most --arity parameters)",
		strings.Join(names, ", "), want[len(names)])
}

// Passes reports whether a function is well typed and passes every example. It
// is false once ctx is done.
func (t *Tester) Passes(ctx context.Context, lexemes []string) bool {
	miss, ran := t.run(ctx, lexemes)
	if ran && miss.Failure != "" && (t.Nearest.Text == "" || miss.Passed > t.Nearest.Passed) {
		t.Nearest = miss
	}
	return miss.Passed == len(t.Examples)
}

// NoteMiss takes a function for the nearest miss, unless another came nearer.
func (t *Tester) NoteMiss(ctx context.Context, lexemes []string) {
	if miss, _ := t.run(ctx, lexemes); miss.Failure != "" && miss.Passed >= t.Nearest.Passed {
		t.Nearest = miss
	}
}

// run stops once the function has failed too often to be the nearest miss. It
// reports whether any example gave a value.
func (t *Tester) run(ctx context.Context, lexemes []string) (miss Miss, ran bool) {
	miss.Text = t.Interpreter.Context().Syntax().Format(lexemes, grammar.Natural)
	f, err := t.Interpreter.Context().CheckTypes(miss.Text)
	if err != nil {
		return miss, false
	}
	for i, example := range t.Examples {
		if ctx.Err() != nil || miss.Passed+len(t.Examples)-i < t.Nearest.Passed {
			break
		}
		got, ok, err := t.Interpreter.Test(f, example)
		switch ran = ran || err == nil; {
		case ok:
			miss.Passed++
		case miss.Failure != "":
		case err != nil:
			miss.Failure = fmt.Sprintf("for %s it fails: %v", example, err)
		default:
			miss.Failure = fmt.Sprintf("for %s it gives %s", example, got)
		}
	}
	return miss, ran
}
