// What the template and the bound on the length had to do with a function.

package dfa

import "slices"

// IsBounded reports whether the bound on the length rules out some lexeme that could otherwise come next.
func (w *Walker) IsBounded() bool {
	roomy := w.Clone()
	roomy.steps = roomy.steps[w.Len():] // as if the lexemes read had taken no room
	return len(roomy.Moves()) > len(w.Moves())
}

// Writes reports whether the automaton spells a lexeme out somewhere, rather than leaving it to a hole.
func (l *Language) Writes(text string) bool {
	lexeme, ok := l.grammar.Lookup(text)
	return ok && slices.ContainsFunc(l.pattern.states, func(s patternState) bool {
		return slices.ContainsFunc(s.labels, func(edge arc) bool { return edge.lexeme == lexeme })
	})
}
