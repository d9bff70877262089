// What CRDs and other JSON Schemas have in common on their way to a context.

package tree

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/schema/internal/declare"
)

// Element is the schema of a list's items or of a map's values, or nil.
func Element(s *Schema) *Schema {
	switch {
	case s.Type == "array":
		return s.Items
	case s.Type == "object" && len(s.Properties) == 0:
		return s.AdditionalProperties
	}
	return nil
}

// Bound is the one of maxItems, maxProperties and maxLength that suits the type, or nil.
func Bound(s *Schema) *int64 {
	switch {
	case s.Type == "array":
		return s.MaxItems
	case s.Type == "string":
		return s.MaxLength
	case Element(s) != nil:
		return s.MaxProperties
	}
	return nil
}

// Scalar is the type of a string, number or boolean, and nil for any other schema.
func Scalar(s *Schema) *types.Type {
	switch s.Type {
	case "boolean":
		return types.Bool
	case "integer":
		return types.Int
	case "number":
		return types.Float
	case "string":
		switch s.Format {
		case "byte":
			return types.Bytes
		case "duration":
			return types.Duration
		case "date", "date-time":
			return types.Timestamp
		}
		return types.Str
	}
	return nil
}

// Annotations describes a value of type t. Levels has its schema, then that of its elements, and so on.
func Annotations(t *types.Type, levels []*Schema) (a types.Schema) {
	for depth, s := range levels {
		if bound := Bound(s); bound != nil {
			a.Max = append(append(a.Max, slices.Repeat([]int64{-1}, depth-len(a.Max))...), *bound)
		}
	}
	innermost := levels[len(levels)-1]
	for _, choice := range innermost.Enum {
		if value, ok := ast.EnumValue(t.Innermost(), json.RawMessage(JSON(choice))); ok {
			a.Enum = append(a.Enum, value)
		}
	}
	if innermost.Type == "string" && innermost.Format == "date" {
		a.Format = "date"
	}
	return a
}

// JSON writes a value of Enum or Default, and gives "" for nil.
func JSON(value any) string {
	if value == nil {
		return ""
	}
	text, _ := json.Marshal(value)
	return string(text)
}

// Describe is the first description or title that the schemas have.
func Describe(schemas ...*Schema) string {
	for _, s := range schemas {
		if text := cmp.Or(s.Description, s.Title); text != "" {
			return text
		}
	}
	return ""
}

// Child takes the last of the steps from s, to which the others have led.
func Child(s *Schema, steps []types.Step) (*Schema, error) {
	step, element := steps[len(steps)-1], Element(s)
	if step.Kind == types.EachStep && element != nil {
		return element, nil
	} else if step.Kind == types.PropertyStep && s.Properties[step.Name] != nil {
		return s.Properties[step.Name], nil
	}
	here := "the root"
	if len(steps) > 1 {
		here = wording.AbbreviateMiddle(types.FormatSteps(steps[:len(steps)-1]))
	}
	switch {
	case step.Kind == types.KeysStep:
		return nil, fmt.Errorf("found {} after %s, wanted a property or []: only protobuf has rules on a map's keys", here)
	case step.Kind == types.EachStep:
		return nil, fmt.Errorf("found [] after %s, which is no list or map with a schema for its elements", here)
	case element != nil:
		return nil, fmt.Errorf("found %q after %s, which is a list or a map, wanted [] for its elements", wording.Abbreviate(step.Name), here)
	}
	return nil, fmt.Errorf("%s has no property %q%s", here, wording.Abbreviate(step.Name), declare.Choices(step.Name, s.Order))
}

// Set is for looking up names, such as those of Required.
func Set(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
