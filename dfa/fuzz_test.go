package dfa

import (
	"math/big"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

// assertSound holds the shortest walk and some numbered functions against the type checker, and against each other.
func assertSound(t *testing.T, a *Automaton, o Options) {
	l, err := Compile(a, o)
	if err != nil {
		return
	}
	words := [][]string{l.Walk().Finish()}
	if x, err := l.Index(); err == nil && x.Count().Sign() > 0 {
		words = append(words, must(x.Unrank(new(big.Int))), must(x.Unrank(new(big.Int).Rsh(x.Count(), 1))))
		must(x.Rank(words[0]))
	}
	for _, word := range words {
		if !oracle.IsWellTyped(o.Context, word) || !l.Contains(word) {
			t.Fatalf("%q: well typed %v, in the language %v", word, oracle.IsWellTyped(o.Context, word), l.Contains(word))
		}
	}
}

func FuzzTemplate(f *testing.F) {
	for _, source := range []string{"...", "fun len(len: _): _ = ... 1.5 _", "fun f(o: Order, ...): Money = _{2,9} [+|-] 3", "_ _ ( x : Flag ... f0 ..."} {
		f.Add(source, uint8(0))
		f.Add(source, uint8(3))
	}
	contexts := []*grammar.Context{oracle.Awkward(), grammar.Paper()}
	f.Fuzz(func(t *testing.T, source string, flags uint8) {
		parsed, err := grammar.ParseTemplate(source, "")
		if err != nil {
			return
		}
		o := DefaultOptions(contexts[flags&1])
		o.Arity, o.MaxLength, o.Recursion = 1, 24, flags&2 != 0
		if flags&4 != 0 {
			o.Length = int(flags >> 3)
		}
		assertSound(t, FromTemplate(parsed), o)
	})
}
