package repair

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
	"github.com/guided/guided/internal/judge/oracle"
)

type slip struct {
	context       *grammar.Context
	broken, meant string
}

func readSlips(t testing.TB) (slips []slip) {
	text, err := os.ReadFile("testdata/slips.txt")
	shop, shopErr := grammar.ParseContext("shop", examples.ShopContext)
	if err := errors.Join(err, shopErr); err != nil {
		t.Fatal(err)
	}
	contexts := map[string]*grammar.Context{"[std]": grammar.Std(), "[paper]": grammar.Paper(), "[shop]": shop}
	for _, name := range []string{"orders", "route"} {
		declarations, err := os.ReadFile("testdata/" + name + ".guided")
		if err == nil {
			contexts["["+name+"]"], err = grammar.ParseContext(name, string(declarations))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	var s slip
	for line := range strings.Lines(string(text)) {
		switch trimmed := strings.TrimSpace(line); {
		case contexts[trimmed] != nil:
			s.context = contexts[trimmed]
		case line[0] == '\t':
			if s.meant = trimmed; !strings.HasPrefix(trimmed, "fun ") && !s.context.Syntax().IsCEL() {
				header, _, _ := strings.Cut(s.broken, " = ")
				s.meant = header + " = " + trimmed
			}
			slips = append(slips, s)
		default:
			s.broken = trimmed
		}
	}
	return slips
}

func likeliest(t testing.TB, c *grammar.Context, broken string, wanted int) string {
	candidates, err := Candidates(t.Context(), c, broken, Options{Wanted: wanted, MaxLength: 4096})
	if err != nil {
		t.Fatal(err)
	}
	if len(candidates) == 0 {
		return ""
	}
	return c.Syntax().Format(candidates[0].Lexemes, grammar.Natural)
}

func TestTheLikeliestIsWhatWasMeant(t *testing.T) {
	for _, s := range readSlips(t) {
		for _, wanted := range []int{1, 8} {
			if got := likeliest(t, s.context, s.broken, wanted); got != s.meant {
				t.Errorf("of %d: %s\n got %s\nwant %s", wanted, s.broken, got, s.meant)
			}
		}
	}
}

func TestEveryIdiomParses(t *testing.T) {
	for _, idiom := range foreign.AllIdioms() {
		if _, err := grammar.Parse(idiomHeader + idiom.Text); err != nil {
			t.Errorf("%s: %v", idiom.Text, err)
		}
	}
}

func TestAnotherSyntax(t *testing.T) {
	words := syntax.New(syntax.Syntax{
		Name:   "words",
		Levels: []syntax.Level{{Name: "choice", Associativity: syntax.Right}, {Name: "both"}, {Name: "primary"}},
		Forms: []syntax.Form{
			{Op: types.Conditional, Pattern: "_ ? _ : _", Level: "choice", Inner: "both"},
			{Op: types.And, Pattern: "_ also _", Level: "both"},
			{Op: types.Group, Pattern: "( _ )"},
		},
		Punctuation: syntax.Punctuation{Open: "(", Comma: ",", Close: ")", Dot: "."},
		Literals:    syntax.Literals{True: "yes", False: "no", Types: []*types.Type{types.Int}, Pool: []string{"1"}},
		Spacing:     map[string]syntax.Role{":": syntax.Infix},
	})
	declared, err := grammar.ParseContext("rules", "val total: Int\nval open: Bool")
	if err != nil {
		t.Fatal(err)
	}
	const want = "open also yes ? total : 2"
	if got := likeliest(t, declared.WithSyntax(words, types.Int), "opne and Yes ? totl 2", 1); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// longFunction has one slip in each 60 lexemes.
func longFunction(slips int) (broken, meant string) {
	const header = "fun f(country: Str, name: Str, total: Int, weight: Float): Bool = "
	const sound = `(total * 2 + 1 > len(name) || !contains(lower(name), "x")) && fmax(weight, 0.5) < 9.5 && abs(total - 7) % 3 != 1 && len(country) < 4 && `
	kinds := [][2]string{
		{`totl + 1 > 3`, `total + 1 > 3`}, {`country.startsWith('DE')`, `startsWith(country, "DE")`}, {`weight / 3 > 1.5`, `weight / 3.0 > 1.5`},
		{`len(trim(name) > 2`, `len(trim(name)) > 2`}, {`(total = 1 || total > 5)`, `(total == 1 || total > 5)`},
	}
	var texts [2][]string
	for i := range slips {
		for j := range texts {
			texts[j] = append(texts[j], sound+kinds[i%len(kinds)][j])
		}
	}
	return header + strings.Join(texts[0], " && "), header + strings.Join(texts[1], " && ")
}

func TestSlipsFarApartAreAllMended(t *testing.T) {
	broken, meant := longFunction(50)
	if got := likeliest(t, grammar.Std(), broken, 1); got != meant {
		t.Errorf("got %s\nwant %s", got, meant)
	}
}

func BenchmarkLength(b *testing.B) {
	for name, slips := range map[string]int{"5 slips in 300 lexemes": 5, "50 slips in 3000 lexemes": 50} {
		broken, meant := longFunction(slips)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if likeliest(b, grammar.Std(), broken, 1) != meant {
					b.Fatal("not mended")
				}
			}
			lexemes, _ := syntax.Std().Lexemes(meant)
			b.ReportMetric(float64(len(lexemes)), "lexemes")
		})
	}
}

