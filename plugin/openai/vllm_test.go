//go:build vllm

package openai

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
)

// TestRealVLLM needs a vLLM that serves SmolLM2-135M-Instruct as "smollm2" at
// OPENAI_BASE_URL. The stack does not install one, hence the build tag.
func TestRealVLLM(t *testing.T) {
	vocabulary := load(t, "models/smollm2.gguf")
	m := open(t, "smollm2", Options{Vocabulary: vocabulary, Note: func(note string) { t.Error(note) }})
	if m.model.(*standardModel).template == nil {
		t.Error("the chat template was not found")
	}
	t.Run("decodes", func(t *testing.T) {
		testDecodes(t, m)
		enginetest.Greeting().Decode(t, m, decoder.Options{Task: decoder.Task{Bare: true}, Temperature: new(0.0), MaxTokens: 24})
	})
	t.Run("obeys any mask", func(t *testing.T) {
		session := enginetest.Must(m.Open(t.Context(), enginetest.Square))
		var rare []decoder.Token
		for id := range decoder.Token(3000) {
			rare = append(rare, 45000+id)
		}
		for _, allowed := range [][]decoder.Token{vocabulary.EndTokens(), vocabulary.Lookup([]byte{0xe2}), rare} {
			d, err := session.Next(t.Context(), decoder.Step{Allowed: allowed, Top: 1})
			if err != nil || len(d.Tokens) != 1 || !slices.Contains(allowed, d.Tokens[0]) || d.LogProbs[0] > -1 {
				t.Errorf("among %d tokens got %+v, %v", len(allowed), d, err)
			}
		}
	})
	t.Run("refusals", func(t *testing.T) {
		if _, err := m.Open(t.Context(), decoder.Prompt{User: strings.Repeat("1 + ", 9000)}); !errors.Is(err, decoder.ErrPromptTooLong) {
			t.Errorf("got %v, want ErrPromptTooLong", err)
		}
		for _, file := range []string{"vocab/ggml-vocab-gpt-2.gguf", "models/gemma3.gguf"} {
			_, err := Open(t.Context(), "smollm2", Options{Vocabulary: load(t, file)})
			enginetest.WantModelError(t, err, "has another vocabulary")
		}
		_, err := Open(t.Context(), "absent", Options{Vocabulary: vocabulary})
		enginetest.WantModelError(t, err, "name one of smollm2")
	})
}
