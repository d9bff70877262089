// From a parsed context file to a Context: types first, then signatures, then
// bodies. Each name is one map look-up, so time is linear in the file.

package checker

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

type resolver struct {
	*ast.Context
	// A type shares the free functions' names, because it may be called as a conversion.
	declared   map[memberName]declaration
	isVersion1 bool // the file says so, and may then overload no name
	isLibrary  bool // it may name the type Nothing
}

// declaration is where a name is first declared, and its functions.
type declaration struct {
	syntax.Position
	overloads []*ast.Function
}

func newResolver(c *ast.Context, file *parser.ContextFile) resolver {
	names := len(file.Types) + len(file.Constants) + len(file.Functions)
	for _, t := range file.Types {
		names += len(t.Fields)
	}
	return resolver{Context: c, declared: make(map[memberName]declaration, names)}
}

// emptyContext has only what a file gets without declaring it.
func emptyContext(name string, file *parser.ContextFile) (*ast.Context, error) {
	if !file.IsCEL {
		builtIn := []*types.Type{types.Int, types.Bool, types.Str, types.Float}
		if file.UsesStd {
			builtIn = types.Library
		}
		c := ast.NewContext(name, builtIn, len(file.Functions))
		c.UsesStd, c.Builtins = file.UsesStd, library.Collections()
		return c, nil
	}
	base, err := celBase(file.Libraries)
	if err != nil {
		return nil, err
	}
	c := ast.NewContext(name, base.Types, len(file.Functions)).WithSyntax(base.Syntax(), types.Bool)
	c.Builtins, c.Extended = base.Builtins, true
	for _, used := range file.Libraries {
		c.Libraries = append(c.Libraries, used.Text)
	}
	return c, nil
}

// Context resolves a parsed context file, and checks its bodies.
func Context(name string, file *parser.ContextFile) (*ast.Context, error) {
	c, err := emptyContext(name, file)
	if err != nil {
		return nil, err
	}
	r := newResolver(c, file)
	r.isVersion1 = file.Version == 1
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
	if err := r.resolveSkips(file.Skipped); err != nil {
		return nil, err
	}
	if file.IsCEL {
		if err := r.addVariables(file.Constants); err != nil {
			return nil, err
		}
	}
	return r.Context, r.checkBodies()
}

// note marks the context as extended if one of the types is a collection.
func (r resolver) note(used ...*types.Type) {
	r.Extended = r.Extended || slices.ContainsFunc(used, func(t *types.Type) bool { return t.Elem != nil })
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
	if known, ok := r.declared[key]; ok {
		at, other := name.Position, known.Position
		if other.Line > at.Line {
			at, other = other, at
		}
		return syntax.TypeError.At(at, "%s is already declared on line %d", name, other.Line)
	}
	if receiver == nil && r.Type(name.Text) != nil {
		return syntax.TypeError.At(name.Position, "%s is already declared as a built-in type", name)
	}
	r.declared[key] = declaration{Position: name.Position}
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
		t := &types.Type{Name: d.Name.Text, Doc: d.Doc, Go: d.Binding}
		var err error
		if t.Schema, err = resolveSchema(&d.Declaration, t); err != nil {
			return err
		}
		r.AddType(t)
	}
	// The types that are named after a plain one come first, as they may be a map's keys.
	for _, isEarly := range []bool{true, false} {
		for _, d := range declarations {
			if isEarly != (d.Result.Kind == syntax.NameToken && !strings.HasSuffix(d.Result.Text, syntax.TypeClose)) {
				continue
			}
			if err := r.resolveStructure(r.Type(d.Name.Text), d); err != nil {
				return err
			}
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
		if r.Syntax().IsCEL() {
			return syntax.TypeError.At(d.Result.Position, "found a named type, which CEL lacks, wanted %s itself wherever %s stands", base, t)
		}
		if !base.IsPrimitive() && base.Elem == nil {
			return syntax.TypeError.At(d.Result.Position, "found %s, wanted Int, Float, Bool, Str, a list or a map as the base of %s", base, t)
		}
		t.Base = base
		r.note(base)
	}
	t.Fields = slices.Grow(t.Fields, len(d.Fields))
	for _, field := range d.Fields {
		if err := r.claim(t, field.Name); err != nil {
			return err
		}
		fieldType, err := resolveType(r.Context, field.Result)
		if err != nil {
			return err
		}
		schema, err := resolveSchema(field, fieldType)
		if err != nil {
			return err
		}
		r.AddField(t, types.Field{Name: field.Name.Text, Type: fieldType, Doc: field.Doc, Go: field.Binding, MayBeAbsent: field.MayBeAbsent, Schema: schema})
		r.note(fieldType)
		r.Extended = r.Extended || field.MayBeAbsent || schema != nil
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
	if r.note(t); r.mayRepeatStd(d) {
		if own := library.Std().Constant(d.Name.Text); own != nil && own.Type == t {
			return own, nil
		}
	}
	schema, err := resolveSchema(d, t)
	return &ast.Constant{Name: d.Name.Text, Type: t, Doc: d.Doc, Body: d.Body, Go: d.Binding, Schema: schema}, err
}

// resolveSchema reads the annotations of a declaration of type t.
func resolveSchema(d *parser.Declaration, t *types.Type) (*types.Schema, error) {
	if len(d.Annotations) == 0 {
		return nil, nil
	}
	schema := new(types.Schema)
	for _, a := range d.Annotations {
		if err := ast.Annotate(schema, t, a.Name.Text, a.Args); err != nil {
			return nil, syntax.TypeError.At(a.Name.Position, "%v", err)
		}
	}
	return schema, nil
}

func (r resolver) resolveSkips(skipped []parser.Skip) (err error) {
	for _, written := range skipped {
		skip := ast.Skip{Name: written.Name, Reason: written.Reason, Dyn: written.Dyn}
		if written.Owner.Kind == syntax.NameToken {
			if skip.Owner, err = resolveType(r.Context, written.Owner); err != nil {
				return err
			}
		}
		r.Skipped = append(r.Skipped, skip)
	}
	return nil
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
		r.noteBody(constant.Body)
	}
	for _, f := range r.Functions {
		if f.Body == nil {
			continue
		}
		if err := newChecker(r.Context, f).body(f.Body, f.Result, f.FullName()); err != nil {
			return err
		}
		r.noteBody(f.Body)
	}
	return nil
}

// noteBody marks the context as extended if a checked body has what version 1 lacks.
func (r resolver) noteBody(body *ast.Expr) {
	ast.Walk(body, func(e *ast.Expr) {
		isNewOperator := e.Kind == ast.BinaryExpr && e.Op != types.In && e.Op.Overload(e.Args[0].Type).Feature != 0
		r.Extended = r.Extended || e.Type.Elem != nil || e.Chained || isNewOperator || e.Function != nil && e.Function.TypeParams != nil
	})
}
