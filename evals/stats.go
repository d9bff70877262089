// The estimators behind every figure, each with a 95% interval.

package evals

import (
	"math"
	"math/big"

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

func exactly(value float64) Estimate {
	return Estimate{Value: value, Low: value, High: value, Exact: true}
}

// meanOf estimates the mean of figures that are never negative, with Student's interval.
func meanOf(values []float64) Estimate {
	if len(values) < 2 {
		return Estimate{Value: values[0], Low: values[0], High: values[0]}
	}
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperQuantile) * stat.StdErr(deviation, n)
	return Estimate{Value: mean, Low: max(mean-margin, 0), High: mean + margin}
}

// shareOf estimates the mean of figures between 0 and 1, with Wilson's interval.
// That interval keeps a width at 0% and 100%, and errs on the wide side when
// the figures are fractions, as a task's share of passing attempts is.
func shareOf(values []float64) Estimate {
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

// passAtK is the chance that k attempts, taken from those made, hold one that
// passes. It is an unbiased estimate of the same chance for k new attempts.
func passAtK(attempts, passed, k int) float64 {
	allFail := 1.0
	for i := range k {
		allFail *= float64(max(attempts-passed-i, 0)) / float64(attempts-i)
	}
	return 1 - allFail
}

func totalVariation(p, q []float64) float64 {
	sum := 0.0
	for i := range p {
		sum += math.Abs(p[i] - q[i])
	}
	return sum / 2
}

// log2 works for counts past the range of a float64 too.
func log2(count *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(count).MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	return float64(exponent) + math.Log2(fraction)
}

func ratio(part, whole *big.Int) float64 {
	share, _ := new(big.Rat).SetFrac(part, whole).Float64()
	return share
}

// uniformDuplicates is the expected share of uniform draws that repeat an earlier one.
func uniformDuplicates(count *big.Int, draws int) float64 {
	chance := ratio(big.NewInt(1), count)
	repeats := 0.0
	for earlier := 1; earlier < draws; earlier++ {
		repeats -= math.Expm1(float64(earlier) * math.Log1p(-chance))
	}
	return repeats / float64(draws)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// column picks one figure from each item.
func column[T any](items []T, figure func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = figure(item)
	}
	return values
}
