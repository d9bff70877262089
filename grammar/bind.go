// Binding a caller's Go functions and constants to a context's declarations.

package grammar

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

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
		in.bound.Constants[constant] = v
		return nil
	}
	f := c.Function(name)
	if typeName, method, ok := strings.Cut(name, "."); ok && c.Type(typeName) != nil {
		f = c.Method(c.Type(typeName), method)
	}
	if f == nil {
		return fmt.Errorf("binding %s: the context declares no such function or constant%s", name, wording.DidYouMean(name, c.ast().Members(nil)))
	}
	goFunc := reflect.ValueOf(implementation)
	if !fitsFunction(f, goFunc) {
		return fmt.Errorf("binding %s: found %T, wanted a Go function that fits %s", name, implementation, f)
	}
	in.bound.Functions[f] = func(args []Value) (Value, error) {
		v, err := types.CallGo(goFunc, args, f.Result)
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
		params = append([]Param{{Name: ast.ReceiverName, Type: f.Receiver}}, params...)
	}
	signature := goFunc.Type()
	returnsError := signature.NumOut() == 2 && signature.Out(1) == reflect.TypeFor[error]()
	if signature.NumIn() != len(params) || signature.IsVariadic() || (signature.NumOut() != 1 && !returnsError) {
		return false
	}
	for i, param := range params {
		if !types.FitsGo(param.Type, signature.In(i)) {
			return false
		}
	}
	return types.FitsGo(f.Result, signature.Out(0))
}
