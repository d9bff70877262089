// The chat routes, judged by the client libraries that people use.

package server

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/sashabaranov/go-openai"

	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin"
)

const openPrefix = "fun f(x: Int): Int = "

func openAIClient(address, key string) *openai.Client {
	config := openai.DefaultConfig(key)
	config.BaseURL = address + "/v1"
	return openai.NewClientWithConfig(config)
}

func chatRequest(model, words string) openai.ChatCompletionRequest {
	return openai.ChatCompletionRequest{Model: model, Messages: []openai.ChatCompletionMessage{{Role: "user", Content: words}}}
}

func TestGoOpenAI(t *testing.T) {
	client := openAIClient(start(t, Options{APIKey: "key", Defaults: plugin.Request{Template: open}}), "key")
	request := chatRequest("builtin", "anything")
	request.N, request.Temperature, request.Seed = 2, 1, new(7)
	whole, err := client.CreateChatCompletion(t.Context(), request)
	must(t, err)
	if len(whole.Choices) != 2 || whole.Choices[0].Message.Content == whole.Choices[1].Message.Content {
		t.Fatalf("got %+v, want two distinct choices", whole.Choices)
	}

	request.StreamOptions = &openai.StreamOptions{IncludeUsage: true}
	streamed, usage := readStream(t, client, request)
	for i, choice := range whole.Choices {
		wantFunction(t, choice.Message.Content, openPrefix)
		if streamed[i] != choice.Message.Content || choice.FinishReason != openai.FinishReasonStop {
			t.Errorf("choice %d: streamed %q, whole %+v", i, streamed[i], choice)
		}
	}
	if usage == nil || usage.CompletionTokens == 0 || usage.CompletionTokens != whole.Usage.CompletionTokens {
		t.Errorf("usage: streamed %+v, whole %+v", usage, whole.Usage)
	}

	models, err := client.ListModels(t.Context())
	if err != nil || len(models.Models) != 3 || models.Models[0].ID != "builtin" {
		t.Errorf("models: %+v, %v", models.Models, err)
	}
	_, err = client.CreateChatCompletionStream(t.Context(), chatRequest("absent", "anything"))
	if refusal, ok := errors.AsType[*openai.APIError](err); !ok || refusal.HTTPStatusCode != 404 || refusal.Code != "model_not_found" {
		t.Errorf("an absent model: %#v", err)
	}
}

func readStream(t *testing.T, client *openai.Client, request openai.ChatCompletionRequest) (map[int]string, *openai.Usage) {
	stream, err := client.CreateChatCompletionStream(t.Context(), request)
	must(t, err)
	defer func() { must(t, stream.Close()) }()
	texts := map[int]string{}
	var usage *openai.Usage
	for {
		chunk, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return texts, usage
		}
		must(t, err)
		for _, choice := range chunk.Choices {
			texts[choice.Index] += choice.Delta.Content
		}
		usage = chunk.Usage
	}
}

func TestMaxTokensNeverCutsOff(t *testing.T) {
	client := openAIClient(start(t, Options{Defaults: plugin.Request{Template: open}}), "")
	refused, answered := 0, 0
	for limit := 1; limit <= 40; limit++ {
		request := chatRequest("builtin", "anything")
		request.MaxCompletionTokens, request.Temperature, request.Seed = limit, 2, &limit
		got, err := client.CreateChatCompletion(t.Context(), request)
		if refusal, ok := errors.AsType[*openai.APIError](err); ok && refusal.HTTPStatusCode == 422 && answered == 0 {
			refused++
			continue
		}
		must(t, err)
		answered++
		wantFunction(t, got.Choices[0].Message.Content, openPrefix)
		if got.Usage.CompletionTokens > limit {
			t.Errorf("max_tokens %d: wrote %d", limit, got.Usage.CompletionTokens)
		}
	}
	if refused == 0 || answered == 0 {
		t.Errorf("%d limits refused and %d answered, want some of each", refused, answered)
	}
}

func ollamaClient(t *testing.T, address string) *api.Client {
	base, err := url.Parse(address)
	must(t, err)
	return api.NewClient(base, http.DefaultClient)
}

