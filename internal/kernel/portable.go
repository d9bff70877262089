// The loops in plain Go: for CPUs without vectors, and for the logits that
// are left after the last whole mask word.

package kernel

import (
	"iter"
	"math"
	"math/bits"
)

// leastExponent is where weights are cut off to 0, just above the subnormal floats.
const leastExponent = -125

// powerSeries holds leastExponent and then, highest first, the Taylor
// coefficients of 2^f. The vector loops read it; for |f| <= 1/2 the series is
// good to about the last bit of a float32.
var powerSeries = [8]float32{ //nolint:unused // read by the assembly
	leastExponent,
	ln2 * ln2 * ln2 * ln2 * ln2 * ln2 / 720,
	ln2 * ln2 * ln2 * ln2 * ln2 / 120,
	ln2 * ln2 * ln2 * ln2 / 24,
	ln2 * ln2 * ln2 / 6,
	ln2 * ln2 / 2,
	ln2,
	1,
}

const ln2 = math.Ln2

func allows(mask []uint32, token int) bool {
	return token/wordBits < len(mask) && mask[token/wordBits]>>(token%wordBits)&1 == 1
}

func isEmpty(mask []uint32) bool {
	for _, word := range mask {
		if word != 0 {
			return false
		}
	}
	return true
}

// allowed yields the tokens below limit that the mask allows, in order.
func allowed(mask []uint32, limit int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range mask[:min(len(mask), (limit+wordBits-1)/wordBits)] {
			for ; word != 0; word &= word - 1 {
				if token := i*wordBits + bits.TrailingZeros32(word); token >= limit || !yield(token) {
					return
				}
			}
		}
	}
}

func applyPortable(logits []float32, mask []uint32) {
	next := 0
	for token := range allowed(mask, len(logits)) {
		ban(logits[next:token])
		next = token + 1
	}
	ban(logits[next:])
}

func ban(logits []float32) {
	banned := negativeInfinity
	for i := range logits {
		logits[i] = banned
	}
}

func maximumPortable(logits []float32, mask []uint32) float32 {
	top := negativeInfinity
	for token := range allowed(mask, len(logits)) {
		if logits[token] > top {
			top = logits[token]
		}
	}
	return top
}

func weighPortable(dst, logits []float32, mask []uint32, c curve) float64 {
	sum, next := 0.0, 0
	for token := range allowed(mask, len(logits)) {
		weight := 0.0
		if x := logits[token]; x == c.top {
			weight = 1
		} else if exponent := (x - c.top) * c.slope; exponent >= leastExponent {
			weight = math.Exp(float64(exponent) * ln2)
		}
		clear(dst[next:token])
		dst[token], next = float32(weight), token+1
		sum += weight
	}
	clear(dst[next:])
	return sum
}
