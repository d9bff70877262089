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
	"os"
	"slices"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/guided/guided/decoder"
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
	// as one in MLX format. Other models ignore it.
	Vocabulary *tokenizer.Vocabulary

	// Note, if set, is told in one line why "auto" fell back to "topk".
	Note func(string)
}

// A Model is a [decoder.Model]. It is safe for concurrent use, and after its
// server has died the next request starts it again.
type Model struct {
	model  decoder.Model
	engine string
	digest string
}

// Open finds the named model and readies an engine for it; "exact" loads the
// model now. A failure of Ollama or the model wraps [decoder.ErrModel].
func Open(ctx context.Context, name string, o Options) (*Model, error) {
	if !slices.Contains([]string{"", "auto", "exact", "topk"}, o.Engine) {
		return nil, fmt.Errorf("unknown engine %q for an Ollama model: want auto, exact or topk", o.Engine)
	}
	c := newClient(name)
	info, err := c.describe(ctx)
	if err != nil {
		return nil, err
	}
	if len(info.Capabilities) > 0 && !slices.Contains(info.Capabilities, model.CapabilityCompletion) {
		return nil, fault.Errorf("the model %q writes no text: name one that does", name)
	}
	digest, err := c.digest(ctx)
	if err != nil {
		return nil, err
	}

	if o.Engine != "topk" {
		exact, err := openExact(ctx, info)
		switch {
		case err == nil:
			return &Model{model: exact, engine: "exact", digest: digest}, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case o.Engine == "exact":
			return nil, fault.Errorf("engine exact cannot run %s: %w; engine topk needs only Ollama's API", name, err)
		case o.Note != nil:
			o.Note("using engine topk, which sees only the 20 likeliest tokens, because " + err.Error())
		}
	}
	topk, err := openTopK(ctx, c, info, o.Vocabulary)
	if err != nil {
		return nil, err
	}
	return &Model{model: topk, engine: "topk", digest: digest}, nil
}

func openExact(ctx context.Context, info *api.ShowResponse) (*llamaserver.Model, error) {
	file := directive(info.Modelfile, "FROM")
	switch {
	case info.RemoteHost != "":
		return nil, errors.New("the model runs in the cloud")
	case info.Details.Format != "" && info.Details.Format != "gguf":
		return nil, fmt.Errorf("the model's format is %s, not GGUF", info.Details.Format)
	case directive(info.Modelfile, "ADAPTER") != "":
		return nil, errors.New("the model has an adapter")
	case file == "":
		return nil, errors.New("the model's file is not named by Ollama")
	}
	f, err := os.Open(file)
	if errors.Is(err, os.ErrNotExist) {
		return nil, errors.New("the model's file is not on this machine")
	} else if err != nil {
		return nil, fmt.Errorf("the model's file cannot be read (%w)", err)
	}
	_ = f.Close()
	return llamaserver.Open(ctx, file, llamaserver.Options{Render: ownRenderer(info)})
}

// directive returns the argument of a Modelfile's first line with this word.
func directive(modelfile, word string) string {
	for line := range strings.Lines(modelfile) {
		if argument, ok := strings.CutPrefix(line, word+" "); ok {
			return strings.TrimSpace(argument)
		}
	}
	return ""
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
