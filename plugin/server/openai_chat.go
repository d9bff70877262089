// OpenAI's chat route.

package server

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/guided/guided/plugin"
)

type openAIRequest struct {
	openAISettings
	Messages            []message `json:"messages"`
	MaxCompletionTokens int       `json:"max_completion_tokens"`

	// These are read only to be refused.
	Logprobs       bool                  `json:"logprobs"`
	ResponseFormat struct{ Type string } `json:"response_format"`
}

type chatChoice struct {
	Index        int              `json:"index"`
	Message      *message         `json:"message,omitempty"`
	Delta        *chatDelta       `json:"delta,omitempty"`
	FinishReason *string          `json:"finish_reason"`
	Question     *plugin.Question `json:"question,omitempty"`
}

type chatDelta struct {
	Role    string `json:"role,omitempty"`
	Content string `json:"content,omitempty"`
}

func (o openAIRequest) completion() (plugin.Request, error) {
	o.MaxTokens = cmp.Or(o.MaxCompletionTokens, o.MaxTokens)
	r, err := o.request(o.Messages)
	switch {
	case len(o.Messages) == 0:
		return r, errors.New("messages is missing or empty")
	case o.Logprobs:
		return r, unsupported("logprobs")
	case cmp.Or(o.ResponseFormat.Type, "text") != "text":
		return r, unsupported("response_format")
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
	results, err := s.completionsWithWarning(w, r, request)
	if err != nil {
		return err
	}

	reply := newOpenAIReply[chatChoice]("chatcmpl-", "chat.completion", s.modelOf(chat.openAISettings))
	if chat.Stream {
		reply.Object = "chat.completion.chunk"
		reply.stream(w, deltasOf(results), chat.streamedUsage(results))
		return nil
	}
	for i, result := range results {
		answer := &message{Role: "assistant", Content: content(result.Text)}
		reply.Choices = append(reply.Choices, chatChoice{Index: i, Message: answer, FinishReason: new("stop"), Question: result.Question})
	}
	reply.Usage = usageOf(results)
	writeJSON(w, http.StatusOK, reply)
	return nil
}

func deltasOf(results []plugin.Result) (deltas []chatChoice) {
	for i, result := range results {
		deltas = append(deltas, chatChoice{Index: i, Delta: &chatDelta{Role: "assistant"}})
		for _, text := range chunksOf(result) {
			deltas = append(deltas, chatChoice{Index: i, Delta: &chatDelta{Content: text}})
		}
		deltas = append(deltas, chatChoice{Index: i, Delta: &chatDelta{}, FinishReason: new("stop"), Question: result.Question})
	}
	return deltas
}
