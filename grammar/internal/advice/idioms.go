// What is no one function of ours: the idioms of package foreign, and those that take some computing.

package advice

import (
	"math/big"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/parser"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/wording"
)

func reach(s *syntax.Syntax) foreign.Reach {
	return foreign.ReachOf(s.Has(types.Collections), s.IsCEL())
}

// idiom writes what other languages mean by a name or an operator.
func (m *mender) idiom(name string, args ...*ast.Expr) *ast.Expr {
	return m.expandFirst(foreign.Idioms(reach(m.syntax), name, len(args), false), nil, args)
}

func (m *mender) expandFirst(idioms []foreign.Idiom, variable *ast.Expr, args []*ast.Expr) *ast.Expr {
	// Which idiom is meant depends on the types, but not on that of a macro's body, which may be a hole.
	if slices.Contains(args, nil) || isUnknown(args[0]) || variable == nil && slices.ContainsFunc(args, isUnknown) {
		return nil
	}
	for _, idiom := range idioms {
		if !idiom.Takes(args[0].Type.Underlying().Name) {
			continue
		}
		names := map[string]*ast.Expr{"x": variable}
		for i, arg := range args {
			names["abc"[i:i+1]] = ast.Unparen(arg)
		}
		tree, _ := parser.Expr(syntax.Std(), idiom.Text) // a test parses them all
		if e := m.expand(tree, names); e != nil {
			return m.caveat(e, idiom.Caveat)
		}
	}
	return nil
}

func (m *mender) expand(e *ast.Expr, names map[string]*ast.Expr) *ast.Expr {
	args := make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		switch {
		case i != 1 || e.Kind != ast.MethodExpr:
			args[i] = m.expand(arg, names)
		case arg.Text == "x":
			args[i] = names[arg.Text]
		case args[0].Type.Iterated() != nil:
			name := m.freeName(names)
			args[i], names[arg.Text] = m.keep(&ast.Expr{Kind: ast.VariableExpr, Text: name}), m.keep(&ast.Expr{Kind: ast.ParamExpr, Text: name})
			names[arg.Text].Type = args[0].Type.Iterated()
		}
		if args[i] == nil {
			return nil
		}
	}
	switch {
	case e.Kind == ast.ParamExpr:
		return names[e.Text]
	case e.Kind == ast.LiteralExpr:
		return m.literal(e.Text)
	case e.Kind == ast.ParenExpr:
		return args[0]
	case e.Kind == ast.CallExpr && e.Text == m.syntax.MacroName(types.Has):
		return m.has(args[0])
	case e.Kind == ast.CallExpr:
		return m.library(e.Text, args...)
	case e.Op == types.NoOp:
		return m.node(e, args...)
	case e.Op == types.Divide && args[0].Type.Underlying() == types.Int:
		return m.quotient(args[0], args[1])
	case e.Op == types.Index:
		return m.subscript(args[0], args[1])
	case e.Op == types.In:
		return m.membership(args[0], args[1])
	case e.Op == types.Add && args[0].Kind == ast.LiteralExpr && args[0].Type == types.Int && e.Args[1].Text == "1": // s[0] ends at 1, not at 0 + 1
		return m.integer(m.syntax.Value(args[0].Text).Int() + 1)
	}
	if made := m.op(e.Op, args...); made != nil || len(args) == 1 {
		return made
	}
	last := len(args) - 1
	return m.op(e.Op, append(args[:last:last], m.widen(args[last], args[last-1].Type))...)
}

// freeName names a variable so that it captures no name of an idiom's operands.
func (m *mender) freeName(operands map[string]*ast.Expr) string {
	taken := map[string]bool{}
	for _, e := range operands {
		if e != nil {
			ast.Walk(e, func(e *ast.Expr) { taken[e.Text] = true })
		}
	}
	return foreign.FreeName(func(name string) bool { return taken[name] })
}

// computed writes the idioms whose text depends on their operands.
func (m *mender) computed(name string, args []*ast.Expr, want *types.Type) *ast.Expr {
	a, b := args[0], args[len(args)-1]
	areInts := a.Type.Underlying() == types.Int && b.Type == types.Int
	is := func(arity int, names foreign.Set) bool { return len(args) == arity && names.Has(name) }
	switch {
	case len(args) == 1 && a.Type.Fields == nil && wording.IsForeignType(name, a.Type.Name), is(1, "round floor ceil") && areInts && !m.divides(a):
		return a
	case len(args) == 1 && a.Type.Base != nil && wording.IsForeignType(name, a.Type.Base.Name):
		return m.convert(a, a.Type.Base)
	case is(2, "^") && areInts:
		return m.caveat(m.power(a, b, want), "that takes ^ for a power, as there are no bit operators")
	case is(2, "** ^ pow power"):
		return m.power(a, b, want)
	case is(3, foreign.Slice):
		return m.idiom(name, a, m.fromEnd(a, args[1]), m.fromEnd(a, b))
	case len(args) == 2 && areInts && b.Kind == ast.LiteralExpr:
		return m.expandFirst(foreign.OnBits(name, m.syntax.Value(b.Text).Int()), nil, args)
	}
	return nil
}

func (m *mender) power(base, exponent *ast.Expr, want *types.Type) *ast.Expr {
	const mostFactors, mostExponent = 4, 62
	isWhole := base.Type.Underlying() == types.Int && exponent.Type == types.Int && want != types.Float
	if exponent.Kind == ast.LiteralExpr && exponent.Type == types.Int && (isWhole || m.syntax.IsCEL()) {
		switch n := m.syntax.Value(exponent.Text).Int(); {
		case base.Kind == ast.LiteralExpr && isWhole && n <= mostExponent:
			return m.literal(new(big.Int).Exp(big.NewInt(m.syntax.Value(base.Text).Int()), big.NewInt(n), nil).String())
		case 1 <= n && n <= mostFactors:
			product := base
			for range n - 1 {
				product = m.op(types.Multiply, product, base)
			}
			return product
		}
	}
	if isWhole && exponent.Op != types.Negate {
		return m.caveat(m.library("round", m.power(base, exponent, types.Float)), "that is exact for whole results below 9007199254740992")
	}
	return m.library("pow", m.widen(base, types.Float), m.widen(exponent, types.Float))
}
