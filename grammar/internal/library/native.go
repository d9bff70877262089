// Adapters from the Go functions of internal/stdlib to functions of a context.
// A signature is read off the Go one, so the two cannot drift apart.

package library

import (
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

func nativeTypeOf[T types.Native]() *types.Type {
	var zero T
	return types.Box(zero).Type()
}

func param[T types.Native](name string) types.Param {
	return types.Param{Name: name, Type: nativeTypeOf[T]()}
}

func native1[A, R types.Native](name, a string, run func(A) R, doc string) *ast.Function {
	return &ast.Function{
		Name:   name,
		Params: []types.Param{param[A](a)},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		Native: func(_ string, args []types.Value) types.Value {
			return types.Box(run(types.Unbox[A](&args[0])))
		},
	}
}

func native2[A, B, R types.Native](name, a, b string, run func(A, B) R, doc string) *ast.Function {
	return &ast.Function{
		Name:   name,
		Params: []types.Param{param[A](a), param[B](b)},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		Native: func(_ string, args []types.Value) types.Value {
			return types.Box(run(types.Unbox[A](&args[0]), types.Unbox[B](&args[1])))
		},
	}
}

func native3[A, B, C, R types.Native](name, a, b, c string, run func(A, B, C) R, doc string) *ast.Function {
	return &ast.Function{
		Name:   name,
		Params: []types.Param{param[A](a), param[B](b), param[C](c)},
		Result: nativeTypeOf[R](),
		Doc:    doc,
		Native: func(_ string, args []types.Value) types.Value {
			return types.Box(run(types.Unbox[A](&args[0]), types.Unbox[B](&args[1]), types.Unbox[C](&args[2])))
		},
	}
}
