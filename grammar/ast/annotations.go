// A schema's annotations in a context file, such as @max(16), in both directions. Their arguments are JSON.

package ast

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// annotation is one that only copies its arguments. With none, it sets a flag.
type annotation struct {
	name   string
	sample string // its arguments, for an error
	args   []any  // pointers into a schema
	flag   *bool
}

func plainAnnotations(s *types.Schema, p *types.Place) []annotation {
	return []annotation{
		{name: "name", sample: `("x-y")`, args: []any{&s.Name}},
		{name: "format", sample: `("date")`, args: []any{&s.Format}},
		{name: "unordered", flag: &s.Unordered},
		{name: "open", flag: &s.Open},
		{name: "minBytes", sample: "(17)", args: []any{&s.MinBytes}},
		{name: "proto", sample: `("shop.Order")`, args: []any{&s.Proto}},
		{name: "presence", flag: &s.Presence},
		{name: "nullable", flag: &s.Nullable},
		{name: "resource", sample: `("example.com/v1", "Backup")`, args: []any{&p.APIVersion, &p.Kind}},
		{name: "message", sample: `("shop.Order")`, args: []any{&p.Message}},
		{name: "occurs", sample: "(16)", args: []any{&p.Occurs}},
	}
}

// otherAnnotations has a sample of the arguments of each.
var otherAnnotations = map[string]string{
	"enum": `("a", "b"), with values of the declared type`, "default": "(80)", "max": "(16, null, 253)", "at": `("spec.rules[]")`,
	"defaultAt": `("spec.rules", []), after an @at that goes through that property`,
	"keysAt":    `("spec.ports[]", "name"), after an @at that goes through that list`,
	"mapAt":     `("spec.labels[]"), after an @at that goes through that map`,
}

// Annotate adds an annotation to the schema of a declaration of type t. Args is the text between its parentheses.
func Annotate(s *types.Schema, t *types.Type, name, args string) error {
	var values []json.RawMessage
	ok := json.Unmarshal([]byte("["+args+"]"), &values) == nil
	place := s.Place
	if place == nil {
		place = new(types.Place)
	}
	plain := plainAnnotations(s, place)
	sample, isOther := otherAnnotations[name]
	switch i := slices.IndexFunc(plain, func(a annotation) bool { return a.name == name }); {
	case i >= 0:
		if sample, ok = plain[i].sample, ok && unmarshalEach(values, plain[i].args...); plain[i].flag != nil {
			*plain[i].flag = true
		}
	case isOther:
		ok = ok && len(values) > 0 && annotateOther(s, place, t, name, values)
	default:
		names := []string{"go", "checked"}
		for _, a := range plain {
			names = append(names, a.name)
		}
		for other := range otherAnnotations {
			names = append(names, other)
		}
		slices.Sort(names)
		return fmt.Errorf("unknown annotation %q%s", wording.Abbreviate(name), wording.DidYouMean(name, names))
	}
	if !ok || s.MinBytes < 0 || place.Occurs < 0 {
		return errors.New("found @" + name + "(" + wording.Abbreviate(args) + "), wanted the form @" + name + sample)
	}
	if name == "at" || !reflect.ValueOf(*place).IsZero() {
		s.Place = place
	}
	return nil
}

func unmarshalEach(values []json.RawMessage, targets ...any) bool {
	ok := len(values) == len(targets)
	for i := 0; ok && i < len(targets); i++ {
		ok = string(values[i]) != "null" && json.Unmarshal(values[i], targets[i]) == nil
	}
	return ok
}

