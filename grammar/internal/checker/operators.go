// The type rules of the unary and binary operators.

package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// operatorRule says that both operands have one type, and that so has the result unless it compares.
type operatorRule struct {
	operands []*types.Type // the underlying types that it takes; nil for any
	compares bool
}

var (
	numbers = []*types.Type{types.Int, types.Float}
	bools   = []*types.Type{types.Bool}
)

func ruleOf(op types.Op) operatorRule {
	switch op {
	case types.Equal, types.NotEqual:
		return operatorRule{compares: true}
	case types.Less, types.LessEqual, types.Greater, types.GreaterEqual:
		return operatorRule{operands: numbers, compares: true}
	case types.Add, types.Subtract, types.Multiply, types.Divide, types.Negate:
		return operatorRule{operands: numbers}
	case types.Remainder:
		return operatorRule{operands: numbers[:1]}
	case types.And, types.Or, types.Not:
		return operatorRule{operands: bools}
	}
	panic(fmt.Sprint("the checker has no rule for the operator ", op))
}

func (k *checker) operand(e, operand *ast.Expr) error {
	found, wanted := operand.Type.Underlying(), ruleOf(e.Op).operands
	if only := e.Form().Only; only != nil {
		found, wanted = operand.Type, []*types.Type{only}
	}
	if wanted == nil || found == types.Unknown || slices.Contains(wanted, found) {
		return nil
	}
	names := make([]string, len(wanted))
	for i, t := range wanted {
		names[i] = t.Name
	}
	return syntax.TypeError.At(operand.Start(), "found %s, wanted %s as an operand of %s", operand.Type, strings.Join(names, " or "), e.Text)
}

func (k *checker) unary(e *ast.Expr) error {
	e.Type = e.Args[0].Type
	return k.operand(e, e.Args[0])
}

func (k *checker) binary(e *ast.Expr) error {
	left, right := e.Args[0], e.Args[1]
	if err := k.operand(e, left); err != nil {
		return err
	}
	if e.Type = left.Type; ruleOf(e.Op).compares {
		e.Type = types.Bool
	}
	switch {
	case right.Kind == ast.LiteralExpr && right.Type == left.Type.Base:
		return nil // a bare literal, as in price > 100
	case !types.Fits(right.Type, left.Type):
		return mismatch(right, left.Type, "on the right of "+e.Text+", as on its left")
	}
	return k.operand(e, right)
}
