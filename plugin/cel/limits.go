// The limits of a run. cel-go counts cost, but only after each call, so the calls that can take
// far more than their operands' size are weighed before they start.

package cel

import (
	"math/bits"
	"strings"

	"cel.dev/cel-go/cel"
	celast "cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/functions"
	"cel.dev/cel-go/common/operators"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
	"cel.dev/cel-go/interpreter"
)

const (
	// stepsPerCost makes the default limit of a run 10,000,000, which is Kubernetes' for one resource.
	stepsPerCost = 5
	// bytesPerCost is cel-go's price for going through a text.
	bytesPerCost = 10
	// bytesPerElement is what an element adds to the size of a value, as in package types.
	bytesPerElement = 16
)

// limits are fixed when a program is planned.
type limits struct {
	cost  float64
	bytes int
}

// newLimits rounds up to a power of two, so that runs with a shrinking budget share a program.
func newLimits(steps, valueBytes int) limits {
	return limits{float64(uint64(1) << bits.Len(uint(steps/stepsPerCost))), valueBytes}
}

// demand is the cost of a call, and the size of its result. It is zero where cel-go's own count will do.
func (l limits) demand(function string, args []ref.Val) (cost, bytes float64) {
	if len(args) == 0 {
		return 0, 0
	}
	first, last := args[0], args[len(args)-1]
	_, isList := first.(traits.Lister)
	switch function {
	case operators.Add:
		if bytes = size(first) + size(last); isList {
			bytes *= bytesPerElement
		}
		if _, isSet := first.(unorderedList); isSet {
			cost = bytes * size(last) / bytesPerElement
		}
		return cost, bytes
	case operators.Equals, operators.NotEquals:
		if size(first) != size(last) {
			return 1, 0
		}
		return l.weight(first), 0
	case operators.In:
		if _, isList := last.(traits.Lister); isList {
			return l.weight(last), 0
		}
	case "indexOf", "lastIndexOf":
		if !isList {
			return size(first) * max(size(args[1]), bytesPerCost) / bytesPerCost / bytesPerCost, 0
		}
		return l.weight(first), 0
	case "isSorted", "sum", "min", "max", "unique", "flatten", "unwrapOpt", "optional.unwrap", "format":
		return l.weight(last), 0
	case "distinct":
		return size(first) * l.weight(first), 0
	case "sets.contains", "sets.equivalent", "sets.intersects":
		return size(first) * l.weight(last), 0
	case "matches", "find", "findAll":
		return (size(first) + 1) * size(args[1]) / bytesPerCost / 4, 0
	case "join":
		if bytes = l.weight(first) * bytesPerCost; len(args) > 1 {
			bytes += size(first) * size(last)
		}
		return bytes / bytesPerCost, bytes
	case "replace":
		text, _ := first.(celtypes.String)
		old, _ := args[1].(celtypes.String)
		bytes = size(first) + float64(strings.Count(string(text), string(old)))*size(args[2])
		return bytes / bytesPerCost, bytes
	}
	return 0, 0
}

var weighed = strings.Fields(`_+_ @in indexOf lastIndexOf isSorted sum min max unique flatten unwrapOpt optional.unwrap format
	distinct sets.contains sets.equivalent sets.intersects matches find findAll join replace`)

func size(v ref.Val) float64 {
	switch v := v.(type) {
	case celtypes.String:
		return float64(len(v))
	case traits.Sizer:
		n, _ := v.Size().(celtypes.Int)
		return float64(n)
	}
	return 0
}

// weight is the cost of going through a value. A list may hold another many times over, so it stops at the limit.
func (l limits) weight(v ref.Val) float64 {
	total := 1.0
	switch v := v.(type) {
	case celtypes.String, celtypes.Bytes:
		total += size(v) / bytesPerCost
	case *celtypes.Optional:
		if v.HasValue() {
			total += l.weight(v.GetValue())
		}
	case traits.Iterable:
		mapper, isMap := v.(traits.Mapper)
		for it := v.Iterator(); total <= l.cost && it.HasNext() == celtypes.True; {
			part := it.Next()
			if isMap {
				part = mapper.Get(part)
			}
			total += limits{cost: l.cost - total}.weight(part)
		}
	}
	return total
}

// CallCost makes limits an estimator of actual cost.
func (l limits) CallCost(function, _ string, args []ref.Val, _ ref.Val) *uint64 {
	if cost, _ := l.demand(function, args); cost >= 1 {
		return new(uint64(cost))
	}
	return nil
}

// admit ends the run, in the way that cel-go does, if a call would pass a limit.
func (l limits) admit(function string, args ...ref.Val) {
	switch cost, bytes := l.demand(function, args); {
	case bytes > float64(l.bytes):
		panic(interpreter.EvalCancelledError{Cause: interpreter.MemoryLimitExceeded})
	case cost > l.cost:
		panic(interpreter.EvalCancelledError{Cause: interpreter.CostLimitExceeded})
	}
}

// options hold a program to the limits.
func (l limits) options(env *cel.Env, tree *cel.Ast) []cel.ProgramOption {
	var guarded []*functions.Overload
	for _, name := range weighed {
		isCalled := func(e celast.NavigableExpr) bool {
			return e.Kind() == celast.CallKind && strings.HasSuffix("."+name, "."+e.AsCall().FunctionName()) // unchecked, sets.contains is a method
		}
		if !env.HasFunction(name) || len(celast.MatchDescendants(celast.NavigateAST(tree.NativeRep()), isCalled)) == 0 {
			continue
		}
		bindings, _ := env.Functions()[name].Bindings() // the planner reports a fault
		for _, binding := range bindings {
			guarded = append(guarded, l.guard(name, *binding))
		}
	}
	return []cel.ProgramOption{cel.CostTracking(l), cel.CostLimit(uint64(l.cost)), withBindings(guarded), cel.CustomDecoratorV2(l.guardEquality)}
}

// withBindings puts code in place of the environment's.
func withBindings(bindings []*functions.Overload) cel.ProgramOption {
	return cel.Functions(bindings...) //nolint:staticcheck // its successor declares functions, and cannot replace a library's
}

func (l limits) guard(name string, own functions.Overload) *functions.Overload {
	guarded := own
	if own.Unary != nil {
		guarded.Unary = func(a ref.Val) ref.Val { l.admit(name, a); return own.Unary(a) }
	}
	if own.Binary != nil {
		guarded.Binary = func(a, b ref.Val) ref.Val { l.admit(name, a, b); return own.Binary(a, b) }
	}
	if own.Function != nil {
		guarded.Function = func(args ...ref.Val) ref.Val { l.admit(name, args...); return own.Function(args...) }
	}
	return &guarded
}

// guardEquality is guard for == and !=, which have no binding.
func (l limits) guardEquality(step interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	call, ok := step.(interpreter.InterpretableCall)
	if !ok || call.Function() != operators.Equals && call.Function() != operators.NotEquals {
		return step, nil
	}
	return interpreter.NewCall(call.ID(), call.Function(), call.OverloadID(), call.Args(), func(args ...ref.Val) ref.Val {
		l.admit(call.Function(), args...)
		return celtypes.Bool((celtypes.Equal(args[0], args[1]) == celtypes.True) == (call.Function() == operators.Equals))
	}), nil
}
