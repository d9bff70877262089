package typed

// The types of a grammar. Lists nest without end, so it takes finitely many: those that
// the context and the options name, their parts, and one more list around each.

import (
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// primitives have maps from Str in every grammar, and may always be a variable's type.
var primitives = []*types.Type{types.Int, types.Bool, types.Str, types.Float}

// addTypes puts first those that a signature may have.
func (b *builder) addTypes() {
	b.AllTypes, b.signable = b.context.Types, len(b.context.Types)
	if !b.options.Collections {
		return
	}
	b.AllTypes = slices.Clone(b.AllTypes)
	known := make(map[*types.Type]bool, 3*len(b.AllTypes))
	for _, t := range b.AllTypes {
		known[t] = true
	}
	var add func(t *types.Type)
	add = func(t *types.Type) {
		if t != nil && !known[t] && !t.IsGeneric() && !t.IsBottom() && t != types.Unknown && t.Depth() <= syntax.MaxTypeDepth {
			known[t], b.AllTypes = true, append(b.AllTypes, t)
			add(t.Elem)
		}
	}
	for _, t := range slices.Concat(b.context.Mentioned(), b.options.Types, []*types.Type{b.context.Result}) {
		add(t)
	}
	for _, f := range b.context.Builtins.Functions {
		add(f.Result)
	}
	b.isElement = map[*types.Type]bool{}
	for _, t := range primitives {
		b.isElement[t] = true
	}
	for _, t := range b.AllTypes {
		b.isElement[t.Elem], b.isElement[t.Key] = true, true
		if t.Kind == types.Optional {
			continue
		}
		if add(types.ListOf(t)); b.Syntax.Has(types.Optionals) {
			add(types.OptionalOf(t))
		}
	}
	for _, t := range primitives {
		add(types.MapOf(types.Str, t))
	}

	var others []*types.Type
	b.AllTypes = slices.DeleteFunc(b.AllTypes, func(t *types.Type) bool {
		if !b.canSpell(t) {
			others = append(others, t)
		}
		return !b.canSpell(t)
	})
	b.signable, b.AllTypes = len(b.AllTypes), append(append(b.AllTypes, others...), types.EmptyList, types.EmptyMap)
	if b.Syntax.Has(types.Optionals) {
		b.AllTypes = append(b.AllTypes, types.None)
	}
	if b.Syntax.Literals.Null != "" {
		b.AllTypes = append(b.AllTypes, types.Null)
	}
}

// canSpell is false for List<T> in the signatures of a context that has a type of its own named List.
func (b *builder) canSpell(t *types.Type) bool {
	return t.Elem == nil || b.Syntax.Header == nil || b.context.Type(t.Kind.Constructor()) == nil && b.canSpell(t.Elem)
}

func (b *builder) knows(t *types.Type) bool { return b.levels[t] != nil }

// emptyOf is the type of the empty literal that may stand for a t, or nil.
func (b *builder) emptyOf(t *types.Type) *types.Type {
	if empty := t.Empty(); empty != t && empty != nil && b.knows(empty) {
		return empty
	}
	return nil
}
