// What a description asks for in so many words: its literals, its operators,
// and the names of the context that it mentions. A small model often overlooks them.

package decoder

import (
	"slices"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
)

// shortestStem is the least length of a word that can stand for a name.
const shortestStem = 3

// A wish is met by any one of its lexemes in a function's body.
type wish struct {
	lexemes []string
	penalty float64
}

func literalWishes(description string) []wish {
	var wishes []wish
	for _, literal := range literalsIn(description) {
		lexemes := []string{literal}
		if grammar.LiteralType(literal) == grammar.Int {
			lexemes = append(lexemes, literal+".0")
		}
		wishes = append(wishes, wish{lexemes, unusedLiteralPenalty})
	}
	return wishes
}

// operatorPhrases are plain English for operators. A phrase is taken out once
// it is found, so that "or more" does not also count as "or".
var operatorPhrases = []struct {
	phrases []string
	lexemes []string
}{
	{[]string{"at least", "or more", "or older", "or higher", "or above", "no less than"}, []string{">=", "max"}},
	{[]string{"at most", "or less", "or fewer", "or younger", "or below", "no more than"}, []string{"<=", "min"}},
	{[]string{"more than", "greater than", "longer than", "older than", "exceeds"}, []string{">"}},
	{[]string{"less than", "fewer than", "shorter than", "younger than"}, []string{"<"}},
	{[]string{"exactly", "equal", "equals", "the same"}, []string{"==", "!=", "eqStr"}},
	{[]string{"not"}, []string{"!", "!="}},
	{[]string{"or"}, []string{"||", "if"}},
	{[]string{"otherwise", "else"}, []string{"if"}},
	{[]string{"plus", "sum"}, []string{"+"}},
	{[]string{"minus", "subtract", "difference"}, []string{"-"}},
	{[]string{"times", "multiply", "multiplied", "product"}, []string{"*", "repeat", "count"}},
	{[]string{"divide", "divided"}, []string{"/", "%"}},
	{[]string{"divisible", "remainder", "multiple of", "is even", "is odd"}, []string{"%"}},
}

func operatorWishes(words, result string) []wish {
	text := " " + strings.Join(strings.FieldsFunc(strings.ToLower(words), isSeparator), " ") + " "
	var wishes []wish
	for _, operator := range operatorPhrases {
		before := text
		for _, phrase := range operator.phrases {
			text = strings.ReplaceAll(text, " "+phrase+" ", " ")
		}
		if text != before {
			wishes = append(wishes, wish{operator.lexemes, unusedOperatorPenalty})
		}
	}
	// Where the result is no Bool, "and" mostly joins two nouns.
	if result == grammar.Bool.Name && strings.Contains(text, " and ") {
		wishes = append(wishes, wish{[]string{"&&", "||"}, unusedOperatorPenalty})
	}
	return wishes
}

// nameWishes has a wish for each word of the description that is part of some
// function's, field's or constant's name, unless the signature accounts for it.
func nameWishes(words string, c *grammar.Context, signature outline) []wish {
	said := stemsOf(words)
	var explained []string
	for _, p := range signature.parameters {
		explained = slices.Concat(explained, stemsOf(p.name), stemsOf(p.typeName))
	}
	for _, t := range c.Types {
		explained = append(explained, stemsOf(t.Name)...)
	}
	meeting := map[string][]string{}
	for _, name := range usableNames(c) {
		stems := stemsOf(name)
		mentioned := slices.DeleteFunc(slices.Clone(stems), func(stem string) bool { return !slices.Contains(said, stem) })
		if 2*len(mentioned) < len(stems) {
			continue
		}
		for _, stem := range mentioned {
			meeting[stem] = append(meeting[stem], name)
		}
	}
	var wishes []wish
	for _, stem := range said {
		if names := meeting[stem]; names != nil && !slices.Contains(explained, stem) {
			wishes = append(wishes, wish{names, unusedNamePenalty})
			delete(meeting, stem)
		}
	}
	return wishes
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

// stemsOf cuts prose or a camel-case name into words, in lower case and
// without their commonest English endings.
func stemsOf(text string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	var stems []string
	for word := range strings.FieldsFuncSeq(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) }) {
		for _, ending := range []string{"ing", "ed", "s", "e"} {
			if stem, found := strings.CutSuffix(word, ending); found && len(stem) >= shortestStem {
				word = stem
			}
		}
		if len(word) >= shortestStem && !slices.Contains(linkingWords, word) {
			stems = append(stems, word)
		}
	}
	return stems
}

// linkingWords occur in names and in prose without meaning much in either.
var linkingWords = []string{"and", "between", "for", "from", "get", "has", "the", "with"}
