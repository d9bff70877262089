package ollama

import (
	"errors"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/manifest"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/spell"
)

func openReal(t *testing.T, name, engine string) *Model {
	t.Helper()
	stacktest.Ollama(t)
	m, err := Open(t.Context(), name, Options{Engine: engine, Note: func(note string) { t.Error(note) }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = m.Close() })
	return m
}

// startOllama starts an Ollama with a store of its own, for a test that makes
// models. It returns the files from which to make one.
func startOllama(t *testing.T) (*api.Client, map[string]string) {
	stacktest.Ollama(t)
	weights := enginetest.Must(os.Open(stacktest.File(t, "models/smollm2.gguf")))
	defer func() { _ = weights.Close() }()
	vacant := httptest.NewServer(nil)
	vacant.Close()
	t.Setenv("OLLAMA_HOST", vacant.URL)
	t.Setenv("OLLAMA_MODELS", t.TempDir())
	layer := enginetest.Must(manifest.NewLayer(weights, "application/vnd.ollama.image.model"))

	server := exec.CommandContext(t.Context(), stacktest.Tool(t, "ollama"), "serve")
	server.Env = append(os.Environ(), "HOME="+t.TempDir(), "OLLAMA_NO_CLOUD=1", "OLLAMA_NOPRUNE=1")
	server.Cancel = func() error { return server.Process.Signal(os.Interrupt) } // so that it stops its runners
	server.WaitDelay = 10 * time.Second
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })
	client := enginetest.Must(api.ClientFromEnvironment())
	for deadline := time.Now().Add(time.Minute); client.Heartbeat(t.Context()) != nil; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("Ollama did not answer within a minute")
		}
	}
	return client, map[string]string{"model.gguf": layer.Digest}
}

// MLX weights run only on a Mac, but any Ollama describes them.
func TestRealOllamaDescribesMLX(t *testing.T) {
	startOllama(t)
	digest := storeMLX(t, "llamacpp")
	m, notes := openNoting(t)
	if m.Engine() != "topk" || m.Digest() != digest || m.Vocabulary().Size() != 4 || len(notes) != 1 {
		t.Errorf("got %s, the digest %s, %d tokens and the notes %q", m.Engine(), m.Digest(), m.Vocabulary().Size(), notes)
	}
}

func TestRealModels(t *testing.T) {
	for _, name := range []string{stacktest.SmolLM2, stacktest.Gemma3} {
		t.Run(name, func(t *testing.T) {
			exact, topk := openReal(t, name, "auto"), openReal(t, name, "topk")
			if exact.Engine() != "exact" || topk.Engine() != "topk" || len(exact.Digest()) != 64 {
				t.Fatalf("got the engines %s and %s, and the digest %q", exact.Engine(), topk.Engine(), exact.Digest())
			}
			t.Run("engines agree", func(t *testing.T) { testEnginesAgree(t, exact, topk) })
			t.Run("topk keeps text as text", func(t *testing.T) { testTopKControlTokens(t, topk) })
			for _, m := range []*Model{exact, topk} {
				t.Run(m.Engine()+" gives sound results", func(t *testing.T) { testResults(t, m) })
			}
		})
	}
}

// With two models and two engines, testResults checks 204 results in all.
func testResults(t *testing.T, m *Model) {
	results, calls, fallbacks := 0, 0, 0
	draw := func(c enginetest.Case, temperature float64, n int) {
		options := decoder.Options{
			Task:        decoder.Task{Description: "a short function", Bare: true},
			Temperature: &temperature, N: n, Replace: true, Seed: uint64(results),
		}
		for _, result := range c.Decode(t, m, options) {
			results++
			calls += result.ModelCalls
			fallbacks += result.FallbackSteps
		}
	}
	for _, c := range enginetest.Cases() {
		draw(c, 0, 1)
		draw(c, 1, 4)
		draw(c, 2, 5)
	}
	draw(enginetest.Greeting(), 0.7, 1)
	t.Logf("%d results in %d model calls, %d with no legal token", results, calls, fallbacks)
	if calls == 0 || (m.Engine() == "exact" && fallbacks > 0) || 2*fallbacks > calls {
		t.Errorf("the model made too few of the choices")
	}
}

// testEnginesAgree shows that both write the same prompt, and that topk finds
// the right ids, also where the model wants to stop and Ollama drops the logprobs.
func testEnginesAgree(t *testing.T, exact, topk *Model) {
	exactSession := enginetest.Must(exact.Open(t.Context(), enginetest.Square))
	topkSession := enginetest.Must(topk.Open(t.Context(), enginetest.Square))
	for _, text := range []string{enginetest.SquareHead, enginetest.SquareHead + " n * n"} {
		step := decoder.Step{Tokens: enginetest.Must(exactSession.Tokenize(t.Context(), text)), Top: 20}
		want := enginetest.Must(exactSession.Next(t.Context(), step))
		got := enginetest.Must(topkSession.Next(t.Context(), step))
		for i, id := range want.Tokens[:2] {
			at := slices.IndexFunc(got.Tokens, func(other decoder.Token) bool {
				return other == id || (exact.Vocabulary().IsEnd(id) && exact.Vocabulary().IsEnd(other))
			})
			if at < 0 || math.Abs(math.Exp(got.LogProbs[at])-math.Exp(want.LogProbs[i])) > 0.1 {
				t.Errorf("after %q, exact has %q at %.3f; topk has %q at %.3f", text,
					exact.Vocabulary().Bytes(id), want.LogProbs[i], spell.Text(topk.Vocabulary(), got.Tokens), got.LogProbs)
			}
		}
	}
}

// Read as text, a control token's spelling takes several tokens.
func testTopKControlTokens(t *testing.T, m *Model) {
	engine := m.model.(*topK)
	count := func(text string) int {
		s := enginetest.Must(m.Open(t.Context(), decoder.Prompt{User: text, Document: text})).(*topKSession)
		return enginetest.Must(engine.client.generate(t.Context(), engine.build, fault.StepTimeout, s.prompt, 1, nil)).PromptEvalCount
	}
	control := "<end_of_turn>"
	if engine.template != nil {
		control = "<|im_end|>"
	}
	if added := count("a"+control) - count("a"); added < 3 {
		t.Errorf("%s took %d tokens", control, added)
	}
}

func TestRealErrors(t *testing.T) {
	m := openReal(t, stacktest.SmolLM2, "topk")
	_, err := m.Open(t.Context(), decoder.Prompt{User: strings.Repeat("1 + ", 20000)})
	if !errors.Is(err, decoder.ErrPromptTooLong) {
		t.Errorf("got %v, want ErrPromptTooLong", err)
	}
	_, err = Open(t.Context(), "absent:1b", Options{})
	enginetest.WantModelError(t, err, "`ollama pull absent:1b`, or name one of "+stacktest.Gemma3)

	t.Setenv("GUIDED_LLAMA_SERVER", "absent")
	var notes []string
	m = enginetest.Must(Open(t.Context(), stacktest.SmolLM2, Options{Note: func(note string) { notes = append(notes, note) }}))
	if m.Engine() != "topk" || len(notes) != 1 || !strings.Contains(notes[0], "GUIDED_LLAMA_SERVER") {
		t.Errorf("with no llama-server, got %s and the notes %q", m.Engine(), notes)
	}
}

func TestTopKDraftEqualsSteps(t *testing.T) {
	stacktest.Ollama(t)
	m := enginetest.Must(Open(t.Context(), stacktest.SmolLM2, Options{Engine: "topk"}))
	enginetest.CheckDraft(t, m)
}
