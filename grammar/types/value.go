package types

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/stdlib"
)

// Value is a value of one of a context's types. The zero Value has no type.
// An interpreter's ParseValue makes one from text, and [ValueOf] from a Go value.
type Value struct {
	typ    *Type
	number int64  // an Int, a Float's bits, a Bool or a Date
	text   string // a Str or a Path
	held   any    // a stdlib.Pair, a *record, a *collection, an *opaque or a Held; nil for the type's zero
}

// record is a written record. A field that was left out is the zero Value.
type record struct{ fields []Value }

// NewRecord makes a record of type t whose fields are yet to be set by [SetField].
func NewRecord(t *Type) Value {
	return Value{typ: t, held: &record{fields: make([]Value, len(t.Fields))}}
}

// SetField sets a field of a record that [NewRecord] has just made. It fails only if the field's Go type cannot hold the value.
func SetField(r Value, name string, field Value) (err error) {
	f := r.typ.Field(name)
	if embedded, inner := r.typ.promoted(f); embedded != nil {
		return setPromoted(r, embedded, inner, field)
	}
	if field, err = FitGo(field, f.Go.Member().Result); err != nil {
		return fmt.Errorf("%s.%s: %w", r.typ, name, err)
	}
	slot := &r.held.(*record).fields[r.typ.fieldIndex[name]]
	*slot = withPromoted(field, *slot)
	return nil
}

// Convert gives v the type t, which has the same underlying type.
func Convert(v Value, t *Type) Value {
	v.typ = t
	return v
}

// Same compares two values of one type other than Float. If they must be
// compared part by part, it leaves that to the caller, who can bound the work.
func Same(a, b Value) (same, byParts bool) {
	switch {
	case a.held == nil && b.held == nil:
		return a.number == b.number && a.text == b.text, false
	case a.Opaque() != nil:
		return a.text == b.text, false
	case a.typ == Pair:
		return a.pair() == b.pair(), false
	case a.isGo() && b.isGo():
		same, _, _ = EqualInGo(a, b)
		return same, false
	}
	return false, len(a.typ.Fields) > 0 || a.typ.Empty() != nil
}

func floatValue(t *Type, x float64) Value {
	return Value{typ: t, number: int64(math.Float64bits(x))}
}

func boolValue(t *Type, b bool) Value { return Value{typ: t, number: bit(b)} }

func bit(b bool) int64 {
	if b {
		return 1
	}
	return 0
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

// ErrAbsent is wrapped by the error for reading a field that is absent.
var ErrAbsent = errors.New("is absent")

func absent(t *Type, field *Field) error {
	return fmt.Errorf("%s.%s %w: ask with has() before reading it", t, field.Name, ErrAbsent)
}

// Has reports whether a field of a record is present.
func (v Value) Has(name string) (bool, error) {
	if v.typ != nil && v.typ.Field(name) != nil {
		if embedded, _ := v.typ.promoted(v.typ.Field(name)); embedded != nil {
			if _, err := v.Field(embedded.Name); err != nil {
				return false, err
			}
		}
	}
	_, err := v.Field(name)
	if _, isUnfit := errors.AsType[unfit](err); isUnfit || errors.Is(err, ErrAbsent) {
		return isUnfit, nil
	}
	return err == nil, err
}

// Field reads a field of a record. One that was left out is zero, unless it may be absent.
func (v Value) Field(name string) (Value, error) {
	if v.typ == nil || v.typ.Field(name) == nil {
		return Value{}, fmt.Errorf("%s has no field %s", v, name)
	}
	i := v.typ.fieldIndex[name]
	f := &v.typ.Fields[i]
	if embedded, inner := v.typ.promoted(f); embedded != nil {
		record, err := v.Field(embedded.Name)
		if err != nil {
			return Value{}, err
		}
		return record.Field(inner)
	}
	switch held := v.held.(type) {
	case *record:
		if held.fields[i].typ != nil {
			return held.fields[i], nil
		}
	case Held:
		if field, err := held.Field(v.typ, f); err != nil {
			return Value{}, err
		} else if field.typ != nil {
			return FitGo(field, f.Go.Member().Result)
		}
		return Value{}, absent(v.typ, f)
	}
	if f.MayBeAbsent {
		return Value{}, absent(v.typ, f)
	}
	return zeroInGo(f.Type, f.Go.Member().Result)
}

// String writes the value so that an interpreter's ParseValue reads it back. A value
// of an opaque type has no such form, and is shown in angle brackets.
func (v Value) String() string {
	var b strings.Builder
	v.write(&b, map[*Type]bool{})
	return b.String()
}

// write notes in inside the types of the Go values that enclose v, so that a cyclic one ends.
func (v Value) write(b *strings.Builder, inside map[*Type]bool) {
	switch t := v.typ; {
	case t == nil:
		b.WriteString("<no value>")
	case v.writeCEL(b, inside):
	case t == Int:
		b.WriteString(stdlib.I2s(v.number))
	case t == Float:
		b.WriteString(strings.TrimPrefix(stdlib.F2s(v.Float()), "+"))
	case t == Bool:
		b.WriteString(strconv.FormatBool(v.Bool()))
	case t == Str:
		b.WriteString(literal.Quote(v.text))
	case t == Pair:
		fmt.Fprintf(b, "mkPair(%d, %d)", v.pair().First, v.pair().Second)
	case t == Path:
		fmt.Fprintf(b, "toPath(%s)", literal.Quote(v.text))
	case t == Date:
		fmt.Fprintf(b, "parseDate(%q)", stdlib.FormatDate(stdlib.Date(v.number)))
	case t.IsList() || t.IsMap():
		v.writeCollection(b, inside)
	case t.Base != nil:
		v.typ = t.Base
		fmt.Fprintf(b, "%s(%s)", t, v)
	case v.isGo() && (len(t.Fields) == 0 || v.JSON() != nil) && v.Held().Text() != "":
		fmt.Fprintf(b, "<%s %s>", t, v.Held().Text())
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
		if embedded, _ := v.typ.promoted(&field); err != nil || isLeftOut || embedded != nil {
			continue
		}
		b.WriteString(separator + field.Name + ": ")
		value.write(b, inside)
		separator = ", "
	}
	b.WriteString("}")
}
