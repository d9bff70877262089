package grammar_test

import (
	"bytes"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/paperdata"
)

func exported(t *testing.T, c *grammar.Context, format string, o grammar.TypedOptions) string {
	t.Helper()
	var text strings.Builder
	if err := c.Export(&text, format, o); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func exportedContext(t *testing.T, source string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// A textGrammar is the formats cfg and cnf, read as another tool would read them.
type textGrammar struct {
	bodies map[string][][]string
	counts map[textSpan]*big.Int
}

type textSpan struct {
	symbols *string // the first of them
	length  int
}

func readTextGrammar(text string) *textGrammar {
	g := &textGrammar{map[string][][]string{}, map[textSpan]*big.Int{}}
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		g.bodies[words[0]] = append(g.bodies[words[0]], words[2:])
	}
	return g
}

// derivations counts the ways in which symbols derive words of a length.
func (g *textGrammar) derivations(symbols []string, length int) *big.Int {
	span := textSpan{&symbols[0], length}
	if known := g.counts[span]; known != nil {
		return known
	}
	sum := new(big.Int)
	for first := 1; first <= length-len(symbols)+1; first++ {
		if len(symbols) == 1 && first < length {
			continue
		}
		ways := new(big.Int)
		if g.bodies[symbols[0]] == nil && first == 1 {
			ways.SetInt64(1)
		}
		for _, body := range g.bodies[symbols[0]] {
			ways.Add(ways, g.derivations(body, first))
		}
		if len(symbols) > 1 && ways.Sign() > 0 {
			ways.Mul(ways, g.derivations(symbols[1:], length-first))
		}
		sum.Add(sum, ways)
	}
	g.counts[span] = sum
	return sum
}

func TestExportedCNFHasThePapersCounts(t *testing.T) {
	for arity, maxLength := range map[int]int{1: 32, 2: 20} {
		text := exported(t, grammar.Paper(), "cnf", grammar.TypedOptions{Arity: arity, Recursion: true})
		g := readTextGrammar(text)
		for head, bodies := range g.bodies {
			for _, body := range bodies {
				lexical := len(body) == 1 && g.bodies[body[0]] == nil
				if !lexical && (len(body) != 2 || g.bodies[body[0]] == nil || g.bodies[body[1]] == nil) {
					t.Fatalf("%s -> %s is not in normal form", head, body)
				}
			}
		}
		for _, cell := range paperdata.Counts() {
			if cell.Arity != arity || cell.Length > maxLength {
				continue
			}
			if got := g.derivations([]string{"<start>"}, cell.Length); got.Cmp(cell.Functions) != 0 {
				t.Errorf("arity %d, length %d: %v derivations, want %v", arity, cell.Length, got, cell.Functions)
			}
		}
	}
}

func TestExportedGrammarsCountAsTheEngineDoes(t *testing.T) {
	const length = 17
	for name, c := range map[string]*grammar.Context{"std": grammar.Std(), "shop": exportedContext(t, examples.ShopContext)} {
		for _, recursion := range []bool{false, true} {
			language, err := dfa.Compile(dfa.Any(), dfa.Options{Context: c, Arity: 1, Length: length, Recursion: recursion})
			if err != nil {
				t.Fatal(err)
			}
			index, err := language.Index()
			if err != nil {
				t.Fatal(err)
			}
			for _, format := range []string{"cfg", "cnf"} {
				g := readTextGrammar(exported(t, c, format, grammar.TypedOptions{Arity: 1, Recursion: recursion}))
				if got := g.derivations([]string{"<start>"}, length); got.Cmp(index.Count()) != 0 {
					t.Errorf("%s as %s, recursion %t: %v derivations, want %v", name, format, recursion, got, index.Count())
				}
			}
		}
	}
}

func TestExportedBindersCountAsTheEngineDoes(t *testing.T) {
	for source, length := range map[string]int{
		"type Item { note: Str? }\nval items: List<Item>":                      24,
		"syntax cel\nuse core\ntype Item { note: Str? }\nval self: List<Item>": 16,
	} {
		c := exportedContext(t, source)
		automaton := dfa.Any()
		if c.Syntax().Header != nil {
			template, _ := c.ParseTemplate("fun f0(): [Int|Bool|Str|Float|Item] = ...", "")
			automaton = dfa.FromTemplate(template)
		}
		language, err := dfa.Compile(automaton, dfa.Options{Context: c, Length: length, Depth: 2})
		if err != nil {
			t.Fatal(err)
		}
		index, err := language.Index()
		if err != nil {
			t.Fatal(err)
		}
		g := readTextGrammar(exported(t, c, "cfg", grammar.TypedOptions{Depth: 2}))
		for head, bodies := range g.bodies { // the template has no list for a result
			g.bodies[head] = slices.DeleteFunc(bodies, func(body []string) bool { return body[0] == "List" })
		}
		if got := g.derivations([]string{"<start>"}, length); got.Cmp(index.Count()) != 0 {
			t.Errorf("%s: %v derivations, want %v", source, got, index.Count())
		}
	}
}

func TestExportRefusals(t *testing.T) {
	for _, tc := range []struct {
		format string
		arity  int
		want   string
	}{
		{"ebnf", 1, "unknown grammar format"},
		{"cfg", -1, "want 0 or more"},
		{"cnf", 5, "lower --arity"},
		{"gbnf", 1 << 40, "export limit"},
	} {
		var out bytes.Buffer
		err := grammar.Std().Export(&out, tc.format, grammar.TypedOptions{Arity: tc.arity})
		if err == nil || !strings.Contains(err.Error(), tc.want) || out.Len() > 0 {
			t.Errorf("%s at arity %d: error %v after %d bytes, want %q", tc.format, tc.arity, err, out.Len(), tc.want)
		}
	}
}
