package grammar_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// A habit is a way to write something, and what its writer means, in Go. In its
// text, $I, $F, $B and $S stand for operands of each type.
type habit struct {
	result  byte
	text    string
	meaning func(v ...any) any
}

func means0[R any](r R) func(...any) any { return func(...any) any { return r } }

func means1[A, R any](f func(A) R) func(...any) any {
	return func(v ...any) any { return f(v[0].(A)) }
}

func means2[A, B, R any](f func(A, B) R) func(...any) any {
	return func(v ...any) any { return f(v[0].(A), v[1].(B)) }
}

func means3[A, B, C, R any](f func(A, B, C) R) func(...any) any {
	return func(v ...any) any { return f(v[0].(A), v[1].(B), v[2].(C)) }
}

func choice(v ...any) any {
	if v[0].(bool) {
		return v[1]
	}
	return v[2]
}

// paperHabits can all be written in the paper's syntax.
var paperHabits = []habit{
	{'B', "$B and $B or $B", means3(func(a, b, c bool) bool { return a && b || c })},
	{'B', "$B OR NOT $B AND $B", means3(func(a, b, c bool) bool { return a || !b && c })},
	{'B', "not $I == $I", means2(func(a, b int) bool { return a != b })},
	{'B', "$B & $B | $B", means3(func(a, b, c bool) bool { return a && b || c })},
	{'B', "$B ^ $B", means2(func(a, b bool) bool { return a != b })},
	{'B', "$I = $I", means2(func(a, b int) bool { return a == b })},
	{'B', "$I <> $I", means2(func(a, b int) bool { return a != b })},
	{'B', "$I !== $I", means2(func(a, b int) bool { return a != b })},
	{'B', "$I ≥ $I", means2(func(a, b int) bool { return a >= b })},
	{'B', "$I < $I <= $I", means3(func(a, b, c int) bool { return a < b && b <= c })},
	{'B', "$I < 1e1", means1(func(a int) bool { return a < 10 })},
	{'B', "True", means0(true)},
	{'B', "!$I", means1(func(a int) bool { return a == 0 })},
	{'I', "$B ? $I : $I", choice},
	{'I', "if $B then $I else $I", choice},
	{'I', "if $B { $I } elif false { 7 } else { $I }", choice},
	{'I', "$I if $B else $I", func(v ...any) any { return choice(v[1], v[0], v[2]) }},
	{'I', "if $I { 1 } else { 2 }", means1(func(a int) any { return choice(a != 0, 1, 2) })},
	{'I', "$I + $I ** 2 * 3", means2(func(a, b int) int { return a + b*b*3 })},
	{'I', "$I × 0x1F + 1_000", means1(func(a int) int { return a*31 + 1000 })},
	{'I', "0b101 + 2 ^ 3 + 007", means0(20)},
	{'I', "$I << 3", means1(func(a int) int { return a << 3 })},
}

