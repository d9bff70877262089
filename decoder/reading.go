// Reading the description as a rule, where the task is over collections or in CEL.

package decoder

import (
	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/decoder/internal/rule"
)

const (
	// A clear reading gives way only to a function of the model's own that has no penalty.
	clearBonus   = 1000.0
	readingBonus = 8.0
	// Readings that score this much less than the best that passes are no longer what the sentence says.
	readingMargin = 3.0
)

// read shortlists the best readings that pass the examples. It reports whether there are any, and if one is clear.
func (r *run) read() (found, isClear bool) {
	if r.options.All || r.options.Task.Broken != "" || !ReadsDescription(r.decoder.language.Options().Context, r.tester.Examples) {
		return false, false
	}
	task := rule.Task{Description: r.options.Task.Description, Examples: r.tester.Examples, Unrunnable: r.tester.Interpreter.Unrunnable()}
	for header := range examples.Headers(r.decoder.language, task.Examples[0]) {
		count, best := 0, 0.0
		for reading := range rule.Read(r.ctx, header, task) {
			if count == r.wanted() || found && reading.Score < best-readingMargin {
				break
			}
			if r.seen[identity(reading.Lexemes)] || r.admitted(reading.Lexemes) == nil {
				continue
			}
			if count++; !found {
				found, best, isClear = true, reading.Score, reading.IsClear
			}
			c := candidate{lexemes: reading.Lexemes}
			if isClear {
				c.bonus = clearBonus * float64(r.wanted()+1-count)
			} else if task.Description != "" && reading.Score > -readingMargin {
				c.bonus = readingBonus
			}
			r.shortlist = append(r.shortlist, c)
		}
		break // the other signatures differ only in their names
	}
	return found, isClear
}
