package grammar

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/guided/guided/internal/stdlib"
)

// Value is a value of one of a context's types. The zero Value has no type.
// [Interpreter.ParseValue] makes one from text, and [ValueOf] from a Go value.
type Value struct {
	typ    *Type
	number int64  // an Int, a Float's bits, a Bool or a Date
	text   string // a Str or a Path
	held   any    // a stdlib.Pair, a *record or a *goValue; nil for the type's zero
}

// record is a written record. A field that was left out is the zero Value.
type record struct{ fields []Value }

func floatValue(t *Type, x float64) Value {
	return Value{typ: t, number: int64(math.Float64bits(x))}
}

func boolValue(t *Type, b bool) Value {
	if b {
		return Value{typ: t, number: 1}
	}
	return Value{typ: t}
}

func nonFiniteFloat(name string) (Value, bool) {
	switch name {
	case "NaN":
		return box(math.NaN()), true
	case "Inf":
		return box(math.Inf(1)), true
	}
	return Value{}, false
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

func (v Value) pair() stdlib.Pair {
	pair, _ := v.held.(stdlib.Pair)
	return pair
}

// Field reads a field of a record.
func (v Value) Field(name string) (Value, error) {
	if v.typ == nil || v.typ.Field(name) == nil {
		return Value{}, fmt.Errorf("%s has no field %s", v, name)
	}
	i := v.typ.fieldIndex[name]
	switch held := v.held.(type) {
	case *goValue:
		return held.field(v.typ, &v.typ.Fields[i])
	case *record:
		if held.fields[i].typ != nil {
			return held.fields[i], nil
		}
	}
	return Value{typ: v.typ.Fields[i].Type}, nil
}

// String writes the value so that [Interpreter.ParseValue] reads it back. A value
// of an opaque type has no such form, and is shown in angle brackets.
func (v Value) String() string {
	var b strings.Builder
	v.write(&b, map[*Type]bool{})
	return b.String()
}

// write keeps in inside the types of the Go values around v, which may be cyclic.
func (v Value) write(b *strings.Builder, inside map[*Type]bool) {
	switch t := v.typ; {
	case t == nil:
		b.WriteString("<no value>")
	case t == Int:
		b.WriteString(stdlib.I2s(v.number))
	case t == Float:
		b.WriteString(strings.TrimPrefix(stdlib.F2s(v.Float()), "+"))
	case t == Bool:
		b.WriteString(strconv.FormatBool(v.Bool()))
	case t == Str:
		b.WriteString(Quote(v.text))
	case t == pairType:
		fmt.Fprintf(b, "mkPair(%d, %d)", v.pair().First, v.pair().Second)
	case t == pathType:
		fmt.Fprintf(b, "toPath(%s)", Quote(v.text))
	case t == dateType:
		fmt.Fprintf(b, "parseDate(%q)", stdlib.FormatDate(stdlib.Date(v.number)))
	case t.Base != nil:
		v.typ = t.Base
		fmt.Fprintf(b, "%s(%s)", t, v)
	case len(t.Fields) == 0 || (v.isGo() && inside[t]):
		fmt.Fprintf(b, "<%s>", t)
	default:
		v.writeRecord(b, inside)
	}
}

func (v Value) writeRecord(b *strings.Builder, inside map[*Type]bool) {
	if v.isGo() {
		inside[v.typ] = true
		defer delete(inside, v.typ)
	}
	b.WriteString(v.typ.Name + "{")
	separator := ""
	for i, field := range v.typ.Fields {
		value, err := v.Field(field.Name)
		written, _ := v.held.(*record)
		isLeftOut := v.held == nil || (written != nil && written.fields[i].typ == nil)
		if err != nil || isLeftOut {
			continue
		}
		b.WriteString(separator + field.Name + ": ")
		value.write(b, inside)
		separator = ", "
	}
	b.WriteString("}")
}
