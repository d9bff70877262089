package question

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	_ "github.com/guided/guided/plugin/cel"
)

const shop = `use std
type Money = Int
type Item { sku: Str, price: Money, count: Int }
type Order { total: Money, country: Str, express: Bool, placed: Date, due: Date, items: List<Item>, tags: Map<Str, Int>, coupon: Str? }
val freeFrom: Money = Money(5000)
fun Order.isDomestic(): Bool = this.country == "DE"
fun risk(n: Int): Int
`

const backup = `syntax cel
use kubernetes
type Volume { name: Str @max(8), path: Str? }
type Spec { least: Int, most: Int, mode: Str @enum("Full", "Incremental", "Off"), every: Duration?, note: Str?, volumes: List<Volume>? @max(3) }
val self: Spec
val oldSelf: Spec
`

const replies = `type Metrics @go("example.com/api.Metrics") { count: Int @go("Count int") }
type Reply @go("example.com/api.Reply") { text: Str @go("Text"), metrics: Metrics @go("Metrics value"), count: Int @go("Count int in Metrics") }
`

const (
	order = `Order{total: Money(%d), country: %q, express: true, placed: parseDate("2024-03-01"), due: parseDate(%q), ` +
		`items: [Item{sku: "A-1", price: Money(300), count: 2}, Item{sku: "B-2", price: Money(%d), count: 1}], tags: {"gift": 1}} => %t`
	spec = `Spec{least: %d, most: 5, mode: %q, every: duration(%q), volumes: [Volume{name: %q}, Volume{name: "logs", path: "/var"}]} => %t`
)

var (
	orders = []string{fmt.Sprintf(order, 9000, "DE", "2024-05-20", 8400, true), fmt.Sprintf(order, 700, "FR", "2024-03-04", 100, false)}
	specs  = []string{fmt.Sprintf(spec, 2, "Full", "6h", "db", true), fmt.Sprintf(spec, 9, "Off", "10m", "logs", false)}
)

// A contest is among bodies that all pass the examples.
type contest struct {
	context, header string
	examples        []string
	bodies          []string
}

func (c contest) setUp(t testing.TB) (Task, []*grammar.Function) {
	t.Helper()
	context := grammar.Std()
	var err error
	if c.context != "" {
		if context, err = grammar.ParseContext("test", c.context); err != nil {
			t.Fatal(err)
		}
	}
	task := Task{Interpreter: grammar.NewInterpreter(context)}
	if task.Examples, err = task.Interpreter.ParseExamples(c.examples, c.header+"...", ""); err != nil {
		t.Fatal(err)
	}
	var functions []*grammar.Function
	for _, body := range c.bodies {
		f, err := context.Check(c.header + body)
		if err != nil {
			t.Fatalf("%s: %v", body, err)
		}
		functions = append(functions, f)
	}
	return task, functions
}

func best(t testing.TB, task Task, functions []*grammar.Function, skip ...string) *Question {
	var candidates []Candidate
	for _, f := range functions {
		candidates = append(candidates, Candidate{f, 1})
	}
	return NewProbes(t.Context(), task, functions).Best(t.Context(), candidates, skip)
}

