// The ways of decoding that the rows compare.

package tasks

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/meter"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

// A method makes one attempt at a task.
type method struct {
	name    string // in the files
	label   string // in tables and plots
	sampled bool   // makes several attempts at each task
	run     func(*trial, context.Context) (output, error)
}

var (
	unconstrainedMethod = &method{"unconstrained", "no mask", true, (*trial).unconstrained}
	retriesMethod       = &method{"retries", "no mask, retries", false, (*trial).retries}
	syntaxMethod        = &method{"syntax", "syntax mask", true, (*trial).syntax}
	typesMethod         = &method{"types", "type mask", true, (*trial).types}
	greedyMethod        = &method{"greedy", "greedy", false, (*trial).greedy}
	bareMethod          = &method{"greedy-bare", "greedy, bare prompt", false, (*trial).greedyBare}
	noCuesMethod        = &method{"no-cues", "search, no cues", false, (*trial).searchWithoutCues}
	searchMethod        = &method{"search", "search", false, (*trial).search}
	examplesMethod      = &method{"examples", "search, examples", false, (*trial).examples}
	questionsMethod     = &method{"questions", "search, examples, questions", false, (*trial).questions}
	repairMethod        = &method{"repair", "repair", false, (*trial).repair}
	uniformMethod       = &method{"uniform", "uniform", true, (*trial).uniform}

	// allMethods is in the order of the tables.
	allMethods = []*method{
		unconstrainedMethod, retriesMethod, syntaxMethod, typesMethod,
		greedyMethod, bareMethod, noCuesMethod, searchMethod, examplesMethod, questionsMethod, repairMethod, uniformMethod,
	}
)

// CheckOnly refuses a choice of rows that cannot be run. The other names are those that the caller takes.
func CheckOnly(only []string, others ...string) error {
	var names []string
	for _, m := range allMethods {
		names = append(names, m.name)
	}
	names = slices.Concat(names, []string{TopKEngine}, others)
	for _, name := range only {
		if !slices.Contains(names, name) {
			return fmt.Errorf("--only has %q: want some of %s", name, strings.Join(names, ", "))
		}
	}
	for _, needs := range [][2]string{{retriesMethod.name, searchMethod.name}, {TopKEngine, typesMethod.name}} {
		if slices.Contains(only, needs[0]) && !slices.Contains(only, needs[1]) {
			return fmt.Errorf("--only has %s, which needs %s too", needs[0], needs[1])
		}
	}
	return nil
}

// Label names a row in tables and plots.
func Label(r Row) string {
	if kind := r.Kind; kind != "" {
		r.Kind = ""
		return kind + ": " + Label(r)
	}
	switch {
	case r.Engine == plugin.Builtin && r.Method == typesMethod.name:
		return plugin.Builtin
	case r.Engine == plugin.Builtin && r.Method == questionsMethod.name:
		return "builtin, examples, questions"
	case r.Engine == plugin.Builtin:
		return "builtin, " + r.Method
	case r.Method == typesMethod.name:
		return typesMethod.label + ", " + r.Engine
	}
	if at := slices.IndexFunc(allMethods, func(m *method) bool { return m.name == r.Method }); at >= 0 {
		return allMethods[at].label
	}
	return r.Method
}

// An output is what a method wrote. It is finished if it ended by itself, not by a limit.
type output struct {
	text     string
	finished bool
	question *decoder.Question // that is left open
	asked    []Exchange        // on the way
}

// A trial holds what one attempt needs.
type trial struct {
	*Grader
	suite       *Suite
	model       decoder.Model // nil for builtin and uniform
	meter       *meter.Meter
	attempt     int
	searchCalls int // what search spent on this task
}

// random gives an attempt its own numbers, which are the same for every
// method: rows then differ less by chance, and share more steps.
func (t *trial) random(attempt int) *rand.Rand { return t.suite.Random("task "+t.task.ID, attempt) }

func (t *trial) syntax(ctx context.Context) (output, error) {
	return t.decode(ctx, true, decoder.Options{Task: t.described(), Temperature: &t.suite.Temperature})
}

func (t *trial) types(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described(), Temperature: &t.suite.Temperature})
}

