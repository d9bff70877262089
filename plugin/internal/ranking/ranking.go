// Package ranking turns a server's list of likely tokens into the answer to a step.
package ranking

import (
	"cmp"
	"math"
	"slices"

	"github.com/guided/guided/decoder"
)

// shownWanted is how many of the model's unmasked favourites are passed on.
const shownWanted = 5

// A Mask is a step's allowed tokens, for look-up.
type Mask struct {
	bits []uint64 // nil allows every token
	size int
}

// NewMask indexes the allowed tokens of a vocabulary of this size. Nil allows all.
func NewMask(allowed []decoder.Token, vocabularySize int) Mask {
	if allowed == nil {
		return Mask{size: vocabularySize}
	}
	mask := Mask{bits: make([]uint64, (vocabularySize+63)/64), size: vocabularySize}
	for _, t := range allowed {
		if t >= 0 && int(t) < vocabularySize {
			mask.bits[t/64] |= 1 << (t % 64)
		}
	}
	return mask
}

// Has reports whether t is allowed. Padding beyond the vocabulary never is.
func (m Mask) Has(t decoder.Token) bool {
	if t < 0 || int(t) >= m.size {
		return false
	}
	return m.bits == nil || m.bits[t/64]&(1<<(t%64)) != 0
}

// Sort puts the likeliest first.
func Sort(choices []decoder.Choice) {
	slices.SortStableFunc(choices, func(a, b decoder.Choice) int { return cmp.Compare(b.LogProb, a.LogProb) })
}

// Select sorts the choices and keeps the top allowed ones; a top of 0 keeps
// all. LogKept covers every allowed token among the choices.
func (m Mask) Select(choices []decoder.Choice, top int) decoder.Distribution {
	Sort(choices)
	d := decoder.Distribution{Wanted: slices.Clone(choices[:min(shownWanted, len(choices))])}
	kept := 0.0
	for _, c := range choices {
		if !m.Has(c.Token) {
			continue
		}
		kept += math.Exp(c.LogProb)
		if top == 0 || len(d.Tokens) < top {
			d.Tokens = append(d.Tokens, c.Token)
			d.LogProbs = append(d.LogProbs, c.LogProb)
		}
	}
	d.LogKept = math.Log(min(kept, 1))
	return d
}

// Wanted is how many tokens a whole answer to the step has.
func Wanted(s decoder.Step, vocabularySize int) int {
	count := len(s.Allowed)
	if s.Allowed == nil {
		count = vocabularySize
	}
	if s.Top > 0 {
		return min(s.Top, count)
	}
	return count
}

// Contains reports whether t is among the choices.
func Contains(choices []decoder.Choice, t decoder.Token) bool {
	return slices.ContainsFunc(choices, func(c decoder.Choice) bool { return c.Token == t })
}
