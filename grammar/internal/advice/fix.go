// From a rewritten function to the piece of its text that must change.

package advice

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/foreign"
)

// longestPhrase is the most lexemes of an expression that is shown whole for a change inside it.
const longestPhrase = 40

// A rewriting is a text as it was written and as it was meant.
type rewriting struct {
	tokens   []foreign.Token // as written
	header   []string
	body     *ast.Expr
	caveats  []string
	obstacle string // what to know about the first fault that could not be mended
}

// A span is the lexemes from one index up to another.
type span struct{ from, to int }

// fix gives the least expression that holds every change and whose old text occurs
// only once, or nil if nothing changed. If the one change is to guess, that is all of it.
func (r *rewriting) fix(source, guess string) *syntax.Fix {
	old, meant := r.tokens, append(slices.Clip(r.header), r.body.Lexemes()...)
	same := func(t foreign.Token, lexeme string) bool {
		return t.Raw == lexeme || t.Kind == foreign.Word && t.Text == lexeme
	}
	changed, surplus := span{0, len(meant)}, len(old)-len(meant)
	for changed.from < min(len(old), len(meant)) && same(old[changed.from], meant[changed.from]) {
		changed.from++
	}
	for min(changed.to, changed.to+surplus) > changed.from && same(old[changed.to+surplus-1], meant[changed.to-1]) {
		changed.to--
	}
	if changed.from == changed.to && surplus == 0 {
		return nil
	}
	fixOf := func(s span) *syntax.Fix {
		if s.from == s.to+surplus {
			return &syntax.Fix{} // an insertion, which has no old text to be found by
		}
		start, end := old[s.from].Offset, old[s.to+surplus-1].End()
		return &syntax.Fix{Offset: start, Old: source[start:end], New: r.body.Syntax.FormatPart(meant, s.from, s.to)}
	}
	if fix := fixOf(changed); guess != "" && fix.New == guess && fix.Old != "" {
		return fix
	}

	var candidates []span
	isRemoval, isOneWord := changed.from == changed.to, changed.to == changed.from+1 && surplus == 0 && old[changed.from].Kind == foreign.Word
	if isRemoval || isOneWord && changed.to <= len(r.header) {
		candidates = []span{changed}
	}
	phrases(r.body, len(r.header), func(s span) {
		if s.from <= changed.from && changed.to <= s.to && s.to-s.from <= max(longestPhrase, changed.to-changed.from+1) {
			candidates = append(candidates, s)
		}
	})
	if len(meant) <= longestPhrase {
		candidates = append(candidates, span{0, len(meant)})
	}
	if changed.to <= len(r.header) {
		candidates = append(candidates, span{0, len(r.header)})
	}
	for margin := 1; margin < 2*len(meant); margin *= 2 {
		candidates = append(candidates, span{max(changed.from-margin, 0), min(changed.to+margin, len(meant))})
	}
	for _, s := range candidates {
		if fix := fixOf(s); fix.Old != "" && strings.Index(source, fix.Old) == strings.LastIndex(source, fix.Old) {
			return fix
		}
	}
	return fixOf(span{0, len(meant)})
}

// phrases visits the span of each expression, inner ones first, and gives the end of e's.
func phrases(e *ast.Expr, from int, visit func(span)) (to int) {
	layout := *e // with one empty lexeme for each operand
	layout.Args = slices.Repeat([]*ast.Expr{{Kind: ast.OpenExpr}}, len(e.Args))
	to, operands := from, e.Args
	for _, lexeme := range layout.Lexemes() {
		if lexeme == "" {
			to, operands = phrases(operands[0], to, visit), operands[1:]
		} else {
			to++
		}
	}
	visit(span{from, to})
	return to
}
