// The ways of decoding that the rows compare.

package evals

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/guided/guided/decoder"
)

// A method makes one attempt at a task.
type method struct {
	name    string // in the files
	label   string // in tables and plots
	sampled bool   // makes several attempts at each task
	run     func(*trial, context.Context) (output, error)
}

var (
	unconstrainedMethod = method{"unconstrained", "no mask", true, (*trial).unconstrained}
	retriesMethod       = method{"retries", "no mask, retries", false, (*trial).retries}
	syntaxMethod        = method{"syntax", "syntax mask", true, (*trial).syntax}
	typesMethod         = method{"types", "type mask", true, (*trial).types}
	greedyMethod        = method{"greedy", "greedy", false, (*trial).greedy}
	bareMethod          = method{"greedy-bare", "greedy, bare prompt", false, (*trial).greedyBare}
	searchMethod        = method{"search", "search", false, (*trial).search}
	examplesMethod      = method{"examples", "search, examples", false, (*trial).examples}
	uniformMethod       = method{"uniform", "uniform", true, (*trial).uniform}

	// allMethods is in the order of the tables.
	allMethods = []method{
		unconstrainedMethod, retriesMethod, syntaxMethod, typesMethod,
		greedyMethod, bareMethod, searchMethod, examplesMethod, uniformMethod,
	}
)

// An output is what a method wrote. It is finished if it ended by itself, not by a limit.
type output struct {
	text     string
	finished bool
}

// A trial holds what one attempt needs.
type trial struct {
	*preparedTask
	model       decoder.Model // nil for builtin and uniform
	temperature float64
	maxTokens   int // of a body written token by token
	searchCalls int // what search spent on this task

	// random gives each attempt's own numbers, which are the same for every
	// method: rows then differ less by chance, and share more steps.
	random  func(attempt int) *rand.Rand
	attempt int
}

func (t *trial) unconstrained(ctx context.Context) (output, error) {
	writer, err := t.freeWriter(ctx)
	if err != nil {
		return output{}, err
	}
	out, _, err := writer.write(ctx, t.random(t.attempt), t.maxTokens)
	return out, err
}

// retries samples until a function is well typed, with as many calls as search took.
func (t *trial) retries(ctx context.Context) (output, error) {
	writer, err := t.freeWriter(ctx)
	if err != nil {
		return output{}, err
	}
	var best output
	for attempt, left := 0, t.searchCalls; left > 0; attempt++ {
		out, calls, err := writer.write(ctx, t.random(attempt), min(left, t.maxTokens))
		if err != nil {
			return output{}, err
		}
		left -= calls
		if out.finished || !best.finished {
			best = out
		}
		if _, err := t.judge.Context().Check(out.text); err == nil && out.finished {
			break
		}
	}
	return best, nil
}

func (t *trial) freeWriter(ctx context.Context) (freeWriter, error) {
	language, err := t.language(t.described(), false)
	if err != nil {
		return freeWriter{}, err
	}
	session, err := decoder.New(language).Open(ctx, t.model, t.described())
	return freeWriter{
		vocabulary:  t.model.Vocabulary(),
		session:     session,
		opening:     t.judge.opening,
		temperature: t.temperature,
	}, err
}

func (t *trial) syntax(ctx context.Context) (output, error) {
	return t.decode(ctx, true, decoder.Options{Task: t.described(), Temperature: &t.temperature})
}

func (t *trial) types(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described(), Temperature: &t.temperature})
}

func (t *trial) greedy(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described(), Temperature: new(0.0)})
}

// greedyBare leaves out the prompt's worked examples, without which some models do better.
func (t *trial) greedyBare(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: decoder.Task{Description: t.Description, Bare: true}, Temperature: new(0.0)})
}

func (t *trial) search(ctx context.Context) (output, error) {
	return t.decode(ctx, false, decoder.Options{Task: t.described()})
}

func (t *trial) examples(ctx context.Context) (output, error) {
	out, err := t.decode(ctx, false, decoder.Options{
		Task:        decoder.Task{Description: t.Description, Examples: t.Examples},
		Interpreter: t.judge.interpreter,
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
	drawn, err := drawUniform(index, t.random(t.attempt))
	return output{text: drawn.Text, finished: true}, err
}

// described is the task as the methods without examples see it.
func (t *trial) described() decoder.Task {
	return decoder.Task{Description: t.Description}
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

// useModel also gives a masked draw the limit that an unconstrained one has:
// one that strays into strings could else go on for hundreds of calls.
func (t *trial) useModel(ctx context.Context, d *decoder.Decoder, o *decoder.Options) error {
	session, err := d.Open(ctx, t.model, o.Task)
	if err != nil {
		return err
	}
	o.Model = func(context.Context) (decoder.Model, error) { return t.model, nil }
	if o.Temperature != nil {
		opening, err := session.Tokenize(ctx, t.judge.opening)
		o.MaxTokens = len(opening) + t.maxTokens
		return err
	}
	return nil
}
