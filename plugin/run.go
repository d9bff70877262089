package plugin

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar"
)

// Run checks r.Function and calls it. Each argument is a closed expression or a
// record. To bind functions to Go code, use a [grammar.Interpreter] directly.
func (s *Service) Run(r Request, args []string) (grammar.Value, error) {
	declared, text, err := s.readFunction(r, "run")
	if err != nil {
		return grammar.Value{}, err
	}
	function, err := declared.Check(text)
	if err != nil {
		return grammar.Value{}, err
	}
	r.noteFloorDivision(declared, text, 0)
	interpreter := s.interpreter(declared)
	if len(args) != len(function.Params) {
		_, err := interpreter.Run(function, make([]grammar.Value, len(args))...)
		return grammar.Value{}, err
	}
	values := make([]grammar.Value, len(args))
	for i, arg := range args {
		if values[i], err = interpreter.ParseArgument(arg, function.Params[i].Type); err != nil {
			return grammar.Value{}, notTheFunction(fmt.Errorf("argument %d: %w", i+1, err))
		}
	}

	value, err := interpreter.Run(function, values...)
	argumentsFit := slices.EqualFunc(values, function.Params, func(v grammar.Value, p grammar.Param) bool { return v.Type() == p.Type })
	if err != nil && argumentsFit {
		return value, RunFailed.Errorf("%w", err)
	}
	return value, err
}

// respellExamples gives r with each example as the decoder reads it. A fault is left for the decoder to report.
func (s *Service) respellExamples(r Request) Request {
	if len(r.Examples) == 0 {
		return r
	}
	if declared, err := s.Context(r); err == nil {
		text, _ := clean(r.source())
		r.Examples = s.interpreter(declared).RespellExamples(r.Examples, text, grammar.Hole(r.Hole))
	}
	return r
}

func (s *Service) interpreter(declared *grammar.Context) *grammar.Interpreter {
	interpreter := grammar.NewInterpreter(declared)
	interpreter.Root = s.config.Root
	return interpreter
}
