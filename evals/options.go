package evals

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/report"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

// Defaults, sized so that a very small model on two cores is done in minutes.
const (
	defaultDraws       = 100
	defaultSamples     = 3
	defaultK           = 2
	defaultTemperature = 0.7
	defaultMaxTokens   = 48

	// The language when there is neither a template nor an automaton.
	defaultArity     = 2
	defaultMaxLength = 24
)

const (
	maxDraws   = 1_000_000
	maxSamples = 1000
)

// distributionName stands in [Options.Only] beside the names of rows.
const distributionName = "distribution"

// Options describe a run. Only Models is required.
type Options struct {
	Models []string // Ollama names, "builtin" or "uniform"
	Config plugin.Config

	// Request gives the language whose distribution is measured, the prompt
	// for that, and the seed. Its context also serves tasks that name none.
	Request plugin.Request
	Draws   int // from each model's distribution

	Tasks       []Task   // for example [TestTasks]; with none, only distributions are measured
	CRDs        string   // a folder or file of CRDs, whose rules give more tasks
	MaxRules    int      // if positive, only so many of those rules do
	Samples     int      // attempts at each task, for the methods that sample
	K           int      // of pass@k
	Temperature *float64 // of those attempts
	MaxTokens   int      // of a body that is written token by token
	Budget      int      // of a search's model calls; 0 is the decoder's default

	// Only, if not empty, names all that is to be measured: rows as the files name
	// them, "topk" for the type mask on that engine too, and "distribution".
	Only []string

	// Progress is told how much of the work that was left at the start is done.
	Progress func(done, total int64)
}

func (o Options) withDefaults() Options {
	o.Draws = cmp.Or(o.Draws, defaultDraws)
	o.Samples = cmp.Or(o.Samples, max(defaultSamples, o.K))
	o.K = cmp.Or(o.K, min(defaultK, o.Samples))
	o.Temperature = cmp.Or(o.Temperature, new(defaultTemperature))
	o.MaxTokens = cmp.Or(o.MaxTokens, defaultMaxTokens)
	o.Request.Context = cmp.Or(o.Request.Context, "std")
	if r := &o.Request; r.Template == "" && r.Automaton == "" {
		r.Template = distribution.AnyFunction
		r.Arity = cmp.Or(r.Arity, new(defaultArity))
		r.MaxLength = cmp.Or(r.MaxLength, r.Length, defaultMaxLength)
	}
	o.Only = slices.Compact(slices.Sorted(slices.Values(o.Only)))
	if o.Progress == nil {
		o.Progress = func(int64, int64) {}
	}
	if o.Config.Note == nil {
		o.Config.Note = func(string) {}
	}
	return o
}

func (o Options) validate() error {
	switch {
	case len(o.Models) == 0:
		return errors.New("no model is named")
	case o.Draws < 2 || o.Draws > maxDraws:
		return fmt.Errorf("draws must be from 2 to the limit of %d, not %d", maxDraws, o.Draws)
	case o.Samples < 1 || o.Samples > maxSamples:
		return fmt.Errorf("samples must be from 1 to the limit of %d, not %d", maxSamples, o.Samples)
	case o.K < 1 || o.K > o.Samples:
		return fmt.Errorf("k must be from 1 to the number of samples, %d, not %d", o.Samples, o.K)
	case o.Budget < 0:
		return fmt.Errorf("--budget is %d: it cannot be negative", o.Budget)
	case o.MaxRules < 0:
		return fmt.Errorf("--rules is %d: want 1 or more", o.MaxRules)
	case o.MaxRules > 0 && o.CRDs == "":
		return errors.New("--rules needs --tasks with a folder of CRDs")
	case !o.measuresDistribution() && len(o.Tasks) == 0 && o.CRDs == "":
		return errors.New("there is nothing to measure: there are no tasks, and --only leaves out the distribution")
	case o.MaxTokens < 1:
		return fmt.Errorf("max tokens must be 1 or more, not %d", o.MaxTokens)
	case !(*o.Temperature >= 0) || math.IsInf(*o.Temperature, 0):
		return fmt.Errorf("the temperature must be 0 or more, not %v", *o.Temperature)
	}
	for i, name := range o.Models {
		if slices.Contains(o.Models[:i], name) {
			return fmt.Errorf("the model %q is named twice", name)
		}
	}
	return tasks.CheckOnly(o.Only, distributionName)
}

func (o Options) measuresDistribution() bool {
	return len(o.Only) == 0 || slices.Contains(o.Only, distributionName)
}

func (e *evaluation) settings() report.Settings {
	resolved := e.language.Options()
	return report.Settings{
		Template:    e.Request.Template,
		Hole:        e.Request.Hole,
		Automaton:   e.Request.Automaton,
		Context:     e.Request.Context,
		Arity:       resolved.Arity,
		MaxLength:   resolved.MaxLength,
		Length:      resolved.Length,
		Recursion:   resolved.Recursion,
		Result:      e.Request.Result,
		Depth:       e.Request.Depth,
		RunGo:       e.Config.RunGo,
		Prompt:      e.Request.Prompt,
		Draws:       e.Draws,
		Tasks:       len(e.Tasks),
		TasksDigest: digest(e.Tasks),
		Samples:     e.Samples,
		K:           e.K,
		Temperature: *e.Temperature,
		MaxTokens:   e.MaxTokens,
		Budget:      e.Budget,
		Only:        strings.Join(e.Only, ","),
	}
}

func digest(list []Task) string {
	text, _ := json.Marshal(list) // only strings
	return fmt.Sprintf("sha256:%x", sha256.Sum256(text))
}
