// Package cue finds what a description asks for in so many words, and rates
// functions by it. A cue is a literal, an operator or a name of the context
// that the description mentions. A small model often overlooks them.
package cue

import (
	"cmp"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/outline"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

// A Cue is met by any one of its lexemes in a function's body.
type Cue struct {
	lexemes   []string
	penalty   float64
	isWarning bool // it is met by having none of them instead
}

// FromLiterals returns a cue for each number and quoted text of the description.
func FromLiterals(s *syntax.Syntax, description string) []Cue {
	var cues []Cue
	for _, literal := range Literals(description) {
		cues = append(cues, Cue{lexemes: spellings(s, literal), penalty: unusedLiteralPenalty})
	}
	return cues
}

// FromWords returns a cue for each of c's names and each operator that the
// description mentions. signature is as much as is known of the function.
func FromWords(description string, c *grammar.Context, signature outline.Outline) []Cue {
	words := literalPattern().ReplaceAllString(description, " ")
	if !c.Extended && !c.Syntax().IsCEL() && !signature.HasCollections() {
		names := usableNames(c.Functions, c.Constants, c.Types)
		return append(nameCues(words, names, c.Types, signature), operatorCues(c.Syntax(), words, signature.Result, operatorPhrases)...)
	}
	var cues []Cue
	for _, literal := range EnumLiterals(words, c) {
		cues = append(cues, Cue{lexemes: spellings(c.Syntax(), literal), penalty: unusedNamePenalty})
	}
	if signature.IsParameter(oldSelf) { // a rule that reads it is not checked when a resource is created
		cues = append(cues, Cue{[]string{oldSelf}, unusedLiteralPenalty, !changePattern().MatchString(words)})
	}
	// In a large context, nearly every word is part of some name. Only those within reach count.
	reached := reachable(c, signature)
	functions := slices.DeleteFunc(slices.Concat(c.Functions, c.Builtins.Functions), func(f *grammar.Function) bool {
		return len(f.Operands()) == 0 || !f.Operands()[0].IsGeneric() && !slices.Contains(reached, f.Operands()[0])
	})
	names := slices.DeleteFunc(usableNames(functions, nil, reached), func(name string) bool {
		return !isSubset(Stems(name), Stems(words))
	})
	return slices.Concat(cues, nameCues(words, names, nil, signature), operatorCues(c.Syntax(), words, signature.Result, slices.Concat(macroPhrases, operatorPhrases)))
}

const oldSelf = "oldSelf"

var changePattern = lazy.Regexp(`(?i)\b(?:old|previous|immutab|(?:un)?chang|modif|updat|increas|decreas|grow|shrink|remov|added|once|stay|remain|transition)`)

func isSubset(part, whole []string) bool {
	return !slices.ContainsFunc(part, func(stem string) bool { return !slices.Contains(whole, stem) })
}

// reachable lists the types of the parameters, and of all that they hold.
func reachable(c *grammar.Context, signature outline.Outline) (found []*grammar.Type) {
	seen := map[*grammar.Type]bool{nil: true}
	var add func(t *grammar.Type)
	add = func(t *grammar.Type) {
		if !seen[t] {
			seen[t], found = true, append(found, t)
			add(t.Base)
			add(t.Key)
			add(t.Elem)
			for _, field := range t.Fields {
				add(field.Type)
			}
		}
	}
	for _, p := range signature.Params {
		add(c.Type(p.Type))
	}
	if len(signature.Params) == 0 {
		return c.Types
	}
	return found
}

// An operatorPhrase is met by any of some operators and functions.
type operatorPhrase struct {
	phrases   []string
	ops       []types.Op
	functions []string
}

// macroPhrases come before operatorPhrases, in a task over collections.
var macroPhrases = []operatorPhrase{
	{[]string{"exactly one"}, []types.Op{types.ExistsOne, types.Equal, types.NotEqual}, nil},
	{[]string{"at least one"}, []types.Op{types.Exists, types.Greater, types.GreaterEqual, types.Or, types.In}, nil},
	{[]string{"every", "all", "each"}, []types.Op{types.All, types.Transform}, []string{"sum"}},
	{[]string{"some", "any"}, []types.Op{types.Exists, types.In}, nil},
	{[]string{"unique", "distinct", "duplicate", "duplicates"}, []types.Op{types.ExistsOne, types.Filter}, []string{"distinct", "unique"}},
	{[]string{"one of"}, []types.Op{types.In, types.Or, types.NotEqual}, nil},
	{[]string{"how many", "number of", "length"}, nil, []string{"size", "len"}},
	{[]string{"total", "sum"}, []types.Op{types.Add}, []string{"sum"}},
	{[]string{"is set", "be set", "are set", "present", "specified", "required"}, []types.Op{types.Has, types.NotEqual, types.Greater}, nil},
	{[]string{"if", "when", "unless"}, []types.Op{types.Conditional, types.Or}, nil},
	{[]string{"no", "none", "never"}, []types.Op{types.Not, types.NotEqual, types.LessEqual, types.GreaterEqual}, nil},
	{[]string{"first", "last"}, []types.Op{types.Index}, nil},
}

// operatorPhrases are plain English for operators. A phrase is taken out once
// it is found, so that "or more" does not also count as "or".
var operatorPhrases = []operatorPhrase{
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
		if word := cmp.Or(s.Operator(op), s.MacroName(op)); word != "" {
			lexemes = append(lexemes, word)
		}
	}
	return Cue{lexemes: append(lexemes, functions...), penalty: unusedOperatorPenalty}
}

func operatorCues(s *syntax.Syntax, words, result string, phrases []operatorPhrase) []Cue {
	text := " " + strings.Join(Words(strings.ToLower(words)), " ") + " "
	var cues []Cue
	for _, operator := range phrases {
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
func nameCues(words string, names []string, declared []*grammar.Type, signature outline.Outline) []Cue {
	stems := Stems(words)
	var ignored []string
	for _, p := range signature.Params {
		ignored = slices.Concat(ignored, Stems(p.Name), Stems(p.Type))
	}
	for _, t := range declared {
		ignored = append(ignored, Stems(t.Name)...)
	}
	namesWith := map[string][]string{}
	for _, name := range names {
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
			cues = append(cues, Cue{lexemes: names, penalty: unusedNamePenalty})
			delete(namesWith, stem)
		}
	}
	return cues
}

func usableNames(functions []*grammar.Function, constants []*grammar.Constant, declared []*grammar.Type) []string {
	var names []string
	for _, f := range functions {
		names = append(names, f.Name)
	}
	for _, constant := range constants {
		names = append(names, constant.Name)
	}
	for _, t := range declared {
		for _, field := range t.Fields {
			names = append(names, field.Name)
		}
	}
	return names
}
