package golang

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

// A valueCase is a function, a Go call of it, and how %#v prints the result.
type valueCase struct{ function, call, want string }

func checkValues(t *testing.T, c *grammar.Context, imports []string, cases []valueCase) {
	t.Helper()
	var functions, calls []string
	for _, tc := range cases {
		functions, calls = append(functions, tc.function), append(calls, tc.call)
	}
	m := newModule(t)
	m.emit("program", "main", c, functions...)
	for i, got := range m.evaluate(imports, calls) {
		if got != cases[i].want {
			t.Errorf("%s\n%s = %s, want %s", functions[i], calls[i], got, cases[i].want)
		}
	}
}

const divisionPanic = "panic: runtime error: integer divide by zero"

func TestWhatGoWouldFoldOrRefuse(t *testing.T) {
	checkValues(t, grammar.Std(), nil, []valueCase{
		{`fun a(): Int = 1 / 0`, `a()`, divisionPanic},
		{`fun b(x: Int): Int = x % (0)`, `b(1)`, divisionPanic},
		{`fun c(): Int = 9223372036854775807 + 1`, `c()`, "-9223372036854775808"},
		{`fun d(): Int = -(-9223372036854775807 - 1) / -1`, `d()`, "-9223372036854775808"},
		{`fun e(): Float = 0.1 + 0.2`, `e()`, "0.30000000000000004"},
		{`fun f(): Float = 1.0 / -0.0`, `f()`, "-Inf"},
		{`fun g(): Bool = 0.1 == 0.10000000000000000001`, `g()`, "true"},
		{`fun h(): Float = 1.0 / 2.0`, `h()`, "0.5"},
		{`fun i(x: Int): Int = - -x - -1 - (2 - 3)`, `i(1)`, "3"},
		{`fun j(x: Int): Int = 1 + if x == 0 { 0 } else { 1 / x }`, `j(0)`, "1"},
		{`fun k(n: Int): Int = if n < 2 { 1 } else { n * k(n - 1) }`, `k(5)`, "120"},
		{`fun k(n: Int): Int = if n < 2 { 1 } else { n + k(n - 1) }`, `k_2(5)`, "15"},
		{`fun l(): Bool = (1 < 2) == (true || 1 / 0 == 1)`, `l()`, "true"},
		{"fun m(): Str = \"\ufeff\u2028*/ \\\"`''\\n\"", `m()`, "\"\\ufeff\\u2028*/ \\\"`''\\n\""},
		{`fun n(): Date = parseDate("x")`, `n()`, `panic: parseDate: "x" is not a date of the form YYYY-MM-DD`},
		{`fun func(range: Int, int64: Int, range_: Int): Int = range - int64 * range_`, `func_(7, 2, 3)`, "1"},
		{`fun init(strconv: Int, I2s: Str): Str = concat(i2s(strconv), I2s)`, `init_(1, "a")`, `"1a"`},
		{`fun main(main: Int, variable: Int): Int = main + variable + 1 / 1`, `main_(1, 2)`, "4"},
		{`fun max(Pair: Int): Pair = mkPair(Pair, min(Pair, 0))`, `max_(1)`, "main.Pair{First:1, Second:0}"},
		{`fun Len(len: Str): Int = length(len)`, `Len_2("é")`, "1"},
		{`fun दुगुना(मान: Int): Int = मान * 2`, `द_0941ग_0941न_093E(2)`, "4"},
	})
}

