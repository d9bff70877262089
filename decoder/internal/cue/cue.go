// Package cue finds what a description asks for in so many words, and rates
// functions by it. A cue is a literal, an operator or a name of the context
// that the description mentions. A small model often overlooks them.
package cue

import (
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/outline"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// A Cue is met by any one of its lexemes in a function's body.
type Cue struct {
	lexemes []string
	penalty float64
}

// FromLiterals returns a cue for each number and quoted text of the description.
func FromLiterals(description string) []Cue {
	var cues []Cue
	for _, literal := range Literals(description) {
		lexemes := []string{literal}
		if grammar.LiteralType(literal) == grammar.Int {
			lexemes = append(lexemes, literal+".0")
		}
		cues = append(cues, Cue{lexemes, unusedLiteralPenalty})
	}
	return cues
}

// FromWords returns a cue for each of c's names and each operator that the
// description mentions. signature is as much as is known of the function.
func FromWords(description string, c *grammar.Context, signature outline.Outline) []Cue {
	words := literalPattern().ReplaceAllString(description, " ")
	if c.Syntax().Header == nil {
		signature.Result = c.Result.Name
	}
	return append(nameCues(words, c, signature), operatorCues(c.Syntax(), words, signature.Result)...)
}

// operatorPhrases are plain English for operators. A phrase is taken out once
// it is found, so that "or more" does not also count as "or".
var operatorPhrases = []struct {
	phrases   []string
	ops       []types.Op
	functions []string
}{
	{[]string{"at least", "or more", "or older", "or higher", "or above", "no less than"}, []types.Op{types.GreaterEqual}, []string{"max"}},
	{[]string{"at most", "or less", "or fewer", "or younger", "or below", "no more than"}, []types.Op{types.LessEqual}, []string{"min"}},
	{[]string{"more than", "greater than", "longer than", "older than", "exceeds"}, []types.Op{types.Greater}, nil},
	{[]string{"less than", "fewer than", "shorter than", "younger than"}, []types.Op{types.Less}, nil},
	{[]string{"exactly", "equal", "equals", "the same"}, []types.Op{types.Equal, types.NotEqual}, []string{"eqStr"}},
	{[]string{"not"}, []types.Op{types.Not, types.NotEqual}, nil},
	{[]string{"or"}, []types.Op{types.Or, types.Conditional}, nil},
	{[]string{"otherwise", "else"}, []types.Op{types.Conditional}, nil},
	{[]string{"plus", "sum"}, []types.Op{types.Add}, nil},
	{[]string{"minus", "subtract", "difference"}, []types.Op{types.Subtract}, nil},
	{[]string{"times", "multiply", "multiplied", "product"}, []types.Op{types.Multiply}, []string{"repeat", "count"}},
	{[]string{"divide", "divided"}, []types.Op{types.Divide, types.Remainder}, nil},
	{[]string{"divisible", "remainder", "multiple of", "is even", "is odd"}, []types.Op{types.Remainder}, nil},
}

func operatorCue(s *syntax.Syntax, ops []types.Op, functions []string) Cue {
	var lexemes []string
	for _, op := range ops {
		if word := s.Operator(op); word != "" {
			lexemes = append(lexemes, word)
		}
	}
	return Cue{append(lexemes, functions...), unusedOperatorPenalty}
}

func operatorCues(s *syntax.Syntax, words, result string) []Cue {
	text := " " + strings.Join(Words(strings.ToLower(words)), " ") + " "
	var cues []Cue
	for _, operator := range operatorPhrases {
		before := text
		for _, phrase := range operator.phrases {
			text = strings.ReplaceAll(text, " "+phrase+" ", " ")
		}
		if text != before {
			cues = append(cues, operatorCue(s, operator.ops, operator.functions))
		}
	}
	// Where the result is no Bool, "and" mostly joins two nouns.
	if result == grammar.Bool.Name && strings.Contains(text, " and ") {
		cues = append(cues, operatorCue(s, []types.Op{types.And, types.Or}, nil))
	}
	return cues
}

// nameCues has a cue for each word that is part of a function's, field's or
// constant's name, if half of that name is mentioned: "starts" asks for
// `startsWith`. A word that only names a parameter or a type asks for nothing.
func nameCues(words string, c *grammar.Context, signature outline.Outline) []Cue {
	stems := Stems(words)
	var ignored []string
	for _, p := range signature.Params {
		ignored = slices.Concat(ignored, Stems(p.Name), Stems(p.Type))
	}
	for _, t := range c.Types {
		ignored = append(ignored, Stems(t.Name)...)
	}
	namesWith := map[string][]string{}
	for _, name := range usableNames(c) {
		parts := Stems(name)
		mentioned := slices.DeleteFunc(slices.Clone(parts), func(stem string) bool { return !slices.Contains(stems, stem) })
		if 2*len(mentioned) < len(parts) {
			continue
		}
		for _, stem := range mentioned {
			namesWith[stem] = append(namesWith[stem], name)
		}
	}
	var cues []Cue
	for _, stem := range stems {
		if names := namesWith[stem]; names != nil && !slices.Contains(ignored, stem) {
			cues = append(cues, Cue{names, unusedNamePenalty})
			delete(namesWith, stem)
		}
	}
	return cues
}

func usableNames(c *grammar.Context) []string {
	var names []string
	for _, f := range c.Functions {
		names = append(names, f.Name)
	}
	for _, constant := range c.Constants {
		names = append(names, constant.Name)
	}
	for _, t := range c.Types {
		for _, field := range t.Fields {
			names = append(names, field.Name)
		}
	}
	return names
}
