package grammar_test

import (
	"errors"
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
