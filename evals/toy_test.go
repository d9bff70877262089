package evals

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/plugin"
)

// end stands for the end token among a toy model's bytes.
const end = "<end>"

// A toy is a model over single bytes, whose probabilities depend on the text so far.
type toy struct {
	*replay // for its vocabulary and tokenizer
	chance  func(text, next string) float64
	engine  string
	calls   atomic.Int64
	fault   func(calls int64) error
}

func newToy(chance func(text, next string) float64) *toy {
	return &toy{replay: newReplay(), chance: chance, engine: exactEngine}
}

func (m *toy) Open(context.Context, decoder.Prompt) (decoder.Session, error) { return m, nil }
func (m *toy) Engine() string                                                { return m.engine }
func (m *toy) Digest() string                                                { return "sha256:70" }
func (m *toy) Close() error                                                  { return nil }

func (m *toy) Next(_ context.Context, step decoder.Step) (decoder.Distribution, error) {
	if calls := m.calls.Add(1); m.fault != nil {
		if err := m.fault(calls); err != nil {
			return decoder.Distribution{}, err
		}
	}
	allowed := step.Allowed
	if allowed == nil {
		for token := range replayEnd + 1 {
			allowed = append(allowed, token)
		}
	}
	text := spell(m.vocabulary, step.Tokens)
	var answer decoder.Distribution
	kept := 0.0
	for _, token := range allowed {
		next := end
		if token != replayEnd {
			next = string(m.vocabulary.Bytes(token))
		}
		if chance := m.chance(text, next); chance > 0 {
			answer.Tokens = append(answer.Tokens, token)
			answer.LogProbs = append(answer.LogProbs, math.Log(chance))
			kept += chance
		}
	}
	answer.LogKept = math.Log(kept)
	return likeliest(answer, step.Top), nil
}

// reciting is the model that writes each of the texts with its weight.
func reciting(weights map[string]float64) func(text, next string) float64 {
	prefixes := map[string]float64{}
	for text, weight := range weights {
		for i := range len(text) + 1 {
			prefixes[text[:i]] += weight
		}
		prefixes[text+end] += weight
	}
	return func(text, next string) float64 {
		if prefixes[text] == 0 {
			return 0
		}
		return prefixes[text+next] / prefixes[text]
	}
}

// smoothed leaves no token impossible, as with a real model. Off its texts, the model likes to stop.
func smoothed(chance func(text, next string) float64) func(text, next string) float64 {
	return func(text, next string) float64 {
		if next == end || strings.Contains(")}", next) {
			return chance(text, next) + 1e-7
		}
		return chance(text, next) + 1e-9
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compile(t *testing.T, r plugin.Request) (*dfa.Language, []string) {
	t.Helper()
	language := must(plugin.NewService(plugin.Config{}).Language(r))
	texts := must(listAll(must(language.Index())))
	slices.Sort(texts)
	return language, texts
}
