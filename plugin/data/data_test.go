package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	_ "github.com/guided/guided/plugin/cel"
	"github.com/guided/guided/plugin/data"
)

const (
	shop = `use std
type Money = Int
type Tags = List<Str>
type Order { total: Money, note: Str?, tags: Tags? }
type Req @go("example.com/p.Req") { maxTokens: Int @name("max_tokens") @go("MaxTokens int8"), stream: Bool? @go("Stream pointer") }
skip Req.toolChoice: "it is a func"`

	crd = `syntax cel
type Spec { x__dash__y: Int @name("x-y") @default(7), day: Timestamp? @format("date"), meta: Meta?, namespace: Str?, __namespace__: Str? @name("namespace") }
skip Spec.port: "it is dyn"
type Meta @open { name: Str? }
type Loop { next: Loop @default({}) }`

	proto = `syntax cel
type Order @proto("shop.Order") { big_id: Uint @name("bigId"), state: List<Int> @proto("shop.State") }
val shop.State.OPEN: Int = 1
val shop.State.LOST: Int = -2`
)

func parseContext(t testing.TB, text string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func aliasBomb() string {
	text := "a0: &a0 [x, x]\n"
	for i := range 40 {
		text += fmt.Sprintf("a%d: &a%[1]d [*a%[2]d, *a%[2]d]\n", i+1, i)
	}
	return text
}

// A want that starts with ! is a part of the error.
var decodings = []struct{ context, typ, text, want string }{
	{shop, "Order", `{"total": 9223372036854775807, "note": null, "tags": ["\ud83d\ude42", "a\/b"]}`, `Order{total: Money(9223372036854775807), tags: ["🙂", "a/b"]}`},
	{shop, "List<Order>", "- &a {total: 1, note: no}\n- {<<: *a, total: 0x10}", `[Order{total: Money(1), note: "no"}, Order{total: Money(16), note: "no"}]`},
	{shop, "List<Int>", "[5.0, 1e3, -9223372036854775808, 9007199254740993.0]", "[5, 1000, -9223372036854775808, 9007199254740993]"},
	{shop, "List<Float>", "[1, -0.0, .inf, 010]", "[1.0, -0.0, Inf, 8.0]"},
	{shop, "Map<Bool, List<Pair>>", `{"true": [[1, 2]], "false": []}`, "{false: [], true: [mkPair(1, 2)]}"},
	{shop, "List<Bool>", "[yes, Off, TRUE]", "[true, false, true]"},
	{shop, "List<Tags>", "[[], [2024-03-31]]", `[[], ["2024-03-31"]]`},
	{shop, "Req", `{"max_tokens": 3, "Stream": false, "tool_choice": {}}`, "Req{maxTokens: 3, stream: false}"},
	{crd, "Spec", "{port: 80, day: 2024-03-31, meta: {labels: {}}}", `Spec{x__dash__y: 7, day: timestamp("2024-03-31T00:00:00Z"), meta: Meta{}}`},
	{crd, "Spec", "{x-y: 1, namespace: a}", `Spec{x__dash__y: 1, namespace: "a", __namespace__: "a"}`},
	{crd, "List<Bytes>", `["/w==", "_w"]`, `[b"\xff", b"\xff"]`},
	{crd, "List<Optional<Duration>>", "[90m, null]", `[optional.of(duration("1h30m0s")), optional.none()]`},
	{proto, "Order", `{"bigId": "18446744073709551615", "state": ["OPEN", "LOST", 5]}`, "Order{big_id: 18446744073709551615u, state: [1, -2, 5]}"},
	{proto, "Order", "big_id: 1", "Order{big_id: 1u}"},

	{shop, "Order", "note: a", "!line 1: found Order without total"},
	{shop, "Map<Str, Order>", "a.b:\n  total: 1\n  tags: [a, 2]", `!line 3: ["a.b"].tags[1]: found 2, wanted Str: put it in quotes`},
	{shop, "Order", `{"total": 1, "Total": 2}`, "!Total: Order has no such field"},
	{shop, "Order", "{\"total\": 1,\n\"total\": 2}", `!line 2: found the key "total" again`},
	{shop, "Order", "total: 1\ntotal: 2", `!line 2: found the key "total" again`},
	{shop, "Map<Int, Int>", "{1: 1, 01: 2}", "!has the key 1 twice"},
	{shop, "Req", "{max_tokens: 1, maxTokens: 2}", "!found the field maxTokens again"},
	{shop, "Req", "max_tokens: 300", "!out of range for a Go int8"},
	{shop, "Int", "9223372036854775808", "!out of the range of Int"},
	{shop, "List<Int>", "[1e999999999]", "!wanted a whole number"},
	{shop, "List<Float>", "[1e999]", "!out of the range of Float"},
	{shop, "Int", "1.5", "!wanted a whole number"},
	{shop, "Int", `"1"`, "!wanted Int"},
	{shop, "List<Int>", "[null]", "![0]: found null, wanted Int"},
	{shop, "Date", "2024-02-30", "!written as in 2024-03-31"},
	{shop, "Order", "total: 1\n---\ntotal: 2", "!found 2 documents"},
	{shop, "Order", "# nothing", "!found no data"},
	{shop, "Order", "{\"total\": 1,\n", "!the JSON is cut off"},
	{shop, "Order", "total: 1\n\tnote: a", "!line 2: bad YAML"},
	{shop, "Order", "tags:\n\t- a", "!indent with spaces"},
	{shop, "Order", "{\n// a\n\"total\": 1, \"note\": \"b\"\n\"tags\": []}", "!bad JSON: invalid character '/'"},
	{shop, "Order", "total: !Ref x", "!found the tag !Ref"},
	{shop, "Order", "&a {total: *a}", "!is inside what it stands for"},
	{shop, "Order", aliasBomb(), "!aliases make the data"},
	{shop, "Order", strings.Repeat("[", 100_000), "!nesting limit"},
	{crd, "Loop", "{}", "!nesting limit"},
	{crd, "Uint", "-1", "!out of the range of Uint"},
	{proto, "Order", "state: [OPN]", `!state[0]: found "OPN", wanted a value of shop.State; did you mean "OPEN"?`},
}

func TestDecode(t *testing.T) {
	for _, test := range decodings {
		c := parseContext(t, test.context)
		typ, err := c.ParseType(test.typ)
		if err != nil {
			t.Fatal(err)
		}
		v, err := data.Decode(c, test.text, typ)
		if cause, fails := strings.CutPrefix(test.want, "!"); fails {
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%.80q: got %v and %v, want an error with %s", test.text, v, err, cause)
			}
			continue
		}
		if err != nil || v.String() != test.want || v.Type() != typ {
			t.Errorf("%q: got %v and %v, want %s", test.text, v, err, test.want)
			continue
		}
		in := grammar.NewInterpreter(c)
		if back, err := in.ParseArgument(test.want, typ); err != nil || back.Type() != typ || !in.Matches(back, v) {
			t.Errorf("%s read back as %v and %v", test.want, back, err)
		}
	}
}

