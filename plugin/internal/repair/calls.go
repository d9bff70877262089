// The readings of a call, a method call or a field.

package repair

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// calleeMargin is the most by which a callee's name may cost more than a reading that has been found.
const calleeMargin = 45

// invocation reads a name with its operands, of which a receiver is the first. style says how it was written.
func (s *scope) invocation(into *phrase, name string, style ast.ExprKind, operands []*phrase) {
	if style != ast.CallExpr {
		if receiver := operands[0].name; foreign.Namespaces.Has(wording.Fold(receiver)) && !s.isValue(receiver) {
			if style == ast.FieldExpr {
				s.offerAll(into, s.value(name), costNotation)
			} else {
				plain := &phrase{}
				s.invocation(plain, name, ast.CallExpr, operands[1:])
				s.offerAll(into, plain, costNotation)
			}
		}
	}
	s.otherCalls(into, name, style, operands)
	least := costOf(operands)
	for _, c := range s.calleesOn(name, operands) {
		margin := when(into.cost() > least, calleeMargin) + costSynonym + 4
		if least+c.cost > into.cost()+margin {
			break
		}
		isWrittenSo := c.kind == style || c.kind == ast.ConversionExpr && style == ast.CallExpr
		if c.isKey() && !isWrittenSo {
			continue
		}
		staysBehind := style == ast.FieldExpr && c.kind == ast.MethodExpr && c.isBuiltin // xs.size(), not size(xs)
		s.arguments(into, c, operands, c.cost+when(!isWrittenSo, costCallStyle)-when(staysBehind, 1))
		// A conversion of what already has the type does nothing, as in str(s).
		_, converts := conversions[c.name]
		if (converts && !slices.Contains(lengthFunctions, c.name) || c.kind == ast.ConversionExpr) && len(operands) == 1 && c.cost < costTypo {
			for _, r := range operands[0].readings {
				if r.Type == c.result {
					s.offer(into, r.Expr, r.cost+costConversion-1)
				}
			}
		}
	}
	if len(operands) == 1 && into.cost() > least+costAnyCall {
		s.offerAll(into, operands[0], costDiscard+costDelete/2)
	}
}

// otherCalls reads the names that stand for no one function.
func (s *scope) otherCalls(into *phrase, name string, style ast.ExprKind, operands []*phrase) {
	if len(operands) == 0 {
		if s.isValue(name) {
			s.offerAll(into, s.value(name), costCallStyle)
		}
		return
	}
	// A name that the context has may be a library's, for other types than these.
	isOwn := s.context.Declares(name) && !slices.ContainsFunc(s.named(name), func(c callee) bool { return c.isLibrary })
	s.idioms(into, name, operands, costRewrite+when(isOwn, costDeclared))
	if wording.Fold(name) == powerFunction && len(operands) == 2 {
		s.power(into, operands, costRewrite)
	}
	if has := s.syntax.MacroName(types.Has); has != "" && len(operands) == 1 {
		s.has(into, operands[0], misspelling(name, has)+when(style != ast.CallExpr, costCallStyle))
	}
	if r := operands[0].readings[0]; style != ast.CallExpr && r.cost < costShortened && r.Type.Field(name) == nil {
		if reason := (*ast.Context)(s.context).SkipReason(r.Type, name); reason != "" {
			s.obstacle = fmt.Sprintf("%s.%s was skipped: %s", r.Type, name, reason)
		}
	}
	if style != ast.FieldExpr || !s.syntax.Has(types.Collections) {
		return
	}
	if !s.syntax.IsCEL() { // m.key for m["key"]
		s.overloads(into, types.Index, []*phrase{operands[0].only((*types.Type).IsMap), s.exactly(s.quoted(name))}, costConversion+costNotation)
	} else if r := operands[0].readings[0]; r.Kind == ast.ParamExpr && len(r.Type.Fields) > 0 { // self.spec.a, where self is the spec
		s.offer(into, r.Expr, r.cost+costDelete)
	}
}

// callNamed offers a call of the library's function of this name, if the context has it.
func (s *scope) callNamed(into *phrase, name string, operands []*phrase, extra cost) {
	for _, c := range s.named(name) {
		if (c.isLibrary || c.kind == ast.CallExpr) && len(c.params) == len(operands) {
			s.inOrder(into, c, operands, extra)
			if len(operands) == 2 && c.params[0] != c.params[1] && !c.isGeneric() { // 3 * "ab"
				s.inOrder(into, c, []*phrase{operands[1], operands[0]}, extra+costNotation)
			}
		}
	}
}

