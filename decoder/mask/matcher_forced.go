package mask

// Text that needs no model: what is forced, and a short way to the end.

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// way is a lexeme that may come next, and what is still to be written of it.
type way struct {
	lexeme grammar.Lexeme
	rest   string
}

// ways lists them, those that end soonest first. An open literal's rest is only an example.
func (m *Matcher) ways() []way {
	s, at := m.masker.speller, m.spot
	var ways []way
	for _, move := range m.walker.Moves() {
		lexeme, text := move.Lexeme, s.texts[move.Lexeme]
		switch {
		case lexeme == grammar.End && !s.mayEnd(at):
		case at.isGap && lexeme.IsOpen():
			start := openStarts[lexeme]
			state := at.literal
			for i := range len(start) {
				state = state.Next(start[i])
			}
			if rest, ok := m.excluded.finishLiteral(start, state, lexeme); ok {
				ways = append(ways, way{lexeme, start + rest})
			}
		case lexeme.IsOpen():
			if rest, ok := m.excluded.finishLiteral(string(m.text[m.start:]), at.literal, lexeme); ok {
				ways = append(ways, way{lexeme, rest})
			}
		case (at.isGap || slices.Contains(at.lexemes, lexeme)) && m.excluded.allows(lexeme, text):
			ways = append(ways, way{lexeme, text[at.depth:]})
		}
	}
	return ways
}

var openStarts = map[grammar.Lexeme]string{grammar.OpenInt: "3", grammar.OpenFloat: "3.", grammar.OpenStr: `"`}

// take writes a way in natural style, and ends its lexeme.
func (m *Matcher) take(w way) bool {
	text := w.rest
	if m.masker.speller.mayEnd(m.spot) {
		// Spacing goes by the last two lexemes at most.
		recent := make([]string, 0, 3)
		for _, span := range m.lexemes[max(len(m.lexemes)-2, 0):] {
			recent = append(recent, string(m.text[span.from:span.to]))
		}
		text = strings.TrimPrefix(grammar.Format(append(recent, text), grammar.Natural), grammar.Format(recent, grammar.Natural))
	}
	return m.write([]byte(text)) && (m.spot.isGap || m.endLexeme())
}

// continuation writes the best way again and again, until End or, if forcedOnly, until there is a choice.
func (m *Matcher) continuation(forcedOnly bool) (text string, complete bool) {
	if m.done {
		return "", true
	}
	before := m.mark()
	defer m.restore(before)
	for {
		ways := m.ways()
		if after := m.spot.after; after != nil && !after.isGap { // `1.` may also be `1` and a point
			here := m.mark()
			splits := m.endLexeme() && len(m.ways()) > 0
			if splits && len(ways) == 0 {
				continue
			}
			if m.restore(here); splits && forcedOnly {
				break
			}
		}
		if len(ways) == 0 || forcedOnly && (len(ways) > 1 || ways[0].lexeme.IsOpen()) {
			break
		}
		if complete = ways[0].lexeme == grammar.End; complete || !m.take(ways[0]) {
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
