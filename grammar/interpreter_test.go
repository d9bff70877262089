package grammar_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

// expectValues evaluates each expression. A wanted text that starts with "error: "
// is part of an error; any other is the printed value, which must read back.
func expectValues(t *testing.T, in *grammar.Interpreter, tests map[string]string) {
	t.Helper()
	for source, want := range tests {
		v, err := in.ParseValue(source)
		if part, ok := strings.CutPrefix(want, "error: "); ok {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%s: got %v, %v; want an error with %q", source, v, err, part)
			}
			continue
		}
		if err != nil || v.String() != want {
			t.Errorf("%s: got %v, %v; want %s", source, v, err, want)
			continue
		}
		if again, err := in.ParseValue(want); err != nil || !in.Matches(again, v) {
			t.Errorf("%s read back as %v, %v", want, again, err)
		}
	}
}

func TestOperators(t *testing.T) {
	expectValues(t, grammar.NewInterpreter(grammar.Std()), map[string]string{
		"1 + 2 * 3 - 4 - 5":                      "-2",
		"-7 / 2":                                 "-3",
		"-7 % 2":                                 "-1",
		"9223372036854775807 + 1":                "-9223372036854775808",
		"-9223372036854775808 / -1":              "-9223372036854775808",
		"-9223372036854775808 % -1":              "0",
		"1 / 0":                                  "error: division by zero",
		"1 % 0":                                  "error: division by zero",
		"0.1 + 0.2":                              "0.30000000000000004",
		"2.0 * 3.0 - 1.0":                        "5.0",
		"-0.0":                                   "-0.0",
		"1.0 / 0.0":                              "Inf",
		"1.0 / -0.0":                             "-Inf",
		"0.0 / 0.0":                              "NaN",
		"NaN == NaN || NaN <= 1.0 || NaN >= 1.0": "false",
		"NaN != NaN && 0.0 == -0.0":              "true",
		"1 <= 1 && 1 >= 1 && !(1 < 1 || 1 > 1)":  "true",
		"true || false && false":                 "true",
		"false && 1 / 0 == 1":                    "false",
		"true || 1 / 0 == 1":                     "true",
		"if 1 > 2 { 1 / 0 } else { 3 }":          "3",
		"choose(true, 1, 1 / 0)":                 "error: division by zero",
		"mkPair(1, 2) == mkPair(1, 3)":           "false",
		`"a" == "\u0061"`:                        "true",
		`"\u0001\t\"\\é😀"`:                       `"\u0001\t\"\\é😀"`,
	})
}

func TestCollections(t *testing.T) {
	c := mustParseContext(t, "use std\ntype Money = Int\ntype Note { text: Str?, cents: List<Money> }\nfun twice(xs: List<Int>): List<Int> = xs.map(x, 2 * x)")
	expectValues(t, grammar.NewInterpreter(c), map[string]string{
		`[1] + [] + [2, 3]`:                  "[1, 2, 3]",
		`{"b": [1], "a": []}`:                `{"a": [], "b": [1]}`,
		`{"b": 1, "a": 2}.map(k, k + "!")`:   `["a!", "b!"]`,
		`{1: 1, 2: 2} == {2: 2, 1: 1}`:       "true",
		`{1: 1, 1: 2}`:                       "error: the key 1 twice",
		`{1: 1}[2]`:                          "error: no key 2",
		`[1][-1]`:                            "error: outside a list of 1 element",
		`[NaN] == [NaN] || NaN in [NaN]`:     "false",
		`2 in {2: 0} && !(0 in {2: 0})`:      "true",
		`[1, 0].exists(x, 1 / x == 1)`:       "true",
		`[0, 1].exists(x, 1 / x == 1)`:       "error: division by zero",
		`[1, 0].exists_one(x, 1 / x == 1)`:   "error: division by zero",
		`[1, 2, 1].exists_one(x, x == 1)`:    "false",
		`[1].filter(x, false).all(x, false)`: "true",
		`[1, 2].map(x, twice([x, 5]).map(y, x + y).filter(x, x > 3))`:      "[[11], [6, 12]]",
		`size("é😀") + [[1]].size() + size({})`:                             "3",
		`sum([Money(2), Money(3)])`:                                        "Money(5)",
		`[0.5].filter(x, false).sum()`:                                     "0.0",
		`"a,,b".split(",")`:                                                `["a", "", "b"]`,
		`"abc".matches("^a.") && !matches("abc", "^b")`:                    "true",
		`"a".matches("(")`:                                                 "error: missing closing )",
		`"B" < "a" && parseDate("2024-01-02") > parseDate("2023-12-31")`:   "true",
		`if false { 1 } else if true { 2 } else { 3 }`:                     "2",
		`has(Note{cents: []}.text)`:                                        "false",
		`Note{cents: []}.text`:                                             "error: Note.text is absent",
		`Note{text: "", cents: []} == Note{cents: []}`:                     "false",
		`Note{text: "a", cents: [Money(1)]}`:                               `Note{text: "a", cents: [Money(1)]}`,
		`[repeat("a", 9000000)].map(s, [s, s])`:                            "error: size limit",
		`[repeat("a", 9000).split("")].all(s, s.all(a, s.all(b, a == b)))`: "error: step limit",
	})
}

