// A lexer that takes anything. It reads the strings, numbers, symbols and comments
// of other languages itself, and leaves the rest to the syntax's scanner.

package repair

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/literal"
)

type tokenKind uint8

const (
	symbolToken tokenKind = iota // or a keyword, or a stray character
	nameToken
	literalToken // true and false too
	commentToken // of another language
	endToken
)

type token struct {
	kind       tokenKind
	text       string // a literal's is as the syntax spells it
	start, end int    // bytes of the source
	implied    bool   // a parenthesis that the writer did not write, to be kept only if it is needed
}

func (t token) isOperand() bool { return t.kind == nameToken || t.kind == literalToken }

var (
	blank          = lazy.Regexp(`^(?:[\s\pZ\x{85}\x{200b}\x{2060}\x{feff}\v]|//[^\r\n]*)+`)
	foreignComment = lazy.Regexp(`^(?:/\*(?s:.*?)\*/|# [^\r\n]*)`)
	foreignNumber  = lazy.Regexp(`^(?:0[xX][0-9a-fA-F_]+|0[bB][01_]+|0[oO][0-7_]+|(?:\d+(?:_\d+)*(?:\.\d+(?:_\d+)*|\.\B)?|\.\d+)(?:[eE][-+]?\d+)?(?:[fFdDlL]\b)?)`)
)

const (
	maxTokens  = 8192
	maxMends   = 64   // of missing quotes
	quoteReach = 80   // bytes, within which a missing quote is looked for
	maxComment = 4096 // bytes of a foreign one
)

// leastIntDigits is too large for an Int literal, though with a minus sign it is an Int.
const leastIntDigits = "9223372036854775808"

type lexer struct {
	syntax *syntax.Syntax
	source string
}

// lex ends with an endToken. Past maxTokens, all the rest is one token.
func lex(s *syntax.Syntax, source string) []token {
	l := lexer{s, source}
	var tokens []token
	for at, mends := 0, 0; ; {
		t := l.next(at)
		switch {
		case t.kind == endToken:
			return append(tokens, token{kind: endToken, start: at, end: at})
		case len(tokens) == maxTokens:
			t.end = len(source)
		case l.isString(t) && mends < maxMends && l.lacksQuote(tokens, t):
			tokens, t = l.mendQuotes(tokens, t)
			mends++
		}
		tokens, at = append(tokens, t), t.end
	}
}

func (l lexer) next(at int) token {
	at += len(blank().FindString(l.source[at:]))
	rest := l.source[at:]
	if rest == "" {
		return token{kind: endToken, start: at, end: at}
	}
	if comment := foreignComment().FindString(rest[:min(maxComment, len(rest))]); comment != "" {
		return token{kind: commentToken, start: at, end: at + len(comment)}
	}
	first, size := utf8.DecodeRuneInString(rest)
	if strings.ContainsRune(quotes, first) {
		return l.quoted(at, first, size)
	}
	if number := foreignNumber().FindString(rest); number != "" {
		return l.number(at, number)
	}
	for _, symbol := range foreignSymbols {
		if strings.HasPrefix(rest, symbol) {
			return token{text: symbol, start: at, end: at + len(symbol)}
		}
	}
	scanner, _ := l.syntax.NewScanner(rest, len(rest))
	scanned, _ := scanner.Scan() // a stray character is a token too
	t := token{text: cmp.Or(lookalikes[scanned.Text], scanned.Text), start: at, end: len(l.source) - len(scanner.Rest())}
	if l.syntax.IsBool(t.text) {
		t.kind = literalToken
	} else if l.syntax.IsName(t.text) {
		t.kind = nameToken
	}
	return t
}

func (l lexer) number(at int, written string) token {
	t := token{kind: literalToken, text: written, start: at, end: at + len(written)}
	if l.syntax.LiteralType(written) != nil || written == leastIntDigits {
		return t
	}
	digits, base := strings.ReplaceAll(written, "_", ""), 0
	if !strings.ContainsAny(digits, "xXbBoO") {
		digits, base = strings.TrimRight(digits, "lL"), 10
	}
	if n, err := strconv.ParseInt(digits, base, 64); err == nil {
		t.text = strconv.FormatInt(n, 10)
	} else if x, err := strconv.ParseFloat(strings.TrimRight(digits, "fFdD"), 64); err == nil {
		t.text = floatLiteral(x)
	} else {
		t.kind = symbolToken
	}
	return t
}

func floatLiteral(x float64) string {
	if x == math.Trunc(x) {
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// quoted reads up to the matching quote, or else to the end of the line.
func (l lexer) quoted(at int, opening rune, size int) token {
	matching := string(opening)
	if opening >= utf8.RuneSelf {
		matching = "\"“”»"
		if strings.ContainsRune("‘’", opening) {
			matching = "'‘’"
		}
	}
	end, escaped := len(l.source), false
	for i, r := range l.source[at+size:] {
		if i += at + size; r == '\n' || r == '\r' {
			end = i
			break
		} else if !escaped && strings.ContainsRune(matching, r) {
			return l.text(at, at+size, i, i+utf8.RuneLen(r))
		}
		escaped = !escaped && r == '\\'
	}
	return l.text(at, at+size, end, end)
}

// text makes a string of source[from:to], which was written as source[start:end].
func (l lexer) text(start, from, to, end int) token {
	t := token{kind: literalToken, text: l.source[start:end], start: start, end: end}
	if l.syntax.IsLiteral(t.text) && l.syntax.LiteralType(t.text) != nil && from > start {
		return t
	}
	var value strings.Builder
	for rest := l.source[from:to]; rest != ""; {
		r, _, tail, err := strconv.UnquoteChar(rest, 0)
		if err != nil { // an escaped quote, or a backslash that was meant as one
			if len(rest) > 1 && (rest[1] == '"' || rest[1] == '\'') {
				rest = rest[1:]
			}
			r, tail = rune(rest[0]), rest[1:]
		}
		value.WriteRune(r)
		rest = tail
	}
	t.text = literal.Quote(value.String())
	return t
}

func (l lexer) isString(t token) bool { return t.kind == literalToken && t.text[0] == '"' }

// isValue is isOperand, less the words of other languages.
func (t token) isValue() bool {
	word := strings.ToLower(t.text)
	return t.isOperand() && foreignOperators[word] == 0 && !fillers[word] && !branchOpeners[word] && word != "in"
}
