// Small changes to a real rule: mutants, which are well typed, slips, which are not, and holes.

package rules

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// replaced spells a rule with some lexemes in place of one of its parts.
func replaced(rule, part *ast.Expr, lexemes ...string) string {
	const marker = "\x00"
	original := *part
	*part = ast.Expr{Kind: ast.LiteralExpr, Syntax: part.Syntax, Text: marker}
	all := rule.Lexemes()
	*part = original
	at := slices.Index(all, marker)
	return spliced(rule.Syntax, all, at, at+1, lexemes...)
}

func spliced(s *syntax.Syntax, lexemes []string, from, to int, with ...string) string {
	return s.Format(slices.Concat(lexemes[:from], with, lexemes[to:]), grammar.Natural)
}

func shuffled[T any](random *rand.Rand, items []T) []T {
	random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

var mutations = map[string][]string{
	"==": {"!="}, "!=": {"=="}, "<": {"<=", ">"}, "<=": {"<", ">="}, ">": {">=", "<"}, ">=": {">", "<="},
	"&&": {"||"}, "||": {"&&"}, "!": {""}, "+": {"-"}, "-": {"+"}, "true": {"false"}, "false": {"true"},
	"all": {"exists"}, "exists": {"all", "exists_one"}, "exists_one": {"exists"},
	"contains": {"startsWith", "endsWith"}, "startsWith": {"contains"}, "endsWith": {"contains"},
}

// mutants change one operator, macro, method or literal, or drop one condition or element. Some are ill typed,
// and some mean the same as the rule.
func mutants(rule *ast.Expr) (all []string) {
	s, lexemes := rule.Syntax, rule.Lexemes()
	for i, lexeme := range lexemes {
		others := mutations[lexeme]
		switch s.LiteralType(lexeme) {
		case types.Int:
			n := s.Value(lexeme).Int()
			others = []string{strconv.FormatInt(n+1, 10), strconv.FormatInt(n-1, 10)}
		case types.Str:
			others = []string{"'a'"}
			if text := []rune(s.Value(lexeme).Str()); len(text) > 0 {
				others = []string{strconv.Quote(string(text[:len(text)-1]))}
			}
		}
		for _, other := range others {
			all = append(all, spliced(s, lexemes, i, i+1, other))
		}
	}
	ast.Walk(rule, func(e *ast.Expr) {
		for i, arg := range e.Args {
			switch {
			case e.Op == types.And || e.Op == types.Or:
				all = append(all, replaced(rule, e, arg.Lexemes()...))
			case e.Kind == ast.ListExpr && len(e.Args) > 1:
				shorter := *e
				shorter.Args = slices.Concat(e.Args[:i], e.Args[i+1:])
				all = append(all, replaced(rule, e, shorter.Lexemes()...))
			}
		}
	})
	slices.Sort(all)
	return slices.Compact(all)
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
			byKind[kind] = append(byKind[kind], spliced(s, lexemes, i, i+length, with...))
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
