// From the normal form back to lexemes, with the guards that its reads need.

package reader

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// variableMark starts a variable's stand-in, which goes on with a number and ends in the letter that would suit it.
// The language has the last word on the name.
const variableMark = "$"

type writer struct {
	*Reader
	flip    int   // which of the guarded tests is to give the other answer for an absent field, from 1
	guarded int   // how many have been written
	renamed *path // a variable that is bound a second time
}

// facts are the keys of the tests that are known to hold.
type facts []uint64

// with adds what follows from a test's being true.
func (f facts) with(n *node) facts {
	if f = append(slices.Clip(f), n.key); n.is(types.And) {
		return f.with(n.a).with(n.b)
	}
	return f
}

func (w *writer) needs(n *node, known facts) []*node {
	return slices.DeleteFunc(w.guards(n), func(guard *node) bool { return slices.Contains(known, guard.key) || guard.free&^n.free != 0 })
}

// body writes a whole one. A value that is not there is its type's zero.
func (w *writer) body(n *node, m mode) *grammar.Expr {
	if n.typ == types.Bool {
		return w.test(n, m == lenient, nil)
	}
	return w.orZero(n, nil)
}

func (w *writer) orZero(n *node, known facts) *grammar.Expr {
	if n.is(types.Conditional) {
		test := n.a.a
		e := w.operate(types.Conditional, w.condition(test, false, known), w.orZero(n.a.b, known.with(test).withAll(w.sureOf(test))), w.orZero(n.b, known.with(w.negate(test))))
		e.Chained = e.Args[2].Op == types.Conditional && e.Form().ChainsAfter != ""
		return e
	}
	if n.typ == types.Bool {
		return w.test(n, false, known)
	}
	guards := w.needs(n, known)
	var zero *grammar.Expr
	switch u := n.typ.Underlying(); {
	case len(guards) == 0:
	case u == types.Str:
		zero = w.value(w.literal(types.Box(""), "", n.typ), nil)
	case u == types.Int || u == types.Float:
		zero = w.value(w.literal(types.Box(0.0), "", n.typ), nil)
	case n.typ.IsList():
		zero = w.expr(ast.ListExpr, "")
	}
	if zero == nil {
		return w.value(n, known)
	}
	return w.operate(types.Conditional, w.guard(guards, false, nil), w.value(n, known.withAll(guards)), zero)
}

func (f facts) withAll(tests []*node) facts {
	for _, test := range tests {
		f = f.with(test)
	}
	return f
}

// sureOf lists the guards that hold once a test, written strictly, has been found true.
func (w *writer) sureOf(n *node) []*node {
	switch {
	case n.is(types.And):
		return append(w.sureOf(n.a), w.sureOf(n.b)...)
	case n.is(types.Or) || n.kind == implies || n.is(types.Not) && n.a.family == "logic":
		return nil
	}
	return w.needs(n, nil)
}

// test writes a Bool, whose parts are ifAbsent where a field that they read is absent.
func (w *writer) test(n *node, ifAbsent bool, known facts) *grammar.Expr {
	for n.is(types.Not) && !n.a.is(types.Exists) && (n.a.is(types.Not) || hasOpposite(n.a)) {
		n = w.negate(n.a)
	}
	if n.kind == implies {
		return w.join(types.Or, w.condition(w.negate(n.a), true, known), w.test(n.b, ifAbsent, known.with(n.a).withAll(w.sureOf(n.a))))
	}
	guards := w.needs(n, known)
	isChain := n.is(types.And) || n.is(types.Or)
	if isChain { // only what both sides need is guarded here
		ofA, ofB := facts(nil).withAll(w.needs(n.a, known)), facts(nil).withAll(w.needs(n.b, known))
		guards = slices.DeleteFunc(guards, func(guard *node) bool { return !slices.Contains(ofA, guard.key) || !slices.Contains(ofB, guard.key) })
	}
	isTrue := ifAbsent
	if len(guards) > 0 {
		w.guarded++
		isTrue, known = ifAbsent != (w.guarded == w.flip), known.withAll(guards)
	}
	var e *grammar.Expr
	switch {
	case isChain:
		passed := n.a
		if n.op == types.Or {
			passed = w.negate(passed)
		}
		e = w.join(n.op, w.test(n.a, ifAbsent, known), w.test(n.b, ifAbsent, known.with(passed)))
	case n.is(types.All):
		e = w.macro(types.All, n.a, known, w.test(n.b, ifAbsent, known))
	default:
		e = w.value(n, known)
	}
	return w.guard(guards, isTrue, e)
}

// condition is a test whose guards are never flipped, as what follows it relies on them.
func (w *writer) condition(n *node, ifAbsent bool, known facts) *grammar.Expr {
	fixed := writer{Reader: w.Reader, renamed: w.renamed}
	return fixed.test(n, ifAbsent, known)
}

