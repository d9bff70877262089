// What each node of an expression costs, which sets the order of the results.

package synth

import (
	"slices"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// unlikelyCost is the cost of a node that little speaks for. Any other costs 1.
const unlikelyCost = 2

type prices struct {
	exampleLiterals   map[string]bool
	affixes           []string // that all the results share, which is no coincidence
	hintsNameFunction bool
	// relevant are the types of the signature, and all that is read off them.
	relevant map[*grammar.Type]bool
}

func (s *search) newPrices() prices {
	p := prices{exampleLiterals: map[string]bool{}, relevant: map[*grammar.Type]bool{grammar.Bool: true, grammar.Int: true}}
	for _, example := range s.Examples {
		for _, literal := range example.Literals {
			literal = cue.Respell(s.syntax, []string{literal})[0]
			p.exampleLiterals[literal] = !slices.Contains(s.syntax.Widest().Literals.Pool, literal)
		}
	}
	p.affixes = s.commonAffixes()
	p.hintsNameFunction = slices.ContainsFunc(s.Hints, func(hint string) bool { return s.context.Function(hint) != nil })
	p.markRelevant(s.Examples[0].Result.Type())
	for _, arg := range s.Examples[0].Args {
		p.markRelevant(arg.Type())
	}
	return p
}

func (p *prices) markRelevant(t *grammar.Type) {
	if t == nil || p.relevant[t] {
		return
	}
	p.relevant[t], p.relevant[t.Underlying()] = true, true
	p.markRelevant(t.Underlying().Key)
	p.markRelevant(t.Underlying().Elem)
	for _, field := range t.Fields {
		p.markRelevant(field.Type)
	}
}

// weighNode gives the cost and the uses of one node, without its operands.
func (s *search) weighNode(e *grammar.Expr) (int, uses) {
	if e.Kind == grammar.ParamExpr {
		return 1, uses{params: 1 << (e.Param % 64)}
	}
	u := uses{hints: s.hintBits[e.Text]}
	// Few examples are nearly always told apart by the alphabet, and few rules mean that.
	if e.Kind == grammar.BinaryExpr && e.Op != types.Equal && e.Op != types.NotEqual && e.Op.Mirror() != types.NoOp && e.Type == types.Bool &&
		e.Args[0].Type.Underlying() == types.Str {
		return 2 * unlikelyCost, u
	}
	if u.hints != 0 {
		return 1, u
	}
	// A way through a type that the task has nothing to do with tends to be a coincidence.
	if !s.prices.relevant[e.Type] {
		u.detours++
	}
	isExampleLiteral := e.Kind == grammar.LiteralExpr && (s.prices.exampleLiterals[e.Text] || !s.isLexeme(e.Text) && !slices.Contains(s.prices.affixes, e.Text))
	// Libraries are large, and of their functions only size is as common as an operator.
	isRare := s.isWide && e.Function != nil && e.Text != "size" && (e.Function.Native != nil || s.syntax.IsCEL())
	if isExampleLiteral || isRare || (e.Kind == grammar.CallExpr && s.prices.hintsNameFunction) {
		return unlikelyCost, u
	}
	return 1, u
}

// isLexeme reports whether the grammar has a text of its own, as it does not for a solved literal.
func (s *search) isLexeme(text string) bool {
	_, ok := s.language.Grammar().Lookup(text)
	return ok
}

func (s *search) weigh(body *grammar.Expr) (cost int, u uses) {
	grammar.Walk(body, func(e *grammar.Expr) {
		if e.Kind == ast.BinderExpr || e.Kind == ast.HasExpr {
			cost-- // the bank pays nothing for the name that one binds, or the field that the other takes
		}
		nodeCost, nodeUses := s.weighNode(e)
		cost, u = cost+nodeCost, u.with(nodeUses)
	})
	return cost, u
}
