package golang

import (
	"context"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/grammar"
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
			`fun f(i: Item): Bool = i.size == i.size() + i.Size() && has(i.boxed) && i.rows.exists(r, r.key == i.secret)`,
			`fun f(i: FileInfo): Time = i.modTime()`,
		},
		ollamaPath: {`fun f(r: ChatRequest): Bool = r.messages.exists(m, m.role == "system") && "seed" in r.options && r.tools.string() != ""`},
		openAIPath: {`fun f(r: ChatCompletionRequest): Bool = has(r.seed) && r.logitBias.all(k, r.logitBias[k] < 100) && size(r.stop) < 5`},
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
		"awkward.Entry: it is an alias; use FileInfo",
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
		"awkward.Item.ByPoint: the keys of map[awkward.Point]int are not strings, integers or bools",
		"awkward.Item.Hook: func() is a function",
		"awkward.Item.Done: chan int is a channel",
		"awkward.Node.Any: any may hold a value of any type",
		"awkward.Node.Clear: it returns nothing",
	}
	if !slices.Equal(own, want) {
		t.Errorf("skipped:\n%s", strings.Join(own, "\n"))
	}
}

func TestRealPackagesKeepTheirFields(t *testing.T) {
	unavoidable := regexp.MustCompile(`was skipped .*(any type|is a function|is a channel)`)
	for _, importPath := range []string{ollamaPath, openAIPath} {
		root, err := loadPackage(context.Background(), importPath)
		if err != nil {
			t.Fatal(err)
		}
		c, fields, dropped := contextOf(t, importPath), 0, 0
		for _, object := range exportedObjects(root) {
			if name, ok := object.(*types.TypeName); !ok || name.IsAlias() {
				continue
			}
			owner := c.Type(object.Name())
			for _, field := range exportedFields(object.Type()) {
				if fields++; slices.ContainsFunc(owner.Fields, func(f grammar.Field) bool { return f.GoName() == field.Name() }) {
					continue
				}
				dropped++
				_, err := c.Check("fun f(x: " + owner.Name + "): Int = x." + lowerCamel(field.Name()))
				if err == nil || !unavoidable.MatchString(err.Error()) {
					t.Errorf("%s.%s: %v", owner, field.Name(), err)
				}
			}
		}
		t.Logf("%s: %d of %d fields are dropped", importPath, dropped, fields)
	}
}

// releasedAwkward is the context that format version 1 gave for the package.
func releasedAwkward(t *testing.T) *grammar.Context {
	t.Helper()
	source, err := os.ReadFile("testdata/awkward-v1.guided")
	if err != nil {
		t.Fatal(err)
	}
	return parseContext(t, string(source))
}

func TestOlderRulesStayLegal(t *testing.T) {
	for _, use := range usesOfEverything(releasedAwkward(t)) {
		// The constant top is past the largest Int, and read as -1.
		if _, err := contextOf(t, awkwardPath).Check(use); err != nil && !strings.HasSuffix(use, "= top") {
			t.Errorf("%s: %v", use, err)
		}
	}
}

func TestValuesWithoutGoCode(t *testing.T) {
	expectValues(t, grammar.NewInterpreter(contextOf(t, awkwardPath).Context),
		[2]string{"[zero, letter, least]", "[0, 233, -9223372036854775808]"},
		[2]string{"[tenth, third]", "[0.1, 0.33333334]"},
		[2]string{`greeting == "hello" && True && Bool(yes) && hour > Duration(1)`, "true"},
		[2]string{"debug", "Level(-4)"},
		[2]string{"whole", "Ratio(1.0)"},
		[2]string{"invalid", "error: --run-go"},
		[2]string{"Item{price: 12.34}.price == 12.34", "true"},
		[2]string{"Item{price: 0.123456789}.price", "0.12345679"},
		[2]string{"Item{}.details.cached", "error: Item.details is absent"},
		[2]string{"Item{hash: -1}", "error: out of range for a Go uint64"},
		[2]string{"Item{blob: [256]}", "error: out of range for a Go byte"},
		[2]string{"Item{digest: [1]}", "error: found 1 element, wanted 2"},
		[2]string{"Item{}.grid", "[[0, 0], [0, 0]]"},
		[2]string{"[Item{id: 1}.base.id, Item{base: Base{id: 2}}.id, Item{id: 3, base: Base{note: \"\"}}.id]", "[1, 2, 3]"},
		[2]string{"[has(Item{}.extra), has(Item{bonus: 1.0}.extra), has(Item{bonus: 1.0}.limit)]", "[false, true, false]"},
		[2]string{"has(Item{}.limit)", "error: Item.extra is absent"},
	)
	// An older file has no ? and no !, and the interpreter does what its emitted code does.
	expectValues(t, grammar.NewInterpreter(releasedAwkward(t)),
		[2]string{"Item{price: 12.34}.price == 12.34", "false"},
		[2]string{"Item{}.details.cached", "error: nil pointer"},
	)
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
