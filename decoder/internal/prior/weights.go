// The weights, which favour short functions that use their parameters.
//
// A lexeme's kind gets a weight, which the lexemes of that kind share. So a
// context of two thousand functions draws calls no more often than one of ten.

package prior

import (
	"math"
	"slices"

	"github.com/guided/guided/decoder/internal/outline"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

type lexemeKind int

const (
	closingKind lexemeKind = iota // punctuation that adds no expression
	endKind
	freshParameterKind
	usedParameterKind
	askedLiteralKind // from the task or the template, and not used yet
	literalKind
	constantKind
	callKind
	selfCallKind
	groupKind
	ifKind
	unaryKind
	operatorKind
	dotKind
	lexemeKinds
)

const (
	// growthDecay multiplies the weight of what lengthens the body, once for each lexeme in it.
	growthDecay = 0.88
	// argumentDecay multiplies a function's share of the calls, once for each argument.
	argumentDecay = 0.5
	// fittingBoost multiplies that share for each argument that an unused parameter could be.
	fittingBoost = 8.0
)

// weigh returns a weight for each lexeme that may follow the written ones.
func (p *Prior) weigh(written, next []string) []float64 {
	o := outline.New(p.context, written)
	weights := make([]float64, len(next))
	if !o.InBody {
		for i, lexeme := range next {
			weights[i] = signatureWeight(p.syntax.Header, written, lexeme)
		}
		return weights
	}

	unused := o.UnusedParameters()
	kinds := make([]lexemeKind, len(next))
	var shares [lexemeKinds]float64
	last := ""
	if len(o.Body) > 0 {
		last = o.Body[len(o.Body)-1]
	}
	afterDot, afterOperand := last != "" && last == p.syntax.Punctuation.Dot, p.syntax.EndsOperand(last)
	for i, lexeme := range next {
		switch {
		case lexeme == "\n":
			kinds[i], weights[i] = endKind, 1
		case afterDot:
			kinds[i], weights[i] = callKind, callWeight(p.methods[lexeme], unused)
		case afterOperand:
			kinds[i], weights[i] = p.classifyAfterOperand(lexeme)
		default:
			kinds[i], weights[i] = p.classify(o, unused, lexeme)
		}
		shares[kinds[i]] += weights[i]
	}
	kindWeights := p.kindWeights(o, len(unused))
	for i, kind := range kinds {
		weights[i] *= kindWeights[kind] / shares[kind]
	}
	return weights
}

// signatureWeight favours a few parameters, and the common types.
func signatureWeight(h *syntax.Header, written []string, lexeme string) float64 {
	switch lexeme {
	case h.Close:
		if len(written) > 0 && written[len(written)-1] == h.Open {
			return 0.05
		}
		return 1.5
	case grammar.Int.Name:
		return 4
	case grammar.Bool.Name, grammar.Str.Name:
		return 2
	}
	return 1
}

func (p *Prior) kindWeights(o outline.Outline, unused int) [lexemeKinds]float64 {
	growth := math.Pow(growthDecay, float64(len(o.Body)))
	weights := [lexemeKinds]float64{
		closingKind:        1,
		endKind:            1,
		freshParameterKind: 8,
		usedParameterKind:  1,
		askedLiteralKind:   4,
		literalKind:        1.2,
		constantKind:       0.4,
		callKind:           0.6 * growth,
		selfCallKind:       0.02 * growth,
		groupKind:          0.05 * growth,
		ifKind:             0.05 * growth,
		unaryKind:          0.05 * growth,
		operatorKind:       0.15 * growth,
		dotKind:            0.1 * growth,
	}
	opensOperators := p.syntax.Parenthesized() != nil // each operator starts with a parenthesis
	if opensOperators {
		weights[groupKind] = 0.6 * growth
	}
	if unused > 0 || o.IsIdle() {
		weights[endKind] = 0.05
		weights[callKind] = 4 * growth
		weights[ifKind] = 0.3 * float64(unused) * growth
		weights[operatorKind] = 0.6 * growth
		weights[dotKind] = 0.6 * growth
		if opensOperators {
			weights[groupKind] = 3 * float64(unused) * growth
		}
	}
	if opensOperators && len(o.Body) == 0 {
		// Then a body that starts with a parameter or a literal mostly ends there.
		weights[freshParameterKind] = 0.5
		weights[literalKind] = 1 / float64(1+4*unused)
	}
	return weights
}

// classify returns the kind of a lexeme where an operand may start, and its weight within that kind.
func (p *Prior) classify(o outline.Outline, unused []syntax.Param, lexeme string) (lexemeKind, float64) {
	switch s := p.syntax; {
	case o.IsParameter(lexeme) && o.Mentions(lexeme):
		return usedParameterKind, 1
	case o.IsParameter(lexeme):
		return freshParameterKind, 1
	case lexeme == o.Name:
		return selfCallKind, 1
	case s.IsLiteral(lexeme) && !slices.Contains(s.Widest().Literals.Pool, lexeme) && !o.Mentions(lexeme):
		return askedLiteralKind, 1
	case s.IsLiteral(lexeme) || s.IsBool(lexeme):
		return literalKind, 1
	case lexeme == s.Punctuation.Open:
		return groupKind, 1
	case lexeme == s.Operator(types.Conditional):
		return ifKind, 1
	case s.Prefix(lexeme) != nil:
		return unaryKind, 1
	case p.context.Function(lexeme) != nil || p.context.Type(lexeme) != nil:
		return callKind, callWeight(p.context.Function(lexeme), unused)
	case s.IsName(lexeme):
		return constantKind, 1
	}
	return closingKind, 1
}

func (p *Prior) classifyAfterOperand(lexeme string) (lexemeKind, float64) {
	f := p.syntax.Infix(lexeme)
	switch {
	case lexeme == p.syntax.Punctuation.Dot:
		return dotKind, 1
	case f == nil:
		return closingKind, 1
	}
	switch f.Op {
	case types.Conditional:
		return ifKind, 1
	case types.Add:
		return operatorKind, 3
	case types.Multiply, types.Subtract, types.Equal, types.Less, types.And:
		return operatorKind, 2
	}
	return operatorKind, 1
}

// callWeight rates a function or method. f is nil for a field or a conversion.
func callWeight(f *grammar.Function, unused []syntax.Param) float64 {
	if f == nil {
		return 1
	}
	weight := 1.0
	taken := make([]bool, len(unused))
	for _, wanted := range f.Params {
		weight *= argumentDecay
		for i, p := range unused {
			if !taken[i] && p.Type == wanted.Type.Name {
				taken[i] = true
				weight *= fittingBoost
				break
			}
		}
	}
	return weight
}
