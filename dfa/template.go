package dfa

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// defaultRoom is how many lexemes `...` may add when no length is given.
const defaultRoom = 32

// Any returns the automaton of all functions: the template `...`.
func Any() *Automaton {
	return FromTemplate(&grammar.Template{Items: []grammar.Item{{Max: -1}}})
}

// FromTemplate returns the automaton of the lexeme sequences that match t.
func FromTemplate(t *grammar.Template) *Automaton { return fromTemplate(t, nil) }

func (a *Automaton) hasChoiceOfOne() bool {
	return a.template != nil && a.template.WithLists() != a.template
}

// withCollections lets a hole for a type take one of several lexemes, and may read [a] as a list.
func (a *Automaton) withCollections(c *grammar.Context, withLists bool) *Automaton {
	t := a.template
	if t == nil {
		return a
	}
	if withLists {
		t = t.WithLists()
	}
	for i := range t.Items {
		if t.Syntax().Header.IsTypeHole(t.Items, i) {
			return fromTemplate(t, c)
		}
	}
	if t != a.template {
		return fromTemplate(t, nil)
	}
	return a
}

// addTypeHole adds paths from a state to the next that have at least those of c's collections. The typed grammar refuses the others.
func (a *Automaton) addTypeHole(from int32, c *grammar.Context) {
	inside := a.addState()
	edges := []nfaEdge{{types.List.Constructor(), inside}, {types.Map.Constructor(), inside}}
	a.states[from].edges = append(a.states[from].edges, edges...)
	edges = append(edges, nfaEdge{syntax.TypeOpen, inside}, nfaEdge{syntax.TypeComma, inside}, nfaEdge{syntax.TypeClose, inside}, nfaEdge{syntax.TypeClose, from + 1})
	for _, t := range c.Types {
		edges = append(edges, nfaEdge{t.Name, inside})
	}
	a.states[inside].edges = edges
}

// fromTemplate widens the holes for types if it is given their context.
func fromTemplate(t *grammar.Template, c *grammar.Context) *Automaton {
	s := t.Syntax()
	a := &Automaton{
		template:         t,
		states:           make([]nfaState, 1, len(t.Items)+1),
		defaultMaxLength: defaultRoom,
		hint:             t.Hint(),
		written:          s.Declarations(t.Items),
		diagnose:         func(c *grammar.Context, unknown []string) error { return diagnose(c, t, unknown) },
	}
	for _, item := range t.Items {
		a.defaultMaxLength += max(item.Min, item.Max)
	}
	// A loop of holes subsumes the states before it, back to a lexeme that may be legal only where it is written.
	mayBeWrittenOnly := func(lexeme string) bool {
		return s.IsLiteral(lexeme) || s.Header.IsHoleName(lexeme) || slices.Contains(a.written.Names, lexeme) || slices.Contains(a.written.Perhaps, lexeme) ||
			slices.Contains(a.written.Bound, lexeme)
	}
	items, subsumesFrom := t.Items, int32(0)
	if c == nil { // else the length before the last holes varies
		items = a.loopLastHoles(items)
	}
	var typeHoles []int32
	var edges slab[nfaEdge]
	for i, item := range items {
		if c != nil && s.Header.IsTypeHole(items, i) {
			typeHoles = append(typeHoles, int32(len(a.states)-1))
		}
		for i := range max(item.Min, item.Max) {
			if len(a.states) > MaxStates {
				break // determinize refuses it
			}
			to := a.addState()
			from := &a.states[to-1]
			from.edges = edges.take(len(item.Choices))[:0]
			from.step(item, to)
			if i >= item.Min {
				from.empty = append(from.empty, to)
			}
		}
		if slices.ContainsFunc(item.Choices, mayBeWrittenOnly) {
			subsumesFrom = int32(len(a.states) - 1)
		}
		if item.Max < 0 {
			at := int32(len(a.states) - 1)
			a.states[at].step(item, at)
			if item.Choices == nil {
				a.states[at].subsumes = at - subsumesFrom
			}
		}
	}
	a.states[len(a.states)-1].final = true
	for _, from := range typeHoles {
		a.addTypeHole(from, c)
	}
	return a
}

func diagnose(c *grammar.Context, t *grammar.Template, unknown []string) error {
	if err := c.Diagnose(t); err != nil {
		return err
	}
	slices.Sort(unknown)
	for _, item := range t.Items {
		for _, name := range item.Choices {
			if _, isUnknown := slices.BinarySearch(unknown, name); isUnknown && c.Syntax().IsName(name) && !c.Syntax().Header.IsHoleName(name) &&
				!c.Syntax().IsOwnWord(name) && !c.Builtins.Has(name) && (c.Syntax().Header != nil || !c.Declares(name)) {
				return c.Syntax().UndeclaredInTemplate(item.Position, name)
			}
		}
	}
	return nil
}

func (s *nfaState) step(item grammar.Item, to int32) {
	if item.Choices == nil {
		s.holes = append(s.holes, to)
	}
	for _, choice := range item.Choices {
		s.edges = append(s.edges, nfaEdge{choice, to})
	}
}

// loopLastHoles turns the last run of holes into `...` and bounds on the
// length, where nothing else varies in length. A chain of n holes costs n³ to
// intersect, and a loop costs nothing; but lexemes after a loop are costly too,
// so a short run with many lexemes after it stays a chain.
func (a *Automaton) loopLastHoles(items []grammar.Item) []grammar.Item {
	end := len(items)
	for end > 0 && items[end-1].Choices != nil {
		end--
	}
	start, shortest, longest, endless := end, 0, 0, false
	for ; start > 0 && items[start-1].Choices == nil; start-- {
		hole := items[start-1]
		shortest, longest, endless = shortest+hole.Min, longest+hole.Max, endless || hole.Max < 0
	}
	if isLoop := end-start == 1 && shortest == 0; endless && isLoop || !endless && longest <= 4*(len(items)-end+1) {
		return items
	}
	for _, item := range slices.Concat(items[:start], items[end:]) {
		if item.Min != item.Max {
			return items
		}
		shortest, longest = shortest+item.Min, longest+item.Min
	}
	if slices.ContainsFunc(items[start:end], func(hole grammar.Item) bool { return hole.Min > 0 }) {
		a.shortest = shortest
	}
	if !endless {
		a.longest = longest
	}
	return slices.Concat(items[:start], []grammar.Item{{Max: -1}}, items[end:])
}
