// Reading literals. The automaton of package literal, which the masks follow too,
// says what is one. The code here adds their values, and says why a text is none.

package syntax

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// Literals says which literals a syntax has.
type Literals struct {
	True, False string
	Null        string        // "" if there is none
	Types       []*types.Type // which of Int, Float and Str have literals, and in CEL Uint and Bytes
	Pool        []string      // what a hole takes when functions are counted
	// Open lets a model write any literal, and adds those of a template and of
	// a task to the pool. Otherwise others are legal only where they are written.
	Open bool
	// Dialect says how numbers and strings are spelled. The zero Dialect is std's.
	Dialect literal.Dialect
}

// LiteralType is the type of a number or a string, and nil for any other kind.
func (kind TokenKind) LiteralType() *types.Type {
	switch kind {
	case IntToken:
		return types.Int
	case FloatToken:
		return types.Float
	case StrToken:
		return types.Str
	case UintToken:
		return types.Uint
	case BytesToken:
		return types.Bytes
	}
	return nil
}

// IsLiteral reports whether a lexeme starts as a number or a string does.
func (s *Syntax) IsLiteral(lexeme string) bool {
	return lexeme != "" && (literal.Starts(lexeme[0]) || s.IsCEL() && startsCELLiteral(lexeme))
}

// IsBool reports whether a lexeme is true or false.
func (s *Syntax) IsBool(lexeme string) bool {
	return lexeme == s.Literals.True || lexeme == s.Literals.False
}

// LiteralType is the type of a number or string literal. It is nil for any
// other lexeme, true and false included.
func (s *Syntax) LiteralType(lexeme string) *types.Type {
	if !s.IsLiteral(lexeme) {
		return nil
	}
	scanner := Scanner{lexicon: s.lexicon, rest: lexeme}
	if token, err := scanner.Scan(); err == nil && scanner.rest == "" {
		return token.Kind.LiteralType()
	}
	return nil
}

// Value evaluates a literal that the lexer accepted, true, false and null included.
func (s *Syntax) Value(lexeme string) types.Value {
	switch {
	case lexeme == s.Literals.Null:
		return types.Convert(types.Value{}, types.Null)
	case s.IsCEL() && !s.IsBool(lexeme):
		_, v, _ := celValue(lexeme)
		return v
	case lexeme[0] == '"':
		text, _ := strconv.Unquote(lexeme) // each string is also Go's, with the same meaning
		return types.Box(text)
	case s.IsBool(lexeme):
		return types.Box(lexeme == s.Literals.True)
	case strings.Contains(lexeme, "."):
		x, _ := strconv.ParseFloat(lexeme, 64)
		return types.Box(x)
	}
	n, _ := strconv.ParseInt(lexeme, 10, 64)
	return types.Box(n)
}

func (s *Scanner) scanNumber() (Token, error) {
	// The first digit is read as if it were no zero, so that 007 is one faulty token.
	kind, n, place := IntToken, 1, literal.Whole
	for i := 1; i < len(s.rest) && place != literal.None; i++ {
		if place = place.Next(s.rest[i]); place == literal.Whole {
			n = i + 1
		} else if place == literal.Fraction {
			kind, n = FloatToken, i+1
		}
	}
	token, wanted := s.take(kind, n), ""
	if n > 1 && literal.Start.Next(token.Text[0]).Next(token.Text[1]) == literal.None {
		wanted = "a number with no leading zero"
	} else if kind == FloatToken {
		if _, err := strconv.ParseFloat(token.Text, 64); err != nil {
			wanted = "a number that fits a Float"
		}
	} else if _, err := strconv.ParseInt(token.Text, 10, 64); err != nil {
		wanted = "an Int of at most 9223372036854775807"
	}
	if wanted != "" {
		return token, SyntaxError.At(token.Position, "found %s, wanted %s", wording.Abbreviate(token.Text), wanted)
	}
	return token, nil
}

func (s *Scanner) scanString() (Token, error) {
	fault, faultAt := "", 0
	n := 1
	for n < len(s.rest) && s.rest[n] != '"' && s.rest[n] != '\n' && s.rest[n] != '\r' {
		size, problem := stringCharacter(s.rest[n:])
		if fault == "" && problem != "" {
			fault, faultAt = problem, n
		}
		n += size
	}
	if n == len(s.rest) || s.rest[n] != '"' {
		token := s.take(StrToken, n)
		if strings.ContainsAny(token.Text, "“”") {
			return token, SyntaxError.At(token.Position, `found a string that ends in a curly quote, wanted a straight quote`)
		}
		return token, SyntaxError.At(token.Position, `found a string that does not end on its line, wanted a closing "`)
	}
	token := s.take(StrToken, n+1)
	if fault != "" {
		at := token.Position
		at.Column += utf8.RuneCountInString(token.Text[:faultAt])
		return token, SyntaxError.At(at, "%s", fault)
	}
	return token, nil
}

// stringCharacter measures the character or escape that text starts with, and says what is wrong with it.
func stringCharacter(text string) (size int, problem string) {
	for place := literal.Text; size < len(text) && place != literal.None; {
		if place, size = place.Next(text[size]), size+1; place == literal.Text {
			return size, ""
		}
	}
	if r, size := utf8.DecodeRuneInString(text); r != '\\' {
		return size, fmt.Sprintf(`found the raw character %U in a string, wanted UTF-8 text or an escape such as \t or \u%04x`, r, r)
	}
	if len(text) >= len(`\ud800`) && text[1] == 'u' {
		if _, err := strconv.ParseUint(text[2:6], 16, 16); err == nil { // the automaton refuses only surrogates
			return 6, fmt.Sprintf("found %s, which is half a character, wanted the character itself", text[:6])
		}
	}
	return 1, `found an unknown escape, wanted one of \" \\ \n \r \t \uXXXX`
}
