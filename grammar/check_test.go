package grammar_test

import (
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/judge/paperdata"
)

func readTestdata(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustParseContext(t testing.TB, source string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func shopV1(t testing.TB) *grammar.Context {
	return mustParseContext(t, readTestdata(t, "shop-v1.guided"))
}

func mustCheck(t testing.TB, c *grammar.Context, source string) *grammar.Function {
	t.Helper()
	f, err := c.Check(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return f
}

var errorMarker = regexp.MustCompile(`/\* (ERROR|SYNTAX) (.*?) \*/`)

// expectMarkedError runs read on the text without its marker, and wants the error
// that the marker describes at its place, or none if there is no marker.
func expectMarkedError(t *testing.T, marked string, read func(source string) error) {
	t.Helper()
	err := read(errorMarker.ReplaceAllString(marked, ""))
	match := errorMarker.FindStringSubmatch(marked)
	if match == nil {
		if err != nil {
			t.Errorf("%s\n\tgot %v, want no error", marked, err)
		}
		return
	}
	before, _, _ := strings.Cut(marked, match[0])
	at := grammar.Position{
		Line:   1 + strings.Count(before, "\n"),
		Column: 1 + utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:]),
	}
	kind := map[string]grammar.ErrorKind{"ERROR": grammar.TypeError, "SYNTAX": grammar.SyntaxError}[match[1]]
	var fault *grammar.Error
	if !errors.As(err, &fault) || fault.Position != at || fault.Kind != kind || !strings.Contains(fault.Error(), match[2]) {
		t.Errorf("%s\n\tgot %v, want it at %v", marked, err, at)
	}
}

func checkCases(t testing.TB, name string) []string {
	lines := strings.Split(readTestdata(t, "check-"+name+".txt"), "\n")
	return slices.DeleteFunc(lines, func(line string) bool { return !strings.HasPrefix(line, "fun") })
}

func TestCheck(t *testing.T) {
	for name, c := range map[string]*grammar.Context{"std": grammar.Std(), "paper": grammar.Paper(), "shop": shopV1(t), "shelves": oracle.Shelves()} {
		for _, line := range checkCases(t, name) {
			expectMarkedError(t, line, func(source string) error {
				_, err := c.Check(source)
				return err
			})
		}
	}
}

func TestPaperSamplesPassInBothLanguages(t *testing.T) {
	typesOfResult := map[int]int{}
	for _, sample := range paperdata.Samples() {
		f := mustCheck(t, grammar.Paper(), sample)
		mustCheck(t, grammar.Std(), sample)
		if lexemes, _ := grammar.Lexemes(sample); len(lexemes) != 28 {
			t.Errorf("%s has %d lexemes, want 28", sample, len(lexemes))
		}
		fitting := 0
		for _, result := range grammar.Paper().Types {
			if _, err := grammar.Paper().Check(strings.Replace(sample, f.Result.Name+" = ", result.Name+" = ", 1)); err == nil {
				fitting++
			}
		}
		typesOfResult[fitting]++
	}
	if len(typesOfResult) != 2 || typesOfResult[1] != 38 || typesOfResult[7] != 14 {
		t.Errorf("samples by the number of result types that fit: %v, want 38 with 1 and 14 with 7", typesOfResult)
	}
}

func TestCheckedTreeKnowsWhatItRefersTo(t *testing.T) {
	c := shopV1(t)
	f := mustCheck(t, c, "fun f(n: Int, o: Order): Bool = f(vatPercent, o) && Int(o.total).times(n) > 1")
	var got []string
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		got = append(got, e.Text+":"+e.Type.Name)
		refers := map[string]bool{
			"f":          e.Function == f,
			"vatPercent": e.Constant == c.Constant("vatPercent"),
			"o":          e.Param == 1,
			"total":      e.Field == c.Type("Order").Field("total"),
			"times":      e.Function == c.Method(grammar.Int, "times"),
			"Int":        e.Kind == grammar.ConversionExpr,
		}
		if ok, listed := refers[e.Text]; listed && !ok {
			t.Errorf("%s refers to the wrong thing", e.Text)
		}
	})
	if want := "&&:Bool f:Bool vatPercent:Int o:Order >:Bool times:Int Int:Int total:Money o:Order n:Int 1:Int"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestParseIgnoresNamesAndTypes(t *testing.T) {
	f, err := grammar.Parse(`fun f(x: Thing): Other = nothing(x) + "a"`)
	if err != nil || f.String() != "fun f(x: Thing): Other" {
		t.Errorf("got %v, %v", f, err)
	}
	if _, err := grammar.Parse("fun f(): Int = 1 +"); err == nil {
		t.Error("an unfinished function parsed")
	}
}

func TestSourceLimits(t *testing.T) {
	nested := func(open, closing string, n int) string {
		return "fun f(): Int = " + strings.Repeat(open, n) + "1" + strings.Repeat(closing, n)
	}
	for _, form := range [][2]string{{"(", ")"}, {"-", ""}, {"1+", ""}, {"abs(", ")"}, {"if true {", "} else {1}"}} {
		f := mustCheck(t, grammar.Std(), nested(form[0], form[1], grammar.MaxNesting))
		if _, err := grammar.NewInterpreter(grammar.Std()).Run(f); err != nil {
			t.Errorf("%q at the limit: %v", form, err)
		}
		_, err := grammar.Std().Check(nested(form[0], form[1], grammar.MaxNesting+1))
		expectLimit(t, err, "nesting limit of 10000")
	}
	_, err := grammar.Std().Check(strings.Repeat(" ", grammar.MaxSourceBytes+1))
	expectLimit(t, err, "input size limit")
	_, err = grammar.ParseTemplate(strings.Repeat("_ ", grammar.MaxSourceBytes), grammar.NoHole)
	expectLimit(t, err, "input size limit")
	_, err = grammar.ParseTemplate("_{1,99999999999}", grammar.NoHole)
	expectLimit(t, err, "length limit")
	_, err = grammar.ParseContext("big", strings.Repeat(" ", grammar.MaxContextBytes+1))
	expectLimit(t, err, "size limit")
	_, err = grammar.ParseContext("big", "val x: Int = f("+strings.Repeat("1,", 1<<20)+"1)")
	expectLimit(t, err, "syntax-tree nodes")
}

func expectLimit(t *testing.T, err error, name string) {
	t.Helper()
	var fault *grammar.Error
	if !errors.As(err, &fault) || fault.Kind != grammar.LimitError || !strings.Contains(fault.Message, name) {
		t.Errorf("got %v, want the %s", err, name)
	}
}

func BenchmarkCheck(b *testing.B) {
	sample := paperdata.Samples()[0]
	for b.Loop() {
		mustCheck(b, grammar.Paper(), sample)
	}
}
