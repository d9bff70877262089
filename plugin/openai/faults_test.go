package openai

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	goopenai "github.com/sashabaranov/go-openai"
	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
	"github.com/guided/guided/tokenizer"
)

const secret = "sk-secret"

var fakePieces = []string{"", "one", "two", "three", "four", "five", "\xe2", "six", "seven"}

// A fake serves a model that prefers low ids. Faults can be queued in front of it.
type fake struct {
	*httptest.Server
	faults      chan http.HandlerFunc
	routes      *http.ServeMux
	adapt       func(http.ResponseWriter, gjson.Result) // if set, answers in another server's way
	maxLogprobs int
	noLogprobs  bool
}

func startFake(t *testing.T) *fake {
	f := &fake{faults: make(chan http.HandlerFunc, 64), routes: http.NewServeMux(), maxLogprobs: 20}
	f.routes.HandleFunc("/v1/completions", func(w http.ResponseWriter, r *http.Request) {
		body := enginetest.Must(io.ReadAll(r.Body))
		if f.adapt != nil {
			f.adapt(w, gjson.ParseBytes(body))
			return
		}
		var request goopenai.CompletionRequest
		_ = json.Unmarshal(body, &request)
		select {
		case spoil := <-f.faults:
			spoil(w, r)
		default:
			f.complete(w, request)
		}
	})
	f.Server = httptest.NewServer(f.routes)
	t.Cleanup(f.Close)
	return f
}

func (f *fake) complete(w http.ResponseWriter, request goopenai.CompletionRequest) {
	if request.LogProbs > f.maxLogprobs {
		http.Error(w, `{"error": {"message": "logprobs is too large"}}`, http.StatusBadRequest)
		return
	}
	best := 1
	for id := len(fakePieces) - 1; id >= 0; id-- {
		if request.LogitBias[strconv.Itoa(id)] > 0 {
			best = id
		}
	}
	choice := goopenai.CompletionChoice{Text: fakePieces[best], FinishReason: "length"}
	if best == 0 {
		choice.FinishReason = "stop"
	} else if !f.noLogprobs {
		choice.LogProbs = goopenai.LogprobResult{
			Tokens: []string{choice.Text}, TokenLogprobs: []float32{-float32(best)},
			TopLogprobs: []map[string]float32{{"one": -1, "two": -2}},
		}
	}
	_ = json.NewEncoder(w).Encode(goopenai.CompletionResponse{Choices: []goopenai.CompletionChoice{choice}})
}

func (f *fake) options() Options {
	var pieces [][]byte
	for _, piece := range fakePieces {
		pieces = append(pieces, []byte(piece))
	}
	vocabulary := enginetest.Must(tokenizer.New(pieces, []decoder.Token{0}))
	return Options{BaseURL: f.URL + "/v1/", APIKey: secret, Vocabulary: vocabulary, Concurrency: 3}
}

func (f *fake) session(t *testing.T) decoder.Session {
	return enginetest.Must(open(t, "fake", f.options()).Open(t.Context(), enginetest.Square))
}

