// Package presence finds the reads in a CEL rule that fail when something is absent, and adds guards for them.
//
// It supposes, for one field, key or optional at a time, that this one is absent, and evaluates the
// rule as far as that settles it. A read is unguarded if its error can reach the result. CEL's &&, ||,
// all and exists drop an error when another operand decides, so a guard may also follow its read.
package presence

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// Unguarded lists the reads in a checked expression that can make it fail: of a field that may be
// absent, of a map's key, and of an Optional's value(). They are in the order of the text.
func Unguarded(body *ast.Expr) []*ast.Expr {
	a := &analysis{terms: map[term]*term{}, isSeen: map[*term]bool{}, spare: spareSteps}
	a.eval(body, nil)
	a.isSeen = nil
	var reads []*ast.Expr
	for _, absent := range a.optional {
		reads = append(reads, a.failures(body, absent)...)
	}
	slices.SortStableFunc(reads, func(x, y *ast.Expr) int {
		return cmp.Or(cmp.Compare(x.Position.Line, y.Position.Line), cmp.Compare(x.Position.Column, y.Position.Column))
	})
	return slices.Compact(reads)
}

// Explain says what is wrong with one of the reads that [Unguarded] lists.
func Explain(read *ast.Expr) string {
	absent := read
	if read.Kind == ast.MethodExpr {
		absent = read.Args[0]
	}
	return wording.AbbreviateMiddle(absent.String()) + " may be absent, and reading it is then an error: guard it with " +
		wording.AbbreviateMiddle(guardOf(read).Parenthesized(0).String())
}

const (
	// maxCases bounds the other tests of presence whose outcomes are tried in every combination.
	maxCases = 6
	// spareSteps bounds the evaluations beyond one for each supposition. Without them, more reads count as unguarded.
	spareSteps = 2_000_000
)

// term names a value by how it is computed. There is one of each, so a.b, a.?b and a['b'] are the same pointer.
type term struct {
	name   string
	of, by *term // the operands: a record and nothing, a collection and a key
	depth  int   // for the element that a macro is at, from 1: only nested macros are at two elements at once
}

type analysis struct {
	terms map[term]*term
	spare int

	// The first evaluation supposes nothing, and collects these.
	optional, tested []*term
	isSeen           map[*term]bool

	absent    *term
	isPresent map[*term]bool // what is supposed
	witnesses []*term        // what absent is a part of, and so exists
}

func (a *analysis) term(t term) *term {
	if a.terms[t] == nil {
		a.terms[t] = new(t)
	}
	return a.terms[t]
}

// failures lists the reads that can fail the rule for lack of one thing.
func (a *analysis) failures(body *ast.Expr, absent *term) []*ast.Expr {
	a.absent, a.isPresent, a.witnesses = absent, map[*term]bool{absent: false}, nil
	a.supposePresent(absent.of)
	a.supposePresent(absent.by)
	reads := a.eval(body, nil).failures
	open := slices.DeleteFunc(slices.Clone(a.tested), func(t *term) bool {
		_, isKnown := a.isPresent[t]
		return isKnown
	})
	if len(reads) == 0 || len(open) == 0 || len(open) > maxCases || a.spare < 0 {
		return reads
	}
	// Tests may depend on each other, as in (has(a.x) || has(a.y)) && (has(a.x) || a.y > 0).
	canFail := map[*ast.Expr]bool{}
	for outcomes := range 1 << len(open) {
		for i, t := range open {
			a.isPresent[t] = outcomes>>i&1 == 1
		}
		for _, read := range a.eval(body, nil).failures {
			canFail[read] = true
		}
	}
	return slices.DeleteFunc(reads, func(read *ast.Expr) bool { return !canFail[read] })
}

func (a *analysis) supposePresent(t *term) {
	if t != nil && !a.isPresent[t] {
		a.isPresent[t], a.witnesses = true, append(a.witnesses, t)
		a.supposePresent(t.of)
		a.supposePresent(t.by)
	}
}

// presence is what is supposed of something that may be absent.
func (a *analysis) presence(t *term) types.Value {
	if a.isSeen != nil && !a.isSeen[t] {
		a.isSeen[t], a.optional = true, append(a.optional, t)
	}
	if isPresent, ok := a.isPresent[t]; ok {
		return types.Box(isPresent)
	}
	return types.Value{}
}

// noteTest records that the rule asks whether t is present.
func (a *analysis) noteTest(t *term) {
	if a.isSeen[t] && len(a.tested) <= 4*maxCases && !slices.Contains(a.tested, t) {
		a.tested = append(a.tested, t)
	}
}
