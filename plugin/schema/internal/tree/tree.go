// Package tree reads a JSON Schema, in any draft or as OpenAPI and Kubernetes
// write it, and has the parts of the mapping to CEL that they share.
package tree

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/guided/guided/plugin/data"
)

// Schema has the keywords that bear on types and on valid values. A bound that is not given is nil.
type Schema struct {
	Type               string   // empty if there is none, or several
	Types              []string // if there are several, null aside
	Nullable           bool
	Format, Pattern    string
	Title, Description string
	Enum               []any // as encoding/json gives them, with each number a json.Number
	Default            any

	Properties           map[string]*Schema
	Order                []string // the keys of Properties, as they are written
	Required             []string
	AdditionalProperties *Schema // nil for true and false
	PatternProperties    []*Schema
	Closed               bool // additionalProperties is false
	Items                *Schema
	Tuple                []*Schema

	MinLength, MaxLength               *int64
	MinItems, MaxItems                 *int64
	MinProperties, MaxProperties       *int64
	Minimum, Maximum                   *float64
	ExclusiveMinimum, ExclusiveMaximum bool

	Ref                 string
	AllOf, AnyOf, OneOf []*Schema

	// Kubernetes' extensions, without their prefix x-kubernetes-.
	IntOrString, PreserveUnknownFields, EmbeddedResource bool
	ListType                                             string
	ListMapKeys                                          []string
	Validations                                          []Validation
}

// Validation is an entry of x-kubernetes-validations.
type Validation struct {
	Rule, Message, MessageExpression string
	OptionalOldSelf                  bool
}

// maxSchemas is more than a context can hold.
const maxSchemas = 250_000

// A Reader reads each node once, so that a schema is the same however it is reached.
type Reader struct {
	read map[*data.Node]*Schema
	err  error
	// OnRef, if it is set, is called with each schema that has a $ref.
	OnRef func(*Schema, *data.Node)
}

// Read reads a schema and those inside it. It follows no $ref.
func (r *Reader) Read(n *data.Node) (*Schema, error) {
	if r.err = nil; r.read == nil {
		r.read = map[*data.Node]*Schema{}
	}
	s := r.schema(n)
	return s, r.err
}

func (r *Reader) want(ok bool, n *data.Node, wanted string) {
	if !ok && r.err == nil {
		r.err = n.Unexpected(wanted)
	}
}

func (r *Reader) schema(n *data.Node) *Schema {
	if s := r.read[n]; s != nil {
		return s
	}
	if len(r.read) >= maxSchemas && r.err == nil {
		r.err = fmt.Errorf("the file has over %d schemas, counting each property as one", maxSchemas)
	}
	if r.err != nil {
		return nil
	}
	s := new(Schema)
	r.read[n] = s
	if !n.IsObject() {
		_, isBool := n.Plain().(bool)
		r.want(isBool || n.Plain() == nil, n, "a schema, which is an object")
	}
	for keyword, value := range n.Entries() {
		r.structure(s, keyword, value)
		r.values(s, keyword, value)
	}
	if s.Ref != "" && r.OnRef != nil {
		r.OnRef(s, n)
	}
	if r.err != nil {
		delete(r.read, n) // so that the fault is told again
	}
	return s
}

func (r *Reader) structure(s *Schema, keyword string, n *data.Node) {
	switch keyword {
	case "type":
		r.types(s, n)
	case "properties":
		r.want(n.IsObject() || n.Plain() == nil, n, "an object for properties")
		s.Properties = map[string]*Schema{}
		for name, property := range n.Entries() {
			if s.Properties[name], s.Order = r.schema(property), append(s.Order, name); r.err != nil {
				return
			}
		}
	case "patternProperties":
		for _, property := range n.Entries() {
			s.PatternProperties = append(s.PatternProperties, r.schema(property))
		}
	case "additionalProperties":
		if values := r.schema(n); n.IsObject() {
			s.AdditionalProperties = values
		} else {
			s.Closed = n.Plain() == false
		}
	case "items", "prefixItems":
		if _, isList := n.Items(); isList {
			s.Tuple = r.schemas(n, keyword)
		} else if items := r.schema(n); n.IsObject() {
			s.Items = items
		}
	case "allOf":
		s.AllOf = r.schemas(n, keyword)
	case "anyOf":
		s.AnyOf = r.schemas(n, keyword)
	case "oneOf":
		s.OneOf = r.schemas(n, keyword)
	case "$ref", "$dynamicRef", "$recursiveRef":
		s.Ref = n.Text()
	}
}

