// The model with no mask. It gets the prompt that the masked rows get, and all
// that the template writes before its first hole. What follows the last is added.

package tasks

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

// topK is how many tokens a step samples from, as by Ollama's default.
const topK = 40

func (t *trial) unconstrained(ctx context.Context) (output, error) {
	session, err := t.openSession(ctx)
	if err != nil {
		return output{}, err
	}
	out, _, err := t.sampleLine(ctx, session, t.random(t.attempt), math.MaxInt)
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
		out, calls, err := t.sampleLine(ctx, session, t.random(attempt), left)
		if err != nil {
			return output{}, err
		}
		left -= calls
		if out.finished || !best.finished {
			best = out
		}
		if out.finished && t.Grade(out.text).WellTyped {
			break
		}
	}
	return best, nil
}

func (t *trial) openSession(ctx context.Context) (decoder.Session, error) {
	language, err := t.language(ctx, t.options(decoder.Options{Task: t.described()}))
	if err != nil {
		return nil, err
	}
	return decoder.New(language).Open(ctx, t.model, t.described())
}

// sampleLine stops at an end token, at the end of the line or of the hole, or else unfinished after budget calls.
func (t *trial) sampleLine(ctx context.Context, session decoder.Session, random *rand.Rand, budget int) (out output, calls int, err error) {
	s := t.context().Syntax()
	opening, closing := writtenEnds(t.template)
	tokens, err := tokenize(ctx, session, s.Format(opening, grammar.Natural))
	if err != nil {
		return output{}, 0, err
	}
	copied, err := tokenize(ctx, session, t.task.Broken)
	if err != nil {
		return output{}, 0, err
	}
	budget = min(budget, len(copied)+t.suite.MaxTokens)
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
		if len(closing) > 0 {
			if filling, found := cutAt(s, body, closing[0]); found {
				body, out.finished = filling, true
			}
		}
	}
	text := s.Format(opening, grammar.Natural) + " " + body + " " + s.Format(closing, grammar.Natural)
	out.text = strings.ToValidUTF8(strings.TrimSpace(text), "\uFFFD")
	return out, calls, nil
}

// writtenEnds returns the lexemes before a template's first hole, and those after its last.
func writtenEnds(t *grammar.Template) (opening, closing []string) {
	lexemes := make([]string, len(t.Items))
	for i, item := range t.Items {
		lexemes[i] = item.Written()
	}
	first := slices.Index(lexemes, "")
	if first < 0 {
		return lexemes, nil
	}
	last := len(lexemes)
	for lexemes[last-1] != "" {
		last--
	}
	return lexemes[:first], lexemes[last:]
}

// cutAt returns the text before the first such lexeme that is outside all brackets, and is not the text's first.
func cutAt(s *syntax.Syntax, text, lexeme string) (before string, found bool) {
	scanner, err := s.NewScanner(text, syntax.MaxSourceBytes)
	for depth := 0; err == nil; {
		before = text[:len(text)-len(scanner.Rest())]
		var token syntax.Token
		switch token, err = scanner.Scan(); {
		case err != nil || token.Kind == syntax.EndToken:
			return "", false
		case token.Text == lexeme && depth == 0 && before != "":
			return before, true
		case slices.Contains([]string{"(", "[", "{"}, token.Text):
			depth++
		case slices.Contains([]string{")", "]", "}"}, token.Text):
			depth--
		}
	}
	return "", false
}
