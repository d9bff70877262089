package openai

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/tokenizer"
)

const liveKey = "test-key"

func load(t *testing.T, file string) *tokenizer.Vocabulary {
	return enginetest.Must(tokenizer.Load(stacktest.File(t, file)))
}

func open(t *testing.T, name string, o Options) *Model {
	t.Helper()
	m, err := Open(t.Context(), name, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = m.Close() })
	return m
}

// gateway passes only /v1 on to a server, and caps the bias, as a hosted API does.
func gateway(t *testing.T, server string, biasCap int) string {
	proxy := httputil.NewSingleHostReverseProxy(enginetest.Must(url.Parse(server)))
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := enginetest.Must(io.ReadAll(r.Body))
		r.Body = io.NopCloser(bytes.NewReader(body))
		switch {
		case !strings.HasPrefix(r.URL.Path, "/v1/"):
			http.NotFound(w, r)
		case len(gjson.GetBytes(body, "logit_bias").Map()) > biasCap:
			http.Error(w, `{"error": {"message": "too many logit_bias entries"}}`, http.StatusBadRequest)
		default:
			proxy.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(front.Close)
	return front.URL + "/v1"
}

func TestRealLlamaServer(t *testing.T) {
	for _, name := range []string{"smollm2", "gemma3"} {
		t.Run(name, func(t *testing.T) {
			file := "models/" + name + ".gguf"
			server := stacktest.LlamaServer(t, file, "--api-key", liveKey, "-c", "2048", "-np", "1", "--swa-full", "--no-warmup")
			direct := open(t, name, Options{BaseURL: server + "/v1", APIKey: liveKey})
			if isChat := direct.model.(*llamaModel).template != nil; isChat != (name == "smollm2") {
				t.Errorf("taken for a chat model: %v", isChat)
			}
			t.Run("tells its vocabulary", func(t *testing.T) { testSameVocabulary(t, direct.Vocabulary(), load(t, file)) })
			t.Run("decodes", func(t *testing.T) { testDecodes(t, direct) })
			if name == "smollm2" {
				t.Run("refusals", func(t *testing.T) { testRefusals(t, server, direct) })
				return
			}
			gated := open(t, name, Options{BaseURL: gateway(t, server, 300), APIKey: liveKey, Vocabulary: load(t, file)})
			t.Run("behind a gateway", func(t *testing.T) {
				testDecodes(t, gated)
				testGreedyIsExact(t, gated, direct)
			})
		})
	}
}

func testSameVocabulary(t *testing.T, got, want *tokenizer.Vocabulary) {
	if got.Size() != want.Size() || !slices.Equal(got.EndTokens(), want.EndTokens()) {
		t.Fatalf("got %d tokens that end with %v, want %d and %v", got.Size(), got.EndTokens(), want.Size(), want.EndTokens())
	}
	for id := range decoder.Token(got.Size()) {
		cautious := got.Bytes(id) == nil && chat.LooksLikeControl(want.Bytes(id))
		if !cautious && !bytes.Equal(got.Bytes(id), want.Bytes(id)) {
			t.Fatalf("token %d is %q, want %q", id, got.Bytes(id), want.Bytes(id))
		}
	}
}

func testDecodes(t *testing.T, m *Model) {
	task := decoder.Task{Description: "a short function", Bare: true}
	for _, c := range enginetest.Cases()[:2] {
		for _, result := range c.Decode(t, m, decoder.Options{Task: task, Temperature: new(1.5), N: 3}) {
			if result.FallbackSteps > 0 {
				t.Errorf("%s: the model had no say in %d steps", result.Text, result.FallbackSteps)
			}
		}
	}
}

// testGreedyIsExact uses masks below and above the gateway's cap, and a dense one.
func testGreedyIsExact(t *testing.T, m, exact *Model) {
	session := enginetest.Must(m.Open(t.Context(), enginetest.Square))
	exactSession := enginetest.Must(exact.Open(t.Context(), enginetest.Square))
	written := enginetest.Must(exactSession.Tokenize(t.Context(), enginetest.SquareHead))
	var words []decoder.Token
	for id := range decoder.Token(m.Vocabulary().Size()) {
		if word.Match(m.Vocabulary().Bytes(id)) {
			words = append(words, id)
		}
	}
	for _, allowed := range [][]decoder.Token{words[5000:5010], words[5000:5700], words} {
		step := decoder.Step{Tokens: written, Allowed: allowed, Top: 1}
		got := enginetest.Must(session.Next(t.Context(), step))
		step.Top = 5
		want := enginetest.Must(exactSession.Next(t.Context(), step))
		// The cache makes runs differ a little, so a near tie may go either way.
		at := slices.Index(want.Tokens, got.Tokens[0])
		if at < 0 || want.LogProbs[0]-want.LogProbs[at] > 0.3 || math.Abs(got.LogProbs[0]-want.LogProbs[at]) > 0.5 {
			t.Errorf("among %d tokens got %v at %v, want %v at %v", len(allowed), got.Tokens, got.LogProbs, want.Tokens, want.LogProbs)
		}
	}
}

func testRefusals(t *testing.T, server string, m *Model) {
	other := load(t, "vocab/ggml-vocab-gpt-2.gguf")
	for _, base := range []string{server + "/v1", gateway(t, server, 300)} {
		_, err := Open(t.Context(), "any", Options{BaseURL: base, APIKey: liveKey, Vocabulary: other})
		enginetest.WantModelError(t, err, "has another vocabulary")
	}
	_, err := Open(t.Context(), "any", Options{BaseURL: gateway(t, server, 300), APIKey: liveKey})
	enginetest.WantModelError(t, err, "does not tell its vocabulary")
	_, err = Open(t.Context(), "any", Options{BaseURL: server + "/v1", APIKey: "wrong"})
	enginetest.WantModelError(t, err, "check OPENAI_API_KEY")

	long := strings.Repeat("1 + ", 2000)
	gated := open(t, "any", Options{BaseURL: gateway(t, server, 300), APIKey: liveKey, Vocabulary: m.Vocabulary()})
	for _, m := range []*Model{m, gated} {
		if _, err := m.Open(t.Context(), decoder.Prompt{User: long, Document: long}); !errors.Is(err, decoder.ErrPromptTooLong) {
			t.Errorf("got %v, want ErrPromptTooLong", err)
		}
	}
}

func TestRealOllamaIsRefused(t *testing.T) {
	stacktest.Ollama(t)
	base := "http://" + os.Getenv("OLLAMA_HOST") + "/v1"
	for _, vocabulary := range []*tokenizer.Vocabulary{nil, load(t, "models/smollm2.gguf")} {
		_, err := Open(t.Context(), stacktest.SmolLM2, Options{BaseURL: base, APIKey: liveKey, Vocabulary: vocabulary})
		enginetest.WantModelError(t, err, "ignores logit_bias")
	}
	_, err := Open(t.Context(), "absent", Options{BaseURL: base, APIKey: liveKey})
	enginetest.WantModelError(t, err, `has no model "absent": name one of`)
}
