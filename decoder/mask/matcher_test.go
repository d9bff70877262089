package mask

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/judge/paperdata"
	"github.com/guided/guided/tokenizer"
)

func matcherFor(c *grammar.Context, source string, maxLength int) *Matcher {
	return NewMasker(languageOf(c, source, maxLength), vocabularyWith("fun", "))", ")\n", " +")).NewMatcher()
}

func TestForcedTextAndFinish(t *testing.T) {
	for _, test := range []struct {
		template, prefix, forced string
		toEnd                    bool
		finish                   string
	}{
		{"fun size(s: Str): _ = len(s)", "", "fun size(s: Str): Int = len(s)", true, "fun size(s: Str): Int = len(s)"},
		{"fun size(s: Str): _ = len(s)", " fun si", "ze(s: Str): Int = len(s)", true, "ze(s: Str): Int = len(s)"},
		{"fun f(x: Int): Int = -x * _", "fun f ( x : Int ) : ", "Int = -x *", false, "Int = -x * x"},
		{"fun f(): Str = _", `fun f(): Str = "a\u00`, "", false, `00"`},
		{"fun f(): Money = 1 . _ _ _", "fun f(): Money = 1.", "cents()", true, "cents()"},
		{"fun f(): Float = _", "fun f(): Float = 34", "", false, ".0"},
	} {
		m := matcherFor(oracle.Awkward(), test.template, 0)
		if err := m.AcceptText(test.prefix); err != nil {
			t.Fatal(err)
		}
		if m.ForcedText() != test.forced || m.IsForcedToEnd() != test.toEnd || m.Finish() != test.finish {
			t.Errorf("%s after %q: forced %q, to the end %v, finish %q", test.template, test.prefix, m.ForcedText(), m.IsForcedToEnd(), m.Finish())
		}
	}
}

func TestAFunctionCutAtAnyByteCanBeFinished(t *testing.T) {
	source := `fun f(o: Order): Bool = if o.größe == "é\n😀" { length(12, 0.25) > 1.cents() } else { Bool(iffy) }`
	m := matcherFor(oracle.Awkward(), "fun f(o: Order): Bool = ...", 60)
	for cut := range len(source) + 1 {
		for _, finish := range []func() string{m.Finish, func() string { return source[cut:] }} {
			m.Reset()
			if err := m.AcceptText(source[:cut]); err != nil {
				t.Fatal(err)
			}
			rest := finish()
			if err := m.AcceptText(rest); err != nil || !m.IsComplete() || m.Text() != source[:cut]+rest {
				t.Fatalf("%q then %q: %v, and the text is %q", source[:cut], rest, err, m.Text())
			}
			if want := succeed(grammar.Lexemes(m.Text())); !slices.Equal(m.Lexemes(), want) || !oracle.IsWellTyped(oracle.Awkward(), want) {
				t.Fatalf("%q has the lexemes %q", m.Text(), m.Lexemes())
			}
		}
	}
}

func TestRefusalsAndRollbackRestoreTheMask(t *testing.T) {
	m := matcherFor(grammar.Paper(), "fun f(): Int = ...", 0)
	v := m.masker.vocabulary
	tokens, _ := v.Split([]byte("fun f(): Int = (1 + len(i2s(1)))\n"))
	var masks [][]Token
	for _, token := range append(tokens, v.EndTokens()...) {
		masks = append(masks, sortedMask(m))
		for _, bad := range []Token{-1, Token(v.Size()), controlToken, '#'} {
			if err := m.Accept(bad); !errors.Is(err, ErrNotAllowed) || !slices.Equal(sortedMask(m), masks[len(masks)-1]) {
				t.Fatalf("token %d after %q: %v", bad, m.Text(), err)
			}
		}
		if err := m.Accept(token); err != nil {
			t.Fatal(err)
		}
	}
	if !m.IsDone() || strings.HasSuffix(m.Text(), "\n") || !slices.Equal(sortedMask(m), v.EndTokens()) {
		t.Errorf("after the line break: done %v, text %q", m.IsDone(), m.Text())
	}
	fork := m.Fork()
	for _, want := range slices.Backward(masks) {
		if err := m.Rollback(1); err != nil || !slices.Equal(sortedMask(m), want) {
			t.Fatalf("rolled back to %q: %v", m.Text(), err)
		}
	}
	if m.Rollback(1) == nil || m.Rollback(-1) == nil || !fork.IsDone() {
		t.Error("want no rollback past the start, and a fork that keeps its place")
	}
}

