// Binding a caller's Go functions and constants to a context's declarations.

package grammar

import (
	"fmt"
	"reflect"
	"strings"
)

// boundFunc runs a caller's function. A method's receiver is the first argument.
type boundFunc func(args []Value) (Value, error)

// Bind gives a declaration its implementation, in place of any body.
//
// For a function or a method ("Order.isGift"), implementation is a Go function
// with the receiver first, such as shop.Order.IsGift, which may also return an
// error. For a constant it is the value. Arguments convert as in [Value.Decode]
// and results as in [ValueOf]. A panic in the function becomes the run's error.
func (in *Interpreter) Bind(name string, implementation any) error {
	c := in.context
	if constant := c.Constant(name); constant != nil {
		v, err := ValueOf(constant.Type, implementation)
		if err != nil {
			return fmt.Errorf("binding %s: %w", name, err)
		}
		in.constants[constant] = v
		return nil
	}
	f := c.Function(name)
	if typeName, method, ok := strings.Cut(name, "."); ok && c.Type(typeName) != nil {
		f = c.Method(c.Type(typeName), method)
	}
	if f == nil {
		return fmt.Errorf("binding %s: the context declares no such function or constant%s", name, didYouMean(name, c.memberNames(nil)))
	}
	goFunc := reflect.ValueOf(implementation)
	if !fitsFunction(f, goFunc) {
		return fmt.Errorf("binding %s: found %T, wanted a Go function that fits %s", name, implementation, f)
	}
	in.functions[f] = func(args []Value) (Value, error) {
		v, err := callReflected(goFunc, args, f.Result)
		if err != nil {
			return Value{}, fmt.Errorf("%s: %w", name, err)
		}
		return v, nil
	}
	return nil
}

func fitsFunction(f *Function, goFunc reflect.Value) bool {
	if goFunc.Kind() != reflect.Func || goFunc.IsNil() {
		return false
	}
	params := f.Params
	if f.Receiver != nil {
		params = append([]Param{{receiverName, f.Receiver}}, params...)
	}
	signature := goFunc.Type()
	returnsError := signature.NumOut() == 2 && signature.Out(1) == reflect.TypeFor[error]()
	if signature.NumIn() != len(params) || signature.IsVariadic() || (signature.NumOut() != 1 && !returnsError) {
		return false
	}
	for i, param := range params {
		if !fitsGoType(param.Type, signature.In(i)) {
			return false
		}
	}
	return fitsGoType(f.Result, signature.Out(0))
}

func callReflected(goFunc reflect.Value, args []Value, result *Type) (v Value, err error) {
	defer func() {
		if r := recover(); r != nil {
			v, err = Value{}, fmt.Errorf("panic: %v", r)
		}
	}()
	goArgs := make([]reflect.Value, len(args))
	for i, arg := range args {
		goArgs[i] = reflect.New(goFunc.Type().In(i)).Elem()
		if err := arg.decode(goArgs[i]); err != nil {
			return Value{}, err
		}
	}
	results := goFunc.Call(goArgs)
	if len(results) == 2 && !results[1].IsNil() {
		return Value{}, results[1].Interface().(error)
	}
	return valueOf(result, results[0])
}
