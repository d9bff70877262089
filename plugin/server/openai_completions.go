// OpenAI's older route for plain prompts. A prompt describes the function, as a chat's messages do.

package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/guided/guided/plugin"
)

type textRequest struct {
	openAISettings
	Prompt promptList `json:"prompt"`

	// These are read only to be refused.
	Suffix   string `json:"suffix"`
	Echo     bool   `json:"echo"`
	Logprobs *int   `json:"logprobs"`
}

// A promptList is one prompt or several, each of which gets its own choices.
type promptList []string

func (p *promptList) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		data = []byte("[" + string(data) + "]")
	}
	if json.Unmarshal(data, (*[]string)(p)) != nil {
		return errors.New("prompt must be a string or a list of strings, not tokens")
	}
	return nil
}

type textChoice struct {
	Index        int              `json:"index"`
	Text         string           `json:"text"`
	Logprobs     any              `json:"logprobs"`
	FinishReason string           `json:"finish_reason"`
	Question     *plugin.Question `json:"question,omitempty"`
}

func (t textRequest) check() error {
	switch {
	case len(t.Prompt) == 0:
		return errors.New("prompt is missing")
	case t.Suffix != "":
		return unsupported("suffix")
	case t.Echo:
		return unsupported("echo")
	case t.Logprobs != nil:
		return unsupported("logprobs")
	}
	return nil
}

func (s *server) openAICompletions(w http.ResponseWriter, r *http.Request) error {
	var body textRequest
	if err := decodeBody(r.Body, &body); err != nil {
		return err
	}
	if err := body.check(); err != nil {
		return err
	}
	var results []plugin.Result
	for _, prompt := range body.Prompt {
		request, err := body.request([]message{{Content: content(prompt)}})
		if err != nil {
			return err
		}
		found, err := s.completionsWithWarning(w, r, request)
		if err != nil {
			return err
		}
		if results = append(results, found...); len(results) > maxResults {
			return overLimit("the number of results", maxResults)
		}
	}

	choices := make([]textChoice, len(results))
	for i, result := range results {
		choices[i] = textChoice{Index: i, Text: result.Text, FinishReason: "stop", Question: result.Question}
	}
	reply := newOpenAIReply[textChoice]("cmpl-", "text_completion", s.modelOf(body.openAISettings))
	if body.Stream {
		reply.stream(w, choices, body.streamedUsage(results))
		return nil
	}
	reply.Choices, reply.Usage = choices, usageOf(results)
	writeJSON(w, http.StatusOK, reply)
	return nil
}
