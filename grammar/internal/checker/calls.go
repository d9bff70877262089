// Calls, conversions and fields, and the choice among a name's overloads.

package checker

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

func (k *checker) call(e *ast.Expr) error {
	if k.isOpen != nil && k.isOpen(e.Text) {
		e.Type = types.Unknown
		return k.all(e.Args)
	}
	if _, ok := k.params[e.Text]; ok && !e.Syntax.IsCEL() {
		return syntax.TypeError.At(e.Position, "found the parameter %s, wanted a function", e.Text)
	}
	if f := k.self(e.Text); f != nil && !slices.Contains(k.context.Overloads(nil, e.Text), f) { // a declared one may call its overloads
		return k.arguments(e, f, e.Args)
	}
	if t := k.context.Type(e.Text); t != nil {
		return k.conversion(e, t)
	}
	if overloads := k.context.Overloads(nil, e.Text); len(overloads) > 0 {
		return k.overloaded(e, overloads, e.Args)
	}
	if e.Text == e.Syntax.MacroName(types.Has) {
		if len(e.Args) != 1 && !e.Unfinished {
			return syntax.TypeError.At(e.Position, "found %s, wanted one field for %s, as in %[2]s(a.b)", wording.Count(len(e.Args), "argument"), e.Text)
		}
		return k.has(e)
	}
	if k.context.Constant(e.Text) != nil {
		return syntax.TypeError.At(e.Position, "found the constant %s, wanted a function", e.Text)
	}
	return unknownGlobalError(k.context, e.Position, "function", e.Text, FunctionNames(k.context, k.function))
}

// arguments checks a call of a function that has no overloads and is not generic.
func (k *checker) arguments(e *ast.Expr, f *ast.Function, args []*ast.Expr) error {
	e.Function, e.Type = f, f.Result
	if len(args) > len(f.Params) || (len(args) < len(f.Params) && !e.Unfinished) {
		return syntax.TypeError.At(e.Position, "found %s, wanted %d for %s", wording.Count(len(args), "argument"), len(f.Params), f)
	}
	for i, arg := range args {
		if err := k.data(arg, f.Params[i].Type); err != nil {
			return err
		}
		if param := f.Params[i]; !fits(arg, param.Type) {
			return mismatch(arg, param.Type, "for the parameter "+param.Name+" of "+f.FullName())
		}
	}
	return checkedArgument(f, args)
}

// overloaded takes the first overload that fits. Args are e's, but for a receiver, which has been checked.
func (k *checker) overloaded(e *ast.Expr, overloads []*ast.Function, args []*ast.Expr) error {
	if len(overloads) == 1 && overloads[0].TypeParams == nil {
		return k.arguments(e, overloads[0], args)
	}
	if err := k.all(args); err != nil {
		return err
	}
	isOpen := e.Unfinished || slices.ContainsFunc(args, func(arg *ast.Expr) bool { return arg.Type == types.Unknown })
	for _, f := range overloads {
		s, ok := instantiate(f, e)
		if ok && isOpen {
			e.Type = types.Unknown
			return nil
		}
		if ok && isTold(s.Apply(f.Result)) {
			for i, operand := range f.Operands() {
				fits(e.Args[i], s.Apply(operand))
			}
			e.Function, e.Type = f, s.Apply(f.Result)
			return checkedArgument(f, args)
		}
	}
	found, wanted := make([]string, len(args)), make([]string, len(overloads))
	for i, arg := range args {
		found[i] = arg.Type.Name
	}
	for i, f := range overloads {
		var params []string
		for _, param := range f.Params {
			params = append(params, param.Type.Name)
		}
		wanted[i] = "(" + strings.Join(params, ", ") + ")"
	}
	return syntax.TypeError.At(e.Position, "found (%s), wanted %s for %s", strings.Join(found, ", "), wording.Or(slices.Compact(wanted)), e.Text)
}

// instantiate binds f's variables, each at its first operand.
func instantiate(f *ast.Function, e *ast.Expr) (s types.Substitution, ok bool) {
	operands := f.Operands()
	if len(e.Args) > len(operands) || len(e.Args) < len(operands) && !e.Unfinished {
		return nil, false
	}
	for i, arg := range e.Args {
		switch wanted := s.Apply(operands[i]); {
		case arg.Type == types.Unknown:
		case wanted.IsGeneric():
			if s, ok = s.Match(operands[i], arg.Type); !ok {
				return nil, false
			}
		case arg.Type != wanted && arg.Type != wanted.Empty():
			return nil, false
		}
	}
	return s, true
}

// isTold reports whether the operands have told a result's type, as the [] of optional.of([]) does not.
func isTold(t *types.Type) bool {
	return t != types.Nothing && (t.Elem == nil || t.IsBottom() || !t.Elem.IsBottom() && isTold(t.Elem))
}

