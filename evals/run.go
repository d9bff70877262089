// Package evals measures how a model's distribution over well-typed functions
// differs from the uniform one, and whether its functions do what they are
// asked to. [Run] is "guided eval"; docs/evaluation.md explains every figure.
package evals

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"math/rand/v2"
	"os"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/plugin"
)

const (
	exactEngine = "exact"
	topkEngine  = "topk"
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

// An evaluation is one call of [Run].
type evaluation struct {
	Options
	openModel      func(context.Context, string, *dfa.Language, plugin.Config) (plugin.Model, error)
	smallTemplates []string

	service  *plugin.Service
	language *dfa.Language
	index    *dfa.Index
	solvable []solvable
	tasks    []*preparedTask
	folder   folder
}

// A job is a piece of work that ends in a journal.
type job struct {
	weight int
	run    func(context.Context, decoder.Model) error
}

// A stage holds the jobs of one model on one engine. Only one model is open at a time.
type stage struct {
	model, engine string
	jobs          []job
	workers       int
}

// Run evaluates the models and writes results.json, results.csv, report.html
// and the raw samples into dir. If dir holds an unfinished run with the same
// options, Run goes on with it. If it holds any other run, Run changes nothing
// and returns an error.
func Run(ctx context.Context, dir string, o Options) (*Results, error) {
	e := &evaluation{Options: o.withDefaults(), openModel: plugin.OpenModel, smallTemplates: smallTemplates}
	return e.run(ctx, dir)
}

func (e *evaluation) run(ctx context.Context, dir string) (results *Results, err error) {
	if err := e.validate(); err != nil {
		return nil, err
	}
	e.service = plugin.NewService(e.Config)
	e.folder.path = dir
	defer func() { err = errors.Join(err, e.folder.close(), e.service.Close()) }()

	if err := e.prepare(ctx); err != nil {
		return nil, err
	}
	if err := e.folder.open(e.Request.Seed); err != nil {
		return nil, err
	}
	if data, err := os.ReadFile(e.folder.file(resultsFile)); err == nil {
		e.Config.Note(fmt.Sprintf("this run is already finished in %s; nothing was changed", dir))
		return ParseResults(data)
	}
	if done := len(e.folder.draws.records) + len(e.folder.attempts.records); done > 0 {
		e.Config.Note(fmt.Sprintf("going on with the run in %s, which has %d samples", dir, done))
	}
	if err := e.work(ctx, e.plan()); err != nil {
		return nil, err
	}
	if results, err = e.results(ctx); err != nil {
		return nil, err
	}
	return results, e.publish(results)
}

// prepare finds every fault of the input before the long work starts.
func (e *evaluation) prepare(ctx context.Context) (err error) {
	if e.language, err = e.service.Language(e.languageRequest()); err != nil {
		return err
	}
	if e.index, err = e.language.Index(); err != nil {
		return err
	}
	if e.solvable, err = e.solvableLanguages(); err != nil {
		return err
	}
	if e.tasks, err = e.prepareTasks(); err != nil {
		return err
	}
	e.folder.Version = resultsVersion
	if e.folder.Settings, err = e.settings(); err != nil {
		return err
	}
	for _, name := range e.Models {
		identity, err := e.identify(ctx, name)
		if err != nil {
			return err
		}
		if !isExact(identity) {
			e.Config.Note(fmt.Sprintf("%s takes only the tasks: its distribution needs the exact engine, and it runs on %s", name, identity.Engine))
		}
		e.folder.Models = append(e.folder.Models, identity)
	}
	return nil
}

func (e *evaluation) identify(ctx context.Context, name string) (Identity, error) {
	if isBaseline(name) {
		return Identity{Name: name, Engine: name}, nil
	}
	model, err := e.openModel(ctx, name, e.language, e.Config)
	if err != nil {
		return Identity{}, err
	}
	identity := Identity{Name: name, Engine: model.Engine(), Digest: model.Digest()}
	return identity, model.Close()
}

// plan lists the work that the journals lack.
func (e *evaluation) plan() []stage {
	var stages []stage
	for _, c := range baselines {
		stages = append(stages, stage{c.model, c.engine, e.taskJobs(c), baselineWorkers})
	}
	for _, model := range e.folder.Models {
		own := stage{model.Name, model.Engine, e.distributionJobs(model), 1}
		var others []stage
		for _, c := range contestants(model) {
			if c.engine == own.engine {
				own.jobs = append(own.jobs, e.taskJobs(c)...)
			} else {
				others = append(others, stage{c.model, c.engine, e.taskJobs(c), 1})
			}
		}
		stages = append(append(stages, own), others...)
	}
	return stages
}

func (s stage) weight(j job) int64 {
	if isBaseline(s.model) {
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
	if len(s.jobs) > 0 && !isBaseline(s.model) {
		config := e.Config
		config.Engine = s.engine
		if model, err = e.openModel(ctx, s.model, e.language, config); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, model.Close()) }()
		if err := warmUp(ctx, model); err != nil {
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

// warmUp has the server load the model, which would else count as the first task's time.
func warmUp(ctx context.Context, model decoder.Model) error {
	_, err := newMeter(model).Open(ctx, decoder.Prompt{User: "Hello", Document: "Hello"})
	return err
}

// random gives each sample numbers of its own, so that a resumed run draws what an unbroken one would.
func (e *evaluation) random(purpose string, number int) *rand.Rand {
	stream := fnv.New64a()
	_, _ = fmt.Fprint(stream, purpose, " ", number) // a hash takes everything
	return rand.New(rand.NewPCG(e.folder.Seed, stream.Sum64()))
}

func (e *evaluation) results(ctx context.Context) (*Results, error) {
	uniform, err := e.uniformShape(ctx)
	if err != nil {
		return nil, err
	}
	results := &Results{
		Version:   resultsVersion,
		Seed:      e.folder.Seed,
		Settings:  e.folder.Settings,
		Count:     e.index.Count().String(),
		Bits:      log2(e.index.Count()),
		Uniform:   uniform,
		Baselines: e.rows(baselines),
	}
	for _, identity := range e.folder.Models {
		model := ModelResults{Identity: identity, Rows: e.rows(contestants(identity))}
		if isExact(identity) {
			if model.Distribution, model.Solved, err = e.distribution(identity.Name); err != nil {
				return nil, err
			}
		}
		results.Models = append(results.Models, model)
	}
	return results, nil
}

// publish writes results.json last, as the mark of a finished run.
func (e *evaluation) publish(results *Results) error {
	figures, err := drawFigures(results)
	if err != nil {
		return err
	}
	for _, f := range figures {
		if err := e.folder.write(plotsFolder+"/"+f.Name+".svg", f.writeSVG); err != nil {
			return err
		}
	}
	if err := e.folder.write(tableFile, results.writeCSV); err != nil {
		return err
	}
	if err := e.folder.write(reportFile, func(w io.Writer) error { return writeReport(w, results, figures) }); err != nil {
		return err
	}
	return e.folder.writeJSON(resultsFile, results)
}
