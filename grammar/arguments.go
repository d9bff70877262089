// Arguments and examples, from text to values.

package grammar

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/advice"
	"github.com/guided/guided/grammar/internal/checker"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

// A DataReader reads the arguments that are JSON or YAML. The type wanted may be Unknown.
type DataReader interface {
	// IsFile reports whether an argument is the name of a file.
	IsFile(source string, wanted *Type) bool
	// Read reads a document, or the file of one.
	Read(source string, wanted *Type) (Value, error)
}

// ParseValue is [Interpreter.ParseArgument] for a value of any type.
func (in *Interpreter) ParseValue(source string) (Value, error) {
	return in.ParseArgument(source, types.Unknown)
}

// ParseArgument evaluates a closed expression, which may hold records such as
// Order{total: Money(5), country: "DE"}. It has std's syntax in every context but CEL's.
// Another spelling is taken if it has one meaning for the wanted type, as 0xFF
// and 'a' have, or hello for a Str. The value may still be of another type.
// A fault in the text of an expression is an [*Error].
func (in *Interpreter) ParseArgument(source string, wanted *Type) (Value, error) {
	if v, isData, err := in.parseData(source, wanted); isData {
		return v, err
	}
	c := in.argumentContext()
	source, _ = advice.Argument(c, source, wanted)
	e, err := parser.Argument(c, source)
	if err != nil {
		return Value{}, advice.OnArgument(c, source, wanted, err)
	}
	v, err := in.argumentValue(e, wanted)
	return v, advice.OnArgument(c, source, wanted, err)
}

var (
	startsYAMLBlock = lazy.Regexp(`^\s*(-\s|---|#|[\w"'./-]+:(\s|$))`)
	startsFlow      = lazy.Regexp(`^\s*[\[{]`)
)

// parseData reads an argument that is meant as JSON or YAML. Where it is an expression
// too, as {country: upper("de")} is, the expression is meant.
func (in *Interpreter) parseData(source string, wanted *Type) (v Value, isData bool, err error) {
	if in.Data == nil {
		return v, false, nil
	}
	c, isJSON := in.argumentContext(), json.Valid([]byte(source))
	isExpression := func() bool { _, ok := advice.Argument(c, source, wanted); return ok }
	switch u := wanted.Underlying(); {
	case in.Data.IsFile(source, wanted):
		v, err = in.Data.Read(source, wanted)
		return v, true, err
	case u == types.Unknown, slices.Contains(types.Library, u):
		return v, false, nil
	case isJSON || startsYAMLBlock().MatchString(source):
		v, err = in.Data.Read(source, wanted)
		return v, err == nil || !isExpression(), err
	case advice.NamesDeclaration(c, source), !c.Syntax().IsCEL() && (!startsFlow().MatchString(source) || isExpression()):
		return v, false, nil
	}
	v, err = in.Data.Read(source, wanted)
	return v, err == nil || !isExpression(), err
}

// argumentContext has what an argument may use. Most values cannot be written with paper's functions alone.
func (in *Interpreter) argumentContext() *ast.Context {
	if in.context.IsLibrary {
		return library.Std()
	}
	return in.context.ast()
}

func (in *Interpreter) argumentValue(e *Expr, wanted *Type) (Value, error) {
	if err := checker.ArgumentFor(in.argumentContext(), e, cmp.Or(wanted, types.Unknown)); err != nil {
		return Value{}, err
	}
	v, _, err := interpreter.Run(e, nil, &in.bound, in.Root, in.Limits)
	return v, err
}

// Signature returns the signature that a function or a template starts with, even a faulty
// one, or nil if the number of its parameters is open. A type that is left open is Unknown.
func (c *Context) Signature(function string, hole Hole) *Function {
	if c.Syntax().Header == nil {
		return &Function{Params: slices.Clone(c.Params), Result: c.Result}
	}
	if t, err := c.Syntax().ParseTemplate(function, hole); err == nil {
		if f := checker.WrittenSignature(c.ast(), t); f != nil {
			return f
		}
	}
	return advice.Signature(c.ast(), function, hole)
}

// ParseExample reads `"ab", 2 => 4`. Each part is as in [Interpreter.ParseValue].
// It also takes what has the same one meaning, such as `3 -> 9` and `f(3) = 9`.
func (in *Interpreter) ParseExample(source string) (Example, error) {
	return in.parseExample(source, in.context.Signature("", ""))
}

// ParseExamples reads examples for the signature that a function or a template starts with.
// Where that leaves a type open, [] and {} take the one that another example has there.
func (in *Interpreter) ParseExamples(sources []string, function string, hole Hole) ([]Example, error) {
	signature := in.context.Signature(function, hole)
	examples, errs := make([]Example, len(sources)), make([]error, len(sources))
	for i, source := range sources {
		examples[i], errs[i] = in.parseExample(source, signature)
	}
	settled := settleTypes(signature, examples)
	for i, source := range sources {
		if errs[i] != nil || slices.ContainsFunc(examples[i].Types(), isUntold) {
			if again, err := in.parseExample(source, settled); err == nil {
				examples[i], errs[i] = again, nil
			}
		}
		if errs[i] == nil && slices.ContainsFunc(examples[i].Types(), isUntold) {
			errs[i] = errors.New("found an empty list or map, which does not tell its type: write the type in the signature, or add an example with elements there")
		}
		if errs[i] != nil {
			return nil, &ExampleError{i, errs[i].Error()}
		}
	}
	return examples, nil
}

// An ExampleError is a fault in one of several examples. It wraps no [*Error], which would be taken for the function's.
type ExampleError struct {
	Index int // from 0
	Cause string
}

