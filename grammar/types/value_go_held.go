// Records and opaque values that stay Go values, in this process or in another.

package types

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/gosupport"
)

// Held is a Go value of a record or opaque type. It is a pointer, so that a Value can always be compared and hashed.
type Held interface {
	// Field reads a field of the record t. It gives the zero Value for one that may be absent and is nil.
	Field(t *Type, f *Field) (Value, error)
	// Equal compares with any value of the type t, as emitted Go would.
	Equal(t *Type, other Value) (bool, error)
	// Text tells an opaque value from others. It may be empty.
	Text() string
}

// Hold makes a value of a record or opaque type.
func Hold(t *Type, x Held) Value { return Value{typ: t, held: x} }

// Held is what [Hold] was given, or nil.
func (v Value) Held() Held {
	x, _ := v.held.(Held)
	return x
}

func (v Value) isGo() bool { return v.Held() != nil }

// goValue is held in this process. With neither x nor json, it is a nil pointer.
type goValue struct {
	x      any
	static reflect.Type // of the variable that had x, which may be an interface
	json   []byte       // that it was given as; x is nil if only its own package can read that
}

// JSON is what [FromGoJSON] made a record or an opaque value from, or nil. That of a nil pointer is null.
func (v Value) JSON() []byte {
	held, ok := v.held.(*goValue)
	switch {
	case !ok:
		return nil
	case held.x == nil && held.json == nil:
		return []byte("null")
	}
	return held.json
}

func (g *goValue) Text() string { return string(g.json) }

func (g *goValue) Field(t *Type, f *Field) (Value, error) {
	structure := reflect.Indirect(reflect.ValueOf(g.x))
	switch {
	case g.json != nil:
		return Value{}, fmt.Errorf("%s.%s: the %[1]s was given as %.40[3]s, which only Go code can read: write its fields, or use --run-go", t, f.Name, g.json)
	case !structure.IsValid():
		return Value{}, fmt.Errorf("%s.%s: the %[1]s is a nil pointer", t, f.Name)
	}
	field, err := goField(structure.Type(), t, f)
	if err != nil {
		return Value{}, err
	}
	x, err := structure.FieldByIndexErr(field.Index)
	switch {
	case err != nil:
		return Value{}, fmt.Errorf("%s.%s is behind a nil pointer", t, f.Name)
	case f.MayBeAbsent && isNil(x):
		return Value{}, nil
	}
	return valueOf(f.Type, x, 0)
}

func (g *goValue) Equal(t *Type, other Value) (same bool, err error) {
	defer recoverInto(&err)
	local, isLocal := other.held.(*goValue)
	switch {
	case other.isGo() && !isLocal, g.x == nil && isLocal && local.x != nil:
		return other.Held().Equal(t, Hold(t, g))
	case g.x == nil:
		return isLocal && bytes.Equal(g.json, local.json), nil
	}
	y := reflect.New(g.static).Elem()
	if isLocal && local.x != nil && local.static.Kind() == reflect.Interface {
		y = reflect.ValueOf(local.x)
	} else if other.decode(y) != nil {
		return false, nil //nolint:nilerr // what is of another Go type is not equal
	}
	how := gobind.Alike
	if t.Go != nil && t.Go.Type().Name != "" {
		how = t.Go.Type().Equality
	}
	if y.Kind() == reflect.Interface && !y.IsNil() {
		y = y.Elem()
	}
	return gosupport.EqualBy(string(how), reflect.ValueOf(g.x), y), nil
}

// EqualInGo compares two records or opaque values as emitted Go would, if Go holds both, or holds
// one and has the type of the other. Otherwise it is not done, and they are compared field by field.
func EqualInGo(a, b Value) (same, isDone bool, err error) {
	if !a.isGo() {
		a, b = b, a
	}
	if !a.isGo() || !b.isGo() && a.typ.Go == nil && len(a.typ.Fields) > 0 {
		return false, false, nil
	}
	same, err = a.Held().Equal(a.typ, b)
	return same, true, err
}

// FromGoJSON reads JSON for a type whose Go type has a reading of its own: an opaque type, bytes in base64, a
// json.RawMessage, or a record that is given as no object. Field is the one that has t, or t's collection, and
// may be nil. For any other type or text, ok is false.
func FromGoJSON(t *Type, field *Field, text []byte) (v Value, ok bool, err error) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return Value{}, false, err
	}
	text = compact.Bytes()
	name, form := t.Go.Type().Symbol.String(), t.Go.Type().Underlying
	if t.Base == nil && field != nil {
		form, _ = field.Go.Member().Result.Pointee()
		for outer := field.Type; outer != t && outer.Elem != nil; outer = outer.Elem {
			c, _ := form.Collection()
			form, _ = c.Elem.Pointee()
		}
	}
	var target any
	switch isString := text[0] == '"'; {
	case name == "encoding/json.RawMessage" && t.IsList():
		v, err = ValueOf(t, text)
		return v, true, err
	case (form == "[]byte" || form == "[]uint8") && t.IsList() && isString:
		target = new([]byte)
	case t.Go == nil:
		return Value{}, false, nil
	case t.IsList() && t.Base.Elem == Str && isString: // as in JSON Schema's "type": "string"
		target, text = new([]string), fmt.Appendf(nil, "[%s]", text)
	case !t.IsHeldByGo() || len(t.Fields) > 0 && text[0] == '{':
		return Value{}, false, nil
	case name == "time.Time":
		target = new(time.Time)
	case name == gobind.Any.Name:
		target = new(any)
	default:
		return Hold(t, &goValue{json: text}), true, nil
	}
	if err := json.Unmarshal(text, target); err != nil {
		return Value{}, true, err
	}
	v, err = valueOf(t, reflect.ValueOf(target).Elem(), 0)
	if held, ok := v.held.(*goValue); ok {
		held.json = text
	}
	return v, true, err
}
