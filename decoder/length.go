// The bound on a function's length, and telling when it has shaped a model's result.

package decoder

import (
	"fmt"
	"math"
)

// ExtraLength is the [dfa.Options.ExtraLength] to decode with. The default bound
// suits counting, but half of real rules are longer, and masks pay nothing for more.
const ExtraLength = 96

// A step at which the mask kept this much of the model's probability went as the model wished.
var freeStep = math.Log(0.9)

// metLengthBound reports whether the bound ruled out lexemes at a step where the model did not have its way.
func (r *run) metLengthBound(p *path) bool {
	if p == nil || r.session == nil || !r.isBounded(p) { // room only shrinks, so a bound that bit still does at the end
		return false
	}
	for ; p.parent != nil; p = p.parent {
		isFree := p.added != nil && p.reply != nil && p.reply.source == byModel && p.reply.logKept >= freeStep
		if !isFree && r.isBounded(p.parent) {
			return true
		}
	}
	return false
}

// isBounded reports whether the bound rules out some lexeme after a path's last whole one.
func (r *run) isBounded(p *path) bool {
	walker := r.decoder.language.Walk()
	for _, lexeme := range p.matcher().Lexemes() {
		walker.Push(lexeme) // only the last may be unfinished
	}
	return walker.InBody() && r.decoder.language.MinLength() == 0 && walker.IsBounded()
}

func (r *run) noteLengthBound() {
	r.noteOnce(fmt.Sprintf("the bound of %d lexemes narrowed what the model could write: allow more with --max-length", r.decoder.language.Options().MaxLength))
}
