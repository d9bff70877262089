// The readings of a literal.

package repair

import (
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// literal reads a literal as itself, and as the same value in other types.
func (s *scope) literal(text string) *phrase {
	p := &phrase{size: 1}
	words := s.syntax.Literals
	s.offerLiteral(p, text, 0)
	switch value := s.syntax.Value(text); value.Type() {
	case types.Int:
		s.offerLiteral(p, strconv.FormatInt(value.Int(), 10)+".0", costLiteral)
		s.offerLiteral(p, text+"u", costLiteral)
		s.offerLiteral(p, s.quoted(text), costQuoted+1)
		if n := value.Int(); n <= 1 {
			s.offerLiteral(p, []string{words.False, words.True}[n], costUnused)
		}
	case types.Uint:
		s.offerLiteral(p, text[:len(text)-1], costQuoted)
		s.offerLiteral(p, text[:len(text)-1]+".0", costQuoted+1)
	case types.Bytes:
		s.offerLiteral(p, text[1:], costQuoted)
	case types.Float:
		if whole, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" && s.syntax.LiteralType(whole) == types.Int {
			s.offerLiteral(p, whole, costQuoted)
			s.offerLiteral(p, whole+"u", costQuoted+1)
		}
		s.offerLiteral(p, s.quoted(text), costConversion)
	case types.Bool:
		s.offerLiteral(p, s.quoted(text), costConversion)
	case types.Str:
		inside := value.Str()
		if t := s.syntax.LiteralType(inside); t == types.Int {
			s.offerLiteral(p, inside+".0", costQuoted+costLiteral)
			s.offerLiteral(p, inside+"u", costQuoted+costLiteral)
		}
		s.offerLiteral(p, "b"+text, costQuoted)
		if !strings.ContainsAny(inside, `"'`) && !strings.EqualFold(inside, words.Null) {
			s.offerLiteral(p, inside, costQuoted-1)
			s.offerLiteral(p, strings.ToLower(inside), costQuoted)
		}
		for _, param := range s.params {
			if param.Name == inside {
				s.offerParam(p, param, costQuoted+when(s.mentions[inside] > 0, costQuoted))
			}
		}
	}
	return p
}

// offerLiteral offers a text if it is a literal that the syntax has.
func (s *scope) offerLiteral(p *phrase, text string, c cost) {
	if t := s.syntax.LiteralType(text); slices.Contains(s.syntax.Literals.Types, t) {
		s.offer(p, s.leaf(ast.LiteralExpr, text, t), c)
	} else if s.syntax.IsBool(text) {
		s.offer(p, s.leaf(ast.LiteralExpr, text, types.Bool), c)
	} else if text != "" && text == s.syntax.Literals.Null {
		s.offer(p, s.leaf(ast.LiteralExpr, text, types.Null), c)
	}
}
