// $ref, allOf, anyOf and oneOf, folded into one plain schema.

package jsonschema

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

const maxRefDepth = 1000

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
	*merger
	flats map[*Schema]flat
	bases map[*Schema]*Schema // of each supertype, what it says beside its list of subtypes
	depth int
}

func newFlattener() *flattener {
	return &flattener{resolver: newResolver(), merger: newMerger(), flats: map[*Schema]flat{}, bases: map[*Schema]*Schema{}}
}

func (fl *flattener) flatten(s *Schema) flat {
	if f, ok := fl.flats[s]; ok {
		return f
	}
	if fl.depth >= maxRefDepth || fl.work > maxWork {
		return flat{Schema: s, err: errors.New("its $refs and combinators go on too far")}
	}
	f := flat{Schema: normalize(s), nullable: s.Nullable || slices.Contains(s.Enum, nil)}
	// A part that refers back to s gets only what s says itself.
	if fl.flats[s] = f; s.Ref != "" && s.Type == "" {
		fl.flats[s] = flat{Schema: s, err: errors.New("its $ref leads back to itself")}
	}
	fl.depth++
	if s.Ref != "" {
		if target, err := fl.resolve(s); err != nil {
			f.err = err
		} else {
			f = fl.both(f, fl.flatten(target))
		}
	}
	for _, part := range s.AllOf {
		f = fl.both(f, fl.flatten(fl.inherited(part, s)))
	}
	for _, choices := range [][]*Schema{s.AnyOf, s.OneOf} {
		if len(choices) > 0 {
			f = fl.both(f, fl.either(choices))
		}
	}
	fl.names[f.Schema] = cmp.Or(fl.names[f.Schema], fl.names[s])
	fl.depth--
	fl.flats[s] = f
	return f
}

// inherited is a part of the allOf of s. In OpenAPI that is often a supertype
// whose oneOf lists s among its subtypes, and s then has nothing of the others.
func (fl *flattener) inherited(part, s *Schema) *Schema {
	target := func(from *Schema) (to *Schema) {
		if from.Ref != "" {
			to, _ = fl.resolve(from)
		}
		return to
	}
	super := target(part)
	if super == nil || super.Ref != "" || !slices.ContainsFunc(slices.Concat(super.OneOf, super.AnyOf), func(choice *Schema) bool { return target(choice) == s }) {
		return part
	}
	if fl.bases[super] == nil {
		base := *super
		base.OneOf, base.AnyOf, fl.bases[super] = nil, nil, &base
	}
	return fl.bases[super]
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
		f.Schema = fl.merge(a.Schema, b.Schema, true)
	}
	return f
}

// either is anyOf. It goes by halves, so that no property is copied once for each choice.
func (fl *flattener) either(choices []*Schema) flat {
	if len(choices) == 1 {
		return fl.flatten(choices[0])
	}
	a, b := fl.either(choices[:len(choices)/2]), fl.either(choices[len(choices)/2:])
	f := flat{Schema: a.Schema, nullable: a.nullable || b.nullable, err: cmp.Or(a.err, b.err)}
	if a.Type == "null" {
		f.Schema = b.Schema
	} else if b.Type != "null" {
		f.Schema = fl.merge(a.Schema, b.Schema, false)
	}
	return f
}
