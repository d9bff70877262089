package grammar_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

func TestVersion1FileStaysReadable(t *testing.T) {
	c := shopV1(t)
	money, order, discount := c.Type("Money"), c.Type("Order"), c.Function("discount")
	facts := map[string]bool{
		"named type":      money.Base == grammar.Int && money.Doc == "An amount in cents." && money.Go.Spec == "shop.Money",
		"opaque type":     c.Type("Customer").Base == nil && c.Type("Customer").Fields == nil,
		"trailing remark": order.Doc == "",
		"field":           order.Fields[0].Type == money && order.Fields[0].Doc == "Before tax." && order.Fields[0].Go.Spec == "Total",
		"function":        discount.Doc == "The price less a percentage.\nIt is rounded up." && discount.Go.Spec == "shop.Discount",
		"method":          c.Method(order, "isGift").Result == grammar.Bool && c.Function("isGift") == nil,
		"constant":        c.Constant("vatPercent").Body == nil && c.Constant("freeFrom").Body.String() == "Money(50 * 100)",
		"use std":         c.Function("len") == grammar.Std().Function("len") && c.Type("Date") != nil,
	}
	for fact, holds := range facts {
		if !holds {
			t.Errorf("the %s was not read as written", fact)
		}
	}
}

func TestContextErrors(t *testing.T) {
	for _, marked := range []string{
		"",
		"fun f(): Later = g()\nfun g(): Later\ntype Later { next: Later, }",
		"type A { x: Int }\nfun A.x(): Int\nfun f(): Int\nfun f(n: Int): Int",
		"type T { type: Int val: Int }\nval use: T\nfun version(): Int = use.type\ntype Empty {}",
		"use std\nfun max(a: Float, b: Float): Float = fmax(a, b)\nval len: Int",

		"version /* SYNTAX a newer guided wrote this file */3\n$ new syntax",
		"version /* SYNTAX wanted a format version */0",
		"type A\n/* SYNTAX wanted a declaration */version 1",
		"use /* SYNTAX wanted \"std\" */paper",
		"type A { x: Int/* SYNTAX found the end of the text */",
		"val x /* SYNTAX wanted \":\" and a type */= 1",
		"val x: Int @/* SYNTAX wanted \"go\" or \"name\" */c(\"x\")",
		"val x: Int @go(/* SYNTAX wanted a string */x)",
		"type A\n\n  type /* ERROR already declared on line 1 */A",
		"fun f(): Int\nval /* ERROR already declared on line 1 */f: Int",
		"version 1\ntype A { x: Int }\nfun A./* ERROR already declared on line 2: to share a name, the file must start with \"version 2\" */x(): Int",
		"version 1\nfun f(): Int\nfun /* ERROR \"version 2\" */f(n: Int): Int",
		"fun f(a: Int): Int\nfun /* ERROR already declared on line 1 */f(b: Int): Str",
		"skip /* ERROR unknown type \"A\" */A.x: \"why\"",
		"skip x /* SYNTAX wanted \":\" and the reason */\"why\"",
		"syntax cel\nval x: Int @/* ERROR did you mean \"enum\"? */enun(1)",
		"syntax cel\nval x: Int @/* ERROR values of the declared type */enum(\"a\")",
		"syntax cel\nval x: Str @/* ERROR wanted the form @max */max(-1)",
		"syntax cel\nval x: Str @/* ERROR wanted the form @at */at(\"a[0]\")",
		"syntax cel\nval x: Str @at(\"a\") @/* ERROR goes through that property */defaultAt(\"b\", 1)",
		"syntax cel\nval x: Str @name/* SYNTAX does not end on its line */(\"a)\n)",
		"syntax cel\nfun f(): Str @/* ERROR on a function */max(1)",
		"type A = Int\nfun /* ERROR already declared on line 1 */A(): Int",
		"type /* ERROR built-in type */Int",
		"use std\ntype /* ERROR built-in type */Date { day: Int }",
		"type A = Int\ntype B = /* ERROR wanted Int, Float, Bool, Str, a list or a map */A",
		"type A = /* ERROR wanted Int, Float, Bool, Str, a list or a map */A",
		"type Order\nfun /* ERROR did you mean \"Order\"? */order.id(): Int",
		"val d: /* ERROR unknown type \"Date\" */Date",
		"fun f(s: Str): Int =\n  /* ERROR unknown function \"len\" */len(s)",
		"val x: Str = /* ERROR found Int, wanted Str */1",
	} {
		expectMarkedError(t, marked, func(source string) error {
			_, err := grammar.ParseContext("test", source)
			return err
		})
	}
}