// checkedArgument refuses a literal that could never be read, as in duration("1d").
func checkedArgument(f *ast.Function, args []*ast.Expr) error {
	if f.Checks == literal.NoClass || len(args) == 0 {
		return nil
	}
	switch arg := args[0]; arg.Kind {
	case ast.ParenExpr:
		return syntax.TypeError.At(arg.Position, "found parentheses, wanted the argument of %s without them", f.Name)
	case ast.LiteralExpr:
		if err := f.Checks.Check(arg.Value.Str()); err != nil {
			return syntax.TypeError.At(arg.Position, "found %s, wanted a literal that %s can read: %v", wording.Abbreviate(arg.Text), f.Name, err)
		}
	}
	return nil
}

func (k *checker) conversion(e *ast.Expr, to *types.Type) error {
	e.Kind, e.Type = ast.ConversionExpr, to
	if to.Base == nil && !to.IsPrimitive() {
		return syntax.TypeError.At(e.Position, "found the type %s, wanted a function: only named types have conversions", to)
	}
	if e.Unfinished {
		return k.all(e.Args)
	}
	if len(e.Args) != 1 {
		return syntax.TypeError.At(e.Position, "found %s, wanted 1 for the conversion to %s", wording.Count(len(e.Args), "argument"), to)
	}
	arg := e.Args[0]
	if err := k.data(arg, to.Underlying()); err != nil {
		return err
	}
	switch {
	case arg.Type == types.Unknown, arg.Type.Base == to, to.Base != nil && fits(arg, to.Base):
		return nil
	case to.Base != nil:
		return mismatch(arg, to.Base, "for the conversion to "+to.Name)
	}
	return syntax.TypeError.At(arg.Start(), "found %s, wanted a type declared as = %s for the conversion", arg.Type, to)
}

// maxNameParts bounds the dots in a name, and so the work of looking for one at each field.
const maxNameParts = 16

// qualify turns e into one name with dots, as sets.contains is, if the context has that name.
func (k *checker) qualify(e *ast.Expr) bool {
	name, first := e.Text, e.Args[0]
	for parts := 2; first.Kind == ast.FieldExpr && !first.Optional && parts < maxNameParts; first, parts = first.Args[0], parts+1 {
		name = first.Text + "." + name
	}
	if first.Kind != ast.ParamExpr || e.Optional || k.variable(first.Text) >= 0 || k.context.Constant(first.Text) != nil {
		return false
	}
	switch name = first.Text + "." + name; {
	case e.Kind == ast.FieldExpr && k.context.Constant(name) != nil:
		e.Kind = ast.ParamExpr
	case e.Kind == ast.MethodExpr && len(k.context.Overloads(nil, name)) > 0:
		e.Kind = ast.CallExpr
	default:
		return false
	}
	e.Text, e.Position, e.Args = name, first.Position, e.Args[1:]
	return true
}

// mayStartDottedName reports whether a hole could make a name such as sets.contains of e.
func (k *checker) mayStartDottedName(e *ast.Expr) bool {
	for e.Kind == ast.FieldExpr || e.Kind == ast.OpenExpr && len(e.Args) > 0 {
		e = e.Args[0]
	}
	c := k.context
	return e.Kind == ast.ParamExpr && e.Syntax.IsCEL() && k.variable(e.Text) < 0 && c.Constant(e.Text) == nil && c.IsNamespace(e.Text)
}

func (k *checker) member(e *ast.Expr) error {
	if e.Syntax.IsCEL() && k.qualify(e) {
		return k.expr(e)
	}
	if err := k.expr(e.Args[0]); err != nil {
		return err
	}
	if op, err := k.macroOf(e); err != nil {
		return err
	} else if op != types.NoOp {
		return k.binder(e, op)
	}
	receiver := e.Args[0].Type
	if receiver == types.Unknown {
		e.Type = types.Unknown
		return k.all(e.Args[1:])
	}
	methods := k.context.Overloads(receiver, e.Text)
	switch {
	case e.Kind == ast.FieldExpr && k.field(e):
		return nil
	case e.Kind == ast.MethodExpr && len(methods) > 0:
		return k.overloaded(e, methods, e.Args[1:])
	case receiver.Field(e.Text) != nil:
		return syntax.TypeError.At(e.Position, "found a call, wanted the field %s.%s without parentheses", receiver, e.Text)
	case len(methods) > 0:
		return syntax.TypeError.At(e.Position, "found the method %s.%s, wanted a call of it", receiver, e.Text)
	}
	return unknownMemberError(k.context, e.Position, receiver, e.Text)
}

// field reports whether there is such a field. In CEL, the keys of a map are fields too, and so are those inside an Optional.
func (k *checker) field(e *ast.Expr) bool {
	owner := e.Args[0].Type
	isOptional := e.Optional || owner.Kind == types.Optional
	if owner.Kind == types.Optional {
		owner = owner.Elem
	}
	switch e.Field = owner.Field(e.Text); {
	case e.Field != nil:
		e.Type = e.Field.Type
	case e.Syntax.IsCEL() && owner.Key == types.Str:
		e.Type = owner.Elem
	default:
		return false
	}
	if isOptional {
		e.Type = types.OptionalOf(e.Type)
	}
	return true
}