func TestBitmaskPadding(t *testing.T) {
	m := matcherFor(grammar.Paper(), "...", 0)
	wide := slices.Repeat([]uint32{1<<32 - 1}, m.masker.words+3)
	if err := m.FillBitmask(wide); err != nil || !slices.Equal(appendBits(nil, wide), sortedMask(m)) {
		t.Errorf("a wide bitmask has %v and %v", appendBits(nil, wide), err)
	}
	if m.FillBitmask(wide[:m.masker.words-1]) == nil {
		t.Error("a narrow bitmask is taken")
	}
}

func TestExcludingTheLongestLiteralsLeavesNoDeadEnd(t *testing.T) {
	m := matcherFor(grammar.Std(), "fun f(): Int = _", 0)
	stem := strings.Repeat("9", 17)
	for _, last := range strings.Split("0 1 2 3 4 5 6 7 8 9 ", " ") {
		if m.Fork().AcceptText("fun f(): Int = "+stem) != nil {
			t.Fatalf("the stem is refused while %s%s is left", stem, last)
		}
		m.Exclude(succeed(grammar.Lexemes("fun f(): Int = " + stem + last)))
	}
	if m.AcceptText("fun f(): Int = "+stem) == nil || m.AcceptText("fun f(): Int = "+stem[1:]) != nil {
		t.Error("want the exhausted stem refused, and a shorter one allowed")
	}
}

func TestMatchersShareAMaskerAcrossGoroutines(t *testing.T) {
	v := toyVocabulary(rand.New(rand.NewPCG(5, 5)), paperdata.Samples())
	shared := NewMasker(languageOf(grammar.Paper(), "...", 28), v)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			own := NewMasker(languageOf(grammar.Paper(), "...", 28), v)
			for _, sample := range paperdata.Samples() {
				tokens, _ := v.Split([]byte(sample))
				a, b := shared.NewMatcher(), own.NewMatcher()
				for _, token := range tokens {
					if !slices.Equal(sortedMask(a), sortedMask(b)) || a.Accept(token) != nil || b.Accept(token) != nil {
						t.Errorf("the matchers part after %q", a.Text())
						return
					}
				}
			}
		})
	}
	group.Wait()
}

func TestAWarmStepAllocatesNothing(t *testing.T) {
	m := matcherFor(grammar.Std(), "...", 40)
	tokens, _ := m.masker.vocabulary.Split([]byte(`fun f0(p1: Str): Int = len(concat(p1, "a b")) + 12`))
	bitmask := make([]uint32, m.masker.words)
	allocations := testing.AllocsPerRun(10, func() {
		m.Reset()
		for _, token := range tokens {
			if m.FillBitmask(bitmask) != nil || m.Accept(token) != nil {
				t.Fatalf("refused after %q", m.Text())
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations in a warm function", allocations)
	}
}

// FuzzMatcher steers a matcher by the fuzzer's bytes. Wherever it gets to, it
// can finish well typed; and it takes any well-typed text that it is in reach of.
func FuzzMatcher(f *testing.F) {
	f.Add([]byte(`o.total > 100 && !(o.len == len("a\u00e9"))`))
	f.Add([]byte{200, 17, 3, 99, 250, 8, 41, 7, 7, 180})
	const signature = "fun f(o: Order): Bool = "
	c := oracle.Awkward()
	o := dfa.DefaultOptions(c)
	o.Recursion, o.MaxLength = true, 40
	v := toyVocabulary(rand.New(rand.NewPCG(6, 6)), []string{`o.total > 1.5 && (len("x") == 12)) || if iffy { o.isGift() } else { true }`})
	masker := NewMasker(succeed(dfa.Compile(automatonOf(signature+"..."), o)), v)
	f.Fuzz(func(t *testing.T, data []byte) {
		m := masker.NewMatcher()
		if word, err := grammar.Lexemes(signature + string(data)); err == nil && len(data) <= 18 && oracle.IsWellTyped(c, word) {
			if err := m.AcceptText(grammar.Format(word, grammar.Natural)); err != nil || !m.IsComplete() {
				t.Fatalf("%q is well typed, but: %v", word, err)
			}
			m.Reset()
		}
		succeed(0, m.AcceptText(signature))
		for _, b := range data {
			if mask := sortedMask(m); m.Accept(tokenizer.Token(b)) != nil {
				succeed(0, m.Accept(mask[int(b)*len(mask)/256]))
			}
		}
		succeed(0, m.AcceptText(m.Finish()))
		if _, err := c.Check(m.Text()); err != nil || !m.IsComplete() {
			t.Fatalf("%q: %v", m.Text(), err)
		}
	})
}
