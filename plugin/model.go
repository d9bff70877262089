// From a model's name to the engine that runs it.

package plugin

import (
	"context"
	"errors"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/plugin/ollama"
	"github.com/guided/guided/plugin/openai"
	"github.com/guided/guided/tokenizer"
)

// The models that need no server.
const (
	Builtin = "builtin" // prefers short functions that use their parameters
	Uniform = "uniform" // every function is as likely as any other
)

const (
	autoEngine   = "auto"
	exactEngine  = "exact"
	topKEngine   = "topk"
	openAIEngine = "openai"
)

var engines = []string{autoEngine, exactEngine, topKEngine, openAIEngine}

// A Model is a [decoder.Model] that was opened by name.
type Model interface {
	decoder.Model
	Engine() string
	Digest() string
	Close() error
}

// OpenModel opens a model for callers who decode by themselves; they close it.
// Only [Builtin] uses l. [Uniform] writes no tokens: see [decoder.NewUniform].
func OpenModel(ctx context.Context, name string, l *dfa.Language, c Config) (Model, error) {
	if err := checkChoice("--engine", c.Engine, engines...); err != nil {
		return nil, err
	}
	switch name {
	case Uniform:
		return nil, errors.New("the uniform model draws whole functions, not tokens")
	case Builtin:
		return builtinModel{decoder.New(l).Builtin()}, nil
	}

	var model Model
	vocabulary, err := c.vocabulary()
	switch {
	case err != nil:
	case c.Engine != openAIEngine:
		model, err = ollama.Open(ctx, name, ollama.Options{Engine: c.Engine, Vocabulary: vocabulary, Note: c.Note})
	case c.BaseURL == "":
		err = errors.New("the openai engine needs its server's address: start with --engine openai and --base-url or OPENAI_BASE_URL")
	default:
		options := openai.Options{BaseURL: c.BaseURL, APIKey: c.APIKey, Vocabulary: vocabulary, Concurrency: c.Concurrency, Note: c.Note}
		model, err = openai.Open(ctx, name, options)
	}
	if err != nil {
		return nil, err
	}
	return model, nil
}

func (c Config) vocabulary() (*tokenizer.Vocabulary, error) {
	if c.Tokenizer == "" {
		return nil, nil
	}
	return tokenizer.Load(c.Tokenizer)
}

type builtinModel struct{ decoder.Model }

func (builtinModel) Engine() string { return Builtin }
func (builtinModel) Digest() string { return "" }
func (builtinModel) Close() error   { return nil }
