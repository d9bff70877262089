// Package examples holds functions to a task's input-output examples, and
// remembers the function that came nearest to passing.
package examples

import (
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/decoder/internal/synth"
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
	Text   string // empty if no function could be run
	Passed int
	Detail string // synthesis's account of its failure, if this miss is its own
}

// NewTester parses one or more examples, and refuses those that no function of
// l could pass for their types. Every function of l begins with the text
// forced. A nil interpreter means one with no bindings.
func NewTester(l *dfa.Language, forced string, texts []string, interpreter *grammar.Interpreter) (*Tester, error) {
	c := l.Options().Context
	if interpreter == nil {
		interpreter = grammar.NewInterpreter(c)
	} else if interpreter.Context() != c {
		return nil, errors.New("the interpreter was made for another context than the language")
	}
	t := &Tester{Interpreter: interpreter}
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
	want := t.Examples[0].Types()
	for range l.Headers(want) {
		return t, nil
	}
	names := make([]string, len(want)-1)
	for i := range names {
		names[i] = want[i].Name
	}
	return nil, fmt.Errorf("the examples have the types (%s): %s, and no function of the template does (an open signature has at most --arity parameters)",
		strings.Join(names, ", "), want[len(names)])
}

// Passes reports whether a function is well typed and passes every example.
func (t *Tester) Passes(lexemes []string) bool {
	text := t.Interpreter.Context().Syntax().Format(lexemes, grammar.Natural)
	f, err := t.Interpreter.Context().Check(text)
	if err != nil {
		return false
	}
	passed, ran := 0, false
	for _, example := range t.Examples {
		_, ok, err := t.Interpreter.Test(f, example)
		ran = ran || err == nil
		if ok {
			passed++
		}
	}
	if passed == len(t.Examples) {
		return true
	}
	if ran && (t.Nearest.Text == "" || passed > t.Nearest.Passed) {
		t.Nearest = Miss{Text: text, Passed: passed}
	}
	return false
}

// NoteFailure takes over synthesis's nearest miss, unless the model came nearer.
func (t *Tester) NoteFailure(none *synth.NoneError) {
	if t.Nearest.Text == "" || none.Nearest != nil && none.Passed >= t.Nearest.Passed {
		t.Nearest = Miss{t.Interpreter.Context().Syntax().Format(none.Nearest, grammar.Natural), none.Passed, none.Error()}
	}
}
