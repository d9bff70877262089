package cfg

import (
	"errors"
	"log"
	"os"
	"slices"
	"strings"
	"testing"
)

// parse reads productions such as "S S+x", where capitals are nonterminals and S is the start.
func parse(productions ...string) *Grammar {
	g := New()
	nonterminals := map[rune]Symbol{'S': Start}
	symbol := func(r rune) Symbol {
		if r < 'A' || r > 'Z' {
			return g.Lexeme(string(r))
		}
		if nonterminals[r] == 0 {
			nonterminals[r] = g.Nonterminal(string(r))
		}
		return nonterminals[r]
	}
	for _, production := range productions {
		var body []Symbol
		for _, r := range production[2:] {
			body = append(body, symbol(r))
		}
		g.Add(symbol(rune(production[0])), body...)
	}
	return g
}

func Example() {
	if err := parse("S (S)", "S x", "S U", "U U!").CNF().WriteText(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <start> -> <1> <2>
	// <start> -> x
	// <1> -> (
	// <2> -> <start> <3>
	// <3> -> )
}

// words lists the word of each derivation that has at most maxLength terminals.
func words(g *Grammar, maxLength int) []string {
	var all []string
	var expand func(prefix string, rest []Symbol)
	expand = func(prefix string, rest []Symbol) {
		least := len(prefix)
		for _, s := range rest {
			if s.IsTerminal() || !slices.ContainsFunc(g.Bodies[^s], func(body []Symbol) bool { return len(body) == 0 }) {
				least++
			}
		}
		switch {
		case least > maxLength:
		case len(rest) == 0:
			all = append(all, prefix)
		case rest[0].IsTerminal():
			expand(prefix+g.Terminals[rest[0]].Text, rest[1:])
		default:
			for _, body := range g.Bodies[^rest[0]] {
				expand(prefix, slices.Concat(body, rest[1:]))
			}
		}
	}
	expand("", []Symbol{Start})
	slices.Sort(all)
	return all
}

func TestTransformsKeepEachDerivation(t *testing.T) {
	// A sum of products, and two types that are each other's fields.
	g := parse("S S+P", "S P", "P P*A", "P A", "A (S)", "A 1", "A B.a", "B A.b", "B B.c", "B x")
	want := words(g, 9)
	if !slices.Contains(want, "1+x.c.a*1") {
		t.Fatalf("words: %s", strings.Join(want, " "))
	}
	topDown, err := g.WithoutLeftRecursion(100)
	if err != nil {
		t.Fatal(err)
	}
	for name, transformed := range map[string]*Grammar{"CNF": g.CNF(), "without left recursion": topDown} {
		if got := words(transformed, 9); !slices.Equal(got, want) {
			t.Errorf("%s: %d derivations, want %d", name, len(got), len(want))
		}
	}
	if _, err := g.WithoutLeftRecursion(5); !errors.Is(err, ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
}
