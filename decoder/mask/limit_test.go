package mask

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

func TestAPlanHasTheFewestTokens(t *testing.T) {
	v := vocabularyWith("fun f", "fun", " f(): Int = 1")
	plan, ok := NewMasker(languageOf(grammar.Std(), "fun f(): Int = 1", 0), v).NewMatcher().Plan()
	if want := []Token{260, 261}; !ok || !slices.Equal(plan, want) {
		t.Errorf("got %v, %v; want %v", plan, ok, want)
	}
}

// maskWithin makes a plan for every token.
func maskWithin(m *Matcher, tokens int) []Token {
	plan, _ := m.Plan()
	return slices.DeleteFunc(sortedMask(m), func(t Token) bool {
		_ = m.Accept(t)
		after, _ := m.Plan()
		_ = m.Rollback(1)
		return !m.masker.vocabulary.IsEnd(t) && len(after) >= tokens && (len(plan) == 0 || plan[0] != t)
	})
}

func TestMasksWithinALimitEqualAPlanForEveryToken(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 20))
	v := toyVocabulary(random, []string{
		`): Str =(-len("fun f(s: Str, n: Int): Str = if startsWith(s, "a long text") { repeat(s, (n + 1)) } else { "é\n" }`,
		`self.rules.exists(r, r.wait < duration('1h') && self.key.matches('^(a|[b-c]{1,2})$')) ? timestamp("2001-01-01T`,
	})
	for _, test := range []struct {
		context *grammar.Context
		source  string
	}{
		{grammar.Std(), "fun f(s: Str, n: Int): Str = ..."},
		{grammar.Std(), `fun f(s: Str): Str = concat([ "a long text" | "and a longer one, by far" ], ...)`},
		{grammar.Std(), "fun f(...): Float = ..."},
		{grammar.Paper(), "..."},
		{oracle.Routes(), "..."},
		{oracle.Routes(), `"a".matches(_) || ...`},
		{oracle.Routes(), `"a".matches(_) && timestamp(_) < ...`},
	} {
		masker := NewMasker(compileIn(test.context, test.source, func(o *dfa.Options) { o.Arity = 2 }), v)
		bitmask := make([]uint32, masker.words)
		for _, spare := range []int{0, 1, 8, 20, 50, 80} {
			m := masker.NewMatcher()
			plan, _ := m.Plan()
			for left := len(plan) + spare; !m.IsDone(); left-- {
				if err := m.FillBitmaskWithin(bitmask, left); err != nil || left < 0 {
					t.Fatalf("%s: %q with %d tokens left: %v", test.source, m.Text(), left, err)
				}
				got := appendBits(nil, bitmask)
				if want := maskWithin(m, left); !slices.Equal(got, want) {
					t.Fatalf("%s: after %q with %d tokens left, got %v, want %v", test.source, m.Text(), left, got, want)
				}
				// Go on for as long as the mask lets it.
				if longer := slices.DeleteFunc(slices.Clone(got), func(t Token) bool {
					return v.IsEnd(t) || strings.ContainsAny(string(v.Bytes(t)), "\r\n")
				}); len(longer) > 0 {
					got = longer
				}
				_ = m.Accept(got[random.IntN(len(got))])
			}
			if _, err := test.context.CheckTypes(m.Text()); err != nil {
				t.Errorf("%s: %q: %v", test.source, m.Text(), err)
			}
		}
	}
}

func BenchmarkWithinALimit(b *testing.B) {
	v := qwen3(b)
	for _, test := range []struct {
		context        *grammar.Context
		template, text string
	}{
		{grammar.Std(), "fun f(s: Str, n: Int): Bool = ...", `fun f(s: Str, n: Int): Bool = if len(s) > n * 2 { startsWith(s, "hello there") } else { n % 2 == 0 }`},
		{oracle.Routes(), "...", `self.rules.exists(r, r.port > 1u && r.wait < duration('1h')) || 'abc'.matches('^[a-z]+$')`},
	} {
		masker := NewMasker(compileIn(test.context, test.template, func(o *dfa.Options) { o.ExtraLength = 96 }), v)
		tokens, _ := v.Split([]byte(test.text))
		bitmask := make([]uint32, masker.words)
		for _, limit := range []int{64, 128, 256, 4096} {
			b.Run(fmt.Sprint(test.context.Syntax().Name, "/", limit), func(b *testing.B) {
				for b.Loop() {
					m := masker.NewMatcher()
					for i, t := range tokens {
						if m.FillBitmaskWithin(bitmask, limit-i) != nil || m.Accept(t) != nil {
							b.Fatal(m.Text())
						}
					}
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(tokens)), "µs/step")
			})
		}
	}
}