func TestACanceledSearchStopsMidway(t *testing.T) {
	broken, _ := longFunction(50)
	const polls = 100
	ctx := oracle.CancelAfter(t.Context(), polls)
	if _, err := Candidates(ctx, grammar.Std(), broken, Options{MaxLength: 4096}); !errors.Is(err, context.Canceled) || ctx.Polls() > polls+2 {
		t.Errorf("got %v, after %d more checks", err, ctx.Polls()-polls)
	}
}

// applied makes the changes in a source of one line.
func applied(source string, changes []Change) string {
	text := []rune(source)
	for _, c := range slices.Backward(changes) {
		text = slices.Replace(text, c.Column-1, c.Column-1+len([]rune(c.From)), []rune(" "+c.To+" ")...)
	}
	return string(text)
}

// checkAnyText holds for any text: its candidates are distinct and well typed, and their changes lead to them.
// So is the checker's fix, unless its note says that it leaves a fault.
func checkAnyText(t *testing.T, c *grammar.Context, broken string) {
	_, err := c.Check(broken)
	if fault, ok := errors.AsType[*grammar.Error](err); ok && fault.Advice().Fix != nil {
		note := fault.Advice().Note
		if _, left := c.Check(fault.Advice().Fix.Apply(broken)); left != nil && !strings.Contains(note, "another fault") && !strings.Contains(note, "needs") {
			t.Fatalf("%q: the fix of %v leaves %v", broken, err, left)
		}
	}
	candidates, err := Candidates(t.Context(), c, broken, Options{Wanted: 1 + len(broken)%2, MaxLength: 200})
	if err != nil && !errors.Is(err, ErrLacking) {
		t.Fatal(err)
	}
	s, seen := c.Syntax(), map[string]bool{}
	for _, candidate := range candidates {
		text := s.Format(candidate.Lexemes, grammar.Natural)
		if _, err := c.Check(text); err != nil || seen[text] || len(candidate.Lexemes) > 200 {
			t.Fatalf("%q gave %q: %v", broken, text, err)
		}
		seen[text] = true
		changes := NewSource(s, broken).Changes(candidate.Lexemes)
		if got, _ := s.Lexemes(applied(broken, changes)); !slices.Equal(got, candidate.Lexemes) && !strings.ContainsAny(broken, "\r\n") {
			t.Fatalf("%q gave %q, but the changes are %v", broken, text, changes)
		}
	}
}

func TestMangledTexts(t *testing.T) {
	slips, random := readSlips(t), rand.New(rand.NewPCG(1, 2))
	for range 600 {
		s, other := slips[random.IntN(len(slips))], []rune(slips[random.IntN(len(slips))].broken)
		text := []rune(s.broken)
		for range 1 + random.IntN(3) {
			at, from := random.IntN(len(text)+1), random.IntN(len(other))
			text = slices.Replace(text, at, min(at+random.IntN(6), len(text)), other[from:min(from+random.IntN(6), len(other))]...)
		}
		checkAnyText(t, s.context, string(text))
	}
}

func FuzzCandidates(f *testing.F) {
	slips := readSlips(f)
	for i, s := range slips {
		f.Add(s.broken, uint(i))
	}
	f.Fuzz(func(t *testing.T, broken string, i uint) {
		checkAnyText(t, slips[i%uint(len(slips))].context, strings.ToValidUTF8(broken, "?"))
	})
}
