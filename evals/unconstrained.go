// The model with no mask. It gets the prompt and the signature that the masked
// rows get, and writes the rest of the line.

package evals

import (
	"context"
	"math/rand/v2"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/tokenizer"
)

// freeChoices is how many tokens a step samples from, as by Ollama's default.
const freeChoices = 40

type freeWriter struct {
	vocabulary  *tokenizer.Vocabulary
	session     decoder.Session
	opening     string // the signature and "="
	temperature float64
}

// write stops at an end token or at the end of the body's line, or else unfinished after so many calls.
func (w freeWriter) write(ctx context.Context, random *rand.Rand, budget int) (out output, calls int, err error) {
	tokens, err := w.session.Tokenize(ctx, w.opening)
	if err != nil {
		return output{}, 0, err
	}
	body := ""
	for calls < budget && !out.finished {
		next, err := w.session.Next(ctx, decoder.Step{Tokens: tokens, Top: freeChoices})
		if err != nil {
			return output{}, calls, err
		}
		if len(next.Tokens) == 0 {
			return output{}, calls, decoder.ErrNoProbability
		}
		calls++
		token := next.Tokens[pick(random, next.LogProbs, w.temperature)]
		tokens = append(tokens, token)
		piece := w.vocabulary.Bytes(token)
		body, _, out.finished = strings.Cut(strings.TrimLeft(body+string(piece), " \t\r\n"), "\n")
		if piece == nil { // an end token, or another control token
			out.finished = true
		}
	}
	out.text = strings.ToValidUTF8(strings.TrimSpace(w.opening+" "+body), "\uFFFD")
	return out, calls, nil
}
