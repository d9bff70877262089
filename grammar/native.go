// Adapters from the Go functions of internal/stdlib to functions of a context.
// A signature is read off the Go one, so the two cannot drift apart.

package grammar

import "github.com/guided/guided/internal/stdlib"

// nativeFunc runs a library function. It may panic with a stdlib.Failure.
type nativeFunc func(root string, args []Value) Value

// nativeType lists the Go types that library functions take and return.
type nativeType interface {
	int64 | float64 | bool | string | stdlib.Pair | stdlib.Path | stdlib.Date
}

func box[T nativeType](x T) Value {
	switch x := any(x).(type) {
	case int64:
		return Value{typ: Int, number: x}
	case float64:
		return floatValue(Float, x)
	case bool:
		return boolValue(Bool, x)
	case string:
		return Value{typ: Str, text: x}
	case stdlib.Path:
		return Value{typ: pathType, text: string(x)}
	case stdlib.Date:
		return Value{typ: dateType, number: int64(x)}
	case stdlib.Pair:
		return Value{typ: pairType, held: x}
	}
	panic("unreachable")
}

func unbox[T nativeType](v *Value) (x T) {
	switch target := any(&x).(type) {
	case *int64:
		*target = v.number
	case *float64:
		*target = v.Float()
	case *bool:
		*target = v.Bool()
	case *string:
		*target = v.text
	case *stdlib.Path:
		*target = stdlib.Path(v.text)
	case *stdlib.Date:
		*target = stdlib.Date(v.number)
	case *stdlib.Pair:
		*target = v.pair()
	}
	return x
}

func nativeTypeOf[T nativeType]() *Type {
	var zero T
	return box(zero).typ
}

func native1[A, R nativeType](name, a string, run func(A) R, doc string) *Function {
	return &Function{
		Name:   name,
		Params: []Param{{a, nativeTypeOf[A]()}},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		native: func(_ string, args []Value) Value {
			return box(run(unbox[A](&args[0])))
		},
	}
}

func native2[A, B, R nativeType](name, a, b string, run func(A, B) R, doc string) *Function {
	return &Function{
		Name:   name,
		Params: []Param{{a, nativeTypeOf[A]()}, {b, nativeTypeOf[B]()}},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		native: func(_ string, args []Value) Value {
			return box(run(unbox[A](&args[0]), unbox[B](&args[1])))
		},
	}
}

func native3[A, B, C, R nativeType](name, a, b, c string, run func(A, B, C) R, doc string) *Function {
	return &Function{
		Name:   name,
		Params: []Param{{a, nativeTypeOf[A]()}, {b, nativeTypeOf[B]()}, {c, nativeTypeOf[C]()}},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		native: func(_ string, args []Value) Value {
			return box(run(unbox[A](&args[0]), unbox[B](&args[1]), unbox[C](&args[2])))
		},
	}
}
