package tasks

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/guided/guided/evals/internal/stats"
)

// A Row scores one way of decoding on all the tasks of a kind. Its figures are means over
// tasks of the mean over attempts.
type Row struct {
	Kind      string         `json:"kind,omitempty"`
	Method    string         `json:"method"`
	Engine    string         `json:"engine"`
	Tasks     int            `json:"tasks"`
	Attempts  int            `json:"attempts"` // for each task
	Parses    stats.Estimate `json:"parses"`
	WellTyped stats.Estimate `json:"well_typed"`
	Finished  stats.Estimate `json:"finished"`
	PassAt1   stats.Estimate `json:"pass_at_1"`
	// PassAtK is for k attempts, and nil for a method that makes only one.
	PassAtK    *stats.Estimate `json:"pass_at_k,omitempty"`
	ModelCalls stats.Estimate  `json:"model_calls"`
	Seconds    stats.Estimate  `json:"seconds"`
}

// score takes the task as the unit of its intervals: attempts at one task are not independent.
func score(byTask [][]Attempt, k int, sampled bool) Row {
	means := func(figure func(Attempt) float64) []float64 {
		return stats.Column(byTask, func(attempts []Attempt) float64 { return stat.Mean(stats.Column(attempts, figure), nil) })
	}
	passAt := func(k int) stats.Estimate {
		return stats.Share(stats.Column(byTask, func(attempts []Attempt) float64 {
			passed := floats.Sum(stats.Column(attempts, func(a Attempt) float64 { return stats.Indicator(a.Passes) }))
			return passAtK(len(attempts), int(passed), k)
		}))
	}
	row := Row{
		Method:     byTask[0][0].Method,
		Engine:     byTask[0][0].Engine,
		Tasks:      len(byTask),
		Attempts:   len(byTask[0]),
		Parses:     stats.Share(means(func(a Attempt) float64 { return stats.Indicator(a.Parses) })),
		WellTyped:  stats.Share(means(func(a Attempt) float64 { return stats.Indicator(a.WellTyped) })),
		Finished:   stats.Share(means(func(a Attempt) float64 { return stats.Indicator(a.Finished) })),
		PassAt1:    passAt(1),
		ModelCalls: stats.Mean(means(func(a Attempt) float64 { return float64(a.ModelCalls) })),
		Seconds:    stats.Mean(means(func(a Attempt) float64 { return a.Seconds })),
	}
	if sampled {
		row.PassAtK = new(passAt(k))
	}
	return row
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
