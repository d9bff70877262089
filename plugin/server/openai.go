// What OpenAI's routes share. The requests are read with types of our own, because
// go-openai's cannot tell a temperature of 0 from none.

package server

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/plugin"
)

type openAISettings struct {
	Model         string   `json:"model"`
	Temperature   *float64 `json:"temperature"`
	Seed          *int64   `json:"seed"`
	N             int64    `json:"n"`
	MaxTokens     int      `json:"max_tokens"`
	Stream        bool     `json:"stream"`
	StreamOptions struct {
		IncludeUsage bool `json:"include_usage"`
	} `json:"stream_options"`
	KeepAlive *api.Duration `json:"keep_alive"` // Ollama's addition
	Guided    guidedField   `json:"guided"`

	// These are read only to be refused.
	Tools     []json.RawMessage  `json:"tools"`
	LogitBias map[string]float64 `json:"logit_bias"`
}

func (o openAISettings) request(conversation []message) (plugin.Request, error) {
	r := o.Guided.Request
	switch {
	case len(o.Tools) > 0:
		return r, unsupported("tools")
	case len(o.LogitBias) > 0:
		return r, unsupported("logit_bias")
	}
	prompt, err := promptOf(conversation)
	r.Prompt = cmp.Or(r.Prompt, prompt)
	r.Model = cmp.Or(r.Model, o.Model)
	r.Temperature = cmp.Or(r.Temperature, o.Temperature)
	r.Seed = cmp.Or(r.Seed, seedOf(o.Seed))
	r.MaxTokens = cmp.Or(r.MaxTokens, o.MaxTokens)
	r.KeepAlive = durationOf(o.KeepAlive)
	if !r.All {
		r.N = cmp.Or(r.N, o.N)
	}
	return r, err
}

// modelOf is the model's name for a reply, spelled as the request did.
func (s *server) modelOf(o openAISettings) string {
	return cmp.Or(o.Guided.Model, o.Model, s.defaultModel())
}

type openAIReply[Choice any] struct {
	ID      string       `json:"id"`
	Object  string       `json:"object"`
	Created int64        `json:"created"`
	Model   string       `json:"model"`
	Choices []Choice     `json:"choices"`
	Usage   *openAIUsage `json:"usage,omitempty"`
}

func newOpenAIReply[Choice any](idPrefix, object, model string) openAIReply[Choice] {
	return openAIReply[Choice]{ID: idPrefix + rand.Text(), Object: object, Created: time.Now().Unix(), Model: model}
}

// stream sends a chunk for each piece, and one for the usage if there is any.
func (chunk openAIReply[Choice]) stream(w http.ResponseWriter, pieces []Choice, usage *openAIUsage) {
	startServerEvents(w)
	for _, piece := range pieces {
		chunk.Choices = []Choice{piece}
		writeServerEvent(w, "", chunk)
	}
	if usage != nil {
		chunk.Choices, chunk.Usage = []Choice{}, usage
		writeServerEvent(w, "", chunk)
	}
	_, _ = fmt.Fprint(w, "data: [DONE]\n\n")
}

func startServerEvents(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache")
}

// writeServerEvent writes data after the event's other lines, if it has any.
func writeServerEvent(w http.ResponseWriter, lines string, data any) {
	writeLine(w, lines+"data: ", data)
	_, _ = fmt.Fprint(w, "\n")
}

type openAIUsage struct {
	PromptTokens     int `json:"prompt_tokens"`
	CompletionTokens int `json:"completion_tokens"`
	TotalTokens      int `json:"total_tokens"`
}

// usageOf counts what was written. The prompt is tokenized by the model's server, which does not tell us.
func usageOf(results []plugin.Result) *openAIUsage {
	usage := new(openAIUsage)
	for _, result := range results {
		usage.CompletionTokens += result.Tokens
		usage.TotalTokens += result.Tokens
	}
	return usage
}

func (o openAISettings) streamedUsage(results []plugin.Result) *openAIUsage {
	if !o.StreamOptions.IncludeUsage {
		return nil
	}
	return usageOf(results)
}