var stdHabits = append([]habit{
	{'I', "$I & 2", means1(func(a int) int { return a & 2 })},
	{'I', "$I & 0x1C", means1(func(a int) int { return a & 0x1c })},
	{'B', "$I & 7 == 5", means1(func(a int) bool { return a&7 == 5 })},
	{'I', "$I >> 2", means1(func(a int) int { return a >> 2 })},
	{'I', "~$I", means1(func(a int) int { return ^a })},
	{'I', "-$I ** 2", means1(func(a int) int { return -(a * a) })},
	{'I', "-9223372036854775808 / 9223372036854775807", means0(-1)},
	{'I', "max($I, $I, $I)", means3(func(a, b, c int) int { return max(a, b, c) })},
	{'I', "Math.abs($I)", means1(func(a int) int { return max(a, -a) })},
	{'I', "int($F)", means1(func(x float64) int { return int(x) })},
	{'I', "$S.length", means1(func(s string) int { return len(s) })},
	{'I', "$S.find($S)", means2(strings.Index)},
	{'F', "2 * $F", means1(func(x float64) float64 { return 2 * x })},
	{'F', "$F / 4 - $I", means2(func(x float64, a int) float64 { return x/4 - float64(a) })},
	{'F', "$I * .5 + 2.5e-1 + 1.", means1(func(a int) float64 { return float64(a)*.5 + 1.25 })},
	{'F', "$F + ($I + 1) / 4", means2(func(x float64, a int) float64 { return x + float64(a+1)/4 })},
	{'F', "abs($F)", means1(math.Abs)},
	{'F', "min($F, 1)", means1(func(x float64) float64 { return min(x, 1) })},
	{'F', "$F ** 2", means1(func(x float64) float64 { return x * x })},
	{'F', "float($I)", means1(func(a int) float64 { return float64(a) })},
	{'F', "$B ? $F : 0", means2(func(c bool, x float64) any { return choice(c, x, 0.0) })},
	{'B', "2 * $F > 1", means1(func(x float64) bool { return 2*x > 1 })},
	{'B', "$I < $F", means2(func(a int, x float64) bool { return float64(a) < x })},
	{'B', "$S == 'ab'", means1(func(s string) bool { return s == "ab" })},
	{'B', "$S not in $S", means2(func(part, s string) bool { return !strings.Contains(s, part) })},
	{'B', "$S.startswith($S)", means2(strings.HasPrefix)},
	{'B', "$S.isEmpty()", means1(func(s string) bool { return s == "" })},
	{'S', "$S + $I + $S", means3(func(s string, a int, t string) string { return s + strconv.Itoa(a) + t })},
	{'S', "str($I)", means1(strconv.Itoa)},
	{'S', "$S * 2", means1(func(s string) string { return s + s })},
	{'S', "$S.toUpperCase()", means1(strings.ToUpper)},
	{'S', "$S.substr(1, 2)", means1(func(s string) string { return s[min(1, len(s)):min(3, len(s))] })},
	{'S', `'it\'s "a"'`, means0(`it's "a"`)},
	{'S', "“b”", means0("b")},
	{'S', "$S[1:3]", means1(func(s string) string { return s[min(1, len(s)):min(3, len(s))] })},
	{'S', "$S[0]", means1(func(s string) string { return s[:min(1, len(s))] })},
	{'I', "[$I, $I].length + len([$S])", means3(func(int, int, string) int { return 3 })},
	{'I', "[$I, $I].last()", means2(func(_, b int) int { return b })},
	{'I', "sum(e * 2 for e in [$I, $I] if e > 1)", means2(func(a, b int) int { return 2*a*min(max(a-1, 0), 1) + 2*b*min(max(b-1, 0), 1) })},
	{'I', "[$I, 2].count(e => e == 2)", means1(func(a int) any { return choice(a == 2, 2, 1) })},
	{'I', "{'a': $I}.get($S, 7)", means2(func(a int, s string) any { return choice(s == "a", a, 7) })},
	{'B', "[$I, $I].includes($I)", means3(func(a, b, c int) bool { return c == a || c == b })},
	{'B', "$F not in (1, 2.5)", means1(func(x float64) bool { return x != 1 && x != 2.5 })},
	{'B', "[$I, $I].some(e => e > $F)", means3(func(a, b int, x float64) bool { return float64(max(a, b)) > x })},
	{'B', "[$I, $I].none { it < 0 }", means2(func(a, b int) bool { return min(a, b) >= 0 })},
	{'B', "all(w > 0 for k, w in {1: $I, 2: $I}.items())", means2(func(a, b int) bool { return min(a, b) > 0 })},
	{'B', "{1: 0.5}.containsValue($F)", means1(func(x float64) bool { return x == 0.5 })},
}, paperHabits...)

// frames put a body in a function, with the signature of some language.
var frames = []string{
	"fun f(n: Int, x: Float, c: Bool, s: Str): %s = %s",
	"fun f(n: Int, x: Float, c: Bool, s: Str): %s = return %s;",
	"fun f(n: Int, x: Float, c: Bool, s: Str): %s = return (%s)",
	"fun f(n: Int, x: Float, c: Bool, s: Str): %s = let v = %s in v",
	"fun f(n: Int, x: Float, c: Bool, s: Str): %s {\n  val v = %s\n  return v\n}",
	"def f(n: int, x: float, c: bool, s: str) -> %s:\n  v = %s # kept\n  if c:\n    return v\n  return v",
	"func f(n int64, x float64, c bool, s string) %s { return %s }",
	"%s f(long n, double x, boolean c, String s) { return %s; }",
}

