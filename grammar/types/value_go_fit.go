// What a @go annotation means for a value. The interpreter rounds, refuses and shares as the Go
// types would, so that it computes what emitted code does.

package types

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/gosupport"
)

// An annotation that is missing or faulty says nothing about values.
var (
	plainType   = gobind.Type{Underlying: gobind.Same}
	plainMember = gobind.Member{Result: gobind.Same}
)

// Type is the parsed annotation of a type. It has no name if b is nil or faulty.
func (b *GoBinding) Type() *gobind.Type {
	if b == nil {
		return &plainType
	}
	if b.typ.Load() == nil {
		parsed, err := gobind.ParseType(b.Spec)
		if err != nil {
			parsed = plainType
		}
		b.typ.Store(&parsed)
	}
	return b.typ.Load()
}

// Member is the parsed annotation of a function, a field or a constant. It has no name if b is nil or faulty.
func (b *GoBinding) Member() *gobind.Member {
	if b == nil {
		return &plainMember
	}
	if b.member.Load() == nil {
		parsed, err := gobind.ParseMember(b.Spec)
		if err != nil {
			parsed = plainMember
		}
		b.member.Store(&parsed)
	}
	return b.member.Load()
}

// GoName is the name of the field in Go.
func (f *Field) GoName() string {
	return cmp.Or(f.Go.Member().Name, strings.ToUpper(f.Name[:1])+f.Name[1:])
}

// MeetsGo reports whether [FitGo] can change a value of the type, or refuse it, in the usual form.
func (t *Type) MeetsGo() bool {
	return t != nil && (t.Base != nil && (t.Go != nil || t.Base.Elem != nil) || t.Elem != nil)
}

// FitGo gives what is left of v once Go has held it in a form: a float32 rounds it, and
// an integer that is out of range, or a list of another length than its array, is an error.
func FitGo(v Value, f gobind.Form) (Value, error) {
	f, _ = f.Pointee()
	if v.typ == nil || !needsFit(v.typ, f, 0) {
		return v, nil
	}
	if v.typ.Base != nil {
		f = v.typ.Go.Type().Underlying
	}
	switch number, isNumber := f.Number(); {
	case isNumber && v.typ.Underlying() == Int && !number.Holds(v.number):
		return Value{}, fmt.Errorf("%d is out of range for a Go %s", v.number, number.Name)
	case isNumber && v.typ.Underlying() == Float && number.Faithful:
		return floatValue(v.typ, gosupport.Decimal(float32(v.Float()))), nil
	case isNumber && v.typ.Underlying() == Float:
		return floatValue(v.typ, float64(float32(v.Float()))), nil
	}
	c, _ := f.Collection()
	if c.IsArray && c.Length != len(v.Elems()) {
		return Value{}, lengthError(len(v.Elems()), c.Length)
	}
	if len(v.Elems()) == 0 {
		return v, nil
	}
	for _, key := range v.Keys() {
		if _, err := FitGo(key, c.Key); err != nil {
			return Value{}, err
		}
	}
	elems := slices.Clone(v.Elems())
	for i := range elems {
		var err error
		if elems[i], err = FitGo(elems[i], c.Elem); err != nil {
			return Value{}, err
		}
	}
	return newCollection(v.typ, v.Keys(), elems), nil
}

// needsFit reports whether the form, or that of a named type in t, can change or refuse a value.
func needsFit(t *Type, f gobind.Form, depth int) bool {
	if f, _ = f.Pointee(); t.Base != nil {
		t, f = t.Base, t.Go.Type().Underlying
	}
	if t.Elem == nil {
		return f != gobind.Same && f != "int" && (t == Int || t == Float)
	}
	c, _ := f.Collection()
	const deepest = 32 // a named collection may be its own element
	return depth < deepest && (c.IsArray || needsFit(t.Elem, c.Elem, depth+1) || t.Key != nil && needsFit(t.Key, c.Key, depth+1))
}

// zeroInGo is the value of a field that was left out: that of its Go type, if it has one.
func zeroInGo(t *Type, f gobind.Form) (Value, error) {
	if t.Base != nil && f == gobind.Same {
		f = t.Go.Type().Underlying
	}
	_, isPointer := f.Pointee()
	c, _ := f.Collection()
	switch {
	case isPointer && !t.IsHeldByGo():
		return Value{}, NilPointerError(t)
	case isPointer || f == gobind.Same && t.Go.Type().Pointer:
		return Hold(t, nilPointer), nil
	case !c.IsArray || !t.IsList():
		return Zero(t), nil
	}
	zero, err := zeroInGo(t.Underlying().Elem, c.Elem)
	if err != nil {
		return Value{}, err
	}
	return NewList(t, slices.Repeat([]Value{zero}, c.Length)), nil
}

var nilPointer = &goValue{}

// promoted returns the embedded field that really has f, and f's name in that, or nil.
func (t *Type) promoted(f *Field) (embedded *Field, name string) {
	b := f.Go.Member()
	if b.Embedded == "" {
		return nil, ""
	}
	named := func(t *Type, goName string) *Field {
		if i := slices.IndexFunc(t.Fields, func(f Field) bool { return f.Go.Member().Name == goName }); i >= 0 {
			return &t.Fields[i]
		}
		return nil
	}
	// Each step leads to a field that is promoted no further, or into a record that is declared with fewer fields, so this ends.
	if embedded = named(t, b.Embedded); embedded != nil && embedded.Go.Member().Embedded == "" && len(embedded.Type.Fields) < len(t.Fields) {
		if inner := named(embedded.Type, b.Name); inner != nil && inner.Type == f.Type {
			return embedded, inner.Name
		}
	}
	return nil, ""
}

// setPromoted sets a field of the embedded record of r. Another value may share that record, so it is copied.
func setPromoted(r Value, embedded *Field, name string, field Value) error {
	inner, copied := r.held.(*record).fields[r.typ.fieldIndex[embedded.Name]], NewRecord(embedded.Type)
	if inner.isGo() {
		return fmt.Errorf("found %s and a field of it, wanted one or the other", embedded.Name)
	}
	if written, ok := inner.held.(*record); ok {
		copy(copied.held.(*record).fields, written.fields)
	}
	r.held.(*record).fields[r.typ.fieldIndex[embedded.Name]] = copied
	return SetField(copied, name, field)
}

// withPromoted adds to an embedded record the fields that were set before it, through their promoted names.
func withPromoted(given, earlier Value) Value {
	before, isEarlier := earlier.held.(*record)
	written, isWritten := given.held.(*record)
	if !isEarlier || !isWritten {
		return given
	}
	merged := &record{slices.Clone(written.fields)}
	for i, field := range before.fields {
		if merged.fields[i].typ == nil {
			merged.fields[i] = field
		}
	}
	given.held = merged
	return given
}
