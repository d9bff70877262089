package dfa

// Levenshtein automata over lexemes, for repair.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/syntax"
)

// FromEdits returns the automaton of all that at most so many insertions,
// deletions and substitutions make of lexemes. New lexemes are what a hole could take.
func FromEdits(s *syntax.Syntax, lexemes []string, edits int) (*Automaton, error) {
	if err := checkEdits(lexemes, edits); err != nil {
		return nil, err
	}
	a := &Automaton{defaultMaxLength: len(lexemes) + edits, renames: true, written: s.BrokenDeclarations(lexemes), texts: [][]string{lexemes}}

	width := int32(edits + 1)
	a.states = make([]nfaState, (len(lexemes)+1)*(edits+1))
	for id := range int32(len(a.states)) {
		s, read, canEdit := &a.states[id], int(id/width), id%width < width-1
		s.final = read == len(lexemes)
		if !s.final {
			s.edges = []nfaEdge{{lexemes[read], id + width}}
		}
		// Wasting an edit adds no word, but it gives equal sets of words equal sets of states.
		if canEdit {
			s.holes, s.empty = []int32{id + 1}, []int32{id + 1}
		}
		if canEdit && !s.final {
			s.holes, s.empty = append(s.holes, id+width+1), append(s.empty, id+width+1)
		}
	}
	return a, nil
}

// CheckEdits returns the error with which so many edits of lexemes would be refused before any work.
func CheckEdits(lexemes []string, edits int, o Options) error {
	return cmp.Or(o.validate(), checkEdits(lexemes, edits))
}

func checkEdits(lexemes []string, edits int) error {
	switch {
	case edits < 0:
		return fmt.Errorf("the number of edits is %d; it cannot be negative", edits)
	case edits > MaxEdits:
		return limitError("%d edits are asked for; the limit is %d", edits, MaxEdits)
	case len(lexemes)+edits > MaxLength:
		return limitError("the function has %d lexemes; the limit is %d", len(lexemes), MaxLength-edits)
	}
	return nil
}

// FromFunctions returns the automaton of just these functions, each given as lexemes.
func FromFunctions(s *syntax.Syntax, functions [][]string) *Automaton {
	a := &Automaton{states: make([]nfaState, 1), texts: functions}
	for _, lexemes := range functions {
		at := int32(0)
		for _, lexeme := range lexemes {
			to := a.addState()
			a.states[at].edges = append(a.states[at].edges, nfaEdge{lexeme, to})
			at = to
		}
		a.states[at].final = true
		a.defaultMaxLength = max(a.defaultMaxLength, len(lexemes))
		a.written.Merge(s.BrokenDeclarations(lexemes))
	}
	return a
}

// Nearest returns the least number of edits that make lexemes a well-typed
// function, and the language of the functions that so many edits make.
func Nearest(lexemes []string, o Options) (*Language, int, error) {
	return NearestContext(context.Background(), lexemes, o)
}

// NearestContext is [Nearest], but stops when ctx ends.
func NearestContext(ctx context.Context, lexemes []string, o Options) (*Language, int, error) {
	if err := o.validate(); err != nil {
		return nil, 0, err
	}
	for edits := range MaxEdits + 1 {
		a, err := FromEdits(o.Context.Syntax(), lexemes, edits)
		if err != nil {
			return nil, 0, err
		}
		l, err := compile(ctx, a, o)
		if errors.Is(err, ErrLimit) && edits > 0 {
			return nil, 0, fmt.Errorf("no well-typed function is within %d edits, and for %d: %w", edits-1, edits, err)
		}
		if !errors.Is(err, ErrEmpty) {
			return l, edits, err
		}
	}
	return nil, 0, fmt.Errorf("%w within %d edits, which is the limit", ErrEmpty, MaxEdits)
}

// Distance is the least number of insertions, deletions and substitutions that turn a into b.
// It takes time in proportion to the length times the distance, by Ukkonen's algorithm.
func Distance(a, b []string) int {
	const unreached = -2
	// furthest[len(a)+1+k] is how far into a the edits so far can get, with b being k further on.
	furthest := slices.Repeat([]int{unreached}, len(a)+len(b)+3)
	furthest[len(a)+1] = -1
	for edits := 0; ; edits++ {
		before := unreached // the diagonal before this one, with an edit less
		for k := -min(edits, len(a)); k <= min(edits, len(b)); k++ {
			at := len(a) + 1 + k
			i := min(max(before, furthest[at]+1, furthest[at+1]+1), len(a), len(b)-k)
			for i < len(a) && i+k < len(b) && a[i] == b[i+k] {
				i++
			}
			before, furthest[at] = furthest[at], i
		}
		if furthest[len(b)+1] == len(a) {
			return edits
		}
	}
}
