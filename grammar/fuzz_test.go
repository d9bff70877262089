package grammar_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/paperdata"
)

func addFunctionSeeds(f *testing.F) {
	f.Add(paperdata.Samples()[0])
	for _, line := range slices.Concat(checkCases(f, "std"), checkCases(f, "shop")) {
		f.Add(errorMarker.ReplaceAllString(line, ""))
	}
}

func expectPosition(t *testing.T, err error) {
	t.Helper()
	var fault *grammar.Error
	if !errors.As(err, &fault) || fault.Line < 1 || fault.Column < 1 || !strings.Contains(err.Error(), ": ") { // wording it works out the advice
		t.Fatalf("the error has no position: %v", err)
	}
}

// Lexemes are stable: written out with spaces, they read back the same.
func FuzzLex(f *testing.F) {
	addFunctionSeeds(f)
	f.Fuzz(func(t *testing.T, source string) {
		broken, _ := grammar.BrokenLexemes(source)
		lexemes, err := grammar.Lexemes(source)
		if err != nil {
			expectPosition(t, err)
			return
		}
		again, err := grammar.Lexemes(strings.Join(lexemes, " "))
		if err != nil || !slices.Equal(again, lexemes) || !slices.Equal(broken, lexemes) {
			t.Fatalf("%q came back as %q and %q, %v", lexemes, again, broken, err)
		}
	})
}

// What checks prints as it was written, raises no alarm, and runs to its result type.
func FuzzCheck(f *testing.F) {
	addFunctionSeeds(f)
	contexts := []*grammar.Context{grammar.Paper(), shopV1(f)}
	f.Fuzz(func(t *testing.T, source string) {
		for _, c := range contexts {
			function, err := c.Check(source)
			if err != nil {
				expectPosition(t, err)
				expectSoundAdvice(t, c, source)
				continue
			}
			lexemes, _ := grammar.Lexemes(source)
			if printed, _ := grammar.Lexemes(function.String() + " = " + function.Body.String()); !slices.Equal(printed, lexemes) {
				t.Fatalf("printed as %q", printed)
			}
			if err := diagnose(c, source); err != nil {
				t.Fatalf("a false alarm: %v", err)
			}
			v, err := smallInterpreter(c).Run(function, make([]grammar.Value, len(function.Params))...)
			if err == nil && v.Type() != function.Result {
				t.Fatalf("got %v, want a value of type %s", v, function.Result)
			}
		}
	})
}

func smallInterpreter(c *grammar.Context) *grammar.Interpreter {
	in := grammar.NewInterpreter(c)
	in.Limits = grammar.Limits{Steps: 10_000, Depth: 1000, ValueBytes: 1000}
	return in
}

func FuzzTemplate(f *testing.F) {
	addFunctionSeeds(f)
	for _, seed := range []string{"...", "fun _(_: [Int|Order], ...): _ = _{2,9} + len(_) ... x.total", "= _", "fun f(a, b) = a [&& | ||] b"} {
		f.Add(seed)
	}
	contexts := []*grammar.Context{grammar.Paper(), shopV1(f)}
	f.Fuzz(func(t *testing.T, source string) {
		for _, hole := range []grammar.Hole{grammar.NoHole, grammar.TypeHole, grammar.ParamsHole, grammar.BodyHole} {
			template, err := grammar.ParseTemplate(source, hole)
			if err != nil {
				expectPosition(t, err)
				continue
			}
			text := templateText(template)
			if again, err := grammar.ParseTemplate(text, grammar.NoHole); err != nil || templateText(again) != text {
				t.Fatalf("%s does not read back: %v", text, err)
			}
			for _, c := range contexts {
				if err := c.Diagnose(template); err != nil {
					expectPosition(t, err)
				}
			}
		}
	})
}

func FuzzContext(f *testing.F) {
	f.Add(readTestdata(f, "shop-v1.guided"))
	f.Add(boundContext)
	f.Add("version 2")
	f.Add("use std type Pair val pi: Float fun len(s: Str): Int")
	f.Fuzz(func(t *testing.T, source string) {
		c, err := grammar.ParseContext("fuzz", source)
		if err != nil {
			expectPosition(t, err)
			return
		}
		if again := mustParseContext(t, c.String()).String(); again != c.String() {
			t.Fatalf("%s\ncame back as\n%s", c, again)
		}
	})
}

func FuzzExample(f *testing.F) {
	for _, seed := range []string{`"ab", 2 => 4`, "=> -9223372036854775808", `Order{total: Money(5), country: "DE"}, NaN => tmp(1)`, `parseDate("2024-01-31") => mkPair(1, 2)`,
		"0xFF, 'a' -> .5", `f(Order{"total": 1e2, country: DE}) = 1_0`} {
		f.Add(seed)
	}
	in := smallInterpreter(shopV1(f))
	f.Fuzz(func(t *testing.T, source string) {
		example, err := in.ParseExample(in.RespellExamples([]string{source}, "fun f(a: _, s: Str): Float", grammar.NoHole)[0])
		if err != nil {
			return
		}
		if again, err := grammar.NewInterpreter(in.Context()).ParseExample(example.String()); err != nil || again.String() != example.String() {
			t.Fatalf("%s came back as %s, %v", example, again, err)
		}
	})
}
