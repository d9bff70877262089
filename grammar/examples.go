package grammar

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// The limits of [Interpreter.Test], unless [Limits] sets others. They are lower
// than a run's, because many candidates are tested and some never end.
const (
	exampleSteps = 1_000_000
	exampleDepth = 10_000
)

// Example is a call and the result that it must give.
type Example struct {
	Args   []Value // a variable of a rule that has no value is the zero Value
	Result Value
	// Literals are the number and string literals that it was written with.
	Literals []string
	// Or holds other arguments, and it is enough that one call gives the result.
	// So a rule rejects a resource if it is false at any place.
	Or [][]Value
	// Source is its text in the syntax of arguments, unless it was read from data.
	Source string
}

// String gives the example as [Interpreter.ParseExample] reads it, but for its Or.
func (e Example) String() string {
	var args []string
	for _, arg := range e.Args {
		if arg.Type() != nil {
			args = append(args, arg.String())
		}
	}
	return strings.TrimLeft(strings.Join(args, ", ")+" => "+e.Result.String(), " ")
}

// Types lists the types of the arguments, and then that of the result.
func (e Example) Types() (all []*Type) {
	for _, arg := range e.Args {
		all = append(all, arg.Type())
	}
	return append(all, e.Result.Type())
}

// CollectionTypes lists the lists and maps among the types of the examples, each once.
func CollectionTypes(examples []Example) (found []*Type) {
	for _, e := range examples {
		for _, t := range e.Types() {
			if t != nil && t.Elem != nil && !t.IsBottom() && !slices.Contains(found, t) {
				found = append(found, t)
			}
		}
	}
	return found
}

// Test runs f on an example's arguments, and compares what it got with the
// example's result as [Interpreter.Matches] does. An example of other types than
// f's is an error, and so is a run that fails.
func (in *Interpreter) Test(f *Function, e Example) (got Value, passed bool, err error) {
	if err := e.fit(f); err != nil {
		return Value{}, false, err
	}
	limited := *in
	if limited.Limits.Steps == 0 {
		limited.Limits.Steps = exampleSteps
	}
	if limited.Limits.Depth == 0 {
		limited.Limits.Depth = exampleDepth
	}
	wanted := e.Result
	if wanted.Type().IsBottom() {
		wanted = types.Convert(wanted, f.Result)
	}
	if got, err = limited.Run(f, e.Args...); err == nil && in.Matches(got, wanted) {
		return got, true, nil
	}
	for _, args := range e.Or {
		if other, err := limited.Run(f, args...); err == nil && in.Matches(other, wanted) {
			return other, true, nil
		}
	}
	return got, false, err
}

// Matches reports whether a value is the one that an example wants. It is ==,
// except that Floats may differ by one part in 10^12, and NaN matches NaN.
func (in *Interpreter) Matches(got, wanted Value) bool {
	return interpreter.Matches(got, wanted, in.Limits)
}

func (e Example) fit(f *Function) error {
	if err := checkArguments(f, e.Args); err != nil {
		return err
	}
	if !takes(f.Result, e.Result.Type()) {
		return fmt.Errorf("found %s, wanted %s as the result%s", e.Result.Type(), f.Result, argumentHint(e.Result, f.Result))
	}
	return nil
}

// CheckExamples refuses examples whose types differ from one another's, or from
// those that the template's signature writes. The template may be nil.
func (c *Context) CheckExamples(t *Template, examples []Example) error {
	if len(examples) == 0 {
		return nil
	}
	var written *Function
	if t != nil {
		written = checker.WrittenSignature(c.ast(), t)
	}
	first := &Function{Name: "f0", Result: examples[0].Result.Type()}
	for i, arg := range examples[0].Args {
		first.Params = append(first.Params, Param{Name: fmt.Sprint("p", i+1), Type: cmp.Or(arg.Type(), types.Unknown)})
	}
	for _, e := range examples {
		if written != nil {
			if err := e.fit(written); err != nil {
				return fmt.Errorf("the example %s does not fit the signature: %w", wording.Abbreviate(e.String()), err)
			}
		}
		if err := e.fit(first); err != nil {
			return fmt.Errorf("the example %s has other types than the first: %w", wording.Abbreviate(e.String()), err)
		}
	}
	return nil
}
