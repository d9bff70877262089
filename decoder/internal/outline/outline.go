// Package outline says what a function's body does with its parameters, from its
// lexemes alone. Unlike the parser, it also takes an unfinished function, and
// costs little enough for every node of a search.
package outline

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// An Outline is a function, or the beginning of one, cut into its parts.
type Outline struct {
	syntax.Outline
	syntax *syntax.Syntax
}

// New returns the outline of a function's lexemes, or of the first few of them.
func New(s *syntax.Syntax, lexemes []string) Outline {
	return Outline{s.Header.Outline(lexemes), s.Widest()}
}

// Mentions reports whether the body holds a lexeme, other than as a member's name.
func (o Outline) Mentions(lexeme string) bool {
	for i, written := range o.Body {
		if written == lexeme && !o.isDot(i-1) {
			return true
		}
	}
	return false
}

func (o Outline) IsParameter(lexeme string) bool {
	return slices.ContainsFunc(o.Params, func(p syntax.Param) bool { return p.Name == lexeme })
}

func (o Outline) UnusedParameters() []syntax.Param {
	var unused []syntax.Param
	for _, p := range o.Params {
		if !o.Mentions(p.Name) {
			unused = append(unused, p)
		}
	}
	return unused
}

// IsIdle reports whether the body is a lone parameter, or begins by calling the function itself.
func (o Outline) IsIdle() bool {
	marks := &o.syntax.Punctuation
	body := slices.DeleteFunc(slices.Clone(o.Body), func(lexeme string) bool { return lexeme == marks.Open || lexeme == marks.Close })
	if len(body) == 0 {
		return false
	}
	if o.IsParameter(body[0]) {
		return len(body) == 1
	}
	return body[0] == o.Name
}

// Padding counts the parts of the body that do no work: adding 0, comparing a
// parameter with itself, a constant condition, two equal branches and the like.
func (o Outline) Padding() int {
	count := 0
	for i, lexeme := range o.Body {
		if f := cmp.Or(o.syntax.Infix(lexeme), o.syntax.Prefix(lexeme)); f != nil && o.isPadding(f, i) {
			count++
		}
		if o.hasEqualBranches(i) {
			count++
		}
	}
	return count
}

func (o Outline) at(i int) string {
	if i < 0 || i >= len(o.Body) {
		return ""
	}
	return o.Body[i]
}

// isPadding is for the form whose first word is at i.
func (o Outline) isPadding(f *syntax.Form, i int) bool {
	before, after := o.at(i-1), o.at(i+1)
	switch f.Op {
	case types.Conditional:
		return f.IsInfix() && o.syntax.IsBool(before) || !f.IsInfix() && o.syntax.IsBool(after)
	case types.And, types.Or:
		return o.syntax.IsBool(after)
	case types.Add:
		return after == "0"
	case types.Subtract, types.Divide, types.Remainder, types.Equal, types.NotEqual:
		return f.Op == types.Subtract && after == "0" || before == after && !o.isDot(i-2) && !o.isDot(i+2) && o.IsParameter(before)
	}
	return false
}

func (o Outline) isDot(i int) bool { return o.at(i) != "" && o.at(i) == o.syntax.Punctuation.Dot }

// hasEqualBranches reports whether a conditional ends at i whose branches are the
// same one lexeme. It can tell only if a word closes the last branch.
func (o Outline) hasEqualBranches(i int) bool {
	f := o.syntax.Form(types.Conditional)
	if f == nil || o.Body[i] != f.Parts[len(f.Parts)-1].Word {
		return false
	}
	var branches []string
	for _, part := range slices.Backward(f.Parts) {
		switch {
		case part.Word == "":
			branches = append(branches, o.at(i))
		case part.Word != o.at(i):
			return false
		case len(branches) == 2:
			return branches[0] == branches[1]
		}
		i--
	}
	return false
}
