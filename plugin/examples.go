// A request's examples and data, as values, and the interpreter that runs on them.

package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/admission"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/data"
)

// dataBytesPerByte is about what it takes to read a byte of JSON or YAML.
const dataBytesPerByte = 100

// Interpreter returns one for r's context that takes JSON and YAML, and with [Config.RunGo] calls Go code until s is closed.
func (s *Service) Interpreter(r Request) (*grammar.Interpreter, error) {
	return s.interpreter(context.Background(), r)
}

func (s *Service) interpreter(ctx context.Context, r Request) (*grammar.Interpreter, error) {
	declared, err := s.Context(r)
	if err != nil {
		return nil, err
	}
	interpreter := grammar.NewInterpreter(declared)
	interpreter.Root, interpreter.Data = s.config.Root, r.reader(declared)
	if s.config.RunGo {
		r.progress("building the Go package", 0, -1)
		err = s.runners.bind(ctx, interpreter)
	}
	return interpreter, err
}

func (r Request) reader(declared *grammar.Context) data.Reader {
	return data.Reader{Context: declared, Files: r.Files, Old: r.Old, Note: r.Note}
}

func (r Request) hasExamples() bool {
	return len(r.Examples)+len(r.Accept)+len(r.Reject)+len(r.Answers) > 0
}

// withExamples returns r with its context, its examples as values, and an interpreter for them.
// Its Examples become the texts that a model is shown.
func (s *Service) withExamples(ctx context.Context, r Request) (_ Request, err error) {
	if r.context, err = s.Context(r); err != nil || !r.hasExamples() && !r.Ask {
		return r, err
	}
	if r.interpreter, err = s.interpreter(ctx, r); err != nil {
		return r, err
	}
	size := len(r.Old)
	for _, text := range slices.Concat(r.Examples, r.Accept, r.Reject, r.Answers) {
		size += len(text)
	}
	for _, text := range r.Files {
		size += len(text)
	}
	if err := admission.Reserve(ctx, dataBytesPerByte*int64(size)); err != nil {
		return r, err
	}
	if r.examples, err = r.readExamples(ctx); Classify(err) == NoMatch {
		return r, err
	} else if err != nil {
		return r, notTheFunction(err)
	}
	answers, err := r.readAnswers(r.examples)
	if err != nil {
		return r, notTheFunction(err)
	}
	r.Examples, r.examples, r.answered = nil, append(r.examples, answers...), len(answers)
	for _, example := range r.examples {
		if example.Source == "" {
			example.Source = example.String()
		}
		r.Examples = append(r.Examples, example.Source)
	}
	return r, ctx.Err()
}

// maxExampleCalls bounds the calls that one candidate is tested on.
const maxExampleCalls = 100_000

func (r Request) readExamples(ctx context.Context) ([]grammar.Example, error) {
	if r.Old != "" && r.context.Constant(data.OldSelf) == nil {
		return nil, errors.New("--old gives oldSelf, and the context has no such variable")
	}
	function, _ := clean(r.source()) // a fault in it is reported when it is compiled
	reader, signature := r.reader(r.context), r.context.Signature(function, grammar.Hole(r.Hole))
	examples, err := reader.Examples(r.interpreter, r.Examples, function, grammar.Hole(r.Hole))
	if err != nil || len(r.Accept)+len(r.Reject) == 0 {
		return examples, err
	}
	if signature == nil || !types.Fits(signature.Result, types.Bool) {
		return nil, errors.New("--accept and --reject need a rule: a CEL expression, or a function with written parameters, that gives Bool")
	}
	calls := 0
	for i, source := range slices.Concat(r.Accept, r.Reject) {
		flag, accepts := "--reject", i < len(r.Accept)
		if accepts {
			flag = "--accept"
		}
		more, err := reader.Expect(signature.Params, source, types.Box(accepts))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		for _, example := range more {
			calls += 1 + len(example.Or)
		}
		if examples = append(examples, more...); calls > maxExampleCalls {
			return nil, OverLimit.Errorf("the data has more than %d places at which the rule applies", maxExampleCalls)
		} else if ctx.Err() != nil {
			break
		}
	}
	return examples, narrowRejections(examples)
}

// narrowRejections takes from the data to reject the places at which a rule must be true, since it cannot be false there.
func narrowRejections(examples []grammar.Example) error {
	accepted := map[string]bool{}
	for _, e := range examples {
		if e.Result == types.Box(true) {
			accepted[fmt.Sprint(e.Args)] = true
		}
	}
	for i, e := range examples {
		if e.Result != types.Box(false) {
			continue
		}
		calls := slices.DeleteFunc(append([][]grammar.Value{e.Args}, e.Or...), func(args []grammar.Value) bool { return accepted[fmt.Sprint(args)] })
		if len(calls) == 0 {
			return NoMatch.Errorf("no rule can pass: it must be both true and false for %s", wording.AbbreviateMiddle(strings.TrimSuffix(e.String(), " => false")))
		}
		examples[i].Args, examples[i].Or = calls[0], calls[1:]
	}
	return nil
}
