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
	interpreter := s.interpreter(declared)
	values := make([]grammar.Value, len(args))
	for i, arg := range args {
		if values[i], err = interpreter.ParseValue(arg); err != nil {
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

func (s *Service) interpreter(declared *grammar.Context) *grammar.Interpreter {
	interpreter := grammar.NewInterpreter(declared)
	interpreter.Root = s.config.Root
	return interpreter
}