func TestValuesThatMeetGoCode(t *testing.T) {
	checkValues(t, releasedAwkward(t), []string{awkwardPath}, []valueCase{
		{`fun a(): Int = 1 / zero`, `a()`, divisionPanic},
		{`fun b(): Int = -least - 1`, `b()`, "9223372036854775807"},
		{`fun c(): Bool = tenth * 3.0 == 0.3`, `c()`, "false"},
		{`fun d(x: Int): Int = code(x, letter)`, `d(255)`, "488"},
		{`fun e(): Int = code(256, 0)`, `e()`, "panic: 256 is out of range for its Go type"},
		{`fun f(l: Level): Bool = l * 100 > l`, `f(2)`, "true"},
		{`fun g(l: Level): Level = l * 100`, `g(2)`, "panic: 200 is out of range for its Go type"},
		{`fun h(): Level = debug.louder(Level(1))`, `h()`, "-3"},
		{`fun i(): Hash = Hash(top).mix(-2)`, `i()`, "0x1"},
		{`fun j(): Float = newPoint(0.1, 1000000000000000000000000000000000000000.0).x`, `j()`, "0.10000000149011612"},
		{`fun k(x: Int): Int = half(x)`, `k(4)`, "2"},
		{`fun l(): Int = half(3)`, `l()`, "panic: failed"},
		{`fun m(): Bool = newNode(1) == flatten(newNode(1)) && newNode(1) != newNode(2)`, `m()`, "true"},
		{`fun n(a: Node): Bool = a.tags == newNode(0).tags`, `n(awkward.NewNode(5))`, "true"},
		{`fun o(a: Node): Bool = a.due == a.due.local()`, `o(&awkward.Node{})`, "true"},
		{`fun p(): Ratio = nearest(newPoint(1.0, 2.0)).flip().norm() / 2.0`, `p()`, "1.5"},
		{`fun q(awkward: Node, reflect: Flag): Flag = !reflect && Flag(awkward.copy == awkward.copy) || false`, `q(&awkward.Node{}, false)`, "true"},
	})
}

func TestCollectionsThatMeetGoCode(t *testing.T) {
	checkValues(t, contextOf(t, awkwardPath).Context, []string{awkwardPath}, []valueCase{
		{`fun a(i: Item): Bool = i.price == 12.34`, `a(awkward.Item{Price: 12.34})`, "true"},
		{`fun b(i: Item): Bool = i.hash > 100`, `b(awkward.Item{Hash: 1 << 63})`, "panic: 9223372036854775808 is too large for an Int"},
		{`fun c(i: Item): Int = i.details.cached`, `c(awkward.Item{})`, "panic: Item.details is absent"},
		{`fun d(i: Item): Int = increment(i.maybe())`, `d(awkward.Item{Extra: &awkward.Extra{}})`, "panic: the value of Item.maybe is absent"},
		{`fun e(): List<Int> = corners([[1, 2], [3, increment(3)]])`, `e()`, "[]int64{1, 4}"},
		{`fun f(): Digest = Digest([1, 2, 3])`, `f()`, "panic: found 3 elements, wanted 2 for a Go array"},
		{`fun g(a: Item, b: Item): Bool = a == b`, `g(awkward.Item{Blob: []byte{}}, awkward.Item{})`, "true"},
		{`fun h(s: Scores): List<Name> = s.filter(k, s[k] > 0.8)`, `h(awkward.Scores{"c": 1, "b": 0.8, "a": 0.9})`, `[]awkward.Name{"a", "c"}`},
	})
}

func TestCollectionsInStd(t *testing.T) {
	checkValues(t, grammar.Std(), nil, []valueCase{
		{`fun a(x: Int): List<Int> = [[1, 2], [3]].map(x, x.map(x, x * 2).sum()) + [x]`, `a(9)`, "[]int64{6, 6, 9}"},
		{`fun b(x_: Int): Bool = [1].all(x, [2].all(x, [x_].all(y, x + y == 5)))`, `b(3)`, "true"},
		{`fun c(): Int = [1][-1]`, `c()`, "panic: runtime error: index out of range [-1]"},
		{`fun d(): Int = {"a": 1, "a": 2}["a"]`, `d()`, `panic: the map has the key "a" twice`},
		{`fun e(): Int = {"a": 1}["b"]`, `e()`, `panic: the map has no key "b"`},
		{`fun f(): List<Bool> = {true: 1, false: 2}.map(k, k)`, `f()`, "[]bool{false, true}"},
		{`fun g(): Bool = [0, 1].exists(x, x == 0 || 1 / (x - 1) == 0)`, `g()`, "true"},
		{`fun h(): Bool = 1 / 0 in []`, `h()`, divisionPanic},
		{`fun i(): Bool = [] == [] && size({}) == 0 && [0.0 / 0.0] != [0.0 / 0.0]`, `i()`, "true"},
		{`fun j(): Bool = parseDate("2024-01-01") < parseDate("2024-01-02") && "a" + "b" < "b"`, `j()`, "true"},
		{`fun allOf(slices: Str): Bool = split(slices, ",").all(regexp, regexp.matches("^.$"))`, `allOf_2("é,b")`, "true"},
	})
}