func TestLibrary(t *testing.T) {
	tests := map[string]string{
		`concat(i2s(-5), f2s(i2f(s2i("12"))))`:                                    `"-512.0"`,
		`s2i("1x")`:                                                               `error: "1x" is not an Int`,
		`s2f("2.5") * pi`:                                                         "7.853981633974483",
		`s2f("")`:                                                                 "error: is not a Float",
		`mkPair(len("héllo"), length("😀"))`:                                       "mkPair(5, 1)",
		`fst(mkPair(1, 2)) - snd(mkPair(1, 2))`:                                   "-1",
		`mux(eqStr("a", "b"), "x", "y")`:                                          `"y"`,
		`join(tmp(3), "../a.txt")`:                                                `toPath("tmp/a.txt")`,
		`pathToStr(toPath("a//b"))`:                                               `"a/b"`,
		`addDays(parseDate("2024-02-28"), 2)`:                                     `parseDate("2024-03-01")`,
		`addDays(parseDate("0000-01-01"), 0)`:                                     `parseDate("0000-01-01")`,
		`addDays(parseDate("9999-12-31"), 0)`:                                     `parseDate("9999-12-31")`,
		`addDays(parseDate("9999-12-31"), 1)`:                                     "error: outside the years",
		`addDays(parseDate("0000-01-01"), -1)`:                                    "error: outside the years",
		`parseDate("2023-02-29")`:                                                 "error: is not a date",
		`dateToInt(parseDate("1969-12-31"))`:                                      "-1",
		`formatDate(parseDate("2001-05-17"))`:                                     `"2001-05-17"`,
		`year(parseDate("2001-05-17"))`:                                           "2001",
		`month(parseDate("2001-05-17"))`:                                          "5",
		`day(parseDate("2001-05-17"))`:                                            "17",
		`weekday(parseDate("2024-06-02"))`:                                        "7",
		`isWeekend(parseDate("2024-06-01"))`:                                      "true",
		`isWeekend(parseDate("2024-06-03"))`:                                      "false",
		`daysBetween(parseDate("2024-01-01"), parseDate("2025-01-01"))`:           "366",
		"mkPair(min(abs(-3), 4), max(abs(3), 4))":                                 "mkPair(3, 4)",
		"fmin(fabs(-3.0), 4.0) / fmax(sqrt(4.0), pow(2.0, 2.0))":                  "0.75",
		"mkPair(round(-2.5), f2i(-2.5))":                                          "mkPair(-3, -2)",
		"mkPair(floor(-2.5), ceil(2.1))":                                          "mkPair(-3, 3)",
		"round(NaN)":                                                              "error: does not fit an Int",
		"floor(9223372036854775808.0)":                                            "error: does not fit an Int",
		`concat(upper("é"), lower(reverse(trim(" AÉ\n"))))`:                       `"Ééa"`,
		`contains("abc", "b") && startsWith("abc", "a") && !endsWith("abc", "a")`: "true",
		`mkPair(indexOf("ééx", "x"), indexOf("a", "b"))`:                          "mkPair(2, -1)",
		`count("banana", "an")`:                                                   "2",
		`replace("banana", "an", "_")`:                                            `"b__a"`,
		`concat(repeat("ab", 2), repeat("c", -1))`:                                `"abab"`,
		`substring("héllo", 1, 3)`:                                                `"él"`,
		`substring("héllo", -5, 99)`:                                              `"héllo"`,
		`substring("héllo", 3, 1)`:                                                `""`,
		`repeat("ab", 9223372036854775807)`:                                       "error: size limit",
		`replace(repeat("a", 100000), "a", repeat("b", 100000))`:                  "error: size limit",
	}
	expectValues(t, grammar.NewInterpreter(grammar.Std()), tests)
}

