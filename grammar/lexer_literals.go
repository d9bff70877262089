// Number and string literals: reading them, and writing a string back.

package grammar

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

func digitsEnd(text string, from int) int {
	for from < len(text) && isASCIIDigit(text[from]) {
		from++
	}
	return from
}

func (s *scanner) scanNumber() (sourceToken, error) {
	whole := digitsEnd(s.rest, 0)
	kind, n := intToken, whole
	if end := digitsEnd(s.rest, whole+1); end > whole+1 && s.rest[whole] == '.' {
		kind, n = floatToken, end
	}
	token := s.take(kind, n)
	if whole > 1 && token.Text[0] == '0' {
		return token, syntaxErrorf(token.Position, "found %s, wanted a number with no leading zero", abbreviate(token.Text))
	}
	if kind == floatToken {
		if _, err := strconv.ParseFloat(token.Text, 64); err != nil {
			return token, syntaxErrorf(token.Position, "found %s, wanted a number that fits a Float", abbreviate(token.Text))
		}
	} else if _, err := strconv.ParseInt(token.Text, 10, 64); err != nil {
		return token, syntaxErrorf(token.Position, "found %s, wanted an Int of at most 9223372036854775807", abbreviate(token.Text))
	}
	return token, nil
}

func (s *scanner) scanString() (sourceToken, error) {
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
		token := s.take(strToken, n)
		if strings.ContainsAny(token.Text, "“”") {
			return token, syntaxErrorf(token.Position, `found a string that ends in a curly quote, wanted a straight quote: write "text"`)
		}
		return token, syntaxErrorf(token.Position, `found a string that does not end on its line, wanted a closing "`)
	}
	token := s.take(strToken, n+1)
	if fault != "" {
		at := token.Position
		at.Column += utf8.RuneCountInString(token.Text[:faultAt])
		return token, syntaxErrorf(at, "%s", fault)
	}
	return token, nil
}

// stringCharacter measures the character or escape that text starts with.
func stringCharacter(text string) (size int, problem string) {
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case needsUnicodeEscape(r):
		return size, fmt.Sprintf(`found the raw character %U in a string, wanted UTF-8 text or an escape such as \t or \u%04x`, r, r)
	case r != '\\':
		return size, ""
	case len(text) > 1 && strings.IndexByte(`"\nrt`, text[1]) >= 0:
		return 2, ""
	case len(text) >= len(`\u0000`) && text[1] == 'u':
		code, err := strconv.ParseUint(text[2:6], 16, 16)
		if err == nil && utf16.IsSurrogate(rune(code)) {
			return 6, fmt.Sprintf("found %s, which is half a character, wanted the character itself", text[:6])
		}
		if err == nil {
			return 6, ""
		}
	}
	return 1, `found an unknown escape, wanted one of \" \\ \n \r \t \uXXXX`
}

func needsUnicodeEscape(r rune) bool {
	return r < ' ' || r == 0x7f || r == utf8.RuneError
}

// Quote writes text as a Str literal. A byte that is not UTF-8 becomes \ufffd.
func Quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		if i := strings.IndexRune("\"\\\n\r\t", r); i >= 0 {
			b.WriteByte('\\')
			b.WriteByte(`"\nrt`[i])
		} else if needsUnicodeEscape(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}

// literalValue evaluates a literal that the lexer accepted, true or false.
// Each is also a Go literal with the same meaning.
func literalValue(lexeme string) Value {
	switch {
	case lexeme[0] == '"':
		text, _ := strconv.Unquote(lexeme)
		return box(text)
	case lexeme == "true" || lexeme == "false":
		return box(lexeme == "true")
	case strings.Contains(lexeme, "."):
		x, _ := strconv.ParseFloat(lexeme, 64)
		return box(x)
	}
	n, _ := strconv.ParseInt(lexeme, 10, 64)
	return box(n)
}
