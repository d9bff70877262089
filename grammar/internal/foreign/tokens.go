// Package foreign reads text as writers of other languages mean it: Python's
// `not a`, C's `c ? a : b`, 0xFF, 'text'. None of that is legal in a function.
// It is read only so that an error can say what to write, and so that an
// argument with one meaning can be taken.
package foreign

import (
	"cmp"
	"encoding/json"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// Kind is the class of a token.
type Kind uint8

// The classes, in the order of their groups in the pattern.
const (
	Comment Kind = iota + 1 // in another language's style; ours are skipped
	Hole
	Number
	String
	Word
	Symbol
)

// Token is a piece of a text.
type Token struct {
	Kind   Kind
	Raw    string // as written
	Text   string // in Unicode form NFC, and with ASCII for a look-alike
	Offset int    // in bytes
}

// End is the offset after the token.
func (t Token) End() int { return t.Offset + len(t.Raw) }

// Nesting is 1 for an opening bracket and -1 for a closing one.
func (t Token) Nesting() int {
	switch t.Text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}

const space = `[\s\pZ\x{200b}\x{2060}\x{feff}]+`

var (
	codePattern = tokenPattern(space+`|//[^\r\n]*`, `/\*(?s:.*?)\*/|#[^\r\n]*`)
	dataPattern = tokenPattern(space, `\b\B`) // which matches nothing
)

func tokenPattern(skipped, comment string) func() *regexp.Regexp {
	return lazy.Regexp(strings.Join([]string{
		skipped,
		"(" + comment + ")",
		`(\.\.\.|…|_\{\d+, *\d+\}|\[[^\[\]|]+\|[^\[\]]+\])`,
		`(0[xX][\da-fA-F_]+|0[bBoO][\d_]+|(?:\d[\d_]*(?:\.\d[\d_]*|\.\B)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?(?:(?:[LfF]|[iuf](?:32|64))\b)?)`,
		`("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + "`[^`]*`" + `|[“„"][^"“”\n]*[”“"]|[‘‚][^‘’\n]*[’‘]|«[^»\n]*»)`,
		`([\pL_][\pL\pM\p{Nd}_]*)`,
		`(==>|-->|[=!]==|\*\*|&&|\|\||<<|>>|<>|\+\+|[-=]>|=<|[-+*/=!<>~:]=|::|(?s:.))`,
	}, "|"))
}

// Tokens cuts any text into tokens.
func Tokens(source string) []Token { return cut(codePattern(), source) }

// DataTokens is [Tokens] for a text with no comments, where http://a and #1 may stand without quotes.
func DataTokens(source string) []Token { return cut(dataPattern(), source) }

func cut(pattern *regexp.Regexp, source string) (tokens []Token) {
	for _, match := range pattern.FindAllStringSubmatchIndex(source, -1) {
		for kind := Comment; kind <= Symbol; kind++ {
			if match[2*kind] < 0 {
				continue
			}
			raw := source[match[0]:match[1]]
			token := Token{kind, raw, raw, match[0]}
			if first, _ := utf8.DecodeRuneInString(raw); kind == Word {
				token.Text = norm.NFC.String(raw)
			} else {
				token.Text = cmp.Or(wording.Lookalikes[first], raw)
			}
			if raw == "_" {
				token.Kind = Hole
			}
			tokens = append(tokens, token)
		}
	}
	return tokens
}

// Literal spells a Number or a String as our literal of the same value, or gives
// "". It is not certain of a number such as 010, which C reads as 8.
func (t Token) Literal() (lexeme string, isCertain bool) {
	switch t.Kind {
	case Number:
		return number(strings.ToLower(strings.ReplaceAll(t.Raw, "_", "")))
	case String:
		if text, ok := unquote(t.Raw); ok {
			return literal.Quote(text), true
		}
	}
	return "", false
}

func number(text string) (lexeme string, isCertain bool) {
	if len(text) > 1 && strings.Contains("xbo", text[1:2]) {
		if n, ok := new(big.Int).SetString(text, 0); ok {
			return n.String(), true
		}
		return "", false
	}
	isFloat := strings.ContainsAny(text, ".ef")
	if suffix := strings.IndexAny(text, "lfiu"); suffix >= 0 {
		text = text[:suffix]
	}
	if !isFloat {
		n, _ := new(big.Int).SetString(text, 10)
		asInC, isOctal := new(big.Int).SetString(text, 0)
		return n.String(), !isOctal || asInC.Cmp(n) == 0
	}
	const mostExponentSize = len("-308")
	_, exponent, _ := strings.Cut(text, "e")
	if _, err := strconv.ParseFloat(text, 64); err != nil || len(exponent) > mostExponentSize {
		return "", false
	}
	x, _ := new(big.Rat).SetString(text)
	digits, _ := x.FloatPrec()
	return x.FloatString(max(digits, 1)), true
}

// unquote refuses an escape that languages read differently.
func unquote(quoted string) (text string, ok bool) {
	if !utf8.ValidString(quoted) {
		return "", false
	}
	if json.Unmarshal([]byte(quoted), &text) == nil { // JSON alone writes a character as two \u escapes
		return text, !strings.ContainsRune(text, utf8.RuneError)
	}
	characters := []rune(quoted)
	inside := string(characters[1 : len(characters)-1])
	if characters[0] == '`' {
		return inside, !strings.Contains(inside, `\`) && !strings.Contains(inside, "${")
	}
	var b strings.Builder
	for inside != "" {
		quote := byte(0)
		if strings.HasPrefix(inside, `\'`) || strings.HasPrefix(inside, `\"`) {
			quote = inside[1]
		}
		r, isCharacter, rest, err := strconv.UnquoteChar(inside, quote)
		if err != nil || !isCharacter && r >= utf8.RuneSelf {
			return "", false
		}
		b.WriteRune(r)
		inside = rest
	}
	return b.String(), true
}
