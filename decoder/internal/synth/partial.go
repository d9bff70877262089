// Partial evaluation: running a function some of whose literals have no value
// yet, and reading off what each example asks of those.

package synth

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// A hole is a literal that is to be solved. Its value is kept in the function's
// own tree, so that the interpreter can run the whole.
type hole struct {
	*grammar.Expr
	isSet bool
}

// A node is an expression with a hole in it, or a largest one without.
type node struct {
	expr *grammar.Expr
	hole *hole
	// step computes the node from its operands, or if it has no hole, from the parameters.
	step     *grammar.Function
	operands []*node
	args     []grammar.Value // a buffer for the operands' values
	fixed    []grammar.Value // with no hole: its value on each of the solver's cases

	// What the last evaluation gave. A known zero Value is a failure.
	value   grammar.Value
	isKnown bool
}

func (n *node) isFixed() bool { return n.hole == nil && n.operands == nil }

func (n *node) calls(library string) bool {
	return n.expr.Text == library && n.expr.Function != nil && n.expr.Function == grammar.Std().Function(library)
}

// isChoice reports whether the first operand picks one of the other two.
func (n *node) isChoice() bool {
	return n.expr.Kind == grammar.IfExpr || n.calls("choose") || n.calls("mux")
}

func (n *node) chosen() *node {
	if n.operands[0].value.Bool() {
		return n.operands[1]
	}
	return n.operands[2]
}

func (n *node) op() types.Op {
	if n.expr.Kind != grammar.BinaryExpr {
		return types.NoOp
	}
	return n.expr.Operator()
}

func (s *solver) compile(e *grammar.Expr) *node {
	if e.Kind == grammar.ParenExpr {
		return s.compile(e.Args[0])
	}
	n := &node{expr: e}
	if i := slices.IndexFunc(s.holes, func(h *hole) bool { return h.Expr == e }); i >= 0 {
		n.hole = s.holes[i]
		return n
	}
	fixedBefore, isOpen := len(s.fixed), e.Function == s.function
	step := *e
	step.Args, n.step, n.operands = nil, &grammar.Function{Body: &step}, []*node{}
	for i, arg := range e.Args {
		n.operands = append(n.operands, s.compile(arg))
		n.step.Params = append(n.step.Params, grammar.Param{Type: types.Unknown})
		step.Args = append(step.Args, &grammar.Expr{Kind: grammar.ParamExpr, Param: i})
		isOpen = isOpen || !n.operands[i].isFixed()
	}
	if !isOpen {
		n.step, n.operands = &grammar.Function{Params: s.function.Params, Body: e}, nil
		s.fixed = append(s.fixed[:fixedBefore], n)
	}
	n.args = make([]grammar.Value, len(n.operands))
	return n
}

// eval sets the value of n on one case, and reports whether it is known.
func (s *solver) eval(n *node, c int) bool {
	s.work++
	switch op := n.op(); {
	case n.hole != nil:
		n.value, n.isKnown = n.hole.Value, n.hole.isSet
	case n.isFixed():
		n.value, n.isKnown = n.fixed[c], true
	case n.isChoice():
		decides := n.operands[0]
		if s.eval(decides, c) && decides.value.Type() != nil {
			decides = n.chosen()
			s.eval(decides, c)
		}
		n.value, n.isKnown = decides.value, decides.isKnown
	case op == types.And || op == types.Or:
		left, right, neutral := n.operands[0], n.operands[1], op == types.And
		if s.eval(left, c) && (left.value.Type() == nil || left.value.Bool() != neutral) {
			n.value, n.isKnown = left.value, true
			break
		}
		n.isKnown = s.eval(right, c) && (left.isKnown || right.value.Type() != nil && right.value.Bool() != neutral)
		if n.value = right.value; n.isKnown && n.value.Type() != nil {
			n.value = types.Convert(n.value, n.expr.Type)
		}
	default:
		s.evalStrict(n, c)
	}
	return n.isKnown
}

// evalStrict is eval for a node that needs all of its operands.
func (s *solver) evalStrict(n *node, c int) {
	// A call of the function itself may read any hole.
	n.isKnown = n.expr.Function != s.function || s.firstUnset() == nil
	for i, operand := range n.operands {
		if !s.eval(operand, c) {
			n.isKnown = false
		} else if n.args[i] = operand.value; operand.value.Type() == nil {
			n.value, n.isKnown = grammar.Value{}, true
			return
		}
	}
	if n.isKnown {
		n.value = s.call(s.interpreter, n.step, n.args)
	}
}

