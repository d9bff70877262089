// Literals as a syntax spells them.

package cue

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/foreign"
)

// Quote spells a text as people do in a syntax. In CEL that is in single quotes, which need no escape in YAML or protobuf.
func Quote(s *syntax.Syntax, text string) string {
	if !s.IsCEL() || strings.ContainsAny(text, `'"`) {
		return grammar.Quote(text)
	}
	return foreign.Quote(text, "'")
}

// Respell writes literals of std in another syntax, without repeats.
func Respell(s *syntax.Syntax, literals []string) (respelled []string) {
	for _, literal := range literals {
		if syntax.Std().LiteralType(literal) == grammar.Str && s.IsCEL() {
			literal = Quote(s, syntax.Std().Value(literal).Str())
		}
		if !slices.Contains(respelled, literal) {
			respelled = append(respelled, literal)
		}
	}
	return respelled
}

// spellings lists the lexemes that a literal of std may stand for, the usual one first.
func spellings(s *syntax.Syntax, literal string) []string {
	lexemes := Respell(s, []string{literal})
	switch t := grammar.LiteralType(literal); {
	case t == grammar.Int && s.IsCEL():
		return append(lexemes, literal+".0", literal+"u")
	case t == grammar.Int:
		return append(lexemes, literal+".0")
	case lexemes[0] != literal:
		return append(lexemes, literal)
	}
	return lexemes
}