func TestContextValues(t *testing.T) {
	const order = `Order{total: Money(5000), country: "DE"}`
	expectValues(t, grammar.NewInterpreter(shopV1(t)), map[string]string{
		`Order{country: "DE", total: freeFrom,}`:          order,
		order + ".shipsFree()":                            "true",
		order + " == " + order:                            "true",
		order + ` == Order{total: freeFrom, country: ""}`: "false",
		"-Money(7) / 2":                                   "Money(-3)",
		"Ratio(1.0) / 4.0":                                "Ratio(0.25)",
		"Flag(true) && false":                             "Flag(false)",
		`Code("a") == "a"`:                                "true",
		"double(3).times(double(2))":                      "24",
		"isEven(1001)":                                    "false",
		"discount(Money(1), 1)":                           "error: the function discount has no body and is not bound",
		order + ".isGift()":                               "error: Order.isGift has no body",
		"vatPercent":                                      "error: the constant vatPercent has no body",
		"Order{total: Money(5)}":                          "error: 1:1: found Order without country",
		`Order{total: 5, country: ""}`:                    `Order{total: Money(5), country: ""}`,
		`Order{totl: Money(5)}`:                           `error: did you mean "total"?`,
		`Order{country: "", country: ""}`:                 "error: each field once",
		"Customer{}":                                      "error: wanted a record type",
	})
	fromGo := mustParseContext(t, `type Node @go("x") { n: Int, next: Node }`)
	expectValues(t, grammar.NewInterpreter(fromGo), map[string]string{
		"Node{n: 1}":                       "Node{n: 1}",
		"Node{}.next.next.n":               "0",
		"Node{n: 0} == Node{}.next":        "true",
		"Node{next: Node{n: 1}} == Node{}": "false",
	})
}

func TestRunLimits(t *testing.T) {
	in := grammar.NewInterpreter(mustParseContext(t, "use std val loop: Int = loop"))
	in.Limits = grammar.Limits{Steps: 1_000_000, ValueBytes: 1000}
	tests := map[string]string{
		"fun f(n: Int): Int = f(n)":                                                    "depth limit of 100000",
		"fun f(n: Int): Int = loop":                                                    "depth limit",
		"fun f(n: Int): Int = if n == 0 { 1 } else { f(n - 1) + f(n - 1) }":            "step limit of 1000000",
		`fun f(n: Int): Str = if n == 0 { "a" } else { replace(f(n - 1), "a", "aa") }`: "size limit of 1000 bytes",
	}
	n, _ := grammar.ValueOf(grammar.Int, 60)
	for source, want := range tests {
		_, err := in.Run(mustCheck(t, in.Context(), source), n)
		if !errors.Is(err, grammar.ErrRunLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want the %s", source, err, want)
		}
	}
}

func TestReadStaysUnderItsRoot(t *testing.T) {
	outside := t.TempDir()
	root := filepath.Join(outside, "root")
	err := errors.Join(
		os.MkdirAll(filepath.Join(root, "tmp"), 0o755),
		os.WriteFile(filepath.Join(root, "tmp", "1"), []byte("inside"), 0o644),
		os.WriteFile(filepath.Join(root, "binary"), []byte{0xff}, 0o644),
		os.WriteFile(filepath.Join(outside, "other"), []byte("outside"), 0o644),
		os.Symlink(filepath.Join(outside, "other"), filepath.Join(root, "link")),
	)
	if err != nil {
		t.Fatal(err)
	}
	in := grammar.NewInterpreter(grammar.Paper())
	expectValues(t, in, map[string]string{"read(tmp(1))": "error: --root"})
	in.Root = root
	expectValues(t, in, map[string]string{
		"read(tmp(1))":                         `"inside"`,
		"read(tmp(2))":                         "error: read: ",
		`read(toPath("tmp"))`:                  "error: not a regular file",
		`read(toPath("binary"))`:               "error: not UTF-8",
		`read(toPath("link"))`:                 "error: escapes",
		`read(join(tmp(1), "../../../other"))`: "error: escapes",
		"read(toPath(" + grammar.Quote(filepath.Join(outside, "other")) + "))": "error: escapes",
	})
}

