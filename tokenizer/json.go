// Hugging Face's tokenizer.json. Most of it is merges, which we have no use
// for, so the few fields that matter are picked out with gjson.

package tokenizer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tidwall/gjson"
)

// MaxJSONBytes is the largest tokenizer.json accepted.
const MaxJSONBytes = 128 << 20

var byteOrderMark = []byte("\ufeff")

// FromJSON reads the content of a Hugging Face tokenizer.json. That file does
// not say which tokens end a text, so they are the special ones with a
// well-known name, such as </s> and <|im_end|>.
func FromJSON(data []byte) (*Vocabulary, error) {
	if len(data) > MaxJSONBytes {
		return nil, fmt.Errorf("the tokenizer.json is larger than the limit of %d bytes", MaxJSONBytes)
	}
	data = bytes.TrimPrefix(data, byteOrderMark)
	// Unlike gjson's, this check bounds the depth of nesting.
	if !json.Valid(data) {
		return nil, fmt.Errorf("not a whole tokenizer.json: %w", json.Unmarshal(data, new(struct{})))
	}
	root := gjson.ParseBytes(data)
	model := root.Get("model")
	vocab := model.Get("vocab")
	if !vocab.IsObject() && !vocab.IsArray() {
		return nil, errors.New("not a tokenizer.json: it has no model.vocab")
	}
	e, err := jsonEncoding(root, model, vocab)
	if err != nil {
		return nil, err
	}
	tokens, err := jsonTokens(root, model, vocab)
	if err != nil {
		return nil, err
	}
	isSpecial := func(token storedToken) bool { return token.kind == controlKind }
	return decodeAll(tokens, e, endsByName(tokens, isSpecial))
}

func jsonEncoding(root, model, vocab gjson.Result) (encoding, error) {
	// Old files leave the model's type out.
	switch name := model.Get("type").String(); {
	case name != "" && name != "BPE":
		return 0, unsupported(fmt.Sprintf("%.40q", name))
	case vocab.IsArray():
		return 0, unsupported("Unigram")
	case model.Get("end_of_word_suffix").String() != "", model.Get("continuing_subword_prefix").String() != "":
		return 0, unsupported("WordPiece, or BPE that marks where words end")
	}

	decoder, pre := root.Get("decoder"), root.Get("pre_tokenizer")
	steps := append(decoder.Get("decoders").Array(), decoder)
	steps = append(append(steps, pre.Get("pretokenizers").Array()...), pre)
	for _, step := range steps {
		switch name := step.Get("type").String(); {
		case name == "ByteLevel":
			return byteLevel, nil
		case name == "Metaspace" && step.Get("replacement").String() == spaceMark,
			name == "Replace" && step.Get("pattern.String").String() == spaceMark:
			return sentencePiece, nil
		}
	}
	return 0, unsupported("BPE with neither a ByteLevel nor a SentencePiece decoder")
}

// jsonTokens lists the tokens by id. An id that the file skips is padding.
func jsonTokens(root, model, vocab gjson.Result) ([]storedToken, error) {
	var tokens []storedToken
	put := func(id gjson.Result, token storedToken) error {
		t := id.Int()
		if id.Type != gjson.Number || id.Num != float64(t) || t < 0 {
			return fmt.Errorf("token %.40q has the id %.40s; want a whole number from 0", token.text, id.Raw)
		}
		if t >= MaxTokens {
			return fmt.Errorf("token %.40q has the id %d; the limit is %d tokens", token.text, t, MaxTokens)
		}
		if missing := int(t) + 1 - len(tokens); missing > 0 {
			tokens = append(tokens, make([]storedToken, missing)...)
		}
		tokens[t] = token
		return nil
	}

	byteFallback, unknown := model.Get("byte_fallback").Bool(), model.Get("unk_token").String()
	for text, id := range vocab.ForEach {
		token := storedToken{text.String(), normalKind}
		if _, ok := parseByteToken(token.text); ok && byteFallback {
			token.kind = byteKind
		} else if token.text == unknown {
			token.kind = controlKind
		}
		if err := put(id, token); err != nil {
			return nil, err
		}
	}
	for _, added := range root.Get("added_tokens").ForEach {
		token := storedToken{added.Get("content").String(), addedKind}
		if _, ok := parseByteToken(token.text); ok && byteFallback {
			token.kind = byteKind
		} else if added.Get("special").Bool() {
			token.kind = controlKind
		}
		if err := put(added.Get("id"), token); err != nil {
			return nil, err
		}
	}
	return tokens, nil
}
