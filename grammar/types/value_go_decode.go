// From Values to a caller's Go values, by reflection.

package types

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/guided/guided/internal/wording"
)

// Decode stores the value in the Go variable that target points to. It is the
// reverse of [ValueOf]; an Int is cut to a narrower integer as Go would cut it.
// In an any, a list is a []any, and a map is a map[string]any or a map[any]any.
func (v Value) Decode(target any) error {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return fmt.Errorf("found %T, wanted a pointer to decode into", target)
	}
	return v.decode(pointer.Elem())
}

func (v Value) decode(target reflect.Value) error {
	goType := target.Type()
	if goType == valueGoType {
		target.Set(reflect.ValueOf(v))
		return nil
	}
	if v.typ == nil || !fitsOutside(v.typ, goType) {
		return fmt.Errorf("found %s, wanted a value for a Go %s", wording.Abbreviate(v.String()), goType)
	}
	written, isWritten := v.held.(*record)
	switch t := v.typ; {
	case v.isGo():
		return v.decodeHeld(target)
	case t.Kind == Optional && v.held != nil:
		return v.Elems()[0].decode(target)
	case v.Opaque() != nil:
		return assign(target, reflect.ValueOf(v.Opaque()), t)
	case t.Kind == Optional || t == Null || v.held == nil && t.IsHeldByGo() && !t.Go.Type().Pointer:
		target.SetZero()
	case goType.Kind() == reflect.Pointer:
		target.Set(reflect.New(goType.Elem()))
		return v.decode(target.Elem())
	case t.Empty() != nil:
		return v.decodeCollection(target)
	case isWritten && goType.Kind() == reflect.Struct:
		return written.decode(t, target)
	case v.held == nil && t.IsHeldByGo():
		target.SetZero()
	default:
		x := reflect.ValueOf(v.plain())
		if goType.Kind() != reflect.Interface && x.CanConvert(goType) {
			x = x.Convert(goType)
		}
		return assign(target, x, t)
	}
	return nil
}

func (v Value) decodeHeld(target reflect.Value) error {
	switch held, ok := v.held.(*goValue); {
	case !ok:
		return fmt.Errorf("found a %s that another process holds, wanted one of this program", v.typ)
	case held.x != nil:
		return assign(target, reflect.ValueOf(held.x), v.typ)
	case held.json != nil:
		return json.Unmarshal(held.json, target.Addr().Interface())
	case target.Kind() != reflect.Pointer && target.Kind() != reflect.Interface:
		return NilPointerError(v.typ)
	}
	target.SetZero()
	return nil
}

// assign sets target to x, to what x points to, or to a pointer to x.
func assign(target, x reflect.Value, t *Type) error {
	switch goType := target.Type(); {
	case x.Type().AssignableTo(goType):
		target.Set(x)
	case x.Kind() == reflect.Pointer && !x.IsNil() && x.Type().Elem() == goType:
		target.Set(x.Elem())
	case reflect.PointerTo(x.Type()) == goType:
		target.Set(reflect.New(x.Type()))
		target.Elem().Set(x)
	default:
		return fmt.Errorf("found a %s that holds a Go %s, wanted a Go %s", t, x.Type(), goType)
	}
	return nil
}

// plain is the plainest Go form of a value that is no collection. A written record has none but itself.
func (v Value) plain() any {
	switch v.typ.Underlying() {
	case Int:
		return v.number
	case Uint:
		return v.Uint()
	case Float:
		return v.Float()
	case Bool:
		return v.Bool()
	case Str, Path:
		return v.text
	case Bytes:
		return []byte(v.text)
	case Duration:
		return v.Duration()
	case Timestamp:
		return v.Timestamp()
	case Date:
		return time.Unix(0, 0).UTC().AddDate(0, 0, int(v.number))
	case Pair:
		return [2]int64{v.pair().First, v.pair().Second}
	}
	return v
}

