// A context may have hundreds of types, and a task has to do with few: those that
// its examples hold, and those of the fields that its hints name.

package synth

import (
	"slices"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// In a context of more than fewFunctions, only those are tried that a hint names or that take a declared type.
const fewFunctions = 80

// relevance is the part of the context that the enumeration uses.
type relevance struct {
	types        []*grammar.Type
	heldFields   map[*grammar.Field]bool // nil for all
	enumLiterals []string                // of those fields
}

func (s *search) prune() relevance {
	if !s.isWide {
		return relevance{types: s.context.Types}
	}
	r := relevance{heldFields: map[*grammar.Field]bool{}}
	var add func(t *grammar.Type)
	add = func(t *grammar.Type) {
		if t != nil && !t.IsBottom() && !slices.Contains(r.types, t) {
			r.types = append(r.types, t)
			add(t.Base)
			add(t.Key)
			add(t.Elem)
		}
	}
	for _, t := range []*grammar.Type{types.Int, types.Bool, types.Str} {
		add(t)
	}
	for _, e := range s.Examples {
		examples.Walk(append(slices.Clip(e.Args), e.Result), func(v grammar.Value) {
			add(v.Type())
			for i := range v.Type().Fields {
				field := &v.Type().Fields[i]
				if _, isHeld := examples.Held(v, *field); isHeld || s.hintBits[field.Name] != 0 {
					if !r.heldFields[field] && field.Schema != nil && len(r.enumLiterals)+len(field.Schema.Enum) <= fewLiterals {
						for _, value := range field.Schema.Enum {
							r.enumLiterals = append(r.enumLiterals, value.String())
						}
					}
					r.heldFields[field] = true
					add(field.Type)
				}
			}
		})
	}
	for _, f := range s.context.Functions {
		if s.hintBits[f.Name] != 0 {
			add(f.Result)
		}
	}
	for _, t := range r.types { // what filter, map and split make
		switch u := t.Underlying(); {
		case u.Kind == types.Map:
			add(types.ListOf(u.Key))
		case u.Kind == types.List:
			add(types.ListOf(u.Elem))
		case u == types.Int || u == types.Float || u == types.Str:
			add(types.ListOf(t))
		}
	}
	return r
}

// isWorthCalling is for a function with the types of one of its instances.
func (s *search) isWorthCalling(f *grammar.Function, operands []*grammar.Type, result *grammar.Type) bool {
	if !s.isWide {
		return true
	}
	isForeign := func(t *grammar.Type) bool { return !slices.Contains(s.types, t) }
	isDeclared := func(t *grammar.Type) bool { return !t.IsPrimitive() }
	isFew := len(s.context.Functions) <= fewFunctions || f.Native != nil || s.context.Builtins.Has(f.Name)
	return !isForeign(result) && !slices.ContainsFunc(operands, isForeign) &&
		(isFew || s.hintBits[f.Name] != 0 || slices.ContainsFunc(operands, isDeclared))
}