var contests = []contest{
	{"", "fun f(n: Int): Bool = ", []string{"30 => true", "12 => false"}, []string{"n > 18", "n >= 18", "n == 30", "n != 12", "n % 5 == 0", "abs(n) > 18"}},
	{"", "fun f(a: Int, b: Int): Bool = ", []string{"70, 61 => true", "7, 22 => false"}, []string{"a + b > 100", "a + b >= 100", "a > b", "a >= b", "a > 50 && b > 50", "a > 50 || b > 50"}},
	{"", "fun f(x: Float): Float = ", []string{"4.0 => 2.0", "9.0 => 3.0"}, []string{"sqrt(x)", "fmin(x / 2.0, 3.0)", "(x + 6.0) / 5.0", "i2f(round(sqrt(x)))"}},
	{"", "fun f(s: Str): Bool = ", []string{`"admin" => true`, `"bob" => false`}, []string{
		`s == "admin"`, `startsWith(s, "admin")`, `endsWith(s, "admin")`, `contains(s, "admin")`, `lower(s) == "admin"`, `trim(s) == "admin"`,
		"len(s) > 4", "len(s) >= 4", `s.matches("^a[a-z]+$")`, `s.matches("^a[a-z]+")`,
	}},
	{"", "fun f(xs: List<Int>): Bool = ", []string{"[12, 15, 20] => true", "[1] => false"}, []string{
		"xs.all(x, x > 10)", "xs.all(x, x >= 10)", "xs.exists(x, x > 10)", "xs[0] > 10", "size(xs) > 2", "size(xs) == 3", "sum(xs) > 10", "12 in xs", "xs.exists_one(x, x == 12)",
	}},
	{"", "fun f(m: Map<Str, Int>, k: Str): Bool = ", []string{`{"a": 1, "b": 2}, "a" => true`, `{"c": 5}, "d" => false`}, []string{"k in m", `"a" in m`, `"b" in m`, "size(m) > 1", `k == "a"`, "k in m && m[k] > 0"}},
	{shop, "fun f(o: Order): Bool = ", orders, []string{
		"o.total >= freeFrom", "o.total > freeFrom", "o.isDomestic()", "o.isDomestic() && o.express", "o.isDomestic() && o.total > 1000", "o.isDomestic() || has(o.coupon)",
		"daysBetween(o.placed, o.due) > 30", "daysBetween(o.placed, o.due) >= 30", "o.items.exists(i, i.price > 500)", "o.items.exists(i, i.price >= 500)", "o.items.exists_one(i, i.price > 500)",
	}},
	{backup, "", specs, []string{
		"self.least < self.most", "self.least <= self.most", "self.mode == 'Full'", "self.mode != 'Off'",
		"!has(self.every) || self.every > duration('1h')", "!has(self.every) || self.every >= duration('1h')", "has(self.every) && self.every > duration('1h')",
		"!has(self.volumes) || self.volumes.exists(v, v.name == 'db')", "!has(self.volumes) || self.volumes.all(v, self.volumes.exists_one(w, w.name == v.name))",
	}},
	{backup, "", []string{`Spec{least: 3, most: 5, mode: "Full"}, Spec{least: 2, most: 5, mode: "Full"} => true`, `Spec{least: 1, most: 5, mode: "Off"}, Spec{least: 2, most: 5, mode: "Full"} => false`},
		[]string{"self.least > oldSelf.least", "self.least >= oldSelf.least", "self.mode == oldSelf.mode", "self.least > 2"}},
	{backup, "", nil, []string{"self.least < self.most", "self.least <= self.most", "self.least == oldSelf.least", "has(self.note)"}},
	{"", "fun f(d: Date, p: Pair): Int = ", nil, []string{"day(d)", "month(d)", "fst(p)", "snd(p)", "max(fst(p), snd(p))"}},
}

// Whichever body is meant, answers in its name must leave it alone.
func TestAnswersFindEachMeaning(t *testing.T) {
	for _, c := range contests {
		for meant, body := range c.bodies {
			task, left := c.setUp(t)
			truth := left[meant]
			for asked := 0; ; asked++ {
				q := best(t, task, left)
				if q == nil {
					break
				}
				answer, err := task.Interpreter.Run(truth, q.Args...)
				if err != nil || asked == len(c.bodies) {
					t.Fatalf("%s: question %d is %s: %v", body, asked+1, q.Input, err)
				}
				example, err := task.Interpreter.ParseExamples([]string{q.Input + " => " + answer.String()}, c.header+"...", "")
				if err != nil {
					t.Fatal(err)
				}
				t.Logf("%s: %s", body, example[0])
				task.Examples = append(task.Examples, example[0])
				left = slices.DeleteFunc(left, func(f *grammar.Function) bool {
					_, passes, _ := task.Interpreter.Test(f, example[0])
					return !passes
				})
			}
			if len(left) != 1 || left[0] != truth {
				t.Errorf("%s: %d are left, the first being %s", body, len(left), left[0].Body)
			}
		}
	}
}

func TestProbesAreLegalAndRepeat(t *testing.T) {
	task, functions := contests[7].setUp(t)
	legal, err := task.Interpreter.Context().Check("self.mode in ['Full', 'Incremental', 'Off'] && !has(self.note) && " +
		"(!has(self.volumes) || size(self.volumes) <= 3 && self.volumes.all(v, size(v.name) <= 8))")
	if err != nil {
		t.Fatal(err)
	}
	first, again := NewProbes(t.Context(), task, functions), NewProbes(t.Context(), task, functions)
	if len(first.probes) < 50 || len(first.probes) != len(again.probes) {
		t.Fatalf("made %d probes, and then %d", len(first.probes), len(again.probes))
	}
	for i, probe := range first.probes {
		text := spell(probe.args)
		if v, err := task.Interpreter.Run(legal, probe.args...); err != nil || !v.Bool() || !strings.Contains(text, "least:") || !strings.Contains(text, "most:") {
			t.Errorf("%s is not legal, or has a field that nothing reads: %v", text, err)
		}
		if other := spell(again.probes[i].args); other != text {
			t.Errorf("probe %d is %s, and then %s", i, text, other)
		}
	}
}

