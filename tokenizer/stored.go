// Files keep tokens in a stored form (`Ġ` or `▁` for a space, `<0x0A>` for a
// byte) beside a kind. Every loader fills in a list of those, and this file
// turns the list into bytes.

package tokenizer

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ErrUnsupported is wrapped by the error for a sound file that holds a kind of
// vocabulary which this package does not decode, such as WordPiece.
var ErrUnsupported = errors.New("unsupported vocabulary")

func unsupported(name string) error {
	return fmt.Errorf("%w: %s; only byte-level BPE and SentencePiece BPE are decoded", ErrUnsupported, name)
}

type encoding int

const (
	byteLevel     encoding = iota // one printable character for each byte
	sentencePiece                 // text, with spaceMark for a space
)

const spaceMark = "▁"

type kind uint8

const (
	controlKind kind = iota // also unknown, unused and padding: it writes nothing
	normalKind              // in the vocabulary's encoding
	addedKind               // user-defined: plain text
	byteKind                // <0xNN>
)

type storedToken struct {
	text string
	kind kind
}

func decodeAll(tokens []storedToken, e encoding, end []Token) (*Vocabulary, error) {
	pieces := make([][]byte, len(tokens))
	for t, token := range tokens {
		switch {
		case token.kind == controlKind || isControlByName(token):
			continue
		case token.kind == byteKind:
			b, ok := parseByteToken(token.text)
			if !ok {
				return nil, fmt.Errorf("token %d is marked as a byte, but is %.40q and not like <0x0A>", t, token.text)
			}
			pieces[t] = []byte{b}
		case e == sentencePiece:
			pieces[t] = []byte(strings.ReplaceAll(token.text, spaceMark, " "))
		case token.kind == addedKind:
			pieces[t] = []byte(token.text)
		default:
			pieces[t] = decodeByteLevel(token.text)
		}
	}
	return New(pieces, end)
}

func parseByteToken(text string) (byte, bool) {
	if len(text) != len("<0x0A>") || !strings.HasPrefix(text, "<0x") || !strings.HasSuffix(text, ">") {
		return 0, false
	}
	b, err := strconv.ParseUint(text[3:5], 16, 8)
	return byte(b), err == nil
}

// decodeByteLevel undoes GPT-2's alphabet. A token with any character outside
// it was added as plain text, and stays as it is.
func decodeByteLevel(text string) []byte {
	piece := make([]byte, 0, len(text))
	for _, r := range text {
		b, ok := byteOf(r)
		if !ok {
			return []byte(text)
		}
		piece = append(piece, b)
	}
	return piece
}

// byteOf reads one character of the alphabet: visible Latin-1 characters stand
// for themselves, and the other 68 bytes were moved, in order, to U+0100 and up.
func byteOf(r rune) (byte, bool) {
	const softHyphen = 0xad
	switch {
	case '!' <= r && r <= '~', '¡' <= r && r <= 'ÿ' && r != softHyphen:
		return byte(r), true
	case 0x100 <= r && r <= 0x120:
		return byte(r - 0x100), true
	case 0x121 <= r && r <= 0x142:
		return byte(r - 0x121 + 0x7f), true
	case r == 0x143:
		return softHyphen, true
	}
	return 0, false
}
