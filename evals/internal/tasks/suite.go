// Package tasks measures whether a model's functions are right: it reads tasks
// with hidden tests, attempts each by every way of decoding, and scores the attempts.
package tasks

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/journal"
	"github.com/guided/guided/evals/internal/meter"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

// An Attempt is one line of samples.jsonl.
type Attempt struct {
	AttemptKey
	Text string `json:"text"`
	Grade
	Finished   bool    `json:"finished"`
	ModelCalls int     `json:"model_calls"`
	Seconds    float64 `json:"seconds"`
}

type AttemptKey struct {
	Model   string `json:"model"`
	Engine  string `json:"engine"`
	Method  string `json:"method"`
	Task    string `json:"task"`
	Attempt int    `json:"attempt"`
}

func (a Attempt) Key() AttemptKey { return a.AttemptKey }

// The engines that the rows tell apart. Only the exact one gives every allowed token's probability.
const (
	ExactEngine = "exact"
	TopKEngine  = "topk"
)

// A Batch is a model on one engine, with the methods that it runs on each task, in order.
type Batch struct {
	Model, Engine string
	methods       []*method
}

// Baselines are the batches that need no model.
var Baselines = []Batch{
	{plugin.Builtin, plugin.Builtin, []*method{typesMethod, examplesMethod}},
	{plugin.Uniform, plugin.Uniform, []*method{uniformMethod}},
}

// IsBaseline reports whether a model is builtin or uniform.
func IsBaseline(model string) bool {
	return model == plugin.Builtin || model == plugin.Uniform
}

// Batches lists a model's batches, those on its own engine first. A baseline has none but [Baselines].
func Batches(model, engine string) []Batch {
	if IsBaseline(model) {
		return nil
	}
	batches := []Batch{
		// Sampling comes first, as its cached answers also serve greedy. Retries
		// follow search, because they get as many model calls as it took.
		{model, engine, []*method{typesMethod, syntaxMethod, unconstrainedMethod, searchMethod, retriesMethod, greedyMethod, examplesMethod}},
		// Among those, the bare prompt would push the worked examples out of the server's cache.
		{model, engine, []*method{bareMethod}},
	}
	if engine == ExactEngine {
		batches = append(batches, Batch{model, TopKEngine, []*method{typesMethod}})
	}
	return batches
}

// A Suite is the tasks of one run, and the attempts made at them so far.
type Suite struct {
	Samples, K, MaxTokens int
	Temperature           float64
	Random                func(purpose string, number int) *rand.Rand
	Attempts              *journal.Journal[AttemptKey, Attempt]

	graders []*Grader
}

// Load checks the tasks. The interpreter serves those that name no context.
func (s *Suite) Load(tasks []Task, interpreter *grammar.Interpreter) error {
	seen := map[string]bool{}
	for _, task := range tasks {
		if seen[task.ID] {
			return fmt.Errorf("two tasks have the id %q", task.ID)
		}
		seen[task.ID] = true
		grader, err := NewGrader(task, interpreter)
		if err == nil {
			_, err = grader.language(decoder.Task{}, false)
		}
		if err != nil {
			return plugin.BadInput.Errorf("task %s: %v", task.ID, err)
		}
		s.graders = append(s.graders, grader)
	}
	return nil
}

// keys lists the attempts that a method makes at a task.
func (s *Suite) keys(b Batch, m *method, task Task) []AttemptKey {
	count := 1
	switch {
	case m == examplesMethod && len(task.Examples) == 0:
		count = 0
	case m.sampled:
		count = s.Samples
	}
	keys := make([]AttemptKey, count)
	for i := range keys {
		keys[i] = AttemptKey{Model: b.Model, Engine: b.Engine, Method: m.name, Task: task.ID, Attempt: i}
	}
	return keys
}

// Pending yields each task that the batch has not finished, with the number of attempts left.
// The tasks of a context come together, so that the server has their prompt cached.
func (s *Suite) Pending(b Batch) iter.Seq2[*Grader, int] {
	return func(yield func(*Grader, int) bool) {
		byContext := func(x, y *Grader) int { return cmp.Compare(x.task.Context, y.task.Context) }
		for _, g := range slices.SortedStableFunc(slices.Values(s.graders), byContext) {
			left := 0
			for _, m := range b.methods {
				left += len(slices.DeleteFunc(s.keys(b, m, g.task), s.Attempts.Has))
			}
			if left > 0 && !yield(g, left) {
				return
			}
		}
	}
}

// Run makes the attempts that the batch has left at one task. The model is nil for a baseline.
func (s *Suite) Run(ctx context.Context, b Batch, g *Grader, model decoder.Model) error {
	metered := meter.New(model)
	t := &trial{Grader: g, suite: s}
	if model != nil {
		t.model = metered
	}
	for _, m := range b.methods {
		t.searchCalls = s.Attempts.Get(s.keys(b, searchMethod, g.task)[0]).ModelCalls
		for _, key := range slices.DeleteFunc(s.keys(b, m, g.task), s.Attempts.Has) {
			t.attempt = key.Attempt
			var out output
			calls, took, err := metered.Measure(func() (err error) {
				out, err = m.run(t, ctx)
				return err
			})
			// An attempt that an interrupt cut short must not count as a miss.
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return fmt.Errorf("task %s, row %s: %w", g.task.ID, m.name, err)
			}
			made := Attempt{AttemptKey: key, Text: out.text, Grade: g.Grade(out.text), Finished: out.finished, ModelCalls: calls, Seconds: took.Seconds()}
			if err := s.Attempts.Add(made); err != nil {
				return err
			}
		}
	}
	return nil
}

// Rows scores finished batches, in the order of the tables.
func (s *Suite) Rows(batches []Batch) []Row {
	var rows []Row
	for _, m := range allMethods {
		for _, b := range batches {
			if !slices.Contains(b.methods, m) {
				continue
			}
			if byTask := s.attemptsByTask(b, m); len(byTask) > 0 {
				rows = append(rows, score(byTask, s.K, m.sampled))
			}
		}
	}
	return rows
}

func (s *Suite) attemptsByTask(b Batch, m *method) [][]Attempt {
	var byTask [][]Attempt
	for _, g := range s.graders {
		var attempts []Attempt
		for _, key := range s.keys(b, m, g.task) {
			attempts = append(attempts, s.Attempts.Get(key))
		}
		if len(attempts) > 0 {
			byTask = append(byTask, attempts)
		}
	}
	return byTask
}