// guard writes `!has(a.b) || e` or `has(a.b) && e`. E may be nil.
func (w *writer) guard(guards []*node, ifAbsent bool, e *grammar.Expr) *grammar.Expr {
	var parts []*grammar.Expr
	op := types.And
	for _, guard := range guards {
		if ifAbsent {
			op, guard = types.Or, w.negate(guard)
		}
		parts = append(parts, w.value(guard, facts(nil).withAll(guards)))
	}
	if e != nil {
		parts = append(parts, e)
	}
	return w.join(op, parts...)
}

// operand writes a Bool that stands inside a value as false where it has none.
func (w *writer) operand(n *node, known facts) *grammar.Expr {
	if n.typ == types.Bool {
		return w.test(n, false, known)
	}
	return w.value(n, known)
}

// operands takes apart the pairs that hold a list's elements, or the first operands of three.
func (w *writer) operands(n *node, known facts) []*grammar.Expr {
	switch {
	case n.b == nil:
		return []*grammar.Expr{w.operand(n.a, known)}
	case n.a.kind == pair && (n.a.name != listLabel || n.name == listLabel):
		return append(w.operands(n.a, known), w.operand(n.b, known))
	}
	return []*grammar.Expr{w.operand(n.a, known), w.operand(n.b, known)}
}

// value writes a node whose own guards have been seen to.
func (w *writer) value(n *node, known facts) *grammar.Expr {
	switch {
	case n.isLiteral():
		if n.typ.Base == nil {
			return w.bare(n)
		}
		return w.expr(grammar.CallExpr, n.typ.Name, w.bare(n))
	case n.leaf != nil:
		return w.path(n.leaf.path)
	case n.kind == pair:
		return w.expr(ast.ListExpr, "", w.operands(n, known)...)
	case n.kind == count:
		return w.expr(grammar.CallExpr, sizeLabel, w.overTruths(types.Filter, n.a, known))
	case n.is(types.Equal) && n.a.kind == count && n.b.key == numberMeaning(1).key:
		return w.overTruths(types.ExistsOne, n.a.a, known)
	case n.kind == unique:
		return w.unique(n, known)
	case n.kind == call && n.function == nil:
		return w.expr(grammar.CallExpr, n.typ.Name, w.operand(n.a, known))
	case n.kind == call && n.function.Receiver != nil:
		return w.expr(grammar.MethodExpr, n.function.Name, w.operands(n, known)...)
	case n.kind == call:
		return w.expr(grammar.CallExpr, n.function.Name, w.operands(n, known)...)
	case n.op == types.Has:
		return w.expr(ast.HasExpr, w.syntax.MacroName(types.Has), w.value(n.a, known))
	case n.op == types.Not:
		return w.operate(types.Not, w.value(n.a, known)) // [writer.test] has moved it past && and ||
	case n.op == types.Conditional:
		return w.orZero(n, known)
	case n.op == types.Transform:
		over, variable := w.value(n.a, known), w.path(n.a.elements())
		guards := w.needs(n.b, known.withAll(w.passed(n.a)))
		if n.b.is(types.Conditional) {
			guards = nil // its branches have their own
		} else if len(guards) > 0 {
			over = w.expr(ast.BinderExpr, w.syntax.MacroName(types.Filter), over, variable, w.guard(guards, false, nil))
		}
		return w.expr(ast.BinderExpr, w.syntax.MacroName(n.op), over, variable, w.operand(n.b, known.withAll(w.passed(n.a)).withAll(guards)))
	case n.op == types.Filter:
		return w.macro(n.op, n.a, known, w.condition(n.b, false, known))
	case n.op.IsMacro():
		return w.macro(n.op, n.a, known, w.operand(n.b, known))
	case n.b != nil && n.b.isLiteral() && n.a.typ == n.b.typ && (n.b.leaf.value.Float() >= 0 || n.b.leaf.value.Type() == types.Str):
		if n.a.name == sizeLabel && n.b.key == zero.key && (n.key == isEmpty(n.a.meaning).key || n.key == isEmpty(n.a.meaning).not().key) {
			return w.emptiness(n.a, n.key == isEmpty(n.a.meaning).key, known)
		}
		return w.operate(n.op, w.operand(n.a, known), w.bare(n.b)) // on the right, it needs no conversion to a named type
	}
	return w.operate(n.op, w.operands(n, known)...)
}

// overTruths writes a macro that picks the true ones of a list of tests.
func (w *writer) overTruths(op types.Op, list *node, known facts) *grammar.Expr {
	x := w.expr(ast.VariableExpr, variableMark+"x")
	return w.expr(ast.BinderExpr, w.syntax.MacroName(op), w.value(list, known), x, x)
}

