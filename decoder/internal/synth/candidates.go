// Literals that the solver cannot reach: inside a macro, whose body has a value for
// each element, and in CEL, which runs only whole programs. They are tried from a list.

package synth

import (
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

const (
	mostCandidates = 48 // for one hole
	// listWork scales a solver's effort, since each try here checks and runs a whole function.
	listWork = 4
)

// isSolvable reports whether partial evaluation can go through a tree.
func (s *search) isSolvable(body *grammar.Expr) bool {
	ok := !s.syntax.IsCEL()
	grammar.Walk(body, func(e *grammar.Expr) { ok = ok && e.Kind != ast.BinderExpr && e.Kind != ast.HasExpr })
	return ok
}

// tryCandidates puts each choice of candidates in a function's holes, and keeps the first that passes.
func (s *search) tryCandidates(lexemes []string, holes []int, e effort) {
	stopAt := s.work + listWork*e.work
	var fill func(lexemes []string, rest []int) (isDone bool)
	fill = func(lexemes []string, rest []int) bool {
		if len(rest) > 0 {
			return slices.ContainsFunc(s.candidatesOf(s.syntax.LiteralType(lexemes[rest[0]])), func(literal string) bool {
				return fill(slices.Replace(slices.Clone(lexemes), rest[0], rest[0]+1, literal), rest[1:])
			})
		}
		o := s.try(lexemes)
		if o.passes && s.language.Contains(lexemes) {
			t := triedFunction{lexemes: lexemes, passes: true, solved: len(holes)}
			t.cost, t.uses = s.weigh(o.function.Body)
			s.wait(t)
			return true
		}
		return s.work > stopAt || !s.hasBudget()
	}
	fill(lexemes, holes)
}

// candidatesOf lists the hints of a type, the values and sizes in the examples, and then the numbers and texts next to those.
func (s *search) candidatesOf(t *grammar.Type) []string {
	if found, ok := s.candidates[t]; ok {
		return found
	}
	values := slices.Clone(s.hintValues)
	var near []grammar.Value
	for _, e := range s.Examples[:s.core] {
		examples.Walk(append(slices.Clip(e.Args), e.Result), func(v grammar.Value) {
			v = types.Convert(v, v.Type().Underlying())
			switch values = append(values, v); {
			case v.Type() == types.Int:
				near = append(near, types.Box(v.Int()+1), types.Box(v.Int()-1))
			case v.Type() == types.Str:
				near = append(near, types.Box(int64(len([]rune(v.Str())))))
				for i, c := range v.Str() {
					if strings.ContainsRune("/.-_:@ ", c) {
						near = append(near, types.Box(v.Str()[:i+1]), types.Box(v.Str()[i:]), types.Box(string(c)))
					}
				}
			case v.Type().Elem != nil:
				near = append(near, types.Box(int64(len(v.Elems()))))
			}
		})
	}
	var found []string
	for _, v := range slices.Concat(values, near) {
		if v.Type() != t || len(found) == mostCandidates {
			continue
		}
		literal := strings.TrimPrefix(s.spellLiteral(v), s.syntax.Operator(types.Negate))
		if s.syntax.LiteralType(literal) == t && !slices.Contains(found, literal) {
			found = append(found, literal)
		}
	}
	s.candidates[t] = found
	return found
}
