package grammar_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/grammar"
)

const boundContext = `
use std
type Cents = Int
type Token
type Instant
fun noon(zoneHours: Int): Instant
type Item @go("") { url: Str, price: Cents, parent: Item, hidden: Int }
val rate: Float
fun cheapest(): Item
fun Item.cost(n: Int): Cents
fun token(words: Str): Token
fun Token.size(): Int
fun tomorrow(d: Date): Date
fun swap(p: Pair): Pair
fun fails(): Int
fun panics(): Int = 1
`

type cents int32

type item struct {
	URL    string
	Price  cents
	Parent *item
	hidden int
}

func (i *item) Cost(n uint8) cents { return i.Price * cents(n) }

func TestBind(t *testing.T) {
	in := grammar.NewInterpreter(mustParseContext(t, boundContext))
	bindings := map[string]any{
		"rate":       0.25,
		"noon":       func(hours int) time.Time { return time.Unix(43200, 0).In(time.FixedZone("", hours*3600)) },
		"cheapest":   func() item { return item{URL: "a", Price: 3, hidden: 1} },
		"Item.cost":  (*item).Cost,
		"token":      strings.Fields,
		"Token.size": func(words []string) int { return len(words) },
		"tomorrow":   func(d time.Time) time.Time { return d.AddDate(0, 0, 1) },
		"swap":       func(p [2]int64) [2]int64 { return [2]int64{p[1], p[0]} },
		"fails":      func() (grammar.Value, error) { return grammar.Value{}, errors.New("out of stock") },
		"panics":     func() int { panic("oh") },
	}
	for name, implementation := range bindings {
		if err := in.Bind(name, implementation); err != nil {
			t.Fatal(err)
		}
	}
	expectValues(t, in, map[string]string{
		"rate":                              "0.25",
		"cheapest().url":                    `"a"`,
		"cheapest().cost(2)":                "Cents(6)",
		"Item{price: Cents(4)}.cost(2)":     "Cents(8)",
		"cheapest() == cheapest()":          "true",
		`cheapest() == Item{url: "b"}`:      "false",
		"cheapest().parent.price":           "error: nil pointer",
		"cheapest().hidden":                 "error: no exported field for Item.hidden",
		`token("a b c").size()`:             "3",
		`token("a b") == token(" a  b")`:    "true",
		`token("a b") == token("a")`:        "false",
		`tomorrow(parseDate("1999-12-31"))`: `parseDate("2000-01-01")`,
		"noon(1) == noon(2)":                "true",
		"swap(mkPair(1, 2))":                "mkPair(2, 1)",
		"fails()":                           "error: fails: out of stock",
		"panics()":                          "error: panics: panic: oh",
	})
	refused := map[string]any{"rate": "a", "cheapst": bindings["cheapest"], "token": func(int) int { return 0 }, "Item.cost": func() cents { return 0 }, "fails": nil}
	for name, implementation := range refused {
		if err := in.Bind(name, implementation); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("binding %s: got %v", name, err)
		}
	}
}

func TestCyclicGoValueGoesInAndComesOut(t *testing.T) {
	c := mustParseContext(t, boundContext)
	loop := &item{URL: "a", Price: 1}
	loop.Parent = loop
	arg, err := grammar.ValueOf(c.Type("Item"), loop)
	if err != nil {
		t.Fatal(err)
	}
	v, err := grammar.NewInterpreter(c).Run(mustCheck(t, c, "fun f(i: Item): Item = if i == i.parent { i.parent } else { cheapest() }"), arg)
	var got *item
	if err := errors.Join(err, v.Decode(&got)); err != nil || got != loop {
		t.Errorf("got %p, %v; want %p", got, err, loop)
	}
	if want := `Item{url: "a", price: Cents(1), parent: <Item>}`; v.String() != want {
		t.Errorf("got %s, want %s", v, want)
	}
	if err := v.Decode(new(int)); err == nil {
		t.Error("a record was decoded into an int")
	}
}

const collectionContext = `
type Tags = List<Str>
type Tree = Map<Str, Tree>
type Box { tags: Tags, sizes: Map<Int, List<Float>>, note: Str?, inner: Box?, id: Int }
fun box(): Box
fun total(xs: List<Int>): Int
fun total(m: Map<Str, Int>): Int
fun kind(n: Int): Str
fun kind(s: Str): Str
fun Box.id(): Str
fun Tags.first(): Str
`

