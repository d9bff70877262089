package plugin

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
)

func TestSampleLowersTheDefaultArityUntilItCanCount(t *testing.T) {
	var declared strings.Builder
	for i := range 60 {
		fmt.Fprintf(&declared, "type T%d { parts: List<T%[1]d> }\n", i)
	}
	s := NewService(Config{})
	defer func() { _ = s.Close() }()
	notes := ""
	r := Request{Context: declared.String(), Template: "...", MaxLength: 20, Note: func(note string) { notes += note }}
	if got := collect(t, s.Sample(t.Context(), r)); len(got) != 1 || !strings.Contains(notes, "with --arity") {
		t.Errorf("got %v, with the notes %q", got, notes)
	}
	r.Arity = new(3)
	for _, err := range s.Sample(t.Context(), r) {
		if !errors.Is(err, dfa.ErrLimit) {
			t.Errorf("with the arity given, got the error %v", err)
		}
	}
}

// A named type's literals are where the order of the forest is most easily upset.
func TestSeededSamplesAreThoseThatWereReleased(t *testing.T) {
	s := NewService(Config{})
	defer func() { _ = s.Close() }()
	got := ""
	for _, result := range collect(t, s.Sample(t.Context(), Request{Context: "type M = Int\n", Template: "fun f(a: Int): Int = _", Seed: new(uint64(3)), All: true})) {
		got += result.Lexemes[len(result.Lexemes)-1]
	}
	if got != "2a01" {
		t.Errorf("got the order %s", got)
	}
}
