// Holding results to the task's examples.

package decoder

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// An ExamplesError reports that no function was found which passes every example.
type ExamplesError struct {
	Nearest       string // the function that passed the most; empty if none could be run
	Passed, Total int
	ModelCalls    int

	detail string
}

func (e *ExamplesError) Error() string {
	const message = "no function that passes every example was found within the budget"
	if e.detail != "" {
		return e.detail
	}
	if e.Nearest == "" {
		return message
	}
	return fmt.Sprintf("%s\nnearest miss, passing %d of %d: %s", message, e.Passed, e.Total, e.Nearest)
}

// A judge runs functions on the examples, and remembers the nearest miss.
type judge struct {
	context     *grammar.Context
	interpreter *grammar.Interpreter
	examples    []grammar.Example

	nearest       string
	nearestPassed int
	detail        string // synthesis's account of its failure
	synthesized   int
}

// newJudge returns nil if the task has no examples.
func newJudge(r *run) (*judge, error) {
	if len(r.options.Task.Examples) == 0 {
		return nil, nil
	}
	j := &judge{context: r.decoder.language.Options().Context, interpreter: r.options.Interpreter}
	if j.interpreter == nil {
		j.interpreter = grammar.NewInterpreter(j.context)
	} else if j.interpreter.Context() != j.context {
		return nil, errors.New("the interpreter was made for another context than the language")
	}
	for i, text := range r.options.Task.Examples {
		example, err := j.interpreter.ParseExample(text)
		if err != nil {
			// Not wrapped: this is bad input, and no verdict on a function.
			return nil, fmt.Errorf("example %d: %v", i+1, err)
		}
		j.examples = append(j.examples, example)
	}
	written, err := grammar.ParseTemplate(r.root.ForcedText()+" ...", "")
	if err != nil {
		return nil, err
	}
	if err := j.context.CheckExamples(written, j.examples); err != nil {
		return nil, err
	}
	var types []string
	for _, arg := range j.examples[0].Args {
		types = append(types, arg.Type().Name)
	}
	result := j.examples[0].Result.Type().Name
	if !hasSignature(r.decoder.language.Walk(), "", append(slices.Clip(types), result)) {
		return nil, fmt.Errorf("the examples have the types (%s): %s, and no function of the template does (an open signature has at most --arity parameters)",
			strings.Join(types, ", "), result)
	}
	return j, nil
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

func (j *judge) passes(lexemes []string) bool {
	text := grammar.Format(lexemes, grammar.Natural)
	f, err := j.context.Check(text)
	if err != nil {
		return false
	}
	passed, ran := 0, false
	for _, example := range j.examples {
		_, ok, err := j.interpreter.Test(f, example)
		ran = ran || err == nil
		if ok {
			passed++
		}
	}
	if passed == len(j.examples) {
		return true
	}
	if ran && (j.nearest == "" || passed > j.nearestPassed) {
		j.nearest, j.nearestPassed = text, passed
	}
	return false
}

// noteFailure takes over synthesis's nearest miss, unless the model came nearer.
func (j *judge) noteFailure(none *synth.NoneError) {
	if j.nearest == "" || none.Nearest != nil && none.Passed >= j.nearestPassed {
		j.nearest, j.nearestPassed, j.detail = grammar.Format(none.Nearest, grammar.Natural), none.Passed, none.Error()
	}
}

func (j *judge) failure(modelCalls int) error {
	return &ExamplesError{Nearest: j.nearest, Passed: j.nearestPassed, Total: len(j.examples), ModelCalls: modelCalls, detail: j.detail}
}
