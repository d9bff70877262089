// Names that were released in this package, and now live in its subpackages.

package decoder

import (
	"math/rand/v2"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/tokenizer"
)

// Masker is [mask.Masker].
type Masker = mask.Masker

// Matcher is [mask.Matcher].
type Matcher = mask.Matcher

// Uniform is [sampler.Uniform].
type Uniform = sampler.Uniform

// Shard is [sampler.Shard].
type Shard = sampler.Shard

// ErrNotAllowed is [mask.ErrNotAllowed].
var ErrNotAllowed = mask.ErrNotAllowed

// ErrNoCandidate is [mask.ErrNoCandidate].
var ErrNoCandidate = mask.ErrNoCandidate

// NewMasker calls [mask.NewMasker].
func NewMasker(l *dfa.Language, v *tokenizer.Vocabulary) *Masker { return mask.NewMasker(l, v) }

// Prepare calls [mask.Prepare].
func Prepare(v *tokenizer.Vocabulary) { mask.Prepare(v) }

// NewUniform calls [sampler.NewUniform].
func NewUniform(l *dfa.Language, seed uint64) (*Uniform, error) { return sampler.NewUniform(l, seed) }

// ApplyBitmask calls [mask.ApplyBitmask].
func ApplyBitmask(logits []float32, bitmask []uint32) { mask.ApplyBitmask(logits, bitmask) }

// MaskedArgmax calls [mask.MaskedArgmax].
func MaskedArgmax(logits []float32, bitmask []uint32) (Token, error) {
	return mask.MaskedArgmax(logits, bitmask)
}

// MaskedSoftmax calls [mask.MaskedSoftmax].
func MaskedSoftmax(logits []float32, bitmask []uint32, temperature float64) error {
	return mask.MaskedSoftmax(logits, bitmask, temperature)
}

// MaskedSample calls [mask.MaskedSample].
func MaskedSample(logits []float32, bitmask []uint32, temperature float64, random *rand.Rand) (Token, error) {
	return mask.MaskedSample(logits, bitmask, temperature, random)
}
