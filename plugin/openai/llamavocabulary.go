// llama-server has no route for its vocabulary, but /tokenize spells any ids
// that it is given.

package openai

import (
	"bytes"
	"context"
	"regexp"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/llamaapi"
	"github.com/guided/guided/tokenizer"
)

// comparedTokens is how many tokens of a given vocabulary are compared with the server's.
const comparedTokens = 512

var bracketed = regexp.MustCompile(`^(<.+>|\[.+\])$`)

func (m *llamaModel) vocabularySize() (int, error) {
	size := m.entry.Get("meta.n_vocab").Int()
	if size <= 0 || size > tokenizer.MaxTokens {
		return 0, errNoVocabulary(m.transport)
	}
	return int(size), nil
}

func (m *llamaModel) fetchVocabulary(ctx context.Context) (*tokenizer.Vocabulary, error) {
	size, err := m.vocabularySize()
	if err != nil {
		return nil, err
	}
	ids := make([]decoder.Token, size)
	for i := range ids {
		ids[i] = decoder.Token(i)
	}
	pieces, err := m.pieces(ctx, ids)
	if err != nil {
		return nil, err
	}
	if err := m.clearControls(ctx, pieces); err != nil {
		return nil, err
	}
	// Told to ignore the end, the server echoes a ban of each end token.
	reply, err := m.post(ctx, "/completion", fields{"prompt": probeText, "n_predict": 1, "ignore_eos": true})
	if err != nil {
		return nil, err
	}
	vocabulary, err := tokenizer.New(pieces, llamaapi.TokenList(reply.Get("generation_settings.logit_bias.#.token")))
	if err != nil || len(vocabulary.EndTokens()) == 0 {
		return nil, errNoVocabulary(m.transport)
	}
	return vocabulary, nil
}

func (m *llamaModel) pieces(ctx context.Context, ids []decoder.Token) ([][]byte, error) {
	reply, err := m.post(ctx, "/tokenize", fields{"content": ids, "with_pieces": true})
	if err != nil {
		return nil, err
	}
	pieces := make([][]byte, 0, len(ids))
	reply.Get("tokens").ForEach(func(_, entry gjson.Result) bool {
		pieces = append(pieces, readBytes(entry.Get("piece")))
		return true
	})
	if len(pieces) != len(ids) {
		return nil, errNoVocabulary(m.transport)
	}
	return pieces, nil
}

// readBytes reads a string, or the list of bytes that stands for one that is not UTF-8.
func readBytes(value gjson.Result) []byte {
	if !value.IsArray() {
		return []byte(value.Str)
	}
	var data []byte
	for _, b := range value.Array() {
		data = append(data, byte(b.Int()))
	}
	return data
}

// clearControls empties the pieces of control tokens: those that the server
// finds in their own spelling only when it is told to look for them, and, as
// files often fail to mark them, all that look like one. Their text can still
// be written with shorter tokens.
func (m *llamaModel) clearControls(ctx context.Context, pieces [][]byte) error {
	var spellings []any
	for _, piece := range pieces {
		if bracketed.Match(piece) {
			spellings = append(spellings, string(piece))
		}
	}
	var found [2][]decoder.Token
	for i, parseSpecial := range []bool{true, false} {
		reply, err := m.post(ctx, "/tokenize", fields{"content": append(spellings, ""), "parse_special": parseSpecial})
		if err != nil {
			return err
		}
		found[i] = llamaapi.TokenList(reply.Get("tokens"))
		slices.Sort(found[i])
	}
	for _, t := range found[0] {
		_, isText := slices.BinarySearch(found[1], t)
		if !isText && t >= 0 && int(t) < len(pieces) && bracketed.Match(pieces[t]) {
			pieces[t] = nil
		}
	}
	for t, piece := range pieces {
		if chat.LooksLikeControl(piece) {
			pieces[t] = nil
		}
	}
	return nil
}

// checkVocabulary compares tokens from all over the caller's vocabulary with the server's.
func (m *llamaModel) checkVocabulary(ctx context.Context) error {
	size, err := m.vocabularySize()
	if err != nil {
		return err
	}
	given := m.Vocabulary()
	var ids []decoder.Token
	for t := 0; t < given.Size(); t += given.Size()/comparedTokens + 1 {
		if given.Bytes(decoder.Token(t)) == nil {
			continue
		}
		if t >= size {
			return errOtherVocabulary(m.transport, "it has %d tokens, not %d", size, given.Size())
		}
		ids = append(ids, decoder.Token(t))
	}
	pieces, err := m.pieces(ctx, ids)
	if err != nil {
		return err
	}
	for i, t := range ids {
		if !bytes.Equal(pieces[i], given.Bytes(t)) {
			return errOtherVocabulary(m.transport, "its token %d is %q, not %q", t, pieces[i], given.Bytes(t))
		}
	}
	return nil
}
