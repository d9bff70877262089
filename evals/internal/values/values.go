// Package values draws JSON values of a schema, to run a validation rule on.
// Uniform values would nearly all get one verdict, so the draws lean on what
// the rule mentions: its fields, its literals, and their near misses.
//
// A value obeys the schema's types, required fields, defaults, enums, bounds
// and patterns, and the common formats. It ignores list types, oneOf and its
// kin, and the schema's rules.
package values

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/plugin/schema/jsonschema"
)

const (
	// maxParts is the size at which a value stops growing. What its schema demands is still added.
	maxParts = 400
	// longList is the size from which a list may be what a rule's number is about, together with others.
	longList = 8
	// mentionedWeight is how much likelier an edit is in a field that the rule reads.
	mentionedWeight = 12
)

// A Generator draws values. They share their parts, so none may be changed.
type Generator struct {
	random *rand.Rand
	hints  Hints
	texts  []string // made from the hints
	pools  map[*jsonschema.Schema]pool

	// Each value has its own:
	fullness float64 // the chance that a mentioned field is present
	parts    int
}

// New returns a generator whose draws depend only on the hints and the random numbers.
func New(random *rand.Rand, hints Hints) *Generator {
	return &Generator{random: random, hints: hints, texts: textsNear(random, hints), pools: map[*jsonschema.Schema]pool{}}
}

// Value draws a value of a schema.
func (g *Generator) Value(s *jsonschema.Schema) any {
	g.fullness, g.parts = pick(g.random, []float64{0.4, 0.7, 0.95}), 0
	return g.value(s, 0)
}

// value takes the number of fields above it that the rule does not read. Values there are kept small.
func (g *Generator) value(s *jsonschema.Schema, unread int) any {
	g.parts++
	switch {
	case s == nil:
		return map[string]any{}
	case s.Type == "array":
		return g.list(s, unread)
	case isMap(s):
		return g.dictionary(s, unread)
	case isObject(s):
		return g.object(s, unread)
	}
	return g.scalar(s)
}

func isMap(s *jsonschema.Schema) bool {
	return len(s.Properties) == 0 && s.AdditionalProperties != nil
}

func isObject(s *jsonschema.Schema) bool { return s.Type == "object" || len(s.Properties) > 0 }

func (g *Generator) chance(p float64) bool { return g.random.Float64() < p }

// isPresent reports whether a rule always finds a field, as Kubernetes fills in defaults first.
func isPresent(s *jsonschema.Schema, key string) bool {
	return slices.Contains(s.Required, key) || s.Properties[key].Default != nil
}

func (g *Generator) object(s *jsonschema.Schema, unread int) any {
	object := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(s.Properties)) {
		chance, below := g.fullness, unread
		if !g.hints.Fields[key] {
			chance, below = 0.15/float64(1+4*unread), unread+1
		}
		if isPresent(s, key) || g.parts < maxParts && g.chance(chance) {
			object[key] = g.value(s.Properties[key], below)
		}
	}
	return object
}

func (g *Generator) list(s *jsonschema.Schema, unread int) any {
	list := make([]any, g.size(s.MinItems, s.MaxItems, unread))
	for i := range list {
		list[i] = g.item(s.Items, list[:i], unread, len(list))
	}
	return list
}

// item is often the twin of an earlier one, or nearly, since many rules are about repeats.
func (g *Generator) item(s *jsonschema.Schema, earlier []any, unread, size int) any {
	if len(earlier) == 0 || g.chance(0.55) {
		return g.value(s, unread+size/longList)
	}
	twin := pick(g.random, earlier)
	for size < longList && g.chance(0.6) {
		twin, _ = g.edit(s, twin)
	}
	return twin
}

func (g *Generator) dictionary(s *jsonschema.Schema, unread int) any {
	dictionary := map[string]any{}
	for range g.size(s.MinProperties, s.MaxProperties, unread) {
		dictionary[g.newKey(dictionary)] = g.value(s.AdditionalProperties, unread)
	}
	return dictionary
}

