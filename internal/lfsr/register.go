// The linear-feedback shift register. Its state is a polynomial over GF(2),
// and a step multiplies it by x modulo a primitive polynomial, so step k is
// x^k and a shard can jump to its start by squaring and multiplying.

package lfsr

import "math/big"

const (
	// Narrower registers would leave the mixer too few bits to mix.
	minWidth = 8
	maxWidth = 128
)

type uint128 struct{ hi, lo uint64 }

var zero, one = uint128{}, uint128{lo: 1}

func (a uint128) xor(b uint128) uint128 { return uint128{a.hi ^ b.hi, a.lo ^ b.lo} }

func (a uint128) bit(i uint) uint64 {
	// A shift by 64 or more gives 0, and so does the one that wraps below 0.
	return (a.lo>>i | a.hi>>(i-64)) & 1
}

// lowBits has the n lowest bits set, or all 64.
func lowBits(n uint) uint64 { return 1<<n - 1 }

type register struct {
	width uint
	mask  uint128
	taps  uint64 // the polynomial, less its leading term x^width
}

func newRegister(width uint) register {
	mask := uint128{lo: lowBits(width)}
	if width > 64 {
		mask.hi = lowBits(width - 64)
	}
	return register{width: width, mask: mask, taps: uint64(primitiveTaps[width-minWidth])}
}

func (r *register) timesX(s uint128) uint128 {
	feedback := -s.bit(r.width-1) & r.taps
	return uint128{(s.hi<<1 | s.lo>>63) & r.mask.hi, s.lo<<1&r.mask.lo ^ feedback}
}

func (r *register) multiply(a, b uint128) uint128 {
	var product uint128
	for i := r.width; i > 0; i-- {
		product = r.timesX(product)
		if b.bit(i-1) == 1 {
			product = product.xor(a)
		}
	}
	return product
}

func (r *register) powerOfX(exponent *big.Int) uint128 {
	power := one
	for i := exponent.BitLen() - 1; i >= 0; i-- {
		power = r.multiply(power, power)
		if exponent.Bit(i) == 1 {
			power = r.timesX(power)
		}
	}
	return power
}

// next steps through all 2^width states. A bare register never holds zero, so
// zero is spliced into its cycle, just before one.
func (r *register) next(s uint128) uint128 {
	if s == zero {
		return one
	}
	if s = r.timesX(s); s == one {
		return zero
	}
	return s
}

// stateAt is the state that next reaches from zero in so many steps, which
// must be fewer than 2^width.
func (r *register) stateAt(steps *big.Int) uint128 {
	if steps.Sign() == 0 {
		return zero
	}
	return r.powerOfX(new(big.Int).Sub(steps, big.NewInt(1)))
}
