// The builtin model: the prior as a Model, over a vocabulary of whole lexemes.

package decoder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/guided/guided/decoder/internal/prior"
	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/tokenizer"
)

// singleBytes serves the questions about a language that need no model.
var singleBytes = sync.OnceValue(func() *tokenizer.Vocabulary { return prior.Vocabulary(nil) })

// Builtin returns the model that [Decoder.Decode] uses when given none. It
// prefers short functions that use their parameters, and reads no prompt.
func (d *Decoder) Builtin() Model {
	return builtinModel{d}
}

// priorChoices returns the builtin model's choices after m's text, in no particular order.
func (d *Decoder) priorChoices(m *mask.Matcher, v *tokenizer.Vocabulary) []Choice {
	logProbs := d.prior().LogProbs(m, v)
	choices := make([]Choice, 0, len(logProbs))
	for token, logProb := range logProbs {
		choices = append(choices, Choice{token, logProb})
	}
	return choices
}

// builtinModel is its own session, having no prompt to remember.
type builtinModel struct {
	decoder *Decoder
}

func (b builtinModel) Vocabulary() *tokenizer.Vocabulary {
	return b.decoder.builtin()
}

func (b builtinModel) Open(context.Context, Prompt) (Session, error) {
	return b, nil
}

func (b builtinModel) Slots() int {
	return 1
}

func (b builtinModel) Tokenize(_ context.Context, text string) ([]Token, error) {
	return splitText(b.Vocabulary(), text)
}

func (b builtinModel) Next(ctx context.Context, s Step) (Distribution, error) {
	if err := ctx.Err(); err != nil {
		return Distribution{}, err
	}
	vocabulary := b.Vocabulary()
	matcher := b.decoder.Masker(vocabulary).NewMatcherContext(ctx)
	for _, token := range s.Tokens {
		if err := matcher.Accept(token); err != nil {
			return Distribution{}, cmp.Or(matcher.Err(), fmt.Errorf("%w: the builtin model knows only its own language: %w", ErrModel, err))
		}
	}
	choices := b.decoder.priorChoices(matcher, vocabulary)
	if s.Allowed != nil {
		choices = slices.DeleteFunc(choices, func(c Choice) bool { return !slices.Contains(s.Allowed, c.Token) })
	}
	if len(choices) == 0 {
		// The caller's mask has ruled out all that the prior would write.
		for _, token := range s.Allowed {
			choices = append(choices, Choice{token, hiddenLogProb - math.Log(float64(len(s.Allowed)))})
		}
	}
	distribution := Distribution{LogKept: math.Inf(-1)}
	for _, choice := range choices {
		distribution.LogKept = logAdd(distribution.LogKept, choice.LogProb)
	}
	for _, choice := range likeliestChoices(choices, s.Top) {
		distribution.Tokens = append(distribution.Tokens, choice.Token)
		distribution.LogProbs = append(distribution.LogProbs, choice.LogProb)
	}
	return distribution, matcher.Err()
}
