// Operations on logits, for engines that hold them. They use AVX2, AVX-512 or
// NEON where the CPU has it, and allocate nothing.

package mask

import (
	"math/rand/v2"

	"github.com/guided/guided/internal/kernel"
)

// ErrNoCandidate is returned in place of a token when a bitmask allows none,
// or when every logit that it allows is -Inf or NaN.
var ErrNoCandidate = kernel.ErrNoCandidate

// ApplyBitmask sets to -Inf every logit that the bitmask does not allow. Bit
// t%32 of word t/32 allows token t. The lengths need not agree: logits past the
// bitmask are padding and are masked, and bits past the logits are ignored.
func ApplyBitmask(logits []float32, bitmask []uint32) {
	kernel.Best.Apply(logits, bitmask)
}

// MaskedArgmax returns the first allowed token with the greatest logit. It
// reads the bitmask as [ApplyBitmask] does, and counts NaN as -Inf.
func MaskedArgmax(logits []float32, bitmask []uint32) (Token, error) {
	token, err := kernel.Best.Argmax(logits, bitmask)
	return Token(token), err
}

// MaskedSoftmax replaces the logits by probabilities, which are 0 for masked
// tokens and for NaN. Temperature 0 gives all to [MaskedArgmax]'s token, and
// logits of +Inf share all equally. On an error the logits are unchanged.
func MaskedSoftmax(logits []float32, bitmask []uint32, temperature float64) error {
	return kernel.Best.Softmax(logits, bitmask, temperature)
}

// MaskedSample draws a token from [MaskedSoftmax]'s distribution, with one
// number from random. It leaves the logits unchanged.
func MaskedSample(logits []float32, bitmask []uint32, temperature float64, random *rand.Rand) (Token, error) {
	token, err := kernel.Best.Sample(logits, bitmask, temperature, random.Float64())
	return Token(token), err
}
