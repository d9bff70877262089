package child

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// Kind says which fields of a [Value] are set.
type Kind uint8

// The kinds.
const (
	Zero   Kind = iota // a nil slice, map or interface; or what a new pointer points to
	Nil                // a nil pointer
	Absent             // a nil field, where the [Shape] allows that
	Int                // Number
	Uint               // Number has the bits
	Float              // Number has the bits, since gob would drop the sign of -0
	Bool               // Number
	Str                // Text
	List               // Elems
	Map                // Keys and Elems
	Record             // Keys have the Go names of the fields in Elems
	JSON               // Text
	Handle             // the Go value at Index among those of the request Number
)

// Value is an argument or a result.
type Value struct {
	Kind        Kind
	Number      int64
	Index       int
	Text        string
	Keys, Elems []Value
}

// Shape says how to send a result.
type Shape struct {
	Depth       int  // of the lists and maps around the innermost elements
	Held        bool // those stay in the program, which sends a Handle
	Pointer     bool // they are held as a *T
	MayBeAbsent bool
}

type encoder struct {
	Shape
	id    int64
	held  []reflect.Value
	bytes int
}

func (e *encoder) result(x reflect.Value) (Value, error) {
	switch x.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Slice, reflect.Map, reflect.Func, reflect.Chan:
		if e.MayBeAbsent && x.IsNil() {
			return Value{Kind: Absent}, nil
		}
	}
	return e.encode(x, e.Depth, e.Held)
}

func (e *encoder) encode(x reflect.Value, depth int, isHeld bool) (Value, error) {
	const bytesPerValue = 16
	if e.bytes += bytesPerValue; x.Kind() == reflect.String {
		e.bytes += x.Len()
	}
	if e.bytes > MaxResultBytes {
		return Value{}, fmt.Errorf("the result passed the size limit of %d bytes", MaxResultBytes)
	}
	isHeld = isHeld && depth == 0
	if x.Kind() == reflect.Pointer && (!isHeld || !e.Pointer) {
		if x = x.Elem(); !x.IsValid() {
			return Value{Kind: Nil}, nil
		}
	}
	switch kind := x.Kind(); {
	case isHeld:
		return e.hold(x), nil
	case x.CanInt():
		return Value{Kind: Int, Number: x.Int()}, nil
	case x.CanUint():
		return Value{Kind: Uint, Number: int64(x.Uint())}, nil
	case x.CanFloat():
		return Value{Kind: Float, Number: int64(math.Float64bits(x.Float()))}, nil
	case kind == reflect.Bool && x.Bool():
		return Value{Kind: Bool, Number: 1}, nil
	case kind == reflect.Bool:
		return Value{Kind: Bool}, nil
	case kind == reflect.String:
		return Value{Kind: Str, Text: x.String()}, nil
	case depth == 0:
	case (kind == reflect.Slice || kind == reflect.Map) && x.IsNil():
		return Value{}, nil
	case kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
		return e.collection(x, depth-1)
	}
	return Value{}, fmt.Errorf("found a Go %s, wanted the type that the context declares", x.Type())
}

func (e *encoder) collection(x reflect.Value, depth int) (v Value, err error) {
	add := func(to *[]Value, x reflect.Value, depth int, isHeld bool) {
		if err == nil {
			var part Value
			part, err = e.encode(x, depth, isHeld)
			*to = append(*to, part)
		}
	}
	if v.Kind = List; x.Kind() != reflect.Map {
		for i := 0; i < x.Len() && err == nil; i++ {
			add(&v.Elems, x.Index(i), depth, e.Held)
		}
		return v, err
	}
	v.Kind = Map
	for entries := x.MapRange(); err == nil && entries.Next(); {
		add(&v.Keys, entries.Key(), 0, false)
		add(&v.Elems, entries.Value(), depth, e.Held)
	}
	return v, err
}

// hold keeps a copy of x, as emitted code would.
func (e *encoder) hold(x reflect.Value) Value {
	if x.Kind() == reflect.Interface && x.IsNil() {
		return Value{}
	}
	copied := reflect.New(x.Type())
	if copied.Elem().Set(x); !e.Pointer || x.Kind() == reflect.Pointer {
		copied = copied.Elem()
	}
	e.held = append(e.held, copied)
	return Value{Kind: Handle, Number: e.id, Index: len(e.held) - 1}
}

func (s *server) lookup(handle Value) (reflect.Value, error) {
	if held := s.held[handle.Number]; handle.Index < len(held) {
		return held[handle.Index], nil
	}
	return reflect.Value{}, errors.New("an earlier result was lost when the Go program ended")
}

