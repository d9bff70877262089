package presence_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const declarations = `syntax cel
use kubernetes
type Item { f: Int?, g: Int?, n: Int }
type Spec { a: Int?, b: Int?, s: Str?, on: Bool?, n: Int, item: Item?, xs: List<Item>, ys: List<Item>?, m: Map<Str, Int>, names: List<Str> }
val self: Spec
val old: Optional<Spec>
`

func check(t *testing.T, source string) (*grammar.Context, *grammar.Function) {
	t.Helper()
	c, err := grammar.ParseContext("test", declarations)
	if err != nil {
		t.Fatal(err)
	}
	f, err := c.WithResult(types.Unknown).Check(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return c, f
}

func TestUnguarded(t *testing.T) {
	for source, want := range map[string]string{
		"self.n > 0":                                                      "",
		"self.a > self.b":                                                 "self.a self.b",
		"has(self.a) && self.a > 0":                                       "",
		"self.a > 0 && has(self.a)":                                       "",
		"has(self.a) || self.a > 0":                                       "self.a",
		"!has(self.a) || self.a > self.b":                                 "self.b",
		"!(has(self.a) && self.a > 0)":                                    "",
		"has(self.a) == false || self.a > 0":                              "",
		"(has(self.a) ? self.a : self.b) > 0":                             "self.b",
		"self.a > 0 ? has(self.a) : false":                                "self.a",
		"has(self.item.f) && self.item.f > 0":                             "self.item self.item",
		"has(self.item) && self.item.f > 0":                               "self.item.f",
		"has(self.item.f) && has(self.item.g)":                            "self.item self.item",
		"self.n > 0 && has(self.a) || self.on":                            "self.on",
		"(self.n > 0 || has(self.a)) && self.a > 0":                       "self.a",
		"(has(self.a) || has(self.b)) && (has(self.a) || self.b > 0)":     "",
		"has(self.a) == has(self.b) && (!has(self.a) || self.a < self.b)": "",
		"has(self.a) != has(self.b) && (!has(self.a) || self.a < self.b)": "self.b",
		"self.xs.all(x, x.f > 0)":                                         "x.f",
		"self.xs.all(x, !has(x.f) || x.f > 0)":                            "",
		"self.xs.all(x, self.xs.all(y, has(x.f) && y.f > 0))":             "",
		"self.xs.all(x, self.xs.exists_one(y, !has(x.f) || y.f > 0))":     "y.f",
		"self.xs.all(x, has(x.f) && self.ys.all(x, x.f > 0))":             "self.ys x.f",
		"self.xs.filter(x, has(x.f)).all(y, y.f > y.g)":                   "y.g",
		"self.xs.filter(x, has(x.f))[0].f > 0":                            "",
		"self.xs.map(x, has(x.f), x.f).sum() > 0":                         "",
		"self.xs.all(x, has(x.f)) && self.xs.exists_one(y, y.f > 0)":      "",
		"self.xs.exists(x, has(x.f)) && self.xs[0].f > 0":                 "self.xs[0].f",
		"self.xs.exists(x, !has(x.f)) || self.xs[0].f > 0":                "",
		"self.xs.filter(x, x.n > 0).all(x, has(x.f)) && self.xs[0].f > 0": "self.xs[0].f",
		"self.xs.all(x, has(self.a)) && self.a > 0":                       "self.a",
		"self.m.k > 0": "self.m.k",
		"'k' in self.m && self.m.k > 0 && self.m[\"k\"] < 9":                 "",
		"self.m.all(k, self.m[k] > 0)":                                       "",
		"self.names.all(k, self.m[k] > 0)":                                   "self.m[k]",
		"self.names.all(k, k in self.m) && self.names.all(k, self.m[k] > 0)": "",
		"old.value().n > 0":                                                  "old.value()",
		"!old.hasValue() || old.value().a > 0":                               "old.value().a",
		"old.?a.hasValue() && old.value().a > 0":                             "",
		"self.?item.?f.hasValue() && self.item.f > 0":                        "",
		"has(self.item) && self.?item.?f.value() > 0":                        "self.?item.?f.value()",
		"self.?s.orValue('') != '' && self.s.size() > 2":                     "",
		"self.?s.orValue('') == '' && self.s.size() > 2":                     "self.s",
		"self.?ys.orValue([]).size() == 0 || self.ys[0].n > 0":               "",
		"self.?a != optional.none() && self.a > 0":                           "",
		"self.?item.optMap(i, i.f).orValue(0) > 0":                           "i.f",
		"self.?a.optMap(a, a + self.a).orValue(0) > 0":                       "",
		"optional.of(1).value() > 0":                                         "",

		"self.xs.map(x, self.names[x.n])[0] in self.m && self.m[self.xs.map(x, self.names[x.n])[0]] > 0": "",
		"self.xs.map(x, self.names[x.n])[0] in self.m && self.m[self.xs.map(x, self.names[0])[0]] > 0":   "self.m[self.xs.map(x, self.names[0])[0]]",
		"self.xs.exists(x, has(x.f)) && self.xs.all(x, x.f > 0)":                                         "x.f",

		"self.xs.first().value().n > 0": "self.xs.first().value()",
	} {
		c, f := check(t, source)
		var got []string
		for _, read := range c.Unguarded(f) {
			got = append(got, read.String())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", source, got, want)
		}
	}
}

func TestGuarded(t *testing.T) {
	for source, want := range map[string][]string{
		"self.n > 0":                 nil,
		"self.a + 1":                 nil,
		"self.on":                    {"!has(self.on) || self.on", "has(self.on) && self.on"},
		"!self.s.contains('x')":      {"!has(self.s) || !self.s.contains('x')", "has(self.s) && !self.s.contains('x')"},
		"self.a > 0 && self.a < 5":   {"!has(self.a) || self.a > 0 && self.a < 5", "has(self.a) && self.a > 0 && self.a < 5"},
		"self.n > 0 && self.a < 5":   {"self.n > 0 && (!has(self.a) || self.a < 5)", "self.n > 0 && has(self.a) && self.a < 5"},
		"self.item.f > 0":            {"!has(self.item) || !has(self.item.f) || self.item.f > 0", "has(self.item) && has(self.item.f) && self.item.f > 0"},
		"self.a == self.a * 2":       {"!has(self.a) || self.a == self.a * 2", "has(self.a) && self.a == self.a * 2"},
		"self.on ? 1 : 2":            {"has(self.on) && self.on ? 1 : 2"},
		"self.xs.exists(x, x.f > 0)": {"self.xs.exists(x, has(x.f) && x.f > 0)"},
		"self.xs.map(x, x.f).sum()":  {"self.xs.map(x, has(x.f), x.f).sum()"},
		"self.m['k'] > 0":            {"!('k' in self.m) || self.m['k'] > 0", "'k' in self.m && self.m['k'] > 0"},
		"old.value().n > 0":          {"!old.hasValue() || old.value().n > 0", "old.hasValue() && old.value().n > 0"},

		"self.xs.sortBy(x, x.f) == self.xs": nil,
	} {
		c, f := check(t, source)
		got := c.Guarded(f, nil)
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", source, got, want)
		}
		for _, text := range got {
			if _, mended := check(t, text); c.Unguarded(mended) != nil {
				t.Errorf("%s is still unguarded", text)
			}
		}
	}
}

func TestGuardedLeavesWhatIsKept(t *testing.T) {
	c, f := check(t, "self.a < self.b")
	got := c.Guarded(f, func(read *grammar.Expr) bool { return read.Text == "a" })
	if want := "!has(self.b) || self.a < self.b"; len(got) != 2 || got[0] != want {
		t.Errorf("got %q, want %s first", got, want)
	}
}

func TestWarningsNameEachReadOnce(t *testing.T) {
	c, f := check(t, "self.n > 0 && self.a * self.a > 4")
	got := c.Warnings(f)
	if want := "1:15: self.a may be absent, and reading it is then an error: guard it with has(self.a)"; len(got) != 1 || got[0].String() != want {
		t.Errorf("got %q, want %s", got, want)
	}
}
