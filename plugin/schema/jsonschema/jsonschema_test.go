package jsonschema_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/guided/guided/plugin/schema/internal/schematest"
	"github.com/guided/guided/plugin/schema/jsonschema"
)

const keywords = `
$id: https://example.com/all.json
required: [a, nullable, either, merged]
properties:
  a: {$ref: '#/$defs/a~1b', description: The first.}
  b: {allOf: [{$ref: '#point'}], description: The second.}
  c: {$ref: 'https://example.com/all.json#/$defs/a~1b'}
  nullable: {anyOf: [{$ref: '#/$defs/a~1b'}, {type: 'null'}]}
  next: {$ref: '#'}
  merged: {allOf: [{$ref: '#/$defs/a~1b'}, {required: [x], properties: {y: {type: [integer, number]}, x: {minimum: 0}}}]}
  either:
    oneOf:
    - {required: [kind, r], properties: {kind: {const: circle}, r: {type: number}, id: {type: string}}}
    - {required: [kind], properties: {kind: {const: square}, side: {type: integer}, id: {type: integer}}}
  pair: {prefixItems: [{type: string}, {type: string}]}
  byName: {patternProperties: {'^a': {type: boolean}}}
  times: {additionalProperties: {type: string, format: date-time}}
  period: {type: string, format: duration}
  address: {type: string, anyOf: [{format: ipv4}, {format: ipv6}]}
  content-type: {enum: [1, 2, null]}
  namespace: {type: string}
  in: {type: string}
  $odd: {type: string}
  any: true
  bag: {type: object}
  nested: {type: array, items: {$ref: '#/properties/nested'}}
  loop: {$ref: '#/$defs/loop'}
  gone: {$ref: '#/$defs/gone'}
  file: {$ref: other.json}
$defs:
  a/b: {$anchor: point, properties: {x: {type: integer}}}
  loop: {$ref: '#/properties/loop'}
`

func TestKeywords(t *testing.T) {
	file, err := jsonschema.Context(keywords, jsonschema.Options{As: "doc"})
	schematest.Types(t, schematest.Parse(t, file, err), map[string]string{
		"[doc.a, doc.b, doc.c, doc.nullable].map(p, p.x)": "List<Int>",
		"doc.next.next == doc":                            "Bool",
		"double(doc.merged.x) + doc.merged.y":             "Float",
		"doc.either.r + double(doc.either.side)":          "Float",
		"doc.pair":                                        "List<Str>",
		"doc.byName":                                      "Map<Str, Bool>",
		"doc.times":                                       "Map<Str, Timestamp>",
		"doc.period + doc.address + doc.namespace + doc.__in__": "Str",
		"doc.content__dash__type":                               "Int",
		"doc.either.id":                                         "!may be of type integer or string",
		"doc.any":                                               "!any value",
		"doc.bag":                                               "!a map of any values",
		"doc.nested":                                            "!over 15 deep",
		"doc.loop":                                              "!leads back to itself",
		"doc.gone":                                              "!points at nothing",
		"doc.file":                                              "!came from none",
	})
	schematest.Holds(t, file.Text, "// The first.\n  a: AB,", "nullable: AB?,", `kind: Str @enum("circle", "square"),`, "r: Float?,", "  x: Int,", `skip Doc."$odd"`)
}

const openAPI = `
openapi: 3.0.3
paths:
  /pets: {get: {responses: {200: {content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Pet'}}}}}}}}
components:
  schemas:
    Pet:
      type: object
      required: [name, owner]
      properties: {name: {type: string}, owner: {nullable: true, allOf: [{$ref: '#/components/schemas/io.shop.v1.Owner'}]}}
      oneOf: [{$ref: '#/components/schemas/Cat'}, {$ref: '#/components/schemas/Dog'}]
    Cat: {allOf: [{$ref: '#/components/schemas/Pet'}, {properties: {lives: {type: integer}, friend: {$ref: '#/components/schemas/Cat'}}}]}
    Dog: {allOf: [{$ref: '#/components/schemas/Pet'}, {properties: {barks: {type: boolean}, friend: {$ref: '#/components/schemas/Dog'}}}]}
    io.shop.v1.Owner: {properties: {pets: {type: array, items: {$ref: '#/components/schemas/Pet'}}}}
`

func TestComponents(t *testing.T) {
	for _, test := range []struct {
		options      jsonschema.Options
		source, want string
	}{
		{jsonschema.Options{As: "pet"}, "pet.owner.pets.map(p, p.friend.friend.lives)", "List<Int>"},
		{jsonschema.Options{As: "pet"}, "pet.owner", "Owner"},
		{jsonschema.Options{Component: "Dog"}, "self.barks && self.name == ''", "Bool"},
		{jsonschema.Options{Component: "Dog"}, "self.lives", "!no field"},
		{jsonschema.Options{Component: "Dog"}, "self.owner.pets.all(p, p.barks && p.lives > 0)", "Bool"},
		{jsonschema.Options{Component: "owner"}, "self", "Owner"},
		{jsonschema.Options{Component: "Pet", At: "owner.pets[].name"}, "self", "Str"},
		{jsonschema.Options{Component: "#/paths/~1pets/get/responses/200/content/application~1json/schema"}, "self", "List<Pet>"},
	} {
		file, err := jsonschema.Context(openAPI, test.options)
		schematest.Types(t, schematest.Parse(t, file, err), map[string]string{test.source: test.want})
	}
}

