package plugin

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/data"
)

// Run checks r.Function and calls it. Each argument is a closed expression, a record, JSON or YAML,
// or the name of one of r.Files. A CEL rule takes its variables in their order, and may have any
// type unless r.Result names one. To bind functions to Go code of your own, use a [grammar.Interpreter].
func (s *Service) Run(r Request, args []string) (grammar.Value, error) {
	return s.RunContext(context.Background(), r, args)
}

// RunContext is [Service.Run], but stops building Go code when ctx ends.
func (s *Service) RunContext(ctx context.Context, r Request, args []string) (grammar.Value, error) {
	if len(r.Input) > 0 {
		return grammar.Value{}, errors.New("give the data as arguments or with --input, not both")
	}
	function, interpreter, err := s.runnable(ctx, r)
	if err != nil {
		return grammar.Value{}, err
	}
	declared := interpreter.Context()
	if values := declared.Arguments(make([]grammar.Value, len(args))); len(values) != len(function.Params) {
		_, err := interpreter.Run(function, values...)
		return grammar.Value{}, err
	}
	values := make([]grammar.Value, len(args))
	for i, arg := range args {
		if values[i], err = interpreter.ParseArgument(arg, function.Params[i].Type); err != nil {
			return grammar.Value{}, notTheFunction(fmt.Errorf("argument %d: %w", i+1, err))
		}
	}
	argumentsFit := slices.EqualFunc(values, function.Params[:len(values)], func(v grammar.Value, p grammar.Param) bool { return v.Type() == p.Type })
	values = declared.Arguments(values)
	if name := missingVariable(function, values); name != "" {
		return grammar.Value{}, noValue(name)
	}
	value, err := interpreter.Run(function, values...)
	if err != nil && argumentsFit {
		return value, RunFailed.Errorf("%w", err)
	}
	return value, err
}

// An Outcome is a function's value at one place of the data.
type Outcome struct {
	Resource string // the file, and the document if it has several; empty for data that was given as text
	Path     string // as in spec.rules[0].matches[1].path; empty if the data is the value itself
	Value    grammar.Value
}

// Place names where the outcome is from, or is empty.
func (o Outcome) Place() string {
	if o.Resource != "" && o.Path != "" {
		return o.Resource + ": " + o.Path
	}
	return o.Resource + o.Path
}

// RunInputs checks r.Function and calls it at each place of r.Input. A call that fails yields
// an error of class [RunFailed], and the others go on. Any other error ends the sequence.
func (s *Service) RunInputs(ctx context.Context, r Request) iter.Seq2[Outcome, error] {
	return func(yield func(Outcome, error) bool) {
		if err := s.runInputs(ctx, r, yield); err != nil {
			yield(Outcome{}, err)
		}
	}
}

func (s *Service) runInputs(ctx context.Context, r Request, yield func(Outcome, error) bool) error {
	function, interpreter, err := s.runnable(ctx, r)
	if err != nil {
		return err
	}
	reader := r.reader(interpreter.Context())
	var resources []data.Resource
	for _, source := range r.Input {
		more, err := reader.Resources(function.Params, source)
		if err != nil {
			return notTheFunction(fmt.Errorf("--input: %w", err))
		}
		resources = append(resources, more...)
	}
	for _, resource := range resources {
		if len(resource.Inputs) == 0 {
			r.note(reader.NoPlace(resource) + ", so the rule does not apply")
		}
		for _, input := range resource.Inputs {
			outcome := Outcome{Resource: resource.Name, Path: input.Path}
			if name := missingVariable(function, input.Args); name == data.OldSelf && r.Old != "" {
				r.note(outcome.Place() + " is new, and Kubernetes runs a rule that reads oldSelf only where there is an old value")
				continue
			} else if name != "" {
				return noValue(name)
			}
			if outcome.Value, err = interpreter.Run(function, input.Args...); err != nil {
				err = RunFailed.Errorf("%w", data.InFile(outcome.Place(), err))
			}
			if ctx.Err() != nil {
				return ctx.Err()
			} else if !yield(outcome, err) {
				return nil
			}
		}
	}
	return nil
}

func (s *Service) runnable(ctx context.Context, r Request) (*grammar.Function, *grammar.Interpreter, error) {
	declared, text, err := s.readFunction(r, "run")
	if err != nil {
		return nil, nil, err
	}
	checking := declared
	if declared.Syntax().IsCEL() && r.Result == "" {
		checking = declared.WithResult(types.Unknown)
	}
	function, err := checking.Check(text)
	if err != nil {
		return nil, nil, err
	}
	r.noteFloorDivision(declared, text, 0)
	r.context = declared
	interpreter, err := s.interpreter(ctx, r)
	return function, interpreter, err
}

// variablesOf lists the uses of a function's parameters.
func variablesOf(f *grammar.Function) (uses []*grammar.Expr) {
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		if e.Kind == grammar.ParamExpr {
			uses = append(uses, e)
		}
	})
	return uses
}

// missingVariable names one that f reads and that has no value, or is empty.
func missingVariable(f *grammar.Function, args []grammar.Value) string {
	for _, use := range variablesOf(f) {
		if args[use.Param].Type() == nil {
			return f.Params[use.Param].Name
		}
	}
	return ""
}

func noValue(name string) error {
	if name == data.OldSelf {
		return fmt.Errorf("the rule reads %s, which has no value: give the data before the update with --old", name)
	}
	return fmt.Errorf("%s has no value: give it with --input, as in --input '{%[1]q: ...}'", name)
}
