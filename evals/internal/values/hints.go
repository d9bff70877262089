package values

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Hints are what a rule mentions.
type Hints struct {
	Fields   map[string]bool // by their keys in JSON
	Texts    []string
	Patterns []string
	Numbers  []float64
}

// HintsOf takes a checked rule and its syntax.
func HintsOf(s *syntax.Syntax, rule *ast.Expr) Hints {
	hints := Hints{Fields: map[string]bool{}, Patterns: PatternsOf(s, rule.Lexemes())}
	ast.Walk(rule, func(e *ast.Expr) {
		switch literal := e.Value.Type(); {
		case e.Kind == ast.FieldExpr && e.Field != nil:
			hints.Fields[e.Field.Key()] = true
		case e.Kind == ast.FieldExpr: // a key of a map
			hints.Texts = append(hints.Texts, e.Text)
		case literal == types.Str && !slices.Contains(hints.Patterns, e.Value.Str()):
			hints.Texts = append(hints.Texts, e.Value.Str())
		case literal == types.Int:
			hints.Numbers = append(hints.Numbers, float64(e.Value.Int()))
		case literal == types.Float:
			hints.Numbers = append(hints.Numbers, e.Value.Float())
		}
	})
	hints.Texts = slices.Compact(slices.Sorted(slices.Values(hints.Texts)))
	hints.Numbers = slices.Compact(slices.Sorted(slices.Values(hints.Numbers)))
	return hints
}

// PatternsOf lists the regular expressions of a rule.
func PatternsOf(s *syntax.Syntax, lexemes []string) (patterns []string) {
	for i := 2; i < len(lexemes); i++ {
		if slices.Contains([]string{"matches", "find", "findAll"}, lexemes[i-2]) && lexemes[i-1] == "(" && s.LiteralType(lexemes[i]) == types.Str {
			patterns = append(patterns, s.Value(lexemes[i]).Str())
		}
	}
	return patterns
}