// decode sets target, which is zero.
func (s *server) decode(v Value, target reflect.Value) error {
	switch kind := target.Kind(); {
	case v.Kind == Handle:
		return s.decodeHandle(v, target)
	case v.Kind == JSON:
		return json.Unmarshal([]byte(v.Text), target.Addr().Interface())
	case v.Kind == Nil && kind != reflect.Pointer && kind != reflect.Interface:
		return fmt.Errorf("found a nil pointer, wanted a Go %s", target.Type())
	case v.Kind == Nil:
	case kind == reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return s.decode(v, target.Elem())
	case kind == reflect.Array && v.Kind == List && len(v.Elems) != target.Len():
		return fmt.Errorf("found %d elements, wanted a Go %s", len(v.Elems), target.Type())
	case v.Kind == Zero:
	case v.Kind == Int && target.CanInt() && !target.OverflowInt(v.Number):
		target.SetInt(v.Number)
	case v.Kind == Int && target.CanUint() && !target.OverflowUint(uint64(v.Number)):
		target.SetUint(uint64(v.Number))
	case v.Kind == Float && target.CanFloat():
		target.SetFloat(math.Float64frombits(uint64(v.Number)))
	case v.Kind == Bool && kind == reflect.Bool:
		target.SetBool(v.Number != 0)
	case v.Kind == Str && kind == reflect.String:
		target.SetString(v.Text)
	case v.Kind == List && (kind == reflect.Slice || kind == reflect.Array):
		return s.decodeList(v, target)
	case v.Kind == Map && kind == reflect.Map:
		return s.decodeMap(v, target)
	case v.Kind == Record && kind == reflect.Struct:
		return s.decodeRecord(v, target)
	default:
		return fmt.Errorf("found a value that a Go %s cannot hold", target.Type())
	}
	return nil
}

func (s *server) decodeHandle(v Value, target reflect.Value) error {
	x, err := s.lookup(v)
	switch goType := target.Type(); {
	case err != nil:
		return err
	case x.Type().AssignableTo(goType):
		target.Set(x)
	case x.Type() == reflect.PointerTo(goType):
		if x.IsNil() {
			return s.decode(Value{Kind: Nil}, target)
		}
		target.Set(x.Elem())
	case reflect.PointerTo(x.Type()) == goType:
		target.Set(reflect.New(x.Type()))
		target.Elem().Set(x)
	default:
		return fmt.Errorf("found a Go %s, wanted a Go %s", x.Type(), goType)
	}
	return nil
}

func (s *server) decodeList(v Value, target reflect.Value) error {
	if target.Kind() == reflect.Slice {
		target.Set(reflect.MakeSlice(target.Type(), len(v.Elems), len(v.Elems)))
	}
	for i, elem := range v.Elems {
		if err := s.decode(elem, target.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (s *server) decodeMap(v Value, target reflect.Value) error {
	target.Set(reflect.MakeMap(target.Type()))
	for i := range v.Keys {
		key, elem := reflect.New(target.Type().Key()).Elem(), reflect.New(target.Type().Elem()).Elem()
		if err := errors.Join(s.decode(v.Keys[i], key), s.decode(v.Elems[i], elem)); err != nil {
			return err
		}
		target.SetMapIndex(key, elem)
	}
	return nil
}

func (s *server) decodeRecord(v Value, target reflect.Value) error {
	for i, name := range v.Keys {
		found, err := fieldOf(target.Type(), name.Text)
		if err != nil {
			return err
		}
		field := target
		for _, index := range found.Index {
			if field.Kind() == reflect.Pointer && field.IsNil() && field.CanSet() {
				field.Set(reflect.New(field.Type().Elem()))
			}
			if field = reflect.Indirect(field); !field.IsValid() {
				return fmt.Errorf("the field %s is behind a pointer that is not exported", name.Text)
			}
			field = field.Field(index)
		}
		if err := s.decode(v.Elems[i], field); err != nil {
			return fmt.Errorf("the field %s: %w", name.Text, err)
		}
	}
	return nil
}

func fieldOf(structure reflect.Type, name string) (reflect.StructField, error) {
	if structure.Kind() == reflect.Struct {
		if field, ok := structure.FieldByName(name); ok && field.IsExported() {
			return field, nil
		}
	}
	return reflect.StructField{}, fmt.Errorf("the Go type %s has no exported field %s", structure, name)
}
