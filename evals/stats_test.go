package evals

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func TestPassAtKIsUnbiased(t *testing.T) {
	const attempts, chance = 7, 0.3
	passes := distuv.Binomial{N: attempts, P: chance}
	for k := 1; k <= attempts; k++ {
		expected := 0.0
		for passed := range attempts + 1 {
			expected += passes.Prob(float64(passed)) * passAtK(attempts, passed, k)
		}
		near(t, "the expected pass@k", expected, 1-math.Pow(1-chance, float64(k)), 1e-12)
	}
}

func TestIntervalsWorkedByHand(t *testing.T) {
	mean := meanOf([]float64{1, 2, 3, 4, 5}) // 3 ± 2.776·sqrt(2.5/5)
	near(t, "the mean's low end", mean.Low, 1.037, 1e-3)
	near(t, "the mean's high end", mean.High, 4.963, 1e-3)

	none := shareOf(make([]float64, 10)) // up to 1.96²/(10+1.96²)
	near(t, "the low end of 0 in 10", none.Low, 0, 0)
	near(t, "the high end of 0 in 10", none.High, 0.2775, 1e-4)

	half := shareOf([]float64{0, 1, 0, 1, 0, 1, 0, 1, 0, 1})
	near(t, "the low end of 5 in 10", half.Low, 0.2366, 1e-4)
}

func TestCountsPastFloat64(t *testing.T) {
	near(t, "log2(3·2^2000)", log2(new(big.Int).Lsh(big.NewInt(3), 2000)), 2000+math.Log2(3), 1e-9)
}

func TestUniformDuplicates(t *testing.T) {
	near(t, "3 draws of 1", uniformDuplicates(big.NewInt(1), 3), 2.0/3, 1e-12)
	near(t, "3 draws of 2", uniformDuplicates(big.NewInt(2), 3), (0.5+0.75)/3, 1e-12)
	near(t, "100 draws of 2^200", uniformDuplicates(new(big.Int).Lsh(big.NewInt(1), 200), 100), 0, 1e-50)
}

func TestPickFollowsWeightsAndTemperature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	logWeights := []float64{math.Log(1), math.Inf(-1), math.Log(3)}
	for temperature, want := range map[float64]float64{1: 0.75, 0.5: 0.9, 0: 1} {
		var shares [3]float64
		for range 10_000 {
			shares[pick(random, logWeights, temperature)] += 1e-4
		}
		near(t, "the heavier one's share", shares[2], want, 0.015)
		near(t, "the impossible one's share", shares[1], 0, 0)
	}
}

func TestScoreTakesTheTaskAsItsUnit(t *testing.T) {
	pass := attempt{Verdict: Verdict{true, true, true}, Finished: true, ModelCalls: 2}
	wrong := attempt{Verdict: Verdict{Parses: true}, Finished: true, ModelCalls: 5}
	cut := attempt{ModelCalls: 8}
	row := score([][]attempt{{pass, wrong, cut}, {wrong, wrong, wrong}}, 2, true)
	near(t, "parses", row.Parses.Value, 5.0/6, 1e-12)
	near(t, "well typed", row.WellTyped.Value, 1.0/6, 1e-12)
	near(t, "finished", row.Finished.Value, 5.0/6, 1e-12)
	near(t, "pass@1", row.PassAt1.Value, 1.0/6, 1e-12)
	near(t, "pass@2", row.PassAtK.Value, 1.0/3, 1e-12)
	near(t, "model calls", row.ModelCalls.Value, 5, 1e-12)
	near(t, "pass@1's high end", row.PassAt1.High, shareOf([]float64{1.0 / 3, 0}).High, 1e-12)
}
