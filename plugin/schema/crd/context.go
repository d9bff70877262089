// From a place in a CRD's schema to the types, sizes and variables that Kubernetes gives a rule there.

package crd

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
	"github.com/guided/guided/plugin/schema/internal/tree"
)

// Options say which rule a context is for.
type Options struct {
	// At is the rule's place, with dots for properties and [] for a list's items or a map's values. Empty is the root.
	At string
	// OptionalOldSelf makes oldSelf an optional, as the rule's setting of that name does.
	OptionalOldSelf bool
}

// maxRequestBytes is what Kubernetes assumes where a schema has no bound.
const maxRequestBytes = 3 << 20

// Context has self, and oldSelf where a rule may use it.
func (v *Version) Context(o Options) (schema.Context, error) {
	steps, err := types.ParseSteps(o.At)
	if err != nil {
		return schema.Context{}, err
	}
	at, err := v.walk(steps)
	if err != nil {
		return schema.Context{}, err
	}
	c := converter{Builder: declare.New("kubernetes"), sizes: map[*tree.Schema]int64{}}
	t, annotations, err := c.typeOf(at.schema, at.name, at.parent)
	if err != nil {
		return schema.Context{}, fmt.Errorf("self has no static type at %s: %w", types.FormatSteps(steps), err)
	}
	for i := 0; i < len(c.records) && !c.IsFull(); i++ {
		c.addFields(c.records[i])
	}
	if at.isUnbounded {
		at.Occurs = maxRequestBytes / (c.minBytes(at.schema) + 1)
	}
	if at.Occurs == 1 {
		at.Occurs = 0
	}
	own, doc := annotations, tree.Describe(at.schema)
	if own.Place = &at.Place; tree.Element(at.schema) == nil && len(c.records) > 0 {
		doc = "" // its type has it
	}
	c.Variable("self", t, doc, own)
	switch {
	case at.unpaired != "" && o.OptionalOldSelf:
		return schema.Context{}, fmt.Errorf("a rule at %s cannot have oldSelf: %w", at.At(), at.unpaired)
	case at.unpaired != "":
		c.Skip(nil, "oldSelf", at.unpaired)
	case o.OptionalOldSelf:
		c.Variable("oldSelf", types.OptionalOf(t), "The value before an update, if there was one.", annotations)
	default:
		c.Variable("oldSelf", t, "The value before an update. A rule that reads it is checked only then.", annotations)
	}
	return c.Finish("name a smaller part with --at")
}

// location is where a path has led.
type location struct {
	types.Place
	schema       *tree.Schema
	name, parent string // for its type
	isUnbounded  bool   // Occurs is not known from the bounds above
	unpaired     declare.Hidden
}

func (v *Version) walk(steps []types.Step) (*location, error) {
	if v.Schema == nil {
		return nil, fmt.Errorf("version %s of %s has no openAPIV3Schema, so it can have no rules", v.Name, v.Kind)
	}
	at := &location{Place: types.Place{APIVersion: v.APIVersion, Kind: v.Kind, Steps: steps, Occurs: 1}, schema: v.root(), name: v.Kind}
	for i := range steps {
		step, outer := &steps[i], withEmbeddedMeta(at.schema)
		inner, err := tree.Child(outer, steps[:i+1])
		if err != nil {
			return nil, err
		}
		if at.schema = inner; step.Kind == types.PropertyStep {
			step.Default, at.name, at.parent = tree.JSON(inner.Default), step.Name, at.name
			continue
		}
		at.name, step.OfMap = declare.Singular(at.name), outer.Type == "object"
		if bound := tree.Bound(outer); bound == nil {
			at.isUnbounded = true
		} else if *bound > 0 && at.Occurs > math.MaxInt64 / *bound {
			at.Occurs = math.MaxInt64
		} else {
			at.Occurs *= *bound
		}
		if outer.ListType == "map" {
			step.Keys = outer.ListMapKeys
		} else if !step.OfMap && at.unpaired == "" {
			at.unpaired = declare.Hidden("Kubernetes cannot pair the old and new items of " + types.FormatSteps(steps[:i]) + ", as its x-kubernetes-list-type is not map")
		}
	}
	return at, nil
}

// root is the schema of a whole resource. The server fills in its kind and name before any rule runs,
// so they get defaults: a rule need not guard them, and an example may leave them out.
func (v *Version) root() *tree.Schema {
	root := withMeta(v.Schema)
	root.Type, root.EmbeddedResource = cmp.Or(root.Type, "object"), false
	setDefault := func(s *tree.Schema, name string, value any) *tree.Schema {
		property := *s.Properties[name]
		if !slices.Contains(s.Required, name) {
			property.Default = value
		}
		property.Properties, s.Properties[name] = maps.Clone(property.Properties), &property
		return &property
	}
	setDefault(root, "apiVersion", v.APIVersion)
	setDefault(root, "kind", v.Kind)
	setDefault(setDefault(root, "metadata", map[string]any{}), "name", "")
	return root
}

func withEmbeddedMeta(s *tree.Schema) *tree.Schema {
	if s.EmbeddedResource {
		return withMeta(s)
	}
	return s
}

