package kubernetes

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"

	"github.com/guided/guided/internal/lazy"
)

// quantity is an amount such as 500m or 2Gi.
type quantity struct {
	nanos *big.Int
	// isWhole is whether Kubernetes would hold it as an integer. That goes by how it was written: 1000m and 1.5Gi are not.
	isWhole bool
}

const (
	nanoDigits = 9
	// maxExponent and maxDigits are far beyond any real amount, and keep the arithmetic quick.
	maxExponent, maxDigits = 400, 1000
)

var (
	quantityPattern = lazy.Regexp(`^([+-]?)([0-9]*)(?:\.([0-9]*))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?[0-9]+))?$`)
	decimalPrefixes = map[string]int{"n": -9, "u": -6, "m": -3, "k": 3, "M": 6, "G": 9, "T": 12, "P": 15, "E": 18}
)

func powerOfTen(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

func parseQuantity(args ...ref.Val) ref.Val {
	s := text(args[0])
	parts := quantityPattern().FindStringSubmatch(s)
	if parts == nil || s == "" || len(s) > maxDigits {
		return types.NewErr("%q is not a quantity, such as 500m or 2Gi", s)
	}
	sign, whole, fraction, binary := parts[1], cmp.Or(strings.TrimLeft(parts[2], "0"), "0"), parts[3], parts[4]
	exponent, err := strconv.Atoi(cmp.Or(parts[6], strconv.Itoa(decimalPrefixes[parts[5]])))
	if err != nil {
		return types.NewErr("%q has too large an exponent", s)
	}
	scale := min(max(exponent, -maxExponent), maxExponent) - len(fraction)
	q := quantity{isWhole: scale >= 0 && len(whole+fraction) <= 18}
	q.nanos, _ = new(big.Int).SetString(whole+fraction, 10)
	if binary != "" {
		thousands := strings.Index("KMGTPE", binary) + 1
		q.nanos.Lsh(q.nanos, uint(10*thousands))
		q.isWhole = fraction == "" && len(whole)+3*thousands <= 14
	}
	if scale += nanoDigits; scale >= 0 {
		q.nanos.Mul(q.nanos, powerOfTen(scale))
	} else if _, rest := q.nanos.QuoRem(q.nanos, powerOfTen(-scale), new(big.Int)); rest.Sign() != 0 {
		q.nanos.Add(q.nanos, big.NewInt(1)) // away from zero
	}
	if most := wholeQuantity(math.MaxInt64).nanos; binary != "" && q.nanos.Cmp(most) > 0 {
		q.nanos = most
	}
	if sign == "-" {
		q.nanos.Neg(q.nanos)
	}
	return q.value()
}

func wholeQuantity(n int64) quantity {
	return quantity{new(big.Int).Mul(big.NewInt(n), powerOfTen(nanoDigits)), true}
}

func (q quantity) amount() *big.Rat { return new(big.Rat).SetFrac(q.nanos, powerOfTen(nanoDigits)) }

func (q quantity) value() ref.Val {
	digits := strings.TrimSuffix(strings.TrimRight(q.amount().FloatString(nanoDigits), "0"), ".")
	return &opaque{quantityType, q, fmt.Sprintf("quantity(%q)", digits)}
}

func (q quantity) integer() ref.Val {
	if n := q.amount().Num(); q.isWhole && n.IsInt64() {
		return types.Int(n.Int64())
	}
	return types.NewErr("the quantity is not held as an integer")
}

func quantityFunctions() []cel.EnvOption {
	of := func(code func(quantity) ref.Val) func(args ...ref.Val) ref.Val {
		return func(args ...ref.Val) ref.Val { return code(args[0].Value().(quantity)) }
	}
	approximate := func(q quantity) ref.Val {
		x, _ := q.amount().Float64()
		return types.Double(x)
	}
	options := slices.Concat(
		parsers("quantity", "isQuantity", quantityType, parseQuantity, cel.StringType),
		comparisons(quantityType, func(a, b quantity) int { return a.nanos.Cmp(b.nanos) }))
	for _, operand := range []*cel.Type{quantityType, cel.IntType} {
		options = append(options,
			method("add", quantityType, arithmetic((*big.Int).Add), quantityType, operand),
			method("sub", quantityType, arithmetic((*big.Int).Sub), quantityType, operand))
	}
	return append(options,
		function("sign", cel.IntType, of(func(q quantity) ref.Val { return types.Int(q.nanos.Sign()) }), quantityType),
		method("asInteger", cel.IntType, of(quantity.integer), quantityType),
		method("isInteger", cel.BoolType, of(func(q quantity) ref.Val { return types.Bool(!types.IsError(q.integer())) }), quantityType),
		method("asApproximateFloat", cel.DoubleType, of(approximate), quantityType))
}

func arithmetic(apply func(result, a, b *big.Int) *big.Int) func(args ...ref.Val) ref.Val {
	return func(args ...ref.Val) ref.Val {
		a := args[0].Value().(quantity)
		b, isQuantity := args[1].Value().(quantity)
		if !isQuantity {
			b = wholeQuantity(args[1].Value().(int64))
		}
		isWhole := a.isWhole && (b.isWhole || b.nanos.Sign() == 0) || b.isWhole && a.nanos.Sign() == 0 && b.nanos.Sign() != 0
		return quantity{apply(new(big.Int), a.nanos, b.nanos), isWhole}.value()
	}
}
