// Package evals measures how a model's distribution over well-typed functions
// differs from the uniform one, and whether its functions do what they are
// asked to. [Run] is "guided eval"; docs/evaluation.md explains every figure.
package evals

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/rules"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

// An evaluation is one call of [Run].
type evaluation struct {
	Options
	openModel      func(context.Context, string, *dfa.Language, plugin.Config) (plugin.Model, error)
	smallTemplates []string

	language *dfa.Language       // the request's
	study    *distribution.Study // nil if no distribution is measured
	survey   *rules.Survey       // nil without CRDs
	suite    *tasks.Suite
	folder   folder
}

// Run evaluates the models and writes results.json, results.csv, report.html
// and the raw samples into dir. If dir holds an unfinished run with the same
// options, Run goes on with it. If it holds any other run, Run changes nothing
// and returns an error.
func Run(ctx context.Context, dir string, o Options) (*Results, error) {
	e := &evaluation{Options: o.withDefaults(), openModel: plugin.OpenModel, smallTemplates: distribution.SmallTemplates}
	return e.run(ctx, dir)
}

func (e *evaluation) run(ctx context.Context, dir string) (results *Results, err error) {
	if err := e.validate(); err != nil {
		return nil, err
	}
	service := plugin.NewService(e.Config)
	e.folder.path = dir
	defer func() { err = errors.Join(err, e.folder.close(), service.Close()) }()

	if err := e.prepare(ctx, service); err != nil {
		return nil, err
	}
	if err := e.folder.open(e.Request.Seed); err != nil {
		return nil, err
	}
	if data, err := os.ReadFile(e.folder.file(resultsFile)); err == nil {
		e.Config.Note(fmt.Sprintf("this run is already finished in %s; nothing was changed", dir))
		return report.ParseResults(data)
	}
	if done := e.folder.draws.Len() + e.folder.attempts.Len(); done > 0 {
		e.Config.Note(fmt.Sprintf("going on with the run in %s, which has %d samples", dir, done))
	}
	if e.survey != nil {
		if err := e.folder.writeTasks(e.Tasks); err != nil {
			return nil, err
		}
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
func (e *evaluation) prepare(ctx context.Context, service *plugin.Service) (err error) {
	request := e.Request
	request.Prompt, request.Seed, request.Note = "", nil, nil
	if e.language, err = service.LanguageContext(ctx, request); err != nil {
		return err
	}
	if e.measuresDistribution() {
		if e.study, err = distribution.New(service, e.Request, e.smallTemplates, e.random); err != nil {
			return err
		}
	}
	e.keepEdition()
	if err := e.loadTasks(ctx, service); err != nil {
		return err
	}
	e.folder.Version, e.folder.Settings = report.Version, e.settings()
	for _, name := range e.Models {
		identity, err := e.identify(ctx, name)
		if err != nil {
			return err
		}
		if e.study != nil && !e.hasDistribution(identity) {
			e.Config.Note(fmt.Sprintf("%s takes only the tasks: its distribution needs the exact engine, and it runs on %s", name, identity.Engine))
		}
		e.folder.Models = append(e.folder.Models, identity)
	}
	return nil
}

func (e *evaluation) loadTasks(ctx context.Context, service *plugin.Service) error {
	if e.CRDs != "" {
		made, survey, err := rules.Tasks(ctx, e.CRDs, e.MaxRules)
		if err != nil {
			return err
		}
		e.Tasks, e.survey = slices.Concat(e.Tasks, made), survey
	}
	usesRunsContext := slices.ContainsFunc(e.Tasks, func(t tasks.Task) bool { return t.Context == "" })
	if e.Config.RunGo && !usesRunsContext {
		return errors.New("--run-go is for tasks that use --context, and there is none")
	}
	interpreter, err := service.Interpreter(plugin.Request{Context: e.Request.Context, ContextName: e.Request.ContextName, Result: e.Request.Result})
	if err == nil && !e.Config.RunGo {
		interpreter, err = tasks.OrShop(interpreter)
	}
	if err != nil {
		return err
	}
	e.suite = &tasks.Suite{
		Samples: e.Samples, K: e.K, MaxTokens: e.MaxTokens, Temperature: *e.Temperature,
		Budget: e.Budget, Only: e.Only, Random: e.random, Attempts: &e.folder.attempts, FirstEdition: e.folder.Edition == 0,
	}
	if err := e.suite.Load(ctx, e.Tasks, interpreter); err != nil {
		return err
	}
	if names := interpreter.Unrunnable(); usesRunsContext && !report.IsLibrary(e.Request.Context) && len(names) > 0 {
		note := "an attempt fails its tests if it runs one of these, which have no body: " + strings.Join(names, ", ")
		if !e.Config.RunGo && strings.Contains(e.Request.Context, "@go(") {
			note += "; --run-go calls the Go package"
		}
		e.Config.Note(note)
	}
	return nil
}

// hasDistribution reports whether the model's is measured. That needs the probability of every allowed token.
func (e *evaluation) hasDistribution(model report.Identity) bool {
	return e.study != nil && (tasks.IsBaseline(model.Name) || model.Engine == tasks.ExactEngine)
}

func (e *evaluation) identify(ctx context.Context, name string) (report.Identity, error) {
	if tasks.IsBaseline(name) {
		return report.Identity{Name: name, Engine: name}, nil
	}
	model, err := e.openModel(ctx, name, e.language, e.Config)
	if err != nil {
		return report.Identity{}, err
	}
	identity := report.Identity{Name: name, Engine: model.Engine(), Digest: model.Digest()}
	return identity, model.Close()
}

// random gives each sample numbers of its own, so that a resumed run draws what an unbroken one would.
func (e *evaluation) random(purpose string, number int) *rand.Rand {
	stream := fnv.New64a()
	_, _ = fmt.Fprint(stream, purpose, " ", number) // a hash takes everything
	return rand.New(rand.NewPCG(e.folder.Seed, stream.Sum64()))
}

func (e *evaluation) results(ctx context.Context) (_ *report.Results, err error) {
	results := &report.Results{
		Version:   report.Version,
		Seed:      e.folder.Seed,
		Settings:  e.folder.Settings,
		Baselines: e.suite.Rows(tasks.Baselines),
		Rules:     e.survey,
	}
	if e.study != nil {
		count, bits := e.study.Count()
		results.Count, results.Bits = count.String(), bits
		if results.Uniform, err = e.study.UniformShape(ctx, e.Draws); err != nil {
			return nil, err
		}
	}
	for _, identity := range e.folder.Models {
		model := report.ModelResults{Identity: identity, Rows: e.suite.Rows(tasks.Batches(identity.Name, identity.Engine))}
		if e.hasDistribution(identity) {
			for number := range e.study.Small {
				model.Solved = append(model.Solved, e.folder.solved.Get(itemKey{model.Name, number}).Solved)
			}
			draws := make([]distribution.Draw, e.Draws)
			for number := range draws {
				draws[number] = e.folder.draws.Get(itemKey{model.Name, number}).Draw
			}
			if model.Distribution, err = e.study.Summarize(model.Name, draws, model.Solved); err != nil {
				return nil, err
			}
		}
		results.Models = append(results.Models, model)
	}
	return results, nil
}

// publish writes results.json last, as the mark of a finished run.
func (e *evaluation) publish(results *report.Results) error {
	files, err := report.Files(results)
	if err != nil {
		return err
	}
	for name, content := range files {
		if err := e.folder.write(name, content); err != nil {
			return err
		}
	}
	return e.folder.writeJSON(resultsFile, results)
}
