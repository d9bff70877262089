package dfa

// The typed grammar with bodies of one or two symbols. A longer body is a pair
// of its first symbol and the rest, and equal rests are one symbol: all the
// functions that take an Int share the work for `( Int )`.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// symbol numbers the terminals, then the nonterminals, then the pairs.
type symbol = int32

const none = -1

type pair struct{ first, rest symbol }

type rule struct {
	head, body symbol
	length     int32
	guard      grammar.Guard
	scoping    typed.Scoping
}

type binaryGrammar struct {
	*grammar.Typed
	firstNonterminal, firstPair symbol

	rules   []rule // parallel to Typed.Rules
	byHead  lists
	byFirst lists   // only the rules that hold for every signature
	guarded []int32 // the others, but for the macros' own
	rank    []int32 // by lexeme: its index in BySpelling
	rangeOf intMap  // (a choice of ranges, a variable's type) to the range

	// Expanding macros adds pairs later, under the language's lock.
	pairs  []pair
	pairOf intMap
}

func binarize(typed *grammar.Typed) *binaryGrammar {
	g := &binaryGrammar{
		Typed:            typed,
		firstNonterminal: symbol(2 * len(typed.Lexemes)),
		firstPair:        symbol(2*len(typed.Lexemes) + len(typed.Nonterminals)),
		rules:            make([]rule, len(typed.Rules)),
		pairs:            make([]pair, 0, 2*len(typed.Rules)),
		pairOf:           newIntMap(len(typed.Rules)),
	}
	g.rank = make([]int32, len(typed.Lexemes))
	for rank, lexeme := range typed.BySpelling {
		g.rank[lexeme] = int32(rank)
	}
	for i, r := range typed.Rules {
		g.rules[i] = g.rule(r.Head, r.Body)
		g.rules[i].guard, g.rules[i].scoping = r.Guard, r.Scoping
		if ranges := g.rules[i].head; g.isRanges(ranges) {
			*g.rangeOf.at(pairKey(ranges, g.binds(g.rules[i].body))) = g.rules[i].body
		}
		if r.Guard != 0 && !g.isMacro(g.rules[i].head) {
			g.guarded = append(g.guarded, int32(i))
		}
	}
	g.byHead = groupBy(int(g.firstPair), len(g.rules), func(i int32) int32 { return g.rules[i].head })
	g.byFirst = groupBy(int(g.firstPair), len(g.rules), func(i int32) int32 {
		if g.rules[i].guard != 0 {
			return none
		}
		return g.symbol(typed.Rules[i].Body[0])
	})
	return g
}

func (g *binaryGrammar) symbol(s grammar.Symbol) symbol {
	if s < 0 {
		return g.firstNonterminal + symbol(^s)
	}
	return symbol(s)
}

// root is for a whole signature.
func (g *binaryGrammar) root(s *grammar.Signature) symbol { return g.symbol(g.Roots(s)[0]) }

func (g *binaryGrammar) rule(head grammar.Symbol, body []grammar.Symbol) rule {
	rest := g.symbol(body[len(body)-1])
	for i := len(body) - 2; i >= 0; i-- {
		first := g.symbol(body[i])
		id := g.pairOf.at(pairKey(first, rest))
		if *id == none {
			*id = g.firstPair + symbol(len(g.pairs))
			g.pairs = append(g.pairs, pair{first, rest})
		}
		rest = *id
	}
	return rule{head: g.symbol(head), body: rest, length: int32(len(body))}
}

// split parts a symbol into its first symbol and the rest, which may be none.
func (g *binaryGrammar) split(s symbol) (first, rest symbol) {
	if s < g.firstPair {
		return s, none
	}
	p := g.pairs[s-g.firstPair]
	return p.first, p.rest
}

func (g *binaryGrammar) isTerminal(s symbol) bool { return s < g.firstNonterminal }

func (g *binaryGrammar) isNonterminal(s symbol) bool {
	return g.firstNonterminal <= s && s < g.firstPair
}

func (g *binaryGrammar) isMacro(s symbol) bool {
	return g.isNonterminal(s) && g.Nonterminals[s-g.firstNonterminal].Inline
}

func (g *binaryGrammar) isRanges(s symbol) bool {
	return g.isNonterminal(s) && g.Nonterminals[s-g.firstNonterminal].IsRanges
}

// binds is the type of the variable that a range tells, as the head of the rules that read it. It is none for any other symbol.
func (g *binaryGrammar) binds(s symbol) symbol {
	if !g.isNonterminal(s) || g.Nonterminals[s-g.firstNonterminal].Binds == 0 {
		return none
	}
	return g.symbol(g.Nonterminals[s-g.firstNonterminal].Binds)
}

// firstLexeme is for a symbol that starts with a terminal.
func (g *binaryGrammar) firstLexeme(s symbol) grammar.Lexeme {
	first, _ := g.split(s)
	return grammar.Symbol(first).Lexeme()
}

// rulesFor returns the guarded rules that hold for a whole signature, with their macros expanded.
func (g *binaryGrammar) rulesFor(s *grammar.Signature) (rules []rule) {
	var expand func(r grammar.Rule, from int)
	expand = func(r grammar.Rule, from int) {
		for ; from < len(r.Body); from++ {
			macro := g.symbol(r.Body[from])
			if !g.isMacro(macro) {
				continue
			}
			for _, i := range g.byHead.of(macro) {
				if inner := &g.Rules[i]; g.Decide(s, inner.Guard) == grammar.Holds {
					body := slices.Concat(r.Body[:from], inner.Body, r.Body[from+1:])
					expand(grammar.Rule{Head: r.Head, Body: body, Scoping: max(r.Scoping, inner.Scoping)}, from)
				}
			}
			return
		}
		rules = append(rules, g.rule(r.Head, r.Body))
		rules[len(rules)-1].scoping = r.Scoping
	}
	for _, i := range g.guarded {
		if g.Decide(s, g.Rules[i].Guard) == grammar.Holds {
			expand(g.Rules[i], 0)
		}
	}
	return rules
}