func answer(status int, retryAfter, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if retryAfter != "" {
			w.Header().Set("Retry-After", retryAfter)
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

var someStep = decoder.Step{Allowed: []decoder.Token{3, 4}, Top: 1}

func TestRetries(t *testing.T) {
	f := startFake(t)
	session := f.session(t)
	f.faults <- answer(http.StatusBadGateway, "", "")
	f.faults <- answer(http.StatusTooManyRequests, "1", "")
	start := time.Now()
	d, err := session.Next(t.Context(), someStep)
	if err != nil || !slices.Equal(d.Tokens, []decoder.Token{3}) {
		t.Errorf("got %+v, %v", d, err)
	}
	if waited := time.Since(start); waited < time.Second+firstBackoff {
		t.Errorf("waited only %v", waited)
	}

	for range maxRetries + 1 {
		f.faults <- answer(http.StatusServiceUnavailable, "0", `{"error": "overloaded"}`)
	}
	_, err = session.Next(t.Context(), someStep)
	enginetest.WantModelError(t, err, "503 Service Unavailable: overloaded")
}

func TestFaultsInAStep(t *testing.T) {
	f := startFake(t)
	session := f.session(t)
	for want, spoil := range map[string]http.HandlerFunc{
		"Retry-After: 3600":      answer(http.StatusTooManyRequests, "3600", ""),
		"bad key [key]":          answer(http.StatusUnauthorized, "", fmt.Sprintf(`{"error": {"message": "bad key %s"}}`, secret)),
		"prompt is too long":     answer(http.StatusBadRequest, "", `{"message": "This model's maximum context length is 8"}`),
		"no usable answer":       answer(http.StatusOK, "", "<html>"),
		"returned no completion": answer(http.StatusOK, "", `{"choices": []}`),
		"returns no logprobs":    answer(http.StatusOK, "", `{"choices": [{"text": "three"}]}`),
		"in spite of logit_bias": answer(http.StatusOK, "", `{"choices": [{"text": "one"}]}`),
		"that the mask forbids":  answer(http.StatusOK, "", `{"choices": [{"text": "\ufffd"}]}`),
		"the mask forbids":       answer(http.StatusOK, "", `{"choices": [{"logprobs": {"tokens": ["token_id:999"]}}]}`),
		"gave no answer":         func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		t.Run(want, func(t *testing.T) {
			if want == "gave no answer" {
				t.Setenv(fault.TimeoutVariable, "300ms")
			}
			f.faults <- spoil
			_, err := session.Next(t.Context(), someStep)
			enginetest.WantModelError(t, err, want)
		})
		if _, err := session.Next(t.Context(), someStep); err != nil {
			t.Errorf("the step after %q: %v", want, err)
		}
	}
}

func TestTokensWithNoText(t *testing.T) {
	session := startFake(t).session(t)
	if d := enginetest.Must(session.Next(t.Context(), decoder.Step{Allowed: []decoder.Token{0}})); !slices.Equal(d.Tokens, []decoder.Token{0}) {
		t.Errorf("the end token: got %+v", d)
	}
	for _, step := range []decoder.Step{{Allowed: []decoder.Token{6}}, {Tokens: []decoder.Token{6}}} {
		if d := enginetest.Must(session.Next(t.Context(), step)); len(d.Tokens) > 0 || !d.Partial {
			t.Errorf("half a character: got %+v", d)
		}
	}
}

func TestConcurrencyLimit(t *testing.T) {
	f := startFake(t)
	session := f.session(t)
	var underWay, arrived atomic.Int32
	full := make(chan struct{})
	var steps sync.WaitGroup
	for range 12 {
		f.faults <- func(w http.ResponseWriter, _ *http.Request) {
			if n := underWay.Add(1); n > 3 {
				t.Errorf("%d requests at once", n)
			}
			if arrived.Add(1) == 3 {
				time.AfterFunc(50*time.Millisecond, func() { close(full) })
			}
			<-full
			underWay.Add(-1)
			f.complete(w, goopenai.CompletionRequest{})
		}
		steps.Go(func() { enginetest.Must(session.Next(t.Context(), decoder.Step{})) })
	}
	steps.Wait()
}

func TestOpen(t *testing.T) {
	f := startFake(t)
	f.maxLogprobs = leastLogprobsCap
	open(t, "fake", f.options())

	f.noLogprobs = true
	_, err := Open(t.Context(), "fake", f.options())
	enginetest.WantModelError(t, err, "returns no logprobs")

	f.Close()
	options := f.options()
	options.BaseURL = strings.Replace(options.BaseURL, "//", "//user:"+secret+"@", 1)
	_, err = Open(t.Context(), "fake", options)
	enginetest.WantModelError(t, err, "cannot reach")
	if strings.Contains(err.Error(), secret) {
		t.Errorf("the password is in %q", err)
	}

	t.Setenv("OPENAI_BASE_URL", "")
	for _, o := range []Options{{}, {BaseURL: f.URL, Concurrency: maxConcurrency + 1}} {
		if _, err := Open(t.Context(), "fake", o); err == nil || errors.Is(err, decoder.ErrModel) {
			t.Errorf("%+v: got %v, want an error in the options", o, err)
		}
	}
}

// The refusal is that of vLLM 0.32.0.
func TestSpeculativeVLLMGetsAllowedTokens(t *testing.T) {
	f := startFake(t)
	f.adapt = func(w http.ResponseWriter, body gjson.Result) {
		if body.Get("logit_bias").Exists() {
			http.Error(w, `{"error": {"message": "The min_p and logit_bias sampling parameters are not yet supported with speculative decoding."}}`,
				http.StatusBadRequest)
			return
		}
		f.complete(w, goopenai.CompletionRequest{LogitBias: biasOf(llamaapi.TokenList(body.Get("allowed_token_ids")))})
	}
	if d := enginetest.Must(f.session(t).Next(t.Context(), someStep)); !slices.Equal(d.Tokens, []decoder.Token{3}) {
		t.Errorf("got %+v", d)
	}
}

// The replies are those of mlx-lm 0.32.2.
func TestMLXLMIsRefused(t *testing.T) {
	f := startFake(t)
	f.routes.HandleFunc("/v1/models", answer(http.StatusOK, "", ""))
	f.adapt = func(w http.ResponseWriter, _ gjson.Result) {
		http.Error(w, `{"error": "logprobs must be of type bool"}`, http.StatusBadRequest)
	}
	_, err := Open(t.Context(), "fake", f.options())
	enginetest.WantModelError(t, err, "is mlx-lm's, which takes no number for logprobs")
}

// SGLang lists an end token by its spelling.
func TestSpelledEndTokenIsARival(t *testing.T) {
	f := startFake(t)
	session := f.session(t)
	f.faults <- answer(http.StatusOK, "", `{"choices": [{"text": "three",
		"logprobs": {"tokens": ["three"], "token_logprobs": [-1], "top_logprobs": [{"three": -1, "<|im_end|>": -2}]}}]}`)
	d := enginetest.Must(session.Next(t.Context(), decoder.Step{Allowed: []decoder.Token{0, 3}}))
	if !slices.Equal(d.Tokens, []decoder.Token{3, 0}) || d.LogProbs[1] != -2 {
		t.Errorf("got %+v", d)
	}
}
