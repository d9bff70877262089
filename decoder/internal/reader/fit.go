// Putting a body into a template.

package reader

import (
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// forcedBody goes on from the header for as long as the template leaves no choice.
func forcedBody(header *dfa.Walker) *dfa.Walker {
	w := header.Clone()
	for moves := w.Moves(); len(moves) == 1 && moves[0].Lexeme != grammar.End && !moves[0].Lexeme.IsOpen(); moves = w.Moves() {
		w.Advance(moves[0].Lexeme)
	}
	return w
}

// fit puts a body after a walker's lexemes, naming its variables as the language allows. It may finish
// the function in the shortest way. It gives nil if the language has no such function.
func (r *Reader) fit(w *dfa.Walker, body []string, mayFinish bool) []string {
	defer w.Truncate(w.Len())
	names := map[string]string{"": r.lastVariable(w.Lexemes())} // by stand-in
	for i, lexeme := range body {
		if strings.HasPrefix(lexeme, variableMark) {
			if i > 1 && r.syntax.Binds(body[i-2]) && body[i-1] == r.syntax.Punctuation.Open {
				names[lexeme] = r.nameVariable(w, lexeme[len(lexeme)-1:])
			}
			if lexeme = names[lexeme]; lexeme == "" {
				lexeme = names[""]
			}
		}
		if !w.Push(lexeme) {
			return nil
		}
	}
	if w.Complete() {
		return w.Lexemes()
	} else if mayFinish {
		return append(w.Lexemes(), w.Finish()...)
	}
	return nil
}

// lastVariable is the one that the template has bound last, if any.
func (r *Reader) lastVariable(written []string) string {
	for i := len(written) - 3; i >= 0; i-- {
		if r.syntax.Binds(written[i]) && written[i+1] == r.syntax.Punctuation.Open {
			return written[i+2]
		}
	}
	return ""
}

func (r *Reader) nameVariable(w *dfa.Walker, wanted string) string {
	allowed := w.Next()
	for _, name := range slices.Concat([]string{wanted, "x", "y", "z"}, allowed) {
		if slices.Contains(allowed, name) && !slices.ContainsFunc(r.roots, func(p *path) bool { return p.name == name }) {
			return name
		}
	}
	return ""
}
