package dfa

// Counting one signature's bodies by length, shortest first. Arithmetic is on 64
// bits and saturates; only a saturated cell is worked out again as a big.Int.

import (
	"context"
	"math"
	"math/big"
	"math/bits"
)

// saturated marks a cell whose number is in countTable.large.
const saturated = math.MaxUint64

// countTable has the number of words of each node and length, in the cells that the plan lays out.
type countTable struct {
	plan  *plan
	cells []uint64
	large [][]big.Int // parallel to cells, in pages that are nil until one of their cells is saturated
}

const largePage = 256

type precision bool

const (
	// nonzeroOnly tells zero from the rest, and counts open literals.
	nonzeroOnly precision = false
	exactly     precision = true
)

func (p *plan) newCountTable(ctx context.Context, on guardValues) *countTable {
	reserve(ctx, 8*p.cells)
	t := &countTable{plan: p, cells: make([]uint64, p.cells)}
	t.setGuards(on)
	return t
}

// setGuards fills the first cells, one for each guard. A guarded edge multiplies by its guard's 0 or 1.
func (t *countTable) setGuards(on guardValues) {
	for guard, value := range on {
		t.cells[guard] = uint64(value)
	}
}

func (t *countTable) bytes() int {
	size := 8*len(t.cells) + 96
	for _, page := range t.large {
		for i := range page {
			size += 32 + 8*cap(page[i].Bits())
		}
	}
	return size
}

// at is the number of the node's words of a length, or saturated.
func (t *countTable) at(n, length int32) uint64 {
	if s := &t.plan.spans[n]; s.shortest <= length && length <= s.longest {
		return t.cells[s.base+length]
	}
	return 0
}

// exact is [countTable.at] without saturation. The result may be scratch, and must not be modified.
func (t *countTable) exact(s span, length int32, scratch *big.Int) *big.Int {
	switch {
	case length < s.shortest || length > s.longest:
		return scratch.SetUint64(0)
	case t.cells[s.base+length] == saturated:
		return &t.large[(s.base+length)/largePage][(s.base+length)%largePage]
	}
	return scratch.SetUint64(t.cells[s.base+length])
}

// splits is the range of the left part's lengths in a word of two parts.
func splits(left, right *span, length int32) (first, last int32) {
	return max(left.shortest, length-right.longest), min(left.longest, length-right.shortest)
}

// fill counts all lengths up to longest.
func (t *countTable) fill(ctx context.Context, longest int32, p precision) {
	rows, cells := t.plan.rows, t.cells
	cells[rows[lexemeRow].base], cells[rows[openRow].base] = 1, 1
	if p == exactly {
		cells[rows[openRow].base] = 0
	}
	var scratch [3]big.Int
	for length := int32(1); length <= longest; length++ {
		poll(ctx)
		for _, r := range t.plan.order[length] {
			row := &rows[r]
			var sum, overflow, carry uint64
			for i := range row.terms {
				term := &row.terms[i]
				left, n := &rows[term.left].span, length-term.shift
				if term.right == none {
					if left.shortest <= n && n <= left.longest && t.cells[term.guard] != 0 {
						sum, carry = bits.Add64(sum, cells[left.base+n], 0)
						overflow |= carry
					}
					continue
				}
				right := &rows[term.right].span
				if first, last := splits(left, right, n); first <= last {
					product, over := convolve(cells[left.base+first:left.base+last+1], cells[right.base+n-last:right.base+n-first+1])
					sum, carry = bits.Add64(sum, product, 0)
					overflow |= carry | over
				}
			}
			if overflow != 0 {
				sum = saturated
			}
			cells[row.base+length] = sum
			if sum == saturated && p == exactly {
				poll(ctx)
				t.fillLarge(row, length, &scratch)
			}
		}
	}
}

// convolve multiplies a by b backwards, and adds up.
func convolve(a, b []uint64) (sum, overflow uint64) {
	b = b[:len(a)]
	for i, x := range a {
		high, low := bits.Mul64(x, b[len(b)-1-i])
		var carry uint64
		sum, carry = bits.Add64(sum, low, 0)
		overflow |= high | carry
	}
	return sum, overflow
}

func (t *countTable) fillLarge(row *row, length int32, scratch *[3]big.Int) {
	if t.large == nil {
		t.large = make([][]big.Int, len(t.cells)/largePage+1)
	}
	page := &t.large[(row.base+length)/largePage]
	if *page == nil {
		*page = make([]big.Int, largePage)
	}
	sum := (*page)[(row.base+length)%largePage].SetUint64(0)
	for _, term := range row.terms {
		left, n := t.plan.rows[term.left].span, length-term.shift
		if term.right == none {
			if t.cells[term.guard] != 0 {
				sum.Add(sum, t.exact(left, n, &scratch[0]))
			}
			continue
		}
		right := t.plan.rows[term.right].span
		for i, last := splits(&left, &right, n); i <= last; i++ {
			if t.cells[left.base+i] != 0 && t.cells[right.base+n-i] != 0 {
				sum.Add(sum, scratch[2].Mul(t.exact(left, i, &scratch[0]), t.exact(right, n-i, &scratch[1])))
			}
		}
	}
}
