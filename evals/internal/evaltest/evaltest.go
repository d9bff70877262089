// Package evaltest has a model whose probabilities can be worked out by hand, for the tests of evals.
package evaltest

import (
	"context"
	"math"
	"sync/atomic"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/meter"
	"github.com/guided/guided/tokenizer"
)

// End stands for the end token among a toy model's bytes.
const End = "<End>"

const endToken = decoder.Token(256)

// A Toy is a model over single bytes, whose probabilities depend on the text so far.
type Toy struct {
	Calls      atomic.Int64
	Fault      func(calls int64) error // if set, is asked before each step
	EngineName string

	chance     func(text, next string) float64
	vocabulary *tokenizer.Vocabulary
}

func NewToy(chance func(text, next string) float64) *Toy {
	pieces := make([][]byte, endToken+1)
	for b := range endToken {
		pieces[b] = []byte{byte(b)}
	}
	return &Toy{EngineName: "exact", chance: chance, vocabulary: Must(tokenizer.New(pieces, []decoder.Token{endToken}))}
}

func (m *Toy) Tokenize(_ context.Context, text string) ([]decoder.Token, error) {
	tokens, _ := m.vocabulary.Split([]byte(text))
	return tokens, nil
}

func (m *Toy) Vocabulary() *tokenizer.Vocabulary                             { return m.vocabulary }
func (m *Toy) Slots() int                                                    { return 1 }
func (m *Toy) Open(context.Context, decoder.Prompt) (decoder.Session, error) { return m, nil }
func (m *Toy) Engine() string                                                { return m.EngineName }
func (m *Toy) Digest() string                                                { return "sha256:70" }
func (m *Toy) Close() error                                                  { return nil }

func (m *Toy) Next(_ context.Context, step decoder.Step) (decoder.Distribution, error) {
	if calls := m.Calls.Add(1); m.Fault != nil {
		if err := m.Fault(calls); err != nil {
			return decoder.Distribution{}, err
		}
	}
	allowed := step.Allowed
	if allowed == nil {
		for token := range endToken + 1 {
			allowed = append(allowed, token)
		}
	}
	text := ""
	for _, token := range step.Tokens {
		text += string(m.vocabulary.Bytes(token))
	}
	var answer decoder.Distribution
	kept := 0.0
	for _, token := range allowed {
		next := End
		if token != endToken {
			next = string(m.vocabulary.Bytes(token))
		}
		if chance := m.chance(text, next); chance > 0 {
			answer.Tokens = append(answer.Tokens, token)
			answer.LogProbs = append(answer.LogProbs, math.Log(chance))
			kept += chance
		}
	}
	answer.LogKept = math.Log(kept)
	return meter.Likeliest(answer, step.Top), nil
}

// Reciting is the model that writes each of the texts with its weight.
func Reciting(weights map[string]float64) func(text, next string) float64 {
	prefixes := map[string]float64{}
	for text, weight := range weights {
		for i := range len(text) + 1 {
			prefixes[text[:i]] += weight
		}
		prefixes[text+End] += weight
	}
	return func(text, next string) float64 {
		if prefixes[text] == 0 {
			return 0
		}
		return prefixes[text+next] / prefixes[text]
	}
}

func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Near also fails for NaN.
func Near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}
