package synth_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

const shopContext = `
type Money = Int
type Order { total: Money, country: Str, items: Int }
val vatPercent: Int = 19
fun Order.isBulk(): Bool = this.items >= 10
fun discount(price: Money, percent: Int): Money = price - price * Money(percent) / 100
fun rate(country: Str): Int
fun taxed(o: Order): Money = o.total * Money(rate(o.country))
`

func shop(t testing.TB) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("shop", shopContext)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// task compiles a template, with the examples' literals in the pool as the command has them.
func task(t testing.TB, c *grammar.Context, template string, examples ...string) (*dfa.Language, synth.Options) {
	t.Helper()
	o := synth.Options{Interpreter: grammar.NewInterpreter(c)}
	languageOptions := dfa.DefaultOptions(c)
	for _, text := range examples {
		example, err := o.Interpreter.ParseExample(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		o.Examples = append(o.Examples, example)
	}
	if !c.IsPaper() {
		languageOptions.Literals = decoder.Task{Examples: examples}.Literals()
	}
	return compile(t, template, languageOptions), o
}

func compile(t testing.TB, template string, o dfa.Options) *dfa.Language {
	t.Helper()
	parsed, err := grammar.ParseTemplate(template, grammar.NoHole)
	if err != nil {
		t.Fatal(err)
	}
	l, err := dfa.Compile(dfa.FromTemplate(parsed), o)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func passes(t testing.TB, o synth.Options, text string) bool {
	t.Helper()
	f, err := o.Interpreter.Context().Check(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return !slices.ContainsFunc(o.Examples, func(e grammar.Example) bool {
		_, passed, _ := o.Interpreter.Test(f, e)
		return !passed
	})
}

// find takes at most n results, and checks that each is new, in the language, and passes.
func find(t testing.TB, l *dfa.Language, o synth.Options, n int) (results []string, err error) {
	t.Helper()
	for lexemes, err := range synth.Enumerate(t.Context(), l, o) {
		if err != nil {
			return results, err
		}
		text := grammar.Format(lexemes, grammar.Natural)
		if slices.Contains(results, text) || !l.Contains(lexemes) || !passes(t, o, text) {
			t.Fatalf("%s is a repeat, is outside the template, or fails", text)
		}
		if results = append(results, text); len(results) == n {
			break
		}
	}
	return results, nil
}

func bodyOf(text string) string {
	_, body, _ := strings.Cut(text, " = ")
	return body
}

func TestFindsTheShortestBody(t *testing.T) {
	std, paper, shop := grammar.Std(), grammar.Paper(), shop(t)
	order := func(total, items int, country string) string {
		return fmt.Sprintf("Order{total: Money(%d), items: %d, country: %q}", total, items, country)
	}
	tests := []struct {
		context  *grammar.Context
		template string
		examples []string
		want     string
	}{
		{std, "fun f(s: Str, n: Int): Int = ...", []string{`"ab", 2 => 4`, `"hello", 3 => 15`}, "len(s) * n"},
		{std, "fun f(a: Int, b: Int, c: Int): Int = ...", []string{"9, 4, 3 => 15", "7, 1, 5 => 30", "2, 8, 7 => -42"}, "(a - b) * c"},
		{std, "fun f(x: Int): Int = ...", []string{"0 => 42", "5 => 47"}, "x + 42"},
		{std, "fun f(x: Float): Float = ...", []string{"9.0 => 3.0", "6.25 => 2.5"}, "sqrt(x)"},
		{std, "fun f(a: Date, b: Date): Int = ...", []string{`parseDate("2024-02-01"), parseDate("2024-03-01") => 29`, `parseDate("2023-01-01"), parseDate("2024-01-01") => 365`}, "daysBetween(a, b)"},
		{std, "fun f(c: Bool, s: Str): Str = ...", []string{`true, "Ab" => "AB"`, `false, "Cd" => "Cd"`, `true, "x" => "X"`}, "if c { upper(s) } else { s }"},
		{std, "fun f(len: Str): Int = ...", []string{`"abc" => 3`, `"hello" => 5`}, "length(len)"},
		{std, "...", []string{`"a", "b" => "ba"`, `"xy", "z" => "zxy"`}, "concat(p2, p1)"},
		{std, "fun f(x: _): _ = ...", []string{"3 => 9", "4 => 16"}, "x * x"},
		{std, "fun f(): Int = ...", []string{"=> 7"}, "7"},
		{std, "fun f(a: Int, b: Int): Int = ... + 100", []string{"3, 5 => 112", "4, 9 => 132", "7, 2 => 107"}, "a * b - a + 100"},
		{std, "fun f(a: Int, b: Int): Int = 3 * ...", []string{"3, 5 => 24", "4, 9 => 39"}, "3 * (a + b)"},
		{std, "fun f(a: Int, b: Int): Int = if b == 0 { 0 } else { ... }", []string{"7, 0 => 0", "9, 2 => 13", "20, 3 => 26", "50, 7 => 57"}, "if b == 0 { 0 } else { a / b + a }"},
		{std, "fun f(a: Int, b: Int): Int = if ... { a } else { ... }", []string{"7, 1 => 7", "3, 9 => 81", "9, 4 => 9", "1, 5 => 25"}, "if a > b { a } else { b * b }"},
		{std, "fun f(n: Int): Int = if n < 1 { 1 } else { n * f(...) }", []string{"3 => 6", "5 => 120"}, "if n < 1 { 1 } else { n * f(n - 1) }"},
		{std, "fun f(a: Int, b: Int): Int = b _ a", []string{"3, 5 => 15"}, "b * a"},
		{std, "fun f(a: Int, b: Int): Int = a * b ...", []string{"3, 5 => 18", "4, 7 => 32"}, "a * b + a"},
		{paper, "fun f(a: Int, b: Int): Int = ...", []string{"3, 5 => 16", "4, 7 => 29"}, "((a * b) + 1)"},
		{paper, "fun f(s: Str): Int = (1 + ...)", []string{`"abc" => 10`, `"hello" => 26`}, "(1 + (len(s) * len(s)))"},
		{shop, "fun f(o: Order): Bool = ...", []string{order(5, 1, "DE") + " => true", order(5, 1, "FR") + " => false", order(7, 2, "US") + " => false"}, `o.country == "DE"`},
		{shop, "fun f(o: Order): Bool = ...", []string{order(5, 10, "DE") + " => true", order(5, 9, "DE") + " => false"}, "o.isBulk()"},
		{shop, "fun f(m: Money): Money = ...", []string{"Money(1000) => Money(810)", "Money(300) => Money(243)"}, "discount(m, vatPercent)"},
		{shop, "fun f(m: Money): Money = ...", []string{"Money(10) => Money(11)", "Money(30) => Money(31)"}, "m + 1"},
	}
	for _, test := range tests {
		t.Run(test.want, func(t *testing.T) {
			l, o := task(t, test.context, test.template, test.examples...)
			results, err := find(t, l, o, 1)
			if err != nil || bodyOf(results[0]) != test.want {
				t.Errorf("got %q, %v", results, err)
			}
		})
	}
}

func TestAllOfASmallTemplateEqualsBruteForce(t *testing.T) {
	for _, template := range []string{"fun f(a: Int, b: Int): Int = _ _ _", "fun f(a: Int, b: Int): Int = _{1,4}", "fun f(a: Int, b: Int): Int = _ [+|*] _ _ _ _"} {
		l, o := task(t, grammar.Std(), template, "2, 2 => 4", "0, 0 => 0")
		o.Budget = 20_000_000
		index, err := l.Index()
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for i := range index.Count().Int64() {
			lexemes, err := index.Unrank(big.NewInt(i))
			if err != nil {
				t.Fatal(err)
			}
			if text := grammar.Format(lexemes, grammar.Natural); passes(t, o, text) {
				want = append(want, text)
			}
		}
		got, err := find(t, l, o, -1)
		got = slices.DeleteFunc(got, func(text string) bool { // those with solved literals
			lexemes, _ := grammar.Lexemes(text)
			_, err := index.Rank(lexemes)
			return err != nil
		})
		slices.Sort(got)
		slices.Sort(want)
		if err != nil || len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: got %d results and %v, want %d of %v", template, len(got), err, len(want), index.Count())
		}
	}
}

func TestManyResultsComeShortestFirstAndAlwaysTheSame(t *testing.T) {
	l, o := task(t, grammar.Std(), "fun f(x: Int): Int = ...", "1 => 2", "0 => 0")
	results, err := find(t, l, o, 40)
	if err != nil || len(results) != 40 {
		t.Fatalf("got %d results, %v", len(results), err)
	}
	nodes := func(text string) (n int) {
		f, _ := grammar.Std().Check(text)
		grammar.Walk(f.Body, func(e *grammar.Expr) {
			if e.Kind != grammar.ParenExpr {
				n++
			}
		})
		if !strings.Contains(bodyOf(text), "x") {
			n++
		}
		return n
	}
	if !slices.IsSortedFunc(results, func(a, b string) int { return nodes(a) - nodes(b) }) {
		t.Errorf("not shortest first: %q", results)
	}
	if again, _ := find(t, l, o, 40); !slices.Equal(results, again) {
		t.Errorf("a second search gave %q, the first %q", again, results)
	}
}

func TestPrefersParametersAndHints(t *testing.T) {
	tests := []struct {
		template        string
		examples, hints []string
		want            string
	}{
		{"fun f(a: Int, b: Int): Bool = ...", []string{"5, 3 => true", "0, 3 => false"}, nil, "a > b"},
		{"fun f(age: Int): Bool = ...", []string{"30 => true", "1 => false"}, []string{"18", ">="}, "age >= 18"},
		{"fun f(s: Str): Str = ...", []string{`"a" => "aa"`, `"b" => "bb"`}, []string{"repeat"}, "repeat(s, 2)"},
	}
	for _, test := range tests {
		l, o := task(t, grammar.Std(), test.template, test.examples...)
		o.Hints = test.hints
		if results, err := find(t, l, o, 1); err != nil || bodyOf(results[0]) != test.want {
			t.Errorf("got %q, %v; want %s", results, err, test.want)
		}
	}
}

func TestNoneIsClaimedOnlyWhenItIsCertain(t *testing.T) {
	const onInt = "fun f(x: Int): Int = "
	tests := []struct {
		context  *grammar.Context
		template string
		examples []string
		options  func(*dfa.Options)
		gap      string // empty if the claim is certain
	}{
		{grammar.Std(), onInt + "x [+|-] 1", []string{"1 => 2", "2 => 9"}, nil, ""},
		{grammar.Std(), onInt + "1 / x", []string{"0 => 2"}, nil, ""},
		{grammar.Std(), onInt + "...", []string{"1 => 1", "2 => 2", "1 => 5"}, nil, ""},
		{grammar.Std(), onInt + "...", []string{`"a" => 2`}, nil, ""},
		{grammar.Paper(), onInt + "(x * _)", []string{"3 => 21"}, nil, ""},
		{grammar.Std(), onInt + "x * _", []string{"3 => -21", "5 => -35"}, nil, "_{1,2}"},
		{grammar.Std(), onInt + "x * _", []string{"3 => 21", "5 => 35"}, func(o *dfa.Options) { o.PoolOnly = true }, "only the literals"},
		{grammar.Std(), onInt + "...", []string{"1 => 977", "2 => 13", "3 => 5003", "4 => -71"}, nil, "write more of the body"},
		{grammar.Std(), onInt + "x * x ...", []string{"2 => 8"}, func(o *dfa.Options) { o.MaxLength = 14 }, "--max-length"},
		{grammar.Std(), "fun f(n: Int): Int = if n [<|==] 1 { 0 } else { f(n - 1) }", []string{"100000 => 0"}, nil, "limits of a run"},
		{shop(t), "fun f(c: Str): Int = _(c)", []string{`"DE" => 19`}, nil, "cannot be run (rate)"},
	}
	for _, test := range tests {
		l, o := task(t, test.context, test.template, test.examples...)
		if test.options != nil {
			options := l.Options()
			test.options(&options)
			l = compile(t, test.template, options)
		}
		for _, o.Budget = range []int{1, 3_000_000} {
			_, err := find(t, l, o, 1)
			if !errors.As(err, new(*synth.NoneError)) {
				t.Fatalf("%s: got %v", test.template, err)
			}
			isClaim := strings.Contains(err.Error(), "no function")
			if isClaim && test.gap != "" || o.Budget > 1 && (isClaim != (test.gap == "") || !strings.Contains(err.Error(), test.gap)) {
				t.Errorf("%s with the budget %d: %v", test.template, o.Budget, err)
			}
		}
	}
}

func TestLeavesOutWhatCannotBeRun(t *testing.T) {
	l, o := task(t, shop(t), "fun f(c: Str): Int = ...", `"DE" => 19`, `"FR" => 20`, `"HU" => 27`)
	var notes []string
	o.Note = func(note string) { notes = append(notes, note) }
	o.Budget = 100_000
	if results, _ := find(t, l, o, 1); len(results) > 0 || len(notes) != 1 || !strings.HasSuffix(notes[0], ": rate, taxed") {
		t.Errorf("got %q with notes %q", results, notes)
	}
	rates := map[string]int{"DE": 19, "FR": 20, "HU": 27}
	if err := o.Interpreter.Bind("rate", func(country string) int { return rates[country] }); err != nil {
		t.Fatal(err)
	}
	if results, err := find(t, l, o, 1); err != nil || bodyOf(results[0]) != "rate(c)" || len(notes) != 1 {
		t.Errorf("once bound, got %q, %v, with notes %q", results, err, notes)
	}
}

func TestCancellationStopsEveryPhase(t *testing.T) {
	for _, body := range []string{"...", "x * _ % _ + _ % _", "if x < _ { _ } else { _ * ... }"} {
		l, o := task(t, grammar.Std(), "fun f(x: Int): Int = "+body, "1 => 977", "2 => 13", "3 => 5003", "4 => -71", "5 => 8", "6 => 3001", "7 => -9")
		for _, looks := range []int64{0, 5, 20, 80} {
			var last error
			ctx := oracle.CancelAfter(t.Context(), looks)
			for _, err := range synth.Enumerate(ctx, l, o) {
				last = err
			}
			// Each loop that unwinds looks once more. One that went on would look at every step.
			if !errors.Is(last, context.Canceled) || ctx.Polls() > looks+1000 {
				t.Errorf("%s, cancelled after %d looks: got %v after %d more", body, looks, last, ctx.Polls()-looks)
			}
		}
	}
}
