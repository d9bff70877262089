package lr1

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/judge/oracle"
)

var extended = flag.Int("extended", 12, "random contexts with collections, in each syntax")

func TestEveryGrammarIsLR1(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	contexts := slices.Repeat([]*grammar.Context{grammar.Paper(), grammar.Std(), oracle.Awkward()}, 3)
	for range 100 {
		c := RandomContext(random)
		contexts = append(contexts, c, c.WithSyntax(syntax.Paper(), nil))
	}
	for range *extended {
		contexts = append(contexts, RandomExtended(random), RandomCEL(random))
	}
	for _, c := range append(contexts, oracle.Shelves()) {
		if err := CheckRandom(c, random); err != nil {
			t.Fatal(err)
		}
	}
}

// lists returns the grammar of `fun f0(): Bool = ...` over two list types, and a way to find a nonterminal.
func lists(t *testing.T) (*grammar.Typed, *grammar.Signature, func(role, typeName string) grammar.Symbol) {
	c, err := grammar.ParseContext("lists", "type Ints\ntype Strs\nval empty: Ints\nval strs: Strs")
	if err != nil {
		t.Fatal(err)
	}
	g := c.Typed(grammar.TypedOptions{})
	s := g.Start()
	for _, lexeme := range strings.Fields("fun f0 ( ) : Bool =") {
		edges := g.Header(s.Stage())
		s, _ = g.Extend(s, edges[slices.IndexFunc(edges, func(e grammar.HeaderEdge) bool { return g.Lexemes[e.Terminal.Lexeme()] == lexeme })])
	}
	if err := Check(g, &s, nil); err != nil {
		t.Fatal(err)
	}
	return g, &s, func(role, typeName string) grammar.Symbol {
		return ^grammar.Symbol(slices.Index(g.Nonterminals, grammar.Nonterminal{Role: role, Type: c.Type(typeName)}))
	}
}

// With `empty` of both list types, `empty == empty` has two derivations.
func TestOneLexemeWithTwoTypesIsAConflict(t *testing.T) {
	g, s, nonterminal := lists(t)
	empty, _ := g.Lookup("empty")
	g.Rules = append(g.Rules, grammar.Rule{Head: nonterminal("primary", "Strs"), Body: []grammar.Symbol{empty.Terminal(false)}})
	const want = "reduce/reduce conflict after `empty` on `==`, between `<primary Strs> -> empty` and `<primary Ints> -> empty`"
	if err := Check(g, s, nil); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAnOperatorWithoutAssociativityIsAConflict(t *testing.T) {
	g, s, nonterminal := lists(t)
	plus, _ := g.Lookup("+")
	strs := nonterminal("primary", "Strs")
	g.Rules = append(g.Rules, grammar.Rule{Head: strs, Body: []grammar.Symbol{strs, plus.Terminal(false), strs}})
	const want = "shift/reduce conflict after `<primary Strs> + <primary Strs>` on `+`"
	if err := Check(g, s, nil); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}
