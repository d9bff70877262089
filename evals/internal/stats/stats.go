// Package stats has the estimators and random draws that tasks and distributions share.
package stats

import (
	"math"
	"math/big"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// upperQuantile is the upper end of a two-sided 95% interval.
const upperQuantile = 0.975

// An Estimate is a figure with its 95% confidence interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Exact bool    `json:"exact,omitempty"` // counted, not sampled: Low and High equal Value
}

// Exactly is a figure that was counted, not sampled.
func Exactly(value float64) Estimate {
	return Estimate{Value: value, Low: value, High: value, Exact: true}
}

// Mean estimates the mean of figures that are never negative, with Student's interval.
func Mean(values []float64) Estimate {
	if len(values) < 2 {
		return Estimate{Value: values[0], Low: values[0], High: values[0]}
	}
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperQuantile) * stat.StdErr(deviation, n)
	return Estimate{Value: mean, Low: max(mean-margin, 0), High: mean + margin}
}

// Share estimates the mean of figures between 0 and 1, with Wilson's interval.
// That interval keeps a width at 0% and 100%, and errs on the wide side when
// the figures are fractions, as a task's share of passing attempts is.
func Share(values []float64) Estimate {
	n := float64(len(values))
	share := stat.Mean(values, nil)
	z := distuv.UnitNormal.Quantile(upperQuantile)
	scale := 1 + z*z/n
	centre := (share + z*z/(2*n)) / scale
	margin := z * math.Sqrt(share*(1-share)/n+z*z/(4*n*n)) / scale
	return Estimate{
		Value: share,
		Low:   min(max(centre-margin, 0), share),
		High:  max(min(centre+margin, 1), share),
	}
}

// Indicator is 1 for true and 0 for false.
func Indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Column picks one figure from each item.
func Column[T any](items []T, figure func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = figure(item)
	}
	return values
}

// Pick draws an index with weight exp(logWeight / temperature), by the Gumbel-max
// trick, which needs no normalizing.
func Pick(random *rand.Rand, logWeights []float64, temperature float64) int {
	best, bestScore := 0, math.Inf(-1)
	for i, logWeight := range logWeights {
		if score := logWeight - temperature*math.Log(random.ExpFloat64()); score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// Below draws a number from 0 to limit-1 uniformly. It takes the remainder of
// a number that is 64 bits longer, so the bias is below 2^-64.
func Below(random *rand.Rand, limit *big.Int) *big.Int {
	number := new(big.Int)
	for bits := 0; bits < limit.BitLen()+64; bits += 64 {
		number.Lsh(number, 64).Or(number, new(big.Int).SetUint64(random.Uint64()))
	}
	return number.Mod(number, limit)
}