func TestOllamaClient(t *testing.T) {
	client := ollamaClient(t, start(t, Options{}))
	must(t, client.Heartbeat(t.Context()))
	options := object{"guided": object{"template": untyped, "hole": "type"}, "num_predict": -1, "seed": -1}
	for _, stream := range []*bool{nil, new(false)} {
		var chat, generated []string
		var chatDone, generateDone bool
		messages := []api.Message{{Role: "user", Content: "anything"}}
		must(t, client.Chat(t.Context(), &api.ChatRequest{Model: "builtin", Messages: messages, Stream: stream, Options: options},
			func(r api.ChatResponse) error {
				chat, chatDone = append(chat, r.Message.Content), r.Done
				return nil
			}))
		must(t, client.Generate(t.Context(), &api.GenerateRequest{Model: "builtin", Prompt: "anything", Stream: stream, Options: options},
			func(r api.GenerateResponse) error {
				generated, generateDone = append(generated, r.Response), r.Done
				return nil
			}))
		for _, chunks := range [][]string{chat, generated} {
			if strings.Join(chunks, "") != typed || (len(chunks) > 1) != (stream == nil) || !chatDone || !generateDone {
				t.Errorf("streamed %v: got %q, done %v and %v", stream == nil, chunks, chatDone, generateDone)
			}
		}
	}

	list, err := client.List(t.Context())
	if err != nil || len(list.Models) != 3 {
		t.Errorf("models: %+v, %v", list, err)
	}
	err = client.Generate(t.Context(), &api.GenerateRequest{Model: "absent"}, func(api.GenerateResponse) error { return nil })
	if refusal, ok := errors.AsType[api.StatusError](err); !ok || refusal.StatusCode != 404 || !strings.Contains(refusal.ErrorMessage, "absent") {
		t.Errorf("an absent model: %#v", err)
	}
}

func TestTheDefaultModelIsListedOnce(t *testing.T) {
	list, err := ollamaClient(t, start(t, Options{Defaults: plugin.Request{Model: "Tiny"}})).List(t.Context())
	must(t, err)
	if got := plugin.Catalog(list.Models).Names(); len(list.Models) != 3 || got[0] != "tiny:latest" {
		t.Errorf("got %+v", list.Models)
	}
}

func TestTheVersionIsThatOfOurOllamaTypes(t *testing.T) {
	required, err := os.ReadFile("../../go.mod")
	must(t, err)
	if !strings.Contains(string(required), "github.com/ollama/ollama v"+ollamaAPIVersion+"\n") {
		t.Errorf("go.mod does not require Ollama %s", ollamaAPIVersion)
	}
}

func TestAnyFunctionWithoutATemplate(t *testing.T) {
	got, err := openAIClient(start(t, Options{}), "").CreateChatCompletion(t.Context(), chatRequest("builtin", "anything"))
	must(t, err)
	wantFunction(t, got.Choices[0].Message.Content, "fun f0(")
}

func TestPromptOfAConversation(t *testing.T) {
	var chat openAIRequest
	must(t, decodeBody(strings.NewReader(`{"messages": [
		{"role": "system", "content": "Prices are in cents."},
		{"role": "user", "content": [{"type": "text", "text": "the tax"}]},
		{"role": "assistant", "content": "fun f(): Int = 1"},
		{"role": "user", "content": "twice that"}]}`), &chat))
	request, err := chat.completion()
	if want := "Prices are in cents.\nthe tax\nEarlier answer: fun f(): Int = 1\ntwice that"; err != nil || request.Prompt != want {
		t.Errorf("got %q, %v; want %q", request.Prompt, err, want)
	}
	if err := decodeBody(strings.NewReader(`{"messages": [{"content": [{"type": "image_url"}]}]}`), &chat); err == nil {
		t.Error("an image was taken")
	}
}

func TestPythonOpenAI(t *testing.T) {
	python := stacktest.File(t, "python/bin/python")
	address := start(t, Options{APIKey: "key", Defaults: plugin.Request{Model: "team/coder:7b"}})
	if output, err := exec.CommandContext(t.Context(), python, "testdata/openai_client.py", address+"/v1", "key").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}
