// Package celsample makes random schemas, and uniform samples of the rules over them, for CEL's own implementations to judge.
package celsample

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// Schema is a random object's schema, which is valid in a CRD and as JSON Schema.
func Schema(seed uint64) map[string]any { return object(rand.New(rand.NewPCG(seed, 0)), 2) }

// names has some that CEL reserves, that Kubernetes escapes, and that a function, a type or a bound variable has.
var names = []string{"name", "items", "size", "x", "namespace", "if", "a-b", "a.b", "a__b", "url", "ip", "format", "self", "all", "int", "in"}

var leaves = []map[string]any{
	{"type": "string"}, {"type": "string", "maxLength": 20}, {"type": "string", "enum": []string{"On", "Off"}},
	{"type": "integer"}, {"type": "integer", "default": 1}, {"type": "number"}, {"type": "boolean"},
	{"type": "string", "format": "byte"}, {"type": "string", "format": "duration"},
	{"type": "string", "format": "date"}, {"type": "string", "format": "date-time"},
	{"x-kubernetes-int-or-string": true},
}

func object(r *rand.Rand, depth int) map[string]any {
	properties, required := map[string]any{}, []string{}
	for _, i := range r.Perm(len(names))[:2+r.IntN(3)] {
		if properties[names[i]] = value(r, depth); r.IntN(2) == 0 {
			required = append(required, names[i])
		}
	}
	return map[string]any{"type": "object", "properties": properties, "required": required}
}

func value(r *rand.Rand, depth int) (schema map[string]any) {
	bound := ""
	switch kind := r.IntN(7); {
	case depth == 0 || kind < 3:
		return leaves[r.IntN(len(leaves))]
	case kind == 3:
		return object(r, depth-1)
	case kind == 4:
		schema, bound = map[string]any{"type": "object", "additionalProperties": value(r, depth-1)}, "maxProperties"
	default:
		schema, bound = map[string]any{"type": "array", "items": value(r, depth-1)}, "maxItems"
	}
	if r.IntN(2) == 0 {
		schema[bound] = 1 + r.IntN(50)
	}
	return schema
}

// Rules draws about n rules uniformly from a few templates, at a length that the seed picks. Most
// rules have only literals, so one template starts with the context's first variable.
func Rules(t testing.TB, c *grammar.Context, seed uint64, n int) (rules []string) {
	t.Helper()
	templates := []string{"...", c.Params[0].Name + " ..."}
	for _, source := range templates {
		template, err := c.ParseTemplate(source, "")
		if err != nil {
			t.Fatal(err)
		}
		o := dfa.DefaultOptions(c)
		o.MaxLength, o.PoolOnly, o.Depth = 8+int(seed%5)*4, true, 1+int(seed%2)
		language, err := dfa.Compile(dfa.FromTemplate(template), o)
		if errors.Is(err, dfa.ErrEmpty) {
			continue
		} else if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		uniform, err := sampler.NewUniform(language, seed)
		if err != nil {
			t.Fatalf("%s: %v", source, err)
		}
		wanted := len(rules) + n/len(templates)
		for lexemes := range uniform.All(sampler.Shard{}) {
			if rules = append(rules, c.Syntax().Format(slices.Clone(lexemes), grammar.Natural)); len(rules) >= wanted {
				break
			}
		}
	}
	return rules
}
