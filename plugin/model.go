// From a model's name to the engine that runs it.

package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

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
	openAIEngine = "openai"
	listTimeout  = 2 * time.Second
)

var engines = []string{"auto", "exact", "topk", openAIEngine}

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

func (s *Service) openModel(ctx context.Context, key modelKey) (Model, error) {
	config := s.config
	config.Engine = key.engine
	return OpenModel(ctx, key.name, nil, config)
}

func (s *Service) modelKey(r Request) modelKey {
	return modelKey{r.Model, cmp.Or(r.Engine, s.config.Engine, "auto")}
}

// Warm compiles r's language and loads r's model, so that a mistake in either shows before the first request.
func (s *Service) Warm(ctx context.Context, r Request) error {
	if _, err := s.Language(r); err != nil || !r.usesServer() {
		return err
	}
	r.progress("loading "+r.Model, 0, -1)
	_, release, err := s.models.acquire(ctx, s.modelKey(r))
	if err == nil {
		release()
	}
	return err
}

// Models lists the built-in models, then those that Ollama has installed, unless
// the engine is openai. If Ollama does not answer, the former come with the error.
func (s *Service) Models(ctx context.Context) ([]string, error) {
	installed, err := s.installed(ctx)
	return append([]string{Builtin, Uniform}, installed...), err
}

func (s *Service) installed(ctx context.Context) ([]string, error) {
	if s.config.Engine == openAIEngine {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, listTimeout)
	defer cancel()
	return ollama.Installed(ctx)
}

// noteUnreadPrompt tells a user whose words would go unread how to get a model that reads them.
func (s *Service) noteUnreadPrompt(ctx context.Context, r Request) {
	if r.Prompt == "" || r.usesServer() || r.Note == nil {
		return
	}
	note := fmt.Sprintf("the %s model reads no prompt: name an Ollama model with --model NAME or GUIDED_MODEL", r.model())
	if installed, _ := s.installed(ctx); len(installed) > 0 {
		note += " (installed: " + strings.Join(installed, ", ") + ")"
	}
	r.Note(note)
}
