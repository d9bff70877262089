package repair

import (
	"strings"
	"unicode"

	"github.com/guided/guided/internal/wording"
)

// misspelling is the cost of having written one name for another, or never if they are not alike.
func misspelling(written, meant string) cost {
	if written == meant {
		return 0
	}
	short, long := []rune(wording.Fold(written)), []rune(wording.Fold(meant))
	if len(short) > len(long) {
		short, long = long, short
	}
	const longestName = 64 // beyond which only the case may differ
	switch {
	case string(short) == string(long):
		return costCase
	case len(short) == 0 || len(long) > longestName:
		return never
	}
	distance := len(long) - len(short)
	if distance <= 2 {
		distance = wording.Typos(short, long)
	}
	switch {
	case distance == 1 && len(long) > 1:
		// A slip in a short name says less, and writers seldom miss the first letter.
		return costTypo + cost(max(4-len(long), 0)*3) + when(short[0] != long[0], 2)
	case len(short) >= 3 && strings.HasPrefix(string(long), string(short)):
		return costTwoTypos - 4 + cost(min(distance, 3))
	case distance == 2 && len(long) >= 5:
		return costTwoTypos
	case short[0] == long[0] && isSubsequence(short, long), len(short) >= 3 && strings.Contains(string(long), string(short)):
		return costShortened + cost(min(len(long)-len(short), 8))
	}
	return never
}

func when(condition bool, c cost) cost {
	if condition {
		return c
	}
	return 0
}

func isSubsequence(short, long []rune) bool {
	for _, r := range long {
		if len(short) > 0 && short[0] == r {
			short = short[1:]
		}
	}
	return len(short) == 0
}

func isCapitalized(name string) bool { return strings.IndexFunc(name, unicode.IsUpper) == 0 }