// A relation is how an expression's value stands to a wanted one.
type relation int

const (
	unrelated relation = iota
	equalTo
	comparedWith
	prefixOf
	suffixOf
)

// A want is what the expressions around one ask of it.
type want struct {
	relation
	value grammar.Value
	texts []string // those around it, of which a Str may be a part
}

// A goal is what one case asks of a hole, or of arithmetic on holes.
type goal struct {
	want
	node  *node
	holes []*hole // those that the node reads and that have no value
	on    int     // the case
}

// collect adds the goals under a node that has just been evaluated. It reports
// false if it sees that the want cannot be met.
func (s *solver) collect(n *node, c int, w want) bool {
	s.work++
	switch {
	case n.isKnown:
		return true
	case n.hole != nil:
		s.goals = append(s.goals, goal{w, n, []*hole{n.hole}, c})
		return true
	case n.isChoice() && n.operands[0].isKnown:
		return s.collect(n.chosen(), c, w)
	case n.isChoice():
		return s.collect(n.operands[0], c, want{})
	}
	if w.relation != unrelated && isNumber(w.value.Type()) {
		if holes, ok := n.numericHoles(nil); ok && len(holes) > 0 {
			s.goals = append(s.goals, goal{w, n, holes, c})
			return true
		}
	}
	for i, operand := range n.operands {
		if operand.isKnown {
			continue
		}
		if inner, ok := s.wantOf(n, i, w); !ok || !s.collect(operand, c, inner) {
			return false
		}
	}
	return true
}

// numericHoles appends the unset holes that n reads, if only numbers depend on them.
func (n *node) numericHoles(holes []*hole) (_ []*hole, ok bool) {
	switch {
	case n.isKnown:
		return holes, true
	case !isNumber(n.expr.Type):
		return nil, false
	case n.hole != nil:
		return append(holes, n.hole), true
	case n.isChoice() && n.operands[0].isKnown:
		return n.chosen().numericHoles(holes)
	}
	for _, operand := range n.operands {
		if holes, ok = operand.numericHoles(holes); !ok {
			return nil, false
		}
	}
	return holes, true
}

// wantOf passes a want on to the operand i of n.
func (s *solver) wantOf(n *node, i int, w want) (_ want, ok bool) {
	inner := want{texts: slices.Clip(w.texts)}
	isText := w.relation != unrelated && w.value.Type().Underlying() == types.Str
	if isText {
		inner.texts = append(inner.texts, w.value.Str())
	}
	var other *node // of two, if it is known
	for _, operand := range n.operands {
		if operand.isKnown && operand.value.Type() != nil {
			other = operand
			if operand.value.Str() != "" {
				inner.texts = append(inner.texts, operand.value.Str())
			}
		}
	}
	switch op := n.op(); {
	case op == types.And || op == types.Or:
	case other != nil && (op.Gives(types.Bool) || n.calls("eqStr")):
		inner.relation, inner.value = comparedWith, other.value
	case other != nil && i == 1 && n.calls("startsWith"):
		inner.relation, inner.value = prefixOf, other.value
	case other != nil && i == 1 && n.calls("endsWith"):
		inner.relation, inner.value = suffixOf, other.value
	case n.expr.Kind == grammar.ConversionExpr:
		return w, true
	case isText && n.calls("concat"):
		// The left operand is a prefix of the whole, and the right one a suffix.
		own, others, cut := prefixOf, suffixOf, strings.CutSuffix
		if i == 1 {
			own, others, cut = suffixOf, prefixOf, strings.CutPrefix
		}
		if other != nil && w.relation != own {
			rest, found := cut(w.value.Str(), other.value.Str())
			return want{w.relation, types.Box(rest), inner.texts}, found || w.relation != equalTo
		}
		if w.relation != others {
			inner.relation, inner.value = own, w.value
		}
	case isText && (n.calls("i2s") || n.calls("f2s")):
		if v, ok := parseNumber(w.value.Str(), n.operands[0].expr.Type); ok {
			inner.relation, inner.value = comparedWith, v
		}
	}
	return inner, true
}
