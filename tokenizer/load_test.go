package tokenizer

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const toyJSON = `{
	"added_tokens": [
		{"id": 5, "content": "<|im_end|>", "special": true},
		{"id": 7, "content": "<tool> Ġ", "special": false},
		{"id": 8, "content": "<|fim_prefix|>", "special": false}],
	"decoder": {"type": "ByteLevel"},
	"model": {"type": "BPE", "vocab": {"Ġfun": 0, ")Ċ": 1, "Ã": 2, "</s>": 3, "ŃġĀ": 4}}}`

func toyInfo() map[string]any {
	return map[string]any{
		keyPrefix + "model":        "llama",
		keyPrefix + "tokens":       []string{"<unk>", "<s>", "<stop>", "<0xC3>", "▁fun", "▁▁", "<unused3>", "x", "<|im_end|>"},
		keyPrefix + "token_type":   []int32{2, 3, 3, 6, 1, 4, 4, 5, 1},
		keyPrefix + "eos_token_id": uint32(2),
	}
}

var toyInfoPieces = []string{"", "", "", "\xc3", " fun", "  ", "", "", ""}

// encodeGGUF writes a version 3 file that has the given keys and no tensors.
func encodeGGUF(info map[string]any) []byte {
	data := []byte("GGUF")
	put := func(values ...any) {
		for _, value := range values {
			if text, ok := value.(string); ok {
				data = append(binary.LittleEndian.AppendUint64(data, uint64(len(text))), text...)
			} else {
				data, _ = binary.Append(data, binary.LittleEndian, value)
			}
		}
	}
	const uint32Type, int32Type, stringType, arrayType = uint32(4), uint32(5), uint32(8), uint32(9)
	put(uint32(3), uint64(0), uint64(len(info)))
	for _, key := range slices.Sorted(maps.Keys(info)) {
		switch value := info[key].(type) {
		case uint32:
			put(key, uint32Type, value)
		case string:
			put(key, stringType, value)
		case []int32:
			put(key, arrayType, int32Type, uint64(len(value)), value)
		case []string:
			put(key, arrayType, stringType, uint64(len(value)))
			for _, text := range value {
				put(text)
			}
		}
	}
	return data
}

func loadBytes(t *testing.T, data []byte) (*Vocabulary, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "vocabulary")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func requirePieces(t *testing.T, v *Vocabulary, pieces []string, end ...Token) {
	t.Helper()
	var got []string
	for id := range v.Size() {
		got = append(got, string(v.Bytes(Token(id))))
	}
	if !slices.Equal(got, pieces) || !slices.Equal(v.EndTokens(), end) {
		t.Errorf("got pieces %q and end tokens %v, want %q and %v", got, v.EndTokens(), pieces, end)
	}
}

func requireRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got the error %v, want one with %q", err, cause)
	}
}

func TestNewCopiesAndSilencesEndTokens(t *testing.T) {
	pieces := [][]byte{[]byte("a"), nil, []byte("<end>"), []byte("b")}
	v, err := New(pieces, []Token{2, 1, 2})
	if err != nil {
		t.Fatal(err)
	}
	pieces[0][0] = 'z'
	requirePieces(t, v, []string{"a", "", "", "b"}, 1, 2)
	if v.Bytes(-1) != nil || v.Bytes(4) != nil || v.Bytes(1) != nil || v.IsEnd(-1) {
		t.Error("a silent or out-of-range token has bytes or ends the text")
	}
}

func TestNewRefuses(t *testing.T) {
	_, err := New(nil, nil)
	requireRefusal(t, err, "no tokens")
	_, err = New(make([][]byte, 2), []Token{2})
	requireRefusal(t, err, "end token 2")
	_, err = New(make([][]byte, MaxTokens+1), nil)
	requireRefusal(t, err, fmt.Sprint("the limit is ", MaxTokens))
	_, err = New(slices.Repeat([][]byte{make([]byte, 1<<20)}, 65), nil)
	requireRefusal(t, err, fmt.Sprint("the limit is ", MaxTextBytes))
}

func TestLoadJSON(t *testing.T) {
	v, err := loadBytes(t, []byte("\ufeff\r\n"+toyJSON))
	if err != nil {
		t.Fatal(err)
	}
	requirePieces(t, v, []string{" fun", ")\n", "\xc3", "</s>", "\xad\x7f\x00", "", "", "<tool> Ġ", ""}, 5)
}

func TestLoadGGUF(t *testing.T) {
	v, err := loadBytes(t, encodeGGUF(toyInfo()))
	if err != nil {
		t.Fatal(err)
	}
	requirePieces(t, v, toyInfoPieces, 2, 8)
}

func TestModelInfoAsDecodedJSON(t *testing.T) {
	reply, err := json.Marshal(toyInfo())
	var info map[string]any
	if err = errors.Join(err, json.Unmarshal(reply, &info)); err != nil {
		t.Fatal(err)
	}
	info[keyPrefix+"eos_token_ids"] = []any{1.0, -1.0}
	v, err := FromModelInfo(info)
	if err != nil {
		t.Fatal(err)
	}
	requirePieces(t, v, toyInfoPieces, 1, 2, 8)
}

