package dfa

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/judge/paperdata"
)

var stdPool = []string{"0", "1", "2", "0.5", "1.0", `""`}

func TestBodiesEqualBruteForce(t *testing.T) {
	for _, test := range []struct {
		context   *grammar.Context
		signature string
		longest   int
		recursion bool
	}{
		{grammar.Paper(), "fun f(b: Bool): Bool =", 8, true},
		{grammar.Std(), "fun f(x: Int): Bool =", 4, false},
		{grammar.Std(), "fun abs(len: Int, pi: Str): Int =", 4, true},
		{oracle.Awkward(), "fun f(o: Order, m: Money): Bool =", 5, false},
		{oracle.Awkward(), "fun f(len: Order, Money: Money): Money =", 4, true},
		{oracle.Awkward(), "fun f(f: Flag): Flag =", 4, true},
	} {
		t.Run(test.signature, func(t *testing.T) {
			o, pool := DefaultOptions(test.context), stdPool
			if test.context.IsPaper() {
				pool = []string{"1"}
			}
			o.Recursion, o.MaxLength = test.recursion, len(lexemes(test.signature))+test.longest
			words := oracle.Functions(test.context, test.signature, test.longest, pool, test.recursion)
			if len(words) < 10 {
				t.Fatalf("brute force found only %d functions", len(words))
			}
			assertLanguage(t, template(test.signature+" ..."), o, words)
			o.Length = o.MaxLength - 1
			assertLanguage(t, template(test.signature+" ..."), o, slices.DeleteFunc(words, func(w []string) bool { return len(w) != o.Length }))
		})
	}
}

// paperFunctions lists all of the paper's functions of at most one parameter.
func paperFunctions(longest int) (words [][]string) {
	for _, result := range grammar.Paper().Types {
		signatures := []string{"fun f0(): " + result.Name + " ="}
		for _, param := range grammar.Paper().Types {
			signatures = append(signatures, fmt.Sprintf("fun f0(p1: %s): %s =", param.Name, result.Name))
		}
		for _, s := range signatures {
			words = append(words, oracle.Functions(grammar.Paper(), s, longest-len(lexemes(s)), []string{"1"}, true)...)
		}
	}
	return words
}

func TestTemplateFormsEqualBruteForce(t *testing.T) {
	all := paperFunctions(15)
	o := DefaultOptions(grammar.Paper())
	o.Arity, o.MaxLength = 1, 15
	for _, source := range []string{
		"...", "... + ...", "... ( ... ( ... ( ...", "... 1 ... 1 ...", "... len ...", "... p1 ...", "... f0 ( ...  f0 ( ...", "... ) _",
		"_{14,14}", "_{8,12}", "_ _ _ _ _ _ _ _ _ _ _", "_{12,12} ...", "... _{3,3} )", "_{9,13} )", "_{2,9} = _{1,4}", "fun ... : [Int|Bool] = ...",
		"fun f0 ( ... ) : _ = ( _ [+|==] _ )", "... = _{0,2} 1 _{0,4}", "... ... true", "fun f0(): Date = _",
	} {
		t.Run(source, func(t *testing.T) {
			matches := templateRegexp(source)
			words := slices.DeleteFunc(slices.Clone(all), func(w []string) bool { return !matches.MatchString(strings.Join(w, " ") + " ") })
			assertLanguage(t, template(source), o, words)
		})
	}
}

func templateRegexp(source string) *regexp.Regexp {
	var pattern strings.Builder
	for _, item := range must(grammar.ParseTemplate(source, "")).Items {
		one := `\S+`
		if item.Choices != nil {
			one = strings.ReplaceAll(regexp.QuoteMeta(strings.Join(item.Choices, " ")), " ", "|")
		}
		fmt.Fprintf(&pattern, "((%s) ){%d,%s}", one, item.Min, strings.TrimPrefix(fmt.Sprint(item.Max), "-1"))
	}
	return regexp.MustCompile("^" + pattern.String() + "$")
}

func TestHolesInThePapersSamplesEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, sample := range paperdata.Samples() {
		word := strings.Fields(sample)
		word[random.IntN(len(word))], word[random.IntN(len(word))] = "_", "_"
		t.Log(word)
		assertLanguage(t, template(strings.Join(word, " ")), DefaultOptions(grammar.Paper()), oracle.FillHoles(word))
	}
}

