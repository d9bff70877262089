// Package tasks measures whether a model's functions are right: it reads tasks
// with hidden tests, attempts each by every way of decoding, and scores the attempts.
package tasks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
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
	// Refusal says why there is no text: a limit was passed, or nothing fits.
	Refusal string `json:"refusal,omitempty"`
	// Question is the input that the result asks about, if any.
	Question string `json:"question,omitempty"`
	// Asked lists the questions that were put to the reference.
	Asked []Exchange `json:"asked,omitempty"`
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
	isExtra       bool // on another engine than the model's own
}

// Baselines are the batches that need no model.
var Baselines = []Batch{
	{Model: plugin.Builtin, Engine: plugin.Builtin, methods: []*method{typesMethod, examplesMethod, questionsMethod, repairMethod}},
	{Model: plugin.Uniform, Engine: plugin.Uniform, methods: []*method{uniformMethod}},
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
		// The rows of one prompt come together, so that the server reads it once and they share steps.
		// Sampling comes first, as its cached answers also serve greedy. Retries
		// follow search, because they get as many model calls as it took.
		{Model: model, Engine: engine, methods: []*method{
			typesMethod, syntaxMethod, unconstrainedMethod, searchMethod, noCuesMethod, retriesMethod, greedyMethod,
			examplesMethod, questionsMethod,
		}},
		// Among those, the bare prompt would push the worked examples out of the server's cache.
		{Model: model, Engine: engine, methods: []*method{bareMethod}},
	}
	if engine == ExactEngine {
		batches = append(batches, Batch{Model: model, Engine: TopKEngine, methods: []*method{typesMethod}, isExtra: true})
	}
	return batches
}

// A Suite is the tasks of one run, and the attempts made at them so far.
type Suite struct {
	Samples, K, MaxTokens int
	Budget                int // of a search
	Temperature           float64
	Only                  []string // if not empty, the methods to run, and perhaps TopKEngine
	Random                func(purpose string, number int) *rand.Rand
	Attempts              *journal.Journal[AttemptKey, Attempt]
	// FirstEdition leaves out the rows and figures that came later: no cues, and all about questions.
	FirstEdition bool

	graders []*Grader
}

// Load checks the tasks. The interpreter serves those that name no context.
func (s *Suite) Load(ctx context.Context, tasks []Task, interpreter *grammar.Interpreter) error {
	seen, known := map[string]bool{}, newShared(interpreter)
	for _, task := range tasks {
		if seen[task.ID] {
			return fmt.Errorf("two tasks have the id %q", task.ID)
		}
		seen[task.ID] = true
		grader, err := newGrader(task, known)
		if err == nil && task.Broken == "" {
			_, err = grader.language(ctx, grader.options(decoder.Options{}))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil && (grader == nil || !errors.Is(err, dfa.ErrLimit)) { // a language past a limit is a miss, and stops no other task
			return plugin.BadInput.Errorf("task %s: %v", task.ID, err)
		}
		s.graders = append(s.graders, grader)
	}
	return nil
}

func (s *Suite) wants(name string) bool { return len(s.Only) == 0 || slices.Contains(s.Only, name) }

// takes reports whether a task has what a method needs.
func (m *method) takes(task Task) bool {
	switch m {
	case examplesMethod:
		return len(task.Examples) > 0
	case questionsMethod:
		return len(task.Examples) > 0 && task.Reference != ""
	case repairMethod:
		return task.Broken != ""
	}
	return true
}

// keys lists the attempts that a method makes at a task.
func (s *Suite) keys(b Batch, m *method, task Task) []AttemptKey {
	count := 1
	switch {
	case !m.takes(task), !s.wants(m.name), b.isExtra && !s.wants(b.Engine), s.FirstEdition && (m == noCuesMethod || m == questionsMethod):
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
	t := &trial{Grader: g, suite: s, meter: meter.New(model)}
	if model != nil {
		t.model = t.meter
	}
	for _, m := range b.methods {
		t.searchCalls = s.Attempts.Get(AttemptKey{Model: b.Model, Engine: b.Engine, Method: searchMethod.name, Task: g.task.ID}).ModelCalls
		for _, key := range slices.DeleteFunc(s.keys(b, m, g.task), s.Attempts.Has) {
			t.attempt = key.Attempt
			var out output
			calls, took, err := t.meter.Measure(func() (err error) {
				out, err = m.run(t, ctx)
				return err
			})
			refusal := ""
			if class := plugin.Classify(err); class == plugin.NoMatch || class == plugin.OverLimit {
				out, refusal, err = output{asked: out.asked}, err.Error(), nil
			}
			// An attempt that an interrupt cut short must not count as a miss.
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return fmt.Errorf("task %s, row %s: %w", g.task.ID, m.name, err)
			}
			made := Attempt{
				AttemptKey: key, Text: out.text, Grade: g.Grade(out.text), Finished: out.finished,
				ModelCalls: calls, Seconds: took.Seconds(), Refusal: refusal, Asked: out.asked,
			}
			if out.question != nil {
				made.Question = out.question.Input
			}
			if err := s.Attempts.Add(made); err != nil {
				return err
			}
		}
	}
	return nil
}

// Rows scores finished batches, in the order of the tables.
func (s *Suite) Rows(batches []Batch) []Row {
	var kinds []string
	for _, g := range s.graders {
		if !slices.Contains(kinds, g.task.Kind) {
			kinds = append(kinds, g.task.Kind)
		}
	}
	var rows []Row
	for _, kind := range kinds {
		for _, m := range allMethods {
			for _, b := range batches {
				if row, found := s.row(b, m, kind); found {
					rows = append(rows, row)
				}
			}
		}
	}
	return rows
}

func (s *Suite) row(b Batch, m *method, kind string) (_ Row, found bool) {
	var byTask [][]Attempt
	byGroup := map[string][][]Attempt{}
	for _, g := range s.graders {
		if g.task.Kind != kind || !slices.Contains(b.methods, m) {
			continue
		}
		var attempts []Attempt
		for _, key := range s.keys(b, m, g.task) {
			attempts = append(attempts, s.Attempts.Get(key))
		}
		if len(attempts) > 0 {
			group := g.group()
			byTask, byGroup[group] = append(byTask, attempts), append(byGroup[group], attempts)
		}
	}
	if len(byTask) == 0 {
		return Row{}, false
	}
	row := score(byTask, s.K, m.sampled)
	row.Kind = kind
	if len(byGroup) > 1 {
		for group, byTask := range byGroup {
			*row.Groups.Named(group) = Portion{len(byTask), score(byTask, s.K, false).PassAt1}
		}
	}
	if (m == examplesMethod || m == questionsMethod) && !s.FirstEdition {
		row.Questions = scoreQuestions(slices.Concat(byTask...), m == questionsMethod)
	}
	return row, true
}
