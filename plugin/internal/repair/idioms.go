// Writing out the idioms of package foreign, with phrases for their operands.

package repair

import (
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// idiomHeader makes a function of an idiom, so that it can be parsed.
const idiomHeader = "fun f(): T = "

func (s *scope) reach() foreign.Reach {
	return foreign.ReachOf(s.syntax.Has(types.Collections), s.syntax.IsCEL())
}

// idioms offers what other languages mean by a name or an operator.
func (s *scope) idioms(into *phrase, name string, operands []*phrase, extra cost) {
	s.expandAll(into, foreign.Idioms(s.reach(), name, len(operands), false), operands, nil, extra)
}

// otherOperator reads an infix operator that the syntax lacks.
func (s *scope) otherOperator(into *phrase, word string, operands []*phrase) {
	s.callNamed(into, word, operands, 0)
	s.idioms(into, word, operands, 0)
	if n := operands[1].readings[0]; n.Kind == ast.LiteralExpr && n.Type == types.Int {
		s.expandAll(into, foreign.OnBits(word, s.syntax.Value(n.Text).Int()), operands, nil, 0)
	}
}

func (s *scope) expandAll(into *phrase, idioms []foreign.Idiom, operands []*phrase, variable *phrase, extra cost) {
	for rank, idiom := range idioms {
		names, total := map[string]*phrase{"x": variable}, extra+cost(min(rank, 2))
		for i, operand := range operands {
			// An idiom may use an operand twice, but it is paid for once.
			free := operand.only(func(t *types.Type) bool { return i > 0 || idiom.Takes(t.Underlying().Name) })
			least := free.cost()
			for j := range free.readings {
				free.readings[j].cost -= least
			}
			names["abc"[i:i+1]], total = free, min(total+least, never)
		}
		if total >= never || total > into.cost()+readingMargin {
			continue
		}
		if s.idiomTrees[idiom.Text] == nil {
			f, _ := grammar.Parse(idiomHeader + idiom.Text) // a test parses them all
			s.idiomTrees[idiom.Text] = f.Body
		}
		for _, r := range s.expand(s.idiomTrees[idiom.Text], names).readings {
			if r.cost < costTruth { // past that, the operands are not what the idiom is about
				s.offer(into, r.Expr, r.cost+total)
			}
		}
	}
}

// exactly reads a literal in its own type only.
func (s *scope) exactly(text string) *phrase {
	p := &phrase{}
	s.offerLiteral(p, text, 0)
	return p
}

func (s *scope) expand(e *ast.Expr, names map[string]*phrase) *phrase {
	made, operands := &phrase{}, make([]*phrase, len(e.Args))
	for i, arg := range e.Args {
		if i == 1 && e.Kind == ast.MethodExpr && arg.Text == "v" {
			if operands[0] = operands[0].only(func(t *types.Type) bool { return t.Iterated() != nil }); operands[0].cost() >= never {
				return made
			}
			names["v"] = phraseOf(s.variable(s.binding(s.bound, s.freeName(), operands[0])))
		}
		if operands[i] = s.expand(arg, names); operands[i].cost() >= never {
			return made
		}
		made.size += operands[i].size
	}
	switch {
	case e.Kind == ast.ParamExpr:
		return names[e.Text]
	case e.Kind == ast.LiteralExpr:
		return s.exactly(e.Text)
	case e.Kind == ast.ParenExpr:
		return operands[0]
	case e.Kind == ast.ListExpr:
		s.collection(made, e.Kind, operands)
	case e.Kind == ast.MethodExpr:
		s.macro(made, s.syntax.Macro(e.Text, len(operands)-1), operands, 0)
	case e.Kind == ast.CallExpr && e.Text == s.syntax.MacroName(types.Has):
		s.has(made, operands[0], 0)
	case e.Kind == ast.CallExpr:
		s.callNamed(made, e.Text, operands, 0)
	case e.Op == types.Add && operands[0].readings[0].Kind == ast.LiteralExpr && e.Args[1].Text == "1": // s[0] ends at 1, not at 0 + 1
		if n, err := strconv.ParseInt(operands[0].readings[0].Text, 10, 32); err == nil {
			return s.exactly(strconv.FormatInt(n+1, 10))
		}
	default:
		if s.overloads(made, e.Op, operands, 0); e.Op == types.Index {
			s.key(made, operands[0], operands[1], -costRewrite)
		}
	}
	return made
}
