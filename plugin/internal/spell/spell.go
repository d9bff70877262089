// Package spell goes between tokens and text for the model engines.
package spell

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/tokenizer"
)

// cachedFragments bounds how many tokenized fragments an Encoder remembers.
const cachedFragments = 4096

// Text returns what the tokens write.
func Text(v *tokenizer.Vocabulary, tokens []tokenizer.Token) string {
	var text strings.Builder
	for _, t := range tokens {
		text.Write(v.Bytes(t))
	}
	return text.String()
}

// Split spells text without a server's help.
func Split(v *tokenizer.Vocabulary, text string) ([]tokenizer.Token, error) {
	tokens, ok := v.Split([]byte(text))
	if !ok {
		return nil, fault.Errorf("the model's vocabulary cannot spell %q: use another model", text)
	}
	return tokens, nil
}

// Identify returns the token that a server means by a text. It fails for text
// that the server has mangled, because the token held part of a character.
//
// MLX and SGLang spell control tokens out, and a vocabulary does not keep those
// spellings. Each is taken for the end: the model wants to write no more text.
func Identify(v *tokenizer.Vocabulary, text string) (tokenizer.Token, bool) {
	if text == "" || strings.ContainsRune(text, utf8.RuneError) {
		return 0, false
	}
	tokens := v.Lookup([]byte(text))
	if len(tokens) == 0 && chat.LooksLikeControl([]byte(text)) {
		tokens = v.EndTokens()
	}
	if len(tokens) == 0 {
		return 0, false
	}
	// Where a fallback byte has a twin, models write the twin.
	for _, t := range tokens {
		if !isFallbackByte(v, t) {
			return t, true
		}
	}
	return tokens[0], true
}

// isFallbackByte recognizes SentencePiece's run of 256 tokens, one for each byte in order.
func isFallbackByte(v *tokenizer.Vocabulary, t tokenizer.Token) bool {
	piece := v.Bytes(t)
	if len(piece) != 1 {
		return false
	}
	first := t - tokenizer.Token(piece[0])
	return string(v.Bytes(first)) == "\x00" && string(v.Bytes(first+0xff)) == "\xff"
}

// An Encoder gives a server's own tokens for fragments in the middle of a text.
type Encoder struct {
	vocabulary *tokenizer.Vocabulary
	tokenize   func(context.Context, string) ([]tokenizer.Token, error)
	cache      *lru.Cache[string, []tokenizer.Token]
}

// NewEncoder wraps a server's tokenizer.
func NewEncoder(v *tokenizer.Vocabulary, tokenize func(context.Context, string) ([]tokenizer.Token, error)) *Encoder {
	cache, _ := lru.New[string, []tokenizer.Token](cachedFragments) // fails only for a size below 1
	return &Encoder{vocabulary: v, tokenize: tokenize, cache: cache}
}

// Tokenize returns tokens that spell exactly the text.
func (e *Encoder) Tokenize(ctx context.Context, text string) ([]tokenizer.Token, error) {
	tokens, ok := e.cache.Get(text)
	if !ok {
		var err error
		if tokens, err = e.encode(ctx, text); err != nil {
			return nil, err
		}
		e.cache.Add(text, tokens)
	}
	return slices.Clone(tokens), nil
}

func (e *Encoder) encode(ctx context.Context, text string) ([]tokenizer.Token, error) {
	if text == "" || !utf8.ValidString(text) {
		return Split(e.vocabulary, text)
	}
	// SentencePiece puts a space before a text. A line break in front takes that space.
	for _, lead := range []string{"", "\n"} {
		tokens, err := e.tokenize(ctx, lead+text)
		if err != nil {
			return nil, err
		}
		if tail, ok := e.tail(tokens, text); ok && (lead != "" || len(tail) == len(tokens)) {
			return tail, nil
		}
	}
	return Split(e.vocabulary, text) // the tokenizer normalizes this text, or finds a control token in it
}

// tail returns the last tokens, if they spell the text.
func (e *Encoder) tail(tokens []tokenizer.Token, text string) ([]tokenizer.Token, bool) {
	start := len(tokens)
	for text != "" && start > 0 {
		start--
		piece := string(e.vocabulary.Bytes(tokens[start]))
		if piece == "" || !strings.HasSuffix(text, piece) {
			return nil, false
		}
		text = text[:len(text)-len(piece)]
	}
	return tokens[start:], text == ""
}
