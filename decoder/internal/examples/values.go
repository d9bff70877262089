// Looking inside the examples' values.

package examples

import (
	"iter"

	"github.com/guided/guided/dfa"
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

// Headers yields a walker at the start of the body, for each signature of l that has an example's types.
func Headers(l *dfa.Language, e grammar.Example) iter.Seq[*dfa.Walker] {
	if l.Syntax().Header == nil {
		return l.Headers(nil) // the context has the one signature
	}
	return l.Headers(e.Types())
}
