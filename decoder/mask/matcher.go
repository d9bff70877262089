// A matcher is the lexer feeding the parser, a [dfa.Walker], with a history to roll back.

package mask

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// ErrNotAllowed is wrapped by the error for a token or text that the mask does not allow.
var ErrNotAllowed = errors.New("not allowed by the mask")

// Matcher follows one text, token by token. A token is allowed if and only if
// the text with that token can still become a function of the language.
//
// An end token ends a complete function, and so does a line break, also inside
// a token, whose remaining bytes are then dropped. After that only end tokens are allowed.
//
// A Matcher is small, and is not safe for concurrent use: make one for each request.
type Matcher struct {
	masker *Masker
	walker *dfa.Walker
	cursor
	history []cursor // the cursor before each token
	text    []byte
	lexemes []textSpan // those handed to the parser
	labels  []Token    // scratch
	viable  [8]Token   // likewise, while labels is in use
}

// A cursor is enough to restore an earlier matcher, since its slices only grow.
type cursor struct {
	state    lexState
	excluded *exclusion // nil once no excluded function begins with these lexemes
	start    int32      // where in the text the unfinished lexeme begins
	done     bool

	textLength, lexemeCount int32 // set only in a copy
}

type textSpan struct{ from, to int32 }

// NewMatcher returns a matcher at the start of a text.
func (m *Masker) NewMatcher() *Matcher { return m.newMatcher(m.language) }

// NewMatcherContext is [Masker.NewMatcher] for a matcher that stops, with its forks, when
// ctx ends or a mask meets a limit. It may then refuse any token: see [Matcher.Err].
func (m *Masker) NewMatcherContext(ctx context.Context) *Matcher {
	return m.newMatcher(m.language.WithContext(ctx))
}

func (m *Masker) newMatcher(l *dfa.Language) *Matcher {
	const room = 48 // for a short function
	w := l.Walk()
	if !m.hasEnteredBody.Load() && !m.hasEnteredBody.Swap(true) {
		m.enterBody(w)
	}
	return &Matcher{
		masker: m, walker: w, cursor: cursor{state: lexState{isStart: true, lastMatch: noLexeme}},
		history: make([]cursor, 0, room), text: make([]byte, 0, 4*room), lexemes: make([]textSpan, 0, room), labels: make([]Token, 0, 8*room),
	}
}

// enterBody does the work of the first mask in the body, if the signature is written. It is the
// dearest of all, and every function needs it. Here it holds up no step of an engine's batch.
func (m *Masker) enterBody(w *dfa.Walker) {
	defer w.Truncate(0)
	for !w.InBody() {
		if moves := w.Moves(); len(moves) != 1 || !w.Advance(moves[0].Lexeme) {
			return
		}
	}
	w.Allowed(nil, &m.index.root(start{}).Lookahead)
}

// Language returns the masker's language, tied to m's context if it has one.
func (m *Matcher) Language() *dfa.Language { return m.walker.Language() }

// Err tells why m has stopped. While it is nil, all of m's answers so far were exact.
func (m *Matcher) Err() error { return m.Language().Err() }

// Fork returns an independent matcher with the same text and history.
func (m *Matcher) Fork() *Matcher {
	return &Matcher{
		masker: m.masker, walker: m.walker.Clone(), cursor: m.cursor,
		history: slices.Clone(m.history), text: slices.Clone(m.text), lexemes: slices.Clone(m.lexemes),
	}
}

// Accept appends a token. After an error the matcher is unchanged.
func (m *Matcher) Accept(t Token) error {
	v := m.masker.vocabulary
	if t < 0 || int(t) >= v.Size() {
		return fmt.Errorf("token %d is outside the vocabulary of %d tokens: %w", t, v.Size(), ErrNotAllowed)
	}
	if m.save(); !m.writeToken(t) {
		m.undo(1)
		return cmp.Or(m.Err(), fmt.Errorf("token %d (%q) after %q is %w", t, v.Bytes(t), m.text, ErrNotAllowed))
	}
	return nil
}

// AcceptText appends text, which may end anywhere. For [Matcher.Rollback] it is one token.
func (m *Matcher) AcceptText(text string) error {
	if m.save(); text != "" && !m.write([]byte(text)) {
		m.undo(1)
		return cmp.Or(m.Err(), fmt.Errorf("the text %q after %q is %w", text, m.text, ErrNotAllowed))
	}
	return nil
}

// Rollback takes back the last tokens, an end token included.
func (m *Matcher) Rollback(tokens int) error {
	if tokens < 0 || tokens > len(m.history) {
		return fmt.Errorf("cannot roll back %d tokens: %d have been accepted", tokens, len(m.history))
	}
	m.undo(tokens)
	return nil
}

// Reset takes back all tokens. What has been excluded stays so.
func (m *Matcher) Reset() { m.undo(len(m.history)) }

