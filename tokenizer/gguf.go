// GGUF files and Ollama's /api/show hold the same tokenizer.ggml.* keys, the
// first as typed values and the second as decoded JSON.

package tokenizer

import (
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"

	"github.com/ollama/ollama/fs/gguf"
)

const keyPrefix = "tokenizer.ggml."

// FromGGUF reads the vocabulary of a GGUF file, without reading its weights.
func FromGGUF(path string) (*Vocabulary, error) {
	metadata, err := gguf.ReadFileMetadata(path, MaxTokens)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("%s: the GGUF file is cut off: %w", path, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read it as GGUF: %w", path, err)
	}
	for _, key := range metadata.OmittedKeys() {
		if key == keyPrefix+"tokens" || key == keyPrefix+"token_type" {
			return nil, fmt.Errorf("%s: the vocabulary has more tokens than the limit of %d", path, MaxTokens)
		}
	}
	v, err := FromModelInfo(metadata.Values())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

// FromModelInfo reads the model_info of a verbose reply to Ollama's /api/show.
// The end tokens are those that it declares and those that llama.cpp knows by name.
func FromModelInfo(info map[string]any) (*Vocabulary, error) {
	e, err := ggufEncoding(info)
	if err != nil {
		return nil, err
	}
	tokens, err := ggufTokens(info, e)
	if err != nil {
		return nil, err
	}
	end, err := declaredEnds(info, len(tokens))
	if err != nil {
		return nil, err
	}
	end = append(end, endsByName(tokens, func(storedToken) bool { return true })...)
	return decodeAll(tokens, e, end)
}

func ggufEncoding(info map[string]any) (encoding, error) {
	model, _ := info[keyPrefix+"model"].(string)
	switch model {
	case "llama", "gemma4":
		return sentencePiece, nil
	case "gpt2":
		switch pre, _ := info[keyPrefix+"pre"].(string); pre {
		case "gemma4", "granite-embed-multi-311m", "mmbert", "sarvam-moe":
			return sentencePiece, nil
		}
		return byteLevel, nil
	case "", "none", "no_vocab":
		return 0, errors.New("the model has no vocabulary: " + keyPrefix + "model names none")
	case "bert":
		return 0, unsupported(`WordPiece ("bert")`)
	case "t5":
		return 0, unsupported(`Unigram ("t5")`)
	}
	return 0, unsupported(fmt.Sprintf("%.40q", model))
}

// ggufKinds maps GGUF's token types; the rest are unknown, control and unused.
var ggufKinds = map[int]kind{1: normalKind, 4: addedKind, 6: byteKind}

func ggufTokens(info map[string]any, e encoding) ([]storedToken, error) {
	texts, types := list(info[keyPrefix+"tokens"]), list(info[keyPrefix+"token_type"])
	if texts.Len() == 0 {
		return nil, errors.New(keyPrefix + "tokens is missing or empty (Ollama sends it only in a verbose reply)")
	}
	if err := checkSize(texts.Len()); err != nil {
		return nil, err
	}
	if types.Len() != 0 && types.Len() != texts.Len() {
		return nil, fmt.Errorf("the vocabulary has %d tokens but %d token types", texts.Len(), types.Len())
	}

	tokens := make([]storedToken, texts.Len())
	for t := range tokens {
		text := element(texts, t)
		if text.Kind() != reflect.String {
			return nil, fmt.Errorf("token %d is not a string", t)
		}
		tokens[t] = storedToken{text.String(), normalKind}
		if types.Len() != 0 {
			number, ok := wholeNumber(element(types, t))
			if !ok {
				return nil, fmt.Errorf("the type of token %d is not a whole number", t)
			}
			tokens[t].kind = ggufKinds[number]
		} else if _, ok := parseByteToken(tokens[t].text); ok && e == sentencePiece {
			tokens[t].kind = byteKind
		}
	}
	if types.Len() == 0 {
		for _, key := range []string{"bos_token_id", "unknown_token_id"} {
			if t, ok := wholeNumber(reflect.ValueOf(info[keyPrefix+key])); ok && 0 <= t && t < len(tokens) {
				tokens[t].kind = controlKind
			}
		}
	}
	return tokens, nil
}

func declaredEnds(info map[string]any, size int) ([]Token, error) {
	var values []reflect.Value
	for _, name := range []string{"eos", "eot", "eom", "fim_pad", "fim_rep", "fim_sep"} {
		if value := info[keyPrefix+name+"_token_id"]; value != nil {
			values = append(values, reflect.ValueOf(value))
		}
	}
	several := list(info[keyPrefix+"eos_token_ids"])
	for i := range several.Len() {
		values = append(values, element(several, i))
	}

	var end []Token
	for _, value := range values {
		t, ok := wholeNumber(value)
		if !ok {
			return nil, errors.New("the id of an end token is not a whole number")
		}
		// Converters write an id out of range, such as -1, for "none".
		if 0 <= t && t < size {
			end = append(end, Token(t))
		}
	}
	return end, nil
}

// list views a slice of any element type; anything else is an empty list.
func list(value any) reflect.Value {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice {
		return v
	}
	return reflect.ValueOf([]any{})
}

func element(list reflect.Value, i int) reflect.Value {
	v := list.Index(i)
	if v.Kind() == reflect.Interface {
		return v.Elem()
	}
	return v
}

// wholeNumber reads a number of any type, clamped to the range of an int32.
func wholeNumber(v reflect.Value) (int, bool) {
	var x float64
	switch {
	case v.CanInt():
		x = float64(v.Int())
	case v.CanUint():
		x = float64(v.Uint())
	case v.CanFloat():
		x = v.Float()
	default:
		return 0, false
	}
	return int(min(max(x, math.MinInt32), math.MaxInt32)), x == math.Trunc(x)
}
