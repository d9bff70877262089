package values

import (
	"encoding/json"
	"math/rand/v2"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/guided/guided/evals/internal/evaltest"
	"github.com/guided/guided/plugin/schema/crd"
)

const schemaText = `{"type": "object", "required": ["id"], "properties": {
	"id": {"type": "string", "pattern": "^[A-Z]{3}-\\d{2,4}(x|y)?$"},
	"name": {"type": "string", "minLength": 2, "maxLength": 5},
	"mode": {"type": "string", "enum": ["On", "Off"], "default": "Off"},
	"when": {"type": "string", "format": "date-time"},
	"count": {"type": "integer", "minimum": 3, "maximum": 8, "exclusiveMaximum": true},
	"debt": {"type": "integer", "maximum": -5},
	"ratio": {"type": "number", "minimum": 0, "maximum": 1, "exclusiveMinimum": true},
	"tags": {"type": "array", "minItems": 1, "maxItems": 4, "items": {"type": "object", "required": ["on"], "properties": {"on": {"type": "boolean"}}}},
	"notes": {"type": "object", "minProperties": 1, "maxProperties": 2, "additionalProperties": {"type": "string", "maxLength": 3}}
}}`

// The judge is kin-openapi's validator.
func TestValuesAndTheirEditsObeyTheSchema(t *testing.T) {
	var judge openapi3.Schema
	if err := json.Unmarshal([]byte(schemaText), &judge); err != nil {
		t.Fatal(err)
	}
	s := evaltest.Must(crd.Read([]byte(`{"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition", "metadata": {"name": "as.b.c"}, "spec": {
		"group": "b.c", "names": {"kind": "A"}, "versions": [{"name": "v1", "storage": true, "schema": {"openAPIV3Schema": ` + schemaText + `}}]}}`)))[0].Versions[0].Schema
	hints := Hints{Fields: map[string]bool{}, Texts: []string{"On", "toolong", "abcd"}, Patterns: []string{"^a+b$"}, Numbers: []float64{0, 8, 500}}
	for key := range judge.Properties {
		hints.Fields[key] = true
	}
	g := New(rand.New(rand.NewPCG(1, 2)), hints)
	seen := map[string]map[string]bool{}
	for range 300 {
		value := g.Value(s)
		before := string(evaltest.Must(json.Marshal(value)))
		edited, _ := g.Edit(s, value)
		if after := string(evaltest.Must(json.Marshal(value))); after != before {
			t.Fatalf("an edit changed its original %s to %s", before, after)
		}
		for _, v := range []any{value, edited} {
			var plain map[string]any
			if err := json.Unmarshal(evaltest.Must(json.Marshal(v)), &plain); err != nil {
				t.Fatal(err)
			}
			if err := judge.VisitJSON(plain); err != nil {
				t.Fatal(err)
			}
			for key := range judge.Properties {
				if seen[key] == nil {
					seen[key] = map[string]bool{}
				}
				seen[key][string(evaltest.Must(json.Marshal(plain[key])))] = true
			}
		}
	}
	for _, want := range [][2]string{{"name", "null"}, {"name", `"abcd"`}, {"name", `"abc"`}, {"count", "3"}, {"count", "7"}, {"mode", `"On"`}, {"mode", `"Off"`}} {
		if !seen[want[0]][want[1]] {
			t.Errorf("%s was never %s", want[0], want[1])
		}
	}
	if seen["mode"]["null"] {
		t.Error("a field with a default was absent")
	}
}