var (
	operandMark = regexp.MustCompile(`\$[IFBS]`)
	typeNames   = map[byte]string{'I': "Int", 'F': "Float", 'B': "Bool", 'S': "Str"}
)

// write fills a habit's operands, and gives its text and its meaning for the arguments n, x, c and s.
func (h habit) write(random *rand.Rand, habits []habit, depth int) (string, func(args []any) any) {
	var operands []func([]any) any
	text := operandMark.ReplaceAllStringFunc(h.text, func(mark string) string {
		inner := habits[random.IntN(len(habits))]
		for depth > 0 && inner.result != mark[1] {
			inner = habits[random.IntN(len(habits))]
		}
		if param := strings.IndexByte("IFBS", mark[1]); depth == 0 || random.IntN(2) == 0 {
			operands = append(operands, func(args []any) any { return args[param] })
			return "nxcs"[param : param+1]
		}
		text, meaning := inner.write(random, habits, depth-1)
		operands = append(operands, meaning)
		return "(" + text + ")"
	})
	return text, func(args []any) any {
		values := make([]any, len(operands))
		for i, operand := range operands {
			values[i] = operand(args)
		}
		return h.meaning(values...)
	}
}

// follow applies an error's fix, and holds that the message says the same.
func follow(t *testing.T, source string, err error) (fixed string, note string) {
	t.Helper()
	fault, _ := errors.AsType[*grammar.Error](err)
	if fault == nil || fault.Advice().Fix == nil {
		t.Fatalf("%s\n\tgot %v, want a fix", source, err)
	}
	fix := fault.Advice().Fix
	if isGuess := strings.Contains(err.Error(), "did you mean"); !strings.Contains(err.Error(), fix.New) || !isGuess && strings.Count(source, fix.Old) != 1 {
		t.Fatalf("%s\n\tthe message %q does not tell the fix %+v", source, err, fix)
	}
	return fix.Apply(source), fault.Advice().Note
}

func TestEveryFixTypeChecksAndKeepsTheValue(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 0))
	for _, c := range []*grammar.Context{grammar.Std(), grammar.Paper()} {
		in, habits := grammar.NewInterpreter(c), stdHabits
		if c.IsPaper() {
			habits = paperHabits
		}
		for round := range 30 * len(habits) {
			h := habits[round%len(habits)]
			body, meaning := h.write(random, habits, round/len(habits)%3)
			source := fmt.Sprintf(frames[random.IntN(len(frames))], typeNames[h.result], body)
			_, err := c.Check(source)
			fixed, _ := follow(t, source, err)
			f, err := c.Check(fixed)
			if err != nil {
				t.Fatalf("%s\n\tbecame %s\n\t%v", source, fixed, err)
			}
			for range 8 {
				args := []any{random.IntN(19) - 9, float64(random.IntN(33)-16) / 4, random.IntN(2) == 0, "abab"[:random.IntN(5)]}
				values := make([]grammar.Value, len(args))
				for i, arg := range args {
					values[i], _ = grammar.ValueOf(f.Params[i].Type, arg)
				}
				want, _ := grammar.ValueOf(f.Result, meaning(args))
				if got, err := in.Run(f, values...); err != nil || !in.Matches(got, want) {
					t.Fatalf("%s\n\tbecame %s\n\twhich for %v gives %v, %v; want %v", source, fixed, args, got, err, want)
				}
			}
		}
	}
}

// Whatever the mistake, a fix leaves no fault unless it says so.
func TestFixesOfRandomMistakesTypeCheck(t *testing.T) {
	random, c, fixes := rand.New(rand.NewPCG(15, 1)), shopV1(t), 0
	words := strings.Fields(`and not ** ^ & ? : = ; 1e3 .5 2 0.5 'a' "b" ( ) . , { } if else let return in abs len Money o m x n + < _`)
	for range 3000 {
		body, _ := stdHabits[random.IntN(len(stdHabits))].write(random, stdHabits, 0)
		parts := strings.Fields(body)
		at := random.IntN(len(parts))
		parts = slices.Replace(parts, at, at+random.IntN(2), words[random.IntN(len(words))])
		source := "fun f(n: Int, x: Float, c: Bool, s: Str, o: Order, m: Money): " + c.Types[random.IntN(4)].Name + " = " + strings.Join(parts, " ")
		if expectSoundAdvice(t, c, source) {
			fixes++
		}
	}
	if fixes < 200 {
		t.Errorf("only %d mistakes had a fix", fixes)
	}
}

