// Ollama's chat and generate routes, which stream unless told not to.

package server

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/plugin"
)

// An ollamaRequest holds the fields of both routes.
type ollamaRequest struct {
	Model    string    `json:"model"`
	Messages []message `json:"messages"`
	System   content   `json:"system"`
	Prompt   content   `json:"prompt"`
	Stream   *bool     `json:"stream"`
	Options  struct {
		Temperature *float64 `json:"temperature"`
		Seed        *int64   `json:"seed"`
		NumPredict  int      `json:"num_predict"`
		// Ollama's client libraries have no room for other fields, but pass on any option.
		Guided *guidedField `json:"guided"`
	} `json:"options"`
	Guided    *guidedField  `json:"guided"`
	KeepAlive *api.Duration `json:"keep_alive"`

	// These are read only to be refused.
	Images   []json.RawMessage `json:"images"`
	Tools    []json.RawMessage `json:"tools"`
	Format   json.RawMessage   `json:"format"`
	Suffix   string            `json:"suffix"`
	Logprobs bool              `json:"logprobs"`
}

func (o ollamaRequest) completion() (plugin.Request, error) {
	r := cmp.Or(o.Guided, o.Options.Guided, new(guidedField)).Request
	switch {
	case len(o.Tools) > 0:
		return r, unsupported("tools")
	case !slices.Contains([]string{"", "null", `""`}, string(o.Format)):
		return r, unsupported("format")
	case o.Suffix != "":
		return r, unsupported("suffix")
	case o.Logprobs:
		return r, unsupported("logprobs")
	case r.All || r.N > 1:
		return r, errOneResult
	}
	generate := []message{{Content: o.System}, {Content: o.Prompt, Images: o.Images}}
	prompt, err := promptOf(append(generate, o.Messages...))
	r.Prompt = cmp.Or(r.Prompt, prompt)
	r.Model = cmp.Or(r.Model, o.Model)
	r.Temperature = cmp.Or(r.Temperature, o.Options.Temperature)
	r.Seed = cmp.Or(r.Seed, seedOf(o.Options.Seed))
	r.MaxTokens = cmp.Or(r.MaxTokens, max(o.Options.NumPredict, 0)) // negative: no bound
	r.KeepAlive = durationOf(o.KeepAlive)
	return r, err
}

// onlyNamesModel is how Ollama's clients ask for a model to be loaded or unloaded.
func (o ollamaRequest) onlyNamesModel() bool {
	return o.Model != "" && o.Prompt == "" && len(o.Messages) == 0 && o.Guided == nil && o.Options.Guided == nil
}

// loadOrUnload returns which of the two it did.
func (s *server) loadOrUnload(ctx context.Context, r plugin.Request) (done string, err error) {
	if r.Model, err = s.resolveModel(ctx, r.Model); err != nil {
		return "", err
	}
	if asksToUnload(r) {
		s.service.Unload(r.Model)
		return "unload", nil
	}
	return "load", s.service.Load(ctx, r)
}

// An ollamaChunk is one line of a reply, before it takes the form of either route.
type ollamaChunk struct {
	model, text string
	doneReason  string // empty until the last line
	metrics     api.Metrics
	question    *plugin.Question
}

func (s *server) ollamaChat(w http.ResponseWriter, r *http.Request) error {
	return s.answerOllama(w, r, func(c ollamaChunk) any {
		return struct {
			api.ChatResponse
			Question *plugin.Question `json:"question,omitempty"`
		}{api.ChatResponse{
			Model: c.model, CreatedAt: time.Now().UTC(), Message: api.Message{Role: "assistant", Content: c.text},
			Done: c.doneReason != "", DoneReason: c.doneReason, Metrics: c.metrics,
		}, c.question}
	})
}

func (s *server) ollamaGenerate(w http.ResponseWriter, r *http.Request) error {
	return s.answerOllama(w, r, func(c ollamaChunk) any {
		return struct {
			api.GenerateResponse
			Question *plugin.Question `json:"question,omitempty"`
		}{api.GenerateResponse{
			Model: c.model, CreatedAt: time.Now().UTC(), Response: c.text,
			Done: c.doneReason != "", DoneReason: c.doneReason, Metrics: c.metrics,
		}, c.question}
	})
}

func (s *server) answerOllama(w http.ResponseWriter, r *http.Request, form func(ollamaChunk) any) error {
	start := time.Now()
	var body ollamaRequest
	if err := decodeBody(r.Body, &body); err != nil {
		return err
	}
	request, err := body.completion()
	if err != nil {
		return err
	}
	if body.onlyNamesModel() {
		done, err := s.loadOrUnload(r.Context(), request)
		if err == nil {
			writeJSON(w, http.StatusOK, form(ollamaChunk{model: body.Model, doneReason: done}))
		}
		return err
	}
	results, err := s.completionsWithWarning(w, r, request)
	if err != nil {
		return err
	}

	result, elapsed := results[0], time.Since(start)
	last := ollamaChunk{
		model:      cmp.Or(request.Model, s.defaultModel()),
		doneReason: "stop",
		question:   result.Question,
		metrics:    api.Metrics{TotalDuration: elapsed, EvalCount: result.Tokens, EvalDuration: elapsed},
	}
	if body.Stream != nil && !*body.Stream {
		last.text = result.Text
		writeJSON(w, http.StatusOK, form(last))
		return nil
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	for _, text := range chunksOf(result) {
		writeLine(w, "", form(ollamaChunk{model: last.model, text: text}))
	}
	writeLine(w, "", form(last))
	return nil
}
