// Reading the description as a rule, where the task is over collections or in CEL.

package decoder

import (
	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/decoder/internal/rule"
)

const (
	// A clear reading gives way only to a function of the model's own that has no
	// penalty, and that the model is sure of. A small model's is often right only on the examples.
	clearBonus   = 1000.0
	sureLogMass  = -1.5
	readingBonus = 8.0
	// Readings that score this much less than the best that passes are no longer what the sentence says.
	readingMargin = 3.0
)

// read finds the best readings that pass the examples.
func (r *run) read() {
	if r.options.All || r.options.Task.Broken != "" || !ReadsDescription(r.decoder.language.Options().Context, r.tester.Examples) {
		return
	}
	task := rule.Task{Description: r.options.Task.Description, Examples: r.tester.Examples, Unrunnable: r.tester.Interpreter.Unrunnable()}
	for header := range examples.Headers(r.decoder.language, task.Examples[0]) {
		best := 0.0
		for reading := range rule.Read(r.ctx, header, task) {
			if len(r.readings) == r.wanted() || r.readings != nil && reading.Score < best-readingMargin {
				break
			}
			if r.seen[identity(reading.Lexemes)] || r.admitted(reading.Lexemes) == nil {
				continue
			}
			if r.readings == nil {
				best, r.hasClearReading = reading.Score, reading.IsClear
			}
			c := candidate{lexemes: reading.Lexemes, unread: reading.Unread}
			if r.hasClearReading {
				c.bonus = clearBonus * float64(r.wanted()-len(r.readings))
			} else if task.Description != "" && reading.Score > -readingMargin {
				c.bonus = readingBonus
			}
			r.readings = append(r.readings, c)
		}
		break // the other signatures differ only in their names
	}
}