func expectSoundAdvice(t *testing.T, c *grammar.Context, source string) (hasFix bool) {
	t.Helper()
	_, err := c.Check(source)
	fault, _ := errors.AsType[*grammar.Error](err)
	if fault == nil || fault.Advice().Fix == nil {
		return false
	}
	fixed := fault.Advice().Fix.Apply(source)
	if _, left := c.Check(fixed); left != nil && !strings.Contains(err.Error(), "another fault") && !strings.Contains(err.Error(), "needs") {
		t.Fatalf("%s\n\tbecame %s\n\t%v", source, fixed, left)
	}
	return true
}

func TestFixesAndTheirNotes(t *testing.T) {
	const header = "fun f(n: Int, x: Float, m: Money, o: Order, d: Date): "
	c := shopV1(t)
	for _, test := range [][3]string{ // as written, as fixed, and a part of the note
		{"Money = 2 * m", "Money = m * 2", ""},
		{"Money = 2 - m", "Money = Money(2) - m", ""},
		{"Money = n * m", "Money = Money(n) * m", ""},
		{"Bool = 100 < m", "Bool = m > 100", ""},
		{"Bool = m < -1", "Bool = m < Money(-1)", ""},
		{"Bool = m > m * 1e3", "Bool = m > m * 1000", ""},
		{"Int = m", "Int = Int(m)", ""},
		{"Bool = isGift(o) && o.total() > 1", "Bool = o.isGift() && o.total > 1", ""},
		{"Bool = d + 1 > '2024-01-01'", `Bool = addDays(d, 1) > parseDate("2024-01-01")`, ""},
		{"Int = n * 1e3", "Int = n * 1000", ""},
		{"Float = Math.PI", "Float = pi", ""},
		{"Int = n * 1.0 / 2 * 2", "Float = i2f(n) * 1.0 / 2.0 * 2.0", "round"},
		// Each fix that may change a value says so.
		{"Int = abs(x)", "Float = fabs(x)", "round, floor or ceil"},
		{"Int = n > 1", "Bool = n > 1", "takes the body to be right"},
		{"Float = m / m", "Float = i2f(Int(m / m))", "drops its remainder"},
		{"Int = Int(x)", "Int = f2i(x)", "drops the fraction"},
		{"Int = n / 1e3", "Int = n / 1000", "drops the remainder"},
		{"Float = n / 2", "Float = i2f(n) / 2.0", "keeps the fraction"},
		{"Int = 2 ** n", "Int = round(pow(2.0, i2f(n)))", "exact for"},
		{"Int = n ^ 2", "Int = n * n", "takes ^ for a power"},
		{"Int = n mod 2", "Int = n % 2", "sign"},
		{"Int = 010", "Int = 10", "not octal"},
		{"Float = sqr(x) + 1", "Float = sqrt(x) + 1.0", "takes sqr to mean sqrt"},
		{"Float = x / 2 + nothing", "Float = x / 2.0 + nothing", `another fault is then left: unknown name "nothing"`},
	} {
		_, err := c.Check(header + test[0])
		if fixed, note := follow(t, header+test[0], err); fixed != header+test[1] || !strings.Contains(note, test[2]) || test[2] == "" && note != "" {
			t.Errorf("%s: got %q with the note %q", test[0], strings.TrimPrefix(fixed, header), note)
		}
	}
}

