// Package checker resolves names and checks types, by a plain recursion over the
// syntax tree. It is the judge of the automata, so it shares no logic with the
// typed grammar, and writes its rules out rather than read the table of overloads.
package checker

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

type checker struct {
	context  *ast.Context
	function *ast.Function // nil for a closed expression
	params   map[string]int

	variables []variable // those that macros have bound, innermost last
	// isOpen is set for a template whose holes may declare names, and reports whether they may declare this one.
	isOpen func(name string) bool
	// inArgument makes NaN and Inf names, so that any printed value reads back.
	inArgument bool
}

// Source parses and checks a function. In the result, each expression has its type and what it refers to.
func Source(c *ast.Context, source string) (*ast.Function, error) {
	d, err := parser.Function(c.Syntax(), source)
	if err != nil {
		return nil, err
	}
	f, err := declare(c, d)
	if err == nil {
		err = newChecker(c, f).body(f.Body, f.Result, cmp.Or(f.Name, "the function"))
	}
	if err != nil {
		return nil, err
	}
	if f.Result == types.Unknown {
		if f.Result = f.Body.Type; f.Result.IsBottom() {
			return nil, syntax.TypeError.At(f.Body.Start(), "found %s, which does not tell its type, wanted a value that does", f.Body)
		}
	}
	return f, nil
}

// Body parses and checks a body for the signature f.
func Body(c *ast.Context, f *ast.Function, source string) error {
	e, err := parser.Expr(c.Syntax(), source)
	if err != nil {
		return err
	}
	return newChecker(c, f).body(e, f.Result, cmp.Or(f.FullName(), "the constant"))
}

// Argument checks an expression that has no parameters, and may hold NaN and Inf.
func Argument(c *ast.Context, e *ast.Expr) error { return ArgumentFor(c, e, types.Unknown) }

// ArgumentFor is [Argument], and gives a list or a map the type that is wanted, if it can have that.
func ArgumentFor(c *ast.Context, e *ast.Expr, wanted *types.Type) error {
	err := (&checker{context: c, inArgument: true}).data(e, wanted)
	if err == nil {
		fits(e, wanted)
	}
	return err
}

// Expr checks a part of the body of f. An OpenExpr in it that has a type keeps it.
func Expr(c *ast.Context, f *ast.Function, e *ast.Expr) error { return newChecker(c, f).expr(e) }

var nonFinite = map[string]float64{"NaN": math.NaN(), "Inf": math.Inf(1)}

// declare resolves the signature of a function in the context's syntax.
func declare(c *ast.Context, d parser.Definition) (*ast.Function, error) {
	if c.Syntax().Header == nil {
		return &ast.Function{Params: slices.Clip(c.Params), Result: c.Result, Body: d.Body}, nil
	}
	return resolveSignature(c, d)
}

func resolveSignature(c *ast.Context, d parser.Definition, variables ...*types.Type) (f *ast.Function, err error) {
	f = &ast.Function{Name: d.Name.Text, Params: make([]types.Param, len(d.Params)), Body: d.Body}
	seen := map[string]bool{}
	for i, param := range d.Params {
		if seen[param.Name.Text] && param.Name.Kind == syntax.NameToken {
			return nil, syntax.TypeError.At(param.Name.Position, "found a second parameter %s, wanted distinct names", param.Name)
		}
		seen[param.Name.Text] = true
		f.Params[i].Name = param.Name.Text
		if f.Params[i].Type, err = resolveType(c, param.Type, variables...); err != nil {
			return nil, err
		}
	}
	f.Result, err = resolveType(c, d.Result, variables...)
	return f, err
}

// resolveType takes the variables of a generic signature too.
func resolveType(c *ast.Context, name syntax.Token, variables ...*types.Type) (*types.Type, error) {
	if name.Kind != syntax.NameToken {
		return types.Unknown, nil
	}
	named := func(name string) *types.Type {
		if i := slices.IndexFunc(variables, func(t *types.Type) bool { return t.Name == name }); i >= 0 {
			return variables[i]
		} else if t := c.Type(name); t != nil || !c.Syntax().IsCEL() {
			return t
		}
		return celTypeNames[name]
	}
	if !strings.HasSuffix(name.Text, syntax.TypeClose) {
		if t := named(name.Text); t != nil {
			return t, nil
		}
	}
	t, err := ast.ResolveType(c.Syntax(), name.Text, named)
	if unknown, ok := errors.AsType[ast.UnknownType](err); ok {
		return nil, unknownGlobalError(c, name.Position, "type", string(unknown), TypeNames(c))
	} else if err != nil {
		return nil, syntax.TypeError.At(name.Position, "%v", err)
	}
	return t, nil
}

