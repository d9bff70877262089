// $ref, allOf, anyOf and oneOf, folded into one plain schema. Only the top level is
// folded: where two parts have one property, it becomes their allOf or anyOf, for
// later. So a recursive schema costs no more than the types that are made of it.

package jsonschema

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema/internal/declare"
	"github.com/guided/guided/plugin/schema/internal/tree"
)

const (
	maxWork     = 2_000_000 // in properties and values that merges copy
	maxRefDepth = 1000
)

var errTooManyMerges = errors.New("the schema's allOf, anyOf and oneOf combine in too many ways: name a smaller part with --component or --at")

// flat is a schema whose $ref and combinators no longer count.
type flat struct {
	*Schema
	nullable bool
	err      error // why it is unknown
}

// untyped says why the schema gives no static type, or returns nil.
func (f flat) untyped(isElement bool) error {
	subject := "it"
	if isElement {
		subject = "each element"
	}
	switch {
	case f.err != nil:
		return f.err
	case f.Types != nil:
		return declare.Dyn(subject + " may be of type " + wording.Or(f.Types))
	case f.Type == "null":
		return errors.New(subject + " is always null")
	case f.Type == "":
		return declare.Dyn(subject + " may be any value")
	case f.Type == "array" && f.Items == nil:
		return declare.Dyn(subject + " is a list of any values")
	case f.Type == "object" && len(f.Properties) == 0 && f.AdditionalProperties == nil && !f.Closed:
		return declare.Dyn(subject + " is a map of any values")
	}
	return nil
}

type flattener struct {
	*resolver
	flats  map[*Schema]flat
	merged map[mergeKey]*Schema
	parts  map[*Schema]mergeKey // the merge that has made a schema
	depth  int
	work   int
}

type mergeKey struct {
	a, b  *Schema
	isAll bool
}

func newFlattener() *flattener {
	return &flattener{resolver: newResolver(), flats: map[*Schema]flat{}, merged: map[mergeKey]*Schema{}, parts: map[*Schema]mergeKey{}}
}

func (fl *flattener) flatten(s *Schema) flat {
	if f, ok := fl.flats[s]; ok {
		return f
	}
	if fl.depth >= maxRefDepth || fl.work > maxWork {
		return flat{Schema: s, err: errors.New("its $refs and combinators go on too far")}
	}
	// A part that refers back to s, as a subtype does to the oneOf that lists it, gets only what s says itself.
	f := flat{Schema: normalize(s), nullable: s.Nullable || slices.Contains(s.Enum, nil)}
	fl.flats[s] = f
	fl.depth++
	parts := slices.Clip(s.AllOf)
	if s.Ref != "" {
		if target, err := fl.resolve(s); err != nil {
			f.err = err
		} else {
			parts = append([]*Schema{target}, parts...)
		}
	}
	for _, part := range parts {
		f = fl.both(f, fl.flatten(part))
	}
	for _, choices := range [][]*Schema{s.AnyOf, s.OneOf} {
		if len(choices) > 0 {
			f = fl.both(f, fl.either(choices))
		}
	}
	if own := fl.names[s]; own != "" && fl.names[f.Schema] == "" {
		fl.names[f.Schema] = own
	}
	if f.err == nil && s.Ref != "" && f.Type == "" && fl.flats[parts[0]].Schema == s {
		f.err = errors.New("its $ref leads back to itself")
	}
	fl.depth--
	fl.flats[s] = f
	return f
}

