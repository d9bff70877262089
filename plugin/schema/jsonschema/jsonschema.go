// Package jsonschema makes a CEL context from a JSON Schema, or from a component of an OpenAPI document.
package jsonschema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/internal/declare"
	"github.com/guided/guided/plugin/schema/internal/tree"
)

// Schema is a schema as it is written. Its fields are named after the keywords.
type Schema = tree.Schema

// Options say what a context is about.
type Options struct {
	// As names the variable. Empty is "self".
	As string
	// Component is a name under components.schemas, $defs or definitions, or a JSON pointer such as #/paths/....
	// If it is empty, that is the root of a JSON Schema; for OpenAPI, the only component or the one named like As.
	Component string
	// At is a place inside, with dots for properties and [] for a list's items or a map's values.
	At string
	// Path is the file that the text came from. A $ref may name another file only if it is set, and a URL is never fetched.
	Path string
}

// Context has one variable, of the type that the text describes.
func Context(text string, o Options) (schema.Context, error) {
	variable := cmp.Or(o.As, "self")
	if !declare.IsGlobal(variable) {
		return schema.Context{}, fmt.Errorf("found %q, wanted a name that CEL allows for a variable", wording.Abbreviate(variable))
	}
	steps, err := types.ParseSteps(o.At)
	if err != nil {
		return schema.Context{}, err
	}
	c := converter{Builder: declare.New(), flattener: newFlattener(), types: map[*Schema]*types.Type{}}
	if c.IsTaken(variable) {
		return schema.Context{}, fmt.Errorf("found %q, which is a type, wanted another name for the variable", variable)
	}
	c.Reserve(variable)
	s, err := c.root(text, o)
	name := variable
	for i := 0; err == nil && i < len(steps); i++ {
		f := c.flatten(s)
		if err = f.err; err == nil {
			s, err = tree.Child(f.Schema, steps[:i+1])
			steps[i].OfMap = steps[i].Kind == types.EachStep && f.Type == "object"
		}
		name = cmp.Or(steps[i].Name, declare.Singular(name))
	}
	if err != nil {
		return schema.Context{}, err
	}
	field, err := c.field(s, name, "")
	if err != nil {
		return schema.Context{}, fmt.Errorf("%s would have no static type: %w%s", variable, err, c.componentHint(o))
	}
	for i := 0; i < len(c.records) && !c.IsFull(); i++ {
		c.addFields(c.records[i])
	}
	if c.work > maxWork {
		return schema.Context{}, errTooManyMerges
	}
	field.Schema.Place = &types.Place{Steps: steps}
	c.Variable(variable, field.Type, field.Doc, *field.Schema)
	return c.Finish("name a smaller part with --component or --at")
}

type converter struct {
	*declare.Builder
	*flattener
	types   map[*Schema]*types.Type // by flat schema, so that all that refer to one object share its type
	records []*Schema
}

// field has all but the name.
func (c *converter) field(s *Schema, name, parent string) (f types.Field, err error) {
	var levels []*Schema
	for level := s; level != nil; level = tree.Element(levels[len(levels)-1]) {
		flat := c.flatten(level)
		if err := flat.untyped(len(levels) > 0); err != nil {
			return f, err
		} else if levels = append(levels, flat.Schema); len(levels) > syntax.MaxTypeDepth {
			return f, declare.ErrTooDeep
		}
	}
	outer, innermost := levels[:len(levels)-1], levels[len(levels)-1]
	if len(outer) > 0 {
		name = declare.Singular(name)
	}
	f.Type = c.named(innermost, name, parent)
	if f.Doc = tree.Describe(s, levels[0]); parent == "" && len(outer) == 0 && tree.Scalar(innermost) == nil {
		f.Doc = "" // its type has it
	}
	for _, level := range slices.Backward(outer) {
		if level.Type == "array" {
			f.Type = types.ListOf(f.Type)
		} else {
			f.Type = types.MapOf(types.Str, f.Type)
		}
	}
	f.Schema, f.MayBeAbsent = new(tree.Annotations(f.Type, levels)), c.flatten(s).nullable
	return f, nil
}

// named is the type of a scalar or an object.
func (c *converter) named(s *Schema, name, parent string) *types.Type {
	if t := tree.Scalar(s); t == types.Duration {
		return types.Str // JSON Schema's durations are those of ISO 8601, which CEL cannot read
	} else if t != nil {
		return t
	}
	if c.types[s] == nil {
		names, doc := []string{name, parent + " " + name}, ""
		if own := c.names[s]; own != "" {
			names = []string{own[strings.LastIndexByte(own, '.')+1:], own} // Pod before io.k8s.api.core.v1.Pod
		} else if parent == "" && s.Title != "" && len(s.Title) <= maxTitle {
			names = slices.Insert(names, 0, s.Title)
		}
		if c.names[s] != "" || parent == "" {
			doc = s.Description
			if len(s.Title) > maxTitle {
				doc = tree.Describe(s)
			}
		}
		c.types[s], c.records = c.NewType(doc, types.Schema{Open: !s.Closed}, names...), append(c.records, s)
	}
	return c.types[s]
}

// maxTitle tells a title that can name a type from a sentence.
const maxTitle = 30

func (c *converter) addFields(s *Schema) {
	owner, required := c.types[s], tree.Set(s.Required)
	for _, key := range s.Order {
		name := key
		if !declare.IsField(name) {
			name = declare.Escape(key)
		}
		if name != key && (!declare.IsField(name) || s.Properties[name] != nil) {
			c.Skip(owner, key, declare.Hidden("a rule cannot have this name after a dot"))
			continue
		}
		field, err := c.field(s.Properties[key], key, owner.Name)
		if err != nil {
			c.Skip(owner, key, err)
			continue
		}
		if field.Name, field.MayBeAbsent = name, field.MayBeAbsent || !required[key]; name != key {
			field.Schema.Name = key
		}
		c.Field(owner, field)
	}
}