// Type reads a text that is one type.
func Type(c *ast.Context, source string) (*types.Type, error) {
	name, err := parser.Type(source)
	if err != nil {
		return nil, err
	}
	return resolveType(c, name)
}

func newChecker(c *ast.Context, f *ast.Function) *checker {
	k := &checker{context: c, function: f}
	if f == nil {
		return k
	}
	k.params = make(map[string]int, len(f.Params))
	if f.Receiver != nil {
		k.params[ast.ReceiverName] = -1
	}
	for i, param := range f.Params {
		k.params[param.Name] = i
	}
	return k
}

func (k *checker) body(e *ast.Expr, result *types.Type, name string) error {
	if err := k.expr(e); err != nil {
		return err
	}
	if !fits(e, result) {
		return mismatch(e, result, "as the result of "+name)
	}
	return nil
}

// expr sets e.Type.
func (k *checker) expr(e *ast.Expr) error {
	switch e.Kind {
	case ast.LiteralExpr:
		e.Value = e.Syntax.Value(e.Text)
		e.Type = e.Value.Type()
		return nil
	case ast.ParamExpr, ast.VariableExpr:
		return k.name(e)
	case ast.CallExpr, ast.HasExpr:
		return k.call(e)
	case ast.BinderExpr: // one that is checked again
		e.Kind, e.Op = ast.MethodExpr, types.NoOp
		return k.member(e)
	case ast.MethodExpr, ast.FieldExpr:
		return k.member(e)
	case ast.RecordExpr:
		return k.record(e)
	case ast.OpenExpr:
		if len(e.Args) > 0 && k.mayStartDottedName(e.Args[0]) {
			e.Type = types.Unknown
			return nil
		}
	}
	if err := k.all(e.Args); err != nil {
		return err
	}
	switch e.Kind {
	case ast.UnaryExpr:
		return k.unary(e)
	case ast.BinaryExpr:
		return k.binary(e)
	case ast.IfExpr:
		return k.conditional(e)
	case ast.ListExpr, ast.MapExpr:
		return k.collection(e)
	case ast.OpenExpr:
		e.Type = cmp.Or(e.Type, types.Unknown)
	default:
		e.Type = e.Args[0].Type
	}
	return nil
}

func (k *checker) all(exprs []*ast.Expr) error {
	for _, e := range exprs {
		if err := k.expr(e); err != nil {
			return err
		}
	}
	return nil
}

// self is the function being checked, if name calls it.
func (k *checker) self(name string) *ast.Function {
	if f := k.function; f != nil && f.Receiver == nil && f.Name == name {
		return f
	}
	return nil
}

// variable counts the binders inside that of a name, or gives -1.
func (k *checker) variable(name string) int {
	for i, v := range slices.Backward(k.variables) {
		if v.name == name {
			return len(k.variables) - 1 - i
		}
	}
	return -1
}

func (k *checker) name(e *ast.Expr) error {
	if i := k.variable(e.Text); i >= 0 {
		e.Kind, e.Param, e.Type = ast.VariableExpr, i, k.variables[len(k.variables)-1-i].typ
		return nil
	}
	e.Kind = ast.ParamExpr
	if k.isOpen != nil && k.isOpen(e.Text) {
		e.Type = types.Unknown
		return nil
	}
	if index, ok := k.params[e.Text]; ok {
		e.Param, e.Type = index, k.function.Receiver
		if index >= 0 {
			e.Type = k.function.Params[index].Type
		}
		return nil
	}
	if k.self(e.Text) != nil || k.context.Function(e.Text) != nil {
		return syntax.TypeError.At(e.Position, "found the function %s, wanted a value or a call", e.Text)
	}
	if constant := k.context.Constant(e.Text); constant != nil {
		e.Kind, e.Constant, e.Type = ast.ConstantExpr, constant, constant.Type
		return nil
	}
	if k.context.Type(e.Text) != nil {
		return syntax.TypeError.At(e.Position, "found the type %s, wanted a value", e.Text)
	}
	if x, ok := nonFinite[e.Text]; ok && k.inArgument {
		e.Kind, e.Value, e.Type = ast.LiteralExpr, types.Box(x), types.Float
		return nil
	}
	names := ValueNames(k.context, k.function)
	for _, v := range k.variables {
		names = append(names, v.name)
	}
	return unknownGlobalError(k.context, e.Position, "name", e.Text, names)
}

func (k *checker) conditional(e *ast.Expr) error {
	condition, then, otherwise := e.Args[0], e.Args[1], e.Args[2]
	if !types.Fits(condition.Type, types.Bool) {
		return mismatch(condition, types.Bool, "as the condition of "+e.Text)
	}
	if e.Type = common(then, otherwise); e.Type == nil {
		return mismatch(otherwise, then.Type, "in the else branch, as in the first")
	}
	return nil
}
