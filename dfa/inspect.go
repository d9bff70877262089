// What the template and the bound on the length had to do with a function.

package dfa

import "slices"

// IsBounded reports whether the bound on the length rules out some lexeme that could otherwise come next.
func (w *Walker) IsBounded() bool {
	w.tighten()
	roomy := w.Clone()
	roomy.steps = roomy.steps[w.Len():] // as if the lexemes read had taken no room
	return len(roomy.Moves()) > len(w.Moves())
}

// Writes reports whether the automaton spells a lexeme out somewhere, rather than leaving it to a hole.
func (l *Language) Writes(text string) bool {
	lexeme, ok := l.spelled.Lookup(text)
	return ok && slices.ContainsFunc(l.written().states, func(s patternState) bool {
		return slices.ContainsFunc(s.labels, func(edge arc) bool { return edge.lexeme == lexeme })
	})
}

// WritesAt reports whether the automaton spells out lexeme i of one of its functions, so that no hole could have another there.
func (l *Language) WritesAt(lexemes []string, i int) bool {
	q := int32(0)
	for j, text := range lexemes {
		if lexeme, ok := l.spelled.Lookup(text); ok && j != i {
			q = l.written().step(q, lexeme.Terminal(false))
		} else {
			q = l.written().states[q].other
		}
		if q == dead {
			return true
		}
	}
	return !l.written().states[q].final
}
