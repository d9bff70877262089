// Values to and from cel-go's.

package cel

import (
	"fmt"

	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/cel/internal/kubernetes"
)

// toCEL converts a value, and a record's fields when they are read. The schema may be nil.
func (e *engine) toCEL(v types.Value, schema *types.Schema) ref.Val {
	t := v.Type().Underlying()
	switch t {
	case types.Int:
		return celtypes.Int(v.Int())
	case types.Uint:
		return celtypes.Uint(v.Uint())
	case types.Float:
		return celtypes.Double(v.Float())
	case types.Bool:
		return celtypes.Bool(v.Bool())
	case types.Str:
		return celtypes.String(v.Str())
	case types.Bytes:
		return celtypes.Bytes(v.Str())
	case types.Duration:
		return celtypes.Duration{Duration: v.Duration()}
	case types.Timestamp:
		return celtypes.Timestamp{Time: v.Timestamp()}
	case types.Null:
		return celtypes.NullValue
	}
	switch t.Kind {
	case types.Optional:
		if inner, ok := v.Optional(); ok {
			return celtypes.OptionalOf(e.toCEL(inner, schema))
		}
		return celtypes.OptionalNone
	case types.List:
		list := e.newList(v.Elems())
		if schema != nil && schema.Unordered {
			return unorderedList{list}
		}
		return list
	case types.Map:
		return e.newSortedMap(v)
	}
	if held, ok := v.Opaque().(ref.Val); ok {
		return held
	}
	r := &record{engine: e, value: v}
	if e.isForeign {
		return r.foreign()
	}
	return r
}

func (e *engine) newList(values []types.Value) traits.Lister {
	elems := make([]ref.Val, len(values))
	for i, v := range values {
		elems[i] = e.toCEL(v, nil)
	}
	return celtypes.NewRefValList(celtypes.DefaultTypeAdapter, elems)
}

// fromCEL converts a value that should have type t, and takes its size from room. Where t is generic, the value tells the type.
func (e *engine) fromCEL(v ref.Val, t *types.Type, room *int) (types.Value, error) {
	if *room -= bytesPerElement; *room < 0 {
		return types.Value{}, fmt.Errorf("a value would pass the size %w", grammar.ErrRunLimit)
	}
	converted, err := e.convert(v, t.Underlying(), room)
	switch {
	case err != nil || t.IsGeneric() || t.IsBottom():
		return converted, err
	case converted.Type() == t.Underlying():
		return types.Convert(converted, t), nil
	case v == celtypes.IntZero && scalars[t] != nil: // unchecked, the sum of an empty list is always an int
		return types.Zero(t), nil
	}
	return types.Value{}, fmt.Errorf("the result is a %s, wanted %s", v.Type().TypeName(), t)
}

func (e *engine) convert(v ref.Val, t *types.Type, room *int) (types.Value, error) {
	switch v := v.(type) {
	case *celtypes.Err:
		return types.Value{}, runError{v}
	case celtypes.Int:
		return types.Box(int64(v)), nil
	case celtypes.Uint:
		return types.NewUint(uint64(v)), nil
	case celtypes.Double:
		return types.Box(float64(v)), nil
	case celtypes.Bool:
		return types.Box(bool(v)), nil
	case celtypes.String:
		*room -= len(v)
		return types.Box(string(v)), nil
	case celtypes.Bytes:
		*room -= len(v)
		return types.NewBytes(v), nil
	case celtypes.Duration:
		return types.NewDuration(v.Duration), nil
	case celtypes.Timestamp:
		return types.NewTimestamp(v.Time), nil
	case celtypes.Null:
		return types.Zero(types.Null), nil
	case *record:
		return v.value, nil
	case *celtypes.Optional:
		var inside []ref.Val
		if v.HasValue() {
			inside = append(inside, v.GetValue())
		}
		elems, elem, err := e.each(inside, t.Elem, room)
		return types.NewList(types.OptionalOf(elem), elems), err
	case traits.Lister:
		elems, elem, err := e.each(elements(v), t.Elem, room)
		return types.NewList(types.ListOf(elem), elems), err
	case traits.Mapper:
		if len(t.Fields) == 0 {
			return e.convertMap(v, t, room)
		}
	}
	if fields, ok := v.(traits.Indexer); ok && len(t.Fields) > 0 {
		return e.convertForeign(fields, t, room)
	}
	for own, named := range e.named {
		if named.TypeName() == v.Type().TypeName() {
			return types.NewOpaque(own, v, kubernetes.Spell(v)), nil
		}
	}
	return types.Value{}, fmt.Errorf("the result is a %s, wanted %s", v.Type().TypeName(), t)
}

func elements(v traits.Iterable) (all []ref.Val) {
	for it := v.Iterator(); it.HasNext() == celtypes.True; {
		all = append(all, it.Next())
	}
	return all
}

// each converts the parts of a collection, and gives their type. If t is nil or generic, the first tells it.
func (e *engine) each(parts []ref.Val, t *types.Type, room *int) (converted []types.Value, _ *types.Type, err error) {
	if t == nil || t == types.Nothing {
		t = types.T
	}
	converted = make([]types.Value, len(parts))
	for i, part := range parts {
		if converted[i], err = e.fromCEL(part, t, room); err != nil {
			return nil, t, err
		}
	}
	if t.IsGeneric() && len(parts) > 0 {
		t = converted[0].Type()
	} else if t.IsGeneric() {
		t = types.Nothing
	}
	return converted, t, nil
}

func (e *engine) convertMap(m traits.Mapper, t *types.Type, room *int) (types.Value, error) {
	parts := elements(m)
	keys, key, err := e.each(parts, t.Key, room)
	if err != nil {
		return types.Value{}, err
	}
	for i := range parts {
		parts[i] = m.Get(parts[i])
	}
	elems, elem, err := e.each(parts, t.Elem, room)
	if err != nil {
		return types.Value{}, err
	}
	return types.NewMap(types.MapOf(key, elem), keys, elems)
}

// convertForeign reads a struct of a user's environment.
func (e *engine) convertForeign(v traits.Indexer, t *types.Type, room *int) (types.Value, error) {
	const bytesPerRecord = 1024 // so that a cycle of pointers ends before the stack does
	*room -= bytesPerRecord
	r := types.NewRecord(t)
	for _, field := range t.Fields {
		name := celtypes.String(field.Name)
		if tester, ok := v.(traits.FieldTester); ok && tester.IsSet(name) != celtypes.True {
			continue
		}
		if m, ok := v.(traits.Mapper); ok && m.Contains(name) != celtypes.True {
			continue
		}
		value, err := e.fromCEL(v.Get(name), field.Type, room)
		if err == nil {
			err = types.SetField(r, field.Name, value)
		}
		if err != nil {
			return types.Value{}, err
		}
	}
	return r, nil
}
