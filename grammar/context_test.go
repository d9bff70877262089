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
		"type T { type: Int val: Int }\nval use: T\nfun version(): Int = use.type\ntype Empty {}",
		"use std\nfun max(a: Float, b: Float): Float = fmax(a, b)\nval len: Int",

		"version /* SYNTAX a newer guided wrote this file */2\n$ new syntax",
		"version /* SYNTAX wanted a format version */0",
		"type A\n/* SYNTAX wanted a declaration */version 1",
		"use /* SYNTAX wanted \"std\" */paper",
		"type A { x: Int/* SYNTAX found the end of the text */",
		"val x /* SYNTAX wanted \":\" and a type */= 1",
		"val x: Int @/* SYNTAX the only annotation */c(\"x\")",
		"val x: Int @go(/* SYNTAX wanted a string */x)",
		"type A\n\n  type /* ERROR already declared on line 1 */A",
		"fun f(): Int\nval /* ERROR already declared on line 1 */f: Int",
		"type A { x: Int }\nfun A./* ERROR already declared on line 1 */x(): Int",
		"type A = Int\nfun /* ERROR already declared on line 1 */A(): Int",
		"type /* ERROR built-in type */Int",
		"use std\ntype /* ERROR built-in type */Date { day: Int }",
		"type A = Int\ntype B = /* ERROR wanted Int, Float, Bool or Str */A",
		"type A = /* ERROR wanted Int, Float, Bool or Str */A",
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
