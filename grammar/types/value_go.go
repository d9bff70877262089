// From a caller's Go values to Values, by reflection.

package types

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/stdlib"
)

var (
	valueGoType    = reflect.TypeFor[Value]()
	timeGoType     = reflect.TypeFor[time.Time]()
	durationGoType = reflect.TypeFor[time.Duration]()
	pairGoType     = reflect.TypeFor[[2]int64]()
)

// maxGoDepth bounds the collections inside one another, since a Go slice or map may contain itself.
const maxGoDepth = 1000

// FitsGo reports whether values of the two types may convert.
func FitsGo(t *Type, goType reflect.Type) bool {
	// A named collection may be its own element, so this looks no deeper than a type can be written.
	for depth := 0; depth < 32 && fitsOutside(t, goType); depth++ {
		u, inner := t.Underlying(), indirect(goType)
		switch {
		case u.Elem == nil || u.IsBottom() || goType == valueGoType || goType.Kind() == reflect.Interface:
			return true
		case u.Kind == Optional:
			t = u.Elem
		case u.Key != nil && !fitsOutside(u.Key, inner.Key()):
			return false
		default:
			t, goType = u.Elem, inner.Elem()
		}
	}
	return fitsOutside(t, goType)
}

// fitsOutside is [FitsGo] without a look at keys and elements.
func fitsOutside(t *Type, goType reflect.Type) bool {
	if goType == valueGoType || goType.Kind() == reflect.Interface {
		return true
	}
	goType = indirect(goType)
	switch kind := goType.Kind(); t.Underlying() {
	case Int, Uint:
		return reflect.Int <= kind && kind <= reflect.Uintptr
	case Float:
		return kind == reflect.Float32 || kind == reflect.Float64
	case Bool:
		return kind == reflect.Bool
	case Str, Path:
		return kind == reflect.String
	case Bytes:
		return kind == reflect.String || kind == reflect.Slice && goType.Elem().Kind() == reflect.Uint8
	case Duration:
		return goType == durationGoType
	case Date, Timestamp:
		return goType == timeGoType
	case Pair:
		return goType == pairGoType
	default:
		return (!t.IsList() || kind == reflect.Slice || kind == reflect.Array) &&
			(!t.IsMap() || kind == reflect.Map) && (len(t.Fields) == 0 || kind == reflect.Struct)
	}
}

// indirect is T for T or *T.
func indirect(goType reflect.Type) reflect.Type {
	if goType.Kind() == reflect.Pointer {
		return goType.Elem()
	}
	return goType
}

// IsHeldByGo reports whether a value of t that Go code makes stays a Go value: t is a record, or a context's opaque type.
func (t *Type) IsHeldByGo() bool {
	switch t {
	case Int, Float, Bool, Str, Pair, Path, Date, Uint, Bytes, Duration, Timestamp, Null:
		return false
	}
	return t.Base == nil && t.Elem == nil
}

// ValueOf makes a value of type t from a Go value.
//
// An Int takes any Go integer up to the largest Int, a Float any float, a Bool a
// bool, a Str or Path a string, and a named type what its base takes. A Date takes a
// [time.Time] and a Pair a [2]int64. A list takes a slice or an array and a map a
// map, and both are copied. Each also takes a pointer that is not nil.
//
// An opaque type holds anything. A record holds a struct or a pointer to one, whose
// exported fields are matched by their annotation, or else by name, ignoring case. A field
// that may be absent is so if it is nil.
//
// Of CEL's types, a Uint takes an integer, Bytes a []byte, a Duration a [time.Duration],
// a Timestamp a [time.Time], and an Optional nil or what its element takes.
func ValueOf(t *Type, x any) (Value, error) {
	if x == nil && t.Kind != Optional {
		return Value{}, fmt.Errorf("found nil, wanted a Go value for %s", t)
	}
	return fitted(valueOf(t, reflect.ValueOf(x), 0))
}

func isNil(x reflect.Value) bool {
	switch x.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Slice, reflect.Map, reflect.Func, reflect.Chan:
		return x.IsNil()
	}
	return !x.IsValid()
}