// emptiness has one spelling for each way to say that a size is zero, or is not.
func (w *writer) emptiness(size *node, isEmpty bool, known facts) *grammar.Expr {
	if size.a.typ == types.Str {
		return w.operate([]types.Op{types.NotEqual, types.Equal}[oneIf(isEmpty)], w.value(size.a, known), w.expr(grammar.LiteralExpr, cue.Quote(w.syntax, "")))
	}
	return w.operate([]types.Op{types.Greater, types.Equal}[oneIf(isEmpty)], w.value(size, known), w.expr(grammar.LiteralExpr, "0"))
}

// passed lists the tests that each element of a filtered collection has passed.
func (w *writer) passed(n *node) []*node {
	if !n.is(types.Filter) {
		return nil
	}
	return append(w.sureOf(n.b), n.b)
}

// unique writes xs.all(x, xs.exists_one(y, y.name == x.name)).
func (w *writer) unique(n *node, known facts) *grammar.Expr {
	guards, own := w.needs(n.b, known), w.value(n.b, known)
	w.renamed = n.a.elements()
	other := w.guard(guards, false, w.operate(types.Equal, w.value(n.b, known), own))
	variable := w.path(w.renamed)
	w.renamed = nil
	once := w.expr(ast.BinderExpr, w.syntax.MacroName(types.ExistsOne), w.value(n.a, known), variable, other)
	return w.macro(types.All, n.a, known, w.guard(guards, true, once))
}

func (w *writer) macro(op types.Op, over *node, known facts, body *grammar.Expr) *grammar.Expr {
	return w.expr(ast.BinderExpr, w.syntax.MacroName(op), w.value(over, known), w.path(over.elements()), body)
}

func (w *writer) path(p *path) *grammar.Expr {
	switch p.step {
	case field:
		return w.expr(grammar.FieldExpr, p.name, w.path(p.parent))
	case element:
		letter := strings.ToLower(p.name[:1])
		if p.parent.typ.IsMap() {
			letter = "k"
		} else if p == w.renamed || p.parent.step != field && p.parent.step != parameter || w.syntax.Header == nil && p.parent.step == parameter {
			letter = "x"
		}
		return w.expr(ast.VariableExpr, variableMark+strconv.Itoa(2*slices.Index(w.variables, p)+oneIf(p == w.renamed))+letter)
	case entry:
		return w.operate(types.Index, w.path(p.parent), w.path(p.parent.variable))
	case first:
		return w.operate(types.Index, w.path(p.parent), w.expr(grammar.LiteralExpr, "0"))
	case last:
		return w.operate(types.Index, w.path(p.parent), w.operate(types.Subtract, w.expr(grammar.CallExpr, sizeLabel, w.path(p.parent)), w.expr(grammar.LiteralExpr, "1")))
	}
	return w.expr(grammar.ParamExpr, p.name)
}

// bare writes a literal in the type that its own is named after.
func (w *writer) bare(n *node) *grammar.Expr {
	x, isNumber := n.number()
	if !isNumber {
		e := w.expr(grammar.LiteralExpr, cue.Quote(w.syntax, n.leaf.value.Str()))
		if n.leaf.function != "" {
			return w.expr(grammar.CallExpr, n.leaf.function, e)
		}
		return e
	}
	digits := formatNumber(math.Abs(x))
	if u := n.typ.Underlying(); u == types.Float && !strings.Contains(digits, ".") {
		digits += ".0"
	} else if u == types.Uint {
		digits += "u"
	}
	if x < 0 {
		return w.operate(types.Negate, w.expr(grammar.LiteralExpr, digits))
	}
	return w.expr(grammar.LiteralExpr, digits)
}

func (w *writer) expr(kind grammar.ExprKind, text string, args ...*grammar.Expr) *grammar.Expr {
	return &grammar.Expr{Kind: kind, Syntax: w.syntax, Text: text, Args: args}
}

func (w *writer) operate(op types.Op, args ...*grammar.Expr) *grammar.Expr {
	return &grammar.Expr{Kind: ast.KindOf(op), Syntax: w.syntax, Op: op, Args: args}
}

// join chains operands with && or ||, from the left.
func (w *writer) join(op types.Op, operands ...*grammar.Expr) *grammar.Expr {
	joined := operands[0]
	for _, next := range operands[1:] {
		if next.Op == op {
			joined = w.join(op, joined, next.Args[0], next.Args[1])
		} else {
			joined = w.operate(op, joined, next)
		}
	}
	return joined
}

// lexemes spells a tree. It sets off && inside || as people do.
func (w *writer) lexemes(e *grammar.Expr) []string {
	e = e.Parenthesized(0)
	grammar.Walk(e, func(outer *grammar.Expr) {
		for i, arg := range outer.Args {
			if outer.Op == types.Or && arg.Op == types.And {
				outer.Args[i] = w.operate(types.Group, arg)
			}
		}
	})
	return e.Lexemes()
}