func TestInputs(t *testing.T) {
	const (
		refs   = `type Ref { apiVersion: Str?, kind: Str?, spec: Int? } val self: Ref @resource("a.io/v1", "App") @at("spec.refs[]") val oldSelf: Optional<Ref>`
		labels = `val self: Map<Str, Str> @resource("a.io/v1", "App") @at("spec.labels")`
		count  = `val this: Int @message("M") @at("item_count")`
		two    = "type T { n: Int } val a: T val b: Int"
	)
	for _, test := range []struct{ context, text, want string }{
		{refs, "{apiVersion: v1, kind: Pod}", `[{ [Ref{apiVersion: "v1", kind: "Pod"} optional.none()]}]`},
		{refs, "{spec: 1}", "[{ [Ref{spec: 1} optional.none()]}]"},
		{refs, "{spec: {refs: [{}]}}", "[{spec.refs[0] [Ref{} optional.none()]}]"},
		{refs, "{self: {spec: 1}, oldSelf: {spec: 2}}", "[{ [Ref{spec: 1} optional.of(Ref{spec: 2})]}]"},
		{refs, "{apiVersion: a.io/v1, kind: App, metadata: {}}", "[]"},
		{refs, "{apiVersion: b.io/v1, kind: App, spec: {}}", "is of another kind"},
		{refs, "{spec: {refs: {}}}", "spec.refs: found an object, wanted a list"},
		{refs, "{spec: {refs: [{}, {kind: 1}]}}", "spec.refs[1].kind: found 1"},
		{labels, "{self: a, spec: b}", `[{ [{"self": "a", "spec": "b"}]}]`},
		{labels, "{apiVersion: a.io/v1, kind: App, spec: {labels: {a: b}}}", `[{spec.labels [{"a": "b"}]}]`},
		{count, `{"itemCount": "3"}`, "[{item_count [3]}]"},
		{count, "{}", "[{item_count [0]}]"},
		{two, "{a: {n: 1}, b: 2}", "[{ [T{n: 1} 2]}]"},
		{two, "{b: 2}", "[{ [<no value> 2]}]"},
		{two, "{a: {n: 1}, c: 2}", "c: there is no such variable"},
	} {
		n, err := data.ParseOne(test.text)
		if err != nil {
			t.Fatal(err)
		}
		inputs, err := data.Inputs(parseContext(t, "syntax cel\n"+test.context), n, nil)
		if got := fmt.Sprint(inputs); err == nil && got != test.want || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %s and %v, want %s", test.text, got, err, test.want)
		}
	}
}

// FuzzDecode checks that whatever is read has the type that was wanted.
func FuzzDecode(f *testing.F) {
	for _, test := range decodings {
		f.Add(test.text)
	}
	c := parseContext(f, shop)
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{"Order", "Map<Int, List<Float>>", "List<Req>"} {
			if v, err := data.Decode(c, text, c.Type(name)); err == nil && v.Type() != c.Type(name) {
				t.Errorf("got %s of type %s, want %s", v, v.Type(), name)
			}
		}
	})
}
