// The tokens of a broken text: those of package foreign, with each literal as the syntax spells it.

package repair

import (
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/foreign"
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

const (
	maxTokens  = 8192
	maxMends   = 64 // of missing quotes
	quoteReach = 80 // bytes, within which a missing quote is looked for
)

// leastIntDigits is too large for an Int literal, though with a minus sign it is an Int.
const leastIntDigits = "9223372036854775808"

type lexer struct {
	syntax *syntax.Syntax
	source string
	quote  string // for a new string: the kind that the source has first
}

func newLexer(s *syntax.Syntax, source string) lexer {
	if first := strings.IndexAny(source, `"'`); s.IsCEL() && (first < 0 || source[first] == '\'') {
		return lexer{s, source, "'"}
	}
	return lexer{s, source, `"`}
}

// lex ends with an endToken. Past maxTokens, all the rest is one token.
func (l lexer) lex() []token {
	var tokens []token
	for at, mends := 0, 0; ; {
		t := l.next(at)
		switch {
		case t.kind == endToken:
			return append(tokens, token{kind: endToken, start: at, end: at})
		case len(tokens) == maxTokens:
			t.end = len(l.source)
		case foreign.EndsType(t.text, func(back int) string { return textAt(tokens, len(tokens)-back) }):
			t.text, t.end = t.text[:1], t.start+1
		case l.isString(t) && mends < maxMends && l.lacksQuote(tokens, t):
			tokens, t = l.mendQuotes(tokens, t)
			mends++
		}
		tokens, at = append(tokens, t), t.end
	}
}

func textAt(tokens []token, i int) string {
	if 0 <= i && i < len(tokens) {
		return tokens[i].text
	}
	return ""
}

func (l lexer) next(at int) token {
	read := foreign.Lexer{Comments: true}.Next(l.source, at)
	if read.Kind == foreign.Symbol && strings.Contains(foreign.Quotes, read.Raw) { // a string that does not end
		end := foreign.LineEnd(l.source, read.End())
		return l.text(read.Offset, read.End(), end, end)
	}
	if isLiteral := read.Kind == foreign.Number || read.Kind == foreign.String; isLiteral && l.syntax.LiteralType(read.Raw) == nil && read.Raw != leastIntDigits {
		read.Text, _ = read.LiteralIn(l.syntax.Literals.Dialect)
		if read.Kind == foreign.Number && l.syntax.LiteralType(read.Text) == nil {
			read.Text += ".0" // too large for an Int
		}
		if read.Text == "" {
			return l.text(read.Offset, read.Offset+1, read.End()-1, read.End())
		} else if l.syntax.LiteralType(read.Text) == nil {
			read.Kind, read.Text = foreign.Symbol, read.Raw
		}
	}
	return l.own(read)
}

func (l lexer) own(read foreign.Token) token {
	t := token{text: read.Text, start: read.Offset, end: read.End(), implied: read.Implied}
	switch {
	case read.Kind == 0:
		t.kind = endToken
	case read.Kind == foreign.Comment:
		t.kind = commentToken
	case read.Kind == foreign.Number || read.Kind == foreign.String || l.syntax.IsBool(t.text) || t.text == l.syntax.Literals.Null:
		t.kind = literalToken
	case l.syntax.IsName(t.text):
		t.kind = nameToken
	}
	return t
}

// rewritten passes tokens, but for the endToken, through a rewriting of package foreign.
func (l lexer) rewritten(tokens []token, rewrite func([]foreign.Token) []foreign.Token) (out []token) {
	read := make([]foreign.Token, len(tokens)-1)
	for i, t := range tokens[:len(read)] {
		read[i] = foreign.Token{Kind: foreign.Symbol, Raw: l.source[t.start:t.end], Text: t.text, Offset: t.start, Implied: t.implied}
		if t.kind == literalToken {
			read[i].Kind = foreign.String
		} else if t.kind == nameToken || l.syntax.Header != nil && t.text == l.syntax.Header.Keyword {
			read[i].Kind = foreign.Word
		}
	}
	for _, t := range rewrite(read) {
		out = append(out, l.own(t))
		if t.Kind == foreign.Word && strings.HasSuffix(t.Text, syntax.TypeClose) {
			out[len(out)-1].kind = nameToken
		}
	}
	return append(out, tokens[len(read)])
}

// text makes a string of source[from:to], which was written as source[start:end].
func (l lexer) text(start, from, to, end int) token {
	value, _ := foreign.Unescape(l.source[from:to])
	return token{kind: literalToken, text: foreign.Quote(value, l.quote), start: start, end: end}
}

func (l lexer) isString(t token) bool {
	return t.kind == literalToken && strings.ContainsAny(t.text[len(t.text)-1:], `"'`)
}

// isValue is isOperand, less the words of other languages.
func (t token) isValue() bool {
	word := strings.ToLower(t.text)
	operator, _ := foreign.Operator(word)
	return t.isOperand() && operator == "" && !fillers.Has(word) && !branchOpeners.Has(word) && !foreign.Set("in if else for").Has(word)
}
