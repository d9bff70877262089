// The readings of an operator with its operands.

package repair

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// operation reads an operator of the syntax. If its operands do not fit, it tries what else may be meant.
func (s *scope) operation(into *phrase, op types.Op, operands []*phrase) {
	s.overloads(into, op, operands, 0)
	if op == types.Index {
		s.key(into, operands[0], operands[1], 0)
	}
	if into.cost() <= costOf(operands) || op == types.Conditional {
		return
	}
	switch op {
	case types.Index:
		s.index(into, operands[0], operands[1])
	case types.Equal, types.NotEqual:
		s.nullTest(into, op, operands)
	case types.In, types.Add:
		s.idioms(into, s.syntax.Operator(op), operands, costRewrite+when(op == types.Add, costRewrite))
	}
	if op == types.Or || op == types.And {
		s.distribute(into, op, operands[0], operands[1])
	}
	if len(operands) == 2 && op != types.Add && (operands[0].readings[0].Type == types.Date || operands[1].readings[0].Type == types.Date) {
		days := []*phrase{s.derivedCall(daysFunction, operands[0]), s.derivedCall(daysFunction, operands[1])}
		if costOf(days) < never {
			s.overloads(into, op, days, costConversion)
		}
	}
	for _, name := range standIns[op] {
		if op != types.Add || name != "concat" || !s.syntax.Has(types.Collections) { // there, + joins texts itself
			s.callNamed(into, name, operands, costRewrite)
		}
	}
	if into.cost() < costOf(operands)+costOperator {
		return
	}
	for _, f := range s.syntax.Forms {
		if f.Op != op && f.Op != types.Group && f.Op < types.Index && f.Op.Arity() == len(operands) {
			s.overloads(into, f.Op, operands, costOperator-when(likeOperators[op] == f.Op, costOperator-costReplace))
		}
	}
}

// likeOperators are taken for one another more often than the rest.
var likeOperators = map[types.Op]types.Op{types.Add: types.Or, types.Multiply: types.And, types.Negate: types.Not}

func costOf(phrases []*phrase) (total cost) {
	for _, p := range phrases {
		total = min(total+p.cost(), never)
	}
	return total
}

// overloads offers op in each type that its operands suggest.
func (s *scope) overloads(into *phrase, op types.Op, operands []*phrase, extra cost) {
	f := s.syntax.Form(op)
	if f == nil {
		if mirror := op.Mirror(); mirror != types.NoOp && s.syntax.Form(mirror) != nil {
			s.overloads(into, mirror, []*phrase{operands[1], operands[0]}, extra+costRewrite)
		}
		return
	}
	var candidates []*types.Type
	for i, p := range operands {
		if (op != types.Conditional && op != types.In || i > 0) && (op != types.Index && op != types.OptionalIndex || i == 0) {
			candidates = append(candidates, p.types()...)
		}
	}
	candidates = append(candidates, types.Int, types.Float, types.Bool)
	for i, t := range candidates {
		isOwn := i < len(candidates)-3
		if slices.Index(candidates, t) < i || f.Only != nil && f.Only != t || t == types.Null {
			continue
		}
		for j := range op.Overloads() {
			if o := &op.Overloads()[j]; o.Takes(t) && s.syntax.Has(o.Feature) && (isOwn || o.On != nil && o.Operands[0] == types.T && o.Feature != types.MixedOrder) {
				s.overload(into, op, o, t, operands, extra)
			}
		}
	}
	if op == types.In { // anything may be looked for in [] and {}
		for _, r := range operands[1].readings {
			if r.Type.IsBottom() && r.Type != types.Null {
				s.offer(into, s.apply(op, types.Bool, operands[0].readings[0].Expr, r.Expr), extra+operands[0].cost()+r.cost)
			}
		}
	}
}

func (s *scope) overload(into *phrase, op types.Op, o *types.Overload, t *types.Type, operands []*phrase, extra cost) {
	result := o.Instantiate(o.Result, t)
	if result == types.Nothing || !s.admits(into, result, extra+costOf(operands)) {
		return
	}
	choices := make([][]reading, len(operands))
	for i, p := range operands {
		wanted := o.Instantiate(o.Operands[i], t)
		if wanted == types.Null && (p.name != "" || p.readings[0].Type != wanted) { // nil and None ask what has asks
			return
		}
		choices[i] = s.as(p, wanted)
		if i == 1 && len(operands) == 2 && wanted.Base != nil {
			// The right operand may be a bare literal of the base type.
			if bare := s.as(p, wanted.Base); len(bare) > 0 && bare[0].Kind == ast.LiteralExpr && (len(choices[1]) == 0 || bare[0].cost <= choices[1][0].cost) {
				choices[1] = bare[:1]
			}
		}
	}
	hadFraction := op == types.Divide && t.Underlying() == types.Int && slices.ContainsFunc(operands, func(p *phrase) bool { return p.readings[0].Type == types.Float })
	// Few compare two literals, so a name beside one is seldom a text without its quotes.
	if len(choices) == 2 && len(choices[0]) > 0 && len(choices[1]) > 0 && choices[0][0].Kind == ast.LiteralExpr && choices[1][0].Kind == ast.LiteralExpr {
		extra += when(operands[0].name != "" || operands[1].name != "", costOdd)
	}
	s.combine(into, result, extra+when(hadFraction, costTruncation), choices, func(args []*ast.Expr) *ast.Expr { return s.apply(op, result, args...) })
}

