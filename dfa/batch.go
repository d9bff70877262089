package dfa

// Counting several signatures side by side. All follow one plan, and for short
// lengths following it costs more than the arithmetic does. The numbers are
// floats, which are exact below 2⁵³ and need no check for carries.

import "context"

const (
	lanes         = 8
	exactFloats   = 1 << 53
	maxBatchCells = 1 << 18
)

type laneCounts [lanes]float64

type batchTable struct {
	plan  *plan
	cells []laneCounts
}

// newBatchTable returns nil where a batch would not pay.
func newBatchTable(p *plan, signatures int) *batchTable {
	if signatures < lanes/2 || p.cells > maxBatchCells {
		return nil
	}
	t := &batchTable{plan: p, cells: make([]laneCounts, p.cells)}
	for lane := range lanes {
		t.cells[p.rows[lexemeRow].base][lane] = 1
	}
	return t
}

// fill is countTable.fill for one signature in each lane. It fails once a number is too large to be exact.
func (t *batchTable) fill(ctx context.Context, on []string, longest int32) bool {
	rows, cells := t.plan.rows, t.cells
	anyOn := make([]byte, len(on[0]))
	for lane, values := range on {
		for guard := range anyOn {
			cells[guard][lane] = float64(values[guard])
			anyOn[guard] |= values[guard]
		}
	}
	for length := int32(1); length <= longest; length++ {
		poll(ctx)
		for _, r := range t.plan.order[length] {
			row := &rows[r]
			var s0, s1, s2, s3, s4, s5, s6, s7 float64
			for i := range row.terms {
				term := &row.terms[i]
				left, n := &rows[term.left].span, length-term.shift
				// A term without a right row is a product with its guard's cell.
				first, last, other := n, n, term.guard
				if term.right != none {
					right := &rows[term.right].span
					first, last = splits(left, right, n)
					other = right.base + n - first
				} else if anyOn[term.guard] == 0 || n < left.shortest || n > left.longest {
					continue
				}
				for ; first <= last; first, other = first+1, other-1 {
					a, b := &cells[left.base+first], &cells[other]
					s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
					s4, s5, s6, s7 = s4+a[4]*b[4], s5+a[5]*b[5], s6+a[6]*b[6], s7+a[7]*b[7]
				}
			}
			if s0+s1+s2+s3+(s4+s5+s6+s7) >= exactFloats {
				return false
			}
			cells[row.base+length] = laneCounts{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
	return true
}
