// The values that the solver tries for a Str: parts of the texts around it.

package synth

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// longestInfix bounds a literal that is cut from the middle of a text, in bytes.
const longestInfix = 32

// tryTexts tries long parts before short ones: of "DE12" and "DE77", the natural prefix is "DE".
func (s *solver) tryTexts(h *hole, goals []goal) bool {
	t := s.newTrial(h)
	if goals[0].relation == equalTo {
		return t.try(types.Box(goals[0].value.Str()))
	}
	if t.tryHints() {
		return true
	}
	// A test on a text mostly holds in the cases whose result is true.
	isFalse := func(g goal) int {
		return oneIf(s.cases[g.on].Result == types.Box(false))
	}
	slices.SortStableFunc(goals, func(a, b goal) int { return isFalse(a) - isFalse(b) })
	for _, g := range goals {
		if g.relation != unrelated && t.tryParts(g.value.Str(), g.relation) {
			return true
		}
	}
	for _, g := range goals {
		if g.relation == unrelated && slices.ContainsFunc(g.texts, func(text string) bool { return t.tryParts(text, unrelated) }) {
			return true
		}
	}
	// The cases may only need a text that occurs in none of them.
	return t.try(types.Box(""), types.Box("?"), types.Box("\x00"))
}

func (t trial) tryParts(text string, r relation) bool {
	if t.try(types.Box(text)) {
		return true
	}
	// A part that cuts through a number is likely a coincidence, and comes last.
	var lastResort []grammar.Value
	cutsNumber := func(i int) bool {
		return 0 < i && i < len(text) && unicode.IsDigit(rune(text[i-1])) && unicode.IsDigit(rune(text[i]))
	}
	try := func(from, length int) bool {
		part := text[from : from+length]
		if t.work += storeWork + length/longestInfix; !utf8.ValidString(part) {
			return false
		}
		if cutsNumber(from) || cutsNumber(from+length) {
			lastResort = append(lastResort, types.Box(part))
			return false
		}
		return t.try(types.Box(part))
	}
	for length := len(text) - 1; length > 0 && r != comparedWith && t.mayGoOn(); length-- {
		last := len(text) - length
		if r != suffixOf && try(0, length) || r != prefixOf && try(last, length) {
			return true
		}
		for from := 1; r == unrelated && length <= longestInfix && from < last && t.mayGoOn(); from++ {
			if try(from, length) {
				return true
			}
		}
	}
	return t.try(lastResort...)
}
