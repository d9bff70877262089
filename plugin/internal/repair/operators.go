// The readings of an operator with its operands.

package repair

import (
	"slices"
	"strconv"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// operation reads an operator of the syntax. If its operands do not fit, it tries what else may be meant.
func (s *scope) operation(into *phrase, op types.Op, operands []*phrase) {
	s.overloads(into, op, operands, 0)
	if into.cost() <= costOf(operands) || op == types.Conditional {
		return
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
		s.callNamed(into, name, operands, costRewrite)
	}
	if into.cost() < costOf(operands)+costOperator {
		return
	}
	for _, f := range s.syntax.Forms {
		if f.Op != op && f.Op != types.Group && f.Op.Arity() == len(operands) {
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
		if op != types.Conditional || i > 0 {
			candidates = append(candidates, p.types()...)
		}
	}
	candidates = append(candidates, types.Int, types.Float, types.Bool)
	for i, t := range candidates {
		overload := f.Overload(t)
		isOwn := i < len(candidates)-3
		if overload == nil || slices.Index(candidates, t) < i || !isOwn && overload.On == nil {
			continue
		}
		result := overload.Instantiate(overload.Result, t)
		if !s.admits(into, result, extra+costOf(operands)) {
			continue
		}
		choices := make([][]reading, len(operands))
		for i, p := range operands {
			choices[i] = s.as(p, overload.Instantiate(overload.Operands[i], t))
		}
		if len(operands) == 2 && t.Base != nil {
			// The right operand may be a bare literal of the base type.
			if bare := s.as(operands[1], t.Base); len(bare) > 0 && bare[0].Kind == ast.LiteralExpr && (len(choices[1]) == 0 || bare[0].cost <= choices[1][0].cost) {
				choices[1] = bare[:1]
			}
		}
		hadFraction := op == types.Divide && t.Underlying() == types.Int && slices.ContainsFunc(operands, func(p *phrase) bool { return p.readings[0].Type == types.Float })
		s.combine(into, result, extra+when(hadFraction, costTruncation), choices, func(args []*ast.Expr) *ast.Expr { return s.apply(op, result, args...) })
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
	if base.readings[0].Type.Underlying() != types.Int || exponent.readings[0].Type != types.Int {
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

// slice reads s[a:b], either end of which may be nil.
func (s *scope) slice(into, text, from, to *phrase) {
	if from == nil {
		from = s.literal("0")
	}
	if to == nil {
		to = s.derivedCall(lengthFunction, text)
	}
	s.callNamed(into, sliceFunction, []*phrase{text, s.fromEnd(text, from), s.fromEnd(text, to)}, costRewrite)
}

// fromEnd reads a negative position as Python does.
func (s *scope) fromEnd(text, position *phrase) *phrase {
	if position.form == nil || position.form.op != types.Negate {
		return position
	}
	return s.derived(types.Subtract, s.derivedCall(lengthFunction, text), position.operands[0])
}

// index reads s[i].
func (s *scope) index(into, text, position *phrase) {
	at := s.fromEnd(text, position)
	next := s.derived(types.Add, at, s.literal("1"))
	if n, err := strconv.ParseInt(position.readings[0].Text, 10, 32); err == nil {
		next = s.literal(strconv.FormatInt(n+1, 10))
	}
	s.slice(into, text, at, next)
}
