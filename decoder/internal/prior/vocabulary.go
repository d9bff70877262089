package prior

import (
	"slices"

	"github.com/guided/guided/tokenizer"
)

// Vocabulary returns the builtin model's tokens: an end token, every byte, so that
// no text is out of reach, and each lexeme with and without a space before it.
func Vocabulary(lexemes []string) *tokenizer.Vocabulary {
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
	vocabulary, err := tokenizer.New(pieces, []tokenizer.Token{0})
	if err != nil {
		return Vocabulary(nil) // too many lexemes for a vocabulary; bytes spell them too
	}
	return vocabulary
}