func TestOnlyLocalFilesAreRead(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a URL was fetched") }))
	defer server.Close()
	folder := t.TempDir()
	main := `{"properties": {"to": {"$ref": "the%20address.yaml"}, "far": {"$ref": "` + server.URL + `/a.json"}, "gone": {"$ref": "gone.json"}}}`
	if err := os.WriteFile(filepath.Join(folder, "the address.yaml"), []byte("properties: {zip: {$ref: '#/zip'}, back: {$ref: main.json}}\nzip: {type: integer}"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := jsonschema.Context(main, jsonschema.Options{Path: filepath.Join(folder, "main.json")})
	schematest.Types(t, schematest.Parse(t, file, err), map[string]string{
		"self.to.back.to.zip": "Int", "self.to": "TheAddress", "self.far": "!none is fetched", "self.gone": "!cannot be read",
	})
}

// chain has n definitions, in which NEXT is the $ref of the one after.
func chain(n int, definition string) string {
	var b strings.Builder
	b.WriteString(`{"$ref": "#/$defs/d0", "$defs": {`)
	for i := range n {
		fmt.Fprintf(&b, `"d%d": %s,`, i, strings.ReplaceAll(definition, "NEXT", fmt.Sprintf(`{"$ref": "#/$defs/d%d"}`, i+1)))
	}
	fmt.Fprintf(&b, `"d%d": {"properties": {"end": {"type": "integer"}}}}}`, n)
	return b.String()
}

func TestSharedPartsAreNotExpanded(t *testing.T) {
	for _, definition := range []string{
		`{"properties": {"a": NEXT, "b": NEXT}}`, `{"allOf": [NEXT, NEXT]}`, `{"oneOf": [{"properties": {"a": NEXT}}, {"properties": {"a": NEXT, "b": NEXT}}]}`,
	} {
		file, err := jsonschema.Context(chain(200, definition), jsonschema.Options{})
		if c := schematest.Parse(t, file, err); len(c.Types)-c.BuiltInTypes > 201 {
			t.Errorf("%s gave %d types", definition, len(c.Types))
		}
	}
}

// subsets is the union that a determinized automaton for "the nth letter from the end is a" is made of: it has 2^n states.
func subsets(n int) string {
	first := `"d0": {"properties": {"a": {"anyOf": [{"$ref": "#/$defs/d0"}, {"$ref": "#/$defs/d1"}]}, "b": {"$ref": "#/$defs/d0"}}}, "unused":`
	return strings.Replace(chain(n, `{"properties": {"a": NEXT, "b": NEXT}}`), `"d0":`, first, 1)
}

func TestErrors(t *testing.T) {
	for _, test := range []struct {
		text    string
		options jsonschema.Options
		want    string
	}{
		{"", jsonschema.Options{}, "0 documents"},
		{"just words", jsonschema.Options{}, "wanted a JSON Schema"},
		{`{"name": "a", "type": "module"}`, jsonschema.Options{}, `found "module"`},
		{`{"items": [1]}`, jsonschema.Options{}, "wanted a schema"},
		{`{"type": "object", `, jsonschema.Options{}, "cut off"},
		{"kind: CustomResourceDefinition", jsonschema.Options{}, "--from-crd"},
		{`{"$ref": "#"}`, jsonschema.Options{}, "leads back to itself"},
		{`{"type": "object", "$defs": {"A": {}}}`, jsonschema.Options{}, "--component can name one of A"},
		{openAPI, jsonschema.Options{}, "among Pet, Cat, Dog"},
		{openAPI, jsonschema.Options{Component: "Cot"}, `did you mean "Cat"?`},
		{openAPI, jsonschema.Options{Component: "#/paths/x"}, "points at nothing"},
		{openAPI, jsonschema.Options{As: "pet", At: "nmae"}, `did you mean "name"?`},
		{keywords, jsonschema.Options{As: "in"}, "a name that CEL allows"},
		{keywords, jsonschema.Options{As: "Int"}, "is a type"},
		{strings.Repeat(`{"items":`, 100_000), jsonschema.Options{}, "nesting limit"},
		{chain(1500, "NEXT"), jsonschema.Options{}, "go on too far"},
		{subsets(40), jsonschema.Options{}, "too many ways"},
	} {
		_, err := jsonschema.Context(test.text, test.options)
		schematest.Fails(t, test.text, err, test.want)
	}
}

func FuzzContextReadsBack(f *testing.F) {
	f.Add(keywords)
	f.Add(openAPI)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := jsonschema.Context(text, jsonschema.Options{As: "pet"}); err == nil {
			schematest.Parse(t, file, nil)
		}
	})
}

func BenchmarkContext(b *testing.B) {
	for name, text := range map[string]string{"20000 types": chain(20_000, `{"properties": {"a": NEXT, "b": NEXT}}`), "refused": subsets(40)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = jsonschema.Context(text, jsonschema.Options{})
			}
		})
	}
}