func (e *ExampleError) Error() string { return fmt.Sprintf("example %d: %s", e.Index+1, e.Cause) }

func isUntold(t *Type) bool { return t != nil && t.IsBottom() }

// settleTypes gives each open type of a signature, which may be nil, the first collection or record that an example has there.
func settleTypes(signature *Function, examples []Example) *Function {
	var settled []*Type
	for _, e := range examples {
		found := e.Types()
		if e.Result.Type() == nil || settled != nil && len(settled) != len(found) {
			continue
		}
		for i, t := range found {
			if i == len(settled) {
				settled = append(settled, advice.PartType(signature, i, len(found)))
			}
			if settled[i] == types.Unknown && t != nil && !t.IsBottom() && (t.Elem != nil || len(t.Fields) > 0) {
				settled[i] = t
			}
		}
	}
	if settled == nil {
		return signature
	}
	f := &Function{Result: settled[len(settled)-1]}
	for _, t := range settled[:len(settled)-1] {
		f.Params = append(f.Params, Param{Type: t})
	}
	return f
}

func (in *Interpreter) parseExample(source string, signature *Function) (Example, error) {
	c := in.argumentContext()
	if in.Data != nil || c.Syntax().IsCEL() {
		if e, ok, err := in.parseByParts(source, signature); ok {
			return e, err
		}
	}
	source = advice.Example(c, source, signature)
	parts, err := parser.Example(c, source)
	if err != nil {
		return Example{}, advice.OnArgument(c, source, types.Unknown, err)
	}
	values := make([]Value, len(parts))
	var literals []string
	for i, part := range parts {
		if values[i], err = in.argumentValue(part, advice.PartType(signature, i, len(parts))); err != nil {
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
	return Example{Args: values[:last:last], Result: values[last], Literals: slices.Compact(literals), Source: source}, nil
}

// parseByParts reads an example that is not one text in std's syntax: a rule's, or one with data in it.
func (in *Interpreter) parseByParts(source string, signature *Function) (e Example, ok bool, err error) {
	c := in.argumentContext()
	parts := advice.ExampleParts(c, source, signature)
	// Commas and quotes mean nothing in a block of YAML, so that can only be the one argument.
	if arrow := strings.LastIndex(source, "=>"); arrow >= 0 && signature != nil && len(signature.Params) > 0 && startsYAMLBlock().MatchString(source) {
		if first := signature.Params[0]; parts == nil || len(signature.Params) == 1 && len(parts) > 2 && first.Type.Underlying() != Str {
			parts = []string{source[:arrow], strings.TrimSpace(source[arrow+len("=>"):])}
		}
	}
	values, isData := make([]Value, len(parts)), make([]bool, len(parts))
	for i, part := range parts {
		if values[i], isData[i], err = in.parseData(part, advice.PartType(signature, i, len(parts))); isData[i] && err != nil {
			return e, true, err
		}
	}
	if !slices.Contains(isData, true) && (parts == nil || !c.Syntax().IsCEL()) {
		return e, false, nil
	}
	for i, part := range parts {
		if !isData[i] {
			if values[i], err = in.ParseArgument(part, advice.PartType(signature, i, len(parts))); err != nil {
				return e, true, err
			}
		}
	}
	last := len(values) - 1
	return in.context.NewExample(values[:last:last], values[last]), true, nil
}

// NewExample makes an example of values, and finds its literals. A rule's last variables may be left out.
func (c *Context) NewExample(args []Value, result Value, or ...[]Value) Example {
	e := Example{Args: c.Arguments(args), Result: result, Or: or}
	var collect func(v Value)
	collect = func(v Value) {
		t := v.Type()
		if t == nil || len(e.Literals) >= maxDataLiterals {
			return
		}
		if u := t.Underlying(); u.IsPrimitive() || u == types.Uint {
			text := strings.TrimPrefix(types.Convert(v, u).String(), "-")
			if c.Syntax().LiteralType(text) != nil && !c.Syntax().IsBool(text) && !slices.Contains(e.Literals, text) {
				e.Literals = append(e.Literals, text)
			}
		}
		for _, part := range slices.Concat(v.Keys(), v.Elems()) {
			collect(part)
		}
		for _, field := range t.Fields {
			// A field that was left out is zero, and a zero record may hold another without end.
			if part, err := v.Field(field.Name); err == nil && part != types.Convert(Value{}, field.Type) {
				collect(part)
			}
		}
	}
	for _, v := range slices.Concat(args, slices.Concat(or...), []Value{result}) {
		collect(v)
	}
	slices.Sort(e.Literals)
	return e
}

// maxDataLiterals bounds the literals that are taken from one example's data.
const maxDataLiterals = 64

// Arguments adds to the values of a rule's first variables those of the rest, which have none.
func (c *Context) Arguments(first []Value) []Value {
	return append(slices.Clip(first), make([]Value, max(len(c.Params)-len(first), 0))...)
}

// RespellExamples writes examples as [Interpreter.ParseExample] reads them, by
// the signature that a function or a template starts with: for a Str and a Float,
// `hello -> 5` becomes `"hello" => 5.0`. An example that is right, or that has
// no one meaning, stays as it is.
func (in *Interpreter) RespellExamples(examples []string, function string, hole Hole) []string {
	if len(examples) == 0 {
		return examples
	}
	signature := in.context.Signature(function, hole)
	respelled := make([]string, len(examples))
	for i, example := range examples {
		respelled[i] = advice.Example(in.argumentContext(), example, signature)
	}
	return respelled
}
