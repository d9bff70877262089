// What a CRD, a JSON Schema or a protobuf descriptor says beyond types.

package types

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

// Schema holds the annotations of a type, a field or a variable of a CEL context.
// Enum, Format and Proto describe the innermost element of a collection.
type Schema struct {
	// Name is the key in JSON and YAML, if that is not the field's name. Data for a protobuf message may use either.
	Name    string
	Enum    []Value
	Default string // as JSON; it stands in where data lacks the field
	// Max bounds the size of the value, then that of its elements, and so on. Read it with [Schema.MaxAt].
	Max       []int64
	Format    string // "date" for a Timestamp that is written without a time
	Unordered bool   // a list whose order does not count for ==

	Open     bool  // data for this type may have keys that it does not declare
	MinBytes int64 // the least size of this type as JSON, from which Kubernetes estimates how many fit in a request

	Proto    string // the full name of a type's message, or of a field's enum
	Presence bool   // protobuf tells whether the field is set, even to zero
	Nullable bool   // a protobuf wrapper, which reads as null unless it is set

	Place *Place // of the variable that rules are about
}

// MaxAt is the bound on the size of a value at depth 0, of its elements at 1, and so on. S may be nil.
func (s *Schema) MaxAt(depth int) (bound int64, ok bool) {
	if s == nil || depth >= len(s.Max) || s.Max[depth] < 0 {
		return 0, false
	}
	return s.Max[depth], true
}

// Key is the field's name in JSON and YAML.
func (f *Field) Key() string {
	if f.Schema != nil && f.Schema.Name != "" {
		return f.Schema.Name
	}
	return f.Name
}

// Innermost is the element of a collection of any depth, and any other type itself.
func (t *Type) Innermost() *Type {
	for t.Elem != nil {
		t = t.Elem
	}
	return t
}

// Place says where in a document a rule applies.
type Place struct {
	APIVersion, Kind string // of a Kubernetes resource
	Message          string // the full name of a protobuf message
	Steps            []Step // from the document's root
	Occurs           int64  // how often one resource can have the place, by Kubernetes' estimate; 0 means 1
}

// At spells the steps as [ParseSteps] reads them.
func (p *Place) At() string { return FormatSteps(p.Steps) }

// StepKind says what a [Step] leads to.
type StepKind uint8

// The kinds of steps.
const (
	PropertyStep StepKind = iota
	EachStep              // [], each item of a list or value of a map
	KeysStep              // {}, each key of a map
)

// Step leads from a value to one or more of its parts.
type Step struct {
	Kind    StepKind
	Name    string   // of a property
	Default string   // of a property, as JSON
	OfMap   bool     // an EachStep goes over a map's values
	Keys    []string // the properties by which an EachStep pairs a list's old and new items
}

// FormatSteps spells a path, such as spec.rules[].name. A name that holds punctuation is quoted. The root is a dot.
func FormatSteps(steps []Step) string {
	var b strings.Builder
	for _, step := range steps {
		switch {
		case step.Kind == EachStep:
			b.WriteString("[]")
		case step.Kind == KeysStep:
			b.WriteString("{}")
		case step.Name == "" || strings.ContainsAny(step.Name, `.[]{}"`):
			quoted, _ := json.Marshal(step.Name)
			b.WriteString("." + string(quoted))
		default:
			b.WriteString("." + step.Name)
		}
	}
	if b.Len() == 0 {
		return "."
	}
	return strings.TrimPrefix(b.String(), ".")
}

// ParseSteps undoes [FormatSteps]. The path may start with a dot.
func ParseSteps(path string) (steps []Step, err error) {
	rest := strings.TrimPrefix(path, ".")
	if rest != "" && rest[0] != '[' && rest[0] != '{' {
		rest = "." + rest
	}
	pattern := regexp.MustCompile(`^(?:\[\]|\{\}|\.[^.\[\]{}"]+|\."(?:[^"\\]|\\.)*")`)
	for rest != "" {
		text, step := pattern.FindString(rest), Step{}
		switch {
		case text == "[]":
			step.Kind = EachStep
		case text == "{}":
			step.Kind = KeysStep
		case text == "" || text[1] == '"' && json.Unmarshal([]byte(text[1:]), &step.Name) != nil:
			return nil, fmt.Errorf("found %.60q in a path, wanted a dot and a property, or [] for all items, as in spec.rules[].name", rest)
		case text[1] != '"':
			step.Name = text[1:]
		}
		steps, rest = append(steps, step), rest[len(text):]
	}
	return steps, nil
}
