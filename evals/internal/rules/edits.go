// Small changes to a real rule: slips, which are ill typed, and holes.

package rules

import (
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/evals/internal/mutants"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

func shuffled[T any](random *rand.Rand, items []T) []T {
	random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// borrowed has what a writer who is used to another language puts for a lexeme.
var borrowed = map[string]string{
	"==": "=", "&&": "and", "||": "or", "!": "not", "true": "True", "false": "False",
	"size": "length", "contains": "includes", "matches": "match", "all": "every", "exists": "any", "exists_one": "existsOne",
	"startsWith": "startswith", "endsWith": "endswith",
}

// slips lists the rule with one mistake, by the kind of mistake. Some may still compile.
func slips(rule *ast.Expr) map[string][]string {
	s, lexemes := rule.Syntax, rule.Lexemes()
	byKind := map[string][]string{}
	for i, lexeme := range lexemes {
		add := func(kind string, length int, with ...string) {
			byKind[kind] = append(byKind[kind], mutants.Spliced(s, lexemes, i, i+length, with...))
		}
		switch literal := s.LiteralType(lexeme); {
		case borrowed[lexeme] != "":
			add("borrowed", 1, borrowed[lexeme])
		case lexeme == ")":
			add("bracket", 1)
		case literal == types.Int:
			add("quotes", 1, "'"+lexeme+"'")
		case literal == types.Str && s.IsName(s.Value(lexeme).Str()):
			add("quotes", 1, s.Value(lexeme).Str())
		case lexeme == "self" && i+1 < len(lexemes) && lexemes[i+1] == ".":
			add("bare field", 2)
		case s.IsName(lexeme) && len(lexeme) > 3:
			middle := len(lexeme) / 2
			add("typo", 1, lexeme[:middle-1]+lexeme[middle:middle+1]+lexeme[middle-1:middle]+lexeme[middle+1:])
		}
	}
	return byKind
}

// holes lists the parts of a rule that may be left out: its single conditions, and then its other operands.
func holes(rule *ast.Expr) (conditions, operands []*ast.Expr) {
	ast.Walk(rule, func(e *ast.Expr) {
		for i, part := range e.Args {
			isReceiver := i == 0 && (e.Kind == ast.FieldExpr || e.Kind == ast.MethodExpr || e.Kind == ast.BinderExpr)
			isBound := i == 1 && e.Kind == ast.BinderExpr
			switch {
			case isReceiver || isBound || e.Kind == ast.HasExpr || isCompound(part):
			case part.Type == types.Bool && part.Kind != ast.LiteralExpr:
				conditions = append(conditions, part)
			default:
				operands = append(operands, part)
			}
		}
	})
	return conditions, operands
}

func isCompound(e *ast.Expr) bool {
	return e.Kind == ast.ParenExpr || e.Kind == ast.IfExpr || e.Kind == ast.BinderExpr ||
		e.Op == types.And || e.Op == types.Or || slices.ContainsFunc(e.Args, isCompound)
}