func TestEndTokensDependOnTheirCompany(t *testing.T) {
	for names, want := range map[string][]Token{
		"<|end|> </s> <|file_sep|>":   {0, 1, 2},
		"<|end|> <|return|> <|call|>": {1, 2},
		"</s> <|tool_response> <eos>": {1, 2},
	} {
		v, err := FromModelInfo(map[string]any{keyPrefix + "model": "gpt2", keyPrefix + "tokens": strings.Fields(names)})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(v.EndTokens(), want) {
			t.Errorf("%s: the end tokens are %v, want %v", names, v.EndTokens(), want)
		}
	}
}

func TestBadModelInfo(t *testing.T) {
	for _, test := range []struct {
		key   string
		value any
		cause string
	}{
		{"model", nil, "no vocabulary"},
		{"model", "rwkv", `unsupported vocabulary: "rwkv"`},
		{"tokens", []any{}, "verbose"},
		{"tokens", make([]any, 9), "token 0 is not a string"},
		{"token_type", []int32{1}, "9 tokens but 1 token types"},
		{"token_type", make([]any, 9), "type of token 0"},
		{"token_type", slices.Repeat([]int32{6}, 9), "marked as a byte"},
		{"eos_token_id", 1.5, "not a whole number"},
	} {
		info := toyInfo()
		info[keyPrefix+test.key] = test.value
		_, err := FromModelInfo(info)
		requireRefusal(t, err, test.cause)
	}
}

func TestForeignFiles(t *testing.T) {
	withID := func(id string) string { return strings.Replace(toyJSON, `"Ã": 2`, `"Ã": `+id, 1) }
	for content, cause := range map[string]string{
		"":                                   "neither",
		"\x89PNG\r\n":                        "neither",
		`{"hidden_size": 576}`:               "no model.vocab",
		`{"a":` + strings.Repeat("[", 1<<20): "depth",
		withID("4000000000"):                 "the limit is",
		withID("-1"):                         "whole number",
		withID(`"2"`):                        "whole number",
		`{"model": {"vocab": {"a": 0}}}`:     "neither a ByteLevel",
		`{"model": {"vocab": [["a", 0]]}}`:   "Unigram",
		`{"model": {"type": "WordPiece", "vocab": {}}}`: "WordPiece",
	} {
		_, err := loadBytes(t, []byte(content))
		requireRefusal(t, err, cause)
	}
	_, err := Load(t.TempDir())
	requireRefusal(t, err, "read ")
}

func TestFileCutAtAnyByteIsAnError(t *testing.T) {
	for _, whole := range [][]byte{[]byte(toyJSON), encodeGGUF(toyInfo())} {
		for size := range whole {
			if _, err := loadBytes(t, whole[:size]); err == nil {
				t.Fatalf("%q loaded", whole[:size])
			}
		}
	}
}

func TestClaimedLengthsAreNotAllocated(t *testing.T) {
	whole := encodeGGUF(toyInfo())
	tokenCount := bytes.Index(whole, []byte("ggml.tokens")) + len("ggml.tokens") + 8
	for _, offset := range []int{8, 16, 24, tokenCount, tokenCount + 8} {
		for _, length := range []uint64{MaxTokens, 60 << 20, 1 << 40, 1 << 63} {
			data := slices.Clone(whole)
			binary.LittleEndian.PutUint64(data[offset:], length)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := loadBytes(t, data)
			runtime.ReadMemStats(&after)
			if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 20<<20 {
				t.Errorf("length %d at byte %d: error %v, %d bytes allocated", length, offset, err, allocated)
			}
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(encodeGGUF(toyInfo()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := loadBytes(t, data); err == nil {
			requireSound(t, v)
		}
	})
}

// FuzzJSON reads its input both as a tokenizer.json and as Ollama's model_info.
func FuzzJSON(f *testing.F) {
	reply, err := json.Marshal(toyInfo())
	if err != nil {
		f.Fatal(err)
	}
	f.Add(reply)
	f.Add([]byte(toyJSON))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := FromJSON(data); err == nil {
			requireSound(t, v)
		}
		var info map[string]any
		if json.Unmarshal(data, &info) != nil {
			return
		}
		if v, err := FromModelInfo(info); err == nil {
			requireSound(t, v)
		}
	})
}

func requireSound(t *testing.T, v *Vocabulary) {
	if v.Size() < 1 || v.Size() > MaxTokens {
		t.Errorf("the size is %d", v.Size())
	}
	for _, end := range v.EndTokens() {
		if int(end) >= v.Size() || v.Bytes(end) != nil {
			t.Errorf("end token %d of %d writes %q", end, v.Size(), v.Bytes(end))
		}
	}
}
