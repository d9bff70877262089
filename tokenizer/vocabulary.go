// Package tokenizer maps a language model's token ids to the bytes they write.
//
// A [Vocabulary] is read from Ollama's model information, a GGUF file or a
// tokenizer.json, or is made from the pieces themselves with [New]. Byte-level
// BPE and SentencePiece vocabularies are decoded; other kinds are refused by name.
package tokenizer

import (
	"errors"
	"fmt"
	"slices"
)

const (
	// MaxTokens is the largest vocabulary accepted.
	MaxTokens = 1 << tokenBits
	// MaxTextBytes bounds the text of all of a vocabulary's tokens together.
	MaxTextBytes = 64 << 20

	tokenBits = 21
)

// Token is a token's id: its index in the model's logits.
type Token = int32

// Vocabulary holds the bytes of every token. It is immutable and safe for
// concurrent use.
type Vocabulary struct {
	text   []byte   // all pieces, back to back
	starts []uint32 // token t is text[starts[t]:starts[t+1]]
	end    []Token  // sorted
	trie   lazyTrie
}

// New makes a vocabulary in which token t writes pieces[t]. An empty piece is
// a control or padding token, which never matches text. The end tokens finish
// a text and write nothing, whatever their pieces hold. Both slices are copied.
func New(pieces [][]byte, end []Token) (*Vocabulary, error) {
	if len(pieces) == 0 {
		return nil, errors.New("the vocabulary has no tokens")
	}
	if err := checkSize(len(pieces)); err != nil {
		return nil, err
	}
	total := 0
	for _, piece := range pieces {
		total += len(piece)
	}
	if total > MaxTextBytes {
		return nil, fmt.Errorf("the vocabulary's tokens hold %d bytes of text; the limit is %d", total, MaxTextBytes)
	}
	for _, t := range end {
		if t < 0 || int(t) >= len(pieces) {
			return nil, fmt.Errorf("end token %d is outside the vocabulary of %d tokens", t, len(pieces))
		}
	}

	v := &Vocabulary{
		text:   make([]byte, 0, total),
		starts: make([]uint32, 1, len(pieces)+1),
		end:    slices.Compact(slices.Sorted(slices.Values(end))),
	}
	for t, piece := range pieces {
		if !v.IsEnd(Token(t)) {
			v.text = append(v.text, piece...)
		}
		v.starts = append(v.starts, uint32(len(v.text)))
	}
	return v, nil
}

func checkSize(tokens int) error {
	if tokens > MaxTokens {
		return fmt.Errorf("the vocabulary has %d tokens; the limit is %d", tokens, MaxTokens)
	}
	return nil
}

// Size is the number of tokens; ids run from 0 to Size()-1.
func (v *Vocabulary) Size() int {
	return len(v.starts) - 1
}

// Bytes returns the bytes that t writes, which need not be whole UTF-8
// characters and must not be modified. It is nil for control, end and padding
// tokens, and for an id out of range.
func (v *Vocabulary) Bytes(t Token) []byte {
	if t < 0 || int(t) >= v.Size() {
		return nil
	}
	from, to := v.starts[t], v.starts[t+1]
	if from == to {
		return nil
	}
	return v.text[from:to:to]
}

// EndTokens returns the tokens that finish a text, in increasing order.
func (v *Vocabulary) EndTokens() []Token {
	return slices.Clone(v.end)
}

// IsEnd reports whether t finishes a text.
func (v *Vocabulary) IsEnd(t Token) bool {
	_, found := slices.BinarySearch(v.end, t)
	return found
}