func (r *Reader) values(s *Schema, keyword string, n *data.Node) {
	switch keyword {
	case "title":
		s.Title = n.Text()
	case "description":
		s.Description = n.Text()
	case "format":
		s.Format = n.Text()
	case "pattern":
		s.Pattern = n.Text()
	case "nullable", "x-nullable":
		s.Nullable = s.Nullable || n.Plain() == true
	case "enum":
		s.Enum, _ = n.Plain().([]any)
	case "const":
		s.Enum = []any{n.Plain()}
	case "default":
		s.Default = n.Plain()
	case "required":
		s.Required = texts(n)
	case "minLength":
		s.MinLength = r.count(n, keyword)
	case "maxLength":
		s.MaxLength = r.count(n, keyword)
	case "minItems":
		s.MinItems = r.count(n, keyword)
	case "maxItems":
		s.MaxItems = r.count(n, keyword)
	case "minProperties":
		s.MinProperties = r.count(n, keyword)
	case "maxProperties":
		s.MaxProperties = r.count(n, keyword)
	case "minimum", "exclusiveMinimum":
		readLimit(n, keyword != "minimum", &s.Minimum, &s.ExclusiveMinimum)
	case "maximum", "exclusiveMaximum":
		readLimit(n, keyword != "maximum", &s.Maximum, &s.ExclusiveMaximum)
	default:
		readKubernetes(s, keyword, n)
	}
}

func readKubernetes(s *Schema, keyword string, n *data.Node) {
	switch keyword {
	case "x-kubernetes-int-or-string":
		s.IntOrString = n.Plain() == true
	case "x-kubernetes-preserve-unknown-fields":
		s.PreserveUnknownFields = n.Plain() == true
	case "x-kubernetes-embedded-resource":
		s.EmbeddedResource = n.Plain() == true
	case "x-kubernetes-list-type":
		s.ListType = n.Text()
	case "x-kubernetes-list-map-keys":
		s.ListMapKeys = texts(n)
	case "x-kubernetes-validations":
		rules, _ := n.Items()
		for _, v := range rules {
			s.Validations = append(s.Validations, Validation{
				v.Get("rule").Text(), v.Get("message").Text(), v.Get("messageExpression").Text(), v.Get("optionalOldSelf").Plain() == true,
			})
		}
	}
}

func (r *Reader) types(s *Schema, n *data.Node) {
	names, isList := n.Items()
	if !isList {
		names = []*data.Node{n}
	}
	for _, name := range names {
		switch name.Text() {
		case "object", "array", "string", "integer", "number", "boolean":
			s.Types = append(s.Types, name.Text())
		case "file", "any": // of Swagger and of draft 3
		default:
			r.want(name.Text() == "null" || name.Plain() == nil, name, "object, array, string, integer, number, boolean or null as a type")
			s.Nullable = true
		}
	}
	if len(s.Types) == 1 {
		s.Type, s.Types = s.Types[0], nil
	} else if s.Types == nil && s.Nullable && len(names) == 1 && names[0].Text() != "file" && names[0].Text() != "any" {
		s.Type = "null"
	}
}

func (r *Reader) schemas(n *data.Node, keyword string) (schemas []*Schema) {
	items, isList := n.Items()
	r.want(isList, n, "a list for "+keyword)
	for _, item := range items {
		schemas = append(schemas, r.schema(item))
	}
	return schemas
}

func (r *Reader) count(n *data.Node, keyword string) *int64 {
	text, _ := n.Plain().(json.Number)
	count, err := text.Int64()
	if err != nil {
		x, err := text.Float64()
		r.want(err == nil || errors.Is(err, strconv.ErrRange), n, "a number for "+keyword)
		count = int64(math.Max(0, math.Min(x, 1<<62)))
	}
	return new(max(count, 0))
}

// readLimit takes both forms of an exclusive bound: a flag beside the bound, and the bound itself.
func readLimit(n *data.Node, isExclusive bool, limit **float64, exclusive *bool) {
	text, isNumber := n.Plain().(json.Number)
	if x, err := text.Float64(); err == nil {
		*limit = &x
	}
	if isExclusive {
		*exclusive = isNumber || n.Plain() == true
	}
}

func texts(n *data.Node) (texts []string) {
	items, _ := n.Items()
	for _, item := range items {
		texts = append(texts, item.Text())
	}
	return texts
}
