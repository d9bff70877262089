package decoder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func usesAll(result decoder.Result, names ...string) bool {
	body := result.Lexemes[slices.Index(result.Lexemes, "=")+1:]
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(body, name) })
}

func TestBuiltinWritesShortFunctionsThatUseTheirParameters(t *testing.T) {
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std()} {
		for _, signature := range []string{"(a: Int, b: Int): Int", "(a: Str, b: Int): Bool", "(a: Date, b: Int): Date", "(a: Str, b: Str): Str", "(a: Pair, b: Bool): Int"} {
			result := newSubject(t, c, "fun f"+signature+" = ...").results(t, decoder.Options{})[0]
			t.Log(result.Text)
			if !usesAll(result, "a", "b") || usesAll(result, "f") || len(result.Lexemes) > 14+16 {
				t.Errorf("%s: got %s", c.Name, result.Text)
			}
		}
	}
}

func TestBuiltinIsVariedAtTemperatureOne(t *testing.T) {
	const draws = 200
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std()} {
		s := newSubject(t, c, "fun f(n: Int, s: Str): Int = ...")
		distinct, using, lexemes := map[string]bool{}, 0, 0
		for _, result := range s.results(t, decoder.Options{Temperature: new(1.0), N: draws, Replace: true}) {
			distinct[result.Text] = true
			lexemes += len(result.Lexemes) - 14
			if usesAll(result, "n", "s") {
				using++
			}
		}
		t.Logf("%s: %d distinct, %d use both parameters, %d lexemes a body", c.Name, len(distinct), using, lexemes/draws)
		if len(distinct) < draws/4 || using < draws*2/5 || lexemes/draws > 14 {
			t.Errorf("%s: the draws are alike, idle or long", c.Name)
		}
	}
}

func TestBuiltinUsesThePoolBeforeOtherLiterals(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(): Int = _", func(o *dfa.Options) { o.Literals = []string{"42"} })
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		o.N = 6
		got := s.bodies(t, o)
		if len(got) != 6 || !slices.Equal(slices.Sorted(slices.Values(got[:4])), []string{"0", "1", "2", "42"}) {
			t.Errorf("got %q", got)
		}
	})
}

func TestBuiltinIsANormalizedModel(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int, xs: Str): Int = ...")
	session, err := s.Open(t.Context(), s.Builtin(), decoder.Task{})
	if err != nil {
		t.Fatal(err)
	}
	tokens, err := session.Tokenize(t.Context(), "fun f(x: Int, xs: Str): Int = length(xs) + len(xs) * -x")
	if err != nil {
		t.Fatal(err)
	}
	for i, token := range tokens {
		d, err := session.Next(t.Context(), decoder.Step{Tokens: tokens[:i]})
		if err != nil || math.Abs(d.LogKept) > 1e-9 || !slices.Contains(d.Tokens, token) {
			t.Fatalf("before token %d, %q: got %+v and %v", i, s.Builtin().Vocabulary().Bytes(token), d, err)
		}
	}
}

func BenchmarkDecodeBuiltin(b *testing.B) {
	for _, c := range []struct {
		name, template string
		options        decoder.Options
	}{
		{"one type", "fun size(s: Str): _ = len(s)", decoder.Options{}},
		{"seven types", "fun f(n: Int): _ = f(n + 1)", decoder.Options{}},
		{"search", "fun f(n: Int, s: Str): Int = ...", decoder.Options{}},
		{"draw", "fun f(n: Int, s: Str): Int = ...", decoder.Options{Temperature: new(1.0)}},
		{"all", "fun f(n: Int): Int = _{1,5}", decoder.Options{All: true}},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := newSubject(b, grammar.Std(), c.template)
			for b.Loop() {
				c.options.Seed++
				for _, err := range s.Decode(b.Context(), c.options) {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
