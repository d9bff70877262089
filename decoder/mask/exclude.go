// Subtracting finished functions from the language, so that the next one is
// new without a retry. They form a trie of lexemes, which the matcher descends
// in step with the parser.

package mask

import (
	"maps"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
)

// An exclusion is a node of that trie. It is immutable, so forks share it. Nil excludes nothing.
type exclusion struct {
	children          map[string]*exclusion
	ends              bool // an excluded function ends here
	exhausted         bool // every function of the language that begins this way is excluded
	hasExhaustedChild bool
}

// Exclude resets the matcher, and takes one function out of its language and
// that of its later forks. Longer functions that start the same way stay in.
func (m *Matcher) Exclude(lexemes []string) {
	m.Reset()
	if m.Language().Contains(lexemes) {
		m.excluded = m.excluded.with(lexemes, m.Language().Walk(), m.masker.lexer.texts)
	}
}

// IsExhausted reports whether every function has been excluded. The mask is then empty.
func (m *Matcher) IsExhausted() bool { return m.excluded != nil && m.excluded.exhausted }

// with returns a copy of e that also excludes the function which goes on with rest.
// w has read the lexemes that lead to e.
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
		if !child.exhausted {
			return &next
		}
		next.hasExhaustedChild = true
	}
	next.exhausted = !slices.ContainsFunc(w.Moves(), func(m dfa.Move) bool { return next.allows(m.Lexeme, texts[m.Lexeme]) })
	return &next
}

// allows reports whether some function that is not excluded goes on with the lexeme.
// An open literal has no text, and is always allowed.
func (e *exclusion) allows(lexeme grammar.Lexeme, text string) bool {
	if e == nil {
		return true
	}
	if lexeme == grammar.End {
		return !e.ends
	}
	child := e.children[text]
	return child == nil || !child.exhausted
}

// escapesExclusion reports whether the text, which the parser allows, can become a function that is not excluded.
func (m *Matcher) escapesExclusion() bool {
	switch {
	case m.excluded == nil:
		return true
	case m.excluded.exhausted:
		return false
	case m.state.mayEnd(), !m.excluded.hasExhaustedChild && !m.state.mayBacktrack():
		return true
	case len(m.completions(1)) > 0:
		return true
	}
	defer m.restore(m.mark())
	return m.state.mayBacktrack() && m.endLexeme() && len(m.completions(1)) > 0
}

// finishLiteral returns the bytes that make text a literal of the class that e allows.
func (e *exclusion) finishLiteral(text string, state literal.State, class grammar.Lexeme) (string, bool) {
	if !slices.Contains(state.Classes(), literal.Class(class)) {
		return "", false
	}
	isOfClass := func(s literal.State) bool { return s.Place != literal.None && s.Classes()[0] == literal.Class(class) }
	for _, more := range []string{"", ".", "u"} { // an Int may need one of these to change its class
		next := state
		if more != "" {
			next = state.Next(more[0])
		}
		if isOfClass(next) && e.allows(class, text+more+next.Finish()) {
			return more + next.Finish(), true
		}
	}
	for b := range 256 {
		more := string([]byte{byte(b)})
		if rest, ok := e.finishLiteral(text+more, state.Next(byte(b)), class); ok {
			return more + rest, true
		}
	}
	return "", false
}