func TestNoFixWhereNoneKeepsTheValue(t *testing.T) {
	for body, note := range map[string]string{
		"Str = repeat(s, x)": "changes its value", "Float = x % 2": "no remainder",
		"Int = n & n": "no bit operators", "Int = n or 1": "_ || _", "Int = while n > 0 { n }": "no loops", "Float = sin(x)": "lists the functions",
		"Int = let b = 1": "no variables", "Bool = s == null": "no null", "Str = `${s}`": "double quote",
		"Bool = if n > 0 { n = 1 } return n > 1":                               "_ == _",
		"Int = if n > 0: if n > 1: return 1 else: return 2 return 3":           "{",
		"Int = let a = n ** 4; " + strings.Repeat("let a = a * a; ", 60) + "a": "no variables",
	} {
		_, err := grammar.Std().Check("fun f(n: Int, x: Float, s: Str): " + body)
		if fault, _ := errors.AsType[*grammar.Error](err); fault == nil || fault.Advice().Fix != nil || !strings.Contains(err.Error(), note) {
			t.Errorf("%s: got %v, want no fix and %q", body, err, note)
		}
	}
}

// The paper's language lacks what std has gained, so its hints still go without.
func TestFixesInPaperUseNothingNew(t *testing.T) {
	const header = "fun f(c: Bool, s: Str, d: Date): "
	for written, want := range map[string]string{
		"Str = (s + s)":  "Str = concat(s, s)",
		"Bool = (d < d)": "Bool = (dateToInt(d) < dateToInt(d))",
		"Int = if c { 1 } else if c { 2 } else { 3 }": "Int = if c { 1 } else { if c { 2 } else { 3 } }",
	} {
		_, err := grammar.Paper().Check(header + written)
		if fixed, _ := follow(t, header+written, err); fixed != header+want {
			t.Errorf("%s became %s", written, fixed)
		}
	}
}

func TestFixesOfCollectionsAndRules(t *testing.T) {
	const records = "type Item { price: Float, port: Int? }\ntype Order { items: List<Item>, labels: Map<Str, Str>, note: Str?, count: Int }\n"
	const header = "fun f(o: Order): Bool = "
	std := mustParseContext(t, "use std\n"+records)
	cel := mustParseContext(t, "syntax cel\n"+records+"val self: Order\nval size: Uint\nval limit: Duration\nval since: Timestamp")
	for _, test := range [][3]string{ // as written, as fixed, and a part of the note
		{header + `o.note != null && o.labels["a"] == nil`, header + `has(o.note) && !("a" in o.labels)`, ""},
		{header + `(o.note ?? "") == o.labels.app`, header + `(if has(o.note) { o.note } else { "" }) == o.labels["app"]`, ""},
		{header + "o.items.every(i => price > 1 and i.port)", header + "o.items.all(i, i.price > 1.0 && (has(i.port) && i.port != 0))", ""},
		{header + "!o.items || o.items.find(i => i.price > 1).price < 2", header + "size(o.items) == 0 || o.items.filter(i, i.price > 1.0)[0].price < 2.0", "fails if there is none"},
		{"func f(xs []int, m map[string][]int) []int { return xs + m['a'] }", `fun f(xs: List<Int>, m: Map<Str, List<Int>>): List<Int> = xs + m["a"]`, ""},
		{"fun f(xs: Int[], ys: list[list[int]]): [Int] = []", "fun f(xs: List<Int>, ys: List<List<Int>>): List<Int> = []", ""},
		{"self.ntoe.startswith('/')", "self.note.startsWith('/')", "takes ntoe to mean note"},
		{`note === "a" or not len(items) > 1`, `self.note == "a" || !(size(self.items) > 1)`, ""},
		{"self.note.toLowerCase() = r'a'", "self.note.lowerAscii() == r'a'", "only ASCII"},
		{"self.items.any(i => i.price * self.count > 2)", "self.items.exists(i, i.price * double(self.count) > 2.0)", ""},
		{"size > 1 && size < self.count", "size > 1u && int(size) < self.count", ""},
		{"has(self.labels['a']) && self.count != null", "'a' in self.labels && has(self.count)", ""},
		{`self.note.matches('^\d+$')`, `self.note.matches(r'^\d+$')`, "keeps the backslash"},
		{"limit < duration('1d') && limit > '5m' && limit != 1h", "limit < duration('24h') && limit > duration('5m') && limit != duration('1h')", ""},
		{"since > '2024-01-01'", "since > timestamp('2024-01-01T00:00:00Z')", "UTC"},
		{"if (has(self.note)) { self.note == ‘a’ } else { true }", "has(self.note) ? self.note == 'a' : true", ""},
		{"self.labels.length > 0 and sets.contains([1], [2])", "size(self.labels) > 0 && sets.contains([1], [2])", ""},
	} {
		c := cel
		if strings.HasPrefix(test[1], "fun ") {
			c = std
		}
		_, err := c.Check(test[0])
		if fixed, note := follow(t, test[0], err); fixed != test[1] || !strings.Contains(note, test[2]) || test[2] == "" && note != "" {
			t.Errorf("%s: got %q with the note %q", test[0], fixed, note)
		}
		mustCheck(t, c, test[1])
	}
}

