// The functions of a context file: generic signatures, and the names that several may share.

package checker

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
)

// maxCollectionParams bounds the ways in which a call can have empty literals, each of which is a rule of the grammar.
const maxCollectionParams = 10

func (r resolver) resolveFunction(d *parser.Declaration) (*ast.Function, error) {
	if len(d.Annotations) > 0 {
		return nil, syntax.TypeError.At(d.Annotations[0].Name.Position, "found @%s, wanted @checked or @go on a function", d.Annotations[0].Name.Text)
	}
	var variables []*types.Type
	for _, name := range d.TypeParams {
		variables = append(variables, &types.Type{Name: name.Text, Kind: types.Variable})
	}
	known := variables
	if r.isLibrary {
		known = append(slices.Clip(known), types.Nothing)
	}
	f, err := resolveSignature(r.Context, d.Definition, known...)
	if err != nil {
		return nil, err
	}
	f.Doc, f.Go, f.TypeParams, f.Checks = d.Doc, d.Binding, variables, d.Checks
	name := d.Name
	if d.Receiver.Kind == syntax.NameToken {
		f.Receiver, err = resolveType(r.Context, d.Receiver, known...)
		if isNamespace := r.Syntax().IsCEL() && (err != nil || celTypeNames[d.Receiver.Text] != nil && strings.Contains(f.Name, ".")); isNamespace && r.Syntax().IsName(d.Receiver.Text) {
			f.Receiver, f.Name, err = nil, d.Receiver.Text+"."+f.Name, nil
			name.Text = f.Name
		}
	}
	if err != nil {
		return nil, err
	}
	if err := checkSignature(f, name.Position); err != nil {
		return nil, err
	}
	if r.mayRepeatStd(d) {
		if own := library.Std().Function(f.Name); own != nil && haveSameTypes(own, f) {
			f = own
		}
	}
	r.note(f.Result)
	r.note(f.Operands()...)
	return f, r.claimOverload(f, name)
}

func checkSignature(f *ast.Function, at syntax.Position) error {
	var s types.Substitution
	collections := 0
	for _, operand := range f.Operands() {
		if f.TypeParams != nil {
			s, _ = s.Match(operand, groundOf(f, operand))
		}
		if operand.Empty() != nil {
			collections++
		}
	}
	switch {
	case s.Apply(f.Result).IsGeneric():
		return syntax.TypeError.At(at, "found the result %s, wanted one whose variables the parameters of %s tell", f.Result, f.Name)
	case collections > maxCollectionParams:
		return syntax.LimitError.At(at, "%s takes %d lists and maps, over the limit of %d", f.Name, collections, maxCollectionParams)
	case f.Checks != literal.NoClass && (len(f.Params) == 0 || f.Params[0].Type != types.Str):
		return syntax.TypeError.At(at, "found @checked, wanted a Str as the first parameter of %s", f.Name)
	}
	return nil
}

// groundOf is t with Int for each of f's variables.
func groundOf(f *ast.Function, t *types.Type) *types.Type {
	var s types.Substitution
	for _, variable := range f.TypeParams {
		s, _ = s.Match(variable, types.Int)
	}
	return s.Apply(t)
}

// claimOverload is claim for a function. It may share its name with a field, and with functions of other parameter types.
func (r resolver) claimOverload(f *ast.Function, name syntax.Token) error {
	key := memberName{f.Receiver, name.Text}
	known := r.declared[key]
	others := known.overloads
	isRepeated := slices.ContainsFunc(others, func(other *ast.Function) bool { return slices.Equal(other.Operands(), f.Operands()) })
	isShared := others != nil || f.Receiver != nil && f.Receiver.Field(name.Text) != nil
	if isRepeated || !isShared {
		if err := r.claim(f.Receiver, name); err != nil {
			return err
		}
		known.Position = name.Position
	} else if r.isVersion1 {
		return syntax.TypeError.At(name.Position, `%s is already declared on line %d: to share a name, the file must start with "version 2"`, name, known.Line)
	}
	if len(others) >= maxOverloads {
		return syntax.LimitError.At(name.Position, "%s has more overloads than the limit of %d", name, maxOverloads)
	}
	r.declared[key], r.Extended = declaration{known.Position, append(others, f)}, r.Extended || isShared
	return nil
}

const maxOverloads = 256

func haveSameTypes(f, g *ast.Function) bool {
	return f.Result == g.Result && slices.EqualFunc(f.Params, g.Params, func(a, b types.Param) bool { return a.Type == b.Type })
}
