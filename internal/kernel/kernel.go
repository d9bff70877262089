// Package kernel applies token bitmasks to float32 logits with vector
// instructions: AVX2, AVX-512 or NEON, or none where the CPU has none of them.
//
// Bit t%32 of mask word t/32 allows token t. Logits past the end of the mask
// are padding and never allowed; bits past the end of the logits are ignored.
// A NaN logit counts as -Inf.
//
// Each instruction set supplies only four loops over whole mask words (apply,
// maximum, weigh, scale). The operations in this file are built from them.
// AVX-512 also has a loop that zeroes a mask.
package kernel

import (
	"errors"
	"fmt"
	"math"
)

// ErrNoCandidate reports that no token can be chosen.
var ErrNoCandidate = errors.New("the mask allows no token, or every allowed logit is -Inf or NaN")

// Set is an instruction set. Only those from [Supported] may be used.
type Set uint8

// The instruction sets.
const (
	Portable Set = iota
	AVX2
	AVX512
	NEON
)

func (s Set) String() string {
	return [...]string{"portable", "avx2", "avx512", "neon"}[s]
}

// Best is the fastest instruction set of this CPU.
var Best = Supported()[len(Supported())-1]

const (
	wordBits = 32
	// The loops run a block at a time, so that only one block need be searched
	// again for a token, and float32 sums stay short enough to be accurate.
	blockWords = 32
	blockSize  = blockWords * wordBits
)

var negativeInfinity = float32(math.Inf(-1))

// block returns the logits of the block that starts at a token, and their mask.
func block(logits []float32, mask []uint32, start int) ([]float32, []uint32) {
	return logits[start:min(start+blockSize, len(logits))], mask[min(start/wordBits, len(mask)):]
}

// Apply sets every logit that the mask does not allow to -Inf.
func (s Set) Apply(logits []float32, mask []uint32) {
	words := s.vectorWords(logits, mask)
	if words > 0 {
		s.applyVector(&logits[0], &mask[0], words)
	}
	applyPortable(logits[words*wordBits:], mask[words:])
}

// Argmax returns the first allowed token with the greatest logit.
func (s Set) Argmax(logits []float32, mask []uint32) (int, error) {
	best, bestStart := negativeInfinity, 0
	for start := 0; start < len(logits); start += blockSize {
		if top := s.maximum(block(logits, mask, start)); top > best {
			best, bestStart = top, start
		}
	}
	if best == negativeInfinity {
		return -1, ErrNoCandidate
	}
	token := bestStart
	for logits[token] != best || !allows(mask, token) {
		token++
	}
	return token, nil
}

// Softmax replaces the logits by probabilities, which are 0 where the mask
// does not allow them. At temperature 0 all goes to Argmax's token. Logits of
// +Inf share everything equally. On an error the logits are unchanged.
func (s Set) Softmax(logits []float32, mask []uint32, temperature float64) error {
	if temperature == 0 {
		token, err := s.Argmax(logits, mask)
		if err == nil {
			clear(logits)
			logits[token] = 1
		}
		return err
	}
	c, err := s.newCurve(logits, mask, temperature)
	if err != nil {
		return err
	}
	total := 0.0
	for start := 0; start < len(logits); start += blockSize {
		part, partMask := block(logits, mask, start)
		total += s.weigh(part, part, partMask, c)
	}
	s.scale(logits, float32(1/total))
	return nil
}

// Sample returns the token at which Softmax's running total first passes
// quantile, in [0, 1). It leaves the logits unchanged.
func (s Set) Sample(logits []float32, mask []uint32, temperature, quantile float64) (int, error) {
	if temperature == 0 {
		return s.Argmax(logits, mask)
	}
	c, err := s.newCurve(logits, mask, temperature)
	if err != nil {
		return -1, err
	}
	var weights [blockSize]float32
	sums := make([]float64, 0, 512) // on the stack for up to half a million logits
	total := 0.0
	for start := 0; start < len(logits); start += blockSize {
		part, partMask := block(logits, mask, start)
		sum := 0.0
		if !isEmpty(partMask[:min(blockWords, len(partMask))]) {
			sum = s.weigh(weights[:], part, partMask, c)
		}
		sums = append(sums, sum)
		total += sum
	}

	index, rest := pick(sums, quantile*total)
	part, partMask := block(logits, mask, index*blockSize)
	s.weigh(weights[:], part, partMask, c)
	offset, _ := pick(weights[:len(part)], rest)
	return index*blockSize + offset, nil
}

// pick finds the weight within which target falls, and how far within it.
// Should rounding carry target past the end, that is the last positive weight.
func pick[F float32 | float64](weights []F, target float64) (index int, rest float64) {
	for i, weight := range weights {
		if weight > 0 {
			index, rest = i, target
			if target -= float64(weight); target < 0 {
				break
			}
		}
	}
	return index, rest
}

// A curve gives a logit x the weight 2^((x-top)*slope).
type curve struct{ top, slope float32 }

func (s Set) newCurve(logits []float32, mask []uint32, temperature float64) (curve, error) {
	if !(temperature > 0) || math.IsInf(temperature, 1) {
		return curve{}, fmt.Errorf("the temperature is %v; want a finite number that is 0 or more", temperature)
	}
	top := s.maximum(logits, mask)
	if top == negativeInfinity {
		return curve{}, ErrNoCandidate
	}
	return curve{top, float32(min(math.Log2E/temperature, math.MaxFloat32))}, nil
}

// vectorWords is how many words the vector loops take; the portable ones take the rest.
func (s Set) vectorWords(logits []float32, mask []uint32) int {
	if s == Portable {
		return 0
	}
	return min(len(logits)/wordBits, len(mask))
}

func (s Set) maximum(logits []float32, mask []uint32) float32 {
	words := s.vectorWords(logits, mask)
	top := maximumPortable(logits[words*wordBits:], mask[words:])
	if words > 0 {
		top = max(top, s.maximumVector(&logits[0], &mask[0], words))
	}
	return top
}

// weigh writes each logit's weight to dst, which may be logits, and returns their sum.
func (s Set) weigh(dst, logits []float32, mask []uint32, c curve) float64 {
	dst = dst[:len(logits)]
	words := s.vectorWords(logits, mask)
	if c.top > math.MaxFloat32 {
		words = 0 // the vector loops would subtract +Inf from +Inf
	}
	sum := weighPortable(dst[words*wordBits:], logits[words*wordBits:], mask[words:], c)
	if words > 0 {
		sum += float64(s.weighVector(&dst[0], &logits[0], &mask[0], words, c))
	}
	return sum
}

func (s Set) scale(values []float32, factor float32) {
	if words := len(values) / wordBits; words > 0 && s != Portable {
		s.scaleVector(&values[0], words, factor)
		values = values[words*wordBits:]
	}
	for i := range values {
		values[i] *= factor
	}
}
