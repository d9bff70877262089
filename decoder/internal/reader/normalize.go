// From a checked syntax tree to the normal form.

package reader

import (
	"slices"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// A mode says what a rule makes of a field that is absent.
type mode uint8

const (
	unguarded mode = iota // it reads none, or has no guard for it
	strict                // has(a.b) && a.b > 1
	lenient               // !has(a.b) || a.b > 1
)

type normalizer struct {
	*Reader
	scope []*path // the variables, innermost last
	mode  mode
	// A guard tells the mode only in a part whose truth speaks for the rule (1) or against it (-1).
	polarity int
}

func (r *Reader) normalize(body *grammar.Expr) (*node, mode) {
	z := &normalizer{Reader: r, polarity: 1}
	return z.node(body), z.mode
}

func (z *normalizer) under(factor int, e *grammar.Expr) *node {
	defer func(outer int) { z.polarity = outer }(z.polarity)
	z.polarity *= factor
	return z.node(e)
}

func (z *normalizer) node(e *grammar.Expr) *node {
	switch e = ast.Unparen(e); e.Kind {
	case grammar.LiteralExpr:
		return z.literal(e.Value, "", e.Type)
	case grammar.ParamExpr, grammar.ConstantExpr:
		if i := slices.IndexFunc(z.roots, func(p *path) bool { return p.name == e.Text }); i >= 0 {
			return z.pathNode(z.roots[i])
		}
		return z.pathNode(z.addRoot(constant, e.Text, "", e.Type, nil, nil))
	case ast.VariableExpr:
		return z.pathNode(z.scope[len(z.scope)-1-e.Param])
	case grammar.FieldExpr:
		owner := z.node(e.Args[0])
		if owner.typ.IsMap() && !e.Optional {
			return build(z.operator(types.Index, e.Type), owner, z.literal(types.Box(e.Text), "", types.Str))
		} else if owner.leaf != nil && owner.leaf.path != nil && owner.typ.Field(e.Text) != nil {
			return z.pathNode(z.child(owner.leaf.path, field, e.Text))
		}
		return z.other(e, owner)
	case ast.HasExpr:
		read := z.node(e.Args[0])
		if read.is(types.Index) {
			return build(z.operator(types.In, types.Bool), read.b, read.a)
		}
		return build(z.operator(types.Has, types.Bool), read, nil)
	case ast.BinderExpr:
		return z.macro(e)
	case grammar.ConversionExpr:
		operand := z.node(e.Args[0])
		if operand.isLiteral() {
			return z.retyped(operand, e.Type)
		}
		return build(z.special(call, convertLabel, e.Type), operand, nil)
	case grammar.CallExpr, grammar.MethodExpr:
		if op := operatorFunctions[e.Text]; op != 0 && e.Function.Native != nil {
			return z.operation(op, e)
		}
		return z.call(e)
	case grammar.UnaryExpr, grammar.BinaryExpr, grammar.IfExpr:
		return z.operation(e.Form().Op, e)
	case ast.ListExpr:
		if elements := z.nodes(e.Args); len(elements) > 1 {
			return fold(z.special(pair, listLabel, e.Type), elements)
		}
	}
	return z.other(e, z.nodes(e.Args)...)
}

func (z *normalizer) nodes(args []*grammar.Expr) (nodes []*node) {
	for _, arg := range args {
		nodes = append(nodes, z.under(0, arg))
	}
	return nodes
}

func fold(o *operator, nodes []*node) *node {
	n := nodes[0]
	for _, next := range nodes[1:] {
		n = build(o, n, next)
	}
	return n
}

// other stands for a form that the sentence is not read for.
func (z *normalizer) other(e *grammar.Expr, operands ...*node) *node {
	return fold(z.special(opaque, "other", e.Type), append(operands, z.literal(types.Box("\x00"+e.Text), "", e.Type)))
}

func (r *Reader) pathNode(p *path) *node { return r.leavesOf(p)[0] }

func (r *Reader) literal(v grammar.Value, function string, t *grammar.Type) *node {
	switch v.Type().Underlying() {
	case types.Int, types.Uint:
		v = types.Box(float64(v.Int()))
	case types.Float:
		v = types.Box(round(v.Float()))
	case types.Str:
		v = types.Box(v.Str())
	default:
		v = types.Box("\x00" + v.String())
	}
	n := r.typed(&literal{leaf: leaf{value: v, function: function}, label: "unsaid"}, t)
	n.score, n.isStrange = -unsaidCost, true
	return n
}

func (r *Reader) retyped(n *node, t *grammar.Type) *node {
	return r.literal(n.leaf.value, n.leaf.function, t)
}

func (z *normalizer) call(e *grammar.Expr) *node {
	operands := z.nodes(e.Args)
	if len(operands) == 0 || e.Function == nil {
		return z.other(e, operands...)
	}
	o := z.caller(e.Function, e.Type)
	switch first := operands[0]; {
	case first.isLiteral() && literalMakers[e.Text] == e.Type:
		text := first.leaf.value.Str()
		if d, err := time.ParseDuration(text); err == nil {
			text = formatDuration(d)
		}
		return z.literal(types.Box(text), e.Text, e.Type)
	case first.isLiteral() && o.name == convertLabel:
		return z.retyped(first, e.Type)
	case o.name == sizeLabel && first.kind == count:
		return first
	case len(operands) == 1:
		return build(o, first, nil)
	}
	last := len(operands) - 1
	if last > 1 {
		return build(o, fold(z.starter(o, operands[last].typ), operands[:last]), operands[last])
	}
	return build(o, operands[0], operands[1])
}

func (z *normalizer) macro(e *grammar.Expr) *node {
	over := z.under(0, e.Args[0])
	variable := over.elements()
	if variable == nil {
		variable = z.child(&path{name: e.Args[1].Text, typ: types.ListOf(e.Args[1].Type), key: over.key}, element, "")
	} else if slices.Contains(z.scope, variable) {
		variable = z.child(variable.parent, element, " again")
	}
	z.scope = append(z.scope, variable)
	body := z.under(oneIf(e.Op == types.All), e.Args[len(e.Args)-1])
	z.scope = z.scope[:len(z.scope)-1]

	counted := func() *node { return build(z.special(count, "how many", types.Int), over, nil) }
	switch isVariable := body.key == atom(variable.key).key; {
	case over.kind == pair && isVariable && e.Op == types.Filter:
		return counted()
	case over.kind == pair && isVariable && e.Op == types.ExistsOne:
		return build(z.operator(types.Equal, types.Bool), counted(), z.literal(types.Box(1.0), "", types.Int))
	case e.Op == types.All && body.is(types.ExistsOne) && body.a.key == over.key && body.b.is(types.Equal):
		own := body.b.a
		if own.free&variable.bit == 0 {
			own = body.b.b
		}
		return build(z.special(unique, "unique", types.Bool), over, own)
	case e.Op == types.Transform && isVariable && over.typ.IsList():
		return over
	}
	return build(z.operator(e.Op, e.Type), over, body)
}

func (z *normalizer) operation(op types.Op, e *grammar.Expr) *node {
	switch op {
	case types.Not:
		return z.negate(z.under(-1, e.Args[0]))
	case types.And, types.Or:
		return z.chain(op, z.node(e.Args[0]), z.node(e.Args[1]))
	case types.Conditional:
		return z.conditional(e)
	}
	operands := z.nodes(e.Args)
	a := operands[0]
	x, isNumber := a.number()
	if len(operands) == 1 {
		if isNumber {
			return z.literal(types.Box(-x), "", a.typ)
		}
		return build(z.operator(op, e.Type), a, nil)
	}
	b := operands[1]
	if b.isLiteral() && a.typ.Base == b.typ {
		b = z.retyped(b, a.typ)
	}
	y, areNumbers := b.number()
	switch {
	case isNumber && areNumbers && (op == types.Add || op == types.Subtract || op == types.Multiply):
		// The sentence may say either the parts or the whole.
		if whole := z.literal(types.Box(map[types.Op]float64{types.Add: x + y, types.Subtract: x - y, types.Multiply: x * y}[op]), "", e.Type); z.isSaid(whole) {
			return whole
		}
	case op == types.Index && a.leaf != nil && a.leaf.path != nil:
		lastIndex := atom(sizeHash, a.key).plus(-numberMeaning(1).sum)
		if p := a.leaf.path; p.variable != nil && b.key == atom(p.variable.key).key && a.typ.IsMap() {
			return z.pathNode(z.child(p, entry, ""))
		} else if a.typ.IsList() && (b.key == zero.key || b.key == lastIndex.key) {
			return z.pathNode(z.child(p, first+step(oneIf(b.key == lastIndex.key)), ""))
		}
	case (op == types.Equal || op == types.NotEqual) && b.key == z.truth(true).key, (op == types.Equal || op == types.NotEqual) && b.key == z.truth(false).key:
		if (op == types.Equal) != (b.key == z.truth(true).key) {
			return z.negate(a)
		}
		return a
	}
	return build(z.operator(op, e.Type), a, b)
}

func (r *Reader) isSaid(n *node) bool {
	return slices.ContainsFunc(r.literals, func(l *literal) bool { return l.span != 0 && l.meaning() == n.meaning })
}

func (r *Reader) truth(b bool) *node { return r.literal(types.Box(b), "", types.Bool) }

// conditional takes one with a branch true or false for && or ||.
func (z *normalizer) conditional(e *grammar.Expr) *node {
	for i, branch := range e.Args[1:] {
		if branch = ast.Unparen(branch); branch.Kind != grammar.LiteralExpr || branch.Type != types.Bool {
			continue
		}
		op, isDenied := types.And, (i == 1) == branch.Value.Bool()
		if branch.Value.Bool() {
			op = types.Or
		}
		test := z.under(1-2*oneIf(isDenied), e.Args[0])
		if isDenied {
			test = z.negate(test)
		}
		return z.chain(op, test, z.node(e.Args[2-i]))
	}
	operands := z.nodes(e.Args)
	return z.ifElse(operands[0], operands[1], operands[2], e.Type)
}

func (r *Reader) ifElse(test, yes, no *node, t *grammar.Type) *node {
	o := r.operator(types.Conditional, t)
	return build(o, build(r.starter(o, t), test, yes), no)
}

// chain joins two tests, less the parts of the first that only guard what follows.
func (z *normalizer) chain(op types.Op, a, b *node) *node {
	operands := slices.Concat(operandsOf(op, a), operandsOf(op, b))
	for i := len(operands) - 2; i >= 0; i-- {
		test := operands[i].meaning
		if op == types.Or {
			test = test.not()
		}
		isGuard := func(later *node) bool {
			return slices.ContainsFunc(z.guards(later), func(guard *node) bool { return guard.key == test.key })
		}
		if slices.ContainsFunc(operands[i+1:], isGuard) {
			if operands = slices.Delete(operands, i, i+1); z.polarity != 0 {
				z.mode = strict + mode(oneIf((op == types.Or) == (z.polarity > 0)))
			} else if z.mode == unguarded {
				z.mode = strict
			}
		}
	}
	return fold(z.operator(op, types.Bool), operands)
}

func operandsOf(op types.Op, n *node) []*node {
	if !n.is(op) {
		return []*node{n}
	}
	return append(operandsOf(op, n.a), operandsOf(op, n.b)...)
}

var opposites = map[types.Op]types.Op{
	types.Equal: types.NotEqual, types.NotEqual: types.Equal, types.And: types.Or, types.Or: types.And, types.All: types.Exists, types.Exists: types.All,
	types.Less: types.GreaterEqual, types.GreaterEqual: types.Less, types.Greater: types.LessEqual, types.LessEqual: types.Greater,
}

func hasOpposite(n *node) bool {
	return n.kind == implies || n.kind == plain && opposites[n.op] != types.NoOp
}

// negate moves the negation inward as far as it goes.
func (r *Reader) negate(n *node) *node {
	opposite, a, b := opposites[n.op], n.a, n.b
	switch {
	case n.is(types.Not):
		return a
	case n.kind == implies:
		return build(r.operator(types.And, types.Bool), a, r.negate(b))
	case !hasOpposite(n):
		return build(r.operator(types.Not, types.Bool), n, nil)
	case opposite == types.And || opposite == types.Or:
		a, b = r.negate(a), r.negate(b)
	case opposite.IsMacro():
		b = r.negate(b)
	}
	return build(r.operator(opposite, types.Bool), a, b)
}

// guards lists the tests that must hold for all of n's reads to have a value, outermost first.
func (r *Reader) guards(n *node) (found []*node) {
	add := func(guards ...*node) {
		for _, guard := range guards {
			if !slices.ContainsFunc(found, func(other *node) bool { return other.key == guard.key }) {
				found = append(found, guard)
			}
		}
	}
	isFilled := func(list *node) *node {
		size := r.special(call, sizeLabel, types.Int)
		size.function = &grammar.Function{Name: sizeLabel}
		return build(r.operator(types.Greater, types.Bool), build(size, list, nil), r.literal(types.Box(0.0), "", types.Int))
	}
	switch {
	case n == nil || n.isLiteral():
	case n.leaf != nil:
		if p := n.leaf.path; p.step == element || p.step == entry || p.parent == nil {
			return nil // the macro's collection has the guards
		} else if add(r.guards(r.pathNode(p.parent))...); p.mayBeAbsent {
			add(build(r.operator(types.Has, types.Bool), n, nil))
		} else if p.step >= first {
			add(isFilled(r.pathNode(p.parent)))
		}
	case n.is(types.Has):
		add(r.guards(n.a)...)
		found = slices.DeleteFunc(found, func(guard *node) bool { return guard.key == n.key })
	default:
		add(r.guards(n.a)...)
		if add(r.guards(n.b)...); n.is(types.Index) && n.a.typ.IsMap() {
			add(build(r.operator(types.In, types.Bool), n.b, n.a))
		}
	}
	return found
}
