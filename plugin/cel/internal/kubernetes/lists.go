package kubernetes

import (
	"iter"
	"slices"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
)

func listFunctions() []cel.EnvOption {
	e := cel.TypeParamType("E")
	options := []cel.EnvOption{
		method("indexOf", cel.IntType, search(slices.All), cel.ListType(e), e),
		method("lastIndexOf", cel.IntType, search(slices.Backward), cel.ListType(e), e),
	}
	for _, zero := range []ref.Val{types.IntZero, types.Uint(0), types.Double(0), types.Duration{}} {
		t := zero.Type().(*cel.Type)
		options = append(options, method("sum", t, sum(zero), cel.ListType(t)))
	}
	for _, t := range []*cel.Type{cel.IntType, cel.UintType, cel.DoubleType, cel.BoolType, cel.StringType, cel.BytesType, cel.DurationType, cel.TimestampType} {
		options = append(options,
			method("isSorted", cel.BoolType, isSorted, cel.ListType(t)),
			method("min", t, extreme("min", types.IntOne), cel.ListType(t)),
			method("max", t, extreme("max", types.IntNegOne), cel.ListType(t)))
	}
	return options
}

func elements(list ref.Val) (all []ref.Val) {
	for it := list.(traits.Lister).Iterator(); it.HasNext() == types.True; {
		all = append(all, it.Next())
	}
	return all
}

func search(inOrder func([]ref.Val) iter.Seq2[int, ref.Val]) func(args ...ref.Val) ref.Val {
	return func(args ...ref.Val) ref.Val {
		for i, element := range inOrder(elements(args[0])) {
			if element.Equal(args[1]) == types.True {
				return types.Int(i)
			}
		}
		return types.IntNegOne
	}
}

func sum(zero ref.Val) func(args ...ref.Val) ref.Val {
	return func(args ...ref.Val) ref.Val {
		total := zero
		for _, element := range elements(args[0]) {
			if total = total.(traits.Adder).Add(element); types.IsError(total) {
				break
			}
		}
		return total
	}
}

func isSorted(args ...ref.Val) ref.Val {
	all := elements(args[0])
	for i := 1; i < len(all); i++ {
		if all[i-1].(traits.Comparer).Compare(all[i]) == types.IntOne {
			return types.False
		}
	}
	return types.True
}

// extreme keeps an element until its comparison with a later one gives yields.
func extreme(name string, yields types.Int) func(args ...ref.Val) ref.Val {
	return func(args ...ref.Val) ref.Val {
		var best ref.Val
		for _, element := range elements(args[0]) {
			if best == nil || best.(traits.Comparer).Compare(element) == yields {
				best = element
			}
		}
		if best == nil {
			return types.NewErr("an empty list has no %s", name)
		}
		return best
	}
}