func TestUnneededConversionLeavesNothing(t *testing.T) {
	c := parseContext(t, `type URL @go("*net/url.URL Alike")
		fun links(): List<URL> @go("example.com/web.Links []value")`)
	file, err := Emit(c, []string{"fun f(): Int = size(links())"}, EmitOptions{})
	if err != nil || strings.Contains(string(file), "net/url") || strings.Count(string(file), "func ") != 1 {
		t.Errorf("%v\n%s", err, file)
	}
}

func TestHelpersTakeNoNameUnlessNeeded(t *testing.T) {
	file, err := Emit(grammar.Std(), []string{"fun present(cmp: Int): Int = cmp"}, EmitOptions{})
	if err != nil || !strings.Contains(string(file), "func present(cmp int64)") {
		t.Errorf("%v\n%s", err, file)
	}
}

const handWritten = `
use std
type Money = Int
type Secret
type List { head: Int, tail: List }
type Order { total: Money, Total: Int, 名: Str, placed: Date }
val limit: Money = Money(5) * 2
val rate: Float
fun tax(o: Order): Money
fun Order.isLarge(): Bool = this.total > limit
fun even(n: Int): Bool = if n == 0 { true } else { odd(n - 1) }
fun odd(n: Int): Bool = if n == 0 { false } else { even(n - 1) }
fun len(s: Str): Int = 7
fun Str.title(): Str @go("strings.ToTitle")
`

func TestHandWrittenContext(t *testing.T) {
	checkValues(t, parseContext(t, handWritten), nil, []valueCase{
		{`fun a(o: Order): Bool = o.isLarge() && o.Total == len(o.名) && o == o`, `a(Order{Total: 11, Total_2: 7})`, "true"},
		{`fun even(n: Int): Bool = odd(n)`, `even(3)`, "true"},
		{`fun b(o: Order): Money = tax(o)`, `b(Order{})`, "panic: tax is not bound: set Tax"},
		{`fun c(): Float = rate * 2.0`, `func() float64 { Rate = func() float64 { return 2 }; return c() }()`, "4"},
		{`fun d(l: List): Bool = l.tail == l.tail.tail`, `d(&List{1, &List{2, nil}})`, "false"},
		{`fun e(a: Secret, b: Secret): Bool = a == b`, `e(Secret{[]int{1}}, Secret{[]int{1}})`, "true"},
		{`fun f(): Str = "a".title()`, `f()`, `"A"`},
	})
}

func TestFileBesideAndInsideThePackage(t *testing.T) {
	shop := contextOf(t, shopPath).Context
	functions := []string{
		`fun shipsFree(o: Order): Bool = o.country == "DE" || o.total > 100`,
		`fun Discount(shop: Order): Money = discount(shop.total, vatPercent)`,
	}
	m := newModule(t)
	m.emit("rules", "", shop, functions...)
	m.emit(shopFolder, "shop", shop, functions...)
	m.emit("nothing", "", shop)
	m.run("vet", "./rules", "./"+shopFolder, "./nothing")
}

func TestNoFusedMultiplyAdd(t *testing.T) {
	fused := regexp.MustCompile(`\bFN?M(ADD|SUB)D\b`)
	m := newModule(t)
	m.write("control/control.go", "package control\n\nfunc F(a, b, c float64) float64 { return a*b + c }\n")
	if !fused.MatchString(m.run("GOARCH=arm64", "build", "-gcflags=-S", "./control")) {
		t.Fatal("plain Go is not fused on arm64, so this test would see nothing")
	}
	c := parseContext(t, `type Metres = Float
		fun times(a: Float, b: Float): Float = a * b
		fun product(a: Float, b: Float): Float @go("`+modulePath+`/inlined.Product")`)
	m.write("inlined/inlined.go", "package inlined\n\nfunc Product(a, b float64) float64 { return a * b }\n")
	m.emit("emitted", "", c,
		`fun f(a: Float, b: Float, c: Float): Float = a * b + c`,
		`fun f(a: Float, b: Float, c: Float): Float = c - -(a * b) + a / 2.0`,
		`fun f(a: Metres, b: Metres): Metres = a * b - a`,
		`fun f(a: Float, b: Float, c: Float): Float = times(a, b) + c`,
		`fun f(a: Float, b: Float, c: Float): Float = product(a, b) + c`)
	assembly := m.run("GOARCH=arm64", "build", "-gcflags=-S", "./emitted")
	if fused.MatchString(assembly) || !strings.Contains(assembly, "FMULD") {
		t.Errorf("want separate products and sums:\n%s", assembly)
	}
}

