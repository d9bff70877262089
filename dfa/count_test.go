package dfa

import (
	"math/big"
	"math/rand"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/judge/paperdata"
)

func TestCountsEqualThePapers(t *testing.T) {
	for _, cell := range paperdata.Counts() {
		o := DefaultOptions(grammar.Paper())
		o.Arity, o.Length = cell.Arity, cell.Length
		if got := count(t, Any(), o); got.Cmp(cell.Functions) != 0 {
			t.Errorf("n=%d k=%d: counted %s, want %s", cell.Length, cell.Arity, got, cell.Functions)
		}
	}
}

func TestRankUndoesUnrankPast128Bits(t *testing.T) {
	random := rand.New(rand.NewSource(1))
	for _, c := range []*grammar.Context{grammar.Paper(), oracle.Awkward()} {
		o := DefaultOptions(c)
		o.Arity, o.MaxLength = 1, 140
		x := must(must(Compile(Any(), o)).Index())
		if x.Count().BitLen() <= 128 {
			t.Fatalf("%s has only %s functions", c.Name, x.Count())
		}
		last := new(big.Int).Sub(x.Count(), big.NewInt(1))
		for _, i := range []*big.Int{big.NewInt(0), big.NewInt(12345), new(big.Int).Rand(random, last), last} {
			word := must(x.Unrank(i))
			if !oracle.IsWellTyped(c, word) || must(x.Rank(word)).Cmp(i) != 0 {
				t.Errorf("number %s is %q, which ranks as %s", i, word, must(x.Rank(word)))
			}
		}
		if _, err := x.Unrank(x.Count()); err == nil {
			t.Error("the count itself is taken for a function's number")
		}
	}
}

func TestRankRefusesWhatIsNotCounted(t *testing.T) {
	x := must(must(Compile(template("fun f(): Int = _"), DefaultOptions(grammar.Std()))).Index())
	for _, source := range []string{"fun f(): Int = 42", "fun f(): Int = true", "fun f():"} {
		if rank, err := x.Rank(lexemes(source)); err == nil {
			t.Errorf("%s has the number %s", source, rank)
		}
	}
}

func TestPrefixCountsAddUp(t *testing.T) {
	o := DefaultOptions(grammar.Std())
	o.MaxLength = 17
	l := must(Compile(template("fun f(x: _): Int = ..."), o))
	w := l.Walk()
	for _, lexeme := range lexemes("fun f(x: Int): Int = x + 1") {
		sum := new(big.Int)
		if w.Complete() {
			sum.SetInt64(1)
		}
		for _, next := range w.Next() {
			sum.Add(sum, must(must(l.WithPrefix(append(w.Lexemes(), next))).Index()).Count())
		}
		if whole := must(must(l.WithPrefix(w.Lexemes())).Index()).Count(); whole.Cmp(sum) != 0 {
			t.Fatalf("%s functions start with %q, but their parts add up to %s", whole, w.Lexemes(), sum)
		}
		w.Push(lexeme)
	}
}

func TestArityFiveAddsOnlyLongerSignatures(t *testing.T) {
	o := DefaultOptions(grammar.Paper())
	o.Arity, o.Length = 4, 27
	four := count(t, Any(), o)
	o.Arity = 5
	// Five parameters leave one lexeme for the body: one of them, or a literal.
	signatures := int64(7 * 7 * 7 * 7 * 7)
	if added := new(big.Int).Sub(count(t, Any(), o), four); added.Int64() != signatures*(5+3) {
		t.Errorf("a fifth parameter adds %s functions, want %d", added, signatures*(5+3))
	}
}
