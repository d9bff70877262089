// Binding a caller's Go functions and constants to a context's declarations.

package grammar

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// Bind gives a declaration its implementation, in place of any body.
//
// For a function or a method ("Order.isGift"), implementation is a Go function
// with the receiver first, such as shop.Order.IsGift, which may also return an
// error. For a constant it is the value. Arguments convert as in [Value.Decode]
// and results as in [ValueOf]. A panic in the function becomes the run's error.
//
// Of a name's overloads, the one that the Go function fits is bound. If it fits
// several, give the types too, as in "area(Circle)" or "Order.tax(Int, Bool)".
func (in *Interpreter) Bind(name string, implementation any) error {
	c := in.context
	if constant := c.Constant(name); constant != nil {
		v, err := ValueOf(constant.Type, implementation)
		if err != nil {
			return fmt.Errorf("binding %s: %w", name, err)
		}
		in.ImplementConstant(constant, func() (Value, error) { return v, nil })
		return nil
	}
	goFunc := reflect.ValueOf(implementation)
	var named, fitting []string
	var f *Function
	for _, candidate := range c.Functions {
		if candidate.FullName() != name && overloadName(candidate) != name {
			continue
		}
		if named = append(named, candidate.String()); fitsFunction(candidate, goFunc) {
			f, fitting = candidate, append(fitting, overloadName(candidate))
		}
	}
	switch {
	case named == nil:
		return fmt.Errorf("binding %s: the context declares no such function or constant%s", name, wording.DidYouMean(name, c.ast().Members(nil)))
	case f == nil:
		return fmt.Errorf("binding %s: found %T, wanted a Go function that fits %s", name, implementation, wording.Or(named))
	case len(fitting) > 1:
		return fmt.Errorf("binding %s: %T fits several overloads; name one: %s", name, implementation, wording.Or(fitting))
	}
	in.Implement(f, 0, func(args []Value) (Value, error) { return types.CallGo(goFunc, args, f.Result) })
	return nil
}

// overloadName is a function's name with the types of its parameters.
func overloadName(f *Function) string {
	name := f.FullName() + "("
	for i, param := range f.Params {
		if i > 0 {
			name += ", "
		}
		name += param.Type.Name
	}
	return name + ")"
}

// Implement is [Interpreter.Bind] for a function of the context and code that takes values, the receiver
// first. A call counts as so many more steps. Numbers are rounded or refused as f's annotation says.
func (in *Interpreter) Implement(f *Function, steps int, run func(args []Value) (Value, error)) {
	in.bound.Steps[f] = steps
	in.bound.Functions[f] = func(args []Value) (Value, error) { return callFitted(f.FullName(), f.Go, args, run) }
}

// ImplementConstant is [Interpreter.Implement] for a constant, which is asked for each time that it is read.
func (in *Interpreter) ImplementConstant(c *Constant, read func() (Value, error)) {
	in.bound.Constants[c] = func([]Value) (Value, error) {
		return callFitted(c.Name, c.Go, nil, func([]Value) (Value, error) { return read() })
	}
}

// ImplementReader is [Interpreter.Implement] for the Go code that reads a record of type t from the JSON that it was given as.
func (in *Interpreter) ImplementReader(t *Type, read func(args []Value) (Value, error)) {
	in.bound.Readers[t] = func(args []Value) (Value, error) { return callFitted(t.Name, nil, args, read) }
}

func callFitted(name string, annotation *GoBinding, args []Value, run func([]Value) (Value, error)) (v Value, err error) {
	b := annotation.Member()
	args = slices.Clone(args)
	for i := 0; i < len(args) && err == nil; i++ {
		args[i], err = types.FitGo(args[i], b.Param(i))
	}
	if err == nil {
		v, err = run(args)
	}
	if err == nil {
		v, err = types.FitGo(v, b.Result)
	}
	if err != nil {
		return Value{}, fmt.Errorf("%s: %w", name, err)
	}
	return v, nil
}

func fitsFunction(f *Function, goFunc reflect.Value) bool {
	if goFunc.Kind() != reflect.Func || goFunc.IsNil() {
		return false
	}
	operands, signature := f.Operands(), goFunc.Type()
	returnsError := signature.NumOut() == 2 && signature.Out(1) == reflect.TypeFor[error]()
	if signature.NumIn() != len(operands) || (signature.NumOut() != 1 && !returnsError) {
		return false
	}
	for i, operand := range operands {
		if !types.FitsGo(operand, signature.In(i)) {
			return false
		}
	}
	return types.FitsGo(f.Result, signature.Out(0))
}
