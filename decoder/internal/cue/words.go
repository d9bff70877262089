// Reading English just far enough to match it with a context's names.

package cue

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/lazy"
)

// MaxLiterals bounds the literals taken from one text. Each one widens every enumeration.
const MaxLiterals = 8

// literalPattern finds text in double, curly or single quotes, and numbers that
// are not part of a word. An apostrophe within a word opens no quotation.
var literalPattern = lazy.Regexp(`"(?:[^"\\\n]|\\.)*"|“[^”\n]*”|\B'[^'\n]+'\B|\b\d+(?:,\d{3})*(?:\.\d+)?\b`)

// Literals returns the distinct literals that prose mentions, as lexemes.
func Literals(prose string) []string {
	var literals []string
	for _, found := range literalPattern().FindAllString(prose, -1) {
		switch {
		case found[0] == '"':
		case unicode.IsDigit(rune(found[0])):
			found = strings.ReplaceAll(found, ",", "")
		default:
			inner := []rune(found)
			found = strconv.Quote(string(inner[1 : len(inner)-1]))
		}
		if grammar.LiteralType(found) != nil && !slices.Contains(literals, found) && len(literals) < MaxLiterals {
			literals = append(literals, found)
		}
	}
	return literals
}

// Words cuts prose into its words, names and numbers.
func Words(prose string) []string {
	return strings.FieldsFunc(prose, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
}

// shortestStem is the least length of a word that can stand for a name.
const shortestStem = 3

// Stems cuts prose or a camel-case name into words, in lower case and
// without their commonest English endings.
func Stems(text string) []string {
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
		if len(word) >= shortestStem && !slices.Contains(stopWords, word) {
			stems = append(stems, word)
		}
	}
	return stems
}

// stopWords occur in names and in prose without meaning much in either.
var stopWords = []string{"and", "between", "for", "from", "get", "has", "the", "with"}
