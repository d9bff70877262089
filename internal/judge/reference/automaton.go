package reference

import (
	"fmt"
	"maps"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/cfg"
)

// Automaton is a DFA over a grammar's terminals. It starts in state 0, and every edge leads to a later state.
type Automaton struct {
	next  [][]int // by state and terminal; 0 where there is no edge
	final []bool
}

// Slice accepts every word of n lexemes.
func Slice(g *cfg.Grammar, n int) *Automaton {
	return FromTemplate(g, &grammar.Template{Items: []grammar.Item{{Min: n, Max: n}}}, n)
}

// A place is a state of a template's NFA: so many lexemes into an item.
type place struct{ item, taken int }

// FromTemplate accepts the matches of t that have at most maxLength lexemes.
// It is the subset construction, one length after another.
func FromTemplate(g *cfg.Grammar, t *grammar.Template, maxLength int) *Automaton {
	a := &Automaton{}
	var subsets [][]place
	add := func(places []place) int {
		subsets = append(subsets, places)
		a.next = append(a.next, make([]int, len(g.Terminals)))
		a.final = append(a.final, slices.Contains(places, place{item: len(t.Items)}))
		return len(subsets) - 1
	}
	add(closure(t, []place{{}}))
	state := 0
	for range maxLength {
		nextLayer := map[string]int{}
		for end := len(subsets); state < end; state++ {
			for terminal, lexeme := range g.Terminals {
				places := step(t, subsets[state], lexeme.Text)
				if len(places) == 0 {
					continue
				}
				key := fmt.Sprint(places)
				if nextLayer[key] == 0 {
					nextLayer[key] = add(places)
				}
				a.next[state][terminal] = nextLayer[key]
			}
		}
	}
	return a
}

func step(t *grammar.Template, from []place, lexeme string) []place {
	var to []place
	for _, p := range from {
		if p.item == len(t.Items) {
			continue
		}
		item := t.Items[p.item]
		switch {
		case item.Choices != nil && !slices.Contains(item.Choices, lexeme):
		case item.Max < 0:
			to = append(to, place{p.item, min(p.taken+1, item.Min)})
		case p.taken < item.Max:
			to = append(to, place{p.item, p.taken + 1})
		}
	}
	return closure(t, to)
}

// closure adds the start of the next item wherever an item has had enough, and sorts.
func closure(t *grammar.Template, places []place) []place {
	set := map[place]bool{}
	for _, p := range places {
		set[p] = true
		for p.item < len(t.Items) && p.taken >= t.Items[p.item].Min {
			p = place{item: p.item + 1}
			set[p] = true
		}
	}
	return slices.SortedFunc(maps.Keys(set), func(a, b place) int {
		if a.item != b.item {
			return a.item - b.item
		}
		return a.taken - b.taken
	})
}
