package library

import (
	"sync"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/stdlib"
)

// Collections are the builtins of std's syntax, which every context in it has. As in CEL, each is
// both a function and a method of its first argument. They take named types as they take their bases.
func Collections() *ast.Builtins { return collections() }

var collections = sync.OnceValue(func() *ast.Builtins {
	var functions []*ast.Function
	add := func(name, doc string, result *types.Type, run func(args []types.Value) types.Value, params ...types.Param) {
		f := ast.Function{Name: name, Doc: doc, Params: params, Result: result}
		f.Native = func(_ string, args []types.Value) types.Value { return run(args) }
		for t := params[0].Type; t != nil; t = t.Elem {
			if t.Key != nil {
				f.TypeParams = append(f.TypeParams, t.Key)
			} else if t.Kind == types.Variable {
				f.TypeParams = append(f.TypeParams, t)
			}
		}
		method := f
		method.Receiver, method.Params = params[0].Type, params[1:]
		functions = append(functions, &f, &method)
	}
	like := func(base *types.Type) *types.Type {
		return &types.Type{Name: base.Name, Kind: types.Variable, Base: base}
	}
	text := types.Param{Name: "s", Type: like(types.Str)}

	elements := func(args []types.Value) types.Value { return types.Box(int64(len(args[0].Elems()))) }
	add("size", "The number of elements.", types.Int, elements, types.Param{Name: "xs", Type: types.ListOf(types.E)})
	add("size", "The number of keys.", types.Int, elements, types.Param{Name: "m", Type: types.MapOf(types.E, types.V)})
	add("size", "The number of characters.", types.Int, func(args []types.Value) types.Value { return types.Box(stdlib.Len(args[0].Str())) }, text)
	for _, number := range []*types.Type{like(types.Int), like(types.Float)} {
		add("sum", "The elements added up, from the first.", number, sum, types.Param{Name: "xs", Type: types.ListOf(number)})
	}
	add("matches", "Whether a regular expression (RE2) matches a part of s.", types.Bool, func(args []types.Value) types.Value {
		return types.Box(stdlib.Matches(args[0].Str(), args[1].Str()))
	}, text, param[string]("pattern"))
	add("split", "The parts of s between separators.", types.ListOf(types.Str), split, text, param[string]("separator"))
	return ast.NewBuiltins(functions)
})

func sum(args []types.Value) types.Value {
	total := types.Convert(types.Value{}, args[0].Type().Underlying().Elem)
	for _, elem := range args[0].Elems() {
		_ = types.Add.Apply(&total, &elem) // adding numbers never fails
	}
	return total
}

func split(args []types.Value) types.Value {
	parts := stdlib.Split(args[0].Str(), args[1].Str())
	elems := make([]types.Value, len(parts))
	for i, part := range parts {
		elems[i] = types.Box(part)
	}
	return types.NewList(types.ListOf(types.Str), elems)
}
