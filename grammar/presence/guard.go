// Adding guards. Each goes around the Bool that its read would have made an error, so the
// rule keeps its value wherever it had one.

package presence

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// Guard returns a tree to print, which is body with a guard for each of the reads. If something is
// absent, the test that reads it counts for the rule if passes is set, as in !has(a.b) || a.b > 0,
// and else against it, as in has(a.b) && a.b > 0. Where a test picks elements or a branch, it does
// not pick. The result is nil if a read has no test around it.
func Guard(body *ast.Expr, reads []*ast.Expr, passes bool) *ast.Expr {
	m := mender{isUnguarded: map[*ast.Expr]bool{}}
	for _, read := range reads {
		m.isUnguarded[read] = true
	}
	mended, guards := m.mend(body, passes)
	if m.failed || len(guards) > 0 && body.Type != types.Bool {
		return nil
	}
	return guarded(mended, guards, passes).Parenthesized(0)
}

type mender struct {
	isUnguarded map[*ast.Expr]bool
	failed      bool
}

// mend copies e with guards inside, and returns those that are yet to be put around it. Inner reads' come first.
func (m *mender) mend(e *ast.Expr, passes bool) (*ast.Expr, []*ast.Expr) {
	mended := new(*e)
	mended.Args = make([]*ast.Expr, len(e.Args))
	isLogical := e.Op == types.And || e.Op == types.Or
	inner := make([][]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		mended.Args[i], inner[i] = m.mend(arg, passesIn(e, i, passes))
	}
	var guards []*ast.Expr
	if isLogical { // one guard serves both operands
		guards = slices.DeleteFunc(slices.Clone(inner[0]), func(g *ast.Expr) bool { return !contains(inner[1], g) })
	}
	for i, arg := range e.Args {
		own := slices.DeleteFunc(inner[i], func(g *ast.Expr) bool { return contains(guards, g) })
		isBody := e.Kind == ast.BinderExpr && i >= 2
		switch {
		case len(own) == 0:
		case arg.Type == types.Bool && (isLogical || isBody || e.Kind == ast.IfExpr):
			mended.Args[i] = guarded(mended.Args[i], own, passesIn(e, i, passes))
		case isBody && e.Op == types.FilterTransform:
			mended.Args[2] = join(types.And, mended.Args[2], guarded(own[len(own)-1], own[:len(own)-1], false))
		case isBody && e.Op == types.Transform:
			mended.Args = slices.Insert(mended.Args, 2, guarded(own[len(own)-1], own[:len(own)-1], false))
		default:
			m.failed = m.failed || isBody && slices.ContainsFunc(own, func(g *ast.Expr) bool { return mentions(g, e.Args[1].Text) })
			guards = append(guards, own...)
		}
	}
	if isLogical {
		mended = join(e.Op, mended.Args[0], mended.Args[1])
	}
	if m.isUnguarded[e] {
		guards = append(guards, guardOf(mended))
	}
	return mended, guards
}

// passesIn is the value that an operand should have if what it reads is absent.
func passesIn(e *ast.Expr, operand int, passes bool) bool {
	switch {
	case e.Op == types.Not:
		return !passes
	case e.Kind == ast.IfExpr && operand == 0, e.Kind == ast.BinderExpr && operand >= 2 && e.Op != types.All:
		return false
	}
	return passes
}

func contains(guards []*ast.Expr, guard *ast.Expr) bool {
	return slices.ContainsFunc(guards, func(g *ast.Expr) bool { return slices.Equal(g.Lexemes(), guard.Lexemes()) })
}

func mentions(e *ast.Expr, variable string) bool {
	return e.Kind == ast.VariableExpr && e.Text == variable || slices.ContainsFunc(e.Args, func(arg *ast.Expr) bool { return mentions(arg, variable) })
}

// guardOf is the test that a read will succeed.
func guardOf(read *ast.Expr) *ast.Expr {
	switch read.Kind {
	case ast.FieldExpr:
		return &ast.Expr{Kind: ast.HasExpr, Text: read.Syntax.MacroName(types.Has), Syntax: read.Syntax, Args: []*ast.Expr{read}}
	case ast.MethodExpr:
		return &ast.Expr{Kind: ast.MethodExpr, Text: "hasValue", Syntax: read.Syntax, Args: read.Args}
	}
	return operation(types.In, read.Args[1], read.Args[0])
}

// guarded is e where all the guards hold, and otherwise the value passes.
func guarded(e *ast.Expr, guards []*ast.Expr, passes bool) *ast.Expr {
	for _, guard := range slices.Backward(guards) {
		if passes {
			e = join(types.Or, operation(types.Not, guard), e)
		} else {
			e = join(types.And, guard, e)
		}
	}
	return e
}

// join nests to the left, so that a chain needs no parentheses.
func join(op types.Op, left, right *ast.Expr) *ast.Expr {
	if right.Op == op {
		left, right = join(op, left, right.Args[0]), right.Args[1]
	}
	return operation(op, left, right)
}

func operation(op types.Op, operands ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.KindOf(op), Op: op, Syntax: operands[0].Syntax, Args: operands}
}