func valueOf(t *Type, x reflect.Value, depth int) (Value, error) {
	if isMissing := !x.IsValid() || x.Kind() == reflect.Interface && x.IsNil(); isMissing && t.IsHeldByGo() && len(t.Fields) == 0 {
		return Zero(t), nil
	} else if t.Kind == Optional && (isMissing || x.Kind() == reflect.Pointer && x.IsNil()) {
		return Zero(t), nil
	} else if isMissing {
		return Value{}, unfit{fmt.Errorf("found nil, wanted a Go value for %s", t)}
	}
	static := x.Type()
	if x.Kind() == reflect.Interface {
		x = x.Elem()
	}
	switch {
	case x.Type() == valueGoType:
		v := x.Interface().(Value)
		if v.typ != t {
			return Value{}, fmt.Errorf("found %s, wanted a value of type %s", v, t)
		}
		return v, nil
	case t.Kind == Optional:
		v, err := valueOf(t.Elem, x, depth)
		if err != nil {
			return v, err
		}
		return Some(v), nil
	case !fitsOutside(t, x.Type()):
		return Value{}, fmt.Errorf("found a Go %s, wanted a Go value for %s", x.Type(), t)
	}
	// Emitted code follows the pointers in a collection at once, unless it holds the type by pointer.
	mustPoint := !t.IsHeldByGo() || depth > 0 && t.Go != nil && !t.Go.Type().Pointer && static.Kind() == reflect.Pointer
	if x.Kind() == reflect.Pointer && x.IsNil() && mustPoint {
		return Value{}, NilPointerError(t)
	}
	if t.IsHeldByGo() {
		return Hold(t, &goValue{x: x.Interface(), static: static}), nil
	}
	if x = reflect.Indirect(x); t.Empty() != nil {
		return collectionOf(t, x, depth+1)
	}
	return scalarOf(t, x)
}

// unfit is an error for a Go value that is there, but that no Value stands for.
type unfit struct{ error }

// NilPointerError is the error for a nil pointer in the place of a t.
func NilPointerError(t *Type) error {
	return unfit{fmt.Errorf("found a nil pointer, wanted a Go value for %s", t)}
}

func scalarOf(t *Type, x reflect.Value) (Value, error) {
	switch t.Underlying() {
	case Int, Duration:
		if x.CanInt() {
			return Value{typ: t, number: x.Int()}, nil
		} else if x.Uint() > math.MaxInt64 {
			return Value{}, unfit{fmt.Errorf("%d is too large for an Int", x.Uint())}
		}
		return Value{typ: t, number: int64(x.Uint())}, nil
	case Uint:
		if x.CanInt() && x.Int() < 0 {
			return Value{}, unfit{fmt.Errorf("found %d, wanted a Uint", x.Int())}
		}
		return NewUint(x.Convert(reflect.TypeFor[uint64]()).Uint()), nil
	case Float:
		return floatValue(t, x.Float()), nil
	case Bool:
		return boolValue(t, x.Bool()), nil
	case Str, Path, Bytes:
		if x.Kind() == reflect.Slice {
			return NewBytes(x.Bytes()), nil
		}
		return Value{typ: t, text: x.String()}, nil
	case Date:
		return dateOf(x.Interface().(time.Time))
	case Timestamp:
		return NewTimestamp(x.Interface().(time.Time)), nil
	case Pair:
		return Box(stdlib.Pair{First: x.Index(0).Int(), Second: x.Index(1).Int()}), nil
	}
	return Value{}, fmt.Errorf("found a Go %s, wanted a Go value for %s", x.Type(), t)
}

func dateOf(t time.Time) (Value, error) {
	if t.Year() < 0 || t.Year() > 9999 {
		return Value{}, fmt.Errorf("found the year %d, wanted 0 to 9999 for a Date", t.Year())
	}
	return Box(stdlib.ParseDate(t.Format(time.DateOnly))), nil
}

func collectionOf(t *Type, x reflect.Value, depth int) (_ Value, err error) {
	switch {
	case depth > maxGoDepth:
		return Value{}, errors.New("the Go value contains itself, or is nested too deeply")
	case x.Len() == 0 && !isNil(x):
		return EmptyNotNil(t), nil
	}
	u, elems := t.Underlying(), make([]Value, x.Len())
	if t.IsList() {
		for i := range elems {
			if elems[i], err = valueOf(u.Elem, x.Index(i), depth); err != nil {
				return Value{}, err
			}
		}
		return NewList(t, elems), nil
	}
	keys := make([]Value, x.Len())
	for i, key := range x.MapKeys() {
		if keys[i], err = valueOf(u.Key, key, depth); err != nil {
			return Value{}, err
		}
		if elems[i], err = valueOf(u.Elem, x.MapIndex(key), depth); err != nil {
			return Value{}, err
		}
	}
	return NewMap(t, keys, elems)
}

// EmptyNotNil is a list or a map that only Go code can tell from the type's zero.
func EmptyNotNil(t *Type) Value { return Value{typ: t, held: &collection{}} }

// IsZero reports whether a collection, a record or an opaque value was never given anything: to Go, it is nil or zero.
func (v Value) IsZero() bool { return v.held == nil }

func fitted(v Value, err error) (Value, error) {
	if err != nil {
		return Value{}, err
	}
	return FitGo(v, gobind.Same)
}
