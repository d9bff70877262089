// Package lr1 finds the conflicts of a typed grammar by Knuth's canonical
// construction. It is for tests.
//
// Counting takes each derivation for a function, and a walker takes the first
// reduction that leads on. Both are right only if the grammar is LR(1), and
// neither can tell when it is not.
package lr1

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// Check returns an error that shows the first conflict in the grammar of the
// bodies that may follow a whole signature, or nil if that grammar is LR(1).
// The variables have the types that scope gives, as the heads of the rules that read them.
func Check(g *grammar.Typed, s *grammar.Signature, scope map[grammar.Lexeme]grammar.Symbol) error {
	a := &automaton{typed: g, scope: scope, byHead: map[grammar.Symbol][]int{}, first: map[grammar.Symbol]*big.Int{}}
	a.addRules(s)
	start := state{items: itemSet{}}
	for _, rule := range a.byHead[g.Roots(s)[0]] {
		start.items[item{rule, 0}] = new(big.Int) // the rule itself ends with End
	}
	seen := map[string]bool{}
	for queue := []state{start}; len(queue) > 0; queue = queue[1:] {
		successors, err := a.successors(queue[0])
		if err != nil {
			return err
		}
		for _, next := range successors {
			if key := next.items.key(); !seen[key] {
				seen[key], queue = true, append(queue, next)
			}
		}
	}
	return nil
}

type automaton struct {
	typed  *grammar.Typed
	scope  map[grammar.Lexeme]grammar.Symbol
	rules  []grammar.Rule
	byHead map[grammar.Symbol][]int
	first  map[grammar.Symbol]*big.Int // a bit for each lexeme that a symbol can start with
}

// item is a rule of which dot symbols have been read.
type item struct{ rule, dot int }

// itemSet gives each item's lookaheads, as a bit for each lexeme.
type itemSet map[item]*big.Int

type state struct {
	items  itemSet          // the kernel
	prefix []grammar.Symbol // a shortest one that leads here
}

func (set itemSet) sorted() []item {
	return slices.SortedFunc(maps.Keys(set), func(a, b item) int { return (a.rule-b.rule)<<16 + a.dot - b.dot })
}

func (set itemSet) key() string {
	var key []byte
	for _, it := range set.sorted() {
		key = fmt.Appendf(key, "%d.%d:%x ", it.rule, it.dot, set[it].Bits())
	}
	return string(key)
}

// addRules keeps the rules that hold under s and derive some word, and finds
// their FIRST sets. Macros stay as nonterminals, which can only add conflicts.
// A lexeme's two terminals become one, since a parser sees only the text.
func (a *automaton) addRules(s *grammar.Signature) {
	var waiting []grammar.Rule
	for _, r := range a.typed.Rules {
		read, isBound := a.scope[r.Body[0].Lexeme()]
		if a.typed.Decide(s, r.Guard) != grammar.Holds || r.Scoping == typed.Reads && read != r.Head || r.Scoping == typed.Unbound && isBound {
			continue
		}
		r.Body = slices.Clone(r.Body)
		for i, symbol := range r.Body {
			if symbol >= 0 {
				r.Body[i] = symbol.Lexeme().Terminal(false)
				a.first[r.Body[i]] = new(big.Int).SetBit(new(big.Int), int(symbol.Lexeme()), 1)
			}
		}
		waiting = append(waiting, r)
	}
	isUnproductive := func(symbol grammar.Symbol) bool { return a.first[symbol] == nil }
	for changed := true; changed; {
		changed = false
		for _, r := range waiting {
			if !slices.ContainsFunc(r.Body, isUnproductive) {
				changed = unite(a.first, r.Head, a.first[r.Body[0]]) || changed
			}
		}
	}
	for _, r := range waiting {
		if !slices.ContainsFunc(r.Body, isUnproductive) {
			a.byHead[r.Head] = append(a.byHead[r.Head], len(a.rules))
			a.rules = append(a.rules, r)
		}
	}
}

