// The work that a folder lacks, in an order that opens one model at a time.

package evals

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/meter"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

// baselineWorkers is how many tasks builtin takes at once. A synthesis that
// fails takes seconds and much memory, so there are few.
const baselineWorkers = 2

// Rough costs of work, for the time left.
const (
	drawWeight    = 15
	attemptWeight = 20
	solveWeight   = 150
	servedFactor  = 20 // a served model against builtin
)

// A job is a piece of work whose result goes into a journal. Its model is nil for a baseline.
type job struct {
	weight int
	run    func(context.Context, decoder.Model) error
}

// A stage holds the jobs of one model on one engine.
type stage struct {
	model, engine string
	jobs          []job
	workers       int
}

// plan lists the work that the journals lack.
func (e *evaluation) plan() []stage {
	var stages []stage
	for _, b := range tasks.Baselines {
		stages = append(stages, stage{b.Model, b.Engine, e.taskJobs(b), baselineWorkers})
	}
	for _, model := range e.folder.Models {
		own := stage{model.Name, model.Engine, e.distributionJobs(model), 1}
		var others []stage
		for _, b := range tasks.Batches(model.Name, model.Engine) {
			if b.Engine == own.engine {
				own.jobs = append(own.jobs, e.taskJobs(b)...)
			} else {
				others = append(others, stage{b.Model, b.Engine, e.taskJobs(b), 1})
			}
		}
		stages = append(append(stages, own), others...)
	}
	return stages
}

func (e *evaluation) taskJobs(b tasks.Batch) (jobs []job) {
	for task, attempts := range e.suite.Pending(b) {
		jobs = append(jobs, job{attempts * attemptWeight, func(ctx context.Context, model decoder.Model) error {
			return e.suite.Run(ctx, b, task, model)
		}})
	}
	return jobs
}

func (e *evaluation) distributionJobs(identity report.Identity) (jobs []job) {
	if !e.hasDistribution(identity) {
		return nil
	}
	name := identity.Name
	sample := e.study.Sampler(name)
	for number := range e.Draws {
		if !e.folder.draws.Has(itemKey{name, number}) {
			jobs = append(jobs, job{drawWeight, func(ctx context.Context, model decoder.Model) error {
				draw, err := sample(ctx, model, number)
				if err != nil {
					return err
				}
				return e.folder.draws.Add(drawRecord{name, number, draw})
			}})
		}
	}
	for number, small := range e.study.Small {
		if !e.folder.solved.Has(itemKey{name, number}) {
			jobs = append(jobs, job{solveWeight, func(ctx context.Context, model decoder.Model) error {
				solved, err := e.study.Solve(ctx, name, model, small)
				if err != nil {
					return err
				}
				return e.folder.solved.Add(solvedRecord{name, number, solved})
			}})
		}
	}
	return jobs
}

func (s stage) weight(j job) int64 {
	if tasks.IsBaseline(s.model) {
		return int64(j.weight)
	}
	return int64(j.weight) * servedFactor
}

func (e *evaluation) work(ctx context.Context, stages []stage) error {
	var reporting sync.Mutex
	var done, total int64
	for _, s := range stages {
		for _, j := range s.jobs {
			total += s.weight(j)
		}
	}
	for _, s := range stages {
		err := e.runStage(ctx, s, func(j job) {
			reporting.Lock()
			defer reporting.Unlock()
			done += s.weight(j)
			e.Progress(done, total)
		})
		if err != nil {
			return fmt.Errorf("%s: %w; the same command goes on from here", s.model, err)
		}
	}
	return nil
}

func (e *evaluation) runStage(ctx context.Context, s stage, finished func(job)) (err error) {
	var model plugin.Model
	if len(s.jobs) > 0 && !tasks.IsBaseline(s.model) {
		config := e.Config
		config.Engine = s.engine
		if model, err = e.openModel(ctx, s.model, e.language, config); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, model.Close()) }()
		// Have the server load the model now, or that would count as the first task's time.
		if _, err := meter.New(model).Open(ctx, decoder.Prompt{User: "Hello", Document: "Hello"}); err != nil {
			return err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.workers)
	for _, j := range s.jobs {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := j.run(ctx, model); err != nil {
				return err
			}
			finished(j)
			return nil
		})
	}
	return group.Wait()
}