// arguments offers c with the operands as they are, in another order, or with one more or less.
func (s *scope) arguments(into *phrase, c callee, operands []*phrase, extra cost) {
	const maxRearranged = 6
	n, least := len(operands), costOf(operands)+extra
	switch surplus := n - len(c.params); {
	case surplus == 0:
		s.inOrder(into, c, operands, extra)
		for i := 0; i < n && n <= maxRearranged && s.admits(into, c.result, least+costSwap); i++ {
			for j := i + 1; j < n; j++ {
				if c.params[i] == c.params[j] {
					continue
				}
				// Moving one argument keeps the order of the others, which is likelier than a swap across them.
				s.inOrder(into, c, slices.Insert(slices.Delete(slices.Clone(operands), j, j+1), i, operands[j]), extra+costSwap+when(j > i+1, 1))
				if j > i+1 {
					s.inOrder(into, c, slices.Insert(slices.Delete(slices.Clone(operands), i, i+1), j, operands[i]), extra+costSwap+1)
					swapped := slices.Clone(operands)
					swapped[i], swapped[j] = swapped[j], swapped[i]
					s.inOrder(into, c, swapped, extra+costSwap+2)
				}
			}
		}
	case c.cost >= costHole:
	case surplus > 0 && len(c.params) == 2 && c.params[0] == c.result && c.params[1] == c.result: // max(a, b, c)
		folded := operands[0]
		for _, operand := range operands[1:] {
			next := &phrase{size: folded.size + operand.size}
			s.inOrder(next, c, []*phrase{folded, operand}, 0)
			folded = next
		}
		s.offerAll(into, folded, extra+costRewrite)
	case surplus == 1 && n <= maxRearranged:
		for i := n - 1; i >= 0; i-- {
			s.inOrder(into, c, slices.Delete(slices.Clone(operands), i, i+1), extra+operands[i].cost()+costDelete*cost(operands[i].size))
		}
	case surplus == -1 && n <= maxRearranged:
		for i := n; i >= 0; i-- {
			s.inOrder(into, c, slices.Insert(slices.Clone(operands), i, s.hole()), extra)
		}
	}
}

func (s *scope) inOrder(into *phrase, c callee, operands []*phrase, extra cost) {
	if costOf(operands) < never && c.isGeneric() {
		for _, instance := range instances(c, operands) {
			s.inOrder(into, instance, operands, extra)
		}
		return
	}
	if least := costOf(operands); least >= never || !s.admits(into, c.result, least+extra) {
		return
	}
	choices := make([][]reading, len(operands))
	for i, p := range operands {
		// A function that the writer did not name has to fit as it is.
		if c.cost >= costHole && p.readings[0].Type != c.params[i] {
			return
		}
		choices[i] = s.as(p, c.params[i])
	}
	if at := int(when(c.kind == ast.MethodExpr, 1)); at < len(choices) {
		choices[at] = s.checkedArguments(c, choices[at])
	}
	s.combine(into, c.result, extra, choices, func(args []*ast.Expr) *ast.Expr { return s.call(c, args...) })
}

// checkedArguments respells the literals that c could not read, such as the duration 1d, or else drops them.
func (s *scope) checkedArguments(c callee, readings []reading) []reading {
	if c.checks == literal.NoClass {
		return readings
	}
	checked := &phrase{}
	for _, r := range readings {
		e := ast.Unparen(r.Expr)
		if e.Kind != ast.LiteralExpr || c.checks.Check(s.syntax.Value(e.Text).Str()) == nil {
			s.offer(checked, e, r.cost)
		} else if text, _ := foreign.Respell(c.checks, s.syntax.Value(e.Text).Str()); text != "" {
			s.offerLiteral(checked, s.quoted(text), r.cost+costNotation)
		} else if c.checks == literal.Regex && c.cost == 0 && r.cost == 0 {
			s.obstacle = "RE2 has no lookarounds and no backreferences, as in " + wording.Abbreviate(e.Text)
		}
	}
	return checked.readings
}
