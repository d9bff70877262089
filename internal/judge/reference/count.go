package reference

// The largest intersection of Figure 1 has tens of millions of nonterminals,
// and a big.Int for each would not fit in memory.

import (
	"math/big"
	"math/bits"
)

// A count is an unsigned number of 128 bits.
type count struct{ high, low uint64 }

// addProduct returns c + a*b, and whether that fits.
func (c count) addProduct(a, b count) (count, bool) {
	high, low := bits.Mul64(a.low, b.low)
	overA, crossA := bits.Mul64(a.high, b.low)
	overB, crossB := bits.Mul64(a.low, b.high)
	high, overCross := bits.Add64(high, crossA|crossB, 0) // if both are set, nothing fits
	low, carry := bits.Add64(c.low, low, 0)
	high, overSum := bits.Add64(c.high, high, carry)
	return count{high, low}, (a.high == 0 || b.high == 0) && overA|overB|overCross|overSum == 0
}

func (c count) big() *big.Int {
	n := new(big.Int).SetUint64(c.high)
	return n.Lsh(n, 64).Or(n, new(big.Int).SetUint64(c.low))
}
