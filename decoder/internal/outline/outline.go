// Package outline says what a function's body does with its parameters, from its
// lexemes alone. Unlike the parser, it also takes an unfinished function, and
// costs little enough for every node of a search.
package outline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// An Outline is a function, or the beginning of one, cut into its parts.
type Outline struct {
	syntax.Outline
	syntax *syntax.Syntax
	// isWide is for a task over collections. Any other keeps the released order of a listing.
	isWide bool
}

// New returns the outline of a function's lexemes, or of the first few of them.
func New(c *grammar.Context, lexemes []string) Outline {
	s := c.Syntax()
	o := Outline{s.Header.Outline(lexemes), s.Widest(), c.Extended || s.IsCEL()}
	if s.Header == nil {
		o.Result = c.Result.Name
		for _, p := range c.Params {
			name, _, _ := strings.Cut(p.Name, s.Punctuation.Dot) // a.b starts with the lexeme a
			o.Params = append(o.Params, syntax.Param{Name: name, Type: p.Type.Name})
		}
	}
	o.isWide = o.isWide || o.HasCollections()
	return o
}

// HasCollections reports whether the signature has a list or a map.
func (o Outline) HasCollections() bool {
	isCollection := func(name string) bool { return strings.Contains(name, syntax.TypeOpen) }
	return isCollection(o.Result) || slices.ContainsFunc(o.Params, func(p syntax.Param) bool { return isCollection(p.Type) })
}

// Variables lists the names that macros have bound so far, and those of them that the body has not used since.
func (o Outline) Variables() (bound, unused []string) {
	for i := range o.Body {
		if o.IsBinding(i) {
			if bound = append(bound, o.Body[i]); !slices.Contains(o.Body[i+1:], o.Body[i]) {
				unused = append(unused, o.Body[i])
			}
		}
	}
	return bound, unused
}

// IsBinding reports whether a macro's variable is named at a place in the body.
func (o Outline) IsBinding(i int) bool {
	return o.at(i-1) == o.syntax.Punctuation.Open && o.isDot(i-3) && o.syntax.Binds(o.at(i-2))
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

// UnusedParameters lists those that the body leaves out. With no header they are the context's
// variables, of which a rule needs only one.
func (o Outline) UnusedParameters() []syntax.Param {
	if o.syntax.Header == nil {
		if slices.ContainsFunc(o.Params, func(p syntax.Param) bool { return o.Mentions(p.Name) }) {
			return nil
		}
		return o.Params[:min(len(o.Params), 1)]
	}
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
		if f := cmp.Or(o.syntax.Infix(lexeme), o.syntax.Prefix(lexeme)); f != nil && (o.isPadding(f, i) || o.isWide && o.repeats(f, i)) {
			count++
		}
		if o.hasEqualBranches(i) || o.mapsToItself(i) {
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

// repeats reports whether the operator at i is doubled, or has the same on both sides.
func (o Outline) repeats(f *syntax.Form, i int) bool {
	isDoubled := o.at(i+1) == o.Body[i]
	switch f.Op {
	case types.And, types.Or:
		return o.repeatsClause(i)
	case types.Not:
		return isDoubled
	case types.Subtract:
		return isDoubled && !o.syntax.EndsOperand(o.at(i-1)) || o.repeatsPath(i)
	case types.Divide, types.Remainder, types.Equal, types.NotEqual, types.Less, types.LessEqual, types.Greater, types.GreaterEqual:
		return o.repeatsPath(i)
	}
	return false
}

// mapsToItself reports whether the variable of map(x, x) is bound at i.
func (o Outline) mapsToItself(i int) bool {
	return o.IsBinding(i) && o.at(i-2) == o.syntax.MacroName(types.Transform) && o.at(i+2) == o.Body[i] && o.at(i+3) == o.syntax.Punctuation.Close
}

// repeatsPath reports whether the operator at i stands between two equal paths, as in a.b == a.b.
func (o Outline) repeatsPath(i int) bool {
	from := i - 1
	for o.isDot(from - 1) {
		from -= 2
	}
	to := 2*i - from + 1
	return from >= 0 && from < i-1 && to <= len(o.Body) && slices.Equal(o.Body[from:i], o.Body[i+1:to]) && !o.isDot(to) && o.syntax.Infix(o.at(to)) == nil
}

// repeatsClause reports whether the && or || at i stands between two equal clauses, as where a model goes round in circles.
func (o Outline) repeatsClause(i int) bool {
	const shortest = 3
	for length := shortest; length <= i && i+length < len(o.Body); length++ {
		if after := o.at(i + length + 1); slices.Equal(o.Body[i-length:i], o.Body[i+1:i+length+1]) && (after == "" || after == o.Body[i] || after == o.syntax.Punctuation.Close) {
			return true
		}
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