func (t *trial) greedy(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described(), Temperature: new(0.0)})
}

// greedyBare leaves out the prompt's worked examples, without which some models do better.
func (t *trial) greedyBare(ctx context.Context) (output, error) {
	shown := t.described()
	shown.Bare = true
	return t.decode(ctx, false, decoder.Options{Task: shown, Temperature: new(0.0)})
}

func (t *trial) search(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described()})
}

func (t *trial) searchWithoutCues(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described(), NoCues: true})
}

func (t *trial) examples(ctx context.Context) (output, error) {
	return t.decode(ctx, false, t.withExamples())
}

func (t *trial) withExamples() decoder.Options {
	shown := t.described()
	shown.Examples = written(t.shown)
	return decoder.Options{Task: shown, Examples: t.shown, Interpreter: t.interpreter}
}

// repair is the command of that name, with no model.
func (t *trial) repair(ctx context.Context) (_ output, err error) {
	service := plugin.NewService(plugin.Config{})
	defer func() { err = errors.Join(err, service.Close()) }()
	request := plugin.Request{Function: t.described().Broken, Context: t.context().String(), Seed: new(t.random(t.attempt).Uint64())}
	if t.context().IsLibrary {
		request.Context = t.context().Name
	} else if t.context().Syntax().IsCEL() {
		request.Result = t.context().Result.Name
	}
	for result, err := range service.Repair(ctx, request) {
		if class := plugin.Classify(err); err != nil && (class == plugin.BadInput || class == plugin.IllTyped) {
			err = plugin.NoMatch.Errorf("%w", err) // the fault is the task's slip
		}
		return output{text: result.Text, finished: true}, err
	}
	return output{}, nil
}

func (t *trial) uniform(ctx context.Context) (output, error) {
	o := t.options(decoder.Options{Task: t.described()})
	o.CountedForms, o.ExtraLength = true, 0
	language, err := t.language(ctx, o)
	if err != nil {
		return output{}, err
	}
	index, err := language.WithContext(ctx).Index()
	if err != nil {
		return output{}, err
	}
	lexemes, err := index.Unrank(stats.Below(t.random(t.attempt), index.Count()))
	return output{text: language.Syntax().Format(lexemes, grammar.Natural), finished: true}, err
}

// described is the task as the methods without examples see it.
func (t *trial) described() decoder.Task {
	shown := decoder.Task{Description: t.task.Description}
	if t.task.Broken != "" {
		shown.Broken = t.whole(t.task.Broken)
	}
	return shown
}

func (t *trial) decode(ctx context.Context, syntaxOnly bool, o decoder.Options) (output, error) {
	options := t.options(o)
	options.SyntaxOnly = syntaxOnly
	language, err := t.language(ctx, options)
	if err != nil {
		return output{}, err
	}
	d := decoder.New(language)
	if t.model != nil {
		if err := t.useModel(ctx, d, &o); err != nil {
			return output{}, err
		}
	}
	o.Seed = t.random(t.attempt).Uint64()
	for result, err := range d.Decode(ctx, o) {
		return output{text: result.Text, finished: true, question: result.Question}, err
	}
	return output{}, nil
}

// useModel sets the model in o. It also limits a masked draw to as many tokens as an
// unconstrained one, since a draw that strays into strings could go on for hundreds of calls.
func (t *trial) useModel(ctx context.Context, d *decoder.Decoder, o *decoder.Options) error {
	o.Model = func(context.Context) (decoder.Model, error) { return t.model, nil }
	if o.Temperature == nil {
		o.Budget = t.suite.Budget
		return nil
	}
	session, err := d.Open(ctx, t.model, o.Task)
	if err != nil {
		return err
	}
	given, err := tokenize(ctx, session, t.whole(t.task.Template+t.task.Broken))
	o.MaxTokens = len(given) + t.suite.MaxTokens
	return err
}

// tokenize takes an empty text too, which not every server does.
func tokenize(ctx context.Context, session decoder.Session, text string) ([]decoder.Token, error) {
	if text == "" {
		return nil, nil
	}
	return session.Tokenize(ctx, text)
}
