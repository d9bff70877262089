// The operators, apart from any spelling. docs/language.md states the same rules.

package types

import (
	"errors"
	"fmt"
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
	// compute is a Go function of a type that [Op.Apply] knows. It is nil where the
	// interpreter must act itself: to skip an operand, or to charge for comparing large values.
	compute any
}

var one, two = []*Type{T}, []*Type{T, T}

var operators = [Ops]struct {
	mirror    Op
	overloads []Overload
}{
	Add: {Add, []Overload{
		{Int, two, T, func(a, b int64) int64 { return a + b }},
		{Float, two, T, func(a, b float64) float64 { return a + b }},
	}},
	Subtract: {NoOp, []Overload{
		{Int, two, T, func(a, b int64) int64 { return a - b }},
		{Float, two, T, func(a, b float64) float64 { return a - b }},
	}},
	Multiply: {Multiply, []Overload{
		{Int, two, T, func(a, b int64) int64 { return a * b }},
		{Float, two, T, func(a, b float64) float64 { return a * b }},
	}},
	Divide: {NoOp, []Overload{
		{Int, two, T, dividing(func(a, b int64) int64 { return a / b })},
		{Float, two, T, func(a, b float64) float64 { return a / b }},
	}},
	Greater: {Less, []Overload{
		{Int, two, Bool, func(a, b int64) bool { return a > b }},
		{Float, two, Bool, func(a, b float64) bool { return a > b }},
	}},
	Less: {Greater, []Overload{
		{Int, two, Bool, func(a, b int64) bool { return a < b }},
		{Float, two, Bool, func(a, b float64) bool { return a < b }},
	}},
	GreaterEqual: {LessEqual, []Overload{
		{Int, two, Bool, func(a, b int64) bool { return a >= b }},
		{Float, two, Bool, func(a, b float64) bool { return a >= b }},
	}},
	LessEqual: {GreaterEqual, []Overload{
		{Int, two, Bool, func(a, b int64) bool { return a <= b }},
		{Float, two, Bool, func(a, b float64) bool { return a <= b }},
	}},
	Negate: {NoOp, []Overload{
		{Int, one, T, func(a int64) int64 { return -a }},
		{Float, one, T, func(a float64) float64 { return -a }},
	}},
	Remainder:   {NoOp, []Overload{{Int, two, T, dividing(func(a, b int64) int64 { return a % b })}}},
	Not:         {NoOp, []Overload{{Bool, one, T, func(a bool) bool { return !a }}}},
	And:         {NoOp, []Overload{{Bool, two, T, nil}}},
	Or:          {NoOp, []Overload{{Bool, two, T, nil}}},
	Equal:       {Equal, []Overload{{nil, two, Bool, nil}}},
	NotEqual:    {NotEqual, []Overload{{nil, two, Bool, nil}}},
	Conditional: {NoOp, []Overload{{nil, []*Type{Bool, T, T}, T, nil}}},
	Group:       {NoOp, []Overload{{nil, one, T, nil}}},
}

// dividing marks a function whose second operand must not be zero.
type dividing func(a, b int64) int64

var errDivisionByZero = errors.New("division by zero")

// Apply computes an operator, and leaves in a the result, or on an error the zero Value.
// With one operand, it ignores b. Values go by pointer, since copying them is slow.
func (op Op) Apply(a, b *Value) error {
	switch f := op.Overload(a.typ).compute.(type) {
	case func(a, b int64) int64:
		a.number = f(a.number, b.number)
	case func(a, b float64) float64:
		*a = floatValue(a.typ, f(a.Float(), b.Float()))
	case dividing:
		if b.number == 0 {
			*a = Value{}
			return errDivisionByZero
		}
		a.number = f(a.number, b.number)
	case func(a, b int64) bool:
		a.typ, a.number = Bool, bit(f(a.number, b.number))
	case func(a, b float64) bool:
		a.typ, a.number = Bool, bit(f(a.Float(), b.Float()))
	case func(a int64) int64:
		a.number = f(a.number)
	case func(a float64) float64:
		*a = floatValue(a.typ, f(a.Float()))
	case func(a bool) bool:
		a.number = bit(f(a.Bool()))
	default:
		panic(fmt.Sprintf("the operator %d is computed by a %T", op, f))
	}
	return nil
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
