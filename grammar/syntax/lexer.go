// The lexer, shared by functions, templates, contexts and examples. It takes the
// longest match, and its errors name the usual slips of pasted text.

package syntax

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/wording"
)

// Comment starts one, to the end of the line, in every syntax.
const Comment = "//"

// AbsentMark follows the type of a field that may be absent, in a context file.
const AbsentMark = "?"

// TokenKind is the class of a lexeme.
type TokenKind uint8

// The classes of lexemes.
const (
	NameToken TokenKind = iota + 1
	KeywordToken
	IntToken
	FloatToken
	StrToken
	SymbolToken // an operator or punctuation
	UintToken
	BytesToken

	EndToken
	MarkToken // such as "...", "|" or "@", which no function holds
)

// Token is a lexeme and its position. A name's Text is in Unicode form NFC.
type Token struct {
	Kind     TokenKind
	Text     string
	Position Position
}

// lexicon has the fixed lexemes of a syntax.
type lexicon struct {
	kinds   buckets[TokenKind] // KeywordToken, SymbolToken or MarkToken
	spacing spacing
	dialect literal.Dialect
}

func newLexicon(s *Syntax) *lexicon {
	l, p := &lexicon{dialect: s.Literals.Dialect}, s.Punctuation
	words := append(make([]string, 0, 64), p.Open, p.Comma, p.Close, p.Dot, s.Literals.True, s.Literals.False, s.Literals.Null,
		p.ListOpen, p.ListClose, p.MapOpen, p.Colon, p.MapClose)
	if h := s.Header; h != nil {
		words = append(words, h.Keyword, h.Open, h.Comma, h.Close, h.Colon, h.Equals)
	}
	for _, f := range s.Forms {
		for _, part := range f.Parts {
			if !f.Unreserved {
				words = append(words, part.Word)
			}
		}
	}
	for _, word := range words {
		switch {
		case word == "" || l.kinds.get(word) != 0:
		case nameLength(word) > 0:
			l.kinds.add(word, KeywordToken)
		default:
			l.kinds.add(word, SymbolToken)
		}
	}
	for _, mark := range []string{"_", "...", "[", "|", "]", "@", AbsentMark} {
		if l.kinds.get(mark) == 0 {
			l.kinds.add(mark, MarkToken)
		}
	}
	l.spacing.fill(s)
	return l
}

// symbolAt finds the longest symbol or mark that text starts with.
func (l *lexicon) symbolAt(text string) (kind TokenKind, length int) {
	for _, e := range l.kinds.like(text) {
		if e.word[0] == text[0] && len(e.word) > length && (len(e.word) == 1 || strings.HasPrefix(text, e.word)) {
			kind, length = e.value, len(e.word)
		}
	}
	return kind, length
}

// IsName reports whether a lexeme can name a function, parameter, type or field.
func (s *Syntax) IsName(lexeme string) bool {
	return lexeme != "" && nameLength(lexeme) == len(lexeme) && s.kinds.get(lexeme) == 0
}

// IsSymbol reports whether a lexeme is punctuation, or an operator that is no word.
func (s *Syntax) IsSymbol(lexeme string) bool { return s.kinds.get(lexeme) == SymbolToken }

// Keywords lists the words that are no names.
func (s *Syntax) Keywords() (keywords []string) {
	for _, bucket := range s.kinds {
		for _, e := range bucket {
			if nameLength(e.word) > 0 {
				keywords = append(keywords, e.word)
			}
		}
	}
	return keywords
}

// EndsOperand reports whether an expression may end with the lexeme.
func (s *Syntax) EndsOperand(lexeme string) bool {
	if s.kinds.get(lexeme) == 0 || s.IsBool(lexeme) || lexeme == s.Literals.Null || lexeme == s.Punctuation.Close || lexeme == s.Punctuation.MapClose {
		return lexeme != ""
	}
	return slices.ContainsFunc(s.Forms, func(f Form) bool { return f.Parts[len(f.Parts)-1].Word == lexeme })
}

// NeedsSpaceAfter reports whether a lexeme is a word of the syntax that a name or a number may follow.
func (s *Syntax) NeedsSpaceAfter(lexeme string) bool {
	if nameLength(lexeme) == 0 {
		return false
	}
	return s.Header != nil && lexeme == s.Header.Keyword || slices.ContainsFunc(s.Forms, func(f Form) bool {
		i := slices.Index(f.Parts, Part{Word: lexeme})
		return i >= 0 && i+1 < len(f.Parts) && f.Parts[i+1].Word == ""
	})
}

// Lexemes splits a function, or a part of one, into lexemes. Names come in Unicode form NFC.
func (s *Syntax) Lexemes(source string) ([]string, error) { return s.split(source, false) }

// BrokenLexemes is [Syntax.Lexemes] for text that is to be repaired: what is no
// lexeme, such as ";" or "007", is kept as one, for an edit to remove.
func (s *Syntax) BrokenLexemes(source string) ([]string, error) { return s.split(source, true) }

