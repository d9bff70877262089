// OpenAI's Responses route. Nothing is stored, so a request brings its whole conversation.

package server

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/guided/guided/plugin"
)

type responseRequest struct {
	openAISettings
	Input           responseInput `json:"input"`
	Instructions    content       `json:"instructions"`
	MaxOutputTokens int           `json:"max_output_tokens"`

	// These are read only to be refused.
	Text               struct{ Format struct{ Type string } } `json:"text"`
	TopLogprobs        int                                    `json:"top_logprobs"`
	Include            []string                               `json:"include"`
	PreviousResponseID string                                 `json:"previous_response_id"`
	Conversation       any                                    `json:"conversation"`
	StoredPrompt       any                                    `json:"prompt"`
	Background         bool                                   `json:"background"`
}

// A responseInput is a user's text, or a list of items of which only messages are taken.
type responseInput []message

func (in *responseInput) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		*in = make([]message, 1)
		return json.Unmarshal(data, &(*in)[0].Content)
	}
	var items []struct {
		Type string `json:"type"`
		message
	}
	if err := json.Unmarshal(data, &items); err != nil {
		return err
	}
	for _, item := range items {
		if cmp.Or(item.Type, "message") != "message" {
			return unsupported(fmt.Sprintf("an input item of type %q", item.Type))
		}
		*in = append(*in, item.message)
	}
	return nil
}

func (o responseRequest) completion() (plugin.Request, error) {
	o.MaxTokens = o.MaxOutputTokens
	r, err := o.request(append([]message{{Content: o.Instructions}}, o.Input...))
	switch {
	case len(o.Input) == 0 && o.Instructions == "":
		return r, errors.New("input is missing or empty")
	case cmp.Or(o.Text.Format.Type, "text") != "text":
		return r, unsupported("text.format")
	case o.TopLogprobs > 0 || slices.Contains(o.Include, "message.output_text.logprobs"):
		return r, unsupported("logprobs")
	case o.PreviousResponseID != "" || o.Conversation != nil || o.StoredPrompt != nil || o.Background:
		return r, errors.New("this server stores nothing, so it takes no previous_response_id, conversation, prompt or background: send the whole conversation as input")
	case r.All || r.N > 1:
		return r, errOneResult
	}
	return r, err
}

// A jsonObject is a part of a response. Those have dozens of fields, nearly all constant here.
type jsonObject map[string]any

func (o jsonObject) with(changes jsonObject) jsonObject {
	changed := maps.Clone(o)
	maps.Copy(changed, changes)
	return changed
}

func (s *server) openAIResponses(w http.ResponseWriter, r *http.Request) error {
	var body responseRequest
	if err := decodeBody(r.Body, &body); err != nil {
		return err
	}
	request, err := body.completion()
	if err != nil {
		return err
	}
	results, err := s.completionsWithWarning(w, r, request)
	if err != nil {
		return err
	}

	result := results[0]
	part := jsonObject{"type": "output_text", "text": result.Text, "annotations": []any{}, "logprobs": []any{}}
	item := jsonObject{"id": "msg_" + rand.Text(), "type": "message", "role": "assistant", "status": "completed", "content": []any{part}}
	response := jsonObject{
		"id": "resp_" + rand.Text(), "object": "response", "created_at": time.Now().Unix(), "model": s.modelOf(body.openAISettings),
		"status": "completed", "error": nil, "incomplete_details": nil, "output": []any{item},
		"temperature": request.Temperature, "store": false, "tools": []any{}, "tool_choice": "none", "parallel_tool_calls": false,
		"usage": jsonObject{
			"input_tokens": 0, "input_tokens_details": jsonObject{"cached_tokens": 0, "cache_write_tokens": 0},
			"output_tokens": result.Tokens, "output_tokens_details": jsonObject{"reasoning_tokens": 0},
			"total_tokens": result.Tokens,
		},
	}
	if result.Question != nil {
		response["question"] = result.Question
	}
	if body.Stream {
		streamResponse(w, response, item, part, result)
	} else {
		writeJSON(w, http.StatusOK, response)
	}
	return nil
}

// streamResponse opens the response, its item and that item's part, fills the part, and closes each again.
func streamResponse(w http.ResponseWriter, response, item, part jsonObject, result plugin.Result) {
	startServerEvents(w)
	sent := 0
	send := func(kind string, fields jsonObject) {
		writeServerEvent(w, "event: response."+kind+"\n", fields.with(jsonObject{"type": "response." + kind, "sequence_number": sent}))
		sent++
	}
	begun := jsonObject{"response": response.with(jsonObject{"status": "in_progress", "output": []any{}, "usage": nil})}
	inPart := jsonObject{"item_id": item["id"], "output_index": 0, "content_index": 0}

	send("created", begun)
	send("in_progress", begun)
	send("output_item.added", jsonObject{"output_index": 0, "item": item.with(jsonObject{"status": "in_progress", "content": []any{}})})
	send("content_part.added", inPart.with(jsonObject{"part": part.with(jsonObject{"text": ""})}))
	for _, text := range chunksOf(result) {
		send("output_text.delta", inPart.with(jsonObject{"delta": text, "logprobs": []any{}}))
	}
	send("output_text.done", inPart.with(jsonObject{"text": result.Text, "logprobs": []any{}}))
	send("content_part.done", inPart.with(jsonObject{"part": part}))
	send("output_item.done", jsonObject{"output_index": 0, "item": item})
	send("completed", jsonObject{"response": response})
}
