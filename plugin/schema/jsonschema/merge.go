// Two plain schemas as one. Only the top level is merged: where both have a property,
// it becomes their allOf or anyOf, for later. So a recursive schema costs no more than
// the types that are made of it.

package jsonschema

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/guided/guided/plugin/schema/internal/tree"
)

// maxWork counts the properties and values that merges copy. Unions of n objects can have 2^n types.
const maxWork = 1_000_000

var errTooManyMerges = errors.New("the schema's allOf, anyOf and oneOf combine in too many ways: name a smaller part with --component or --at")

type merger struct {
	// objects has one result for each set of parts, so that a recursive union comes back to a type that is known.
	objects map[string]*Schema
	parts   map[*Schema][]int // numbers the written schemas that one is made of
	work    int
}

func newMerger() *merger { return &merger{objects: map[string]*Schema{}, parts: map[*Schema][]int{}} }

// merge is allOf or anyOf.
func (m *merger) merge(a, b *Schema, isAll bool) *Schema {
	if a == b || m.work > maxWork {
		return a
	}
	join := func(x, y *Schema) *Schema {
		switch {
		case x == nil || y == nil || x == y:
			return cmp.Or(x, y)
		case isAll:
			return &Schema{AllOf: []*Schema{x, y}, Description: tree.Describe(x, y)}
		}
		return &Schema{AnyOf: []*Schema{x, y}, Description: tree.Describe(x, y)}
	}
	s := &Schema{
		Properties: map[string]*Schema{}, Order: slices.Clone(a.Order),
		Items: join(a.Items, b.Items), AdditionalProperties: join(a.AdditionalProperties, b.AdditionalProperties),
	}
	maps.Copy(s.Properties, a.Properties)
	for _, name := range b.Order {
		if s.Properties[name] = join(a.Properties[name], b.Properties[name]); a.Properties[name] == nil {
			s.Order = append(s.Order, name)
		}
	}
	if isAll {
		intersect(s, a, b)
	} else {
		unite(s, a, b)
	}
	m.work += 10 + len(s.Order) + len(s.Enum) + len(a.Required) + len(b.Required)
	if len(s.Order) == 0 {
		return s
	}
	parts := slices.Compact(slices.Sorted(slices.Values(slices.Concat(m.partsOf(a), m.partsOf(b)))))
	s.Required = slices.Compact(slices.Sorted(slices.Values(s.Required)))
	key := fmt.Sprintf("%v %v %q %q", isAll, parts, typesOf(s), s.Required)
	if m.work += len(parts); m.objects[key] == nil {
		m.objects[key], m.parts[s] = s, parts
	}
	return m.objects[key]
}

func (m *merger) partsOf(s *Schema) []int {
	if m.parts[s] == nil {
		m.parts[s] = []int{len(m.parts)}
	}
	return m.parts[s]
}

func intersect(s, a, b *Schema) {
	var shared []string
	for _, x := range typesOf(a) {
		for _, y := range typesOf(b) {
			if x == y {
				shared = append(shared, x)
			} else if x+y == "integernumber" || x+y == "numberinteger" {
				shared = append(shared, "integer")
			}
		}
	}
	if shared == nil {
		shared = slices.Concat(typesOf(a), typesOf(b))
	}
	setTypes(s, shared)
	s.Title, s.Description, s.Format = cmp.Or(a.Title, b.Title), cmp.Or(a.Description, b.Description), cmp.Or(a.Format, b.Format)
	s.MaxItems, s.MaxLength, s.MaxProperties = cmp.Or(a.MaxItems, b.MaxItems), cmp.Or(a.MaxLength, b.MaxLength), cmp.Or(a.MaxProperties, b.MaxProperties)
	s.Required, s.Closed = slices.Concat(a.Required, b.Required), a.Closed || b.Closed
	if s.Enum = a.Enum; len(a.Enum) == 0 || len(b.Enum) > 0 && len(b.Enum) < len(a.Enum) {
		s.Enum = b.Enum
	}
}

func unite(s, a, b *Schema) {
	if typesOf(a) != nil && typesOf(b) != nil {
		setTypes(s, slices.Concat(typesOf(a), typesOf(b)))
	}
	if a.Format == b.Format {
		s.Format = a.Format
	}
	alsoRequired := tree.Set(b.Required)
	s.Required = slices.DeleteFunc(slices.Clone(a.Required), func(name string) bool { return !alsoRequired[name] })
	if s.Closed = a.Closed && b.Closed; len(a.Enum) > 0 && len(b.Enum) > 0 {
		s.Enum = slices.Concat(a.Enum, b.Enum)
	}
}
