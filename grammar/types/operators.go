// The operators, apart from any spelling. docs/language.md states the same rules.

package types

import (
	"errors"
	"fmt"
	"slices"
	"strings"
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
	Index
	OptionalIndex
	In

	// The operators from here on are macros: they are spelled as calls, but an operand is no
	// plain value. All but Has bind a variable, to each element or key of their first operand.

	Has
	All
	Exists
	ExistsOne
	Filter
	Transform
	FilterTransform // a test, and then what is made of those that pass
	SortBy
	OptionalMap
	OptionalFlatMap
	// Ops is one more than the last Op.
	Ops
)

// IsMacro reports whether op is spelled as a call.
func (op Op) IsMacro() bool { return op >= Has }

// The variables of an [Overload].
var (
	// T is the type that the overload is applied to.
	T = &Type{Name: "T", Kind: Variable}
	// E is the element of T, or the type of the variable that a macro binds.
	E = &Type{Name: "E", Kind: Variable}
	// V is the value of a map.
	V = &Type{Name: "V", Kind: Variable}
	// R is any type that a macro's last operand has.
	R = &Type{Name: "R", Kind: Variable}
)

// nullable, in place of a pattern, takes the types that CEL compares with null.
var nullable = &Type{Name: "nullable"}

// Feature is a set of overloads that a syntax may have. Those of no feature are in every syntax.
type Feature uint8

// The features.
const (
	// Collections has lists and maps, and what came with them: + on Str, and order on Str and Date.
	Collections Feature = 1 << iota
	// Optionals has Optional<T>, as in a.?b and a[?k].
	Optionals
	// BoolOrder has false < true.
	BoolOrder
	// MixedOrder compares Int, Uint and Float with one another, as in 1 < 1.5.
	MixedOrder
)

// Overload is what an operator takes and gives, for some types T.
type Overload struct {
	On       *Type // a pattern for the underlying type of T; nil for any type
	Operands []*Type
	Result   *Type
	Feature  Feature
	// compute is a Go function of a type that [Op.Apply] knows. It is nil where the interpreter
	// must act itself: to skip an operand, or to charge for large values. It is nil for CEL's types too.
	compute any
}

var (
	one, two                = []*Type{T}, []*Type{T, T}
	list, keyed, optional   = ListOf(E), MapOf(E, V), OptionalOf(E)
	optionalList            = OptionalOf(list)
	optionalMap             = OptionalOf(keyed)
	unsigned                = Overload{On: Uint, Operands: two, Result: T}
	durations, shiftedStamp = Overload{On: Duration, Operands: two, Result: T}, Overload{On: Timestamp, Operands: []*Type{T, Duration}, Result: T}
)

var operators = [Ops]struct {
	mirror    Op
	overloads []Overload
}{
	Add: {Add, []Overload{
		{Int, two, T, 0, func(a, b int64) int64 { return a + b }},
		{Float, two, T, 0, func(a, b float64) float64 { return a + b }},
		{Str, two, T, Collections, func(a, b string) string { return a + b }},
		{list, two, T, Collections, nil},
		{Bytes, two, T, 0, nil},
		unsigned, durations, shiftedStamp,
		{Duration, []*Type{T, Timestamp}, Timestamp, 0, nil},
	}},
	Subtract: {NoOp, []Overload{
		{Int, two, T, 0, func(a, b int64) int64 { return a - b }},
		{Float, two, T, 0, func(a, b float64) float64 { return a - b }},
		unsigned, durations, shiftedStamp,
		{Timestamp, two, Duration, 0, nil},
	}},
	Multiply: {Multiply, []Overload{
		{Int, two, T, 0, func(a, b int64) int64 { return a * b }},
		{Float, two, T, 0, func(a, b float64) float64 { return a * b }},
		unsigned,
	}},
	Divide: {NoOp, []Overload{
		{Int, two, T, 0, dividing(func(a, b int64) int64 { return a / b })},
		{Float, two, T, 0, func(a, b float64) float64 { return a / b }},
		unsigned,
	}},
	Greater: {Less, order(func(a, b int64) bool { return a > b }, func(a, b float64) bool { return a > b })},
	Less:    {Greater, order(func(a, b int64) bool { return a < b }, func(a, b float64) bool { return a < b })},

	GreaterEqual: {LessEqual, order(func(a, b int64) bool { return a >= b }, func(a, b float64) bool { return a >= b })},
	LessEqual:    {GreaterEqual, order(func(a, b int64) bool { return a <= b }, func(a, b float64) bool { return a <= b })},
	Negate: {NoOp, []Overload{
		{Int, one, T, 0, func(a int64) int64 { return -a }},
		{Float, one, T, 0, func(a float64) float64 { return -a }},
	}},
	Remainder:   {NoOp, []Overload{{Int, two, T, 0, dividing(func(a, b int64) int64 { return a % b })}, unsigned}},
	Not:         {NoOp, []Overload{{Bool, one, T, 0, func(a bool) bool { return !a }}}},
	And:         {NoOp, []Overload{{Bool, two, T, 0, nil}}},
	Or:          {NoOp, []Overload{{Bool, two, T, 0, nil}}},
	Equal:       {Equal, equality},
	NotEqual:    {NotEqual, equality},
	Conditional: {NoOp, []Overload{{nil, []*Type{Bool, T, T}, T, 0, nil}}},
	Group:       {NoOp, []Overload{{nil, one, T, 0, nil}}},
	Index: {NoOp, append([]Overload{
		{list, []*Type{T, Int}, E, Collections, nil},
		{keyed, []*Type{T, E}, V, Collections, nil},
	}, chainedIndex...)},
	OptionalIndex: {NoOp, append([]Overload{
		{list, []*Type{T, Int}, optional, Optionals, nil},
		{keyed, []*Type{T, E}, OptionalOf(V), Optionals, nil},
	}, chainedIndex...)},
	In: {NoOp, []Overload{
		{list, []*Type{E, T}, Bool, Collections, nil},
		{keyed, []*Type{E, T}, Bool, Collections, nil},
		{nil, []*Type{T, EmptyList}, Bool, Collections, nil},
		{nil, []*Type{T, EmptyMap}, Bool, Collections, nil},
	}},
	Has:             {NoOp, []Overload{{nil, one, Bool, Collections, nil}}},
	All:             {NoOp, comprehension(Bool, Bool)},
	Exists:          {NoOp, comprehension(Bool, Bool)},
	ExistsOne:       {NoOp, comprehension(Bool, Bool)},
	Filter:          {NoOp, comprehension(list, Bool)},
	Transform:       {NoOp, comprehension(ListOf(R), R)},
	FilterTransform: {NoOp, comprehension(ListOf(R), Bool, R)},
	SortBy:          {NoOp, sortKeys(Int, Uint, Float, Bool, Str, Bytes, Duration, Timestamp)},
	OptionalMap:     {NoOp, []Overload{{optional, []*Type{T, R}, OptionalOf(R), Optionals, nil}}},
	OptionalFlatMap: {NoOp, []Overload{{optional, []*Type{T, OptionalOf(R)}, OptionalOf(R), Optionals, nil}}},
}

