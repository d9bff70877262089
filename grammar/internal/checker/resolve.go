// From a parsed context file to a Context: types first, then signatures, then
// bodies. Each name is one map look-up, so time is linear in the file.

package checker

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

type resolver struct {
	*ast.Context
	// declared has the position of each name. A type shares the free functions'
	// names, because it may be called as a conversion.
	declared map[memberName]syntax.Position
}

// Context resolves a parsed context file, and checks its bodies.
func Context(name string, file *parser.ContextFile) (*ast.Context, error) {
	builtIn := []*types.Type{types.Int, types.Bool, types.Str, types.Float}
	if file.UsesStd {
		builtIn = types.Library
	}
	r := resolver{ast.NewContext(name, builtIn, len(file.Functions)), map[memberName]syntax.Position{}}
	r.UsesStd = file.UsesStd
	if err := r.resolveTypes(file.Types); err != nil {
		return nil, err
	}
	constants, err := resolveEach(file.Constants, r.resolveConstant)
	if err != nil {
		return nil, err
	}
	functions, err := resolveEach(file.Functions, r.resolveFunction)
	if err != nil {
		return nil, err
	}
	if file.UsesStd {
		r.addStd()
	}
	for _, constant := range constants {
		r.AddConstant(constant)
	}
	for _, f := range functions {
		r.AddFunction(f)
	}
	return r.Context, r.checkBodies()
}

// memberName names a member of a type, or with a nil receiver a free name.
type memberName struct {
	receiver *types.Type
	name     string
}

func resolveEach[T any](declarations []*parser.Declaration, resolve func(*parser.Declaration) (T, error)) ([]T, error) {
	resolved := make([]T, len(declarations))
	for i, d := range declarations {
		var err error
		if resolved[i], err = resolve(d); err != nil {
			return nil, err
		}
	}
	return resolved, nil
}

// claim reserves a name among a type's members, or with nil among the free names.
func (r resolver) claim(receiver *types.Type, name syntax.Token) error {
	key := memberName{receiver, name.Text}
	if other, ok := r.declared[key]; ok {
		at := name.Position
		if other.Line > at.Line {
			at, other = other, at
		}
		return syntax.TypeError.At(at, "%s is already declared on line %d", name, other.Line)
	}
	if receiver == nil && r.Type(name.Text) != nil {
		return syntax.TypeError.At(name.Position, "%s is already declared as a built-in type", name)
	}
	r.declared[key] = name.Position
	return nil
}

// mayRepeatStd reports whether a declaration is only a name and its types. If std
// has the same, it stands for that one, so that a printed std reads back.
func (r resolver) mayRepeatStd(d *parser.Declaration) bool {
	return r.UsesStd && d.Body == nil && d.Binding == nil && d.Receiver.Kind != syntax.NameToken
}

func (r resolver) resolveTypes(declarations []*parser.TypeDeclaration) error {
	for _, d := range declarations {
		isOpaque := d.Result.Kind != syntax.NameToken && d.Fields == nil
		if t := r.Type(d.Name.Text); isOpaque && r.mayRepeatStd(&d.Declaration) && slices.Contains(types.Library, t) && !t.IsPrimitive() {
			continue
		}
		if err := r.claim(nil, d.Name); err != nil {
			return err
		}
		r.AddType(&types.Type{Name: d.Name.Text, Doc: d.Doc, Go: d.Binding})
	}
	for _, d := range declarations {
		if err := r.resolveStructure(r.Type(d.Name.Text), d); err != nil {
			return err
		}
	}
	return nil
}

func (r resolver) resolveStructure(t *types.Type, d *parser.TypeDeclaration) error {
	if d.Result.Kind == syntax.NameToken {
		base, err := resolveType(r.Context, d.Result)
		if err != nil {
			return err
		}
		if !base.IsPrimitive() {
			return syntax.TypeError.At(d.Result.Position, "found %s, wanted Int, Float, Bool or Str as the base of %s", base, t)
		}
		t.Base = base
	}
	for _, field := range d.Fields {
		if err := r.claim(t, field.Name); err != nil {
			return err
		}
		fieldType, err := resolveType(r.Context, field.Result)
		if err != nil {
			return err
		}
		r.AddField(t, types.Field{Name: field.Name.Text, Type: fieldType, Doc: field.Doc, Go: field.Binding})
	}
	return nil
}

func (r resolver) resolveConstant(d *parser.Declaration) (*ast.Constant, error) {
	if err := r.claim(nil, d.Name); err != nil {
		return nil, err
	}
	t, err := resolveType(r.Context, d.Result)
	if err != nil {
		return nil, err
	}
	if r.mayRepeatStd(d) {
		if own := library.Std().Constant(d.Name.Text); own != nil && own.Type == t {
			return own, nil
		}
	}
	return &ast.Constant{Name: d.Name.Text, Type: t, Doc: d.Doc, Body: d.Body, Go: d.Binding}, nil
}

func (r resolver) resolveFunction(d *parser.Declaration) (*ast.Function, error) {
	f, err := declare(r.Context, d.Definition)
	if err != nil {
		return nil, err
	}
	f.Doc, f.Go = d.Doc, d.Binding
	if d.Receiver.Kind == syntax.NameToken {
		if f.Receiver, err = resolveType(r.Context, d.Receiver); err != nil {
			return nil, err
		}
	}
	if r.mayRepeatStd(d) {
		if own := library.Std().Function(f.Name); own != nil && haveSameTypes(own, f) {
			f = own
		}
	}
	return f, r.claim(f.Receiver, d.Name)
}

func haveSameTypes(f, g *ast.Function) bool {
	return f.Result == g.Result && slices.EqualFunc(f.Params, g.Params, func(a, b types.Param) bool { return a.Type == b.Type })
}

// addStd adds what the file does not declare itself, so that a function that
// std gains later breaks no file.
func (r resolver) addStd() {
	for _, constant := range library.Std().Constants {
		if _, ok := r.declared[memberName{nil, constant.Name}]; !ok {
			r.AddConstant(constant)
		}
	}
	for _, f := range library.Std().Functions {
		if _, ok := r.declared[memberName{nil, f.Name}]; !ok {
			r.AddFunction(f)
		}
	}
}

func (r resolver) checkBodies() error {
	for _, constant := range r.Constants {
		if constant.Body == nil {
			continue
		}
		if err := newChecker(r.Context, nil).body(constant.Body, constant.Type, constant.Name); err != nil {
			return err
		}
	}
	for _, f := range r.Functions {
		if f.Body == nil {
			continue
		}
		if err := newChecker(r.Context, f).body(f.Body, f.Result, f.FullName()); err != nil {
			return err
		}
	}
	return nil
}
