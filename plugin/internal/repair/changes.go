// What a repair has changed, in the writer's own text.

package repair

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/guided/guided/grammar/syntax"
)

// A Change replaces a piece of the source. From is empty for an insertion, and To for a deletion.
type Change struct {
	Line, Column int
	From, To     string
}

// A Source is a broken function, to be compared with its repairs.
type Source struct {
	syntax *syntax.Syntax
	text   string
	tokens []token
	words  []string // the tokens as they are written
}

// NewSource reads a text, which need not parse.
func NewSource(s *syntax.Syntax, text string) *Source {
	source := &Source{syntax: s, text: text, tokens: newLexer(s, text).lex()}
	for _, t := range source.tokens[:len(source.tokens)-1] {
		word := text[t.start:t.end]
		if t.kind == nameToken {
			word = norm.NFC.String(word)
		}
		source.words = append(source.words, word)
	}
	return source
}

// Changes lists what makes the source into a repair, from left to right.
func (s *Source) Changes(lexemes []string) (changes []Change) {
	i, j := 0, 0
	for _, match := range append(commonSubsequence(s.words, lexemes), [2]int{len(s.words), len(lexemes)}) {
		if match[0]-i == match[1]-j { // each token has its own counterpart
			for ; i < match[0]; i, j = i+1, j+1 {
				changes = append(changes, s.change(i, i+1, s.syntax.Format(lexemes[j:j+1], syntax.Natural)))
			}
		} else {
			changes = append(changes, s.change(i, match[0], s.spelled(lexemes, j, match[1])))
		}
		i, j = match[0]+1, match[1]+1
	}
	return slices.DeleteFunc(changes, func(c Change) bool { return c.From == c.To })
}

// spelled gives lexemes[from:to]. A type's brackets are spaced by what comes before them.
func (s *Source) spelled(lexemes []string, from, to int) string {
	if h := s.syntax.Header; h != nil && from < slices.Index(lexemes, h.Equals) {
		return s.syntax.FormatPart(lexemes, from, to)
	}
	return s.syntax.Format(lexemes[from:to], syntax.Natural)
}

// change replaces tokens[from:to].
func (s *Source) change(from, to int, replacement string) Change {
	start, end := s.tokens[from].start, s.tokens[from].start
	if to > from {
		end = s.tokens[to-1].end
	}
	before := s.text[:start]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return Change{
		Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(line) + 1,
		From: s.text[start:end], To: replacement,
	}
}

// commonSubsequence gives the indexes in a and b of a longest one, by Myers's algorithm.
// Past maxDifferences, it gives none.
func commonSubsequence(a, b []string) (matches [][2]int) {
	const maxDifferences = 2048
	// furthest[d][k] is how far into a one gets with d differences, k of them insertions.
	var furthest [][]int32
	from := func(d, k int) (previous, i int) {
		switch {
		case d == 0:
			return 0, 0
		case k == d || k > 0 && furthest[d-1][k-1] > furthest[d-1][k]:
			return k - 1, int(furthest[d-1][k-1])
		}
		return k, int(furthest[d-1][k]) + 1
	}
	for d := range maxDifferences {
		furthest = append(furthest, make([]int32, d+1))
		for k := range d + 1 {
			_, i := from(d, k)
			j := i + 2*k - d
			for i < len(a) && j < len(b) && a[i] == b[j] {
				i, j = i+1, j+1
			}
			if furthest[d][k] = int32(i); i != len(a) || j != len(b) {
				continue
			}
			for ; d >= 0; d-- {
				previous, start := from(d, k)
				for i := int(furthest[d][k]) - 1; i >= start; i-- {
					matches = append(matches, [2]int{i, i + 2*k - d})
				}
				k = previous
			}
			slices.Reverse(matches)
			return matches
		}
	}
	return nil
}
