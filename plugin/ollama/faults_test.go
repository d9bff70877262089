package ollama

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/internal/fault"
)

// The fake model's tokens.
const (
	tokenEnd = iota
	tokenA
	tokenB
	tokenLeadByte
	tokenReplacement
)

const (
	fakeInfo = `{"modelfile": "FROM /absent/model.gguf\n", "details": {"format": "gguf"}, "model_info": {
		"tokenizer.ggml.model": "llama", "tokenizer.ggml.eos_token_id": 0,
		"tokenizer.ggml.tokens": ["STOP!", "a", "b", "<0xE2>", "\ufffd"], "tokenizer.ggml.token_type": [3, 1, 1, 6, 1]}}`
	goodReply = `{"done": true, "response": "a", "logprobs": [{"token": "a", "top_logprobs": [` +
		`{"token": "a", "logprob": -1}, {"token": "\ufffd", "logprob": -2}, {"token": "", "logprob": -3}, {"token": "unknown", "logprob": -4}]}]}`
)

// A fake is an Ollama whose next answer to /api/generate can be spoiled.
type fake struct {
	*httptest.Server
	routes     *http.ServeMux
	next       atomic.Pointer[http.HandlerFunc]
	lastPrompt atomic.Value
}

func startFake(t *testing.T, info string) *fake {
	mux := http.NewServeMux()
	f := &fake{routes: mux}
	t.Setenv("OLLAMA_MODELS", filepath.Join(t.TempDir(), "models"))
	mux.HandleFunc("/api/show", answer(http.StatusOK, info))
	mux.HandleFunc("/api/tags", answer(http.StatusOK, `{"models": [{"name": "fake:latest", "digest": "abc"}]}`))
	mux.HandleFunc("/api/generate", func(w http.ResponseWriter, r *http.Request) {
		var request api.GenerateRequest
		_ = json.Unmarshal(enginetest.Must(io.ReadAll(r.Body)), &request)
		f.lastPrompt.Store(request.Prompt)
		if spoiled := f.next.Swap(nil); spoiled != nil {
			(*spoiled)(w, r)
		} else {
			answer(http.StatusOK, goodReply)(w, r)
		}
	})
	f.Server = httptest.NewServer(mux)
	t.Cleanup(f.Close)
	t.Setenv("OLLAMA_HOST", f.URL)
	return f
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func openFake(t *testing.T) decoder.Session {
	m := enginetest.Must(Open(t.Context(), "fake", Options{Engine: "topk"}))
	return enginetest.Must(m.Open(t.Context(), decoder.Prompt{Document: "text"}))
}

func TestFaultsInAStep(t *testing.T) {
	f := startFake(t, fakeInfo)
	session := openFake(t)
	for want, spoiled := range map[string]http.HandlerFunc{
		"no final message":     answer(http.StatusOK, `{"response": "a"}`),
		"has no final message": answer(http.StatusOK, ""),
		"runner crashed":       answer(http.StatusOK, `{"response": "a"}`+"\n"+`{"error": "runner\ncrashed"}`),
		"returned no logprobs": answer(http.StatusOK, `{"done": true, "response": "a"}`),
		"<html>":               answer(http.StatusBadGateway, "<html>"),
		"prompt is too long":   answer(http.StatusBadRequest, `{"error": "the input length exceeds the context length"}`),
		"ollama signin":        answer(http.StatusUnauthorized, `{}`),
		"see its log":          func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"gave no answer":       func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(want, func(t *testing.T) {
			if want == "gave no answer" {
				t.Setenv(fault.TimeoutVariable, "300ms")
			}
			f.next.Store(&spoiled)
			_, err := session.Next(t.Context(), decoder.Step{})
			enginetest.WantModelError(t, err, want)
		})
		if _, err := session.Next(t.Context(), decoder.Step{}); err != nil {
			t.Errorf("the step after %q: %v", want, err)
		}
	}
}

func TestTopKAppliesTheMask(t *testing.T) {
	startFake(t, fakeInfo)
	session := openFake(t)
	for name, c := range map[string]struct {
		step    decoder.Step
		want    []decoder.Token
		partial bool
	}{
		"all shown":        {decoder.Step{Allowed: []decoder.Token{tokenEnd, tokenA}}, []decoder.Token{tokenA, tokenEnd}, false},
		"greedy":           {decoder.Step{Allowed: []decoder.Token{tokenB, tokenA}, Top: 1}, []decoder.Token{tokenA}, false},
		"none shown":       {decoder.Step{Allowed: []decoder.Token{tokenB}}, nil, true},
		"U+FFFD":           {decoder.Step{Allowed: []decoder.Token{tokenReplacement, tokenLeadByte}}, nil, true},
		"half a character": {decoder.Step{Tokens: []decoder.Token{tokenLeadByte}}, nil, true},
	} {
		if d := enginetest.Must(session.Next(t.Context(), c.step)); !slices.Equal(d.Tokens, c.want) || d.Partial != c.partial {
			t.Errorf("%s: got %+v, want %v with Partial %v", name, d, c.want, c.partial)
		}
	}
}

func TestTopKAsksAgainWhereTheModelStops(t *testing.T) {
	f := startFake(t, fakeInfo)
	session := openFake(t)
	f.next.Store(new(answer(http.StatusOK, `{"done": true, "done_reason": "stop"}`)))
	if d := enginetest.Must(session.Next(t.Context(), decoder.Step{})); !slices.Contains(d.Tokens, tokenA) {
		t.Errorf("got %+v", d)
	}
}

func TestTopKDefusesTheModelsOwnControlTokens(t *testing.T) {
	f := startFake(t, fakeInfo)
	m := enginetest.Must(Open(t.Context(), "fake", Options{Engine: "topk"}))
	enginetest.Must(m.Open(t.Context(), decoder.Prompt{Document: "a STOP! b"}))
	if got := f.lastPrompt.Load(); got != "a S\u200bTOP! b" {
		t.Errorf("sent %q", got)
	}
}

func TestAutoSaysWhyItFallsBack(t *testing.T) {
	for why, info := range map[string]string{
		"not on this machine": fakeInfo,
		"has an adapter":      strings.Replace(fakeInfo, `\n`, `\nADAPTER /lora\n`, 1),
		"in the cloud":        strings.Replace(fakeInfo, "{", `{"remote_host": "cloud",`, 1),
	} {
		startFake(t, info)
		var notes []string
		m := enginetest.Must(Open(t.Context(), "fake", Options{Note: func(note string) { notes = append(notes, note) }}))
		if m.Engine() != "topk" || m.Digest() != "abc" || len(notes) != 1 || !strings.Contains(notes[0], why) {
			t.Errorf("%s: got %s, digest %q, notes %q", why, m.Engine(), m.Digest(), notes)
		}
		_, err := Open(t.Context(), "fake", Options{Engine: "exact"})
		enginetest.WantModelError(t, err, why)
	}
}

func TestExactWarnsOfACrowdedGPU(t *testing.T) {
	file := filepath.Join(t.TempDir(), "model.gguf")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("GUIDED_LLAMA_SERVER", "absent")
	for loaded, want := range map[string]int{`{"name": "big:8b", "size_vram": 5200000000}`: 1, `{"name": "big:8b", "size": 5200000000}`: 0} {
		f := startFake(t, strings.Replace(fakeInfo, "/absent/model.gguf", filepath.ToSlash(file), 1))
		f.routes.HandleFunc("/api/ps", answer(http.StatusOK, `{"models": [`+loaded+`]}`))
		var notes string
		_, _ = Open(t.Context(), "fake", Options{Engine: "exact", Note: func(note string) { notes += note }})
		if strings.Count(notes, "5.2 GB of GPU memory") != want || strings.Count(notes, "`ollama stop big:8b`") != want {
			t.Errorf("with %s loaded, got the notes %q", loaded, notes)
		}
	}
}

func TestUnknownRendererIsLeftToOllama(t *testing.T) {
	b := &build{ShowResponse: &api.ShowResponse{Modelfile: "FROM faults_test.go\nRENDERER of-the-future\n"}}
	_, err := openExact(t.Context(), b, nil, nil)
	enginetest.WantModelError(t, err, "only Ollama can apply")
}

func TestUnusableModels(t *testing.T) {
	for want, info := range map[string]string{
		"--tokenizer":    `{"details": {"format": "safetensors"}}`,
		"writes no text": `{"capabilities": ["embedding"]}`,
	} {
		startFake(t, info)
		_, err := Open(t.Context(), "fake", Options{})
		enginetest.WantModelError(t, err, want)
	}
	_, err := Open(t.Context(), "no such name", Options{})
	enginetest.WantModelError(t, err, "not the name of an Ollama model")
}

func TestNoOllama(t *testing.T) {
	startFake(t, fakeInfo).Close()
	_, err := Open(t.Context(), "fake", Options{})
	enginetest.WantModelError(t, err, "start it with `ollama serve`")
	_, err = Installed(t.Context())
	enginetest.WantModelError(t, err, "OLLAMA_HOST")
}

func TestWhoRendersTheTemplate(t *testing.T) {
	messages := []chat.Message{{Role: "user", Content: "hello"}}
	for want, info := range map[string]*api.ShowResponse{
		"[user hello]":              {Template: "{{ range .Messages }}[{{ .Role }} {{ .Content }}]{{ end }}"},
		"<|im_start|>user\nhello<|": {Template: "{{ .Prompt }}", Modelfile: "FROM x\nRENDERER qwen3-coder\n"},
	} {
		if got, err := (&build{ShowResponse: info}).ownRenderer()(t.Context(), messages); !strings.Contains(got, want) {
			t.Errorf("got %q, %v; want it to hold %q", got, err, want)
		}
	}
	for _, template := range []string{"", "{{ .Prompt }}", "{% for m in messages %}{{ m.content }}{% endfor %}"} {
		if (&build{ShowResponse: &api.ShowResponse{Template: template}}).ownRenderer() != nil {
			t.Errorf("%q is not left to the model's file", template)
		}
	}
}
