// Package checker resolves names and checks types, by a plain recursion over the
// syntax tree. It is the judge of the automata, so it shares no logic with the
// typed grammar, and writes its rules out rather than read the table of overloads.
package checker

import (
	"cmp"
	"math"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

type checker struct {
	context  *ast.Context
	function *ast.Function // nil for a closed expression
	params   map[string]int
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
func Argument(c *ast.Context, e *ast.Expr) error {
	return (&checker{context: c, inArgument: true}).expr(e)
}

// Expr checks a part of the body of f. An OpenExpr in it that has a type keeps it.
func Expr(c *ast.Context, f *ast.Function, e *ast.Expr) error { return newChecker(c, f).expr(e) }

var nonFinite = map[string]float64{"NaN": math.NaN(), "Inf": math.Inf(1)}

// declare resolves a signature.
func declare(c *ast.Context, d parser.Definition) (f *ast.Function, err error) {
	f = &ast.Function{Name: d.Name.Text, Params: make([]types.Param, len(d.Params)), Body: d.Body}
	if c.Syntax().Header == nil {
		f.Result = c.Result
		return f, nil
	}
	seen := map[string]bool{}
	for i, param := range d.Params {
		if seen[param.Name.Text] && param.Name.Kind == syntax.NameToken {
			return nil, syntax.TypeError.At(param.Name.Position, "found a second parameter %s, wanted distinct names", param.Name)
		}
		seen[param.Name.Text] = true
		f.Params[i].Name = param.Name.Text
		if f.Params[i].Type, err = resolveType(c, param.Type); err != nil {
			return nil, err
		}
	}
	f.Result, err = resolveType(c, d.Result)
	return f, err
}

func resolveType(c *ast.Context, name syntax.Token) (*types.Type, error) {
	if name.Kind != syntax.NameToken {
		return types.Unknown, nil
	}
	if t := c.Type(name.Text); t != nil {
		return t, nil
	}
	return nil, unknownNameError(name.Position, "type", name.Text, TypeNames(c))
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
	if !types.Fits(e.Type, result) {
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
	case ast.ParamExpr:
		return k.name(e)
	case ast.CallExpr:
		return k.call(e)
	case ast.MethodExpr, ast.FieldExpr:
		return k.member(e)
	case ast.RecordExpr:
		return k.record(e)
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

func (k *checker) name(e *ast.Expr) error {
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
	return unknownNameError(e.Position, "name", e.Text, ValueNames(k.context, k.function))
}

func (k *checker) call(e *ast.Expr) error {
	if k.isOpen != nil && k.isOpen(e.Text) {
		e.Type = types.Unknown
		return k.all(e.Args)
	}
	if _, ok := k.params[e.Text]; ok {
		return syntax.TypeError.At(e.Position, "found the parameter %s, wanted a function", e.Text)
	}
	if f := k.self(e.Text); f != nil {
		return k.arguments(e, f, e.Args)
	}
	if f := k.context.Function(e.Text); f != nil {
		return k.arguments(e, f, e.Args)
	}
	if t := k.context.Type(e.Text); t != nil {
		return k.conversion(e, t)
	}
	if k.context.Constant(e.Text) != nil {
		return syntax.TypeError.At(e.Position, "found the constant %s, wanted a function", e.Text)
	}
	return unknownNameError(e.Position, "function", e.Text, FunctionNames(k.context, k.function))
}

func (k *checker) arguments(e *ast.Expr, f *ast.Function, args []*ast.Expr) error {
	e.Function, e.Type = f, f.Result
	if len(args) > len(f.Params) || (len(args) < len(f.Params) && !e.Unfinished) {
		return syntax.TypeError.At(e.Position, "found %s, wanted %d for %s", wording.Count(len(args), "argument"), len(f.Params), f)
	}
	for i, arg := range args {
		if err := k.expr(arg); err != nil {
			return err
		}
		if param := f.Params[i]; !types.Fits(arg.Type, param.Type) {
			return mismatch(arg, param.Type, "for the parameter "+param.Name+" of "+f.FullName())
		}
	}
	return nil
}

func (k *checker) conversion(e *ast.Expr, to *types.Type) error {
	e.Kind, e.Type = ast.ConversionExpr, to
	if !to.Underlying().IsPrimitive() {
		return syntax.TypeError.At(e.Position, "found the type %s, wanted a function: only named types have conversions", to)
	}
	if e.Unfinished {
		return k.all(e.Args)
	}
	if len(e.Args) != 1 {
		return syntax.TypeError.At(e.Position, "found %s, wanted 1 for the conversion to %s", wording.Count(len(e.Args), "argument"), to)
	}
	arg := e.Args[0]
	if err := k.expr(arg); err != nil {
		return err
	}
	switch {
	case arg.Type == types.Unknown, arg.Type == to.Base, arg.Type.Base == to:
		return nil
	case to.Base != nil:
		return mismatch(arg, to.Base, "for the conversion to "+to.Name)
	}
	return syntax.TypeError.At(arg.Start(), "found %s, wanted a type declared as = %s for the conversion", arg.Type, to)
}

func (k *checker) member(e *ast.Expr) error {
	if err := k.expr(e.Args[0]); err != nil {
		return err
	}
	receiver := e.Args[0].Type
	if receiver == types.Unknown {
		e.Type = types.Unknown
		return k.all(e.Args[1:])
	}
	field, method := receiver.Field(e.Text), k.context.Method(receiver, e.Text)
	switch {
	case e.Kind == ast.FieldExpr && field != nil:
		e.Field, e.Type = field, field.Type
		return nil
	case e.Kind == ast.MethodExpr && method != nil:
		return k.arguments(e, method, e.Args[1:])
	case field != nil:
		return syntax.TypeError.At(e.Position, "found a call, wanted the field %s.%s without parentheses", receiver, e.Text)
	case method != nil:
		return syntax.TypeError.At(e.Position, "found the method %s, wanted a call of it", method.FullName())
	}
	return unknownMemberError(k.context, e.Position, receiver, e.Text)
}

func (k *checker) conditional(e *ast.Expr) error {
	condition, then, otherwise := e.Args[0], e.Args[1], e.Args[2]
	if !types.Fits(condition.Type, types.Bool) {
		return mismatch(condition, types.Bool, "as the condition of "+e.Text)
	}
	if !types.Fits(otherwise.Type, then.Type) {
		return mismatch(otherwise, then.Type, "in the else branch, as in the first")
	}
	if e.Type = then.Type; e.Type == types.Unknown {
		e.Type = otherwise.Type
	}
	return nil
}

// record checks Type{field: value, ...}. As in Go, a type made from Go may leave fields out.
func (k *checker) record(e *ast.Expr) error {
	t := k.context.Type(e.Text)
	e.Type = t
	if len(t.Fields) == 0 {
		return syntax.TypeError.At(e.Position, "found %s, which has no fields, wanted a record type", t)
	}
	given := map[string]bool{}
	for _, init := range e.Args {
		if init.Field = t.Field(init.Text); init.Field == nil {
			return unknownMemberError(k.context, init.Position, t, init.Text)
		}
		if given[init.Text] {
			return syntax.TypeError.At(init.Position, "found the field %s again, wanted each field once", init.Text)
		}
		given[init.Text] = true
		if err := k.expr(init); err != nil {
			return err
		}
		if init.Type != init.Field.Type {
			return mismatch(init.Args[0], init.Field.Type, "for the field "+init.Text)
		}
	}
	for _, field := range t.Fields {
		if !given[field.Name] && t.Go == nil {
			return syntax.TypeError.At(e.Position, "found %s without %s, wanted a value for each field", t, field.Name)
		}
	}
	return nil
}
