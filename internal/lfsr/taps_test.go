package lfsr

import (
	"math/big"
	"slices"
	"testing"
)

// hardPrimes only save Pollard's method some seconds; like every other factor
// they are tested for primality and must divide the period.
var hardPrimes = []int64{7432339208719, 269089806001, 62983048367, 2550183799}

func period(width uint) *big.Int {
	p := new(big.Int).Lsh(big.NewInt(1), width)
	return p.Sub(p, big.NewInt(1))
}

// pollard finds a proper divisor of a composite number.
func pollard(n *big.Int) *big.Int {
	for c := big.NewInt(1); ; c.Add(c, big.NewInt(1)) {
		step := func(x *big.Int) { x.Mul(x, x).Add(x, c).Mod(x, n) }
		slow, fast, divisor := big.NewInt(2), big.NewInt(2), big.NewInt(1)
		for divisor.BitLen() == 1 {
			step(slow)
			step(fast)
			step(fast)
			divisor.GCD(nil, nil, divisor.Sub(slow, fast), n)
		}
		if divisor.Cmp(n) != 0 {
			return divisor
		}
	}
}

// factorizer tries the primes that it has met first: 2^d-1 divides 2^w-1
// whenever d divides w, so little of each period is new.
type factorizer struct{ known []*big.Int }

func (f *factorizer) primes(n *big.Int) []*big.Int {
	if n.ProbablyPrime(20) {
		f.known = append(f.known, n)
		return []*big.Int{n}
	}
	divides := func(p *big.Int) bool { return new(big.Int).Mod(n, p).Sign() == 0 }
	var divisor *big.Int
	if i := slices.IndexFunc(f.known, divides); i >= 0 {
		divisor = f.known[i]
	} else {
		divisor = pollard(n)
	}
	return append(f.primes(divisor), f.primes(new(big.Int).Div(n, divisor))...)
}

// isPrimitive reports whether x has the order 2^width-1, whose primes are given.
func isPrimitive(r register, primes []*big.Int) bool {
	order := period(r.width)
	if r.powerOfX(order) != one {
		return false
	}
	return !slices.ContainsFunc(primes, func(p *big.Int) bool {
		return r.powerOfX(new(big.Int).Div(order, p)) == one
	})
}

func periodPrimes(t *testing.T) map[uint][]*big.Int {
	var f factorizer
	for _, p := range hardPrimes {
		f.known = append(f.known, big.NewInt(p))
	}
	all := map[uint][]*big.Int{}
	for width := uint(minWidth); width <= maxWidth; width++ {
		all[width] = f.primes(period(width))
		product := big.NewInt(1)
		for _, p := range all[width] {
			product.Mul(product, p)
		}
		if product.Cmp(period(width)) != 0 {
			t.Fatalf("the primes %v do not multiply to 2^%d-1", all[width], width)
		}
	}
	return all
}

func TestEveryPolynomialIsTheLeastPrimitiveOne(t *testing.T) {
	for width, primes := range periodPrimes(t) {
		least := newRegister(width)
		for least.taps = 1; !isPrimitive(least, primes); {
			least.taps += 2
		}
		if got := newRegister(width).taps; got != least.taps {
			t.Errorf("width %d has taps %#x, want %#x", width, got, least.taps)
		}
	}
}

func TestPrimitivityAgreesWithWalkingTheCycle(t *testing.T) {
	const width = 10
	primes := new(factorizer).primes(period(width))
	r := newRegister(width)
	for r.taps = 1; r.taps < 1<<width; r.taps += 2 {
		length := 1
		for s := r.timesX(one); s != one; s = r.timesX(s) {
			length++
		}
		if got := isPrimitive(r, primes); got != (length == 1<<width-1) {
			t.Errorf("taps %#x: isPrimitive is %v, but the cycle has %d states", r.taps, got, length)
		}
	}
}
