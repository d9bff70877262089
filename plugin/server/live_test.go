package server

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin"
)

func TestLiveServer(t *testing.T) {
	stacktest.Ollama(t)
	defaults := plugin.Request{Model: stacktest.SmolLM2, Template: open}
	url := listen(t, newHandler(t, plugin.Config{Engine: "exact"}, Options{Defaults: defaults}))
	short := object{"prompt": "twice x", "temperature": 0, "max_length": 14}

	t.Run("clients", func(t *testing.T) {
		request := chatRequest(stacktest.SmolLM2, "the square of x")
		request.MaxCompletionTokens, request.Temperature = 16, 2
		got, err := openAIClient(url, "").CreateChatCompletion(t.Context(), request)
		must(t, err)
		wantFunction(t, got.Choices[0].Message.Content, openPrefix)
		if got.Usage.CompletionTokens > request.MaxCompletionTokens {
			t.Errorf("max_tokens %d: wrote %d", request.MaxCompletionTokens, got.Usage.CompletionTokens)
		}

		var text string
		generate := &api.GenerateRequest{Model: stacktest.SmolLM2, Prompt: "twice x", Options: object{"temperature": 0, "num_predict": 20}}
		must(t, ollamaClient(t, url).Generate(t.Context(), generate, func(r api.GenerateResponse) error {
			text += r.Response
			return nil
		}))
		wantFunction(t, text, openPrefix)
	})

	t.Run("model server killed", func(t *testing.T) {
		call(t, url+"/v1/complete", short).want(t, http.StatusOK, `"engine":"exact"`)
		long := callInBackground(newRequest(t, url+"/v1/complete", object{"temperature": 2, "n": 1000}))
		time.Sleep(time.Second) // a thousand results take minutes
		must(t, ownModelServer(t).Kill())
		t.Log((<-long).want(t, http.StatusBadGateway, "llama-server").Error.Message)
		next := call(t, url+"/v1/complete", short).want(t, http.StatusOK, `"engine":"exact"`)
		wantFunction(t, next.Results[0].Text, openPrefix)
	})
}

// ownModelServer finds the llama-server among this process's descendants.
func ownModelServer(t *testing.T) *os.Process {
	table, err := exec.Command(stacktest.Tool(t, "ps"), "-A", "-o", "pid=", "-o", "ppid=", "-o", "comm=").Output()
	must(t, err)
	parents := map[int]int{}
	var servers []int
	for line := range strings.Lines(string(table)) {
		var id, parent int
		_, err := fmt.Sscan(line, &id, &parent)
		must(t, err)
		parents[id] = parent
		if strings.HasSuffix(strings.TrimSpace(line), "llama-server") {
			servers = append(servers, id)
		}
	}
	for _, id := range servers {
		for ancestor := parents[id]; ancestor != 0; ancestor = parents[ancestor] {
			if ancestor == os.Getpid() {
				process, err := os.FindProcess(id)
				must(t, err)
				return process
			}
		}
	}
	t.Fatal("this test has started no llama-server")
	return nil
}
