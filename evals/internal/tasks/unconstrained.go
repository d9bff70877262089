// The model with no mask. It gets the prompt and the header that the masked
// rows get, and writes the rest of the line.

package tasks

import (
	"context"
	"math/rand/v2"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/stats"
)

// topK is how many tokens a step samples from, as by Ollama's default.
const topK = 40

func (t *trial) unconstrained(ctx context.Context) (output, error) {
	session, err := t.openSession(ctx)
	if err != nil {
		return output{}, err
	}
	out, _, err := t.sampleLine(ctx, session, t.random(t.attempt), t.suite.MaxTokens)
	return out, err
}

// retries samples until a function is well typed, with as many calls as search took.
func (t *trial) retries(ctx context.Context) (output, error) {
	session, err := t.openSession(ctx)
	if err != nil {
		return output{}, err
	}
	var best output
	for attempt, left := 0, t.searchCalls; left > 0; attempt++ {
		out, calls, err := t.sampleLine(ctx, session, t.random(attempt), min(left, t.suite.MaxTokens))
		if err != nil {
			return output{}, err
		}
		left -= calls
		if out.finished || !best.finished {
			best = out
		}
		if _, err := t.interpreter.Context().Check(out.text); err == nil && out.finished {
			break
		}
	}
	return best, nil
}

func (t *trial) openSession(ctx context.Context) (decoder.Session, error) {
	language, err := t.language(t.described(), false)
	if err != nil {
		return nil, err
	}
	return decoder.New(language).Open(ctx, t.model, t.described())
}

// sampleLine stops at an end token or at the end of the body's line, or else unfinished after budget calls.
func (t *trial) sampleLine(ctx context.Context, session decoder.Session, random *rand.Rand, budget int) (out output, calls int, err error) {
	tokens, err := session.Tokenize(ctx, t.header)
	if err != nil {
		return output{}, 0, err
	}
	body := ""
	for calls < budget && !out.finished {
		next, err := session.Next(ctx, decoder.Step{Tokens: tokens, Top: topK})
		if err != nil {
			return output{}, calls, err
		}
		if len(next.Tokens) == 0 {
			return output{}, calls, decoder.ErrNoProbability
		}
		calls++
		token := next.Tokens[stats.Pick(random, next.LogProbs, t.suite.Temperature)]
		tokens = append(tokens, token)
		piece := t.model.Vocabulary().Bytes(token)
		body, _, out.finished = strings.Cut(strings.TrimLeft(body+string(piece), " \t\r\n"), "\n")
		if piece == nil { // an end token, or another control token
			out.finished = true
		}
	}
	out.text = strings.ToValidUTF8(strings.TrimSpace(t.header+" "+body), "\uFFFD")
	return out, calls, nil
}
