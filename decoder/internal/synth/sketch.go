// Where a partly written body takes whole expressions. The language may come
// from any automaton, so this is found by trial: a leaf of one of its shortest
// functions is a slot if the language also has a longer expression in its place.

package synth

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const mostSketches = 64

// sketch is a body with slots.
type sketch struct {
	lexemes     []string // of the whole function
	slots       []slot
	isRecursive bool
}

type slot struct {
	index      int  // in the lexemes
	precedence int  // an expression that binds less tightly needs parentheses here
	isLiteral  bool // it takes any literal, but nothing longer
}

// findSketches makes an operator of each distinct sketch. If one of them is a
// bare slot, the body is open and needs none. On request, literal holes are slots too.
func (s *search) findSketches(header []string, tried []triedFunction, withLiterals bool) (roots []*operator, isOpen bool) {
	seen := map[string]bool{}
	for _, t := range tried {
		if len(roots) == mostSketches || !s.goesOn() {
			break
		}
		if !slices.Equal(t.lexemes[:min(len(header), len(t.lexemes))], header) {
			continue
		}
		var literals []int
		if withLiterals {
			literals = s.openLiterals(t.lexemes)
		}
		root := s.newSketch(t.lexemes, literals)
		if len(root.operands) == 0 {
			continue
		}
		if len(t.lexemes) == len(header)+1 {
			return nil, true
		}
		key := slices.Clone(t.lexemes)
		for i, slot := range root.sketch.slots {
			key[slot.index] = "_" + root.operands[i].Name
		}
		if text := strings.Join(key, " "); !seen[text] {
			seen[text] = true
			roots = append(roots, root)
		}
	}
	return roots, false
}

// newSketch turns a function into one that takes its slots as more parameters.
func (s *search) newSketch(lexemes []string, literals []int) *operator {
	f, _ := s.parseByLine(lexemes) // the walk has checked it
	s.work += lexemeWork * len(lexemes)
	root := &operator{function: f, takesParams: true, sketch: &sketch{lexemes: lexemes}}
	var visit func(e *grammar.Expr, precedence int)
	visit = func(e *grammar.Expr, precedence int) {
		index := indexOf(e)
		takesMore := len(e.Args) == 0 && e.Kind != grammar.CallExpr && e.Text == lexemes[index] && s.hasBudget() && s.takesMore(lexemes, index)
		if takesMore || slices.Contains(literals, index) {
			root.sketch.slots = append(root.sketch.slots, slot{index, precedence, !takesMore})
			root.operands = append(root.operands, e.Type)
			*e = grammar.Expr{Kind: grammar.ParamExpr, Syntax: s.syntax, Text: operandName(len(f.Params)), Param: len(f.Params), Type: e.Type}
			f.Params = append(slices.Clip(f.Params), grammar.Param{Name: e.Text, Type: e.Type})
			return
		}
		cost, u := s.weighNode(e)
		root.cost, root.uses = root.cost+cost, root.uses.with(u)
		root.sketch.isRecursive = root.sketch.isRecursive || e.Function == f
		for i, operand := range e.Args {
			visit(operand, e.OperandPrecedence(i))
		}
	}
	visit(f.Body, 0)
	return root
}

// takesMore reports whether the language has a longer expression in a leaf's place.
func (s *search) takesMore(lexemes []string, index int) bool {
	leaf := &grammar.Expr{Text: lexemes[index]}
	longer := &grammar.Expr{Syntax: s.syntax, Op: types.Group, Args: []*grammar.Expr{leaf}}
	if longer.Form() == nil {
		longer.Op, longer.Args = types.Conditional, []*grammar.Expr{{Text: s.syntax.Literals.True}, leaf, leaf}
	}
	return longer.Form() != nil && s.firstInLanguage([][]string{slices.Concat(lexemes[:index], longer.Lexemes(), lexemes[index+1:])}) != nil
}

// shareLexeme reports whether all the bodies hold one lexeme, as when it is written.
func shareLexeme(tried []triedFunction, headerLength int) bool {
	return slices.ContainsFunc(tried[0].lexemes[headerLength:], func(lexeme string) bool {
		return !slices.ContainsFunc(tried, func(t triedFunction) bool {
			return !slices.Contains(t.lexemes[headerLength:], lexeme)
		})
	})
}
