package kernel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	infinity      = float32(math.Inf(1))
	quietNaN      = float32(math.NaN())
	signallingNaN = math.Float32frombits(0x7fa00000)
)

func randomMask(rng *rand.Rand, words int, density float64) []uint32 {
	mask := make([]uint32, words)
	for token := range words * wordBits {
		if rng.Float64() < density {
			mask[token/wordBits] |= 1 << (token % wordBits)
		}
	}
	return mask
}

// randomLogits makes one in eight an oddity, if there are any.
func randomLogits(rng *rand.Rand, size int, oddities []float32) []float32 {
	logits := make([]float32, size)
	for i := range logits {
		logits[i] = float32(rng.NormFloat64() * 5)
		if len(oddities) > 0 && rng.IntN(8) == 0 {
			logits[i] = oddities[rng.IntN(len(oddities))]
		}
	}
	return logits
}

func eachSet(t *testing.T, check func(t *testing.T, s Set)) {
	for _, s := range Supported() {
		t.Run(s.String(), func(t *testing.T) { check(t, s) })
	}
}

func TestClearZeroesOnlyItsMask(t *testing.T) {
	eachSet(t, func(t *testing.T, s Set) {
		for from := range 17 {
			for words := range 200 {
				got := slices.Repeat([]uint32{1}, 240)
				want := slices.Clone(got)
				clear(want[from : from+words])
				if s.Clear(got[from : from+words]); !slices.Equal(got, want) {
					t.Fatalf("%d words from %d: got %v", words, from, got)
				}
			}
		}
	})
}

// eachCase gives every instruction set the same inputs. The logits are
// unaligned, and lie between guards that must survive.
func eachCase(t *testing.T, check func(t *testing.T, s Set, logits []float32, mask []uint32)) {
	oddities := [][]float32{nil, {quietNaN, signallingNaN, -infinity}, {infinity, quietNaN}, {30, 0, -200, -math.MaxFloat32}}
	const guard, margin = 12345, 33
	eachSet(t, func(t *testing.T, s Set) {
		rng := rand.New(rand.NewPCG(1, 2))
		for _, size := range []int{0, 1, 7, 31, 32, 33, 64, 95, 257, 1023, 1024, 1025, 3111} {
			whole := (size + wordBits - 1) / wordBits
			for _, words := range []int{0, whole / 2, whole, whole + 2} {
				for _, density := range []float64{0, 0.01, 0.5, 1} {
					for _, odd := range oddities {
						guards := slices.Repeat([]float32{guard}, margin)
						buffer := slices.Concat(guards, randomLogits(rng, size, odd), guards)
						check(t, s, buffer[margin:margin+size], randomMask(rng, words, density))
						if t.Failed() || !slices.Equal(buffer[:margin], guards) || !slices.Equal(buffer[margin+size:], guards) {
							t.Fatalf("failed, or wrote out of bounds: %d logits, %d words, density %v, oddities %v", size, words, density, odd)
						}
					}
				}
			}
		}
	})
}

