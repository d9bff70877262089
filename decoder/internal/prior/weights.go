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
	rareKind // a literal of a list or a map, a further element, null and the like
	lexemeKinds
)

const (
	// growthDecay multiplies the weight of what lengthens the body, once for each lexeme in it.
	growthDecay = 0.88
	// argumentDecay multiplies a function's share of the calls, once for each argument.
	argumentDecay = 0.5
	// fittingBoost multiplies that share for each argument that an unused parameter could be.
	fittingBoost = 8.0
	// libraryShare is that of a builtin, beside a declared function or a field. There are many.
	libraryShare = 0.05
	// aliasShare is that of each further name for a variable, which makes no new function.
	aliasShare = 1e-6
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

	if o.IsBinding(len(o.Body)) {
		return p.weighNames(o, next)
	}
	unused := o.UnusedParameters()
	bound, fresh := o.Variables()
	for _, name := range fresh {
		unused = append(unused, syntax.Param{Name: name})
	}
	enum := p.enums.After(p.syntax, o.Body)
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
			kinds[i], weights[i] = callKind, p.memberWeight(o, lexeme, unused)
		case enum != nil && p.syntax.LiteralType(lexeme) != nil:
			if kinds[i], weights[i] = rareKind, 1; slices.Contains(enum, p.syntax.Value(lexeme)) {
				kinds[i] = freshParameterKind // as welcome as one
			}
		case slices.Contains(fresh, lexeme):
			kinds[i], weights[i] = freshParameterKind, 1
		case slices.Contains(bound, lexeme):
			kinds[i], weights[i] = usedParameterKind, 1
		case afterOperand:
			kinds[i], weights[i] = p.classifyAfterOperand(lexeme)
		default:
			kinds[i], weights[i] = p.classify(o, unused, lexeme)
		}
		if lexeme == p.syntax.Punctuation.Comma && (slices.Contains(next, p.syntax.Punctuation.ListClose) || slices.Contains(next, p.syntax.Punctuation.MapClose) && p.syntax.IsCEL()) {
			kinds[i] = rareKind
		}
		shares[kinds[i]] += weights[i]
	}
	kindWeights := p.kindWeights(o, len(unused))
	if p.basic == nil && afterOperand && slices.Contains(next, p.syntax.Punctuation.Dot) && p.isWhole(o, last) {
		kindWeights[dotKind] *= wholeBoost
	}
	for i, kind := range kinds {
		weights[i] *= kindWeights[kind] / shares[kind]
	}
	return weights
}

// wholeBoost multiplies the weight of a dot after a record or a collection, of which little can be said as a whole.
const wholeBoost = 30.0

func (p *Prior) isWhole(o outline.Outline, name string) bool {
	i := slices.IndexFunc(o.Params, func(param syntax.Param) bool { return param.Name == name })
	if i < 0 || len(o.Body) > 1 && o.Body[len(o.Body)-2] == p.syntax.Punctuation.Open || !p.context.Extended && !o.HasCollections() {
		return false
	}
	t := p.context.Type(o.Params[i].Type)
	return t != nil && (len(t.Fields) > 0 || t.Underlying().Elem != nil)
}

// weighNames is for a macro's variable. The first name that is free gets nearly all the weight.
func (p *Prior) weighNames(o outline.Outline, names []string) []float64 {
	weights := slices.Repeat([]float64{aliasShare}, len(names))
	for _, usual := range []string{"x", "y", "z"} {
		if i := slices.Index(names, usual); i >= 0 && !slices.Contains(o.Body, usual) {
			weights[i] = 1
			break
		}
	}
	return weights
}

// memberWeight rates what follows a dot.
func (p *Prior) memberWeight(o outline.Outline, lexeme string, unused []syntax.Param) float64 {
	asks := len(o.Body) >= 4 && o.Body[len(o.Body)-4] == p.syntax.MacroName(types.Has)
	switch f := p.methods[lexeme]; {
	case asks != p.mayBeAbsent[lexeme] && !slices.Contains(o.Body, lexeme): // a needless has(), or a read that may fail
		return libraryShare
	case f != nil || p.context.Declares(lexeme) || p.syntax.Binds(lexeme):
		return callWeight(f, unused)
	case lexeme == "size":
		return argumentDecay
	}
	return libraryShare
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
	case types.List.Constructor(), types.Map.Constructor():
		return 0.3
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
		rareKind:           0.01 * growth,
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
	case o.IsParameter(lexeme) && s.Header == nil && lexeme != o.Params[0].Name: // such as oldSelf
		return constantKind, 1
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
	case p.context.Constant(lexeme) != nil:
		return constantKind, 1
	case lexeme == "size" || lexeme == s.MacroName(types.Has):
		return callKind, 1
	case p.context.Builtins.Has(lexeme):
		return callKind, libraryShare
	case lexeme == s.Punctuation.ListOpen || lexeme == s.Literals.Null || lexeme == s.Punctuation.MapOpen:
		return rareKind, 1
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
