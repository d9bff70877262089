// Package wording has what error messages share: phrases, near names, and safe outside text.
package wording

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Lookalikes maps what word processors and input methods put in to what was meant.
var Lookalikes = map[rune]string{
	'…': "...", '−': "-", '–': "-", '—': "-", '‑': "-", '×': "*", '·': "*", '÷': "/",
	'≤': "<=", '≥': ">=", '≠': "!=", '⇒': "=>", '→': "->", '∧': "&&", '∨': "||", '¬': "!",
	'（': "(", '）': ")", '｛': "{", '｝': "}", '，': ",", '：': ":", '＝': "=",
}

// foreignTypes has what other languages call our types, folded.
var foreignTypes = map[string]string{
	"Str": "string text char", "Bool": "boolean", "Date": "localdate datetime",
	"Int":   "integer long short int32 int64 i32 i64 u32 u64 uint usize nat bigint",
	"Float": "double real decimal number float32 float64 f32 f64",
}

// IsForeignType reports whether name is another language's for one of our types.
func IsForeignType(name, ours string) bool {
	return strings.EqualFold(name, ours) || foreignTypes[ours] != "" && slices.Contains(strings.Fields(foreignTypes[ours]), Fold(name))
}

// Nearest is the candidate that name is most likely a slip for, or "".
func Nearest(name string, candidates []string) string {
	const longestCompared = 100
	lower := strings.ToLower(name)
	length := utf8.RuneCountInString(lower)
	if length > longestCompared {
		return ""
	}
	nearest, least := "", min(3, max(1, (length+1)/3))+1
	for _, candidate := range candidates {
		if least > 0 && foreignTypes[candidate] != "" && IsForeignType(name, candidate) {
			nearest, least = candidate, 1
		}
		if gap := utf8.RuneCountInString(candidate) - length; gap >= least || -gap >= least {
			continue
		}
		if distance := Typos([]rune(lower), []rune(strings.ToLower(candidate))); distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest
}

// Fold drops what differs between naming conventions: case and underscores.
func Fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// Typos counts the letters that must be added, dropped, changed or swapped with
// a neighbour to turn a into b: the optimal string alignment distance.
func Typos(a, b []rune) int {
	twoAbove, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		twoAbove, above, row = above, row, twoAbove
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(above[j], above[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// DidYouMean ends a message with the candidate nearest to name, if one is near.
func DidYouMean(name string, candidates []string) string {
	if nearest := Nearest(name, candidates); nearest != "" {
		return fmt.Sprintf("%s%q?", guessOpening, nearest)
	}
	return ""
}

const guessOpening = "; did you mean "

// CutGuess parts a message from the name that [DidYouMean] ended it with, if any.
func CutGuess(message string) (cause, guess string) {
	cause, guess, _ = strings.Cut(message, guessOpening)
	return cause, strings.Trim(guess, `"?`)
}

// Count gives "1 argument" or "2 arguments".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Abbreviate keeps a message short whatever the input.
func Abbreviate(text string) string {
	const most = 60
	if characters := []rune(text); len(characters) > most {
		return string(characters[:most]) + "…"
	}
	return text
}

// AbbreviateMiddle is [Abbreviate] for a text whose end matters too.
func AbbreviateMiddle(text string) string {
	const kept = 50
	if characters := []rune(text); len(characters) > 2*kept {
		return string(characters[:kept]) + "…" + string(characters[len(characters)-kept:])
	}
	return text
}

// Or lists alternatives, as in "a, b or c".
func Or(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return strings.Join(words, "")
}

// Singular gives "rule" for "rules", and "" for what is no English plural.
func Singular(plural string) string {
	for _, ending := range []string{"ss", "us", "is"} {
		if strings.HasSuffix(plural, ending) {
			return ""
		}
	}
	for _, ending := range [][2]string{{"ies", "y"}, {"sses", "ss"}, {"tuses", "tus"}, {"iases", "ias"}, {"xes", "x"}, {"tches", "tch"}, {"shes", "sh"}, {"s", ""}} {
		if stem, ok := strings.CutSuffix(plural, ending[0]); ok && stem != "" {
			return stem + ending[1]
		}
	}
	return ""
}
