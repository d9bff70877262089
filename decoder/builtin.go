// The builtin model: the prior as a Model, over a vocabulary of whole lexemes.

package decoder

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/guided/guided/tokenizer"
)

// lexemeVocabulary has an end token, every byte, so that no text is out of
// reach, and each lexeme with and without a space before it.
func lexemeVocabulary(lexemes []string) *tokenizer.Vocabulary {
	pieces := make([][]byte, 1, 1+256+2*len(lexemes))
	for b := range 256 {
		pieces = append(pieces, []byte{byte(b)})
	}
	for _, lexeme := range slices.Compact(slices.Sorted(slices.Values(lexemes))) {
		if lexeme == "" { // the end, or a class of open literals
			continue
		}
		spaced := []byte(" " + lexeme)
		pieces = append(pieces, spaced)
		if len(lexeme) > 1 {
			pieces = append(pieces, spaced[1:])
		}
	}
	vocabulary, err := tokenizer.New(pieces, []Token{0})
	if err != nil {
		return lexemeVocabulary(nil) // too many lexemes for a vocabulary; bytes spell them too
	}
	return vocabulary
}

// singleBytes serves the questions about a language that need no model.
var singleBytes = sync.OnceValue(func() *tokenizer.Vocabulary { return lexemeVocabulary(nil) })

// Builtin returns the model that [Decoder.Decode] uses when given none. It
// prefers short functions that use their parameters, and reads no prompt.
func (d *Decoder) Builtin() Model {
	return builtinModel{d}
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
	matcher := b.decoder.Masker(vocabulary).NewMatcher()
	for _, token := range s.Tokens {
		if err := matcher.Accept(token); err != nil {
			return Distribution{}, fmt.Errorf("%w: the builtin model knows only its own language: %w", ErrModel, err)
		}
	}
	choices := b.decoder.prior().choices(matcher, vocabulary, matcher.Mask(nil))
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
	return distribution, nil
}