func TestNamesAndWrittenOnlyLexemes(t *testing.T) {
	for _, test := range []struct {
		context  *grammar.Context
		template string
		want     []string
	}{
		{grammar.Paper(), "fun _(_: Int, p1: Int): Int = p1", []string{"fun f0(p2: Int, p1: Int): Int = p1"}},
		{grammar.Paper(), "fun f(p2: Int, _: Str): Str = _", []string{"fun f(p2: Int, p3: Str): Str = p3"}},
		{grammar.Paper(), "fun f(): Int = (42 + _)", []string{"fun f(): Int = (42 + 1)"}},
		{grammar.Paper(), "fun f(a: Int, b: Int, c: Int, d: Str): _ = d", []string{"fun f(a: Int, b: Int, c: Int, d: Str): Str = d"}},
		{grammar.Paper(), "fun f(x: _): Int = len(x)", []string{"fun f(x: Str): Int = len(x)"}},
		{grammar.Std(), "fun f(d: Date): Date = f(_)", []string{"fun f(d: Date): Date = f(d)"}},
		{grammar.Std(), "fun f(d: Date): Date = _(d)", nil},
		{grammar.Std(), `fun f(): Bool = "a" == _`, []string{`fun f(): Bool = "a" == ""`, `fun f(): Bool = "a" == "a"`}},
		{oracle.Awkward(), "fun f(): Ghost = ...", nil},
	} {
		t.Run(test.template, func(t *testing.T) {
			var words [][]string
			for _, source := range test.want {
				words = append(words, lexemes(source))
			}
			assertLanguage(t, template(test.template), DefaultOptions(test.context), words)
		})
	}
}

func TestSyntaxOnlyErasesTypesAndStaysUnambiguous(t *testing.T) {
	o := DefaultOptions(oracle.Awkward())
	o.SyntaxOnly, o.MaxLength = true, 14
	l := must(Compile(template("fun f(o: Order): Bool = ..."), o))
	if !l.Contains(lexemes(`fun f(o: Order): Bool = o + ""`)) || l.Contains(lexemes("fun f(o: Order): Bool = o o")) {
		t.Error("want an ill-typed function in, and a malformed one out")
	}
	o.Context, o.MaxLength = oracle.Shelves(), 19
	for _, l := range []*Language{l, must(Compile(template("fun f(s: Shelf): Bool = s.all(_, ...)"), o))} {
		if walked, counted := len(walkAll(t, must(l.Counted()).Walk())), must(l.Index()).Count(); counted.Int64() != int64(walked) {
			t.Errorf("walked %d functions, counted %s", walked, counted)
		}
	}
}

func TestEmptyLanguageSaysWhy(t *testing.T) {
	for _, test := range []struct {
		template          string
		maxLength, length int
		want              string
	}{
		{"fun f(): Pair = ...", 10, 0, "the least --max-length that would do is 13"},
		{"...", 0, 9, "exactly 9 lexemes: the shortest has 8"},
		{"fun f(s: Str): Int = len(1)", 0, 0, "1:26"},
		{"fun f(s: Str): Int = [s|lenn] ...", 0, 0, "lenn"},
		{"fun f(): Date = _", 0, 0, "no way to fill"},
		{"... x ...", 0, 0, `1:5: nothing declares "x"`},
		{"fun f(): Int = _{3}", 0, 0, "as in _{3,3}"},
	} {
		o := DefaultOptions(grammar.Paper())
		o.MaxLength, o.Length, o.Recursion = test.maxLength, test.length, false
		if _, err := Compile(template(test.template), o); !errors.Is(err, ErrEmpty) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.template, err, test.want)
		}
	}
}

func TestEveryLengthBoundHasNoDeadEndAndAFlushChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std(), oracle.Awkward()} {
		for _, length := range []int{8, 11, 16, 23, 40} {
			for _, exact := range []int{0, length} {
				o := DefaultOptions(c)
				o.MaxLength, o.Length = length, exact
				l, tiny := must(Compile(Any(), o)), must(Compile(Any(), o))
				tiny.maxBytes = 20_000
				for range 3 {
					w, twin := l.Walk(), tiny.Walk()
					for next := w.Next(); len(next) > 0; next = w.Next() {
						if !slices.Equal(next, twin.Next()) {
							t.Fatalf("after %q, a small cache gives %q, want %q", w.Lexemes(), twin.Next(), next)
						}
						lexeme := next[random.IntN(len(next))]
						w.Push(lexeme)
						twin.Push(lexeme)
					}
					if word := w.Lexemes(); !w.Complete() || !oracle.IsWellTyped(c, word) || len(word) > length || len(word) < exact {
						t.Fatalf("%s, at most %d lexemes, exactly %d: the walk ended at %q", c.Name, length, exact, word)
					}
				}
			}
		}
	}
}

func TestEmptyLanguageBlamesADefaultBound(t *testing.T) {
	chain := "type T0\n"
	for i := range 60 {
		chain += fmt.Sprintf("type T%d\nfun step%d(x: T%d): T%d\n", i+1, i, i, i+1)
	}
	o := DefaultOptions(must(grammar.ParseContext("chain", chain)))
	for text, want := range map[string]string{
		"fun f(x: T0): T60 = ...":  "the least --max-length that would do is 191",
		"fun f(...): Int = p4 + 1": "the least --arity that would do is 4",
	} {
		if _, err := Compile(template(text), o); !errors.Is(err, ErrEmpty) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
