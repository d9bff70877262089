// The ways of decoding that the rows compare.

package tasks

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/guided/guided/decoder"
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
	searchMethod        = &method{"search", "search", false, (*trial).search}
	examplesMethod      = &method{"examples", "search, examples", false, (*trial).examples}
	uniformMethod       = &method{"uniform", "uniform", true, (*trial).uniform}

	// allMethods is in the order of the tables.
	allMethods = []*method{
		unconstrainedMethod, retriesMethod, syntaxMethod, typesMethod,
		greedyMethod, bareMethod, searchMethod, examplesMethod, uniformMethod,
	}
)

// Label names a row in tables and plots.
func Label(r Row) string {
	switch {
	case r.Engine == plugin.Builtin && r.Method == typesMethod.name:
		return plugin.Builtin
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
}

// A trial holds what one attempt needs.
type trial struct {
	*Grader
	suite       *Suite
	model       decoder.Model // nil for builtin and uniform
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
	return t.decode(ctx, false, decoder.Options{Task: decoder.Task{Description: t.task.Description, Bare: true}, Temperature: new(0.0)})
}

func (t *trial) search(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described()})
}

func (t *trial) examples(ctx context.Context) (output, error) {
	out, err := t.decode(ctx, false, decoder.Options{
		Task:        decoder.Task{Description: t.task.Description, Examples: t.task.Examples},
		Interpreter: t.interpreter,
	})
	if _, none := errors.AsType[*decoder.ExamplesError](err); none {
		return output{}, nil
	}
	return out, err
}

func (t *trial) uniform(context.Context) (output, error) {
	language, err := t.language(t.described(), false)
	if err != nil {
		return output{}, err
	}
	index, err := language.Index()
	if err != nil {
		return output{}, err
	}
	lexemes, err := index.Unrank(stats.Below(t.random(t.attempt), index.Count()))
	return output{text: language.Syntax().Format(lexemes, grammar.Natural), finished: true}, err
}

// described is the task as the methods without examples see it.
func (t *trial) described() decoder.Task {
	return decoder.Task{Description: t.task.Description}
}

func (t *trial) decode(ctx context.Context, syntaxOnly bool, o decoder.Options) (output, error) {
	language, err := t.language(o.Task, syntaxOnly)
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
		return output{text: result.Text, finished: true}, err
	}
	return output{}, nil
}

// useModel sets the model in o. It also limits a masked draw to as many tokens as an
// unconstrained one, since a draw that strays into strings could go on for hundreds of calls.
func (t *trial) useModel(ctx context.Context, d *decoder.Decoder, o *decoder.Options) error {
	session, err := d.Open(ctx, t.model, o.Task)
	if err != nil {
		return err
	}
	o.Model = func(context.Context) (decoder.Model, error) { return t.model, nil }
	if o.Temperature != nil {
		header, err := session.Tokenize(ctx, t.header)
		o.MaxTokens = len(header) + t.suite.MaxTokens
		return err
	}
	return nil
}