var anyText = &jsonschema.Schema{Type: "string"}

func (g *Generator) newKey(dictionary map[string]any) string {
	key, _ := g.scalar(anyText).(string)
	for dictionary[key] != nil {
		key += "a"
	}
	return key
}

// size is small, or near one of the rule's numbers, or the bound if that number is past it.
func (g *Generator) size(least, most *int64, unread int) int {
	size := pick(g.random, []int{0, 1, 1, 1, 2, 2, 2, 3})
	switch {
	case unread > 0 || g.parts >= maxParts:
		size = g.random.IntN(2)
	case len(g.hints.Numbers) > 0 && g.chance(0.4):
		number := pick(g.random, g.hints.Numbers)
		if g.chance(0.5) {
			number = slices.Max(g.hints.Numbers)
		}
		if near := min(number+1, bound(most, number+1)) - float64(g.random.IntN(3)); near < maxParts {
			size = int(near)
		}
	}
	return int(max(min(float64(size), bound(most, maxParts)), min(bound(least, 0), maxParts)))
}

func bound[T int64 | float64](declared *T, otherwise float64) float64 {
	if declared == nil {
		return otherwise
	}
	return float64(*declared)
}

// Edit returns a value of a schema with one part changed, and the path to that part, as in ".rules[].name".
func (g *Generator) Edit(s *jsonschema.Schema, value any) (edited any, path string) {
	g.fullness, g.parts = 0.9, 0
	return g.edit(s, value)
}

func (g *Generator) edit(s *jsonschema.Schema, value any) (edited any, path string) {
	if s == nil {
		return value, ""
	}
	list, isList := value.([]any)
	object, _ := value.(map[string]any)
	switch {
	case isList:
		return g.editList(s, slices.Clone(list))
	case isMap(s):
		return g.editDictionary(s, maps.Clone(object))
	case len(s.Properties) > 0:
		return g.editObject(s, maps.Clone(object))
	}
	return g.value(s, 0), ""
}

func (g *Generator) editList(s *jsonschema.Schema, list []any) (edited any, path string) {
	size := float64(len(list))
	if size < bound(s.MaxItems, maxParts) && (size == 0 || g.chance(0.15)) {
		return append(list, g.item(s.Items, list, 0, len(list))), "+"
	}
	if size == 0 {
		return list, ""
	}
	at := g.random.IntN(len(list))
	if size > bound(s.MinItems, 0) && g.chance(0.2) {
		return slices.Delete(list, at, at+1), "-"
	}
	list[at], path = g.edit(s.Items, list[at])
	return list, "[]" + path
}

func (g *Generator) editDictionary(s *jsonschema.Schema, dictionary map[string]any) (edited any, path string) {
	size := float64(len(dictionary))
	if size < bound(s.MaxProperties, maxParts) && (size == 0 || g.chance(0.4)) {
		dictionary[g.newKey(dictionary)] = g.value(s.AdditionalProperties, 0)
		return dictionary, "+"
	}
	if size == 0 {
		return dictionary, ""
	}
	key := pick(g.random, slices.Sorted(maps.Keys(dictionary)))
	if size > bound(s.MinProperties, 0) && g.chance(0.4) {
		delete(dictionary, key)
		return dictionary, "-"
	}
	dictionary[key], path = g.edit(s.AdditionalProperties, dictionary[key])
	return dictionary, "[]" + path
}

func (g *Generator) editObject(s *jsonschema.Schema, object map[string]any) (edited any, path string) {
	keys := slices.Sorted(maps.Keys(s.Properties))
	for _, key := range keys {
		if g.hints.Fields[key] {
			keys = append(keys, slices.Repeat([]string{key}, mentionedWeight)...)
		}
	}
	key := pick(g.random, keys)
	switch _, has := object[key]; {
	case !has:
		object[key], path = g.value(s.Properties[key], 0), "?"
	case !isPresent(s, key) && g.chance(0.3):
		delete(object, key)
		path = "?"
	default:
		object[key], path = g.edit(s.Properties[key], object[key])
	}
	return object, "." + key + path
}
