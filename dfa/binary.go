package dfa

// The typed grammar with bodies of one or two symbols. A longer body is a pair
// of its first symbol and the rest, and equal rests are one symbol: all the
// functions that take an Int share the work for `( Int )`.

import (
	"cmp"
	"math/bits"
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

	rules   []rule // parallel to Typed.Rules; zero for those that are left out
	byHead  lists
	byFirst lists   // only the rules that hold for every signature
	guarded []int32 // the others, but for the macros' own
	rank    []int32 // by lexeme: its index in BySpelling
	rangeOf intMap  // (a choice of ranges, a variable's type) to the range

	firstSpelled int32 // the rank of the first lexeme that has a text

	// Expanding macros adds pairs later, under the language's lock.
	pairs  []pair
	pairOf []symbol // a hash table of them, in which 0 is free
}

// binarize leaves out the rules that are marked, if any.
func binarize(typed *grammar.Typed, isUseless []bool) *binaryGrammar {
	pairs := 0
	for i := range typed.Rules {
		if isUseless == nil || !isUseless[i] {
			pairs += len(typed.Rules[i].Body) - 1
		}
	}
	g := &binaryGrammar{
		Typed:            typed,
		firstNonterminal: symbol(2 * len(typed.Lexemes)),
		firstPair:        symbol(2*len(typed.Lexemes) + len(typed.Nonterminals)),
		rules:            make([]rule, len(typed.Rules)),
		pairs:            make([]pair, 0, pairs+8),
		pairOf:           make([]symbol, 1<<bits.Len(uint(pairs+pairs/4+8))),
	}
	g.rank = make([]int32, len(typed.Lexemes))
	for rank, lexeme := range typed.BySpelling {
		if g.rank[lexeme] = int32(rank); typed.Lexemes[lexeme] == "" {
			g.firstSpelled++
		}
	}
	for i := range typed.Rules {
		if isUseless != nil && isUseless[i] {
			continue
		}
		r := &typed.Rules[i]
		g.rules[i] = g.rule(r.Head, r.Body)
		g.rules[i].guard, g.rules[i].scoping = r.Guard, r.Scoping
		if ranges := g.rules[i].head; g.isRanges(ranges) {
			*g.rangeOf.at(pairKey(ranges, g.binds(g.rules[i].body))) = g.rules[i].body
		}
		if r.Guard != 0 && !g.isMacro(g.rules[i].head) {
			g.guarded = append(g.guarded, int32(i))
		}
	}
	g.byHead = groupBy(int(g.firstPair), len(g.rules), func(i int32) int32 { return cmp.Or(g.rules[i].head, none) })
	g.byFirst = groupBy(int(g.firstPair), len(g.rules), func(i int32) int32 {
		if g.rules[i].guard != 0 || g.rules[i].length == 0 {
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
		rest = g.intern(pair{g.symbol(body[i]), rest})
	}
	return rule{head: g.symbol(head), body: rest, length: int32(len(body))}
}

func (g *binaryGrammar) intern(p pair) symbol {
	slot := g.slotOf(p)
	if *slot != 0 {
		return *slot
	}
	*slot, g.pairs = g.firstPair+symbol(len(g.pairs)), append(g.pairs, p)
	if 5*len(g.pairs) > 4*len(g.pairOf) {
		g.pairOf = make([]symbol, 2*len(g.pairOf))
		for i, p := range g.pairs {
			*g.slotOf(p) = g.firstPair + symbol(i)
		}
	}
	return *slot
}

func (g *binaryGrammar) slotOf(p pair) *symbol {
	for i := mix(0, pairKey(p.first, p.rest)) >> bits.LeadingZeros64(uint64(len(g.pairOf)-1)); ; i++ {
		if slot := &g.pairOf[i&uint64(len(g.pairOf)-1)]; *slot == 0 || g.pairs[*slot-g.firstPair] == p {
			return slot
		}
	}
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
	rules = make([]rule, 0, 4)
	for _, i := range g.guarded {
		if r := &g.Rules[i]; g.Decide(s, r.Guard) == grammar.Holds {
			scoping := r.Scoping
			if body, ok := g.expand(make([]grammar.Symbol, 0, 16), r.Body, s, &scoping); ok {
				rules = append(rules, g.rule(r.Head, body))
				rules[len(rules)-1].scoping = scoping
			}
		}
	}
	return rules
}

// expand appends a body without its macros. It fails if no rule of one holds.
func (g *binaryGrammar) expand(dst, body []grammar.Symbol, s *grammar.Signature, scoping *typed.Scoping) (_ []grammar.Symbol, ok bool) {
	for _, x := range body {
		if !g.isMacro(g.symbol(x)) {
			dst = append(dst, x)
			continue
		}
		rules := g.byHead.of(g.symbol(x))
		i := slices.IndexFunc(rules, func(i int32) bool { return g.Decide(s, g.rules[i].guard) == grammar.Holds })
		if i < 0 {
			return nil, false
		}
		inner := &g.Rules[rules[i]]
		if dst, ok = g.expand(dst, inner.Body, s, scoping); !ok {
			return nil, false
		}
		*scoping = max(*scoping, inner.Scoping)
	}
	return dst, true
}