func TestBehavior(t *testing.T) {
	task, f := contest{"", "fun f(a: Int, b: Int): Int = ", []string{"12, 3 => 4", "10, 5 => 2"}, []string{
		"a / b", "0 + a / b", "a / (b - 4)", "if a == 12 && b == 3 { 4 } else { 2 }", "f(a, b)",
	}}.setUp(t)
	p := NewProbes(t.Context(), task, f)
	var b []Behavior
	for _, f := range f {
		b = append(b, p.Behavior(t.Context(), f))
	}
	if b[0].Key != b[1].Key || b[0].Key == b[2].Key || b[0].Key == b[3].Key || b[0].Key == b[4].Key {
		t.Error("only the first two behave alike")
	}
	if b[0].Failures != 0 || b[0].OddFailures == 0 || b[2].Failures == 0 {
		t.Errorf("a / b fails on %v of the ordinary probes and %v of the odd ones; a / (b - 4) on %v of the ordinary", b[0].Failures, b[0].OddFailures, b[2].Failures)
	}
	if b[0].Sameness > 0.6 || b[3].Sameness < 0.9 {
		t.Errorf("sameness is %v for a / b, and %v for a special case", b[0].Sameness, b[3].Sameness)
	}
}

// A function is not run on a probe that changes nothing which it reads.
func TestSkippedRunsWouldGiveTheSame(t *testing.T) {
	for _, c := range contests {
		task, functions := c.setUp(t)
		p := NewProbes(t.Context(), task, functions)
		for _, f := range functions {
			for i, outcome := range p.Behavior(t.Context(), f).outcomes {
				if outcome != p.outcome(f, p.probes[i].args) {
					t.Fatalf("%s on %s", f.Body, spell(p.probes[i].args))
				}
			}
		}
	}
}

