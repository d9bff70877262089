package dfa

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// uselessRules marks those that no function of the pattern's signatures can use, since nothing there makes a
// value of their types. A variable alone would seem to make any, so reading one waits for a range that binds it.
// Without collections it gives nil: leaving rules out reorders the forest, and so would change seeded samples.
func uselessRules(g *grammar.Typed, headers *headerProduct) []bool {
	if !g.HasCollections {
		return nil
	}
	// A rule waits for each of its nonterminals, and for its head's ranges if it reads a variable.
	nonterminals := int32(len(g.Nonterminals))
	missing, first := make([]int32, len(g.Rules)), slices.Repeat([]int32{none}, 2*int(nonterminals))
	type waiter struct{ rule, next int32 }
	waiters, ready := make([]waiter, 0, 2*len(g.Rules)), make([]int32, 0, len(g.Rules))
	for i, r := range g.Rules {
		wait := func(event int32) {
			waiters = append(waiters, waiter{int32(i), first[event]})
			first[event] = int32(len(waiters) - 1)
			missing[i]++
		}
		if stage, lexeme, ok := g.Needs(r.Guard); ok && headers.isLive.get(pairKey(stage, lexeme)) == none {
			missing[i]++
			continue
		}
		if r.Scoping == typed.Reads {
			wait(nonterminals + int32(^r.Head))
		}
		for _, s := range r.Body {
			if s < 0 {
				wait(int32(^s))
			}
		}
		if missing[i] == 0 {
			ready = append(ready, int32(i))
		}
	}
	happen := func(event int32) {
		for w := first[event]; w != none; w = waiters[w].next {
			if missing[waiters[w].rule]--; missing[waiters[w].rule] == 0 {
				ready = append(ready, waiters[w].rule)
			}
		}
		first[event] = none
	}
	isUseless := slices.Repeat([]bool{true}, len(g.Rules))
	for i := 0; i < len(ready); i++ {
		head := ^g.Rules[ready[i]].Head
		isUseless[ready[i]] = false
		if happen(int32(head)); g.Nonterminals[head].Binds != 0 {
			happen(nonterminals + int32(^g.Nonterminals[head].Binds))
		}
	}
	return isUseless
}
