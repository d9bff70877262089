package golang

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/docs/examples"
)

func TestShopContextIsCurrent(t *testing.T) {
	shop := contextOf(t, shopPath)
	if shop.source != examples.ShopContext {
		t.Errorf("shop.guided is stale; run go generate ./docs/examples. Want:\n%s", shop.source)
	}
	if len(shop.skipped) > 0 {
		t.Errorf("skipped %v", shop.skipped)
	}
}

func TestContextsAreUseful(t *testing.T) {
	functions := map[string][]string{
		"strings": {
			`fun f(s: Str): Bool = hasPrefix(toLower(trimSpace(s)), "re:") && count(s, "?") > 1`,
			`fun f(s: Str): Str = newReplacer("a", "b").replace(repeat(s, indexByte(s, 32)))`,
		},
		"math": {`fun f(r: Float): Float = if isNaN(r) { nan() } else { pi * pow(r, 2.0) + ldexp(e, maxInt8) }`},
		"time": {
			`fun f(t: Time): Bool = t.in(utc).weekday() == saturday || since(t) > hour * 24`,
			`fun f(s: Str): Float = parse(rfc3339, s).sub(date(2000, may, 1, 0, 0, 0, 0, local)).hours()`,
		},
		"net/url": {`fun f(s: Str): Bool = parse(s).scheme == "https" && parse(s).query().has(parse(s).user.username())`},
		awkwardPath: {
			`fun f(n: Node): Bool = n.url == n.Url && Bool(n.Else) == True && Str(n.type) == ids()`,
			`fun f(n: Node): Bool = n.promoted == n.next.tags.len() && n.x < n.area() && n.due.month() == may`,
			`fun f(i: AwkwardInt, s: Shape): Int = Fun(i.value, half(letter), s.area() > tenth)`,
			`fun f(): Name = greet(join("a", "b"))`,
		},
	}
	for importPath, sources := range functions {
		for _, source := range sources {
			if _, err := contextOf(t, importPath).Check(source); err != nil {
				t.Errorf("%s: %s: %v", importPath, source, err)
			}
		}
	}
}

func TestSkippedNamesHaveReasons(t *testing.T) {
	var own []string
	for _, skipped := range contextOf(t, awkwardPath).skipped {
		if strings.HasPrefix(skipped.Name, "awkward.") {
			own = append(own, skipped.String())
		}
	}
	want := []string{
		"awkward.Box: awkward.Box[T any] is generic",
		"awkward.Number: awkward.Number is a type constraint",
		"awkward.ErrFailed: error has no counterpart",
		"awkward.First: it is generic",
		"awkward.Huge: its value does not fit an Int",
		"awkward.Imaginary: complex128 has no counterpart",
		"awkward.Moment: it is an alias; use Time",
		"awkward.Pair: it returns 2 values",
		"awkward.Secret: its result: awkward.hidden is not exported",
		"awkward.Top: its value does not fit an Int",
		"awkward.Validate: it returns only an error",
		"awkward.Vast: its value does not fit a Float",
		"awkward.Node.Any: any may hold a value of any type",
		"awkward.Node.Clear: it returns nothing",
	}
	if !slices.Equal(own, want) {
		t.Errorf("skipped:\n%s", strings.Join(own, "\n"))
	}
}

func TestDocComments(t *testing.T) {
	c := contextOf(t, awkwardPath)
	for _, doc := range [][2]string{
		{c.Type("Level").Doc, "Level is narrower than an Int."},
		{c.Constant("debug").Doc, "Debug is the lowest level."},
		{c.Method(c.Type("Shape"), "area").Doc, "Area is in square metres."},
		{c.Method(c.Type("Time"), "add").Doc, "Add returns the time t+d."},
	} {
		if doc[0] != doc[1] {
			t.Errorf("doc %q, want %q", doc[0], doc[1])
		}
	}
}

func TestLowerCamel(t *testing.T) {
	for name, want := range map[string]string{
		"Total": "total", "VATPercent": "vatPercent", "URL": "url", "InEU": "inEU", "IDs": "ids",
		"IPv4": "ipv4", "RFC3339Nano": "rfc3339Nano", "E": "e", "NaN": "nan", "Größe": "größe", "ISOWeek": "isoWeek",
	} {
		if got := lowerCamel(name); got != want {
			t.Errorf("lowerCamel(%s) = %s, want %s", name, got, want)
		}
	}
}

func TestContextRefusals(t *testing.T) {
	m := newModule(t)
	m.write("broken/broken.go", "package broken\n\nfunc F() int { return \"\" }\n")
	m.write("command/main.go", "package main\n\nfunc main() {}\n")
	if err := os.Mkdir(filepath.Join(m.root, "empty"), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Chdir(m.root)
	t.Setenv("GOPROXY", "off")
	for pattern, want := range map[string]string{
		"":                  "not a Go package",
		"-h":                "not a Go package",
		"./...":             "want one",
		"./broken":          "broken.go:3",
		"./command":         "package main",
		"./empty":           "no Go files",
		"./missing":         "not found",
		"command":           "write ./command",
		"./command/main.go": "name its folder",
	} {
		if _, _, err := Context(context.Background(), pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", pattern, err, want)
		}
	}
}
