// Shapes that are common, but too long for the walk and the enumeration to reach.

package synth

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// mostTests bounds the comparisons that are paired.
const mostTests = 24

// solveCommonShapes tries a text that is made of the inputs, a weighted sum of them, or two tests on them.
func (s *search) solveCommonShapes(header []string, signature *grammar.Function) {
	defer s.refund(s.meter())
	inputs := s.inputsOf(signature)
	if signature.Result == types.Str && s.syntax.Literals.Open {
		for _, body := range s.interleavings(header, inputs) {
			if lexemes := spell(header, body, 0); s.language.Contains(lexemes) {
				if o := s.try(lexemes); o.passes {
					t := triedFunction{lexemes: lexemes, passes: true}
					t.cost, t.uses = s.weigh(o.function.Body)
					t.cost = min(t.cost, smallRoot) // or it would wait for an enumeration that never gets so far
					s.wait(t)
				}
			}
		}
	}
	if s.syntax.IsCEL() {
		return // its literals cannot be solved
	}
	bodies := s.weightedSums(inputs, signature.Result)
	if signature.Result == types.Bool && len(s.Examples) > fewExamples { // fewer are passed by shorter bodies
		bodies = s.pairsOfTests(inputs)
	}
	for _, body := range bodies {
		isSpelled := true
		grammar.Walk(body, func(e *grammar.Expr) { isSpelled = isSpelled && (e.Kind != grammar.BinaryExpr || e.Form() != nil) })
		if !isSpelled || !s.hasBudget() {
			continue
		}
		if lexemes := spell(header, body, 0); s.language.Contains(lexemes) {
			s.solveShape(lexemes, s.openLiterals(lexemes), quick)
		}
	}
}

// inputsOf gives the parameters and their fields, of the types that have literals.
func (s *search) inputsOf(signature *grammar.Function) (inputs []*grammar.Expr) {
	for _, param := range signature.Params {
		name := &grammar.Expr{Text: param.Name, Type: param.Type}
		inputs = append(inputs, name)
		for _, field := range param.Type.Fields {
			if s.heldFields != nil && !s.heldFields[param.Type.Field(field.Name)] {
				continue
			}
			inputs = append(inputs, &grammar.Expr{Kind: grammar.FieldExpr, Syntax: s.syntax, Text: field.Name, Type: field.Type, Args: []*grammar.Expr{name}})
		}
	}
	return slices.DeleteFunc(inputs, func(e *grammar.Expr) bool { return !slices.Contains(s.syntax.Literals.Types, e.Type.Underlying()) })
}

func (s *search) binary(op types.Op, a, b *grammar.Expr) *grammar.Expr {
	return &grammar.Expr{Kind: grammar.BinaryExpr, Syntax: s.syntax, Op: op, Args: []*grammar.Expr{a, b}}
}

func holeBeside(t *grammar.Type) *grammar.Expr {
	return &grammar.Expr{Text: zeroOf(t.Underlying()).String()}
}

func (s *search) weightedSums(inputs []*grammar.Expr, t *grammar.Type) []*grammar.Expr {
	var sum *grammar.Expr
	for _, input := range inputs {
		if input.Type != t || !isNumber(t) {
			continue
		}
		term := s.binary(types.Multiply, input, holeBeside(t))
		if sum != nil {
			term = s.binary(types.Add, sum, term)
		}
		sum = term
	}
	if sum == nil {
		return nil
	}
	return []*grammar.Expr{sum, s.binary(types.Add, sum, holeBeside(t)), s.binary(types.Subtract, sum, holeBeside(t))}
}

func (s *search) pairsOfTests(inputs []*grammar.Expr) (bodies []*grammar.Expr) {
	var tests []*grammar.Expr
	for _, input := range inputs {
		for _, op := range []types.Op{types.GreaterEqual, types.LessEqual, types.Equal} {
			if o := op.Overload(input.Type); o != nil && o.Feature == 0 && len(tests) < mostTests {
				tests = append(tests, s.binary(op, input, holeBeside(input.Type)))
			}
		}
	}
	for i, first := range tests {
		for _, second := range tests[i+1:] {
			bodies = append(bodies, s.binary(types.And, first, second), s.binary(types.Or, first, second))
		}
	}
	return bodies
}
