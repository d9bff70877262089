// The second question: are the functions right?

package evals

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin"
)

// An attempt is one line of samples.jsonl.
type attempt struct {
	attemptKey
	Text string `json:"text"`
	Verdict
	Finished   bool    `json:"finished"`
	ModelCalls int     `json:"model_calls"`
	Seconds    float64 `json:"seconds"`
}

type attemptKey struct {
	Model   string `json:"model"`
	Engine  string `json:"engine"`
	Method  string `json:"method"`
	Task    string `json:"task"`
	Attempt int    `json:"attempt"`
}

func (a attempt) key() attemptKey { return a.attemptKey }

// A contestant is a model on one engine, with its methods in the order in which they run.
type contestant struct {
	model, engine string
	methods       []method
}

var baselines = []contestant{
	{plugin.Builtin, plugin.Builtin, []method{typesMethod, examplesMethod}},
	{plugin.Uniform, plugin.Uniform, []method{uniformMethod}},
}

// contestants lists a model's passes over the tasks, those on its own engine first.
func contestants(model Identity) []contestant {
	if isBaseline(model.Name) {
		return nil
	}
	// Sampling comes first, as its answers also serve greedy. Retries follow search, whose calls they get.
	own := contestant{model.Name, model.Engine, []method{
		typesMethod, syntaxMethod, unconstrainedMethod, searchMethod, retriesMethod, greedyMethod, examplesMethod,
	}}
	// The bare prompt would push the worked examples out of the server's cache, so it has a pass of its own.
	bare := contestant{model.Name, model.Engine, []method{bareMethod}}
	if model.Engine != exactEngine {
		return []contestant{own, bare}
	}
	return []contestant{own, bare, {model.Name, topkEngine, []method{typesMethod}}}
}

func isBaseline(model string) bool {
	return model == plugin.Builtin || model == plugin.Uniform
}

// attemptKeys lists the attempts that a method makes at a task.
func (e *evaluation) attemptKeys(c contestant, m method, task *preparedTask) []attemptKey {
	count := 1
	switch {
	case m.name == examplesMethod.name && len(task.Examples) == 0:
		count = 0
	case m.sampled:
		count = e.Samples
	}
	keys := make([]attemptKey, count)
	for i := range keys {
		keys[i] = attemptKey{Model: c.model, Engine: c.engine, Method: m.name, Task: task.ID, Attempt: i}
	}
	return keys
}

// taskJobs has a job for each task with attempts left. A task's rows run
// together, and so do the tasks of a context, while the server has their prompt cached.
func (e *evaluation) taskJobs(c contestant) []job {
	var jobs []job
	byContext := func(a, b *preparedTask) int { return cmp.Compare(a.Context, b.Context) }
	for _, task := range slices.SortedStableFunc(slices.Values(e.tasks), byContext) {
		left := 0
		for _, m := range c.methods {
			left += len(slices.DeleteFunc(e.attemptKeys(c, m, task), e.folder.attempts.has))
		}
		if left > 0 {
			jobs = append(jobs, job{left * attemptWeight, func(ctx context.Context, model decoder.Model) error {
				return e.attemptTask(ctx, c, task, model)
			}})
		}
	}
	return jobs
}

func (e *evaluation) attemptTask(ctx context.Context, c contestant, task *preparedTask, model decoder.Model) error {
	meter := newMeter(model)
	t := &trial{
		preparedTask: task,
		temperature:  *e.Temperature,
		maxTokens:    e.MaxTokens,
		random:       func(attempt int) *rand.Rand { return e.random("task "+task.ID, attempt) },
	}
	if !isBaseline(c.model) {
		t.model = meter
	}
	for _, m := range c.methods {
		searched, _ := e.folder.attempts.get(e.attemptKeys(c, searchMethod, task)[0])
		t.searchCalls = searched.ModelCalls
		for _, key := range slices.DeleteFunc(e.attemptKeys(c, m, task), e.folder.attempts.has) {
			t.attempt = key.Attempt
			var out output
			calls, took, err := meter.measure(func() (err error) {
				out, err = m.run(t, ctx)
				return err
			})
			// An attempt that an interrupt cut short must not count as a miss.
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return fmt.Errorf("task %s, row %s: %w", task.ID, m.name, err)
			}
			if err := e.folder.attempts.add(attempt{
				attemptKey: key,
				Text:       out.text,
				Verdict:    task.judge.Judge(out.text),
				Finished:   out.finished,
				ModelCalls: calls,
				Seconds:    took.Seconds(),
			}); err != nil {
				return err
			}
		}
	}
	return nil
}

// rows scores the contestants, in the order of the tables.
func (e *evaluation) rows(contestants []contestant) []Row {
	var rows []Row
	for _, m := range allMethods {
		for _, c := range contestants {
			if !slices.ContainsFunc(c.methods, func(own method) bool { return own.name == m.name }) {
				continue
			}
			if byTask := e.attemptsByTask(c, m); len(byTask) > 0 {
				rows = append(rows, score(byTask, e.K, m.sampled))
			}
		}
	}
	return rows
}

func (e *evaluation) attemptsByTask(c contestant, m method) [][]attempt {
	var byTask [][]attempt
	for _, task := range e.tasks {
		var attempts []attempt
		for _, key := range e.attemptKeys(c, m, task) {
			made, _ := e.folder.attempts.get(key)
			attempts = append(attempts, made)
		}
		if len(attempts) > 0 {
			byTask = append(byTask, attempts)
		}
	}
	return byTask
}

// score takes the task as the unit of its intervals: attempts at one task are not independent.
func score(byTask [][]attempt, k int, sampled bool) Row {
	means := func(figure func(attempt) float64) []float64 {
		return column(byTask, func(attempts []attempt) float64 { return stat.Mean(column(attempts, figure), nil) })
	}
	passAt := func(k int) Estimate {
		return shareOf(column(byTask, func(attempts []attempt) float64 {
			passed := 0
			for _, a := range attempts {
				if a.Passes {
					passed++
				}
			}
			return passAtK(len(attempts), passed, k)
		}))
	}
	row := Row{
		Method:     byTask[0][0].Method,
		Engine:     byTask[0][0].Engine,
		Tasks:      len(byTask),
		Attempts:   len(byTask[0]),
		Parses:     shareOf(means(func(a attempt) float64 { return indicator(a.Parses) })),
		WellTyped:  shareOf(means(func(a attempt) float64 { return indicator(a.WellTyped) })),
		Finished:   shareOf(means(func(a attempt) float64 { return indicator(a.Finished) })),
		PassAt1:    passAt(1),
		ModelCalls: meanOf(means(func(a attempt) float64 { return float64(a.ModelCalls) })),
		Seconds:    meanOf(means(func(a attempt) float64 { return a.Seconds })),
	}
	if sampled {
		row.PassAtK = new(passAt(k))
	}
	return row
}
