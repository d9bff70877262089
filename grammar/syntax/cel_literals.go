// CEL's numbers, strings and bytes. The lexer takes all that CEL has. A model writes
// only those of package literal's automaton, which are the usual ones.

package syntax

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/wording"
)

var celNumber = lazy.Regexp(`^(?:0x[0-9a-fA-F]+[uU]?|[0-9]*\.[0-9]+(?:[eE][+-]?[0-9]+)?|[0-9]+(?:[eE][+-]?[0-9]+|[uU])?)`)

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func startsCELNumber(text string) bool {
	return isDigit(text[0]) || text[0] == '.' && len(text) > 1 && isDigit(text[1])
}

// quoting is how a string or bytes literal starts.
type quoting struct {
	prefix       int // its length
	quote        string
	isRaw, bytes bool
}

// quotingOf has no quote if text starts with no such literal.
func quotingOf(text string) (q quoting) {
	if q.bytes = text[0]|0x20 == 'b'; q.bytes {
		q.prefix++
	}
	if q.isRaw = q.prefix < len(text) && text[q.prefix]|0x20 == 'r'; q.isRaw {
		q.prefix++
	}
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if strings.HasPrefix(text[q.prefix:], quote) {
			q.quote = quote
			break
		}
	}
	return q
}

func startsCELLiteral(text string) bool { return startsCELNumber(text) || quotingOf(text).quote != "" }

func (s *Scanner) scanCELLiteral() (Token, error) {
	length := 0
	if startsCELNumber(s.rest) {
		length = len(celNumber().FindString(s.rest))
	} else if length = quotingOf(s.rest).length(s.rest); length < 0 {
		token := s.take(StrToken, lineLength(s.rest))
		if strings.ContainsAny(token.Text, "“”‘’") {
			return token, SyntaxError.At(token.Position, "found a string that ends in a curly quote, wanted a straight quote")
		}
		return token, SyntaxError.At(token.Position, "found a string that does not end, wanted a closing %s", quotingOf(token.Text).quote)
	}
	kind, _, err := celValue(s.rest[:length])
	token := s.take(kind, length)
	if lines := strings.Count(token.Text, "\n"); lines > 0 {
		s.at = Position{s.at.Line + lines, utf8.RuneCountInString(token.Text[strings.LastIndexByte(token.Text, '\n'):])}
	}
	if err != nil {
		return token, SyntaxError.At(token.Position, "found %s, wanted %s", wording.Abbreviate(token.Text), err)
	}
	return token, nil
}

// length is that of the literal which text starts with, or -1 if it does not end.
func (q quoting) length(text string) int {
	for i := q.prefix + len(q.quote); i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], q.quote):
			return i + len(q.quote)
		case len(q.quote) == 1 && (text[i] == '\n' || text[i] == '\r'):
			return -1
		case text[i] == '\\' && !q.isRaw && i+1 < len(text) && text[i+1] != '\n':
			i++
		}
	}
	return -1
}

// celValue evaluates a literal. The error says what was wanted.
func celValue(text string) (TokenKind, types.Value, error) {
	if !startsCELNumber(text) {
		q := quotingOf(text)
		value, err := q.unescape(text[q.prefix+len(q.quote) : len(text)-len(q.quote)])
		if q.bytes {
			return BytesToken, types.Convert(types.Box(value), types.Bytes), err
		}
		return StrToken, types.Box(value), err
	}
	digits, isHex := strings.CutPrefix(text, "0x")
	base := 10
	if isHex {
		base = 16
	}
	wanted := func(err error, what string) error {
		if err != nil {
			return errors.New(what)
		}
		return nil
	}
	switch last := len(digits) - 1; {
	case digits[last]|0x20 == 'u':
		n, err := strconv.ParseUint(digits[:last], base, 64)
		return UintToken, types.Convert(types.Box(int64(n)), types.Uint), wanted(err, "a Uint of at most 18446744073709551615")
	case !isHex && strings.ContainsAny(digits, ".eE"):
		x, err := strconv.ParseFloat(digits, 64)
		return FloatToken, types.Box(x), wanted(err, "a number that fits a Float")
	}
	n, err := strconv.ParseInt(digits, base, 64)
	return IntToken, types.Box(n), wanted(err, "an Int of at most 9223372036854775807")
}

var (
	errEscape  = errors.New(`a known escape: a backslash is written \\, or the string as r'...'`)
	lineBreaks = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func (q quoting) unescape(body string) (string, error) {
	if !utf8.ValidString(body) {
		return "", errors.New("UTF-8 text")
	}
	if body = lineBreaks.Replace(body); q.isRaw {
		return body, nil
	}
	var value []byte
	for {
		plain, rest, found := strings.Cut(body, `\`)
		if value = append(value, plain...); !found {
			return string(value), nil
		}
		if rest != "" && strings.IndexByte("'\"`?", rest[0]) >= 0 {
			value, body = append(value, rest[0]), rest[1:]
			continue
		}
		// The other escapes are Go's, but that \X is \x, and that in a string both give a character.
		escape := `\` + rest[:min(len(rest), len("U00000000"))]
		r, isCharacter, tail, err := strconv.UnquoteChar(strings.Replace(escape, `\X`, `\x`, 1), 0)
		switch {
		case err != nil || isCharacter && q.bytes:
			return "", errEscape
		case q.bytes:
			value = append(value, byte(r))
		default:
			value = utf8.AppendRune(value, r)
		}
		body = rest[len(escape)-1-len(tail):]
	}
}