func TestAdviceOnTemplates(t *testing.T) {
	for source, want := range map[string]string{
		"fun f(x: Float): Bool = 2 * x > _":         "fun f(x: Float): Bool = 2.0 * x > _",
		"fun f(c: Bool): _ = c ? _{1,3} : ...":      "fun f(c: Bool): _ = if c { _{1,3} } else { ... }",
		"fun f(c: Bool): Bool = [c|true] and _":     "fun f(c: Bool): Bool = [c|true] && _",
		"fun f(xs: []int): Bool = xs.any(x => ...)": "fun f(xs: List<Int>): Bool = xs.exists(x, ...)",
		"def f(n: int) -> int: ...":                 "fun f(n: Int): Int = ...",
	} {
		template, err := grammar.Std().ParseTemplate(source, grammar.NoHole)
		if err == nil {
			err = grammar.Std().Diagnose(template)
		}
		if fixed, _ := follow(t, source, err); fixed != want {
			t.Errorf("%s became %s", source, fixed)
		}
	}
}

func TestAdviceOnContextFiles(t *testing.T) {
	const declarations = "type Duration = Int\nval hour: Duration = Duration(3600)\n"
	for written, want := range map[string]string{
		"val day: Duration = 24 * hour\nval n: Int\n":                     "val day: Duration = hour * 24\nval n: Int\n",
		"fun Duration.isOk(c: Bool): Bool =\n  not c or this = hour // x": "fun Duration.isOk(c: Bool): Bool =\n  !c || this == hour // x",
	} {
		_, err := grammar.ParseContext("c", declarations+written)
		if fixed, _ := follow(t, declarations+written, err); fixed != declarations+want {
			t.Errorf("%s became %s", written, fixed)
		}
	}
}

func TestAdviceToUseStd(t *testing.T) {
	const declarations, advice = "type Order { country: Str }\n", `add the line "use std"`
	for _, body := range []string{"len(o.country) > 1", "pi > 3.0", `o.country.toUpperCase() == "A"`, `"a" in o.country`} {
		source := "fun f(o: Order): Bool = " + body
		_, err := mustParseContext(t, declarations).Check(source)
		_, inFile := grammar.ParseContext("c", declarations+source)
		if err == nil || inFile == nil || !strings.Contains(err.Error(), advice) || !strings.Contains(inFile.Error(), advice) {
			t.Fatalf("%s: got %v and %v", body, err, inFile)
		}
		if fault, _ := errors.AsType[*grammar.Error](err); fault.Advice().Fix != nil {
			source, _ = follow(t, source, err)
		}
		mustCheck(t, mustParseContext(t, "use std\n"+declarations), source)
	}
}

func TestAdviceIsInTheContextsSyntax(t *testing.T) {
	std := syntax.Std()
	c := mustParseContext(t, "val a: Bool").WithSyntax(syntax.New(syntax.Syntax{
		Name: "other", Levels: std.Levels, Punctuation: std.Punctuation, Literals: std.Literals,
		Forms: []syntax.Form{{Op: types.And, Pattern: "_ also _", Level: "and"}},
	}), nil)
	_, err := c.Check("a && a")
	if fixed, _ := follow(t, "a && a", err); fixed != "a also a" {
		t.Errorf("got %s", fixed)
	}
}

