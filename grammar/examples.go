package grammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/internal/advice"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/internal/parser"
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
	Args   []Value
	Result Value
	// Literals are the number and string literals that it was written with.
	Literals []string
}

// String gives the example as [Interpreter.ParseExample] reads it.
func (e Example) String() string {
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		args[i] = arg.String()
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

// ParseExample reads `"ab", 2 => 4`. Each part is as in [Interpreter.ParseValue].
// It also takes what has the same one meaning, such as `3 -> 9` and `f(3) = 9`.
func (in *Interpreter) ParseExample(source string) (Example, error) {
	c := in.argumentContext()
	source = advice.Example(c, source, nil)
	parts, err := parser.Example(c, source)
	if err != nil {
		return Example{}, advice.OnArgument(c, source, types.Unknown, err)
	}
	values := make([]Value, len(parts))
	var literals []string
	for i, part := range parts {
		if values[i], err = in.argumentValue(part, types.Unknown); err != nil {
			return Example{}, advice.OnArgument(c, source, types.Unknown, err)
		}
		Walk(part, func(e *Expr) {
			if e.Kind == LiteralExpr && e.Syntax.LiteralType(e.Text) != nil {
				literals = append(literals, e.Text)
			}
		})
	}
	slices.Sort(literals)
	last := len(values) - 1
	return Example{Args: values[:last:last], Result: values[last], Literals: slices.Compact(literals)}, nil
}

// RespellExamples writes examples as [Interpreter.ParseExample] reads them, by
// the signature that a function or a template starts with: for a Str and a Float,
// `hello -> 5` becomes `"hello" => 5.0`. An example that is right, or that has
// no one meaning, stays as it is.
func (in *Interpreter) RespellExamples(examples []string, function string, hole Hole) []string {
	if len(examples) == 0 {
		return examples
	}
	signature := advice.Signature(in.context.ast(), function, hole)
	respelled := make([]string, len(examples))
	for i, example := range examples {
		respelled[i] = advice.Example(in.argumentContext(), example, signature)
	}
	return respelled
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
	got, err = limited.Run(f, e.Args...)
	return got, err == nil && in.Matches(got, e.Result), err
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
	if !types.Fits(e.Result.Type(), f.Result) {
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
		first.Params = append(first.Params, Param{Name: fmt.Sprint("p", i+1), Type: arg.Type()})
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