type box struct {
	Tags  []string
	Sizes map[int8][2]float32
	Note  *string
	Inner *box
	ID    uint64
}

func TestBindCollectionsAndOverloads(t *testing.T) {
	in := grammar.NewInterpreter(mustParseContext(t, collectionContext))
	anything := func(x any) string { return fmt.Sprintf("%T", x) }
	err := errors.Join(
		in.Bind("box", func() *box {
			return &box{Sizes: map[int8][2]float32{2: {0.5}, -1: {}}, Inner: &box{Note: new("n")}, ID: 1 << 63}
		}),
		in.Bind("total", func(xs ...int) int { return xs[0] + xs[1] }),
		in.Bind("total", func(m map[string]*int) *int { return m["a"] }),
		in.Bind("kind(Int)", anything),
		in.Bind("Box.id", func(b box) string { return fmt.Sprint(b.Tags, b.Sizes, *b.Note, b.Inner.ID) }),
		in.Bind("Tags.first", func(tags *[]string) string { return (*tags)[0] }))
	if err != nil {
		t.Fatal(err)
	}
	expectValues(t, in, map[string]string{
		"box().sizes": "{-1: [0.0, 0.0], 2: [0.5, 0.0]}",
		"[has(box().note), has(box().inner.note), size(box().tags) == 0]": "[false, true, true]",
		"box().note":                      "error: Box.note is absent",
		"box().id > 100":                  "error: 9223372036854775808 is too large for an Int",
		`total([1, 2]) + total({"a": 4})`: "7",
		`total({"b": 4})`:                 "error: nil pointer",
		"kind(1)":                         `"int64"`,
		`kind("a")`:                       "error: not bound",
		`Tags(["a"]).first()`:             `"a"`,
		`Box{tags: ["a"], sizes: {1: [1.0, 2.0]}, note: "n", id: 0, inner: Box{tags: [], sizes: {}, id: 3}}.id()`: `"[a] map[1:[1 2]]n3"`,
		`Box{tags: [], sizes: {1: [1.0]}, id: 0}.id()`:                                                            "error: wanted 2 for a Go array",
	})
	if err := in.Bind("kind", anything); err == nil || !strings.Contains(err.Error(), "kind(Int) or kind(Str)") {
		t.Errorf("an ambiguous binding: %v", err)
	}
	if err := in.Bind("total", func([]string) int { return 0 }); err == nil {
		t.Error("a []string was taken for a List<Int>")
	}
}

func TestGoValuesGoInAndComeOut(t *testing.T) {
	std, cel := mustParseContext(t, collectionContext), mustParseContext(t, "syntax cel")
	for _, tc := range []struct {
		context   *grammar.Context
		typ, text string
		x         any
	}{
		{std, "List<Int>", "[1, 2]", [2]uint8{1, 2}},
		{std, "Tags", "[]", []string{}},
		{std, "Tags", "[]", []string(nil)},
		{std, "Map<Str, List<Bool>>", `{"a": [true], "b": []}`, map[string]any{"b": []any{}, "a": []any{true}}},
		{std, "Int", "3", new(3)},
		{cel, "Uint", "18446744073709551615u", uint64(1<<64 - 1)},
		{cel, "Bytes", `b"a"`, []byte("a")},
		{cel, "Optional<Duration>", `optional.of(duration("1s"))`, new(time.Second)},
		{cel, "Optional<Int>", "optional.none()", (*int)(nil)},
		{cel, "Timestamp", `timestamp("1970-01-01T00:00:01Z")`, time.Unix(1, 0).UTC()},
	} {
		v, err := grammar.ValueOf(tc.context.Type(tc.typ), tc.x)
		back := reflect.New(reflect.TypeOf(tc.x))
		if err := errors.Join(err, v.Decode(back.Interface())); err != nil || v.String() != tc.text || !reflect.DeepEqual(back.Elem().Interface(), tc.x) {
			t.Errorf("%#v as %s: %s, and back %#v, %v", tc.x, tc.typ, v, back.Elem(), err)
		}
	}
	loop := map[string]any{}
	loop["self"] = loop
	if _, err := grammar.ValueOf(std.Type("Tree"), loop); err == nil || !strings.Contains(err.Error(), "contains itself") {
		t.Errorf("a map that contains itself: %v", err)
	}
}
