package mask

// Subtracting finished functions from the language, so that the next one is
// new without a retry. They form a trie of lexemes that is walked in step with
// the automaton. A node is spent once every function through it is excluded.

import (
	"maps"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
)

// exclusion is immutable, so forks share it. Nil excludes nothing.
type exclusion struct {
	children      map[string]*exclusion
	ends          bool // an excluded function ends here
	spent         bool
	hasSpentChild bool
}

// Exclude resets the matcher, and takes one function out of its language and
// that of its later forks. Longer functions that start the same way stay in.
func (m *Matcher) Exclude(lexemes []string) {
	m.Reset()
	if m.masker.language.Contains(lexemes) {
		m.excluded = m.excluded.with(lexemes, m.masker.language.Walk(), m.masker.speller.texts)
	}
}

// IsExhausted reports whether every function has been excluded. The mask is then empty.
func (m *Matcher) IsExhausted() bool { return m.excluded != nil && m.excluded.spent }

func (e *exclusion) with(rest []string, w *dfa.Walker, texts []string) *exclusion {
	next := exclusion{children: map[string]*exclusion{}}
	if e != nil {
		next = *e
	}
	if len(rest) == 0 {
		next.ends = true
	} else {
		w.Push(rest[0])
		child := next.children[rest[0]].with(rest[1:], w, texts)
		w.Pop()
		next.children = maps.Clone(next.children)
		next.children[rest[0]] = child
		if !child.spent {
			return &next
		}
		next.hasSpentChild = true
	}
	next.spent = !slices.ContainsFunc(w.Moves(), func(m dfa.Move) bool { return next.allows(m.Lexeme, texts[m.Lexeme]) })
	return &next
}

// allows reports whether a move leaves some function. An open literal, which has no text, always does.
func (e *exclusion) allows(lexeme grammar.Lexeme, text string) bool {
	if e == nil {
		return true
	}
	if lexeme == grammar.End {
		return !e.ends
	}
	child := e.children[text]
	return child == nil || !child.spent
}

// escapesExclusion reports whether the text, which the automaton allows, can become a function that is not excluded.
func (m *Matcher) escapesExclusion() bool {
	at := m.spot
	switch {
	case m.excluded == nil:
		return true
	case m.excluded.spent:
		return false
	case m.masker.speller.mayEnd(at), !m.excluded.hasSpentChild && (at.after == nil || at.after.isGap):
		return true
	}
	if len(m.ways()) > 0 {
		return true
	}
	defer m.restore(m.mark())
	return at.after != nil && !at.after.isGap && m.endLexeme() && len(m.ways()) > 0
}

// finishLiteral returns the bytes that make text a literal of the class that is not spent.
func (e *exclusion) finishLiteral(text string, state literal.State, class grammar.Lexeme) (string, bool) {
	if !slices.Contains(openLexemes(state), class) {
		return "", false
	}
	if openLexemes(state)[0] == class && e.allows(class, text+state.Finish()) {
		return state.Finish(), true
	}
	for b := range 256 {
		more := string([]byte{byte(b)})
		if rest, ok := e.finishLiteral(text+more, state.Next(byte(b)), class); ok {
			return more + rest, true
		}
	}
	return "", false
}