func annotateOther(s *types.Schema, place *types.Place, t *types.Type, name string, values []json.RawMessage) bool {
	switch name {
	case "default":
		s.Default = string(values[0])
		return len(values) == 1
	case "enum":
		for _, text := range values {
			value, ok := EnumValue(t.Innermost(), text)
			if s.Enum = append(s.Enum, value); !ok {
				return false
			}
		}
		return true
	case "max":
		for _, text := range values {
			bound := int64(-1)
			if json.Unmarshal(text, &bound) != nil || bound < 0 && string(text) != "null" {
				return false
			}
			s.Max = append(s.Max, bound)
		}
		return true
	}
	var path string
	if !unmarshalEach(values[:1], &path) {
		return false
	}
	steps, err := types.ParseSteps(path)
	if name == "at" {
		place.Steps = steps
		return err == nil && len(values) == 1
	}
	n := len(steps)
	return n > 0 && n <= len(place.Steps) && types.FormatSteps(steps) == types.FormatSteps(place.Steps[:n]) && annotateStep(&place.Steps[n-1], name, values[1:])
}

func annotateStep(step *types.Step, name string, values []json.RawMessage) bool {
	switch name {
	case "defaultAt":
		if len(values) == 1 {
			step.Default = string(values[0])
		}
		return len(values) == 1 && step.Kind == types.PropertyStep
	case "mapAt":
		step.OfMap = true
		return len(values) == 0 && step.Kind == types.EachStep
	}
	list, _ := json.Marshal(values)
	return json.Unmarshal(list, &step.Keys) == nil && step.Kind == types.EachStep
}

// EnumValue reads JSON as a value of type t, and reports whether @enum can hold it.
func EnumValue(t *types.Type, text json.RawMessage) (types.Value, bool) {
	switch t {
	case types.Str:
		return boxJSON[string](text)
	case types.Int:
		return boxJSON[int64](text)
	case types.Float:
		return boxJSON[float64](text)
	case types.Bool:
		return boxJSON[bool](text)
	}
	return types.Value{}, false
}

func boxJSON[T string | int64 | float64 | bool](text json.RawMessage) (types.Value, bool) {
	var x T
	ok := unmarshalEach([]json.RawMessage{text}, &x)
	return types.Box(x), ok
}

// schemaText spells the annotations, each after a space.
func schemaText(s *types.Schema) string {
	if s == nil {
		return ""
	}
	var b strings.Builder
	write := func(name string, args ...any) {
		if len(args) == 0 {
			return
		}
		texts := make([]string, len(args))
		for i, arg := range args {
			texts[i] = jsonText(arg)
		}
		b.WriteString(" @" + name + "(" + strings.Join(texts, ", ") + ")")
	}
	var enum, bounds []any
	for _, value := range s.Enum {
		enum = append(enum, map[*types.Type]any{types.Str: value.Str(), types.Int: value.Int(), types.Float: value.Float(), types.Bool: value.Bool()}[value.Type()])
	}
	for depth := range s.Max {
		if bounds = append(bounds, nil); s.Max[depth] >= 0 {
			bounds[depth] = s.Max[depth]
		}
	}
	write("enum", enum...)
	if s.Default != "" {
		write("default", json.RawMessage(s.Default))
	}
	write("max", bounds...)
	place := s.Place
	if place == nil {
		place = new(types.Place)
	}
	for _, a := range plainAnnotations(s, place) {
		if a.flag != nil && *a.flag {
			b.WriteString(" @" + a.name)
		} else if slices.ContainsFunc(a.args, func(arg any) bool { return !reflect.ValueOf(arg).Elem().IsZero() }) {
			write(a.name, a.args...)
		}
	}
	if s.Place != nil {
		write("at", place.At())
	}
	for i, step := range place.Steps {
		path := types.FormatSteps(place.Steps[:i+1])
		switch {
		case step.Default != "":
			write("defaultAt", path, json.RawMessage(step.Default))
		case step.OfMap:
			write("mapAt", path)
		case len(step.Keys) > 0:
			args := []any{path}
			for _, key := range step.Keys {
				args = append(args, key)
			}
			write("keysAt", args...)
		}
	}
	return b.String()
}

// jsonText is on one line, and leaves < and > as they are.
func jsonText(value any) string {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if encoder.Encode(value) != nil {
		return "null"
	}
	return strings.TrimSpace(b.String())
}
