// From tests to syntax trees, with the guards that their fields need.

package rule

import (
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// A writing is one way to settle what each guarded test gives where its field is absent.
type writing struct {
	flips   uint // a bit for each such test that is to give the less likely answer
	guarded int  // how many have been written
}

// write gives a test's tree, without the guards that are known to hold. A test that picks
// elements, as under exists, picks none that lack its field.
func (r *reader) write(t *test, w *writing, known []*grammar.Expr, picks bool) *grammar.Expr {
	if t.right != nil {
		return r.writeJoin(t, w, known, picks)
	}
	guards, isVacuous := r.settle(t, w, known, picks)
	e := t.expr
	if t.left != nil {
		e = r.macro(t.op, t.expr, t.variable, r.write(t.left, w, union(known, guards), t.op != types.All))
	}
	if e != nil && t.isNegated {
		e = r.not(e)
	}
	return r.guard(guards, isVacuous, e)
}

// settle gives the guards that a leaf or a macro still needs, and what it is where one fails.
func (r *reader) settle(t *test, w *writing, known []*grammar.Expr, picks bool) (guards []*grammar.Expr, isVacuous bool) {
	guards = slices.DeleteFunc(slices.Clone(t.guards), func(guard *grammar.Expr) bool { return holds(known, guard) })
	if t.expr == nil && len(guards) == 0 {
		guards = t.guards[len(t.guards)-1:]
	}
	if t.expr == nil || len(guards) == 0 {
		return guards, t.isVacuous
	}
	w.guarded++
	return guards, (t.isVacuous && (!picks || t.isNegated)) != (w.flips>>(w.guarded-1)&1 == 1)
}

func (r *reader) writeJoin(t *test, w *writing, known []*grammar.Expr, picks bool) *grammar.Expr {
	if t.op != types.And && t.op != types.Or {
		return r.operate(t.op, r.write(t.left, w, known, picks), r.write(t.right, w, known, picks))
	}
	trial := *w
	var guards []*grammar.Expr
	isVacuous := false
	if t.left.right == nil {
		guards, isVacuous = r.settle(t.left, &trial, known, picks)
	}
	switch {
	case len(guards) == 0:
	case isVacuous == (t.op == types.Or): // the right is reached only where the left's guards hold
		return r.join(t.op, r.write(t.left, w, known, picks), r.write(t.right, w, union(known, guards), picks))
	case t.left.expr != nil && t.right.expr != nil && t.right.isVacuous == t.left.isVacuous && slices.EqualFunc(t.left.guards, t.right.guards, same):
		*w = trial
		return r.guard(guards, isVacuous, r.write(t, w, union(known, guards), picks))
	}
	return r.join(t.op, r.write(t.left, w, known, picks), r.write(t.right, w, known, picks))
}

// guard writes `!has(a.b) || e` or `has(a.b) && e`. E may be nil.
func (r *reader) guard(guards []*grammar.Expr, isVacuous bool, e *grammar.Expr) *grammar.Expr {
	parts, op := slices.Clone(guards), types.And
	if isVacuous {
		op = types.Or
		for i, guard := range guards {
			parts[i] = r.not(guard)
		}
	}
	if e != nil {
		parts = append(parts, e)
	}
	return r.join(op, parts...)
}

func (r *reader) node(kind grammar.ExprKind, text string, args ...*grammar.Expr) *grammar.Expr {
	return &grammar.Expr{Kind: kind, Syntax: r.syntax, Text: text, Args: args}
}

func (r *reader) operate(op types.Op, args ...*grammar.Expr) *grammar.Expr {
	return &grammar.Expr{Kind: ast.KindOf(op), Syntax: r.syntax, Op: op, Args: args}
}

func (r *reader) call(name string, args ...*grammar.Expr) *grammar.Expr {
	return r.node(grammar.CallExpr, name, args...)
}

func (r *reader) has(field *grammar.Expr) *grammar.Expr {
	return r.node(ast.HasExpr, r.syntax.MacroName(types.Has), field)
}

func (r *reader) macro(op types.Op, collection, variable, body *grammar.Expr) *grammar.Expr {
	return r.node(ast.BinderExpr, r.syntax.MacroName(op), collection, variable, body)
}

func (r *reader) apply(f *grammar.Function, operands ...*grammar.Expr) *grammar.Expr {
	if f.Receiver != nil {
		return r.node(grammar.MethodExpr, f.Name, operands...)
	}
	return r.call(f.Name, operands...)
}

// asBase converts a term of a named type to the type that it is named after.
func (r *reader) asBase(t *term) *grammar.Expr {
	if t.typ.Base == nil {
		return t.expr
	}
	return r.call(t.typ.Base.Name, t.expr)
}

// join chains operands with && or ||, from the left.
func (r *reader) join(op types.Op, operands ...*grammar.Expr) *grammar.Expr {
	joined := operands[0]
	for _, next := range operands[1:] {
		if next.Op == op {
			joined = r.join(op, joined, next.Args[0], next.Args[1])
		} else {
			joined = r.operate(op, joined, next)
		}
	}
	return joined
}

var opposites = map[types.Op]types.Op{
	types.Equal: types.NotEqual, types.NotEqual: types.Equal, types.And: types.Or, types.Or: types.And,
	types.Less: types.GreaterEqual, types.GreaterEqual: types.Less, types.Greater: types.LessEqual, types.LessEqual: types.Greater,
}

func (r *reader) not(e *grammar.Expr) *grammar.Expr {
	switch opposite, ok := opposites[e.Op]; {
	case e.Op == types.Not:
		return e.Args[0]
	case e.Op == types.And || e.Op == types.Or:
		return r.join(opposite, r.not(e.Args[0]), r.not(e.Args[1]))
	case (e.Op == types.Equal || e.Op == types.Greater) && e.Args[0].Text == "size" && e.Args[1].Text == "0":
		return r.operate(types.Equal+types.Greater-e.Op, e.Args...) // the other of the two
	case ok:
		return r.operate(opposite, e.Args...)
	}
	return r.operate(types.Not, e)
}

// lexemesOf spells a tree. It sets off && inside || as people do.
func (r *reader) lexemesOf(e *grammar.Expr) []string {
	e = e.Parenthesized(0)
	grammar.Walk(e, func(outer *grammar.Expr) {
		for i, arg := range outer.Args {
			if outer.Op == types.Or && arg.Op == types.And {
				outer.Args[i] = r.operate(types.Group, arg)
			}
		}
	})
	return e.Lexemes()
}

// variableMark starts a variable's stand-in, which then has its depth and the name that would suit it.
// The language has the last word on the name.
const variableMark = "$"

func (r *reader) variable(depth int, collection *term) *grammar.Expr {
	name := "x"
	if collection != nil && collection.typ.IsMap() {
		name = "k"
	} else if collection != nil && collection.field != nil {
		name = strings.ToLower(collection.field.Name[:1])
	}
	return r.node(ast.VariableExpr, variableMark+strconv.Itoa(depth)+name)
}

// substitute copies a tree, with another in place of a name.
func substitute(e *grammar.Expr, name string, by *grammar.Expr) *grammar.Expr {
	if e == nil {
		return nil
	} else if e.Text == name && len(e.Args) == 0 {
		return by
	}
	copied := *e
	copied.Args = make([]*grammar.Expr, len(e.Args))
	for i, arg := range e.Args {
		copied.Args[i] = substitute(arg, name, by)
	}
	return &copied
}

// formerly gives what a tree over self was before an update, or nil if the rule has no old value.
func (r *reader) formerly(e *grammar.Expr) *grammar.Expr {
	if r.old == "" {
		return nil
	}
	if old := substitute(e, r.params[0].Name, r.node(grammar.ParamExpr, r.old)); !same(old, e) {
		return old
	}
	return nil
}

func same(a, b *grammar.Expr) bool {
	return a == b || a.Text == b.Text && a.Op == b.Op && slices.EqualFunc(a.Args, b.Args, same)
}

func holds(guards []*grammar.Expr, guard *grammar.Expr) bool {
	return slices.ContainsFunc(guards, func(other *grammar.Expr) bool { return same(other, guard) })
}

func union(a, b []*grammar.Expr) []*grammar.Expr {
	a = slices.Clip(a)
	for _, guard := range b {
		if !holds(a, guard) {
			a = append(a, guard)
		}
	}
	return a
}
