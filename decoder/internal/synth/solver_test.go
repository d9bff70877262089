package synth_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

const (
	intToInt   = "fun f(a: Int): Int = "
	intToBool  = "fun f(a: Int): Bool = "
	twoToInt   = "fun f(a: Int, b: Int): Int = "
	twoToBool  = "fun f(a: Int, b: Int): Bool = "
	onFloat    = "fun f(x: Float): Float = "
	textToText = "fun f(s: Str): Str = "
	textToBool = "fun f(s: Str): Bool = "
)

func mustExamples(t *testing.T, function string, args []string) []string {
	t.Helper()
	examples, err := examplesOf(function, args)
	if err != nil {
		t.Fatalf("%s: %v", function, err)
	}
	return examples
}

func upTo(from, to int) (args []string) {
	for i := from; i <= to; i++ {
		args = append(args, fmt.Sprint(i))
	}
	return args
}

func TestSolvesTheNaturalLiterals(t *testing.T) {
	few, floats := []string{"3", "5", "-11", "40"}, []string{"1.5", "7.25", "40.0", "98.6"}
	names := []string{`"Ada"`, `"Grace"`, `"Linus"`}
	codes := []string{`"DE12"`, `"DE77"`, `"DK12"`, `"FE77"`, `"xDE"`}
	tests := []struct {
		header, want string
		args         []string
		bodies       []string
	}{
		{intToBool, "a > 100", append(upTo(11, 18), "100", "101"), []string{"a > _", "..."}},
		{intToBool, "a >= 100", append(upTo(11, 18), "100", "150"), []string{"a >= _"}},
		{intToBool, "a > -45", upTo(-90, 30), []string{"a > -_", "a > _{1,2}"}},
		{intToBool, "a > 40 && a < 170", upTo(0, 200), []string{"a > _ && a < _"}},
		{intToBool, "a % 97 == 0", append(upTo(11, 20), "485", "776"), []string{"a % _ == 0"}},
		{intToBool, "a % 23 == 19", upTo(100, 200), []string{"a % _ == _"}},
		{intToInt, "a * 7", few[:2], []string{"a * _", "_{1,5}", "..."}},
		{intToInt, "a * -7", few[:2], []string{"a * -_", "..."}},
		{intToInt, "a / 60", []string{"4000", "9001", "75000"}, []string{"a / _"}},
		{intToInt, "a * 37 + 1234", few, []string{"a * _ + _", "..."}},
		{twoToInt, "a * 3 + b * 17 - 500", []string{"3, 8", "5, 1", "-4, 30", "9, 9", "0, 7", "21, 4"}, []string{"..."}},
		{intToBool, "a >= 41 && a <= 169", upTo(0, 200), []string{"..."}},
		{intToInt, "(a + 13) * 29", few, []string{"(a + _) * _"}},
		{intToInt, "a * a * 6 + a * 17 + 500", few, []string{"a * a * _ + a * _ + _"}},
		{intToInt, "min(a * 37, 2500)", upTo(50, 90), []string{"min(a * _, _)"}},
		{intToInt, "if a < 18 { 250 } else { 990 }", upTo(0, 90), []string{"if a < _ { _ } else { _ }"}},
		{intToInt, "if a < 16 { 55 } else { if a < 65 { a * 12 } else { a * 5 + 100 } }", upTo(0, 90), []string{"if a < _ { _ } else { if a < _ { a * _ } else { a * _ + _ } }"}},
		{intToInt, "if a < 1 { 13 } else { a * f(a - 1) }", []string{"3", "4"}, []string{"if a < 1 { _ } else { a * f(a - 1) }"}},
		{twoToInt, "(a + b) * 17", []string{"3, 8", "5, 1", "-4, 30"}, []string{"... * _", "..."}},
		{onFloat, "x * 1.8 + 32.0", floats, []string{"x * _ + _"}},
		{onFloat, "x / 2.54", floats, []string{"x / _"}},
		{onFloat, "pow(x, 1.75)", floats, []string{"pow(x, _)"}},
		{textToText, `concat(s, ".txt")`, names, []string{"concat(s, _)", "..."}},
		{textToText, `concat(concat("Hello, ", s), "!")`, names, []string{"concat(concat(_, s), _)"}},
		{textToText, `replace(s, " ", "--")`, []string{`"a b"`, `"big red dog"`}, []string{"replace(s, _, _)"}},
		{textToBool, `startsWith(s, "DE")`, codes, []string{"startsWith(s, _)"}},
		{textToBool, `endsWith(s, ".go")`, []string{`"a.go"`, `"b.go"`, `"a"`, `"b"`, `"c"`, `"d"`, `"e"`, `"f"`, `"g"`, `"h"`, `"i"`, `"j"`, `"cgo"`}, []string{"endsWith(s, _)"}},
		{intToInt, "a * 9 / 5 + 32", upTo(40, 70), []string{"a * _ / _ + _"}},
		{textToBool, `contains(s, "://")`, []string{`"a://b"`, `"cd://e"`, `"a:/b"`, `"c//e"`}, []string{"contains(s, _)"}},
	}
	for _, test := range tests {
		examples := mustExamples(t, test.header+test.want, test.args)
		for _, body := range test.bodies {
			for range 2 {
				slices.Reverse(examples)
				l, o := task(t, grammar.Std(), test.header+body, examples...)
				if results, err := find(t, l, o, 1); err != nil || bodyOf(results[0]) != test.want {
					t.Errorf("%s: got %q, %v; want %s", body, results, err, test.want)
				}
			}
		}
	}
}