var (
	equality = []Overload{
		{nil, two, Bool, 0, nil},
		{nullable, []*Type{T, Null}, Bool, 0, nil},
		{nullable, []*Type{Null, T}, Bool, 0, nil},
	}
	chainedIndex = []Overload{
		{optionalList, []*Type{T, Int}, optional, Optionals, nil},
		{optionalMap, []*Type{T, E}, OptionalOf(V), Optionals, nil},
	}
)

func order(ints func(a, b int64) bool, floats func(a, b float64) bool) []Overload {
	overloads := []Overload{
		{Int, two, Bool, 0, ints},
		{Float, two, Bool, 0, floats},
		{Str, two, Bool, Collections, func(a, b string) bool { return ints(int64(strings.Compare(a, b)), 0) }},
		{Date, two, Bool, Collections, ints},
		{Bool, two, Bool, BoolOrder, ints},
	}
	for _, t := range []*Type{Uint, Bytes, Duration, Timestamp} {
		overloads = append(overloads, Overload{On: t, Operands: two, Result: Bool})
	}
	for _, pair := range [][2]*Type{{Int, Uint}, {Int, Float}, {Uint, Float}} {
		overloads = append(overloads,
			Overload{pair[0], []*Type{T, pair[1]}, Bool, MixedOrder, nil}, Overload{pair[1], []*Type{T, pair[0]}, Bool, MixedOrder, nil})
	}
	return overloads
}

// comprehension runs over a list's elements or a map's keys.
func comprehension(result *Type, bodies ...*Type) []Overload {
	operands := append([]*Type{T}, bodies...)
	return []Overload{{list, operands, result, Collections, nil}, {keyed, operands, result, Collections, nil}}
}

func sortKeys(keys ...*Type) (overloads []Overload) {
	for _, key := range keys {
		overloads = append(overloads, Overload{list, []*Type{T, key}, list, Collections, nil})
	}
	return overloads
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
	case func(a, b string) string:
		a.text = f(a.text, b.text)
	case func(a, b string) bool:
		*a = boolValue(Bool, f(a.text, b.text))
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

// Overload returns the operator's first overload for T = t, or nil.
func (op Op) Overload(t *Type) *Overload {
	overloads := operators[op].overloads
	for i := range overloads {
		if o := &overloads[i]; o.Takes(t) {
			return o
		}
	}
	return nil
}

// Overloads lists all that the operator has. They must not be changed.
func (op Op) Overloads() []Overload { return operators[op].overloads }

// Takes reports whether the overload applies to T = t.
func (o *Overload) Takes(t *Type) bool {
	switch u := t.Underlying(); {
	case o.On == nil || o.On == u:
		return true
	case o.On == nullable:
		return len(u.Fields) > 0 || u == Duration || u == Timestamp || u.Kind == Optional && u != None
	case o.On.Elem == nil || o.On.Kind != u.Kind:
		return false
	default:
		return o.On.Elem.Kind == Variable || o.On.Elem.Kind == u.Elem.Kind
	}
}

// Instantiate returns one of the overload's operands, or its result, for a T = t that it takes. R is left as it is.
func (o *Overload) Instantiate(declared, t *Type) *Type {
	if declared == T {
		return t
	}
	if o.On == nil || o.On.Elem == nil {
		return declared
	}
	s, _ := make(Substitution, 0, 2).Match(o.On, t)
	return s.Apply(declared)
}

// Gives reports whether some overload has the result t, whatever its T is.
func (op Op) Gives(t *Type) bool {
	return slices.ContainsFunc(operators[op].overloads, func(o Overload) bool { return o.Result == t })
}

// Arity is the number of operands. The name that a macro binds is none.
func (op Op) Arity() int { return len(operators[op].overloads[0].Operands) }

// Mirror is the operator that means the same with its operands swapped, or NoOp.
func (op Op) Mirror() Op { return operators[op].mirror }
