package ast

import (
	"fmt"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// UnknownType is the error for a name that is no type's.
type UnknownType string

func (name UnknownType) Error() string { return fmt.Sprintf("unknown type %q", string(name)) }

// ResolveType reads the name of a type, such as Map<Str, List<Int>>. Named finds the plain ones.
func ResolveType(s *syntax.Syntax, name string, named func(string) *types.Type) (*types.Type, error) {
	r := typeReader{s, syntax.AppendType(nil, name), named}
	t, err := r.read(0)
	if err == nil && len(r.lexemes) > 0 {
		return nil, UnknownType(name)
	}
	return t, err
}

type typeReader struct {
	syntax  *syntax.Syntax
	lexemes []string
	named   func(string) *types.Type
}

func (r *typeReader) accept(lexeme string) bool {
	ok := len(r.lexemes) > 0 && r.lexemes[0] == lexeme
	if ok {
		r.lexemes = r.lexemes[1:]
	}
	return ok
}

func (r *typeReader) read(depth int) (*types.Type, error) {
	if len(r.lexemes) == 0 || depth > syntax.MaxTypeDepth {
		return nil, fmt.Errorf("found a type that does not end within %d levels", syntax.MaxTypeDepth)
	}
	name := r.lexemes[0]
	r.lexemes = r.lexemes[1:]
	if !r.accept(syntax.TypeOpen) {
		if t := r.named(name); t != nil {
			return t, nil
		}
		return nil, UnknownType(name)
	}
	var parts []*types.Type
	for more := true; more; more = r.accept(syntax.TypeComma) {
		part, err := r.read(depth + 1)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	switch kind := types.KindNamed(name); {
	case !r.syntax.Has(types.Collections):
		return nil, fmt.Errorf("found %s<...>, wanted a plain type: the %s language has no collections", name, r.syntax.Name)
	case !r.accept(syntax.TypeClose):
	case kind == types.List && len(parts) == 1:
		return types.ListOf(parts[0]), nil
	case kind == types.Optional && len(parts) == 1 && r.syntax.Has(types.Optionals):
		return types.OptionalOf(parts[0]), nil
	case kind == types.Map && len(parts) == 2 && (parts[0].IsKey() || parts[0].Kind == types.Variable):
		return types.MapOf(parts[0], parts[1]), nil
	case kind == types.Map && len(parts) == 2:
		return nil, fmt.Errorf("found %s, wanted Str, Int, Bool or a type named after one as the key of a map", parts[0])
	}
	return nil, fmt.Errorf("found %s<...>, wanted List<T> or Map<K, V>", name)
}
