// Looking inside the examples' values.

package examples

import (
	"math"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// Bounds on a walk, since data may be large and a Go value may hold itself.
const (
	mostDepth  = 12
	mostValues = 4096
)

// Walk visits the values and those that they hold, outer ones first. It skips what is zero or absent in a record.
func Walk(values []grammar.Value, visit func(grammar.Value)) {
	left := mostValues
	for range mostDepth {
		var inner []grammar.Value
		for _, v := range values[:min(len(values), left)] {
			if left--; v.Type() == nil {
				continue
			}
			visit(v)
			inner = append(append(inner, v.Keys()...), v.Elems()...)
			for _, field := range v.Type().Fields {
				if value, ok := Held(v, field); ok {
					inner = append(inner, value)
				}
			}
		}
		values = inner
	}
}

// Held reads a field, and reports whether the record says something in it.
func Held(record grammar.Value, field grammar.Field) (grammar.Value, bool) {
	v, err := record.Field(field.Name)
	return v, err == nil && (field.MayBeAbsent || v != types.Convert(grammar.Value{}, field.Type))
}

// Literals returns the numbers and texts that an example holds, as literals of std.
func Literals(e grammar.Example) []string {
	if e.Literals != nil {
		return e.Literals
	}
	var literals []string
	Walk(append(slices.Clip(e.Args), e.Result), func(v grammar.Value) {
		switch v.Type().Underlying() {
		case types.Int:
			v = types.Box(max(v.Int(), -v.Int(), 0))
		case types.Float:
			v = types.Box(math.Abs(v.Float()))
		case types.Str:
			v = types.Box(v.Str())
		default:
			return
		}
		if literal := v.String(); grammar.LiteralType(literal) != nil && !slices.Contains(literals, literal) {
			literals = append(literals, literal)
		}
	})
	return literals
}
