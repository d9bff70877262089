package spell

import (
	"context"
	"slices"
	"testing"

	"github.com/guided/guided/tokenizer"
)

// The tokenizer here puts a space before every text, as Llama 2's does.
func TestFragmentsGetNoDummySpace(t *testing.T) {
	v, err := tokenizer.New([][]byte{[]byte(" "), []byte("\n"), []byte("a"), []byte("b"), []byte(" a"), []byte("ab"), {0xc3}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	encodings := map[string][]tokenizer.Token{
		"ab": {4, 3}, "\nab": {0, 1, 2, 3},
		" a": {0, 4}, "\n a": {0, 1, 4},
	}
	encoder := NewEncoder(v, func(_ context.Context, text string) ([]tokenizer.Token, error) { return encodings[text], nil })
	for text, want := range map[string][]tokenizer.Token{"ab": {2, 3}, " a": {4}, "a\xc3": {2, 6}, "": nil} {
		if got, err := encoder.Tokenize(t.Context(), text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
}
