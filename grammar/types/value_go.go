// Conversions between Values and a caller's Go values, by reflection.

package types

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/guided/guided/internal/stdlib"
	"github.com/guided/guided/internal/wording"
)

// goValue is a caller's value of a record or opaque type. It is held by pointer
// so that a Value can always be compared and hashed.
type goValue struct{ x any }

var (
	valueGoType = reflect.TypeFor[Value]()
	timeGoType  = reflect.TypeFor[time.Time]()
	pairGoType  = reflect.TypeFor[[2]int64]()
)

func (v Value) isGo() bool {
	_, ok := v.held.(*goValue)
	return ok
}

// equal uses an Equal method where the type has one, as time.Time does and as
// emitted Go would.
func (g *goValue) equal(other *goValue) bool {
	x, y := reflect.ValueOf(g.x), reflect.ValueOf(other.x)
	method := x.MethodByName("Equal")
	signature := reflect.FuncOf([]reflect.Type{y.Type()}, []reflect.Type{reflect.TypeFor[bool]()}, false)
	if method.IsValid() && method.Type() == signature {
		if same, err := CallGo(method, []Value{{typ: Unknown, held: other}}, Bool); err == nil {
			return same.Bool()
		}
	}
	return reflect.DeepEqual(g.x, other.x)
}

// FitsGo reports whether values of the two types may convert.
func FitsGo(t *Type, goType reflect.Type) bool {
	if goType == valueGoType || goType.Kind() == reflect.Interface {
		return true
	}
	zero := reflect.Zero(goType)
	switch t.Underlying() {
	case Int:
		return zero.CanInt() || zero.CanUint()
	case Float:
		return zero.CanFloat()
	case Bool:
		return zero.Kind() == reflect.Bool
	case Str, Path:
		return zero.Kind() == reflect.String
	case Date:
		return goType == timeGoType
	case Pair:
		return goType == pairGoType
	}
	return len(t.Fields) == 0 || structType(goType) != nil
}

// structType is the struct that goType is or points to, or nil.
func structType(goType reflect.Type) reflect.Type {
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	if goType.Kind() != reflect.Struct {
		return nil
	}
	return goType
}

// ValueOf makes a value of type t from a Go value.
//
// An Int takes any Go integer, a Float any float, a Bool a bool, a Str or Path a
// string, and a named type what its base takes. A Date takes a [time.Time] and a
// Pair a [2]int64. An opaque type holds anything. A record holds a struct or a
// pointer to one, whose exported fields are matched by name, ignoring case.
func ValueOf(t *Type, x any) (Value, error) {
	return valueOf(t, reflect.ValueOf(x))
}

func valueOf(t *Type, x reflect.Value) (Value, error) {
	if x.Kind() == reflect.Interface {
		x = x.Elem()
	}
	if !x.IsValid() {
		return Value{}, fmt.Errorf("found nil, wanted a Go value for %s", t)
	}
	if !FitsGo(t, x.Type()) {
		return Value{}, fmt.Errorf("found a Go %s, wanted a Go value for %s", x.Type(), t)
	}
	if x.Type() == valueGoType {
		v := x.Interface().(Value)
		if v.typ != t {
			return Value{}, fmt.Errorf("found %s, wanted a value of type %s", v, t)
		}
		return v, nil
	}
	switch t.Underlying() {
	case Int:
		return Value{typ: t, number: x.Convert(reflect.TypeFor[int64]()).Int()}, nil
	case Float:
		return floatValue(t, x.Float()), nil
	case Bool:
		return boolValue(t, x.Bool()), nil
	case Str, Path:
		return Value{typ: t, text: x.String()}, nil
	case Date:
		return dateOf(x.Interface().(time.Time))
	case Pair:
		return Box(stdlib.Pair{First: x.Index(0).Int(), Second: x.Index(1).Int()}), nil
	}
	return Value{typ: t, held: &goValue{x.Interface()}}, nil
}

func dateOf(t time.Time) (Value, error) {
	if t.Year() < 0 || t.Year() > 9999 {
		return Value{}, fmt.Errorf("found the year %d, wanted 0 to 9999 for a Date", t.Year())
	}
	return Box(stdlib.ParseDate(t.Format(time.DateOnly))), nil
}

