// Text that needs no model: what every function goes on with, and a short way to the end.

package mask

import (
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/typed"
)

// A completion is a lexeme that may come next, and the bytes of it that are still to be written.
type completion struct {
	lexeme grammar.Lexeme
	rest   string // for an open literal, only an example
}

// completions lists at most so many, first those after which the function can end soonest.
func (m *Matcher) completions(most int) []completion {
	var found []completion
	s := m.state
	for _, move := range m.walker.Moves() {
		lexeme, text := move.Lexeme, m.masker.lexer.texts[move.Lexeme]
		switch {
		case len(found) == most:
			return found
		case lexeme == grammar.End && !s.mayEnd():
		case lexeme.IsOpen():
			if rest, ok := m.completeLiteral(lexeme); ok {
				found = append(found, completion{lexeme, rest})
			}
		case (s.isStart || strings.HasPrefix(text, string(m.text[m.start:]))) && m.excluded.allows(lexeme, text):
			found = append(found, completion{lexeme, text[s.depth:]})
		}
	}
	return found
}

// completeLiteral returns the rest of some literal of the class, or all of one if none has been begun.
func (m *Matcher) completeLiteral(class grammar.Lexeme) (string, bool) {
	if !m.state.isStart {
		return m.excluded.finishLiteral(string(m.text[m.start:]), m.state.literal, class)
	}
	start, state := openStarts[class], m.masker.lexer.literalStart(m.state.start)
	for i := range len(start) {
		state = state.Next(start[i])
	}
	rest, ok := m.excluded.finishLiteral(start, state, class)
	return start + rest, ok
}

var openStarts = [...]string{
	typed.OpenInt: "3", typed.OpenFloat: "3.", typed.OpenStr: `"`, typed.OpenUint: "3u", typed.OpenBytes: `b"`,
	typed.OpenRegex: `"`, typed.OpenDuration: `"`, typed.OpenTimestamp: `"`,
}

// spacing follows a matcher's lexemes.
type spacing struct {
	syntax.Spacer
	read int
}

// writeCompletion writes in natural style, and hands the lexeme to the parser.
func (m *Matcher) writeCompletion(c completion, s *spacing) bool {
	for ; s.read < len(m.lexemes); s.read++ {
		s.Next(string(m.text[m.lexemes[s.read].from:m.lexemes[s.read].to]))
	}
	text := c.rest
	if ahead := s.Spacer; m.state.mayEnd() && ahead.Next(text) {
		text = " " + text
	}
	return m.write([]byte(text)) && (m.state.isStart || m.endLexeme())
}

// continuation returns the text made by taking the first completion again and
// again, to the end or, if forcedOnly, until there is a choice. m is left unchanged.
func (m *Matcher) continuation(forcedOnly bool) (text string, complete bool) {
	if m.done {
		return "", true
	}
	before, spacing := m.mark(), spacing{Spacer: m.masker.language.Syntax().NewSpacer()}
	defer m.restore(before)
	for {
		next := m.completions(2)
		if m.state.mayBacktrack() {
			here := m.mark()
			backtracks := m.endLexeme() && len(m.completions(1)) > 0
			if backtracks && len(next) == 0 {
				continue
			}
			if m.restore(here); backtracks && forcedOnly {
				break
			}
		}
		if len(next) == 0 || forcedOnly && (len(next) > 1 || next[0].lexeme.IsOpen()) {
			break
		}
		if complete = next[0].lexeme == grammar.End; complete || !m.writeCompletion(next[0], &spacing) {
			break
		}
	}
	return string(m.text[before.textLength:]), complete
}

// ForcedText returns, in natural style, the lexemes that every function goes on
// with. The mask also allows them with other spacing.
func (m *Matcher) ForcedText() string {
	text, _ := m.continuation(true)
	return text
}

// IsForcedToEnd reports whether only one function is left, which [Matcher.ForcedText] finishes.
func (m *Matcher) IsForcedToEnd() bool {
	_, complete := m.continuation(true)
	return complete
}

// Finish returns, in natural style, a short text that completes the function.
func (m *Matcher) Finish() string {
	text, _ := m.continuation(false)
	return text
}
