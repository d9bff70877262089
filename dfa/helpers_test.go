package dfa

import (
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

func count(t testing.TB, a *Automaton, o Options) *big.Int {
	t.Helper()
	l, err := compile(t.Context(), a, o)
	if errors.Is(err, ErrEmpty) {
		return new(big.Int)
	}
	return must(must(l, err).Index()).Count()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func template(source string) *Automaton {
	return FromTemplate(must(grammar.ParseTemplate(source, "")))
}

func lexemes(source string) []string { return must(grammar.Lexemes(source)) }

func joined(words [][]string) []string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = strings.Join(word, " ")
	}
	slices.Sort(texts)
	return texts
}

// walkAll lists the language by walking it, and fails at a dead end.
func walkAll(t testing.TB, w *Walker) (words [][]string) {
	if w.Complete() {
		words = append(words, w.Lexemes())
	}
	for _, lexeme := range w.Next() {
		if !w.Push(lexeme) {
			t.Fatalf("after %q, %q is listed but refused", w.Lexemes(), lexeme)
		}
		words = append(words, walkAll(t, w)...)
		w.Pop()
	}
	if len(words) == 0 {
		t.Fatalf("dead end after %q", w.Lexemes())
	}
	return words
}

// assertLanguage holds both the walk and the index against the words.
func assertLanguage(t testing.TB, a *Automaton, o Options, words [][]string) {
	t.Helper()
	l, err := compile(t.Context(), a, o)
	if errors.Is(err, ErrEmpty) && len(words) == 0 {
		return
	}
	if err != nil {
		t.Fatalf("%v; want %d functions, such as %q", err, len(words), words[:min(1, len(words))])
	}
	want := joined(words)
	if l, err = l.Counted(); errors.Is(err, ErrEmpty) && len(words) == 0 {
		return
	}
	assertSame(t, "walk", joined(walkAll(t, l.Walk())), want)
	x := must(l.Index())
	var numbered [][]string
	stride := max(x.Count().Int64()/200, 1)
	for i := range x.Count().Int64() {
		word := must(x.Unrank(big.NewInt(i)))
		if numbered = append(numbered, word); i%stride == 0 && must(x.Rank(word)).Int64() != i {
			t.Fatalf("%q is number %d, but ranks as %s", word, i, must(x.Rank(word)))
		}
	}
	assertSame(t, "index", joined(numbered), want)
}

func assertSame(t testing.TB, what string, got, want []string) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Fatalf("the %s has %d functions, want %d; they part at %q and %q",
				what, len(got), len(want), got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
		}
	}
}
