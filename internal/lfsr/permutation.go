// Package lfsr visits the numbers below any count exactly once each, in a
// seeded pseudorandom order and in constant memory.
//
// A shift register of full period takes raw steps through every number of just
// enough bits, a bijective mixer scrambles each, and those that are not below
// the count are skipped. Past 128 bits, a counter of the register's laps
// supplies the remaining bits. The order is not fit for cryptography.
package lfsr

import (
	"fmt"
	"math/big"
	"math/bits"
)

// Permutation is one order of the numbers 0 to count-1. It is immutable and
// safe for concurrent use.
type Permutation struct {
	count    *big.Int
	register register
	mixer    mixer
}

// New returns the seed's order of the numbers below count, which is empty
// unless count is positive.
func New(count *big.Int, seed uint64) *Permutation {
	width := uint(minWidth)
	if count.Sign() > 0 {
		largest := new(big.Int).Sub(count, big.NewInt(1))
		width = max(width, uint(largest.BitLen()))
	}
	return &Permutation{
		count:    new(big.Int).Set(count),
		register: newRegister(min(width, maxWidth)),
		mixer:    newMixer(width, seed),
	}
}

// Steps is the number of raw steps in the whole order: the least power of two
// that is no less than the count, and at least 256.
func (p *Permutation) Steps() *big.Int {
	return new(big.Int).Lsh(big.NewInt(1), p.mixer.width)
}

// A position is a raw step: so many whole laps of the register, and its state.
type position struct {
	laps  *big.Int
	state uint128
}

// boundary is the position at which a shard starts.
func (p *Permutation) boundary(shard, shards int) position {
	step := big.NewInt(int64(shard))
	step.Lsh(step, p.mixer.width).Div(step, big.NewInt(int64(shards)))
	laps := new(big.Int).Rsh(step, p.register.width)
	step.Sub(step, new(big.Int).Lsh(laps, p.register.width))
	return position{laps, p.register.stateAt(step)}
}

// Cursor walks one shard of a permutation. It is not safe for concurrent use.
type Cursor struct {
	order   *Permutation
	at, end position
	limbs   []uint64 // scratch, for counts past 128 bits
}

// Cursor starts at the given one of so many equal runs of raw steps. Shards 0
// to shards-1, one after another, give exactly what Cursor(0, 1) gives.
// It panics unless 0 <= shard < shards.
func (p *Permutation) Cursor(shard, shards int) *Cursor {
	if shard < 0 || shard >= shards {
		panic(fmt.Sprintf("lfsr: no shard %d among %d", shard, shards))
	}
	c := &Cursor{order: p, at: p.boundary(shard, shards), end: p.boundary(shard+1, shards)}
	if p.mixer.width > maxWidth {
		c.limbs = make([]uint64, (p.mixer.width+63)/64)
	}
	return c
}

// Next sets dst to the next number and reports whether there was one; if not,
// dst is left with no meaningful value. It reuses dst's storage.
func (c *Cursor) Next(dst *big.Int) bool {
	for c.at.state != c.end.state || c.at.laps.Cmp(c.end.laps) != 0 {
		if c.limbs == nil {
			mixed := c.order.mixer.mix(c.at.state)
			setLimbs(dst, mixed.lo, mixed.hi)
		} else {
			c.loadLimbs()
			c.order.mixer.mixWide(c.limbs)
			setLimbs(dst, c.limbs...)
		}
		if c.at.state = c.order.register.next(c.at.state); c.at.state == zero {
			c.at.laps.Add(c.at.laps, big.NewInt(1))
		}
		if dst.Cmp(c.order.count) < 0 {
			return true
		}
	}
	return false
}

// loadLimbs lays the lap counter above the register's 128 bits.
func (c *Cursor) loadLimbs() {
	clear(c.limbs)
	c.limbs[0], c.limbs[1] = c.at.state.lo, c.at.state.hi
	for i, word := range c.at.laps.Bits() {
		bit := maxWidth + i*bits.UintSize
		c.limbs[bit/64] |= uint64(word) << (bit % 64)
	}
}

func setLimbs(dst *big.Int, limbs ...uint64) {
	words := dst.Bits()[:0]
	for _, limb := range limbs {
		words = append(words, big.Word(limb))
		if bits.UintSize == 32 {
			words = append(words, big.Word(limb>>32))
		}
	}
	dst.SetBits(words)
}
