// The values that only CEL has. Each prints as the CEL that makes it.

package types

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Zero is 0, "", an empty list, an Optional without a value, null, or a record with no field set.
func Zero(t *Type) Value { return Value{typ: t} }

// NewUint makes a Uint.
func NewUint(n uint64) Value { return Value{typ: Uint, number: int64(n)} }

// NewBytes makes a value of type Bytes, which [Value.Str] reads.
func NewBytes(b []byte) Value { return Value{typ: Bytes, text: string(b)} }

// NewDuration makes a Duration.
func NewDuration(d time.Duration) Value { return Value{typ: Duration, number: int64(d)} }

// NewTimestamp makes a Timestamp, which has no time zone.
func NewTimestamp(t time.Time) Value {
	// CEL's years do not fit 64 bits of nanoseconds, so those within the second are kept as text.
	v := Value{typ: Timestamp, number: t.Unix()}
	if t.Nanosecond() != 0 {
		v.text = fmt.Sprintf("%09d", t.Nanosecond())
	}
	return v
}

// Some makes an Optional that has a value.
func Some(v Value) Value { return newCollection(OptionalOf(v.typ), nil, []Value{v}) }

// opaque is held by a value that only a library's functions can look into, such as a URL.
type opaque struct{ value any }

// NewOpaque makes a value of a library's type. The text is the CEL that makes it, and equal values have the same.
func NewOpaque(t *Type, value any, text string) Value {
	return Value{typ: t, text: text, held: &opaque{value}}
}

// Uint is the value of a Uint.
func (v Value) Uint() uint64 { return uint64(v.number) }

// Duration is the value of a Duration.
func (v Value) Duration() time.Duration { return time.Duration(v.number) }

// Timestamp is the value of a Timestamp, in UTC.
func (v Value) Timestamp() time.Time {
	nanoseconds := 0
	if v.text != "" {
		nanoseconds, _ = strconv.Atoi(v.text)
	}
	return time.Unix(v.number, int64(nanoseconds)).UTC()
}

// Optional is the value inside an Optional, if it has one.
func (v Value) Optional() (Value, bool) {
	if elems := v.Elems(); elems != nil {
		return elems[0], true
	}
	return Value{}, false
}

// Opaque is what [NewOpaque] was given, or nil.
func (v Value) Opaque() any {
	if o, ok := v.held.(*opaque); ok {
		return o.value
	}
	return nil
}

// IsSet reports whether a record was given a field, rather than leave it absent or zero.
func (v Value) IsSet(name string) bool {
	if written, ok := v.held.(*record); ok {
		i, ok := v.typ.fieldIndex[name]
		return ok && written.fields[i].typ != nil
	}
	isPresent, _ := v.Has(name)
	return isPresent && v.held != nil
}

// writeCEL reports whether v is of a type that only CEL has.
func (v Value) writeCEL(b *strings.Builder, inside map[*Type]bool) bool {
	switch t := v.typ; {
	case t == Null:
		b.WriteString(t.Name)
	case t == Uint:
		fmt.Fprintf(b, "%du", v.Uint())
	case t == Bytes:
		writeBytes(b, v.text)
	case t == Duration:
		fmt.Fprintf(b, "duration(%q)", strings.Replace(v.Duration().String(), "µ", "u", 1))
	case t == Timestamp:
		fmt.Fprintf(b, "timestamp(%q)", v.Timestamp().Format(time.RFC3339Nano))
	case t.Kind == Optional && v.held == nil:
		b.WriteString("optional.none()")
	case t.Kind == Optional:
		b.WriteString("optional.of(")
		v.Elems()[0].write(b, inside)
		b.WriteString(")")
	case v.Opaque() != nil:
		b.WriteString(v.text)
	default:
		return false
	}
	return true
}

func writeBytes(b *strings.Builder, bytes string) {
	b.WriteString(`b"`)
	for _, c := range []byte(bytes) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			fmt.Fprintf(b, `\x%02x`, c)
		} else {
			b.WriteByte(c)
		}
	}
	b.WriteByte('"')
}
