package grammar_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/paperdata"
)

func templateText(t *grammar.Template) string {
	var parts []string
	for _, item := range t.Items {
		switch {
		case len(item.Choices) == 1:
			parts = append(parts, item.Choices[0])
		case item.Choices != nil:
			parts = append(parts, "["+strings.Join(item.Choices, " | ")+"]")
		case item.Max < 0:
			parts = append(parts, "...")
		case item.Min == 1 && item.Max == 1:
			parts = append(parts, "_")
		default:
			parts = append(parts, fmt.Sprintf("_{%d,%d}", item.Min, item.Max))
		}
	}
	return strings.Join(parts, " ")
}

func TestParseTemplate(t *testing.T) {
	tests := []struct {
		hole         grammar.Hole
		source, want string
	}{
		{"", `_ _{2,9} _{0, 1} ... [Int|Bool|Int] [&& | ||] _x "_"`, `_ _{2,9} _{0,1} ... [Int | Bool] [&& | ||] _x "_"`},
		{"", "if _{1} else _ {2,3}", "if _ { 1 } else _ { 2 , 3 }"},
		{"", "1....x", "1 ... . x"},
		{"type", "fun f(s: Str) = len(s)", "fun f ( s : Str ) : _ = len ( s )"},
		{"type", "fun f(): Wrong = 1 == 1", "fun f ( ) : _ = 1 == 1"},
		{"type", "fun f(...): = ...", "fun f ( ... ) : _ = ..."},
		{"params", "fun f(a, b: Wrong, c:, _: _): Int = a", "fun f ( a : _ , b : _ , c : _ , _ : _ ) : Int = a"},
		{"params", "fun f(): Int = 1", "fun f ( ) : Int = 1"},
		{"params", "fun f(a, ...): Int = a", "fun f ( a : _ , ... ) : Int = a"},
		{"body", "fun f(): Int = 1 + true", "fun f ( ) : Int = ..."},
		{"body", "fun f(): Int", "fun f ( ) : Int = ..."},
	}
	for _, test := range tests {
		template, err := grammar.ParseTemplate(test.source, test.hole)
		if err != nil {
			t.Errorf("%s: %v", test.source, err)
		} else if got := templateText(template); got != test.want {
			t.Errorf("%s: got %s, want %s", test.source, got, test.want)
		}
	}
}

func TestParseTemplateErrors(t *testing.T) {
	tests := map[string]grammar.Hole{
		" // only a comment/* SYNTAX found no text */":       "",
		"x /* SYNTAX the smaller bound first */_{3,2}":       "",
		"x /* SYNTAX wanted two bounds */_{3,}":              "",
		"[a|&&/* SYNTAX needs its spaces */|||]":             "",
		"[a|/* SYNTAX wanted a lexeme to choose */_]":        "",
		"[a|b/* SYNTAX found the end of the text */":         "",
		"x = /* SYNTAX wanted \"...\" */…":                   "",
		"/* SYNTAX found no parameter list */fun f = len(s)": "params",
		"fun f()/* SYNTAX wanted \"=\" and a body */":        "type",
	}
	for marked, hole := range tests {
		expectMarkedError(t, marked, func(source string) error {
			_, err := grammar.ParseTemplate(source, hole)
			return err
		})
	}
	if _, err := grammar.ParseTemplate("...", "name"); err == nil {
		t.Error("an unknown hole was taken")
	}
}

func diagnose(c *grammar.Context, source string) error {
	template, err := grammar.ParseTemplate(source, grammar.NoHole)
	if err != nil {
		return err
	}
	return c.Diagnose(template)
}

