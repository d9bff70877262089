package dfa

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

type workCase struct {
	name string
	run  func() error
	want string // in the refusal; empty if the work is within the limits
}

func counting(c *grammar.Context, source string, adjust func(*Options)) func() error {
	return func() error {
		o := DefaultOptions(c)
		if adjust != nil {
			adjust(&o)
		}
		l, err := Compile(template(source), o)
		if err == nil {
			_, err = l.Index()
		}
		return err
	}
}

func walking(c *grammar.Context, source string, length int) func() error {
	return func() error {
		o := DefaultOptions(c)
		o.Length = length
		l, err := Compile(template(source), o)
		if err == nil && !l.Contains(l.Walk().Finish()) {
			return errors.New("the shortest walk is not in the language")
		}
		return err
	}
}

func repairing(source string, edits int) func() error {
	return func() error {
		a, err := WithinEdits(lexemes(source), edits)
		if err == nil {
			_, err = Compile(a, DefaultOptions(grammar.Std()))
		}
		return err
	}
}

func parameters(n int) string {
	params := make([]string, n)
	for i := range params {
		params[i] = fmt.Sprintf("a%d: Int", i)
	}
	return "fun f(" + strings.Join(params, ", ") + "): Int = ..."
}

const usualFunction = "fun f(s: Str, n: Int): Int = if len(s) > n { len(s) - n } else { abs(n) }"

func refusals() []workCase {
	paper, std := grammar.Paper(), grammar.Std()
	names := make([]string, 100_000)
	for i := range names {
		names[i] = fmt.Sprint("a", i)
	}
	chain := func() error {
		var text strings.Builder
		for i := range MaxStates {
			fmt.Fprintln(&text, i, i+1, "1")
		}
		_, err := ParseFST("chain", text.String())
		return err
	}
	return []workCase{
		{"length", counting(paper, "...", func(o *Options) { o.Length = MaxLength + 1 }), "limit is 4096"},
		{"open arity", counting(paper, "...", func(o *Options) { o.Arity = MaxArity + 1 }), "limit is 64"},
		{"written arity", counting(paper, parameters(MaxArity+1), nil), "limit on the arity is 64"},
		{"names", counting(paper, "fun f(["+strings.Join(names, "|")+"]: Int): Int = 1", nil), "more than 1024 names"},
		{"edits", repairing(usualFunction, MaxEdits+1), "limit is 8"},
		{"work of edits", repairing(usualFunction, 4), "allow fewer edits"},
		{"states", chain, "more than 200000 states"},
		{"determinizing", counting(paper, "... +"+strings.Repeat(" _", 20), nil), "limit of 200000 states"},
		{"intersection", counting(std, "fun f(): Int = _{300,300} + _{300,300} + _", nil), "limit of 4000000 nodes"},
		{"signatures", counting(oracle.Sprawling(2000, 200), "...", nil), "too many signatures"},
		{"signatures by arity", counting(paper, "...", func(o *Options) { o.Arity, o.Length = 9, 60 }), "too many signatures"},
		{"count", counting(paper, "...", func(o *Options) { o.Length = 2000 }), "multiplications"},
	}
}

func TestPastALimitTheRefusalNamesIt(t *testing.T) {
	for _, c := range refusals() {
		if err := c.run(); !errors.Is(err, ErrLimit) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestOpenTypesInALargeContextAreSearchedNotListed(t *testing.T) {
	c := oracle.Sprawling(2000, 200)
	f := c.Functions[slices.IndexFunc(c.Functions, func(f *grammar.Function) bool { return f.Receiver == nil && len(f.Params) == 3 })]
	want := fmt.Sprintf("fun f(a: %s, b: %s, c: %s): %s = %s(a, b, c)", f.Params[0].Type, f.Params[1].Type, f.Params[2].Type, f.Result, f.Name)
	assertLanguage(t, template("fun f(a: _, b: _, c: _): _ = "+f.Name+"(a, b, c)"), DefaultOptions(c), [][]string{lexemes(want)})
}

// BenchmarkLimits has the refusals, and work at about ten times the usual size.
func BenchmarkLimits(b *testing.B) {
	paper, std := grammar.Paper(), grammar.Std()
	long := "fun f(s: Str, n: Int): _ = " + strings.Repeat("abs(len(s) - n) * 2 + ", 25) + "n"
	large := []workCase{
		{name: "type of 300 lexemes", run: counting(std, long, nil)},
		{name: "30 parameters", run: counting(std, parameters(30), nil)},
		{name: "count up to 320 lexemes", run: counting(std, parameters(1), func(o *Options) { o.MaxLength = 320 })},
		{name: "walk of exactly 200 lexemes", run: walking(paper, "...", 200)},
		{name: "300 lexemes around holes", run: walking(std, strings.Replace(long, "2", "...", 3), 0)},
		{name: "300 lexemes before a hole", run: walking(std, long+" ...", 0)},
		{name: "2 edits", run: repairing(usualFunction, 2)},
		{name: "3 edits", run: repairing(usualFunction, 3)},
		{name: "1 edit in 300 lexemes", run: repairing(strings.Replace(long, "_", "Bool", 1), 1)},
	}
	for _, c := range append(large, refusals()...) {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := c.run(); (err != nil) != (c.want != "") {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestSetUpDoesNotGrowWithTheLengthBound(t *testing.T) {
	o := DefaultOptions(grammar.Std())
	o.MaxLength = 32
	short := must(Compile(Any(), o))
	o.MaxLength = 512
	long := must(Compile(Any(), o))
	if len(long.pattern.states) != len(short.pattern.states) || len(long.forest.edges) != len(short.forest.edges) {
		t.Errorf("%d states and %d edges at 512 lexemes, but %d and %d at 32",
			len(long.pattern.states), len(long.forest.edges), len(short.pattern.states), len(short.forest.edges))
	}
}