func TestBest(t *testing.T) {
	const ints = "fun f(n: Int): Bool = "
	ages := []string{"30 => true", "12 => false"}
	for name, test := range map[string]struct {
		contest
		skip []string
		want string
	}{
		"a boundary":              {contest{"", ints, ages, []string{"n > 18", "n >= 18"}}, nil, "n = 18: false true"},
		"one meaning":             {contest{"", ints, ages, []string{"n > 18", "n >= 19"}}, nil, ""},
		"nothing else to ask":     {contest{"", ints, ages, []string{"n > 18", "n >= 18"}}, []string{"18"}, ""},
		"another after a skip":    {contest{"", ints, ages, []string{"n > 18", "n >= 17"}}, []string{"18"}, "n = 17: false true"},
		"an ordinary input first": {contest{"", ints, ages, []string{"n > 18", "n > 18 && n != 100 || n == 0"}}, nil, "n = 100: true false"},
		"a failure is no choice":  {contest{"", ints, ages, []string{"n > 18", "n / n == 1 && n > 18"}}, nil, ""},
		"a short list": {contest{"", "fun f(xs: List<Int>): Bool = ", []string{"[4, 7, 3, 25, 9] => true", "[1, 2, 5] => false"}, []string{"xs.exists(x, x > 10)", "xs.exists(x, x >= 10)"}},
			nil, "xs = [10]: false true"},
		"no noise in a Float": {contest{"", "fun f(x: Float): Float = ", nil, []string{"if x == 0.1 { x + 0.2 } else { x }", "x"}}, nil, "x = 0.1: 0.3 0.1"},
		"a field of an embedded struct": {contest{replies, "fun f(r: Reply): Bool = ", []string{`Reply{count: 9, text: "` + strings.Repeat("a", largeInput) + `"} => true`}, []string{"r.count > 5", "r.count >= 5"}},
			nil, "r = Reply{metrics: Metrics{count: 5}}: false true"},
		"required fields are kept, but not shown": {contest{"type Page { size: Int, a: Str, b: Str, c: Str, d: Str, e: Str, f: Str }", "fun f(p: Page): Bool = ",
			[]string{fmt.Sprintf("Page{size: 9, a: %[1]q, b: %[1]q, c: %[1]q, d: %[1]q, e: %[1]q, f: %[1]q} => true", strings.Repeat("x", 40))}, []string{"p.size > 5", "p.size >= 5"}},
			nil, "p = Page{size: 5} (with other fields that no candidate reads): false true"},
		"only the fields that count": {contest{backup, "", specs, []string{"self.least < self.most", "self.least <= self.most"}}, nil,
			`self = Spec{least: 5, most: 5, mode: "Full"}: false true`},
	} {
		task, functions := test.setUp(t)
		got := ""
		if q := best(t, task, functions, test.skip...); q != nil {
			got = q.Named + ":"
			for _, choice := range q.Choices {
				got += " " + choice.Value.String()
			}
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestWeightsChooseTheQuestion(t *testing.T) {
	task, f := contest{"", "fun f(n: Int): Bool = ", []string{"30 => true", "12 => false"}, []string{"n > 18", "n >= 18", "n > 19"}}.setUp(t)
	for want, weights := range map[string][3]float64{"18": {1, 1, 0.01}, "19": {1, 0.01, 1}} {
		q := NewProbes(t.Context(), task, f).Best(t.Context(), []Candidate{{f[0], weights[0]}, {f[1], weights[1]}, {f[2], weights[2]}}, nil)
		if q == nil || q.Input != want {
			t.Errorf("with the weights %v the question is %+v, want %s", weights, q, want)
		}
	}
}

func TestBoundCodeRunsOnlyIfAsked(t *testing.T) {
	task, functions := contest{shop + "fun viaHelper(n: Int): Int = risk(n)", "fun f(n: Int): Bool = ", []string{"30 => true", "12 => false"}, []string{"viaHelper(n) > 18", "risk(n) + 1 > 18"}}.setUp(t)
	calls := 0
	if err := task.Interpreter.Bind("risk", func(n int) int { calls++; return n }); err != nil {
		t.Fatal(err)
	}
	if q := best(t, task, functions); q != nil || calls > 0 {
		t.Errorf("got the question %+v after %d calls", q, calls)
	}
	task.Ask = true
	if q := best(t, task, functions); q == nil || q.Input != "18" {
		t.Errorf("got the question %+v, want 18", q)
	}
}

func TestHugeExamplesGiveSmallProbes(t *testing.T) {
	numbers := strings.Repeat("3, ", 5000)
	task, functions := contest{"", "fun f(s: Str, xs: List<Int>): Bool = ", []string{fmt.Sprintf("%q, [%s20] => true", strings.Repeat("é", 100_000), numbers)},
		[]string{`s != "" && xs.exists(x, x > 10)`, `s != "" && xs.exists(x, x >= 10)`}}.setUp(t)
	if q := best(t, task, functions); q == nil || len([]rune(q.Input)) > shortInput {
		t.Errorf("got %.200v", q)
	}
}

// Random functions meet every form, and every type that a context can give a part.
func TestQuestionsOnRandomFunctionsAreTrue(t *testing.T) {
	const odd = `syntax cel
use kubernetes
type Node { id: Uint, data: Bytes, at: Timestamp, next: Node?, kids: Map<Int, List<Node>>, ratio: Float, flags: Map<Bool, Bool> }
val self: Node
val oldSelf: Optional<Node>
`
	for _, c := range []contest{{shop + "val loop: Int = loop", "fun f(o: Order, p: Pair, at: Path): Int = ", nil, nil}, {backup, "", specs, nil}, {odd, "", nil, nil}} {
		task, _ := c.setUp(t)
		context := task.Interpreter.Context()
		template, err := context.ParseTemplate(c.header+"_{3,12}", "")
		if err != nil {
			t.Fatal(err)
		}
		language, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(context))
		if err != nil {
			t.Fatal(err)
		}
		random, asked := rand.New(rand.NewPCG(1, 2)), 0
		for range 15 {
			var functions []*grammar.Function
			for len(functions) < 6 {
				walker := language.Walk()
				for !walker.Complete() || len(walker.Next()) > 0 && random.IntN(4) > 0 {
					next := walker.Next()
					if names := slices.DeleteFunc(slices.Clone(next), func(lexeme string) bool { return !strings.Contains(c.context+c.header+".", lexeme) }); len(names) > 0 && random.IntN(2) == 0 {
						next = names
					}
					walker.Push(next[random.IntN(len(next))])
				}
				if f, err := context.CheckTypes(strings.Join(walker.Lexemes(), " ")); err == nil {
					functions = append(functions, f)
				}
			}
			if q := best(t, task, functions); q != nil {
				asked++
				for _, choice := range q.Choices {
					f := functions[choice.Candidate]
					if got, passes, err := task.Interpreter.Test(f, grammar.Example{Args: q.Args, Result: choice.Value}); !passes {
						t.Errorf("for %s, %s gives %s (%v), not %s", q.Input, f.Body, got, err, choice.Value)
					}
				}
			}
		}
		if asked == 0 {
			t.Errorf("no question in the context\n%s", c.context)
		}
	}
}

func BenchmarkBest(b *testing.B) {
	for name, c := range map[string]contest{"numbers": contests[1], "records": contests[6], "cel": contests[7]} {
		task, functions := c.setUp(b)
		b.Run(name+"/probes", func(b *testing.B) {
			for b.Loop() {
				NewProbes(b.Context(), task, functions)
			}
		})
		b.Run(name+"/question", func(b *testing.B) {
			for b.Loop() {
				best(b, task, functions)
			}
		})
	}
}