var faultyAnnotations = []string{
	``, `Exit`, `os.exit`, `os.Exit(1)`, `os.Exit(int); evil()`, "os.Exit\nfunc init() {}", `os.Exit // x`,
	`a"b.F`, `../up.F`, `C.F`, `a/v2-x.F`, `x;y=a.F`, `_=a.F`, `a.F(int, int)`, `a.F(float32)`, `a.F(value)`, `a.F int int`,
	`a.F([]int)`, `a.F []evil()`, `a.F **int`, `a.F [99999999]int`, `a.F map[value]int`, `a.F in x`, `a.F int8!`,
}

func TestFaultyAnnotationsAreRefused(t *testing.T) {
	for _, spec := range faultyAnnotations {
		annotation := " @go(" + grammar.Quote(spec) + ")"
		for declaration, function := range map[string]string{
			"fun g(x: Int): Int" + annotation: "fun f(): Int = g(1)",
			"val g: Int" + annotation:         "fun f(): Int = g",
			"type G" + annotation:             "fun f(g: G): Int = 1",
		} {
			file, err := Emit(parseContext(t, declaration), []string{function}, EmitOptions{})
			if err == nil || !strings.Contains(err.Error(), "annotation") {
				t.Errorf("%s: error %v, file\n%s", declaration, err, file)
			}
		}
	}
}

func TestEmitRefusals(t *testing.T) {
	if _, err := Emit(grammar.Std(), []string{"fun f(): Int = 1", "fun f(): Int = true"}, EmitOptions{}); err == nil || !strings.Contains(err.Error(), "function 2") {
		t.Errorf("ill-typed function: %v", err)
	}
	if _, err := Emit(grammar.Std(), nil, EmitOptions{Package: "a; import"}); err == nil {
		t.Error("a bad package name was taken")
	}
	if _, err := Emit(parseContext(t, "syntax cel\nval n: Int"), []string{"n > 1"}, EmitOptions{}); err == nil || !strings.Contains(err.Error(), "--emit yaml") {
		t.Errorf("a CEL rule: %v", err)
	}
}

// FuzzAnnotation checks that whatever an annotation says, the file declares
// only the one function and the support code, and it has one statement.
func FuzzAnnotation(f *testing.F) {
	for _, spec := range append([]string{"strconv.Itoa(int)", "yaml=gopkg.in/yaml.v3.F(byte) rune error", "*net/url.URL DeepEqual", "Name", "any Alike", "Name *uint64!"}, faultyAnnotations...) {
		f.Add(spec, "time.Time Equal")
		f.Add("a.F", spec)
	}
	f.Fuzz(func(t *testing.T, member, typ string) {
		source := "type T @go(" + grammar.Quote(typ) + ")\nfun T.g(): Int @go(" + grammar.Quote(member) + ")"
		c, err := grammar.ParseContext("fuzz", source)
		if err != nil {
			t.Skip(err)
		}
		file, err := Emit(c, []string{"fun f(t: T): Bool = t.g() == 1 && t == t"}, EmitOptions{})
		if err != nil {
			if !strings.Contains(err.Error(), "annotation") {
				t.Fatal(err)
			}
			return
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), "", file, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range parsed.Decls {
			names, _ := declaredNames(declaration)
			if len(names) == 0 || supportLibrary().byName[names[0]] != nil || collectionLibrary().byName[names[0]] != nil || names[0] == "T" {
				continue
			}
			if function, ok := declaration.(*ast.FuncDecl); !ok || names[0] != "f" || len(function.Body.List) != 1 {
				t.Fatalf("unexpected declaration of %s:\n%s", names[0], file)
			}
		}
	})
}