func TestArgumentsInOtherSpellings(t *testing.T) {
	c := shopV1(t)
	in := grammar.NewInterpreter(c)
	for _, test := range [][3]string{ // a type, an argument, and its value or "" if it is not taken
		{"Int", "1e3", "1000"}, {"Int", "0xFF", "255"}, {"Int", "-0b11", "-3"}, {"Int", "1_000", "1000"}, {"Int", "+5", "5"},
		{"Int", "007", "7"}, {"Int", "−5", "-5"}, {"Int", "3.0", "3"}, {"Int", "-0x8000000000000000", "-9223372036854775808"},
		{"Int", "9007199254740993e0", "9007199254740993"},
		{"Int", "010", ""}, {"Int", "1.000", ""}, {"Int", "1,000", ""}, {"Int", "1.5", ""}, {"Int", "1e19", ""}, {"Int", "hello", ""},
		{"Float", ".5", "0.5"}, {"Float", "5.", "5.0"}, {"Float", "-2", "-2.0"}, {"Float", "2.5E-3", "0.0025"}, {"Float", "-inf", "-Inf"},
		{"Float", "1,5", ""}, {"Float", "1e999", ""}, {"Float", "1 / 2", ""},
		{"Bool", "True", "true"}, {"Bool", "1", ""},
		{"Str", "hello", `"hello"`}, {"Str", " it's 5 // x", `" it's 5 // x"`}, {"Str", "'a'", `"a"`}, {"Str", "", `""`},
		{"Str", "2024-10-15", `"2024-10-15"`}, {"Str", "007", `"007"`}, {"Str", "pi", `"pi"`}, {"Str", `C:\new`, `"C:\\new"`},
		{"Str", `"\ud83d\ude00"`, `"😀"`}, {"Str", "i2s(1)", `"1"`},
		{"Str", "42", ""}, {"Str", `"open`, ""}, {"Str", "upper(a)", ""}, {"Str", "\xff", ""},
		{"Date", "2024-03-01", `parseDate("2024-03-01")`}, {"Date", "01/02/2024", ""}, {"Path", "a/b.txt", `toPath("a/b.txt")`},
		{"Pair", "(1, 0x2)", "mkPair(1, 2)"}, {"Money", "5", "Money(5)"}, {"Code", "DE", `Code("DE")`},
		{"Order", `{"total": 5, "country": "DE"}`, `Order{total: Money(5), country: "DE"}`},
		{"Order", "Order{total: 1e2, country: DE}", `Order{total: Money(100), country: "DE"}`},
	} {
		got := ""
		if v, err := in.ParseArgument(test[1], c.Type(test[0])); err == nil && v.Type() == c.Type(test[0]) {
			got = v.String()
		}
		if got != test[2] {
			t.Errorf("%s for %s: got %q, want %q", test[1], test[0], got, test[2])
		}
	}
}

func TestExamplesInOtherSpellings(t *testing.T) {
	in := grammar.NewInterpreter(grammar.Std())
	for _, test := range []struct {
		template, want string
		examples       []string
	}{
		{"...", "3 => 9", []string{"3 -> 9", "3→9", "3 ⇒ 9", "3 ==> 9", "3 --> 9", "3 = 9", "3: 9", "f(3) = 9", "square(3) == 9", "0x3 => +9"}},
		{"fun g(a: Int, b: Float): Float = ...", "3, -4.0 => 7.0", []string{"(3, -4) => 7", "[3, -4] -> 7", "3; -4 => 7", "3 -4 => 7", "a=3, b=-4 => 7", "g(3, -4) = 7"}},
		{"fun g(s: Str): Str = ...", `"a b" => "http://c"`, []string{"a b => http://c", `'a b' -> "http://c"`}},
		{"fun g(): Int = ...", "=> 1", []string{"-> 1", "() => 1", "g() = 1"}},
	} {
		for i, respelled := range in.RespellExamples(test.examples, test.template, grammar.NoHole) {
			if respelled != test.want {
				t.Errorf("%s: got %s, want %s", test.examples[i], respelled, test.want)
			}
		}
	}
	unchanged := []string{"1+2=>3 // legal", "3, 9", "1 -> 2 -> 3", "1, => 2", "1,000 => 2"}
	if got := in.RespellExamples(unchanged, "fun f(n: Int): Int = ...", grammar.NoHole); !slices.Equal(got, unchanged) {
		t.Errorf("got %q", got)
	}
	if got := in.RespellExamples([]string{"1 -> 2"}, "fun f(n: Int): Float = n", grammar.TypeHole); got[0] != "1 => 2" {
		t.Errorf("a result type that is opened was used: %q", got)
	}
}
