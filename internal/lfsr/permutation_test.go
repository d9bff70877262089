package lfsr

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func powerOfTwo(exponent uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), exponent) }

func draws(c *Cursor, limit int) []*big.Int {
	var all []*big.Int
	for n := new(big.Int); len(all) < limit && c.Next(n); n = new(big.Int) {
		all = append(all, n)
	}
	return all
}

func equal(a, b []*big.Int) bool {
	return slices.EqualFunc(a, b, func(x, y *big.Int) bool { return x.Cmp(y) == 0 })
}

// requireUniform is a chi-square test. The seeds are fixed, so it cannot flake.
func requireUniform[K comparable](t *testing.T, what string, tally map[K]int, cells int) {
	t.Helper()
	total, squares := 0.0, 0.0
	for _, n := range tally {
		total += float64(n)
		squares += float64(n) * float64(n)
	}
	statistic := squares*float64(cells)/total - total
	if p := (distuv.ChiSquared{K: float64(cells - 1)}).Survival(statistic); p < 1e-6 || len(tally) > cells {
		t.Errorf("%s is not uniform: %d of %d cells, chi-square %.1f, p %.2g", what, len(tally), cells, statistic, p)
	}
}

func TestEveryNumberComesOnce(t *testing.T) {
	for _, count := range []int{0, 1, 2, 3, 5, 255, 256, 257, 511, 512, 1000, 1 << 16, 1<<16 + 1} {
		all := draws(New(big.NewInt(int64(count)), 7).Cursor(0, 1), count+1)
		if len(all) != count {
			t.Fatalf("count %d gave %d numbers", count, len(all))
		}
		slices.SortFunc(all, (*big.Int).Cmp)
		for i, n := range all {
			if n.Int64() != int64(i) {
				t.Fatalf("count %d: sorted number %d is %v", count, i, n)
			}
		}
	}
}

func TestShardsTogetherAreTheWhole(t *testing.T) {
	for _, count := range []int{1, 5, 256, 3000} {
		p := New(big.NewInt(int64(count)), 3)
		for _, shards := range []int{2, 3, 7, 1000} {
			var joined []*big.Int
			for shard := range shards {
				joined = append(joined, draws(p.Cursor(shard, shards), count+1)...)
			}
			if !equal(joined, draws(p.Cursor(0, 1), count+1)) {
				t.Errorf("count %d: %d shards differ from the whole", count, shards)
			}
		}
	}
}

// A huge shard cannot be walked, so the cursor is put three steps before its end.
func TestHugeShardsMeet(t *testing.T) {
	for _, width := range []uint{63, 64, 65, 106, 128, 129, 130, 192, 300} {
		for _, shards := range []int{2, 3} {
			p := New(powerOfTwo(width), 1)
			nearEnd := func() *Cursor {
				step := p.Steps()
				step.Div(step, big.NewInt(int64(shards))).Sub(step, big.NewInt(3))
				laps, rest := new(big.Int).DivMod(step, powerOfTwo(p.register.width), new(big.Int))
				c := p.Cursor(0, shards)
				c.at = position{laps, p.register.stateAt(rest)}
				return c
			}
			whole := nearEnd()
			whole.end = p.boundary(1, 1)
			joined := append(draws(nearEnd(), 10), draws(p.Cursor(1, shards), 3)...)
			if !equal(joined, draws(whole, 6)) {
				t.Errorf("width %d: shard 1 of %d does not start where shard 0 ends", width, shards)
			}
		}
	}
}

func TestMixerCanBeUndone(t *testing.T) {
	for _, width := range []uint{64, 65, 106, 127, 128, 129, 192, 193, 500} {
		p := New(powerOfTwo(width), 9)
		c := p.Cursor(2, 3)
		for range 300 {
			want := new(big.Int)
			setLimbs(want, c.at.state.lo, c.at.state.hi)
			want.Or(want, new(big.Int).Lsh(c.at.laps, maxWidth))
			if got := unmix(&p.mixer, draws(c, 1)[0]); got.Cmp(want) != 0 {
				t.Fatalf("width %d: unmixed to %x, want %x", width, got, want)
			}
		}
	}
}

