package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/guided/guided/evals/internal/evaltest"
)

func TestIntervalsWorkedByHand(t *testing.T) {
	mean := Mean([]float64{1, 2, 3, 4, 5}) // 3 ± 2.776·sqrt(2.5/5)
	evaltest.Near(t, "the mean's low end", mean.Low, 1.037, 1e-3)
	evaltest.Near(t, "the mean's high end", mean.High, 4.963, 1e-3)

	none := Share(make([]float64, 10)) // up to 1.96²/(10+1.96²)
	evaltest.Near(t, "the low end of 0 in 10", none.Low, 0, 0)
	evaltest.Near(t, "the high end of 0 in 10", none.High, 0.2775, 1e-4)

	half := Share([]float64{0, 1, 0, 1, 0, 1, 0, 1, 0, 1})
	evaltest.Near(t, "the low end of 5 in 10", half.Low, 0.2366, 1e-4)
}

func TestPickFollowsWeightsAndTemperature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	logWeights := []float64{math.Log(1), math.Inf(-1), math.Log(3)}
	for temperature, want := range map[float64]float64{1: 0.75, 0.5: 0.9, 0: 1} {
		var shares [3]float64
		for range 10_000 {
			shares[Pick(random, logWeights, temperature)] += 1e-4
		}
		evaltest.Near(t, "the heavier one's share", shares[2], want, 0.015)
		evaltest.Near(t, "the impossible one's share", shares[1], 0, 0)
	}
}
