// Package wording has the phrases that error messages share.
package wording

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// foreignNames maps what other languages write, in lower case, to what ours does.
var foreignNames = map[string]string{
	"string": "Str", "text": "Str", "integer": "Int", "long": "Int", "int64": "Int",
	"boolean": "Bool", "double": "Float", "float64": "Float",
	"toupper": "upper", "uppercase": "upper", "touppercase": "upper",
	"tolower": "lower", "lowercase": "lower", "tolowercase": "lower",
	"size": "len", "strip": "trim", "substr": "substring", "tostring": "i2s",
}

// nearestName is the candidate that name is most likely a slip for, or "".
func nearestName(name string, candidates []string) string {
	const longestCompared = 100
	lower := strings.ToLower(name)
	if meant := foreignNames[lower]; meant != "" && slices.Contains(candidates, meant) {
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
	if nearest := nearestName(name, candidates); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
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
