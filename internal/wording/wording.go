// Package wording has what error messages share: phrases, near names, and safe outside text.
package wording

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Lookalikes maps what word processors and input methods put in to what was meant.
var Lookalikes = map[rune]string{
	'…': "...", '−': "-", '–': "-", '—': "-", '‑': "-", '×': "*", '·': "*", '÷': "/",
	'≤': "<=", '≥': ">=", '≠': "!=", '⇒': "=>", '→': "->", '∧': "&&", '∨': "||", '¬': "!",
	'（': "(", '）': ")", '｛': "{", '｝': "}", '，': ",", '：': ":", '＝': "=",
}

// foreignTypes maps what other languages call a type, in lower case, to our name.
var foreignTypes = map[string]string{
	"string": "Str", "text": "Str", "boolean": "Bool",
	"integer": "Int", "long": "Int", "int32": "Int", "int64": "Int", "i32": "Int", "i64": "Int",
	"double": "Float", "float32": "Float", "float64": "Float", "f32": "Float", "f64": "Float", "number": "Float", "real": "Float",
}

// IsForeignType reports whether name is another language's for one of our types.
func IsForeignType(name, ours string) bool {
	return strings.EqualFold(name, ours) || foreignTypes[strings.ToLower(name)] == ours
}

// Nearest is the candidate that name is most likely a slip for, or "".
func Nearest(name string, candidates []string) string {
	const longestCompared = 100
	lower := strings.ToLower(name)
	if meant := foreignTypes[lower]; meant != "" && slices.Contains(candidates, meant) {
		return meant
	}
	length := utf8.RuneCountInString(lower)
	if length > longestCompared {
		return ""
	}
	nearest, least := "", min(3, max(1, (length+1)/3))+1
	for _, candidate := range candidates {
		if gap := utf8.RuneCountInString(candidate) - length; gap >= least || -gap >= least {
			continue
		}
		if distance := slipDistance(lower, strings.ToLower(candidate)); distance < least {
			nearest, least = candidate, distance
		}
	}
	return nearest
}

// Fold drops what differs between naming conventions: case and underscores.
func Fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// slipDistance is the edit distance, with two swapped letters as one edit.
func slipDistance(a, b string) int {
	distance := levenshtein.ComputeDistance(a, b)
	if distance == 2 && slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b)))) {
		return 1
	}
	return distance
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
