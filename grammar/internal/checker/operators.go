// The type rules of the unary and binary operators.

package checker

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// operatorRule says that both operands have one type, and that so has the result unless it compares.
type operatorRule struct {
	operands []*types.Type // the underlying types that it takes; nil for any
	lists    bool          // it takes any list too
	compares bool
}

var (
	numbers    = []*types.Type{types.Int, types.Float}
	bools      = []*types.Type{types.Bool}
	celNumbers = []*types.Type{types.Int, types.Uint, types.Float}
	times      = []*types.Type{types.Duration, types.Timestamp}

	stdOrdered = []*types.Type{types.Int, types.Float, types.Str, types.Date}
	celOrdered = slices.Concat(celNumbers, []*types.Type{types.Bool, types.Str, types.Bytes}, times)
)

func ordered(s *syntax.Syntax) []*types.Type {
	switch {
	case s.IsCEL():
		return celOrdered
	case s.Has(types.Collections):
		return stdOrdered
	}
	return numbers
}

func ruleOf(s *syntax.Syntax, op types.Op) operatorRule {
	switch op {
	case types.Equal, types.NotEqual:
		return operatorRule{compares: true}
	case types.Less, types.LessEqual, types.Greater, types.GreaterEqual:
		return operatorRule{operands: ordered(s), compares: true}
	case types.And, types.Or, types.Not:
		return operatorRule{operands: bools}
	case types.Negate:
		return operatorRule{operands: numbers}
	}
	switch isCEL := s.IsCEL(); {
	case op == types.Add && isCEL:
		return operatorRule{operands: slices.Concat(celNumbers, []*types.Type{types.Str, types.Bytes}, times), lists: true}
	case op == types.Add && s.Has(types.Collections):
		return operatorRule{operands: stdOrdered[:3], lists: true}
	case op == types.Subtract && isCEL:
		return operatorRule{operands: slices.Concat(celNumbers, times)}
	case op == types.Remainder && isCEL:
		return operatorRule{operands: celNumbers[:2]}
	case op == types.Remainder:
		return operatorRule{operands: numbers[:1]}
	case op != types.Add && op != types.Subtract && op != types.Multiply && op != types.Divide:
		panic(fmt.Sprint("the checker has no rule for the operator ", op))
	case isCEL:
		return operatorRule{operands: celNumbers}
	}
	return operatorRule{operands: numbers}
}

func (k *checker) operand(e, operand *ast.Expr, rule operatorRule) error {
	found, wanted := operand.Type.Underlying(), rule.operands
	if only := e.Form().Only; only != nil {
		found, wanted = operand.Type, []*types.Type{only}
	}
	if wanted == nil || found == types.Unknown || slices.Contains(wanted, found) || rule.lists && found.IsList() {
		return nil
	}
	var names []string
	for _, t := range wanted {
		if k.context.Type(t.Name) == t {
			names = append(names, t.Name)
		}
	}
	if rule.lists {
		names = append(names, "a list")
	}
	return syntax.TypeError.At(operand.Start(), "found %s, wanted %s as an operand of %s", operand.Type, wording.Or(names), e.Text)
}

func (k *checker) unary(e *ast.Expr) error {
	e.Type = e.Args[0].Type
	return k.operand(e, e.Args[0], ruleOf(e.Syntax, e.Op))
}

// isBareLiteral reports whether e is a literal of a named type's base, as in price > 100.
func isBareLiteral(e *ast.Expr, named *types.Type) bool {
	return e.Kind == ast.LiteralExpr && e.Type == named.Base
}

func (k *checker) binary(e *ast.Expr) error {
	switch e.Op {
	case types.Index, types.OptionalIndex:
		return k.index(e)
	case types.In:
		return k.in(e)
	}
	left, right, rule := e.Args[0], e.Args[1], ruleOf(e.Syntax, e.Op)
	if err := k.operand(e, left, rule); err != nil {
		return err
	}
	if e.Type = celResult(e, left.Type, right.Type); e.Type != nil {
		return nil
	}
	e.Type = left.Type
	if !isBareLiteral(right, left.Type) {
		if t := common(left, right); t == nil {
			return mismatch(right, left.Type, "on the right of "+e.Text+", as on its left")
		} else if left.Type != types.Unknown {
			e.Type = t
		}
		if err := k.operand(e, right, rule); err != nil {
			return err
		}
	}
	if e.Op == types.Add && e.Type == types.Timestamp {
		return mismatch(right, types.Duration, "on the right of "+e.Text+", after a Timestamp")
	}
	if rule.compares {
		e.Type = types.Bool
	}
	return nil
}

// celResult is the type of what CEL has beside operators on two values of one type, or nil.
func celResult(e *ast.Expr, left, right *types.Type) *types.Type {
	isNullable := func(t *types.Type) bool {
		return len(t.Fields) > 0 || slices.Contains(times, t) || t.Kind == types.Optional && t != types.None
	}
	switch e.Op {
	case types.Equal, types.NotEqual:
		if left == types.Null && isNullable(right) || right == types.Null && isNullable(left) {
			return types.Bool
		}
	case types.Less, types.LessEqual, types.Greater, types.GreaterEqual:
		if e.Syntax.Has(types.MixedOrder) && slices.Contains(celNumbers, left) && slices.Contains(celNumbers, right) {
			return types.Bool
		}
	case types.Add, types.Subtract:
		switch {
		case slices.Contains(times, left) && right == types.Unknown:
			return types.Unknown
		case left == types.Timestamp && right == types.Duration, e.Op == types.Add && left == types.Duration && right == types.Timestamp:
			return types.Timestamp
		case e.Op == types.Subtract && left == types.Timestamp && right == types.Timestamp:
			return types.Duration
		}
	}
	return nil
}
