// Package regexsample makes texts from a regular expression.
package regexsample

import (
	"math/rand/v2"
	"regexp/syntax"
	"strings"
)

// maxPatternBytes stops a pattern of nested repetitions. What is cut off may not match.
const maxPatternBytes = 300

// Draw gives strings that mostly match a regular expression: anchors and word boundaries are ignored.
func Draw(random *rand.Rand, pattern string, count int) []string {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil
	}
	samples := make([]string, count)
	for i := range samples {
		var text strings.Builder
		writeMatch(&text, random, tree)
		samples[i] = text.String()
	}
	return samples
}

func writeMatch(text *strings.Builder, random *rand.Rand, tree *syntax.Regexp) {
	times := 1
	switch tree.Op {
	case syntax.OpLiteral:
		text.WriteString(string(tree.Rune))
	case syntax.OpCharClass:
		text.WriteRune(runeIn(random, tree.Rune))
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		text.WriteRune(runeIn(random, []rune{'a', 'z'}))
	case syntax.OpAlternate:
		writeMatch(text, random, pick(random, tree.Sub))
		return
	case syntax.OpQuest:
		times = random.IntN(2)
	case syntax.OpStar:
		times = random.IntN(3)
	case syntax.OpPlus:
		times = 1 + random.IntN(3)
	case syntax.OpRepeat:
		if times = tree.Min + random.IntN(3); tree.Max >= 0 {
			times = min(times, tree.Max)
		}
	}
	for ; times > 0 && text.Len() < maxPatternBytes; times-- {
		for _, part := range tree.Sub {
			writeMatch(text, random, part)
		}
	}
}

// runeIn picks from a class, which is pairs of bounds. It takes printable ASCII if there is any.
func runeIn(random *rand.Rand, class []rune) rune {
	var printable []rune
	for i := 0; i < len(class); i += 2 {
		for r := max(class[i], '!'); r <= min(class[i+1], '~'); r++ {
			printable = append(printable, r)
		}
	}
	switch {
	case len(printable) > 0:
		return pick(random, printable)
	case len(class) > 0:
		return class[0]
	}
	return ' '
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }
