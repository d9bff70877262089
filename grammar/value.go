package grammar

import "math"

// Value is a value of one of a context's types. The zero Value has no type.
type Value struct {
	typ    *Type
	number int64  // an Int, a Float's bits, a Bool or a Date
	text   string // a Str or a Path
	held   any    // a stdlib.Pair, a *record, or a Go caller's value
}

func floatValue(t *Type, x float64) Value {
	return Value{typ: t, number: int64(math.Float64bits(x))}
}

func boolValue(t *Type, b bool) Value {
	if b {
		return Value{typ: t, number: 1}
	}
	return Value{typ: t}
}

// Type is the value's type.
func (v Value) Type() *Type { return v.typ }

// Int is the value of an Int, or of a type named after it.
func (v Value) Int() int64 { return v.number }

// Float is the value of a Float, or of a type named after it.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.number)) }

// Bool is the value of a Bool, or of a type named after it.
func (v Value) Bool() bool { return v.number != 0 }

// Str is the value of a Str, or of a type named after it.
func (v Value) Str() string { return v.text }

func nonFiniteFloat(name string) (Value, bool) {
	switch name {
	case "NaN":
		return box(math.NaN()), true
	case "Inf":
		return box(math.Inf(1)), true
	}
	return Value{}, false
}
