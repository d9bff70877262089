package dfa

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar"
)

// defaultRoom is how many lexemes `...` may add when no length is given.
const defaultRoom = 32

// Any returns the automaton of all functions: the template `...`.
func Any() *Automaton {
	return FromTemplate(&grammar.Template{Items: []grammar.Item{{Max: -1}}})
}

// FromTemplate returns the automaton of the lexeme sequences that match t.
func FromTemplate(t *grammar.Template) *Automaton {
	a := &Automaton{
		states:           make([]nfaState, 1, len(t.Items)+1),
		defaultMaxLength: defaultRoom,
		hint:             repeatHint(t.Items),
		diagnose:         func(c *grammar.Context, unknown []string) error { return diagnose(c, t, unknown) },
	}
	for _, item := range t.Items {
		a.defaultMaxLength += max(item.Min, item.Max)
	}
	a.readSignature(t.Items)

	absorbsFrom := int32(0)
	for _, item := range a.loopLastHoles(t.Items) {
		for i := range max(item.Min, item.Max) {
			if len(a.states) > MaxStates {
				break // determinize refuses it
			}
			to := a.addState()
			from := &a.states[to-1]
			from.step(item, to)
			if i >= item.Min {
				from.empty = append(from.empty, to)
			}
		}
		if slices.ContainsFunc(item.Choices, a.mayEludeHoles) {
			absorbsFrom = int32(len(a.states) - 1)
		}
		if item.Max < 0 {
			at := int32(len(a.states) - 1)
			a.states[at].step(item, at)
			if item.Choices == nil {
				a.states[at].absorbs = at - absorbsFrom
			}
		}
	}
	a.states[len(a.states)-1].final = true
	return a
}

func diagnose(c *grammar.Context, t *grammar.Template, unknown []string) error {
	if err := c.Diagnose(t); err != nil {
		return err
	}
	slices.Sort(unknown)
	for _, item := range t.Items {
		for _, name := range item.Choices {
			if _, isUnknown := slices.BinarySearch(unknown, name); isUnknown && grammar.IsName(name) && !looksGiven(name) {
				return &grammar.Error{
					Position: item.Position, Kind: grammar.TypeError, Undeclared: true,
					Message: fmt.Sprintf("nothing declares %q, and a hole invents no name: write it in the signature, before its colon", name),
				}
			}
		}
	}
	return nil
}

// repeatHint is for `_{3}`, which is a hole and a block, and seldom what was meant.
func repeatHint(items []grammar.Item) string {
	for i := 0; i+3 < len(items); i++ {
		if items[i].Choices == nil && slices.Equal(items[i+1].Choices, []string{"{"}) && slices.Equal(items[i+3].Choices, []string{"}"}) &&
			items[i+1].Position.Column == items[i].Position.Column+1 && len(items[i+2].Choices) == 1 {
			return fmt.Sprintf("; a repeated hole has two bounds, as in _{%[1]s,%[1]s}", items[i+2].Choices[0])
		}
	}
	return ""
}

func (s *nfaState) step(item grammar.Item, to int32) {
	if item.Choices == nil {
		s.holes = append(s.holes, to)
	}
	for _, choice := range item.Choices {
		s.edges = append(s.edges, nfaEdge{choice, to})
	}
}

// mayEludeHoles reports whether the lexeme may be legal where it is written and nowhere else.
func (a *Automaton) mayEludeHoles(lexeme string) bool {
	return isLiteral(lexeme) || looksGiven(lexeme) || slices.Contains(a.declared, lexeme) || slices.Contains(a.perhapsDeclared, lexeme)
}

// loopLastHoles turns the last run of holes into `...` and bounds on the
// length, where nothing else varies in length. A chain of n holes costs n³ to
// intersect, and a loop costs nothing; but lexemes after a loop are dear too.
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
	if !endless && longest <= 4*(len(items)-end+1) {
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

// readSignature finds the names and the number of parameters that items write.
// It is cautious: in `... len ...`, len is a call and not a name for the function.
func (a *Automaton) readSignature(items []grammar.Item) {
	is := func(i int, lexeme string) bool {
		return 0 <= i && i < len(items) && len(items[i].Choices) == 1 && items[i].Choices[0] == lexeme
	}
	colons, commas := 0, 0
	pinned, inParameters := true, is(2, "(")
	for i, item := range items {
		pinned = pinned && item.Min == item.Max && !is(i, "=")
		for _, name := range item.Choices {
			switch {
			case is(i-1, "fun") || is(i+1, ":") || pinned && i == 1:
				a.declare(name)
			case pinned && len(a.perhapsDeclared) <= maxNames && grammar.IsName(name) && !looksGiven(name):
				a.perhapsDeclared = append(a.perhapsDeclared, name)
			}
		}
		switch {
		case is(i, ":"):
			// Colons stand only in the signature, and all but the return type's follow a parameter.
			a.arity = max(a.arity, colons)
			if colons++; i > 0 && slices.ContainsFunc(items[i-1].Choices, grammar.IsName) {
				a.arity = max(a.arity, colons)
			}
		case is(i, ","):
			commas++
		case is(i, ")") && inParameters && pinned && is(i+1, ":") && i > 3 && (commas > 0 || i == 6):
			a.arity = max(a.arity, commas+1)
		}
		inParameters = inParameters && !is(i, ")")
	}
}