func TestContextStringReadsBack(t *testing.T) {
	for _, c := range []*grammar.Context{shopV1(t), grammar.Paper(), grammar.Std()} {
		again := mustParseContext(t, c.String())
		if len(again.Types) != len(c.Types) || len(again.Constants) != len(c.Constants) || len(again.Functions) != len(c.Functions) {
			t.Fatalf("%s has other declarations once read back", c.Name)
		}
		for i, f := range c.Functions {
			if g := again.Functions[i]; g.String() != f.String() || g.Doc != f.Doc || (c == grammar.Std() && g != f) {
				t.Errorf("%s came back as %s", f, g)
			}
		}
	}
}

const annotatedContext = `version 2
syntax cel
use standard, optionals

type Port @open @minBytes(17) {
  // How to reach it.
  protocol: Str @enum("TCP", "a \"(b)\" <c>") @default("TCP"),
  weights: List<Float>? @enum(-0.5, 1e+21) @max(16) @unordered,
  x__dash__y: Map<Str, Str>? @default({"a":")"}) @max(null, 253) @name("x-y"),
  if: Timestamp @format("date"),
}
skip Port.target: "it is dyn" @dyn
skip Port."a b": "no rule can name it"

val self: Port @resource("example.com/v1", "Service") @occurs(16) @at("spec.\"a.b\"[].ports[]") @defaultAt("spec", {}) @mapAt("spec.\"a.b\"[]") @keysAt("spec.\"a.b\"[].ports[]", "name", "port")

skip oldSelf: "items cannot be paired"
skip "math.least": "it is a macro"
`

func TestAnnotationsReadBack(t *testing.T) {
	c := mustParseContext(t, annotatedContext)
	if got := c.String(); got != annotatedContext {
		t.Errorf("came back as\n%s", got)
	}
	port, place := c.Type("Port"), c.Subject().Schema.Place
	escaped := port.Field("x__dash__y")
	_, isBounded := escaped.Schema.MaxAt(0)
	length, _ := escaped.Schema.MaxAt(1)
	facts := map[string]bool{
		"enum":    port.Fields[0].Schema.Enum[1].Str() == `a "(b)" <c>` && port.Fields[1].Schema.Enum[0].Float() == -0.5,
		"default": escaped.Schema.Default == `{"a":")"}`,
		"key":     escaped.Key() == "x-y" && port.Fields[0].Key() == "protocol",
		"bounds":  !isBounded && length == 253 && place.Occurs == 16,
		"path":    len(place.Steps) == 5 && place.Steps[1].Name == "a.b" && place.Steps[2].OfMap && place.Steps[4].Keys[1] == "port",
	}
	for fact, holds := range facts {
		if !holds {
			t.Errorf("the %s was not read as written", fact)
		}
	}
}

func TestErrorSaysWhyANameWasSkipped(t *testing.T) {
	std := "type A\nskip A.run: \"it takes a func\"\nskip open: \"it gives a chan\"\nskip B: \"it is generic\""
	for _, test := range []struct{ context, source, want string }{
		{annotatedContext, "self.target == 1", "Port.target was skipped when the context was made: it is dyn"},
		{annotatedContext, "optional.of(self).target.hasValue()", "it is dyn"},
		{annotatedContext, "self == oldSelf", "items cannot be paired"},
		{std, "fun f(a: A): Int = a.run()", "it takes a func"},
		{std, "fun f(): Int = open()", "it gives a chan"},
		{std, "fun f(b: B): Int = 1", "it is generic"},
	} {
		if _, err := mustParseContext(t, test.context).Check(test.source); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.source, err, test.want)
		}
	}
}

func largeContext(functions int) string {
	var b strings.Builder
	types := functions / 10
	for i := range types {
		fmt.Fprintf(&b, "type T%d { next: T%d }\n", i, (i+1)%types)
	}
	for i := range functions {
		fmt.Fprintf(&b, "// Function %d.\nfun g%[1]d(x: T%d, n: Int): T%d = x.next\n", i, i%types, (i+1)%types)
	}
	return b.String()
}

func BenchmarkParseContext(b *testing.B) {
	for _, functions := range []int{2_000, 20_000} {
		source := largeContext(functions)
		b.Run(fmt.Sprint(functions), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustParseContext(b, source)
			}
		})
	}
}