func TestUnrunnable(t *testing.T) {
	c := mustParseContext(t, "use std val k: Int fun a(): Int = b() fun b(): Int = k + a() fun c(): Int = c() fun Int.d(): Str = read(tmp(this))")
	in := grammar.NewInterpreter(c)
	if got, want := slices.Sorted(slices.Values(in.Unrunnable())), []string{"Int.d", "a", "b", "k", "read"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	in.Root = t.TempDir()
	if err := in.Bind("k", 1); err != nil || len(in.Unrunnable()) > 0 {
		t.Errorf("got %v, %v once all is given", in.Unrunnable(), err)
	}
}

func mustParseExample(t *testing.T, in *grammar.Interpreter, source string) grammar.Example {
	t.Helper()
	example, err := in.ParseExample(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return example
}

func TestExamples(t *testing.T) {
	in := grammar.NewInterpreter(grammar.Std())
	example := mustParseExample(t, in, `"a, =>",-2,min(2, 3)>=2=>0.5`)
	if example.String() != `"a, =>", -2, true => 0.5` || strings.Join(example.Literals, " ") != `"a, =>" 0.5 2 3` {
		t.Errorf("got %s with the literals %q", example, example.Literals)
	}
	for _, marked := range []string{"=> 1", `1, 2/* SYNTAX wanted "," or "=>" */`, "1 =>/* SYNTAX wanted an expression */", "/* ERROR text goes in double quotes */ab => 1"} {
		expectMarkedError(t, marked, func(source string) error {
			_, err := in.ParseExample(source)
			return err
		})
	}
	sum := mustCheck(t, grammar.Std(), "fun f(a: Float, b: Float): Float = a + b")
	for source, want := range map[string]bool{"0.1, 0.2 => 0.3": true, "0.1, 0.2 => 0.3000001": false, "Inf, -Inf => NaN": true, "Inf, 1.0 => -Inf": false, "Inf, 1.0 => 1.0": false} {
		if _, passed, err := in.Test(sum, mustParseExample(t, in, source)); passed != want || err != nil {
			t.Errorf("%s: passed is %v, %v", source, passed, err)
		}
	}
}

func TestCheckExamples(t *testing.T) {
	in := grammar.NewInterpreter(grammar.Std())
	tests := []struct{ template, examples, want string }{
		{"...", `1 => "a"; 2 => "b"`, ""},
		{"fun f(x: _, y: Int): _ = ...", `"a", 1 => 2`, ""},
		{"...", "1 => 2; 1.5 => 2", "other types than the first: argument 1: found Float, wanted Int"},
		{"fun f(x: Float): _ = ...", "2 => 2", "found Int, wanted Float for the parameter x: write 2.0"},
		{"fun f(x: Date): _ = ...", `"2024-01-01" => 2`, `write parseDate("2024-01-01")`},
		{"fun f(x: _): Str = ...", "1 => 2", "found Int, wanted Str as the result"},
		{"fun f(x: Int): Int = ...", "1, 2 => 2", "found 2 arguments, wanted 1"},
	}
	for _, test := range tests {
		var examples []grammar.Example
		for source := range strings.SplitSeq(test.examples, ";") {
			examples = append(examples, mustParseExample(t, in, source))
		}
		template, _ := grammar.ParseTemplate(test.template, grammar.NoHole)
		err := grammar.Std().CheckExamples(template, examples)
		if (err == nil) != (test.want == "") || (err != nil && !strings.Contains(err.Error(), test.want)) {
			t.Errorf("%s with %s: got %v, want %q", test.template, test.examples, err, test.want)
		}
	}
}

func BenchmarkRun(b *testing.B) {
	in := grammar.NewInterpreter(grammar.Std())
	fib := mustCheck(b, grammar.Std(), "fun fib(n: Int): Int = if n < 2 { n } else { fib(n - 1) + fib(n - 2) }")
	n, _ := grammar.ValueOf(grammar.Int, 20)
	b.ReportAllocs()
	for b.Loop() {
		if v, err := in.Run(fib, n); err != nil || v.Int() != 6765 {
			b.Fatal(v, err)
		}
	}
}

func TestAFailedRunGivesNoValue(t *testing.T) {
	if v, err := grammar.NewInterpreter(grammar.Std()).ParseValue("7 / 0"); err == nil || v.Type() != nil {
		t.Errorf("got %s, %v", v, err)
	}
}