// conditional writes else if where the syntax has that, unless the last branch is in brackets.
// Where the form is another language's, the parentheses around its condition go with it.
func (s *scope) conditional(into *phrase, operands []*phrase, mayChain, isForeign bool) {
	if isForeign && operands[0].isGroup() {
		bare := &phrase{}
		s.offerAll(bare, operands[0].operands[0], operands[0].cost()-operands[0].operands[0].cost()-costNeedless)
		operands = []*phrase{bare, operands[1], operands[2]}
	}
	s.overloads(into, types.Conditional, operands, 0)
	for _, r := range into.readings {
		r.Chained = mayChain && r.Args[2].Kind == ast.IfExpr && r.Form().ChainsAfter != ""
	}
}

// group reads parentheses. Implied ones leave no trace, and nor do any in a syntax that has no Group.
func (s *scope) group(into, inner *phrase, implied bool) {
	for _, r := range inner.readings {
		if !implied && s.syntax.Form(types.Group) != nil {
			r.Expr = s.apply(types.Group, r.Type, r.Expr)
		}
		into.readings = append(into.readings, r)
	}
}

// derived makes a phrase that the input does not spell out.
func (s *scope) derived(op types.Op, operands ...*phrase) *phrase {
	p := &phrase{}
	if costOf(operands) < never {
		s.operation(p, op, operands)
	}
	return p
}

func (s *scope) derivedCall(name string, operands ...*phrase) *phrase {
	p := &phrase{}
	s.callNamed(p, name, operands, 0)
	return p
}

func (s *scope) offerAll(into, from *phrase, extra cost) {
	for _, r := range from.readings {
		s.offer(into, r.Expr, r.cost+extra)
	}
}

// chain reads a < b < c as a < b && b < c.
func (s *scope) chain(into *phrase, op types.Op, left, right *phrase) {
	if s.syntax.Form(types.And) != nil {
		middle := left.operands[1]
		s.offerAll(into, s.derived(types.And, left, s.derived(op, middle, right)), costRewrite-middle.cost())
	}
}

// distribute reads c == "DE" || "AT" as c == "DE" || c == "AT".
func (s *scope) distribute(into *phrase, op types.Op, left, right *phrase) {
	test := left
	for test.form != nil && test.form.op == op && test.operands[0].form != nil {
		if last := test.operands[1]; last.form != nil {
			test = last
		} else {
			test = test.operands[0]
		}
	}
	if test.form != nil && (test.form.op == types.Equal || test.form.op == types.NotEqual) && right.readings[0].Kind == ast.LiteralExpr {
		subject := test.operands[0]
		both := &phrase{}
		if second := s.derived(test.form.op, subject, right); second.cost() < never {
			s.overloads(both, op, []*phrase{left, second}, 0)
		}
		s.offerAll(into, both, costConversion-subject.cost())
	}
}

// power reads a ** b. An Int stays one: by multiplying if the exponent is small, else by rounding.
func (s *scope) power(into *phrase, operands []*phrase, extra cost) {
	const maxFactors, maxFactorSize = 4, 8
	base, exponent := operands[0], operands[1]
	float := s.derivedCall(powerFunction, operands...)
	s.offerAll(into, float, extra)
	isFloat := base.readings[0].Type == types.Float && float.cost() >= never // and there is no function for it
	if base.readings[0].Type.Underlying() != types.Int && !isFloat || exponent.readings[0].Type != types.Int {
		return
	}
	if e := exponent.readings[0]; e.Kind == ast.LiteralExpr && base.size <= maxFactorSize {
		if n := s.syntax.Value(e.Text).Int(); 2 <= n && n <= maxFactors {
			product := base
			for range n - 1 {
				product = s.derived(types.Multiply, product, base)
			}
			into.size = base.size * int(n)
			s.offerAll(into, product, extra+costRewrite+e.cost-cost(n-1)*base.cost())
			return
		}
	}
	s.offerAll(into, s.derivedCall(roundFunction, float), extra+costRewrite+costOf(operands)-float.cost())
}
