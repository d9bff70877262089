// Telling which words of a description play no part in a function.

package reader

import (
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/wording"
)

// leastSay is the weight from which a word counts as speaking for some part of a function.
const leastSay = 0.3

// Unread quotes the runs of words that name no part of a function, and speak for none of its operators.
func (r *Reader) Unread(f *grammar.Function) string {
	own := r.derive(f)
	say := map[string]float32{}
	r.features(own.node, own.mode, func(f feature) {
		for word := range strings.FieldsSeq(f.column) {
			say[word] += max(r.weights[f.row][f.column], 0) * float32(oneIf(f.row != "cover" && !strings.HasPrefix(f.row, "parameter")))
		}
	})
	var runs []string
	last := -1
	for i, t := range r.tokens {
		isSpent := func(other token) bool { return other.chunk == t.chunk && other.whole&own.used != 0 }
		speaks := t.stem != "" && t.class != quoteClass && r.negations&at(i) == 0 && (t.isFiller() || say[t.stem] >= leastSay)
		if t.whole.first() != i || strings.Trim(t.chunk, ",;()") == "" || speaks || slices.ContainsFunc(r.tokens, isSpent) {
			continue
		}
		if len(runs) > 0 && last == i-1 {
			runs[len(runs)-1] += " " + t.chunk
		} else {
			runs = append(runs, t.chunk)
		}
		last = t.whole.last()
	}
	for i, run := range runs {
		runs[i] = strconv.Quote(wording.Abbreviate(run))
	}
	if r.isCut {
		runs = append(runs, "the words past the first "+strconv.Itoa(maxTokens))
	}
	return strings.Join(runs, ", ")
}