func (s *Syntax) split(source string, keepsFaults bool) ([]string, error) {
	scanner, err := s.NewScanner(source, MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	for lexemes := []string{}; ; {
		token, err := scanner.Scan()
		switch {
		case token.Kind == EndToken:
			return lexemes, nil
		case keepsFaults:
		case err != nil:
			return nil, err
		case token.Kind == MarkToken:
			return nil, SyntaxError.At(token.Position, "found %s, which no function holds", token)
		}
		lexemes = append(lexemes, token.Text)
	}
}

// Scanner reads the tokens of a text.
type Scanner struct {
	*lexicon
	rest     string
	at       Position
	lastLine int      // of the last token
	comments []string // the comment lines directly above the last token
}

// NewScanner refuses a text of more than limit bytes.
func (s *Syntax) NewScanner(source string, limit int) (Scanner, error) {
	scanner := Scanner{lexicon: s.lexicon, rest: strings.TrimPrefix(source, "\ufeff"), at: Position{1, 1}}
	if len(source) > limit {
		return scanner, LimitError.At(scanner.at, "the text has %d bytes, over the input size limit of %d", len(source), limit)
	}
	return scanner, nil
}

// Rest is the text after the last token.
func (s *Scanner) Rest() string { return s.rest }

// Skip passes over the next n bytes, which are on one line.
func (s *Scanner) Skip(n int) { s.take(MarkToken, n) }

// Doc is the comment directly above the last token.
func (s *Scanner) Doc() string { return strings.Trim(strings.Join(s.comments, "\n"), "\n") }

// Scan reads the next token. It moves on after an error too.
func (s *Scanner) Scan() (Token, error) {
	s.skipSpace()
	s.lastLine = s.at.Line
	if s.rest == "" {
		return Token{Kind: EndToken, Position: s.at}, nil
	}
	if s.dialect == literal.CEL && startsCELLiteral(s.rest) {
		return s.scanCELLiteral()
	}
	if n := nameLength(s.rest); n > 0 {
		token := s.take(cmp.Or(s.kinds.get(s.rest[:n]), NameToken), n)
		if isASCII := s.at.Column-token.Position.Column == n; !isASCII {
			token.Text = norm.NFC.String(token.Text)
		}
		return token, nil
	}
	if kind, n := s.symbolAt(s.rest); n > 0 {
		return s.take(kind, n), nil
	}
	if first := literal.Start.Next(s.rest[0]); first == literal.Text {
		return s.scanString()
	} else if first != literal.None {
		return s.scanNumber()
	}
	_, n := utf8.DecodeRuneInString(s.rest)
	token := s.take(MarkToken, n)
	return token, s.strayCharacterError(token)
}

// take makes a token of the next n bytes, and counts no line break in them.
func (s *Scanner) take(kind TokenKind, n int) Token {
	token := Token{kind, s.rest[:n], s.at}
	s.rest = s.rest[n:]
	s.at.Column += utf8.RuneCountInString(token.Text)
	return token
}

func (s *Scanner) skipSpace() {
	s.comments = s.comments[:0]
	commentLine := 0
	for s.rest != "" {
		if b := s.rest[0]; ' ' < b && b < utf8.RuneSelf && b != '/' { // the usual case, which needs no decoding
			return
		} else if b == ' ' {
			s.rest, s.at.Column = s.rest[1:], s.at.Column+1
			continue
		}
		r, n := utf8.DecodeRuneInString(s.rest)
		switch {
		case r == '\n' || (r == '\r' && !strings.HasPrefix(s.rest, "\r\n")):
			if commentLine != s.at.Line {
				s.comments = s.comments[:0]
			}
			s.rest = s.rest[n:]
			s.at = Position{s.at.Line + 1, 1}
		case isBlank(r):
			s.rest = s.rest[n:]
			s.at.Column++
		case strings.HasPrefix(s.rest, Comment):
			comment := s.rest[:lineLength(s.rest)]
			if s.rest = s.rest[len(comment):]; s.rest == "" { // else a line break resets the column
				s.at.Column += utf8.RuneCountInString(comment)
			}
			if s.at.Line != s.lastLine {
				commentLine = s.at.Line
				s.comments = append(s.comments, strings.TrimFunc(comment[len(Comment):], isBlank))
			}
		default:
			return
		}
	}
}

// lineLength looks at a few bytes at a time, so that a text with only one kind of line break is not searched to its end for the other.
func lineLength(text string) int {
	const window = 256
	for start := 0; start < len(text); start += window {
		part := text[start:min(start+window, len(text))]
		line, _, _ := strings.Cut(part, "\n")
		if line, _, _ = strings.Cut(line, "\r"); len(line) < len(part) {
			return start + len(line)
		}
	}
	return len(text)
}

// isBlank includes the non-breaking and zero-width spaces of pasted text.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

// nameLength is the length of the word that text starts with.
func nameLength(text string) int {
	for i, r := range text {
		if 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r >= utf8.RuneSelf && unicode.IsLetter(r) {
			continue
		}
		if i == 0 || !unicode.IsDigit(r) && (r < utf8.RuneSelf || !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

func (l *lexicon) strayCharacterError(token Token) error {
	r, _ := utf8.DecodeRuneInString(token.Text)
	switch {
	case strings.ContainsRune("“”„‟«»‘’‚", r):
		return SyntaxError.At(token.Position, `found the curly quote %c, wanted a straight quote`, r)
	case r == '`' && l.dialect == literal.CEL:
		return SyntaxError.At(token.Position, "found a backquote, wanted a plain name")
	case r == '\'' || r == '`':
		return SyntaxError.At(token.Position, `found %c, wanted a double quote`, r)
	case r == utf8.RuneError:
		return SyntaxError.At(token.Position, "found a broken character, wanted UTF-8 text")
	case wording.Lookalikes[r] != "":
		return SyntaxError.At(token.Position, "found %q (%U), wanted %q", token.Text, r, wording.Lookalikes[r])
	}
	return SyntaxError.At(token.Position, "found %q (%U), wanted a name, a literal or an operator", token.Text, r)
}

// String words the token for "found ..." in a message.
func (token Token) String() string {
	switch {
	case token.Kind == EndToken:
		return "the end of the text"
	case token.Text == "_" || token.Text == "...":
		return `the hole "` + token.Text + `"`
	case token.Kind == StrToken || token.Kind == BytesToken:
		return "the string " + wording.Abbreviate(token.Text)
	}
	return `"` + wording.Abbreviate(token.Text) + `"`
}
