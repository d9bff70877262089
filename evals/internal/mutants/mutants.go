// Package mutants makes the near misses of an expression, which tell how well tests pin it down.
package mutants

import (
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Of takes a checked body. Each mutant changes one operator, macro, function or literal, or drops
// one condition, element or call. Some are ill typed, and some mean the same as the body.
func Of(body *ast.Expr) (all []string) {
	s, lexemes := syntaxOf(body), body.Lexemes()
	for i, lexeme := range lexemes {
		for _, other := range near(s, lexeme) {
			all = append(all, Spliced(s, lexemes, i, i+1, other))
		}
	}
	ast.Walk(body, func(e *ast.Expr) {
		for i, arg := range e.Args {
			switch {
			case e.Op == types.And || e.Op == types.Or, e.Kind == ast.CallExpr && arg.Type == e.Type:
				all = append(all, Replaced(body, e, arg.Lexemes()...))
			case e.Kind == ast.ListExpr && len(e.Args) > 1:
				shorter := *e
				shorter.Args = slices.Concat(e.Args[:i], e.Args[i+1:])
				all = append(all, Replaced(body, e, shorter.Lexemes()...))
			}
		}
	})
	slices.Sort(all)
	return slices.Compact(all)
}

var confusions = map[string][]string{
	"==": {"!="}, "!=": {"=="}, "<": {"<=", ">"}, "<=": {"<", ">="}, ">": {">=", "<"}, ">=": {">", "<="},
	"&&": {"||"}, "||": {"&&"}, "!": {""}, "true": {"false"}, "false": {"true"},
	"+": {"-"}, "-": {"+"}, "*": {"+", "/"}, "/": {"*", "%"}, "%": {"/"},
	"all": {"exists"}, "exists": {"all", "exists_one"}, "exists_one": {"exists"},
	"contains": {"startsWith", "endsWith"}, "startsWith": {"contains"}, "endsWith": {"contains"},
	"min": {"max"}, "max": {"min"}, "fmin": {"fmax"}, "fmax": {"fmin"}, "upper": {"lower"}, "lower": {"upper"},
	"round": {"floor", "ceil"}, "floor": {"round", "ceil"}, "ceil": {"round", "floor"},
}

// near lists what may be written for a lexeme by mistake.
func near(s *syntax.Syntax, lexeme string) []string {
	switch s.LiteralType(lexeme) {
	case types.Int:
		n := s.Value(lexeme).Int()
		return []string{strconv.FormatInt(n+1, 10), strconv.FormatInt(n-1, 10)}
	case types.Float:
		x := s.Value(lexeme).Float()
		return []string{strconv.FormatFloat(x+0.1, 'f', 6, 64), strconv.FormatFloat(x-0.1, 'f', 6, 64)}
	case types.Str:
		if text := []rune(s.Value(lexeme).Str()); len(text) > 0 {
			return []string{strconv.Quote(string(text[:len(text)-1]))}
		}
		return []string{`"a"`}
	}
	return confusions[lexeme]
}

// Replaced spells a body with some lexemes in place of one of its parts.
func Replaced(body, part *ast.Expr, lexemes ...string) string {
	const marker = "\x00"
	original := *part
	*part = ast.Expr{Kind: ast.LiteralExpr, Syntax: part.Syntax, Text: marker}
	all := body.Lexemes()
	*part = original
	at := slices.Index(all, marker)
	return Spliced(syntaxOf(body), all, at, at+1, lexemes...)
}

// Spliced spells lexemes with others in place of those in [from, to).
func Spliced(s *syntax.Syntax, lexemes []string, from, to int, with ...string) string {
	return s.Format(slices.Concat(lexemes[:from], with, lexemes[to:]), grammar.Natural)
}

func syntaxOf(e *ast.Expr) *syntax.Syntax {
	if e.Syntax == nil {
		return grammar.Std().Syntax()
	}
	return e.Syntax
}
