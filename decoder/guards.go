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
	f, err := c.CheckTypes(strings.Join(lexemes, "\n"))
	if err != nil {
		return [][]string{lexemes} // the last check reports it
	}
	reads := c.Unguarded(f)
	isWritten := r.writtenAmong(reads, lexemes)
	if reads = slices.DeleteFunc(reads, isWritten); len(reads) == 0 {
		return [][]string{lexemes}
	}
	texts := c.Guarded(f, isWritten)
	if r.tester != nil && len(reads) > 1 && len(reads) <= mostMixedReads {
		texts = append(texts, r.guardEach(f, isWritten, len(reads))...)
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
func (r *run) guardEach(f *grammar.Function, isWritten func(*grammar.Expr) bool, most int) (texts []string) {
	c := r.decoder.language.Options().Context
	reads := slices.DeleteFunc(c.Unguarded(f), isWritten)
	if len(reads) == 0 {
		return []string{f.Body.String()}
	}
	for _, text := range c.Guarded(f, func(read *grammar.Expr) bool { return read != reads[0] }) {
		if next, err := c.CheckTypes(text); err == nil && most > 0 {
			texts = append(texts, r.guardEach(next, isWritten, most-1)...)
		}
	}
	return texts
}

// writtenAmong tells the reads whose field or key the template spells at that very place, and their repeats.
// The reads are from a text with each of the lexemes on a new line.
func (r *run) writtenAmong(reads []*grammar.Expr, lexemes []string) func(*grammar.Expr) bool {
	indexAt, line := map[int]int{}, 1
	for i, lexeme := range lexemes {
		indexAt[line], line = i, line+1+strings.Count(lexeme, "\n")
	}
	written := map[string]bool{}
	for _, read := range reads {
		name := read
		if read.Kind == grammar.BinaryExpr {
			name = read.Args[1]
		}
		if r.decoder.language.WritesAt(lexemes, indexAt[name.Position.Line]) {
			written[read.String()] = true
		}
	}
	return func(read *grammar.Expr) bool { return written[read.String()] }
}