func TestDiagnose(t *testing.T) {
	c := shopV1(t)
	for _, marked := range []string{
		"...",
		"fun _(_: Int): Int = f0(p1)",
		"fun f(_: _): Int = p1 + ...",
		"fun f(x: Int, ...): Int = x + p2",
		"fun f([a|b]: Int): Int = a",
		"... x : Int ... = x",
		`fun f(): Bool = "a" ...`,
		"fun f(m: Money): Bool = m < 1 ...",
		"fun f(o: Order): Int = ... times(2)",
		"fun f(x: Int): Int = [x|p2]",

		"fun f(x: /* ERROR did you mean \"Int\"? */int): _ = ...",
		"fun f(x: /* ERROR unknown type */Ordr, ...",
		"fun f(x: Int): /* ERROR did you mean \"Bool\"? */[Int|Boool] = ...",
		"fun f(s: Str): _ = len(/* ERROR found Int, wanted Str */1)",
		"fun f(s: _): Str = /* ERROR found Int, wanted Str */len(s)",
		"fun f(s: Str): Int = /* ERROR found Str, wanted Int or Float */s - ...",
		"fun f(a: Int): Int = a /* SYNTAX found \"]\" */]",
		"fun f(s: Str): Int = min(/* ERROR found Str, wanted Int */s, ...",
		"fun f(s: Str): Int = /* ERROR found 2 arguments */len(s, _)",
		"fun f(s: Str): Int = ... + len(/* ERROR found Int, wanted Str */1)",
		"fun f(s: Str): Int = ... /* ERROR did you mean \"length\"? */lenght ...",
		"fun f(x: Int): Int = ... + /* ERROR unknown name \"p1\" */p1",
		"fun f(o: Order): Money = _ . /* ERROR did you mean \"total\"? */totl",
		"... /* ERROR unknown name \"y\" */y",
		"fun f(x: Int) /* SYNTAX wanted \":\" */= ...",
		"fun f(x: Int): Int = x + /* SYNTAX wanted an expression */) ...",
		"fun f(x: Int): Int/* SYNTAX wanted \"=\" */",
	} {
		expectMarkedError(t, marked, func(source string) error { return diagnose(c, source) })
	}
}

func TestDiagnoseAgreesWithCheckWithoutHoles(t *testing.T) {
	for name, c := range map[string]*grammar.Context{"std": grammar.Std(), "paper": grammar.Paper(), "shop": shopV1(t)} {
		for _, line := range checkCases(t, name) {
			source := errorMarker.ReplaceAllString(line, "")
			_, want := c.Check(source)
			if got := diagnose(c, source); (got == nil) != (want == nil) && !strings.Contains(source, "...") {
				t.Errorf("%s: got %v, but Check gives %v", source, got, want)
			}
		}
	}
}

// Holes punched into a well-typed function leave a template that it matches.
func TestDiagnoseRaisesNoFalseAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sources := map[*grammar.Context][]string{grammar.Paper(): paperdata.Samples(), grammar.Std(): checkCases(t, "std"), shopV1(t): checkCases(t, "shop")}
	for c, functions := range sources {
		for _, source := range slices.DeleteFunc(functions, errorMarker.MatchString) {
			lexemes, _ := grammar.Lexemes(source)
			// Holes give only the paper's names, so any other must stay where it is declared.
			from := 0
			if !c.IsPaper() {
				from = slices.Index(lexemes, ")")
			}
			for range 300 {
				template := strings.Join(punchHoles(random, lexemes, from), " ")
				if err := diagnose(c, template); err != nil {
					t.Fatalf("%s\nmatches %s, but: %v", template, source, err)
				}
			}
		}
	}
}

func punchHoles(random *rand.Rand, lexemes []string, from int) []string {
	items := slices.Clone(lexemes)
	for range 1 + random.IntN(3) {
		i := from + random.IntN(len(items)-from)
		switch isHole := items[i] == "..." || items[i] == "_" || items[i][0] == '['; {
		case isHole || random.IntN(3) == 0:
			items = slices.Replace(items, i, min(len(items), i+random.IntN(6)), "...")
		case random.IntN(2) == 0:
			items[i] = "_"
		default:
			items[i] = "[ " + items[i] + " | Int ]"
		}
	}
	return items
}