// goField finds the exported field of a struct that a record's field stands for.
func goField(structure reflect.Value, t *Type, name string) (reflect.Value, error) {
	// A name that would be a keyword is declared with a trailing underscore.
	bare := strings.TrimRight(name, "_")
	field, ok := structure.Type().FieldByName(strings.ToUpper(name[:1]) + name[1:])
	if !ok || !field.IsExported() {
		field, ok = structure.Type().FieldByNameFunc(func(goName string) bool {
			return strings.EqualFold(goName, bare) && goName != strings.ToLower(goName)
		})
	}
	if !ok || !field.IsExported() {
		return reflect.Value{}, fmt.Errorf("the Go type %s has no exported field for %s.%s", structure.Type(), t, name)
	}
	return structure.FieldByIndexErr(field.Index)
}

func (g *goValue) field(t *Type, field *Field) (Value, error) {
	structure := reflect.Indirect(reflect.ValueOf(g.x))
	if !structure.IsValid() {
		return Value{}, fmt.Errorf("%s.%s: the %[1]s is a nil pointer", t, field.Name)
	}
	x, err := goField(structure, t, field.Name)
	if err != nil {
		return Value{}, err
	}
	return valueOf(field.Type, x)
}

// Decode stores the value in the Go variable that target points to. It is the
// reverse of [ValueOf]; an Int is cut to a narrower integer as Go would cut it.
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
	if v.typ == nil || !FitsGo(v.typ, goType) {
		return fmt.Errorf("found %s, wanted a value for a Go %s", wording.Abbreviate(v.String()), goType)
	}
	if written, ok := v.held.(*record); ok && structType(goType) != nil {
		return written.decode(v.typ, target)
	}
	x := reflect.ValueOf(v.goValue())
	switch {
	case !x.IsValid():
		target.SetZero()
	case x.Type().AssignableTo(goType):
		target.Set(x)
	case !v.isGo() && x.CanConvert(goType):
		target.Set(x.Convert(goType))
	case x.Kind() == reflect.Pointer && !x.IsNil() && x.Type().Elem() == goType:
		target.Set(x.Elem())
	case reflect.PointerTo(x.Type()) == goType:
		target.Set(reflect.New(x.Type()))
		target.Elem().Set(x)
	default:
		return fmt.Errorf("found a %s that holds a Go %s, wanted a Go %s", v.typ, x.Type(), goType)
	}
	return nil
}

// goValue is the value's plainest Go form, or nil for a field that was left out.
func (v Value) goValue() any {
	switch v.typ.Underlying() {
	case Int:
		return v.number
	case Float:
		return v.Float()
	case Bool:
		return v.Bool()
	case Str, Path:
		return v.text
	case Date:
		return time.Unix(0, 0).UTC().AddDate(0, 0, int(v.number))
	case Pair:
		return [2]int64{v.pair().First, v.pair().Second}
	}
	switch held := v.held.(type) {
	case *goValue:
		return held.x
	case *record:
		return v
	}
	return nil
}

func (r *record) decode(t *Type, target reflect.Value) error {
	target.SetZero()
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(target.Type().Elem()))
		target = target.Elem()
	}
	for i, value := range r.fields {
		if value.typ == nil {
			continue
		}
		field, err := goField(target, t, t.Fields[i].Name)
		if err != nil {
			return err
		}
		if err := value.decode(field); err != nil {
			return err
		}
	}
	return nil
}

// CallGo calls a Go function whose types fit. Its panic or its error is the error.
func CallGo(goFunc reflect.Value, args []Value, result *Type) (v Value, err error) {
	defer func() {
		if r := recover(); r != nil {
			v, err = Value{}, fmt.Errorf("panic: %v", r)
		}
	}()
	goArgs := make([]reflect.Value, len(args))
	for i, arg := range args {
		goArgs[i] = reflect.New(goFunc.Type().In(i)).Elem()
		if err := arg.decode(goArgs[i]); err != nil {
			return Value{}, err
		}
	}
	results := goFunc.Call(goArgs)
	if len(results) == 2 && !results[1].IsNil() {
		return Value{}, results[1].Interface().(error)
	}
	return valueOf(result, results[0])
}
