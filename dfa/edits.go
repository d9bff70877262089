package dfa

// Levenshtein automata over lexemes, for repair.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/syntax"
)

// FromEdits returns the automaton of all that at most so many insertions,
// deletions and substitutions make of lexemes. New lexemes are what a hole could take.
func FromEdits(s *syntax.Syntax, lexemes []string, edits int) (*Automaton, error) {
	switch {
	case edits < 0:
		return nil, fmt.Errorf("the number of edits is %d; it cannot be negative", edits)
	case edits > MaxEdits:
		return nil, limitError("%d edits are asked for; the limit is %d", edits, MaxEdits)
	case len(lexemes)+edits > MaxLength:
		return nil, limitError("the function has %d lexemes; the limit is %d", len(lexemes), MaxLength-edits)
	}
	a := &Automaton{defaultMaxLength: len(lexemes) + edits, renames: true, written: s.BrokenDeclarations(lexemes)}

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
func Distance(a, b []string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		above := slices.Clone(row)
		row[0] = i + 1
		for j := range b {
			substitute := above[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, above[j+1]+1, row[j]+1)
		}
	}
	return row[len(b)]
}
