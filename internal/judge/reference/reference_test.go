package reference

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/cfg"
	"github.com/guided/guided/internal/judge/paperdata"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func Example() {
	g := Grammar(1)
	slice := must(Intersect(g, Slice(g, 8)))
	fmt.Println(slice.Count(), must(slice.Word(big.NewInt(0))))
	// Output: 3 [fun f0 ( ) : Int = 1]
}

func TestPapersCounts(t *testing.T) {
	lengths := map[int][]int{1: {7, 8, 13, 28, 50}, 2: {16, 24}, 3: {19}}
	for arity := range lengths {
		g := Grammar(arity)
		for _, cell := range paperdata.Counts() {
			if cell.Arity != arity || !slices.Contains(lengths[arity], cell.Length) {
				continue
			}
			if got := must(Intersect(g, Slice(g, cell.Length))).Count(); got.Cmp(cell.Functions) != 0 {
				t.Errorf("arity %d, length %d: count %v, want %v", arity, cell.Length, got, cell.Functions)
			}
		}
	}
}

func TestOverflowIsAnError(t *testing.T) {
	g := cfg.New()
	for _, digit := range "0123456789abcdef" {
		g.Add(cfg.Start, g.Lexeme(string(digit)))
		g.Add(cfg.Start, g.Lexeme(string(digit)), cfg.Start)
	}
	g = g.CNF()
	if got := must(Intersect(g, Slice(g, 31))).Count(); got.Cmp(new(big.Int).Lsh(big.NewInt(1), 124)) != 0 {
		t.Errorf("count %v, want 16^31", got)
	}
	if x, err := Intersect(g, Slice(g, 32)); err == nil {
		t.Errorf("count %v, want an error", x.Count())
	}
}

// randomTemplate blurs a function, and now and then breaks it. The engine lets
// a signature declare any name that is written there and the paper does not, so
// a signature's names either stay in place or become holes.
func randomTemplate(random *rand.Rand, g *cfg.Grammar, function []string) string {
	equals := slices.Index(function, "=")
	var items []string
	if random.Intn(4) == 0 {
		items = []string{"..."}
	} else {
		for _, lexeme := range function[:equals] {
			if random.Intn(3) == 0 {
				lexeme = "_"
			} else if grammar.Paper().Type(lexeme) != nil && random.Intn(2) == 0 {
				lexeme = "[" + lexeme + "|Bool|Int]"
			}
			items = append(items, lexeme)
		}
	}
	items = append(items, "=")
	body, blur, runs := function[equals+1:], 4+random.Intn(12), 0
	for i := 0; i < len(body); i++ {
		switch choice := random.Intn(blur); {
		case choice < 2:
			items = append(items, "_")
		case choice == 2:
			items = append(items, "[ "+body[i]+" | "+g.Terminals[random.Intn(len(g.Terminals))].Text+" ]")
		case choice == 3 && runs < 2:
			run := random.Intn(5)
			items = append(items, []string{"...", fmt.Sprintf("_{%d,%d}", random.Intn(run+1), run+1)}[random.Intn(2)])
			i, runs = i+run-1, runs+1
		case choice == 4 && runs == 0:
			return strings.Join(append(items, "..."), " ")
		case choice == 10:
		default:
			items = append(items, body[i])
		}
	}
	return strings.Join(items, " ")
}

func words(count *big.Int, word func(*big.Int) ([]string, error)) []string {
	var all []string
	for i := range count.Int64() {
		all = append(all, strings.Join(must(word(big.NewInt(i))), " "))
	}
	slices.Sort(all)
	return all
}

func TestEngineAgreesOnRandomTemplates(t *testing.T) {
	const arity, templates, smallSet, mostStates = 2, 100, 300, 64
	g := Grammar(arity)
	random := rand.New(rand.NewSource(1))
	sources := []*Intersection{must(Intersect(g, Slice(g, 16))), must(Intersect(g, Slice(g, 20)))}
	sets, large := 0, 0
	for range templates {
		function := must(sources[random.Intn(len(sources))].Sample(random))
		source := randomTemplate(random, g, function)
		template := must(grammar.ParseTemplate(source, ""))
		maxLength := len(function) + random.Intn(6)
		automaton := FromTemplate(g, template, maxLength)
		if len(automaton.next) > mostStates {
			continue // too slow for the reference
		}
		want := must(Intersect(g, automaton))

		options := dfa.Options{Context: grammar.Paper(), Arity: arity, MaxLength: maxLength, Recursion: true}
		language, err := dfa.Compile(dfa.FromTemplate(template), options)
		if errors.Is(err, dfa.ErrEmpty) && want.Count().Sign() == 0 {
			continue
		}
		if err != nil {
			t.Errorf("%s within %d: %v, want %v functions", source, maxLength, err, want.Count())
			continue
		}
		got := must(language.Index())
		switch {
		case got.Count().Cmp(want.Count()) != 0:
			t.Errorf("%s within %d: count %v, want %v", source, maxLength, got.Count(), want.Count())
		case got.Count().Cmp(big.NewInt(smallSet)) > 0:
			large++
			if sample := must(want.Sample(random)); !language.Contains(sample) {
				t.Errorf("%s within %d lacks %v", source, maxLength, sample)
			}
		default:
			sets++
			if !slices.Equal(words(got.Count(), got.Unrank), words(want.Count(), want.Word)) {
				t.Errorf("%s within %d: the sets differ", source, maxLength)
			}
		}
	}
	t.Logf("%d sets and %d larger counts compared", sets, large)
	if sets < templates/3 || large == 0 {
		t.Error("the templates are too alike to judge the engine")
	}
}
