// Package openai decodes with a model behind an OpenAI-compatible completions
// API. The token mask goes out as logit_bias.
//
// [Open] probes the server, and refuses one that ignores the bias or has
// another vocabulary. On llama-server every step is exact, and the vocabulary
// comes from the server. On other servers the likeliest allowed token is exact,
// and the others are those that the server's short list of logprobs shows.
package openai

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/tokenizer"
)

const (
	defaultConcurrency = 8
	maxConcurrency     = 1024
	maxSuggested       = 10 // served models that an error lists
)

// Options configure [Open].
type Options struct {
	// BaseURL is the API's address, such as http://127.0.0.1:8080/v1. The
	// default is OPENAI_BASE_URL.
	BaseURL string

	// APIKey is sent to that address alone, and appears in no error. The
	// default is OPENAI_API_KEY.
	APIKey string

	// Vocabulary is the model's. It may be nil for llama-server, which tells its own.
	Vocabulary *tokenizer.Vocabulary

	// Concurrency is the most requests under way at once, over all sessions. The default is 8.
	Concurrency int

	// Note, if set, is told in one line each what the server cannot do.
	Note func(string)
}

// A Model is a [decoder.Model]. It is safe for concurrent use.
type Model struct {
	model     dialect
	transport *transport
}

// A dialect is a model as one kind of server offers it.
type dialect interface {
	decoder.Model
	Rendered(context.Context, decoder.Prompt) (string, error)
}

// served is what is known of a model before its dialect is chosen.
type served struct {
	Options
	transport *transport
	name      string
	entry     gjson.Result // in /v1/models
}

// Open probes the server for the named model. A failure of the server wraps
// [decoder.ErrModel]; an error in the options does not.
func Open(ctx context.Context, name string, o Options) (*Model, error) {
	base, err := parseBaseURL(cmp.Or(o.BaseURL, os.Getenv("OPENAI_BASE_URL")))
	if err != nil {
		return nil, err
	}
	if o.Concurrency < 0 || o.Concurrency > maxConcurrency {
		return nil, fmt.Errorf("a concurrency of %d is outside the limits of 1 and %d", o.Concurrency, maxConcurrency)
	}
	o.Concurrency = cmp.Or(o.Concurrency, defaultConcurrency)
	if o.Note == nil {
		o.Note = func(string) {}
	}
	key := strings.TrimSpace(cmp.Or(o.APIKey, os.Getenv("OPENAI_API_KEY")))
	m := &Model{transport: newTransport(base, key, o.Concurrency)}
	if m.model, err = openDialect(ctx, served{Options: o, transport: m.transport, name: name}); err != nil {
		_ = m.Close()
		return nil, err
	}
	return m, nil
}

func parseBaseURL(address string) (*url.URL, error) {
	if address == "" {
		return nil, errors.New("engine openai needs the server's address: give --base-url or set OPENAI_BASE_URL")
	}
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") || base.RawQuery != "" {
		return nil, errors.New("the base URL must look like http://127.0.0.1:8080/v1")
	}
	return base, nil
}

func openDialect(ctx context.Context, s served) (dialect, error) {
	entries, err := s.transport.models(ctx)
	if err != nil && !lacksRoute(err) {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		id := entry.Get("id").String()
		names = append(names, id)
		// A lone llama-server answers to any name.
		if id == s.name || (len(entries) == 1 && isLlamaServer(entry)) {
			s.entry = entry
		}
	}

	if isLlamaServer(s.entry) {
		model, err := openLlama(ctx, s)
		if !lacksRoute(err) { // else a gateway passes only /v1
			return model, err
		}
	}
	model, err := openStandard(ctx, s)
	if _, missing := isRefusal(err, http.StatusNotFound); missing && len(names) > 0 && !s.entry.Exists() {
		return nil, fault.Errorf("%s has no model %q: name one of %s",
			s.transport.server, s.name, fault.OneLine(strings.Join(names[:min(len(names), maxSuggested)], ", ")))
	}
	return model, err
}

func isLlamaServer(entry gjson.Result) bool { return entry.Get("owned_by").String() == "llamacpp" }

// Engine returns "openai".
func (m *Model) Engine() string { return "openai" }

// Digest returns "": the API does not tell a model's version.
func (m *Model) Digest() string { return "" }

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

// Close drops the idle connections.
func (m *Model) Close() error {
	m.transport.pool.CloseIdleConnections()
	return nil
}
