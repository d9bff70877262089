// Binary operators, on operands of other types than they take.

package advice

import (
	"cmp"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

func compares(op types.Op) bool { return op != types.NoOp && op.Gives(types.Bool) }

func (m *mender) binary(e *ast.Expr, want *types.Type) *ast.Expr {
	lean := want
	if compares(e.Op) || e.Op >= types.Index || e.Op == types.Divide && want.Underlying() == types.Int {
		lean = types.Unknown // n * 1.0 / 2 must not become n * 1 / 2
	}
	left, right := m.expr(e.Args[0], lean), m.expr(e.Args[1], lean)
	mended := m.combine(e.Op, left, right, want)
	if (e.Op == types.Equal || e.Op == types.NotEqual) && (mended == nil || isUnknown(left) || isUnknown(right)) {
		if test := m.nullTest(e.Op, left, right); test != nil {
			return test
		}
	}
	if mended == nil && left.Kind == ast.FieldExpr && left.Args[0].Type.IsMap() { // in CEL, m.length is a key
		if other := m.first(m.libraryNames(left.Text), left.Args[0]); other != nil {
			mended = m.combine(e.Op, other, right, want)
		}
	}
	if first := e.Args[0]; mended == nil && compares(e.Op) && compares(first.Op) { // as in a < b < c
		mended = m.op(types.And, left, m.combine(e.Op, m.expr(first.Args[1], lean), right, want))
	}
	switch {
	case mended != nil:
	case e.Op == types.Remainder && (left.Type == types.Float || right.Type == types.Float):
		m.block("Floats have no remainder; " + rounding)
	case left.Type.Base == types.Int && right.Type == types.Float, left.Type == types.Float && right.Type.Base == types.Int:
		m.block("a type that is based on Int has no fractions: multiply and divide by Ints, as in a * 3 / 2")
	case compares(e.Op) && left.Type == types.Str && right.Type == types.Str:
		m.block("text has no order")
	}
	return m.orKeep(mended, e, left, right)
}

// block notes what to know about a fault that has no fix.
func (m *mender) block(note string) { m.obstacle = cmp.Or(m.obstacle, note) }

// combine applies a binary operator, to operands of other types than it takes too.
func (m *mender) combine(op types.Op, left, right *ast.Expr, want *types.Type) *ast.Expr {
	if e := m.op(op, left, right); e != nil {
		return e
	}
	switch l, r := left.Type, right.Type; {
	case op == types.And || op == types.Or:
		if want != types.Bool { // Python's n or 1 is a number
			return nil
		}
		return m.op(op, m.truth(left), m.truth(right))
	case op == types.Index:
		return cmp.Or(m.subscript(left, right), m.idiom(foreign.Index, left, m.fromEnd(left, right)))
	case op == types.In:
		return cmp.Or(m.membership(left, right), m.idiom("in", left, right))
	case op == types.Add && l.IsList() != r.IsList():
		return m.idiom("+", left, right)
	case l == types.Timestamp && (op == types.Add || op == types.Subtract) && m.widen(right, types.Duration) != nil && right.Kind == ast.LiteralExpr:
		return m.op(op, left, m.widen(right, types.Duration))
	case op == types.Add && (l == types.Str || r == types.Str) && m.syntax.Has(types.Collections):
		return m.op(op, m.convert(left, types.Str), m.convert(right, types.Str))
	case op == types.Add && (l == types.Str || r == types.Str):
		return m.library("concat", m.convert(left, types.Str), m.convert(right, types.Str))
	case op == types.Multiply && (l == types.Str || r == types.Str):
		return cmp.Or(m.library("repeat", left, right), m.library("repeat", right, left))
	case l == types.Date || r == types.Date:
		return m.onDates(op, left, right)
	case left.Kind == ast.LiteralExpr && r.Base != nil && op.Mirror() != types.NoOp: // a literal is legal on the right
		return m.combine(op.Mirror(), right, left, want)
	}
	if want.Underlying() == types.Int || op == types.Remainder || left.Type.Base == types.Int || compares(op) && !m.divides(left) && !m.divides(right) {
		if e := m.op(op, m.narrow(left), m.narrow(right)); e != nil && op == types.Divide {
			return m.caveat(e, "that drops the remainder, as the result is an Int")
		} else if e != nil {
			return e
		}
	}
	return cmp.Or(
		m.op(op, left, m.widen(right, left.Type.Underlying())),
		m.op(op, left, m.widen(right, left.Type)),
		m.op(op, m.widen(left, right.Type), right),
		m.signed(op, left, right),
	)
}

// signed applies an operator to an Int and a Uint, as to two Ints.
func (m *mender) signed(op types.Op, left, right *ast.Expr) *ast.Expr {
	if left.Type != types.Uint && right.Type != types.Uint {
		return nil
	}
	return m.op(op, m.convert(left, types.Int), m.convert(right, types.Int))
}

func (m *mender) onDates(op types.Op, left, right *ast.Expr) *ast.Expr {
	days := func(e *ast.Expr) *ast.Expr { return m.library("dateToInt", m.widen(e, types.Date)) }
	switch {
	case op == types.Add:
		return cmp.Or(m.library("addDays", left, right), m.library("addDays", right, left))
	case op == types.Subtract:
		return cmp.Or(m.library("daysBetween", right, left), m.library("addDays", left, m.op(types.Negate, right)))
	case compares(op):
		return cmp.Or(m.op(op, m.widen(left, types.Date), m.widen(right, types.Date)), m.op(op, days(left), days(right)))
	}
	return nil
}
