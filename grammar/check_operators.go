// The type checker's rules for operators.

package grammar

import "slices"

// operandTypes lists the primitive types that an operator works on. It is nil
// for == and !=, which work on all types.
func (k *checker) operandTypes(operator string) []*Type {
	switch operator {
	case "==", "!=":
		return nil
	case "&&", "||", "!":
		return []*Type{Bool}
	}
	if operator == "%" || k.context.paper {
		return []*Type{Int}
	}
	return []*Type{Int, Float}
}

func (k *checker) operand(operator string, e *Expr) error {
	wanted := k.operandTypes(operator)
	if wanted == nil || e.Type == unknownType || slices.Contains(wanted, e.Type.Underlying()) {
		return nil
	}
	names := wanted[0].Name
	if len(wanted) > 1 {
		names += " or " + wanted[1].Name
	}
	hint := ""
	if operator == "+" && e.Type == Str && k.context.Function("concat") != nil {
		hint = ": write concat(a, b)"
	}
	return typeErrorf(e.start(), "found %s, wanted %s as an operand of %s%s", e.Type, names, operator, hint)
}

func (k *checker) unary(e *Expr) error {
	e.Type = e.Args[0].Type
	return k.operand(e.Text, e.Args[0])
}

func (k *checker) binary(e *Expr) error {
	left, right := e.Args[0], e.Args[1]
	if err := k.operand(e.Text, left); err != nil {
		return err
	}
	isBareLiteral := right.Kind == LiteralExpr && right.Type == left.Type.Base
	if !fits(right.Type, left.Type) && !isBareLiteral {
		return k.mismatch(right, left.Type, "on the right of "+e.Text+", as on its left")
	}
	e.Type = left.Type
	if precedence(e.Text) == comparisonLevel {
		e.Type = Bool
	}
	return k.operand(e.Text, right)
}
