// OpenAI's chat routes. The requests are read with types of our own, because
// go-openai's cannot tell a temperature of 0 from none.

package server

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/guided/guided/plugin"
)

type openAIRequest struct {
	Model               string    `json:"model"`
	Messages            []message `json:"messages"`
	Temperature         *float64  `json:"temperature"`
	Seed                *int64    `json:"seed"`
	N                   int64     `json:"n"`
	MaxTokens           int       `json:"max_tokens"`
	MaxCompletionTokens int       `json:"max_completion_tokens"`
	Stream              bool      `json:"stream"`
	StreamOptions       struct {
		IncludeUsage bool `json:"include_usage"`
	} `json:"stream_options"`
	Guided guidedField `json:"guided"`

	// These are read only to be refused.
	Tools          []json.RawMessage     `json:"tools"`
	Logprobs       bool                  `json:"logprobs"`
	LogitBias      map[string]float64    `json:"logit_bias"`
	ResponseFormat struct{ Type string } `json:"response_format"`
}

type openAIReply struct {
	ID      string         `json:"id"`
	Object  string         `json:"object"`
	Created int64          `json:"created"`
	Model   string         `json:"model"`
	Choices []openAIChoice `json:"choices"`
	Usage   *openAIUsage   `json:"usage,omitempty"`
}

type openAIChoice struct {
	Index        int          `json:"index"`
	Message      *message     `json:"message,omitempty"`
	Delta        *openAIDelta `json:"delta,omitempty"`
	FinishReason *string      `json:"finish_reason"`
}

type openAIDelta struct {
	Role    string `json:"role,omitempty"`
	Content string `json:"content,omitempty"`
}

type openAIUsage struct {
	PromptTokens     int `json:"prompt_tokens"`
	CompletionTokens int `json:"completion_tokens"`
	TotalTokens      int `json:"total_tokens"`
}

func (o openAIRequest) completion() (plugin.Request, error) {
	r := o.Guided.Request
	switch {
	case len(o.Messages) == 0:
		return r, errors.New("messages is missing or empty")
	case len(o.Tools) > 0:
		return r, unsupported("tools")
	case o.Logprobs:
		return r, unsupported("logprobs")
	case len(o.LogitBias) > 0:
		return r, unsupported("logit_bias")
	case cmp.Or(o.ResponseFormat.Type, "text") != "text":
		return r, unsupported("response_format")
	}
	prompt, err := promptOf(o.Messages)
	r.Prompt = cmp.Or(r.Prompt, prompt)
	r.Model = cmp.Or(r.Model, o.Model)
	r.Temperature = cmp.Or(r.Temperature, o.Temperature)
	r.Seed = cmp.Or(r.Seed, seedOf(o.Seed))
	r.MaxTokens = cmp.Or(r.MaxTokens, o.MaxCompletionTokens, o.MaxTokens)
	if !r.All {
		r.N = cmp.Or(r.N, o.N)
	}
	return r, err
}

func (s *server) openAIChat(w http.ResponseWriter, r *http.Request) error {
	var chat openAIRequest
	if err := decodeBody(r.Body, &chat); err != nil {
		return err
	}
	request, err := chat.completion()
	if err != nil {
		return err
	}
	results, err := s.completions(r.Context(), request)
	if err != nil {
		return err
	}

	reply := openAIReply{
		ID:      "chatcmpl-" + rand.Text(),
		Object:  "chat.completion",
		Created: time.Now().Unix(),
		Model:   cmp.Or(request.Model, s.defaultModel()),
	}
	if chat.Stream {
		streamOpenAI(w, reply, results, chat.StreamOptions.IncludeUsage)
		return nil
	}
	for i, result := range results {
		answer := &message{Role: "assistant", Content: content(result.Text)}
		reply.Choices = append(reply.Choices, openAIChoice{Index: i, Message: answer, FinishReason: new("stop")})
	}
	reply.Usage = usageOf(results)
	writeJSON(w, http.StatusOK, reply)
	return nil
}

func streamOpenAI(w http.ResponseWriter, chunk openAIReply, results []plugin.Result, includeUsage bool) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache")
	chunk.Object = "chat.completion.chunk"
	send := func(choices ...openAIChoice) {
		chunk.Choices = append([]openAIChoice{}, choices...)
		writeLine(w, "data: ", chunk)
		_, _ = fmt.Fprint(w, "\n")
	}
	for i, result := range results {
		send(openAIChoice{Index: i, Delta: &openAIDelta{Role: "assistant"}})
		for _, text := range chunksOf(result) {
			send(openAIChoice{Index: i, Delta: &openAIDelta{Content: text}})
		}
		send(openAIChoice{Index: i, Delta: &openAIDelta{}, FinishReason: new("stop")})
	}
	if includeUsage {
		chunk.Usage = usageOf(results)
		send()
	}
	_, _ = fmt.Fprint(w, "data: [DONE]\n\n")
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

func (s *server) openAIModels(w http.ResponseWriter, r *http.Request) error {
	names, _ := s.models(r.Context()) // without Ollama there are still the built-in ones
	var models []map[string]any
	for _, name := range names {
		models = append(models, map[string]any{"id": name, "object": "model", "created": 0, "owned_by": "guided"})
	}
	writeJSON(w, http.StatusOK, map[string]any{"object": "list", "data": models})
	return nil
}
