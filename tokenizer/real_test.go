package tokenizer

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/guided/guided/internal/stacktest"
)

func vocabFile(t *testing.T, name string) string {
	return stacktest.File(t, "vocab/ggml-vocab-"+name+".gguf")
}

func mustLoad(t *testing.T, path string) *Vocabulary {
	t.Helper()
	v, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// requireRecordedTexts decodes the ids that the model's own tokenizer gave
// (path.out) and compares with the texts that it was given (path.inp).
func requireRecordedTexts(t *testing.T, v *Vocabulary, path, lead string) {
	t.Helper()
	input, inputErr := os.ReadFile(path + ".inp")
	output, outputErr := os.ReadFile(path + ".out")
	if err := errors.Join(inputErr, outputErr); err != nil {
		t.Fatal(err)
	}
	const separator = "\n__ggml_vocab_test__\n"
	texts := strings.Split(strings.TrimSuffix(string(input), separator), separator)
	lines := strings.Split(strings.TrimSuffix(string(output), "\n"), "\n")
	if len(texts) != len(lines) || len(texts) < 40 {
		t.Fatalf("%d texts and %d lines of ids", len(texts), len(lines))
	}
	for i, want := range texts {
		if want != "" {
			want = lead + want
		}
		var got []byte
		for field := range strings.FieldsSeq(lines[i]) {
			id, err := strconv.Atoi(field)
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, v.Bytes(Token(id))...)
		}
		if string(got) != want {
			t.Errorf("decoded %q, want %q", got, want)
		}
	}
}

// requireEveryByte checks that printable text can be spelled a byte at a time.
func requireEveryByte(t *testing.T, v *Vocabulary) {
	t.Helper()
	var seen [256]bool
	for id := range v.Size() {
		if piece := v.Bytes(Token(id)); len(piece) == 1 {
			seen[piece[0]] = true
		}
	}
	for b, ok := range seen[:0xf1] {
		if !ok && b >= ' ' && b != 0xc0 && b != 0xc1 {
			t.Errorf("no token writes the byte %#x", b)
		}
	}
}

func TestRecordedGGUFVocabularies(t *testing.T) {
	// SentencePiece puts a space before the text in these.
	leads := map[string]string{"llama-spm": " ", "phi-3": " "}
	for name := range strings.FieldsSeq(`command-r deepseek-coder deepseek-llm falcon gemma-4 gpt-2
		llama-bpe llama-spm mpt phi-3 qwen2 qwen35 refact starcoder`) {
		t.Run(name, func(t *testing.T) {
			path := vocabFile(t, name)
			v := mustLoad(t, path)
			requireRecordedTexts(t, v, path, leads[name])
			requireEveryByte(t, v)
			if len(v.EndTokens()) == 0 {
				t.Error("no end token")
			}
		})
	}
}

func TestGGUFVocabulariesWithoutRecords(t *testing.T) {
	for _, name := range []string{"aquila", "baichuan", "gpt-neox"} {
		requireEveryByte(t, mustLoad(t, vocabFile(t, name)))
	}
	// MPT took its tokenizer from GPT-NeoX.
	requireRecordedTexts(t, mustLoad(t, vocabFile(t, "gpt-neox")), vocabFile(t, "mpt"), "")
}

func TestOtherKindsAreRefusedByName(t *testing.T) {
	for name, kind := range map[string]string{"bert-bge": "WordPiece", "nomic-bert-moe": "Unigram"} {
		_, err := Load(vocabFile(t, name))
		requireRefusal(t, err, kind)
		if !errors.Is(err, ErrUnsupported) {
			t.Errorf("%s: %v is not ErrUnsupported", name, err)
		}
	}
}

func TestJSONVocabulariesAgreeWithGGUF(t *testing.T) {
	for _, test := range []struct {
		name, twin string
		size       int
		end        []Token
	}{
		{"qwen3", "vocab/ggml-vocab-qwen2.gguf", 151669, []Token{151643, 151645}},
		{"llama3", "vocab/ggml-vocab-llama-bpe.gguf", 128256, []Token{128001, 128009}},
		{"gemma3", "models/gemma3.gguf", 262145, []Token{1, 106}},
	} {
		t.Run(test.name, func(t *testing.T) {
			v, twin := mustLoad(t, stacktest.File(t, "vocab/"+test.name+".json")), mustLoad(t, stacktest.File(t, test.twin))
			if v.Size() != test.size || !slices.Equal(v.EndTokens(), test.end) {
				t.Errorf("%d tokens that end with %v, want %d and %v", v.Size(), v.EndTokens(), test.size, test.end)
			}
			requireEveryByte(t, v)
			const qwen2Size = 151646 // Qwen 3 added tokens after these
			for id := range Token(v.Size()) {
				// llama.cpp ends at </s> even where it is an ordinary token.
				if twin.IsEnd(id) && string(v.Bytes(id)) == "</s>" || test.name == "qwen3" && id >= qwen2Size {
					continue
				}
				if !bytes.Equal(v.Bytes(id), twin.Bytes(id)) {
					t.Errorf("token %d is %q, but %q in the GGUF file", id, v.Bytes(id), twin.Bytes(id))
				}
			}
		})
	}
}

// This file's ids are not those of any GGUF vocabulary, so they were recorded
// from the tokenizers library.
func TestLlama2JSON(t *testing.T) {
	v := mustLoad(t, stacktest.File(t, "vocab/llama2.json"))
	requireEveryByte(t, v)
	var got []byte
	for _, id := range []Token{746, 285, 28732, 28744, 28747, 4666, 28731, 327, 13, 2287, 345, 1520, 28920, 333, 28705, 243, 162, 169, 156, 28739} {
		got = append(got, v.Bytes(id)...)
	}
	if want := " fun f(x: Int) =\n    \"naïve 🦙\""; string(got) != want || !slices.Equal(v.EndTokens(), []Token{2}) {
		t.Errorf("decoded %q with the end tokens %v, want %q and [2]", got, v.EndTokens(), want)
	}
}