// normalize fills in the type that other keywords imply, and folds tuples and patterns into elements.
func normalize(s *Schema) *Schema {
	if len(s.Tuple) > 0 {
		if s.Items != nil {
			s.Tuple = append(s.Tuple, s.Items)
		}
		s.Items = &Schema{AnyOf: s.Tuple}
	}
	if len(s.PatternProperties) > 0 {
		if s.AdditionalProperties != nil {
			s.PatternProperties = append(s.PatternProperties, s.AdditionalProperties)
		}
		s.AdditionalProperties = &Schema{AnyOf: s.PatternProperties}
	}
	switch {
	case s.IntOrString || s.Format == "int-or-string":
		setTypes(s, []string{"integer", "string"})
	case s.Type != "":
	case s.Types != nil:
		setTypes(s, s.Types)
	case s.Properties != nil || s.AdditionalProperties != nil || s.Required != nil:
		s.Type = "object"
	case s.Items != nil:
		s.Type = "array"
	default:
		var names []string
		for _, value := range s.Enum {
			names = append(names, typeOfValue(value))
		}
		setTypes(s, names)
	}
	return s
}

func typeOfValue(value any) string {
	switch value := value.(type) {
	case string:
		return "string"
	case bool:
		return "boolean"
	case json.Number:
		if strings.ContainsAny(string(value), ".eE") {
			return "number"
		}
		return "integer"
	case []any:
		return "array"
	case nil:
		return "null"
	}
	return "object"
}

// setTypes gives s any of the types. A number may be an integer, and null is told elsewhere.
func setTypes(s *Schema, names []string) {
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	hasOthers, hasNumber := len(names) > 1, slices.Contains(names, "number")
	names = slices.DeleteFunc(names, func(name string) bool { return name == "null" && hasOthers || name == "integer" && hasNumber })
	if s.Type, s.Types = "", names; len(names) == 1 {
		s.Type, s.Types = names[0], nil
	}
}

func typesOf(s *Schema) []string {
	if s.Type != "" {
		return []string{s.Type}
	}
	return s.Types
}

// addsNothing reports whether a schema leaves an object as another has it, which then keeps its type.
func addsNothing(s *Schema) bool {
	return (s.Type == "" || s.Type == "object") && len(s.Properties) == 0 && len(s.Required) == 0 && s.AdditionalProperties == nil
}

// both is allOf. It may be null if either says so, as that is how OpenAPI 3.0 makes a $ref nullable.
func (fl *flattener) both(a, b flat) flat {
	f := flat{nullable: a.nullable || b.nullable, err: cmp.Or(a.err, b.err)}
	switch {
	case b.Type == "object" && addsNothing(a.Schema):
		f.Schema = b.Schema
	case a.Type == "object" && addsNothing(b.Schema):
		f.Schema = a.Schema
	default:
		f.Schema = fl.merge(mergeKey{a.Schema, b.Schema, true})
	}
	return f
}

func (fl *flattener) either(choices []*Schema) (f flat) {
	for _, choice := range choices {
		next := fl.flatten(choice)
		f.nullable, f.err = f.nullable || next.nullable, cmp.Or(f.err, next.err)
		if f.Schema == nil || f.Type == "null" {
			f.Schema = next.Schema
		} else if next.Type != "null" {
			f.Schema = fl.merge(mergeKey{f.Schema, next.Schema, false})
		}
	}
	return f
}

// includes reports whether whole is part, or was made from it by merges of one kind.
func (fl *flattener) includes(whole, part *Schema, isAll bool) bool {
	fl.work++
	key, isMerged := fl.parts[whole]
	return whole == part || fl.work <= maxWork && isMerged && key.isAll == isAll && (fl.includes(key.b, part, isAll) || fl.includes(key.a, part, isAll))
}

// merge gives one schema for one pair, so that a recursive union comes back to a type that is known.
func (fl *flattener) merge(key mergeKey) *Schema {
	a, b := key.a, key.b
	if fl.includes(a, b, key.isAll) || fl.work > maxWork {
		return a
	} else if known := fl.merged[key]; known != nil {
		return known
	}
	join := func(x, y *Schema) *Schema {
		switch {
		case x == nil || y == nil || x == y:
			return cmp.Or(x, y)
		case key.isAll:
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
	if key.isAll {
		intersect(s, a, b)
	} else {
		unite(s, a, b)
	}
	fl.work += 10 + len(s.Order) + len(s.Enum) + len(a.Required) + len(b.Required)
	fl.merged[key], fl.parts[s] = s, key
	return s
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