func TestSolvesThroughAContextsOwnFunctionsAndTypes(t *testing.T) {
	for body, want := range map[string]string{"discount(m, _)": "discount(m, 35)", "m - _": "m - 350", "m - Money(_)": "m - Money(350)"} {
		l, o := task(t, shop(t), "fun f(m: Money): Money = "+body, "Money(1000) => Money(650)")
		if results, err := find(t, l, o, 1); err != nil || bodyOf(results[0]) != want {
			t.Errorf("got %q, %v; want %s", results, err, want)
		}
	}
}

// Each # is a random literal. The template is the body with a hole there, or else what is given.
func TestMoreExamplesNeverLoseAnAnswer(t *testing.T) {
	families := []struct{ header, body, template string }{
		{intToBool, "a > #", ""},
		{intToBool, "a > # && a < # + 150", ""},
		{intToBool, "a <= -#", "..."},
		{intToInt, "a * # + #", ""},
		{intToInt, "a * # - #", "_{1,5}"},
		{intToInt, "a * #", "..."},
		{intToInt, "max(-#, min(a, #))", ""},
		{intToInt, "if a < # { # } else { # }", ""},
		{intToInt, "if a < # { a * # } else { a + # }", ""},
		{twoToBool, "a > # || b < -#", ""},
		{twoToBool, "a + b > #", "..."},
		{twoToBool, "a >= # && b < #", "..."},
		{twoToInt, "a * b + #", "..."},
		{twoToInt, "a * # + b * #", ""},
		{twoToInt, "abs(a) * b + 1", "..."},
		{intToBool, `startsWith(i2s(a), "-")`, "startsWith(i2s(a), _)"},
	}
	random := rand.New(rand.NewPCG(15, 15))
	for _, family := range families {
		function, template := family.header+family.body, family.header+family.template
		if family.template == "" {
			template = strings.ReplaceAll(function, "#", "_")
		}
		for strings.Contains(function, "#") {
			function = strings.Replace(function, "#", fmt.Sprint(3+random.IntN(140)), 1)
		}
		args := make([]string, 600)
		for i := range args {
			if args[i] = fmt.Sprint(random.IntN(601) - 300); strings.Contains(family.header, "b: ") {
				args[i] += fmt.Sprint(", ", random.IntN(601)-300)
			}
		}
		all := mustExamples(t, function, args)
		for _, count := range []int{1, 2, 3, 6, 7, 20, 100, 600} {
			examples := slices.Clone(all[:count])
			random.Shuffle(count, func(i, j int) { examples[i], examples[j] = examples[j], examples[i] })
			l, o := task(t, grammar.Std(), template, examples...)
			if _, err := find(t, l, o, 1); err != nil {
				t.Errorf("%s from %d examples of %s: %v", template, count, function, err)
			}
		}
	}
}

func TestTheBudgetReachesAsFarWithManyExamples(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	args := make([]string, 3000)
	for i := range args {
		args[i] = fmt.Sprintf("%q, %d", strings.Repeat("ab", random.IntN(9)), random.IntN(1000))
	}
	const header = "fun f(s: Str, n: Int): Int = "
	all := mustExamples(t, header+"len(s) * n + 1", args)
	for _, count := range []int{5, 500, 3000} {
		l, o := task(t, grammar.Std(), header+"...", all[:count]...)
		o.Budget = 20_000_000
		if _, err := find(t, l, o, 1); err != nil {
			t.Errorf("from %d examples: %v", count, err)
		}
	}
}