func (v Value) decodeCollection(target reflect.Value) error {
	goType, elems := target.Type(), v.Elems()
	switch isAny := goType.Kind() == reflect.Interface; {
	case isAny && v.typ.IsList():
		goType = reflect.TypeFor[[]any]()
	case isAny && v.typ.Underlying().Key.Underlying() == Str:
		goType = reflect.TypeFor[map[string]any]()
	case isAny:
		goType = reflect.TypeFor[map[any]any]()
	case goType.Kind() == reflect.Array && goType.Len() != len(elems):
		return lengthError(len(elems), goType.Len())
	case v.IsZero():
		target.SetZero()
		return nil
	}
	made := reflect.New(goType).Elem()
	switch goType.Kind() {
	case reflect.Slice:
		made.Set(reflect.MakeSlice(goType, len(elems), len(elems)))
	case reflect.Map:
		made.Set(reflect.MakeMapWithSize(goType, len(elems)))
	}
	for i, elem := range elems {
		if v.typ.IsList() {
			if err := elem.decode(made.Index(i)); err != nil {
				return err
			}
			continue
		}
		key, value := reflect.New(goType.Key()).Elem(), reflect.New(goType.Elem()).Elem()
		if err := v.Keys()[i].decode(key); err != nil {
			return err
		}
		if err := elem.decode(value); err != nil {
			return err
		}
		if made.SetMapIndex(key, value); made.Len() <= i {
			return fmt.Errorf("the key %s is the same %s as another", v.Keys()[i], goType.Key())
		}
	}
	return assign(target, made, v.typ)
}

func lengthError(found, wanted int) error {
	return fmt.Errorf("found %s, wanted %d for a Go array", wording.Count(found, "element"), wanted)
}

// goField finds the exported field of a struct that a record's field stands for.
func goField(structure reflect.Type, t *Type, f *Field) (reflect.StructField, error) {
	field, ok := structure.FieldByName(f.GoName())
	if !ok || !field.IsExported() {
		// A name that would be a keyword is declared with a trailing underscore.
		bare := strings.TrimRight(f.Name, "_")
		field, ok = structure.FieldByNameFunc(func(goName string) bool {
			return strings.EqualFold(goName, bare) && goName != strings.ToLower(goName)
		})
	}
	if !ok || !field.IsExported() {
		return field, fmt.Errorf("the Go type %s has no exported field for %s.%s", structure, t, f.Name)
	}
	return field, nil
}

func (r *record) decode(t *Type, target reflect.Value) error {
	target.SetZero()
	for i, value := range r.fields {
		if value.typ == nil {
			continue
		}
		found, err := goField(target.Type(), t, &t.Fields[i])
		if err != nil {
			return err
		}
		field := target
		for _, index := range found.Index {
			if field.Kind() == reflect.Pointer && field.IsNil() && field.CanSet() {
				field.Set(reflect.New(field.Type().Elem()))
			}
			if field = reflect.Indirect(field); !field.IsValid() {
				return fmt.Errorf("%s.%s is behind a pointer that is not exported", t, t.Fields[i].Name)
			}
			field = field.Field(index)
		}
		if t.Fields[i].MayBeAbsent && value.IsZero() && value.typ.Empty() != nil && field.Kind() != reflect.Pointer {
			value = EmptyNotNil(value.typ) // as nil, it would be absent
		}
		if err := value.decode(field); err != nil {
			return err
		}
	}
	return nil
}

// CallGo calls a Go function whose types fit. Its panic or its error is the error.
func CallGo(goFunc reflect.Value, args []Value, result *Type) (v Value, err error) {
	defer recoverInto(&err)
	goArgs := make([]reflect.Value, len(args))
	for i, arg := range args {
		goArgs[i] = reflect.New(goFunc.Type().In(i)).Elem()
		if err := arg.decode(goArgs[i]); err != nil {
			return Value{}, err
		}
	}
	call := goFunc.Call
	if goFunc.Type().IsVariadic() {
		call = goFunc.CallSlice
	}
	results := call(goArgs)
	if len(results) == 2 && !results[1].IsNil() {
		return Value{}, results[1].Interface().(error)
	}
	return valueOf(result, results[0], 0)
}

func recoverInto(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v", r)
	}
}
