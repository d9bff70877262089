// Well typed is not yet safe: a CEL rule that reads an absent field is an error. So a
// candidate that may do so gets has() guards, or is passed over if the template has no room for them.

package decoder

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// mostMixedReads is how many reads may be guarded each in its own way. More are all guarded alike.
const mostMixedReads = 3

// admitted returns a function of the language as it may be a result, or nil.
func (r *run) admitted(lexemes []string) []string {
	if r.options.All && !r.leavesPool && !r.inPool(lexemes) {
		return nil
	}
	for _, guarded := range r.guarded(lexemes) {
		if r.tester == nil || r.tester.Passes(r.ctx, guarded) {
			return guarded
		}
	}
	return nil
}

// guarded lists the functions of the language that are one with the guards it needs, the likeliest first.
func (r *run) guarded(lexemes []string) (found [][]string) {
	options := r.decoder.language.Options()
	if !r.syntax().IsCEL() || options.SyntaxOnly || r.options.Task.Broken != "" {
		return [][]string{lexemes}
	}
	c := options.Context
	f, err := c.CheckTypes(strings.Join(lexemes, " "))
	if err != nil {
		return [][]string{lexemes} // the last check reports it
	}
	reads := slices.DeleteFunc(c.Unguarded(f), r.isWritten)
	if len(reads) == 0 {
		return [][]string{lexemes}
	}
	texts := c.Guarded(f, r.isWritten)
	if r.tester != nil && len(reads) > 1 && len(reads) <= mostMixedReads {
		texts = append(texts, r.guardEach(f, len(reads))...)
	}
	for _, text := range texts {
		if guarded, err := r.syntax().Lexemes(text); err == nil && r.decoder.language.Contains(guarded) {
			found = append(found, guarded)
		}
	}
	if found == nil {
		r.passedOver = unguardable
	}
	return found
}

// guardEach guards one read after another, each in both ways.
func (r *run) guardEach(f *grammar.Function, most int) (texts []string) {
	c := r.decoder.language.Options().Context
	reads := slices.DeleteFunc(c.Unguarded(f), r.isWritten)
	if len(reads) == 0 {
		return []string{f.Body.String()}
	}
	for _, text := range c.Guarded(f, func(read *grammar.Expr) bool { return read != reads[0] }) {
		if next, err := c.CheckTypes(text); err == nil && most > 0 {
			texts = append(texts, r.guardEach(next, most-1)...)
		}
	}
	return texts
}

// isWritten reports whether the template spells the field or the key that is read.
func (r *run) isWritten(read *grammar.Expr) bool {
	if read.Kind == grammar.BinaryExpr {
		read = read.Args[1]
	}
	return r.decoder.language.Writes(read.Text)
}
