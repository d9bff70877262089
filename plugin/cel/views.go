// Records, maps and sets as cel-go sees them.

package cel

import (
	"fmt"
	"reflect"
	"slices"

	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"

	"github.com/guided/guided/grammar/types"
)

// record belongs to one run.
type record struct {
	engine *engine
	value  types.Value
	kept   map[string]ref.Val // its collections, which are dear to convert, and the records that may hold them
}

func (r *record) Type() ref.Type { return r.engine.celType(r.value.Type()) }
func (r *record) Value() any     { return r.value }

func (r *record) ConvertToNative(t reflect.Type) (any, error) {
	return nil, fmt.Errorf("%s does not convert to %s", r.value.Type(), t)
}

func (r *record) ConvertToType(t ref.Type) ref.Val {
	if t == celtypes.TypeType {
		return r.engine.celType(r.value.Type())
	}
	return celtypes.NewErr("%s does not convert to %s", r.value.Type(), t.TypeName())
}

func (r *record) Get(key ref.Val) ref.Val {
	name, _ := key.(celtypes.String)
	if known := r.kept[string(name)]; known != nil {
		return known
	}
	field := r.value.Type().Field(string(name))
	if field != nil && field.Schema != nil && field.Schema.Nullable && !r.value.IsSet(field.Name) {
		return celtypes.NullValue
	}
	v, err := r.value.Field(string(name))
	if err != nil {
		return celtypes.WrapErr(err)
	}
	converted := r.engine.toCEL(v, field.Schema)
	if v.Elems() != nil || len(v.Type().Fields) > 0 {
		if r.kept == nil {
			r.kept = map[string]ref.Val{}
		}
		r.kept[field.Name] = converted
	}
	return converted
}

// IsSet is has(). In protobuf, a field that does not track its presence counts as set when it is not zero.
func (r *record) IsSet(key ref.Val) ref.Val {
	name, _ := key.(celtypes.String)
	t := r.value.Type()
	field := t.Field(string(name))
	if field == nil {
		return celtypes.NewErr("%s.%s was skipped, so its data is not read", t, name)
	}
	isSet := r.value.IsSet(field.Name)
	if isSet && t.Schema != nil && t.Schema.Proto != "" && (field.Schema == nil || !field.Schema.Presence && !field.Schema.Nullable) {
		zero, ok := r.Get(key).(traits.Zeroer)
		isSet = !ok || !zero.IsZeroValue()
	}
	return celtypes.Bool(isSet)
}

func (r *record) IsZeroValue() bool {
	return !slices.ContainsFunc(r.value.Type().Fields, func(f types.Field) bool { return r.IsSet(celtypes.String(f.Name)) == celtypes.True })
}

func (r *record) Equal(v ref.Val) ref.Val {
	other, ok := v.(*record)
	if !ok || other.value.Type() != r.value.Type() {
		return celtypes.False
	}
	if len(r.value.Type().Fields) == 0 {
		same, _ := types.Same(r.value, other.value)
		return celtypes.Bool(same || r.value.Type().Schema != nil)
	}
	for _, field := range r.value.Type().Fields {
		name := celtypes.String(field.Name)
		if isSet := r.IsSet(name); isSet != other.IsSet(name) || isSet == celtypes.True && celtypes.Equal(r.Get(name), other.Get(name)) != celtypes.True {
			return celtypes.False
		}
	}
	return celtypes.True
}

// foreign makes the struct that a user's environment has for r. Where that cannot make one, its fields are read from a map.
func (r *record) foreign() ref.Val {
	fields, asMap := map[string]ref.Val{}, map[string]any{}
	for _, field := range r.value.Type().Fields {
		if r.value.IsSet(field.Name) {
			fields[field.Name] = r.Get(celtypes.String(field.Name))
			asMap[field.Name] = fields[field.Name]
		}
	}
	env, _ := r.engine.env()
	if made := env.CELTypeProvider().NewValue(r.Type().TypeName(), fields); !celtypes.IsError(made) {
		return made
	}
	return celtypes.NewStringInterfaceMap(env.CELTypeAdapter(), asMap)
}

// sortedMap gives its keys in order, so that a run over it has one result.
type sortedMap struct {
	traits.Mapper
	keys traits.Lister
}

func (e *engine) newSortedMap(v types.Value) sortedMap {
	keys, entries := e.newList(v.Keys()), make(map[ref.Val]ref.Val, len(v.Keys()))
	for i, key := range elements(keys) {
		entries[key] = e.toCEL(v.Elems()[i], nil)
	}
	return sortedMap{celtypes.NewRefValMap(celtypes.DefaultTypeAdapter, entries), keys}
}

func (m sortedMap) Iterator() traits.Iterator { return m.keys.Iterator() }
func (m sortedMap) IsZeroValue() bool         { return size(m) == 0 }

// unorderedList is a list that Kubernetes keeps as a set or a map. Order does not count when it is on the left of ==.
type unorderedList struct{ traits.Lister }

func (l unorderedList) IsZeroValue() bool { return size(l) == 0 }

func (l unorderedList) Equal(v ref.Val) ref.Val {
	other, ok := v.(traits.Lister)
	if !ok || other.Size() != l.Size() {
		return celtypes.False
	}
	if l.Lister.Equal(other) == celtypes.True {
		return celtypes.True
	}
	return celtypes.Bool(!slices.ContainsFunc(elements(other), func(elem ref.Val) bool { return l.Contains(elem) != celtypes.True }))
}

// Add is the union. Kubernetes leaves out of the second list what a set already has.
func (l unorderedList) Add(v ref.Val) ref.Val {
	other, ok := v.(traits.Lister)
	if !ok {
		return celtypes.MaybeNoSuchOverloadErr(v)
	}
	union := elements(l)
	for _, elem := range elements(other) {
		if !slices.ContainsFunc(union, func(own ref.Val) bool { return celtypes.Equal(own, elem) == celtypes.True }) {
			union = append(union, elem)
		}
	}
	return unorderedList{celtypes.NewRefValList(celtypes.DefaultTypeAdapter, union)}
}
