// Package ollama decodes with a model that is installed in Ollama, which is
// found through OLLAMA_HOST.
//
// Ollama's API takes no token mask, so there are two engines. "exact" runs the
// model's file in a llama-server of our own, which does. "topk" chooses among
// the 20 likeliest tokens that the API shows, and works from any machine.
package ollama

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/format"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/llamaserver"
	"github.com/guided/guided/tokenizer"
)

// Options configure [Open]. The zero value is the usual choice.
type Options struct {
	// Engine is "exact", "topk" or "auto". The default, "auto", is "exact"
	// where that can run.
	Engine string

	// Vocabulary is for a model whose vocabulary Ollama does not tell, such
	// as one in MLX format on another machine. GGUF models ignore it.
	Vocabulary *tokenizer.Vocabulary

	// Note, if set, is told in one line each what a user should know, such as
	// why "auto" fell back to "topk".
	Note func(string)
}

// A Model is a [decoder.Model]. It is safe for concurrent use, and after its
// server has died the next request starts it again.
type Model struct {
	model interface {
		decoder.Model
		Rendered(context.Context, decoder.Prompt) (string, error)
	}
	engine string
	reason string // for that engine
	digest string
}

// Open finds the named model and readies an engine for it; "exact" loads the
// model now. A failure of Ollama or the model wraps [decoder.ErrModel].
func Open(ctx context.Context, name string, o Options) (*Model, error) {
	if !slices.Contains([]string{"", "auto", "exact", "topk"}, o.Engine) {
		return nil, fmt.Errorf("unknown engine %q for an Ollama model: want auto, exact or topk", o.Engine)
	}
	if o.Note == nil {
		o.Note = func(string) {}
	}
	// The three queries run side by side.
	c := newClient(name)
	queries, cancel := context.WithCancel(ctx)
	defer cancel()
	installed := start(func() ([]api.ListModelResponse, error) { return c.list(queries) })
	loaded := start(func() ([]api.ProcessModelResponse, error) { return c.loaded(queries), nil })
	b, err := c.describe(ctx)
	if err != nil {
		return nil, err
	}
	if len(b.Capabilities) > 0 && !slices.Contains(b.Capabilities, model.CapabilityCompletion) {
		return nil, fault.Errorf("the model %q writes no text: name one that does", name)
	}
	models, err := installed()
	if err != nil {
		return nil, err
	}
	digest := b.digest(models)

	reason := "it was asked for"
	if o.Engine != "topk" {
		exact, err := openExact(ctx, b, loaded, o.Note)
		switch {
		case err == nil:
			return &Model{model: exact, engine: "exact", reason: "llama-server could load the model's file", digest: digest}, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case o.Engine == "exact":
			return nil, fault.Errorf("engine exact cannot run %s: %w; engine topk needs only Ollama's API", name, err)
		}
		reason = err.Error()
		o.Note("using engine topk, which sees only the 20 likeliest tokens, because " + reason)
	}
	tokens, err := findTokens(ctx, c, b, digest, o)
	if err != nil {
		return nil, err
	}
	return &Model{model: newTopK(c, b, tokens), engine: "topk", reason: reason, digest: digest}, nil
}

// start runs a query in the background, and returns a function that waits for its answer.
func start[T any](query func() (T, error)) func() (T, error) {
	answer := sync.OnceValues(query)
	go func() { _, _ = answer() }()
	return answer
}

func openExact(ctx context.Context, b *build, loaded func() ([]api.ProcessModelResponse, error), note func(string)) (*llamaserver.Model, error) {
	if directive(b.Modelfile, "ADAPTER") != "" {
		return nil, errors.New("the model has an adapter")
	}
	file, err := b.file()
	if err != nil {
		return nil, err
	}
	render := b.ownRenderer()
	if render != nil { // a newer Ollama may have a renderer that we lack
		if _, err := render(ctx, []chat.Message{{Role: "user", Content: "hello"}}); err != nil {
			return nil, err
		}
	}
	running, _ := loaded()
	noteCrowdedGPU(running, note)
	return llamaserver.Open(ctx, file, llamaserver.Options{Render: render, Note: note})
}

// noteCrowdedGPU warns that llama-server puts on the CPU whatever no longer
// fits on the GPU. Ollama's models are not unloaded, as someone may be using them.
func noteCrowdedGPU(loaded []api.ProcessModelResponse, note func(string)) {
	var size int64
	var stops []string
	for _, m := range loaded {
		if m.SizeVRAM > 0 {
			size += m.SizeVRAM
			stops = append(stops, "`ollama stop "+m.Name+"`")
		}
	}
	if size > 0 {
		note(fmt.Sprintf("Ollama holds %s of GPU memory, so engine exact's own copy of the model may run partly on the CPU: "+
			"free it with %s, or let Ollama run the model with --engine topk", format.HumanBytes(size), strings.Join(stops, " and ")))
	}
}

// Engine returns the engine in use: "exact" or "topk".
func (m *Model) Engine() string { return m.engine }

// Digest identifies the model's version, as `ollama list` does.
func (m *Model) Digest() string { return m.digest }

// Vocabulary returns the model's tokens.
func (m *Model) Vocabulary() *tokenizer.Vocabulary { return m.model.Vocabulary() }

// Open prepares to continue a prompt.
func (m *Model) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	return m.model.Open(ctx, p)
}

// Rendered returns the text that the model reads for a prompt.
func (m *Model) Rendered(ctx context.Context, p decoder.Prompt) (string, error) {
	return m.model.Rendered(ctx, p)
}

// Close stops the llama-server that "exact" started. Ollama is left alone.
func (m *Model) Close() error {
	if closer, ok := m.model.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// Installed returns the names of Ollama's models, sorted.
func Installed(ctx context.Context) ([]string, error) {
	return newClient("").installed(ctx)
}