func unmix(m *mixer, n *big.Int) *big.Int {
	field := func(from, width uint) uint64 {
		x := new(big.Int).Rsh(n, from)
		return x.And(x, period(width)).Uint64()
	}
	if m.width <= maxWidth {
		split := m.width - m.width/2
		low, high := field(0, split), field(split, 64)
		for i := m.rounds - 2; i >= 0; i -= 2 {
			low = (low - hash(high+m.keys[i+1])) & lowBits(split)
			high = (high - hash(low+m.keys[i])) & lowBits(m.width/2)
		}
		x := new(big.Int).SetUint64(high)
		return x.Lsh(x, split).Or(x, new(big.Int).SetUint64(low))
	}
	var limbs []uint64
	for from := uint(0); from < m.width; from += 64 {
		limbs = append(limbs, field(from, 64))
	}
	top := len(limbs) - 1
	for pair := widePairs - 1; pair >= 0; pair-- {
		for i := range top {
			limbs[i] -= hash(limbs[i+1] + m.keys[2*pair+1])
		}
		for i := top; i > 0; i-- {
			limbs[i] -= hash(limbs[i-1] + m.keys[2*pair])
		}
		limbs[top] &= lowBits(m.width - 64*uint(top))
	}
	x := new(big.Int)
	setLimbs(x, limbs...)
	return x
}

func TestFirstDrawsAreUniformOverSeeds(t *testing.T) {
	for _, count := range []int{2, 3, 5, 16, 40} {
		first, pairs := map[int64]int{}, map[[2]int64]int{}
		for seed := range uint64(15000) {
			two := draws(New(big.NewInt(int64(count)), seed).Cursor(0, 1), 2)
			first[two[0].Int64()]++
			pairs[[2]int64{two[0].Int64(), two[1].Int64()}]++
		}
		requireUniform(t, fmt.Sprint("the first of ", count), first, count)
		requireUniform(t, fmt.Sprint("the first two of ", count), pairs, count*(count-1))
	}
}

func TestFirstDrawOfALargeCountIsUniformOverSeeds(t *testing.T) {
	for _, width := range []uint{10, 20, 62, 106, 126, 200} {
		count := new(big.Int).Mul(powerOfTwo(width), big.NewInt(5))
		tally := map[int64]int{}
		for seed := range uint64(5000) {
			n := draws(New(count, seed).Cursor(0, 1), 1)[0]
			tally[n.Rsh(n, width-3).Int64()]++
		}
		requireUniform(t, fmt.Sprintf("the first of 5*2^%d", width), tally, 40)
	}
}

// A bare register fails this at once: bit i of a state is bit i+1 of the next.
func TestConsecutiveDrawsAreIndependentInAllBits(t *testing.T) {
	for _, width := range []uint{18, 33, 64, 65, 106, 128, 129, 193, 260} {
		all := draws(New(powerOfTwo(width), 5).Cursor(0, 1), 6000)
		window := func(n *big.Int, i int) uint { return n.Bit(i) | n.Bit(i+1)<<1 | n.Bit(i+2)<<2 }
		for bit := range int(width) - 2 {
			tally := map[uint]int{}
			for i := 0; i < len(all); i += 2 {
				tally[window(all[i], bit)<<3|window(all[i+1], bit)]++
			}
			requireUniform(t, fmt.Sprintf("width %d, bits from %d", width, bit), tally, 64)
		}
	}
}

func TestWarmDrawsDoNotAllocate(t *testing.T) {
	for _, width := range []uint{40, 106, 300} {
		c, n := New(powerOfTwo(width), 1).Cursor(0, 1), new(big.Int)
		if allocations := testing.AllocsPerRun(100, func() { c.Next(n) }); allocations != 0 {
			t.Errorf("width %d: %v allocations a draw", width, allocations)
		}
	}
}

func BenchmarkNext(b *testing.B) {
	for _, width := range []uint{28, 50, 106, 400} {
		b.Run(fmt.Sprint(width, "bits"), func(b *testing.B) {
			count := new(big.Int).Mul(powerOfTwo(width-2), big.NewInt(3))
			c, n := New(count, 1).Cursor(0, 1), new(big.Int)
			for b.Loop() {
				c.Next(n)
			}
		})
	}
}

func BenchmarkNew(b *testing.B) {
	count := powerOfTwo(106)
	for b.Loop() {
		New(count, 1).Cursor(0, 1)
	}
}

func Example() {
	cursor := New(big.NewInt(5), 1).Cursor(0, 1)
	for n := new(big.Int); cursor.Next(n); {
		fmt.Println(n)
	}
	// Unordered output:
	// 0
	// 1
	// 2
	// 3
	// 4
}
