// Package examples holds functions to a task's input-output examples, and
// remembers the function that came nearest to passing.
package examples

import (
	"errors"
	"fmt"
	"slices"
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
	written, err := grammar.ParseTemplate(forced+" ...", "")
	if err != nil {
		return nil, err
	}
	if err := c.CheckExamples(written, t.Examples); err != nil {
		return nil, err
	}
	var types []string
	for _, arg := range t.Examples[0].Args {
		types = append(types, arg.Type().Name)
	}
	result := t.Examples[0].Result.Type().Name
	if !hasSignature(l.Walk(), "", append(slices.Clip(types), result)) {
		return nil, fmt.Errorf("the examples have the types (%s): %s, and no function of the template does (an open signature has at most --arity parameters)",
			strings.Join(types, ", "), result)
	}
	return t, nil
}

// hasSignature reports whether the walker, which has just read last, can go on
// to a body through exactly these types.
func hasSignature(walker *dfa.Walker, last string, types []string) bool {
	if last == "=" {
		return len(types) == 0
	}
	var next []string
	if last != ":" {
		next = walker.Next()
	} else if len(types) > 0 {
		next, types = types[:1], types[1:]
	}
	return slices.ContainsFunc(next, func(lexeme string) bool {
		if !walker.Push(lexeme) {
			return false
		}
		defer walker.Pop()
		return hasSignature(walker, lexeme, types)
	})
}

// Passes reports whether a function is well typed and passes every example.
func (t *Tester) Passes(lexemes []string) bool {
	text := grammar.Format(lexemes, grammar.Natural)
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
		t.Nearest = Miss{grammar.Format(none.Nearest, grammar.Natural), none.Passed, none.Error()}
	}
}
