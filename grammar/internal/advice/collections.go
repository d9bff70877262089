// Lists, maps, macros, and what may be absent.

package advice

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// collection mends a list or a map. If its entries differ in type, it widens them to the one that is wanted, or to one of theirs.
func (m *mender) collection(e *ast.Expr, want *types.Type) *ast.Expr {
	if !m.syntax.Has(types.Collections) {
		return m.giveUp()
	}
	args := make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = m.expr(arg, cmp.Or(want.Underlying().Elem, types.Unknown))
	}
	mended, tried := m.node(e, args...), map[*types.Type]bool{types.Int: true} // any other number holds more
	if mended == nil && want.Kind != types.Plain {
		mended = m.entries(e, args, want)
	}
	for i := 0; mended == nil && i < len(args); i++ {
		if t := args[i].Type; !tried[t] && e.Kind == ast.ListExpr {
			tried[t], mended = true, m.entries(e, args, types.ListOf(t))
		} else if !tried[t] && i%2 == 1 {
			tried[t], mended = true, m.entries(e, args, types.MapOf(args[0].Type, t))
		}
	}
	return m.orKeep(mended, e, args...)
}

// entries makes a list or a map like e, of one type.
func (m *mender) entries(e *ast.Expr, args []*ast.Expr, t *types.Type) *ast.Expr {
	args = slices.Clone(args)
	for i, arg := range args {
		if t.Key != nil && i%2 == 0 {
			args[i] = m.widen(arg, t.Key)
		} else {
			args[i] = cmp.Or(m.widen(arg, t.Elem), m.widen(m.narrow(arg), t.Elem))
		}
	}
	return m.node(e, args...)
}

// subscript reads an element, a map's value, or a field that is written o["name"].
func (m *mender) subscript(whole, key *ast.Expr) *ast.Expr {
	switch u := whole.Type.Underlying(); {
	case key == nil:
		return nil
	case len(u.Fields) > 0 && key.Kind == ast.LiteralExpr && key.Type == types.Str:
		return m.build(ast.FieldExpr, types.NoOp, m.syntax.Value(key.Text).Str(), whole)
	case u.Elem == nil:
		return nil
	default:
		return cmp.Or(m.op(types.Index, whole, key), m.op(types.Index, whole, m.convert(key, cmp.Or(u.Key, types.Int))))
	}
}

func (m *mender) membership(item, collection *ast.Expr) *ast.Expr {
	element := collection.Type.Iterated()
	if element == nil {
		return nil
	}
	return cmp.Or(
		m.op(types.In, m.widen(item, element), collection),
		m.op(types.In, item, m.widen(collection, types.ListOf(item.Type))),
	)
}

// fromEnd reads a negative position as Python does.
func (m *mender) fromEnd(whole, position *ast.Expr) *ast.Expr {
	if position.Op != types.Negate {
		return position
	}
	return m.op(types.Subtract, m.first([]string{"len", "size"}, whole), position.Args[0])
}

// has asks whether there is a field, or what an index reads.
func (m *mender) has(e *ast.Expr) *ast.Expr {
	switch e = ast.Unparen(e); {
	case !m.syntax.Has(types.Collections):
		return nil
	case e.Type.Kind == types.Optional:
		return m.library("hasValue", e)
	case e.Op == types.Index && e.Args[0].Type.IsMap():
		return m.op(types.In, m.widen(e.Args[1], e.Args[0].Type.Iterated()), e.Args[0])
	case e.Op == types.Index:
		return m.op(types.Greater, m.library("size", e.Args[0]), e.Args[1])
	case e.Kind != ast.FieldExpr:
		return nil
	}
	return m.call(m.syntax.MacroName(types.Has), e)
}

// isNull reports whether e is null in some language's spelling.
func (m *mender) isNull(e *ast.Expr) bool {
	return e.Type == types.Null || e.Kind == ast.ParamExpr && (e.Type == nil || isUnknown(e)) && foreign.Nulls.Has(strings.ToLower(e.Text))
}

// nullTest mends a == null and a != null.
func (m *mender) nullTest(op types.Op, left, right *ast.Expr) *ast.Expr {
	if m.isNull(left) {
		left, right = right, left
	}
	switch {
	case !m.isNull(right):
		return nil
	case op == types.Equal:
		return m.idiom(foreign.IsNull, left)
	}
	return m.idiom(foreign.NotNull, left)
}

// isMacro reports whether a method call, whose receiver has been mended, binds its first argument.
func (m *mender) isMacro(e, receiver *ast.Expr) bool {
	if e.Kind != ast.MethodExpr || len(e.Args) < 3 || e.Args[1].Kind != ast.ParamExpr || !m.syntax.Has(types.Collections) {
		return false
	}
	isDeclared := m.build(ast.ParamExpr, types.NoOp, e.Args[1].Text) != nil
	if receiver.Type.Iterated() == nil {
		return isUnknown(receiver) && (foreign.Binds(e.Text) || m.syntax.Binds(e.Text))
	}
	takesTwo := func(f *ast.Function) bool { return len(f.Params) == len(e.Args)-1 }
	return !slices.ContainsFunc(m.context.Overloads(receiver.Type, e.Text), takesTwo) && (foreign.Binds(e.Text) || m.syntax.Binds(e.Text) || !isDeclared)
}

// macro mends the bodies with the variable as one more parameter.
func (m *mender) macro(e, receiver *ast.Expr) *ast.Expr {
	outer, inner := m.function, *m.function
	inner.Params = append(slices.Clip(inner.Params), types.Param{Name: e.Args[1].Text, Type: cmp.Or(receiver.Type.Iterated(), types.Unknown)})
	m.function, m.variables = &inner, m.variables+1
	defer func() { m.function, m.variables = outer, m.variables-1 }()

	args := []*ast.Expr{receiver, m.keep(&ast.Expr{Kind: ast.VariableExpr, Text: e.Args[1].Text})}
	for i, body := range e.Args[2:] {
		if foreign.Set("all exists exists_one filter any some every").Has(e.Text) || i+3 < len(e.Args) {
			body = m.expr(body, types.Bool)
			body = cmp.Or(m.truth(body), body)
		} else {
			body = m.expr(body, types.Unknown)
		}
		args = append(args, body)
	}
	named := func(name string) *ast.Expr {
		if mended := m.build(ast.MethodExpr, types.NoOp, name, args...); mended != nil || len(args) > 3 {
			return mended
		}
		return m.expandFirst(foreign.Idioms(reach(m.syntax), name, 2, true), args[1], []*ast.Expr{receiver, args[2]})
	}
	mended := named(e.Text)
	if mended == nil {
		mended = m.guess(e.Text, func() (names []string) {
			for _, macro := range m.syntax.Macros {
				names = append(names, macro.Name)
			}
			return names
		}, named)
	}
	return m.orKeep(mended, e, args...)
}
