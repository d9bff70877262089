// The lexer, shared by functions, templates, contexts and examples. It takes the
// longest match, and its errors name the usual slips of pasted text.

package grammar

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// tokenKind is the class of a lexeme.
type tokenKind uint8

// The classes of lexemes.
const (
	nameToken    tokenKind = iota + 1
	keywordToken           // fun, if, else, true, false
	intToken
	floatToken
	strToken
	symbolToken // an operator or punctuation

	endToken
	markToken // "_", "...", "[", "|", "]" or "@", which no function holds
)

// sourceToken is a lexeme and its place. A name's Text is in Unicode form NFC.
type sourceToken struct {
	Kind     tokenKind
	Text     string
	Position Position
}

// scanAll is [Lexemes] with kinds and positions.
func scanAll(source string) ([]sourceToken, error) {
	s, err := newScanner(source, MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	var tokens []sourceToken
	for {
		token, err := s.scan()
		switch {
		case err != nil:
			return nil, err
		case token.Kind == endToken:
			return tokens, nil
		case token.Kind == markToken:
			return nil, syntaxErrorf(token.Position, "found %s, which no function holds", describeToken(token))
		}
		tokens = append(tokens, token)
	}
}

// Lexemes splits a function, or a part of one, into lexemes. Names come in Unicode form NFC.
func Lexemes(source string) ([]string, error) {
	tokens, err := scanAll(source)
	if err != nil {
		return nil, err
	}
	lexemes := make([]string, len(tokens))
	for i, token := range tokens {
		lexemes[i] = token.Text
	}
	return lexemes, nil
}

// BrokenLexemes is [Lexemes] for text that is to be repaired: what is no lexeme,
// such as ";" or "007", is kept as one, for an edit to remove.
func BrokenLexemes(source string) ([]string, error) {
	s, err := newScanner(source, MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	var lexemes []string
	for {
		token, _ := s.scan()
		if token.Kind == endToken {
			return lexemes, nil
		}
		lexemes = append(lexemes, token.Text)
	}
}

// IsName reports whether a lexeme can name a function, parameter, type or field.
func IsName(lexeme string) bool {
	return lexeme != "" && nameLength(lexeme) == len(lexeme) && wordKind(lexeme) == nameToken
}

// LiteralType is the type of a number or string literal. It is nil for any
// other lexeme, true and false included.
func LiteralType(lexeme string) *Type {
	if lexeme == "" || (lexeme[0] != '"' && !isASCIIDigit(lexeme[0])) {
		return nil
	}
	s := scanner{rest: lexeme}
	token, err := s.scan()
	if err != nil || s.rest != "" {
		return nil
	}
	switch token.Kind {
	case intToken:
		return Int
	case floatToken:
		return Float
	}
	return Str
}

type scanner struct {
	rest     string
	at       Position
	lastLine int      // of the last token
	comments []string // the comment lines directly above the last token
}

func newScanner(source string, limit int) (scanner, error) {
	s := scanner{rest: strings.TrimPrefix(source, "\ufeff"), at: Position{1, 1}}
	if len(source) > limit {
		return s, limitErrorf(s.at, "the text has %d bytes, over the input size limit of %d", len(source), limit)
	}
	return s, nil
}

// scan reads the next token. It moves on after an error too.
func (s *scanner) scan() (sourceToken, error) {
	s.skipSpace()
	s.lastLine = s.at.Line
	if s.rest == "" {
		return sourceToken{Kind: endToken, Position: s.at}, nil
	}
	if s.rest[0] == '"' {
		return s.scanString()
	}
	if isASCIIDigit(s.rest[0]) {
		return s.scanNumber()
	}
	if n := nameLength(s.rest); n > 0 {
		token := s.take(wordKind(s.rest[:n]), n)
		token.Text = norm.NFC.String(token.Text)
		return token, nil
	}
	if kind, n := symbolAt(s.rest); n > 0 {
		return s.take(kind, n), nil
	}
	_, n := utf8.DecodeRuneInString(s.rest)
	token := s.take(markToken, n)
	return token, strayCharacterError(token)
}

// take makes a token of the next n bytes, which hold no line break.
func (s *scanner) take(kind tokenKind, n int) sourceToken {
	token := sourceToken{kind, s.rest[:n], s.at}
	s.rest = s.rest[n:]
	s.at.Column += utf8.RuneCountInString(token.Text)
	return token
}

func (s *scanner) skipSpace() {
	s.comments = s.comments[:0]
	commentLine := 0
	for s.rest != "" {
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
		case strings.HasPrefix(s.rest, "//"):
			comment := s.take(markToken, lineLength(s.rest))
			if s.at.Line != s.lastLine {
				commentLine = s.at.Line
				s.comments = append(s.comments, strings.TrimFunc(comment.Text[len("//"):], isBlank))
			}
		default:
			return
		}
	}
}

func lineLength(text string) int {
	if n := strings.IndexAny(text, "\r\n"); n >= 0 {
		return n
	}
	return len(text)
}

// isBlank takes in the non-breaking and zero-width spaces of pasted text.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

func isASCIIDigit(b byte) bool { return '0' <= b && b <= '9' }

// nameLength is the length of the word that text starts with.
func nameLength(text string) int {
	for i, r := range text {
		if r == '_' || unicode.IsLetter(r) {
			continue
		}
		if i == 0 || (!unicode.IsDigit(r) && !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

func wordKind(word string) tokenKind {
	switch word {
	case "fun", "if", "else", "true", "false":
		return keywordToken
	case "_":
		return markToken
	}
	return nameToken
}

func symbolAt(text string) (tokenKind, int) {
	if strings.HasPrefix(text, "...") {
		return markToken, 3
	}
	switch text[:min(2, len(text))] {
	case "==", "!=", "<=", ">=", "&&", "||":
		return symbolToken, 2
	}
	switch text[0] {
	case '(', ')', '{', '}', ',', ':', '.', '=', '<', '>', '+', '-', '*', '/', '%', '!':
		return symbolToken, 1
	case '[', '|', ']', '@':
		return markToken, 1
	}
	return 0, 0
}

// lookalikes maps what word processors and input methods put in to what was meant.
var lookalikes = map[rune]string{
	'…': "...", '−': "-", '–': "-", '—': "-", '‑': "-", '×': "*", '÷': "/",
	'≤': "<=", '≥': ">=", '≠': "!=", '⇒': "=>", '&': "&&",
	'（': "(", '）': ")", '｛': "{", '｝': "}", '，': ",", '：': ":", '＝': "=",
}

func strayCharacterError(token sourceToken) error {
	r, _ := utf8.DecodeRuneInString(token.Text)
	switch {
	case strings.ContainsRune("“”„‟«»‘’‚", r):
		return syntaxErrorf(token.Position, `found the curly quote %c, wanted a straight quote: write "text"`, r)
	case r == '\'' || r == '`':
		return syntaxErrorf(token.Position, `found %c, wanted a double quote: write "text"`, r)
	case r == utf8.RuneError:
		return syntaxErrorf(token.Position, "found a broken character, wanted UTF-8 text")
	case lookalikes[r] != "":
		return syntaxErrorf(token.Position, "found %q (%U), wanted %q", token.Text, r, lookalikes[r])
	}
	return syntaxErrorf(token.Position, "found %q (%U), wanted a name, a literal or an operator", token.Text, r)
}

// describeToken words a token for "found ...".
func describeToken(token sourceToken) string {
	switch {
	case token.Kind == endToken:
		return "the end of the text"
	case token.Text == "_" || token.Text == "...":
		return `the hole "` + token.Text + `"`
	case token.Kind == strToken:
		return "the string " + abbreviate(token.Text)
	}
	return `"` + abbreviate(token.Text) + `"`
}

// abbreviate keeps a message short whatever the input.
func abbreviate(text string) string {
	const most = 60
	if characters := []rune(text); len(characters) > most {
		return string(characters[:most]) + "…"
	}
	return text
}
