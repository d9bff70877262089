package dfa

// The typed grammar with bodies of one or two symbols. A longer body is a pair
// of its first symbol and the rest, and equal rests are one symbol: all the
// functions that take an Int share the work for `( Int )`.

import "github.com/guided/guided/grammar"

// symbol numbers the terminals, then the nonterminals, then the pairs.
type symbol = int32

const none = -1

type pair struct{ first, rest symbol }

type rule struct {
	head, body symbol
	length     int32
	guard      grammar.Guard
}

type binaryGrammar struct {
	*grammar.Typed
	firstNonterminal, firstPair symbol

	rules   []rule // parallel to Typed.Rules
	byHead  lists
	byFirst lists   // only the rules that hold for every signature
	guarded []int32 // the others, but for the macros' own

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
	for i, r := range typed.Rules {
		g.rules[i] = g.rule(r.Head, r.Body)
		g.rules[i].guard = r.Guard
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

// rulesFor returns the guarded rules that hold for a whole signature, with their macros expanded.
func (g *binaryGrammar) rulesFor(s *grammar.Signature) []rule {
	var rules []rule
	var body []grammar.Symbol
	for _, i := range g.guarded {
		if r := &g.Rules[i]; g.Decide(s, r.Guard) == grammar.Holds {
			if body = g.expand(body[:0], r.Body, s); body != nil {
				rules = append(rules, g.rule(r.Head, body))
			}
		}
	}
	return rules
}

// expand returns nil if some macro has no rule that holds.
func (g *binaryGrammar) expand(dst, body []grammar.Symbol, s *grammar.Signature) []grammar.Symbol {
	for _, part := range body {
		if !g.isMacro(g.symbol(part)) {
			dst = append(dst, part)
			continue
		}
		var chosen []grammar.Symbol
		for _, i := range g.byHead.of(g.symbol(part)) {
			if g.Decide(s, g.Rules[i].Guard) == grammar.Holds {
				chosen = g.Rules[i].Body
				break
			}
		}
		if chosen == nil {
			return nil
		}
		if dst = g.expand(dst, chosen, s); dst == nil {
			return nil
		}
	}
	return dst
}
