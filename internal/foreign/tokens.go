// Package foreign knows how writers of other languages spell things: Python's
// `not a`, C's `0xFF`, `xs.any(x => x > 0)`, `[]int`. None of that is legal in a function.
// The advice in errors and `guided repair` both read it through this package's lexer
// and tables, so a habit that is added here serves both.
package foreign

import (
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/wording"
)

// Kind is the class of a token.
type Kind uint8

// The classes.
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

	StartsLine bool
	// Implied marks a parenthesis that the writer did not write, to be kept only if it is needed.
	Implied bool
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

// Quotes are the characters that may start a string.
const Quotes = "\"'`“”„‘’‚«»"

// A Lexer cuts any text into tokens. A quote that has no partner on its line is a Symbol.
type Lexer struct {
	Comments bool // without them, http://a and # 1 may stand without quotes
	Choices  bool // a template's [a|b] is one Hole
}

var (
	blank   = lazy.Regexp(`^[\s\pZ\v\x{85}\x{200b}\x{2060}\x{feff}]+`)
	comment = lazy.Regexp(`^(?:/\*(?s:.*?)\*/|#[ \t][^\r\n]*)`)
	choice  = lazy.Regexp(`^\[[^\[\]|]+(?:\|[^\[\]|]+)+\]`)
	pieces  = []struct {
		kind    Kind
		pattern func() *regexp.Regexp
	}{
		{Hole, lazy.Regexp(`^(?:\.\.\.|…|_\{\d+, *\d+\})`)},
		{Number, lazy.Regexp(`^(?:0[xX][\da-fA-F_]+[uU]?|0[bBoO][\d_]+|(?:\d+(?:_\d+)*(?:\.\d+(?:_\d+)*|\.\B)?|\.\d+(?:_\d+)*)(?:[eE][+-]?\d+)?(?:(?:[lLfFdDuU]|[iuf](?:32|64))\b)?)`)},
		{String, lazy.Regexp(`^(?:[bB]?[rR]?(?:"""(?s:.*?)"""|'''(?s:.*?)''')|[bB]?[rR](?:"[^"\r\n]*"|'[^'\r\n]*')|` +
			`[bB]?(?:"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*')|` + "`[^`\r\n]*`" + `|[“”„"][^"“”\r\n]*[”“"]|[‘’‚'][^'‘’\r\n]*['’‘]|«[^»\r\n]*»)`)},
		{Word, lazy.Regexp(`^[\pL_][\pL\pM\p{Nd}_]*`)},
		{Symbol, lazy.Regexp(`^(?:==>|-->|[=!]==|\*\*|&&|\|\||<<|>>|<>|\+\+|\.\.|\?\?|[-=]>|=<|[=!]~|[-+*/=!<>~:]=|(?s:.))`)},
	}
)

// maxComment bounds, in bytes, the search for the end of a comment.
const maxComment = 4096

// Next reads the token at or after an offset. At the end of the text its Kind is 0.
func (l Lexer) Next(source string, at int) Token {
	from := at
	for {
		if at += len(blank().FindString(source[at:])); !l.Comments || !strings.HasPrefix(source[at:], "//") {
			break
		}
		at = LineEnd(source, at)
	}
	t, rest := Token{Offset: at, StartsLine: strings.ContainsAny(source[from:at], "\r\n")}, source[at:]
	if rest == "" {
		return t
	}
	if l.Comments {
		t.Kind, t.Raw = Comment, comment().FindString(rest[:min(maxComment, len(rest))])
	}
	if l.Choices && t.Raw == "" {
		t.Kind, t.Raw = Hole, choice().FindString(rest)
	}
	for i := 0; t.Raw == ""; i++ {
		t.Kind, t.Raw = pieces[i].kind, pieces[i].pattern().FindString(rest)
	}
	switch first, _ := utf8.DecodeRuneInString(t.Raw); {
	case t.Raw == "_":
		t.Kind, t.Text = Hole, t.Raw
	case t.Kind == Word:
		t.Text = norm.NFC.String(t.Raw)
	default:
		t.Text = cmp.Or(wording.Lookalikes[first], t.Raw)
	}
	return t
}

// LineEnd is the offset at which the line that holds another ends.
func LineEnd(source string, at int) int {
	if n := strings.IndexAny(source[at:], "\r\n"); n >= 0 {
		return at + n
	}
	return len(source)
}

// Tokens cuts a function or a template.
func Tokens(source string) []Token { return Lexer{Comments: true, Choices: true}.all(source) }

// DataTokens cuts an argument or an example.
func DataTokens(source string) []Token { return Lexer{}.all(source) }

func (l Lexer) all(source string) (tokens []Token) {
	for t := l.Next(source, 0); t.Kind != 0; t = l.Next(source, t.End()) {
		if EndsType(t.Text, func(back int) string { return textAt(tokens, len(tokens)-back) }) {
			t.Raw, t.Text = ">", ">"
		}
		tokens = append(tokens, t)
	}
	return tokens
}

func textAt(tokens []Token, i int) string {
	if 0 <= i && i < len(tokens) {
		return tokens[i].Text
	}
	return ""
}
