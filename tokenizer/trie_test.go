package tokenizer

import (
	"slices"
	"testing"
)

func TestSplitTakesTheLongestTokenAndShunsByteFallbacks(t *testing.T) {
	pieces := [][]byte{[]byte("\n"), nil}
	for b := range 256 {
		pieces = append(pieces, []byte{byte(b)})
	}
	pieces = append(pieces, []byte("a"), []byte("abc"), []byte("abcde"))
	v, err := New(pieces, []Token{1})
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := v.Split([]byte("abcd\na")); !slices.Equal(got, []Token{259, 2 + 'd', 0, 258}) {
		t.Errorf("split into %v", got)
	}
	if got := v.Lookup([]byte("a")); !slices.Equal(got, []Token{258, 2 + 'a'}) || len(v.Lookup([]byte("ab"))) > 0 {
		t.Errorf("looked up %v", got)
	}
	if few, _ := New(pieces[:2], nil); few != nil {
		if got, ok := few.Split([]byte("\nx")); ok {
			t.Errorf("a text that no tokens spell is split into %v", got)
		}
	}
}
