// What the operators compute. docs/language.md states the same rules.

package grammar

import (
	"errors"
	"math"
)

var errDivisionByZero = errors.New("division by zero")

// negate is both unary operators: the operand's type tells which.
func negate(v Value) Value {
	switch v.typ.Underlying() {
	case Bool:
		return boolValue(v.typ, !v.Bool())
	case Float:
		return floatValue(v.typ, -v.Float())
	}
	return Value{typ: v.typ, number: -v.number}
}

func (m *machine) binary(e *Expr, frame int) (Value, error) {
	left, err := m.eval(e.Args[0], frame)
	if err != nil || (e.Text == "&&" && !left.Bool()) || (e.Text == "||" && left.Bool()) {
		return left, err
	}
	right, err := m.eval(e.Args[1], frame)
	if err != nil {
		return right, err
	}
	switch e.Text {
	case "&&", "||":
		return boolValue(left.typ, right.Bool()), nil
	case "==", "!=":
		equal, err := m.equal(left, right, func(a, b float64) bool { return a == b })
		return boolValue(Bool, equal == (e.Text == "==")), err
	}
	isFloat := left.typ.Underlying() == Float
	switch isOrder := e.Text[0] == '<' || e.Text[0] == '>'; {
	case isOrder && isFloat:
		return boolValue(Bool, order(e.Text, left.Float(), right.Float())), nil
	case isOrder:
		return boolValue(Bool, order(e.Text, left.number, right.number)), nil
	case isFloat:
		return floatValue(left.typ, arithmetic(e.Text, left.Float(), right.Float())), nil
	case right.number == 0 && (e.Text == "/" || e.Text == "%"):
		return Value{}, errDivisionByZero
	case e.Text == "%":
		return Value{typ: left.typ, number: left.number % right.number}, nil
	}
	return Value{typ: left.typ, number: arithmetic(e.Text, left.number, right.number)}, nil
}

func order[T int64 | float64](operator string, a, b T) bool {
	switch operator {
	case "<":
		return a < b
	case "<=":
		return a <= b
	case ">":
		return a > b
	}
	return a >= b
}

func arithmetic[T int64 | float64](operator string, a, b T) T {
	switch operator {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	}
	return a / b
}

// equal compares two values of one type, or a named one with a bare literal.
func (m *machine) equal(a, b Value, sameFloat func(a, b float64) bool) (bool, error) {
	t := a.typ.Underlying()
	switch {
	case t == Float:
		return sameFloat(a.Float(), b.Float()), nil
	case a.held == nil && b.held == nil:
		m.steps += len(a.text) / bytesPerStep
		return a.number == b.number && a.text == b.text, nil
	case t == pairType:
		return a.pair() == b.pair(), nil
	case a.isGo() && b.isGo():
		return a.held.(*goValue).equal(b.held.(*goValue)), nil
	case len(t.Fields) == 0:
		return false, nil
	}
	if err := m.enter(); err != nil {
		return false, err
	}
	defer func() { m.depth-- }()
	for _, field := range t.Fields {
		x, errX := a.Field(field.Name)
		y, errY := b.Field(field.Name)
		if err := errors.Join(errX, errY); err != nil {
			return false, err
		}
		if same, err := m.equal(x, y, sameFloat); !same || err != nil {
			return false, err
		}
	}
	return true, nil
}

// nearlyEqual is how an example compares Floats: the order in which a sum is
// taken should not fail it, and a NaN can be expected.
func nearlyEqual(a, b float64) bool {
	const tolerance = 1e-12
	if a == b || (math.IsNaN(a) && math.IsNaN(b)) {
		return true
	}
	return math.Abs(a-b)/min(math.Abs(a), math.Abs(b)) <= tolerance
}
