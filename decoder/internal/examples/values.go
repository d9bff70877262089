// Looking inside the examples' values.

package examples

import (
	"cmp"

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

// Types lists the types of a function that an example is for: those of its parameters, and then its result's.
func Types(c *grammar.Context, e grammar.Example) []*grammar.Type {
	all := e.Types()
	for i, param := range c.Params[:min(len(c.Params), len(e.Args))] {
		all[i] = cmp.Or(all[i], param.Type)
	}
	return all
}