// IsComplete reports whether the text is a whole function, so that an end token is allowed.
func (m *Matcher) IsComplete() bool {
	defer m.restore(m.mark())
	return m.end()
}

// IsDone reports whether an end token or a line break has ended the function.
func (m *Matcher) IsDone() bool { return m.done }

// Text returns the text as it was written, up to the line break that ended it.
func (m *Matcher) Text() string { return string(m.text) }

// Lexemes returns the text's lexemes. Unless the text is complete, the last may be only a beginning.
func (m *Matcher) Lexemes() []string {
	text, lexemes := string(m.text), make([]string, 0, len(m.lexemes)+1)
	for _, span := range m.lexemes {
		lexemes = append(lexemes, text[span.from:span.to])
	}
	if !m.state.isStart {
		lexemes = append(lexemes, text[m.start:])
	}
	return lexemes
}

func (m *Matcher) mark() cursor {
	c := m.cursor
	c.textLength, c.lexemeCount = int32(len(m.text)), int32(len(m.lexemes))
	return c
}

func (m *Matcher) restore(c cursor) {
	m.cursor = c
	m.cutBack()
}

func (m *Matcher) cutBack() {
	m.text, m.lexemes = m.text[:m.textLength], m.lexemes[:m.lexemeCount]
	m.walker.Truncate(len(m.lexemes))
}

// save is mark onto the history. It writes in place, since copying a struct whose fields were just set stalls the processor.
func (m *Matcher) save() {
	m.history = append(m.history, m.cursor)
	c := &m.history[len(m.history)-1]
	c.textLength, c.lexemeCount = int32(len(m.text)), int32(len(m.lexemes))
}

// undo goes back over so many entries of the history.
func (m *Matcher) undo(entries int) {
	if kept := len(m.history) - entries; entries > 0 {
		m.cursor, m.history = m.history[kept], m.history[:kept]
		m.cutBack()
	}
}

// writeToken and the functions below leave it to the caller to restore the cursor when they fail.
func (m *Matcher) writeToken(t Token) bool {
	if text := m.masker.vocabulary.Bytes(t); text != nil {
		return m.write(text)
	}
	return m.masker.vocabulary.IsEnd(t) && m.end()
}

func (m *Matcher) write(text []byte) bool {
	if m.done {
		return false
	}
	x := &m.masker.lexer
	for len(text) > 0 {
		b := text[0]
		for {
			if m.state.isStart {
				m.start = int32(len(m.text))
			}
			if x.step(&m.state, b) {
				break
			}
			if isLineBreak(b) {
				return m.end()
			}
			if !m.endLexeme() {
				return false
			}
		}
		m.text, text = append(m.text, b), text[1:]
		if m.state.isMaximal {
			if !m.endLexeme() {
				return false
			}
		} else if n := x.skip(&m.state, text); n > 0 {
			m.text, text = append(m.text, text[:n]...), text[n:]
		}
	}
	return (m.state.mayEnd() || m.isViable()) && (m.excluded == nil || m.escapesExclusion())
}

// isViable reports whether the parser can take some lexeme that begins with the bytes read.
func (m *Matcher) isViable() bool {
	s := &m.state
	takes := func(lexeme grammar.Lexeme) bool {
		ok := m.walker.Advance(lexeme)
		if ok {
			m.walker.Pop()
		}
		return ok
	}
	for _, class := range s.literal.Classes() { // an open lexeme has the number of its class
		if takes(grammar.Lexeme(class)) {
			return true
		}
	}
	const few = 4 // trying so many is quicker than asking, and leaves nothing in the cache for each signature
	if !s.isStart && s.to-s.from <= few {
		if slices.ContainsFunc(m.masker.lexer.sorted[s.from:s.to], takes) {
			return true
		}
	} else if len(m.walker.Allowed(m.viable[:0], &m.masker.prefixTree(s.candidates).viable)) > 0 {
		return true
	}
	defer m.restore(m.mark())
	return s.mayBacktrack() && m.endLexeme() && m.isViable()
}

// endLexeme hands the parser the longest match, and reports whether it took it.
func (m *Matcher) endLexeme() bool {
	s := &m.state
	if s.lastMatch == noLexeme || !m.walker.Advance(s.lastMatch) {
		return false
	}
	end := int32(len(m.text)) - s.rest.depth
	if m.excluded != nil {
		m.excluded = m.excluded.children[string(m.text[m.start:end])]
	}
	m.lexemes = append(m.lexemes, textSpan{m.start, end})
	s.restart()
	m.start = end
	for _, b := range m.text[end:] {
		m.masker.lexer.step(s, b)
	}
	return true
}

// end ends the function, and reports whether it is whole and not excluded.
func (m *Matcher) end() bool {
	for !m.state.isStart {
		if !m.endLexeme() {
			return false
		}
	}
	m.done = m.state.mayEnd() && m.walker.Complete() && m.excluded.allows(grammar.End, "")
	return m.done
}