// withMeta copies the schema of a resource, and adds what a rule can read of any: its kind, version and names.
// Unless the schema declares all of these, the rest of its metadata is hidden.
func withMeta(s *tree.Schema) *tree.Schema {
	typeOf := func(s *tree.Schema, name string) string { return cmp.Or(s.Properties[name], new(tree.Schema)).Type }
	copied, own := *s, cmp.Or(s.Properties["metadata"], new(tree.Schema))
	copied.Properties = map[string]*tree.Schema{}
	maps.Copy(copied.Properties, s.Properties)
	if typeOf(s, "kind") == "string" && typeOf(s, "apiVersion") == "string" && own.Type == "object" && typeOf(own, "name") == "string" && typeOf(own, "generateName") == "string" {
		return &copied
	}
	metadata := &tree.Schema{Type: "object", Properties: map[string]*tree.Schema{}, Order: []string{"name", "generateName"}, PreserveUnknownFields: true}
	for i, name := range metadata.Order {
		longest := int64(253 - i) // a generated name has a suffix
		if declared := own.Properties[name]; declared != nil && declared.MaxLength != nil {
			longest = min(longest, *declared.MaxLength)
		}
		metadata.Properties[name] = &tree.Schema{Type: "string", MaxLength: &longest}
	}
	first := []string{"apiVersion", "kind", "metadata"}
	copied.Properties["apiVersion"], copied.Properties["kind"], copied.Properties["metadata"] = &tree.Schema{Type: "string"}, &tree.Schema{Type: "string"}, metadata
	copied.Order = append(first, slices.DeleteFunc(slices.Clone(s.Order), func(name string) bool { return slices.Contains(first, name) })...)
	return &copied
}

type converter struct {
	*declare.Builder
	records []record // in the order of their depth, so that the outer ones get the short names
	sizes   map[*tree.Schema]int64
}

type record struct {
	*types.Type
	schema *tree.Schema
	name   string
}

// levelsOf lists a schema, that of its elements, and so on. The error says why a rule cannot use it.
func levelsOf(s *tree.Schema) (levels []*tree.Schema, err error) {
	subject := "it"
	for ; s != nil; s, subject = tree.Element(s), "each element" {
		switch levels = append(levels, s); {
		case s.IntOrString:
			return levels, declare.Dyn(subject + " is an integer or a string")
		case s.Type == "" || s.Type == "null" || s.Type == "array" && s.Items == nil:
			return nil, declare.Hidden(subject + " has no type, so Kubernetes hides it from rules")
		}
	}
	if len(levels) > syntax.MaxTypeDepth {
		return levels, declare.ErrTooDeep
	}
	return levels, nil
}

// typeOf makes a new type for each object, as Kubernetes does: two of one shape cannot be compared.
func (c *converter) typeOf(s *tree.Schema, name, parent string) (*types.Type, types.Schema, error) {
	levels, err := levelsOf(s)
	if err != nil {
		return nil, types.Schema{}, err
	}
	outer, innermost := levels[:len(levels)-1], levels[len(levels)-1]
	t := tree.Scalar(innermost)
	if t == nil {
		if len(outer) > 0 {
			name = declare.Singular(name)
		}
		t = c.newRecord(innermost, name, parent, len(outer) > 0 || len(c.records) == 0)
	}
	for _, level := range slices.Backward(outer) {
		if level.Type == "array" {
			t = types.ListOf(t)
		} else {
			t = types.MapOf(types.Str, t)
		}
	}
	annotations := tree.Annotations(t, levels)
	annotations.Unordered = s.ListType == "set" || s.ListType == "map"
	return t, annotations, nil
}

func (c *converter) newRecord(s *tree.Schema, name, parent string, isDescribed bool) *types.Type {
	var doc string
	if isDescribed {
		doc = tree.Describe(s)
	}
	annotations := types.Schema{Open: s.PreserveUnknownFields}
	if size := c.minBytes(s); size > len64("{}") {
		annotations.MinBytes = size
	}
	t := c.NewType(doc, annotations, name, parent+" "+name)
	c.records = append(c.records, record{t, withEmbeddedMeta(s), name})
	return t
}

func (c *converter) addFields(r record) {
	required := tree.Set(r.schema.Required)
	for _, key := range r.schema.Order {
		property := r.schema.Properties[key]
		if !declare.IsField(declare.Escape(key)) {
			c.Skip(r.Type, key, declare.Hidden("Kubernetes has no spelling for this name in a rule"))
			continue
		}
		t, annotations, err := c.typeOf(property, key, r.name)
		if err != nil {
			c.Skip(r.Type, key, err)
			continue
		}
		annotations.Default = tree.JSON(property.Default)
		field := types.Field{Type: t, Doc: tree.Describe(property), MayBeAbsent: property.Nullable || !required[key] && property.Default == nil}
		if declare.IsReserved(key) && declare.IsField(key) { // self.namespace is legal too
			field.Name, field.Schema = key, new(annotations)
			c.Field(r.Type, field)
			field.Doc = ""
		}
		if field.Name, field.Schema = declare.Escape(key), &annotations; field.Name != key {
			annotations.Name = key
		}
		c.Field(r.Type, field)
	}
}

// minBytes is the least size of a value as JSON, by Kubernetes' estimate.
func (c *converter) minBytes(s *tree.Schema) int64 {
	switch t := tree.Scalar(s); {
	case s.IntOrString, t == types.Int, t == types.Float:
		return len64("0")
	case t == types.Bool:
		return len64("true")
	case t == types.Duration:
		return len64(`"0"`)
	case t == types.Timestamp && s.Format == "date":
		return len64(`"2000-01-01"`)
	case t == types.Timestamp:
		return len64(`"2000-01-01T00:00:00"`)
	case t != nil || tree.Element(s) != nil:
		return len64("[]")
	}
	if c.sizes[s] == 0 {
		size, object := len64("{}"), withEmbeddedMeta(s)
		for key := range tree.Set(object.Required) {
			if property := object.Properties[key]; property != nil && property.Default == nil {
				if levels, _ := levelsOf(property); levels != nil {
					size += len64(`"":,`) + len64(key) + c.minBytes(property)
				}
			}
		}
		c.sizes[s] = size
	}
	return c.sizes[s]
}

func len64(text string) int64 { return int64(len(text)) }