// unite adds bits to sets[key], and reports whether that changed it. It modifies no set in place.
func unite[K comparable](sets map[K]*big.Int, key K, bits *big.Int) bool {
	old := sets[key]
	if old == nil {
		sets[key] = bits
		return true
	}
	sets[key] = new(big.Int).Or(old, bits)
	return sets[key].Cmp(old) != 0
}

// closure adds the items that a kernel predicts. No rule is empty, so FIRST of a string is FIRST of its first symbol.
func (a *automaton) closure(kernel itemSet) itemSet {
	follow := map[grammar.Symbol]*big.Int{}
	var predict func(rest []grammar.Symbol, lookaheads *big.Int)
	predict = func(rest []grammar.Symbol, lookaheads *big.Int) {
		if len(rest) == 0 || rest[0] >= 0 {
			return
		}
		if len(rest) > 1 {
			lookaheads = a.first[rest[1]]
		}
		if unite(follow, rest[0], lookaheads) {
			for _, rule := range a.byHead[rest[0]] {
				predict(a.rules[rule].Body, follow[rest[0]])
			}
		}
	}
	for it, lookaheads := range kernel {
		predict(a.rules[it.rule].Body[it.dot:], lookaheads)
	}
	items := maps.Clone(kernel)
	for head, lookaheads := range follow {
		for _, rule := range a.byHead[head] {
			items[item{rule, 0}] = lookaheads
		}
	}
	return items
}

// successors returns the state after each symbol, unless two actions of s share a lookahead.
func (a *automaton) successors(s state) ([]state, error) {
	items := a.closure(s.items)
	order := items.sorted()
	var successors []state
	after := map[grammar.Symbol]itemSet{}
	for _, it := range order {
		body := a.rules[it.rule].Body
		if it.dot == len(body) {
			if err := a.checkReduction(s, it, items, order); err != nil {
				return nil, err
			}
			continue
		}
		symbol := body[it.dot]
		if after[symbol] == nil {
			after[symbol] = itemSet{}
			successors = append(successors, state{after[symbol], append(slices.Clip(s.prefix), symbol)})
		}
		after[symbol][item{it.rule, it.dot + 1}] = items[it]
	}
	return successors, nil
}

func (a *automaton) checkReduction(s state, reduce item, items itemSet, order []item) error {
	for _, other := range order {
		kind, lookaheads := "reduce", items[other]
		if rest := a.rules[other.rule].Body[other.dot:]; len(rest) > 0 {
			kind, lookaheads = "shift", a.first[rest[0]]
		}
		if shared := new(big.Int).And(items[reduce], lookaheads); other != reduce && shared.Sign() != 0 {
			return fmt.Errorf("%s/reduce conflict after `%s` on `%s`, between %s and %s", kind, a.spell(s.prefix...),
				a.spell(grammar.Lexeme(shared.TrailingZeroBits()).Terminal(false)), a.spellRule(other.rule), a.spellRule(reduce.rule))
		}
	}
	return nil
}

func (a *automaton) spellRule(rule int) string {
	return "`" + a.spell(a.rules[rule].Head) + " -> " + a.spell(a.rules[rule].Body...) + "`"
}

func (a *automaton) spell(symbols ...grammar.Symbol) string {
	words := make([]string, len(symbols))
	for i, s := range symbols {
		switch {
		case s < 0:
			words[i] = fmt.Sprintf("<%s %v>", a.typed.Nonterminals[^s].Role, a.typed.Nonterminals[^s].Type)
		case s.Lexeme() == grammar.End:
			words[i] = "<end>"
		case s.Lexeme() == typed.Variable:
			words[i] = "<variable>"
		case s.Lexeme().IsOpen():
			words[i] = "<literal>"
		default:
			words[i] = a.typed.Lexemes[s.Lexeme()]
		}
	}
	return strings.Join(words, " ")
}
