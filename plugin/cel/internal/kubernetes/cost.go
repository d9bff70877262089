// What Kubernetes takes the calls of its own functions, and those on strings, to cost at worst.

package kubernetes

import (
	"math"
	"slices"

	"cel.dev/cel-go/common/cost"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
)

// Estimator is a [cost.Estimator], given the bound on the size of the value at a path, or nil.
type Estimator func(path []string) *cost.SizeEstimate

const (
	perByte        = 0.1  // of going through a text
	perPatternByte = 0.25 // of a regular expression, for each of those
	formatPattern  = 128  // the length of the pattern that a named format is taken to have
	formatBytes    = 64
)

// EstimateSize bounds the size of a variable or of one of its parts.
func (e Estimator) EstimateSize(node cost.AstNode) *cost.SizeEstimate { return e(node.Path()) }

func orUnknown(sizes ...*cost.SizeEstimate) cost.SizeEstimate {
	for _, size := range sizes {
		if size != nil {
			return *size
		}
	}
	return cost.UnknownSizeEstimate()
}

func (e Estimator) size(node cost.AstNode) cost.SizeEstimate {
	return orUnknown(node.ComputedSize(), e(node.Path()))
}

func (e Estimator) elementSize(list cost.AstNode) cost.SizeEstimate {
	if list.Path() == nil {
		return cost.UnknownSizeEstimate()
	}
	return orUnknown(e(append(slices.Clip(list.Path()), "@items")))
}

// EstimateCallCost is nil where cel-go's own estimate holds.
func (e Estimator) EstimateCallCost(function, _ string, target *cost.AstNode, args []cost.AstNode) *cost.CallEstimate {
	if target != nil {
		args = append([]cost.AstNode{*target}, args...)
	}
	if len(args) == 0 {
		return nil
	}
	one, size := cost.FixedSizeEstimate(1), e.size(args[0])
	scan := func(passes float64, result *cost.SizeEstimate) *cost.CallEstimate {
		return &cost.CallEstimate{CostEstimate: size.MultiplyByCostFactor(passes * perByte), ResultSize: result}
	}
	switch function {
	case "isSorted", "sum", "min", "max", "indexOf", "lastIndexOf":
		if args[0].Type().Kind() != types.ListKind {
			return scan(1, nil)
		}
		each := cost.FixedCostEstimate(1)
		if kind := args[0].Type().Parameters()[0].Kind(); kind == types.StringKind || kind == types.BytesKind {
			each = each.Add(e.elementSize(args[0]).MultiplyByCostFactor(perByte))
		}
		return &cost.CallEstimate{CostEstimate: size.MultiplyByCost(each)}
	case "url", "lowerAscii", "upperAscii", "substring", "trim":
		return scan(1, &size)
	case "quantity", "isQuantity", "semver", "isSemver":
		return scan(1, nil)
	case "replace":
		return scan(2, replacedSize(size, e.size(args[1]), e.size(args[2])))
	case "split":
		parts := &cost.SizeEstimate{Max: size.Max}
		if limit, ok := args[len(args)-1].Expr().AsLiteral().(types.Int); ok {
			parts.Max = uint64(limit)
		}
		return scan(2, parts)
	case "join":
		separators := cost.SizeEstimate{Min: max(size.Min, 1) - 1, Max: max(size.Max, 1) - 1}
		if size = size.Multiply(e.elementSize(args[0])); len(args) > 1 {
			size = size.Add(separators.Multiply(e.size(args[1])))
		}
		return scan(1, &size)
	case "find", "findAll":
		matching := size.Add(one).MultiplyByCostFactor(perByte).Multiply(e.size(args[1]).MultiplyByCostFactor(perPatternByte))
		return &cost.CallEstimate{CostEstimate: matching, ResultSize: &cost.SizeEstimate{Max: size.Max}}
	case "validate":
		return &cost.CallEstimate{CostEstimate: e.size(args[1]).MultiplyByCostFactor(perByte).MultiplyByCostFactor(formatPattern * perPatternByte)}
	case operators.Equals:
		return equalityCost(args[0], args[1])
	}
	return nil
}

// replacedSize bounds a text after each old part is replaced by a new one.
func replacedSize(text, old, replacement cost.SizeEstimate) *cost.SizeEstimate {
	bound := func(text, old, replacement uint64, staysWithin bool) uint64 {
		times, kept := cost.FixedSizeEstimate(0), cost.FixedSizeEstimate(text)
		switch {
		case old == 0: // it is put between all characters, and at both ends
			times = kept.Add(cost.FixedSizeEstimate(1))
		case !staysWithin:
			times, kept = cost.FixedSizeEstimate(uint64(math.Ceil(float64(text)/float64(old)))), times
		}
		return times.Multiply(cost.FixedSizeEstimate(replacement)).Add(kept).Max
	}
	return &cost.SizeEstimate{
		Min: bound(text.Min, old.Max, replacement.Min, old.Max <= replacement.Min),
		Max: bound(text.Max, old.Min, replacement.Max, replacement.Max <= old.Min),
	}
}

func equalityCost(left, right cost.AstNode) *cost.CallEstimate {
	switch left.Type().TypeName() {
	case formatType.TypeName():
		return &cost.CallEstimate{CostEstimate: cost.FixedSizeEstimate(formatBytes).MultiplyByCostFactor(perByte)}
	case urlType.TypeName():
		return &cost.CallEstimate{CostEstimate: orUnknown(right.ComputedSize(), new(cost.FixedSizeEstimate(1))).MultiplyByCostFactor(perByte)}
	case quantityType.TypeName(), semverType.TypeName(), Types["IP"].TypeName(), Types["CIDR"].TypeName():
		return &cost.CallEstimate{CostEstimate: cost.FixedCostEstimate(1)}
	}
	return nil
}

// unsizedCall is the estimate for a function that Kubernetes knows nothing about.
func unsizedCall(cost.Estimator, *cost.AstNode, []cost.AstNode) *cost.CallEstimate {
	return &cost.CallEstimate{CostEstimate: cost.FixedCostEstimate(1)}
}
