// The operators, apart from any spelling. docs/language.md states the same rules.

package types

import (
	"errors"
	"slices"
)

// Op is an operator, or another built-in way to make an expression from others.
type Op uint8

// Synthesis tries the operators in this order.
const (
	NoOp Op = iota
	Add
	Subtract
	Multiply
	Divide
	Remainder
	Greater
	Less
	GreaterEqual
	LessEqual
	And
	Or
	Equal
	NotEqual
	Negate
	Not
	Conditional
	Group
	// Ops is one more than the last Op.
	Ops
)

// T stands, in an [Overload], for the type that it is applied to.
var T = &Type{Name: "T"}

// Overload is what an operator takes and gives, for some types T.
type Overload struct {
	On       *Type // the underlying type of T; nil for any type
	Operands []*Type
	Result   *Type
	// Apply computes the result; with one operand, it ignores b. It is nil where the
	// interpreter must: to skip an operand, or to charge for comparing large values.
	Apply func(a, b Value) (Value, error)
}

var errDivisionByZero = errors.New("division by zero")

var operators = [Ops]struct {
	mirror    Op
	overloads []Overload
}{
	Add:          {Add, []Overload{ints(func(a, b int64) int64 { return a + b }), floats(func(a, b float64) float64 { return a + b })}},
	Subtract:     {NoOp, []Overload{ints(func(a, b int64) int64 { return a - b }), floats(func(a, b float64) float64 { return a - b })}},
	Multiply:     {Multiply, []Overload{ints(func(a, b int64) int64 { return a * b }), floats(func(a, b float64) float64 { return a * b })}},
	Divide:       {NoOp, []Overload{division(func(a, b int64) int64 { return a / b }), floats(func(a, b float64) float64 { return a / b })}},
	Remainder:    {NoOp, []Overload{division(func(a, b int64) int64 { return a % b })}},
	Greater:      {Less, order(func(a, b int64) bool { return a > b }, func(a, b float64) bool { return a > b })},
	Less:         {Greater, order(func(a, b int64) bool { return a < b }, func(a, b float64) bool { return a < b })},
	GreaterEqual: {LessEqual, order(func(a, b int64) bool { return a >= b }, func(a, b float64) bool { return a >= b })},
	LessEqual:    {GreaterEqual, order(func(a, b int64) bool { return a <= b }, func(a, b float64) bool { return a <= b })},
	And:          {NoOp, []Overload{{On: Bool, Operands: two, Result: T}}},
	Or:           {NoOp, []Overload{{On: Bool, Operands: two, Result: T}}},
	Equal:        {Equal, []Overload{{Operands: two, Result: Bool}}},
	NotEqual:     {NotEqual, []Overload{{Operands: two, Result: Bool}}},
	Negate: {NoOp, []Overload{
		{Int, one, T, func(a, _ Value) (Value, error) { return Value{typ: a.typ, number: -a.number}, nil }},
		{Float, one, T, func(a, _ Value) (Value, error) { return floatValue(a.typ, -a.Float()), nil }},
	}},
	Not:         {NoOp, []Overload{{Bool, one, T, func(a, _ Value) (Value, error) { return boolValue(a.typ, !a.Bool()), nil }}}},
	Conditional: {NoOp, []Overload{{Operands: []*Type{Bool, T, T}, Result: T}}},
	Group:       {NoOp, []Overload{{Operands: one, Result: T}}},
}

var one, two = []*Type{T}, []*Type{T, T}

func ints(f func(a, b int64) int64) Overload {
	return Overload{Int, two, T, func(a, b Value) (Value, error) { return Value{typ: a.typ, number: f(a.number, b.number)}, nil }}
}

func floats(f func(a, b float64) float64) Overload {
	return Overload{Float, two, T, func(a, b Value) (Value, error) { return floatValue(a.typ, f(a.Float(), b.Float())), nil }}
}

func division(f func(a, b int64) int64) Overload {
	return Overload{Int, two, T, func(a, b Value) (Value, error) {
		if b.number == 0 {
			return Value{}, errDivisionByZero
		}
		return Value{typ: a.typ, number: f(a.number, b.number)}, nil
	}}
}

func order(onInts func(a, b int64) bool, onFloats func(a, b float64) bool) []Overload {
	return []Overload{
		{Int, two, Bool, func(a, b Value) (Value, error) { return boolValue(Bool, onInts(a.number, b.number)), nil }},
		{Float, two, Bool, func(a, b Value) (Value, error) { return boolValue(Bool, onFloats(a.Float(), b.Float())), nil }},
	}
}

// Overload returns the operator's overload for T = t, or nil.
func (op Op) Overload(t *Type) *Overload {
	overloads := operators[op].overloads
	for i := range overloads {
		if o := &overloads[i]; o.On == nil || o.On == t.Underlying() {
			return o
		}
	}
	return nil
}

// Gives reports whether some overload has the result t, whatever its T is.
func (op Op) Gives(t *Type) bool {
	return slices.ContainsFunc(operators[op].overloads, func(o Overload) bool { return o.Result == t })
}

// Arity is the number of operands.
func (op Op) Arity() int { return len(operators[op].overloads[0].Operands) }

// Mirror is the operator that means the same with its operands swapped, or NoOp.
func (op Op) Mirror() Op { return operators[op].mirror }

// Instantiate returns an overload's operand or result for T = t.
func Instantiate(declared, t *Type) *Type {
	if declared == T {
		return t
	}
	return declared
}
