// Conversions that keep a value. None makes an Int of a Float that may have a fraction.

package advice

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// as converts e if it can, and else gives it as it is.
func (m *mender) as(e *ast.Expr, to *types.Type) *ast.Expr {
	converted := m.convert(e, to)
	switch found := e.Type.Underlying(); {
	case converted != nil || to.Underlying() != types.Int:
	case found == types.Float && m.isLibrary("round"):
		m.block(rounding)
	case found == types.Str && m.isLibrary("s2i"):
		m.block("len counts a text's characters, and s2i reads its digits")
	}
	return cmp.Or(converted, e)
}

// convert gives e's value as the type that its place wants.
func (m *mender) convert(e *ast.Expr, to *types.Type) *ast.Expr {
	switch widened := m.widen(e, to); {
	case widened != nil:
		return widened
	case e.Type.Base != nil && to.Base == nil:
		converted := m.widen(m.call(e.Type.Base.Name, e), to)
		if e.Type.Base == types.Int && to == types.Float && m.divides(e) {
			return m.caveat(converted, "the division still drops its remainder")
		}
		return converted
	case e.Type == types.Float && to.Underlying() == types.Int:
		return m.widen(m.narrow(e), to)
	case e.Type == types.Uint && to == types.Int:
		return m.library("int", e)
	case e.Type == types.Int && to == types.Uint:
		return m.caveat(m.library("uint", e), "that fails for a negative number")
	case to == types.Str && e.Type != types.Null:
		return m.first(toText, e)
	}
	return nil
}

// widen is the part of convert that is safe beside an operand of the other type.
func (m *mender) widen(e *ast.Expr, to *types.Type) *ast.Expr {
	switch {
	case e == nil || types.Fits(e.Type, to):
		return e
	case e.Type == to.Empty():
		empty := m.keep(e, e.Args...)
		empty.Type = to
		return empty
	case e.Kind == ast.ListExpr && to.Kind == types.List, e.Kind == ast.MapExpr && to.Kind == types.Map:
		return m.entries(e, e.Args, to)
	case to.Kind == types.Optional:
		return m.library("optional.of", m.widen(e, to.Elem))
	case to.Base != nil:
		return m.call(to.Name, m.widen(e, to.Base))
	case e.Type == types.Int && to == types.Float:
		return m.toFloat(e)
	case e.Type == types.Uint && to == types.Float:
		return m.library("double", e)
	case e.Type == types.Int && to == types.Uint && e.Kind == ast.LiteralExpr:
		return m.literal(e.Text + "u")
	case e.Type == types.Uint && to == types.Int && e.Kind == ast.LiteralExpr:
		return m.literal(e.Text[:len(e.Text)-1])
	case to == types.Duration && (e.Type == types.Str || e.Kind == ast.LiteralExpr):
		return m.library("duration", e)
	case to == types.Timestamp && e.Type == types.Str:
		return m.library("timestamp", e)
	case to == types.Date:
		return m.library("parseDate", e)
	case to == types.Path:
		return m.library("toPath", e)
	}
	return nil
}

func (m *mender) toFloat(e *ast.Expr) *ast.Expr {
	switch {
	case e.Kind == ast.LiteralExpr:
		return m.caveat(m.literal(strconv.FormatInt(m.syntax.Value(e.Text).Int(), 10)+".0"), m.caveats[e])
	case e.Kind == ast.IfExpr:
		return m.op(e.Op, e.Args[0], m.widen(e.Args[1], types.Float), m.widen(e.Args[2], types.Float))
	case e.Op == types.Negate || m.divides(e):
		args := make([]*ast.Expr, len(e.Args))
		for i, arg := range e.Args {
			args[i] = m.widen(arg, types.Float)
		}
		converted := m.caveat(m.op(e.Op, args...), m.caveats[e])
		if e.Op == types.Divide {
			return m.caveat(converted, "that keeps the fraction, which a division of Ints drops")
		}
		return converted
	}
	return m.first([]string{"i2f", "double"}, e)
}

// divides reports whether e is arithmetic with a division in it, and so has another value on Floats.
func (m *mender) divides(e *ast.Expr) bool {
	arithmetic := []types.Op{types.Add, types.Subtract, types.Multiply, types.Negate, types.Group}
	return e.Op == types.Divide && !m.quotients[e] || slices.Contains(arithmetic, e.Op) && slices.ContainsFunc(e.Args, m.divides)
}

// quotient divides Ints where the remainder is meant to be dropped, even if a Float is wanted.
func (m *mender) quotient(a, b *ast.Expr) *ast.Expr {
	e := m.op(types.Divide, a, b)
	m.quotients[e] = true
	return e
}

// narrow writes a whole Float literal as an Int. It gives nil for any other Float.
func (m *mender) narrow(e *ast.Expr) *ast.Expr {
	switch whole, fraction, _ := strings.Cut(e.Text, "."); {
	case e.Type != types.Float:
		return e
	case e.Op == types.Negate || e.Op == types.Group:
		return m.op(e.Op, m.narrow(e.Args[0]))
	case e.Kind == ast.LiteralExpr && strings.Trim(fraction, "0") == "" && m.syntax.LiteralType(whole) == types.Int:
		return m.literal(whole)
	}
	return nil
}