func sameBits(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

func plainArgmax(logits []float32, mask []uint32) (int, error) {
	best, top := -1, -infinity
	for token, x := range logits {
		if allows(mask, token) && x > top {
			best, top = token, x
		}
	}
	if best < 0 {
		return -1, ErrNoCandidate
	}
	return best, nil
}

func plainSoftmax(logits []float32, mask []uint32, temperature float64) ([]float64, error) {
	best, err := plainArgmax(logits, mask)
	if err != nil {
		return nil, err
	}
	weights, total := make([]float64, len(logits)), 0.0
	for token, x := range logits {
		switch {
		case !allows(mask, token) || math.IsNaN(float64(x)) || temperature == 0 && token != best:
		case x == logits[best]:
			weights[token] = 1
		default:
			weights[token] = math.Exp((float64(x) - float64(logits[best])) / temperature)
		}
		total += weights[token]
	}
	for token := range weights {
		weights[token] /= total
	}
	return weights, nil
}

var temperatures = []float64{0, 1e-300, 0.3, 1, 50}

func TestApply(t *testing.T) {
	eachCase(t, func(t *testing.T, s Set, logits []float32, mask []uint32) {
		want := slices.Clone(logits)
		for token := range want {
			if !allows(mask, token) {
				want[token] = -infinity
			}
		}
		if s.Apply(logits, mask); !sameBits(logits, want) {
			t.Errorf("got %v, want %v", logits, want)
		}
	})
}

func TestArgmax(t *testing.T) {
	eachCase(t, func(t *testing.T, s Set, logits []float32, mask []uint32) {
		want, wantErr := plainArgmax(logits, mask)
		if got, err := s.Argmax(logits, mask); got != want || !errors.Is(err, wantErr) {
			t.Errorf("got %d, %v; want %d, %v", got, err, want, wantErr)
		}
	})
}

func TestSoftmax(t *testing.T) {
	eachCase(t, func(t *testing.T, s Set, logits []float32, mask []uint32) {
		original := slices.Clone(logits)
		for _, temperature := range temperatures {
			copy(logits, original)
			want, wantErr := plainSoftmax(logits, mask, temperature)
			if err := s.Softmax(logits, mask, temperature); !errors.Is(err, wantErr) || err != nil && !sameBits(logits, original) {
				t.Errorf("got the error %v, want %v and the logits unchanged", err, wantErr)
			}
			for token, p := range want {
				if got := float64(logits[token]); !(math.Abs(got-p) <= 3e-5*p+1e-37) || p == 0 && got != 0 {
					t.Errorf("temperature %v: token %d has probability %v, want %v", temperature, token, got, p)
					return
				}
			}
		}
	})
}

func TestSampleInvertsTheDistribution(t *testing.T) {
	eachCase(t, func(t *testing.T, s Set, logits []float32, mask []uint32) {
		original := slices.Clone(logits)
		for _, temperature := range temperatures {
			want, wantErr := plainSoftmax(logits, mask, temperature)
			for _, quantile := range []float64{0, 0.3, 0.77, math.Nextafter(1, 0)} {
				token, err := s.Sample(logits, mask, temperature, quantile)
				if !errors.Is(err, wantErr) {
					t.Errorf("got the error %v, want %v", err, wantErr)
				}
				if err != nil || wantErr != nil {
					continue
				}
				below := 0.0
				for _, p := range want[:token] {
					below += p
				}
				if want[token] == 0 || quantile < below-1e-5 || quantile > below+want[token]+1e-5 {
					t.Errorf("quantile %v gave token %d, which spans %v and %v more", quantile, token, below, want[token])
				}
			}
		}
		if !sameBits(logits, original) {
			t.Error("the logits changed")
		}
	})
}

func TestHopelessLogitsGiveNoToken(t *testing.T) {
	eachSet(t, func(t *testing.T, s Set) {
		logits := slices.Repeat([]float32{quietNaN, -infinity, signallingNaN, 9}, 25)
		mask := slices.Repeat([]uint32{0x77777777}, 4)
		_, argmaxErr := s.Argmax(logits, mask)
		_, sampleErr := s.Sample(logits, mask, 1, 0.5)
		for _, err := range []error{argmaxErr, sampleErr, s.Softmax(logits, mask, 1)} {
			if !errors.Is(err, ErrNoCandidate) {
				t.Errorf("got the error %v", err)
			}
		}
	})
}

func TestBadTemperatures(t *testing.T) {
	for _, temperature := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := Best.Sample([]float32{1}, []uint32{1}, temperature, 0)
		if err == nil || Best.Softmax([]float32{1}, []uint32{1}, temperature) == nil {
			t.Errorf("temperature %v was accepted", temperature)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	eachSet(t, func(t *testing.T, s Set) {
		rng := rand.New(rand.NewPCG(3, 4))
		logits, mask := randomLogits(rng, 5000, nil), randomMask(rng, 157, 0.1)
		allocations := testing.AllocsPerRun(3, func() {
			s.Apply(logits, mask)
			_, argmaxErr := s.Argmax(logits, mask)
			_, sampleErr := s.Sample(logits, mask, 1, 0.5)
			if err := errors.Join(argmaxErr, sampleErr, s.Softmax(logits, mask, 1)); err != nil {
				t.Error(err)
			}
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

// BenchmarkKernels runs on as many logits as Qwen3 has tokens. The target for
// apply is 1.5 times copy. Softmax works in place, so it includes a copy.
func BenchmarkKernels(b *testing.B) {
	const size = 151669
	rng := rand.New(rand.NewPCG(5, 6))
	source, logits := randomLogits(rng, size, nil), make([]float32, size)
	run := func(name string, operation func()) {
		b.Run(name, func(b *testing.B) {
			copy(logits, source)
			for b.Loop() {
				operation()
			}
		})
	}
	run("copy", func() { copy(logits, source) })
	for _, kind := range []struct {
		name    string
		density float64
	}{{"sparse", 20.0 / size}, {"dense", 0.97}} {
		mask := randomMask(rng, (size+wordBits-1)/wordBits, kind.density)
		for _, s := range Supported() {
			suffix := fmt.Sprintf("/%s/%v", kind.name, s)
			run("apply"+suffix, func() { s.Apply(logits, mask) })
			run("argmax"+suffix, func() { _, _ = s.Argmax(logits, mask) })
			run("sample"+suffix, func() { _, _ = s.Sample(logits, mask, 1, 0.5) })
			run("copy+softmax"+suffix, func() {
				copy(logits, source)
				_ = s.Softmax(logits, mask, 1)
			})
		}
	}
}

func Example() {
	logits := []float32{1, 5, 2, 9}
	Best.Apply(logits, []uint32{0b0101})
	fmt.Println(logits)
	// Output: [1 -Inf 2 -Inf]
}
