package dfa

// A lookahead that is written out as a list of branches.

import (
	"slices"

	"github.com/guided/guided/grammar"
)

// Branch is one step of a [Lookahead].
type Branch struct {
	// Lexemes are the alternatives for this step. Nil stands for any but End.
	Lexemes []grammar.Lexeme
	// Labels are allowed if one of the lexemes may come next.
	Labels []int32
	// Then holds what may follow. If it is set, there must be exactly one lexeme.
	Then *Lookahead
	// Instead, if set, stands in for this branch, and may have only these lexemes
	// for its first step. It is not expanded until one of them may come next.
	Instead *Lookahead
}

// NewLookahead returns a tree whose branches are asked for once, when a walk
// first reaches it. While expand runs, it may use no method of l but this one.
func (l *Language) NewLookahead(expand func() []Branch) *Lookahead {
	return new(LookaheadOf(&branchList{expand: expand}))
}

type branchList struct {
	expand   func() []Branch // nil once it has run
	branches []Branch
	byLexeme map[grammar.Lexeme][]int
	anything []int // the branches that take any lexeme
}

func (t *branchList) Match(g *grammar.Typed, moves []Move, found *Matches) {
	if t.expand != nil {
		t.branches, t.expand, t.byLexeme = t.expand(), nil, map[grammar.Lexeme][]int{}
		for i, b := range t.branches {
			if b.Lexemes == nil {
				t.anything = append(t.anything, i)
			}
			for _, lexeme := range b.Lexemes {
				t.byLexeme[lexeme] = append(t.byLexeme[lexeme], i)
			}
		}
	}
	var reached []int
	least := map[int]int32{}
	for _, m := range moves {
		takers := t.byLexeme[m.Lexeme]
		if m.Lexeme != grammar.End {
			takers = append(slices.Clip(takers), t.anything...)
		}
		for _, i := range takers {
			cost, isReached := least[i]
			if !isReached {
				reached, cost = append(reached, i), m.Cost
			}
			if least[i] = min(cost, m.Cost); t.branches[i].Then != nil {
				found.Follow(m.Lexeme, t.branches[i].Then)
			}
		}
	}
	for _, i := range reached {
		if found.Allow(t.branches[i].Labels, least[i]); t.branches[i].Instead != nil {
			t.branches[i].Instead.tree.Match(g, moves, found)
		}
	}
}
