package tasks

import (
	"slices"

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
	// Groups is zero unless the tasks are of more than one.
	Groups Groups `json:"groups,omitzero"`
	// Questions is set for the rows that see examples.
	Questions *Questions `json:"questions,omitempty"`
}

// A Portion is a share among some of a row's tasks.
type Portion struct {
	Tasks int            `json:"tasks"`
	Share stats.Estimate `json:"share"`
}

// Questions tells how well a question marks a wrong answer. An attempt that gave no function is neither wrong nor right.
type Questions struct {
	// Wrong and Right have the shares of those answers that carry a question. One is nil if there is no such answer.
	Wrong *Portion `json:"wrong,omitempty"`
	Right *Portion `json:"right,omitempty"`
	// Asked is how many were put to the reference for a task, and Skipped on how many it failed, in all.
	Asked   *stats.Estimate `json:"asked,omitempty"`
	Skipped int             `json:"skipped,omitempty"`
}

// scoreQuestions takes one attempt for each task.
func scoreQuestions(attempts []Attempt, answered bool) *Questions {
	carrying := func(passes bool) *Portion {
		answers := slices.DeleteFunc(slices.Clone(attempts), func(a Attempt) bool { return a.Text == "" || a.Passes != passes })
		if len(answers) == 0 {
			return nil
		}
		return &Portion{len(answers), stats.Share(stats.Column(answers, func(a Attempt) float64 { return stats.Indicator(a.Question != "") }))}
	}
	q := &Questions{Wrong: carrying(false), Right: carrying(true)}
	if answered {
		q.Asked = new(stats.Mean(stats.Column(attempts, func(a Attempt) float64 { return float64(len(a.Asked)) })))
		for _, a := range attempts {
			q.Skipped += len(slices.DeleteFunc(slices.Clone(a.Asked), func(e Exchange) bool { return e.Answer != "" }))
		}
	}
	return q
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
