// Putting slips into a function, and counting those that repair undoes.

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

func (o *original) index(at syntax.Position) int {
	return slices.IndexFunc(o.tokens, func(t syntax.Token) bool { return t.Position == at })
}

// span gives the indexes of an expression's first and last tokens.
func (o *original) span(e *grammar.Expr) (first, last int) {
	first = o.index(e.Start())
	return first, first + len(e.Lexemes()) - 1
}

// A slip gives new texts to some tokens, by their index.
type slip struct {
	texts map[int]string
	// erases marks one that takes an operator, an operand or part of a literal out of the body, and leaves no trace of it.
	erases bool
}

// with keeps the original's spaces, so `len(s)` without its bracket is `lens)`.
func (o *original) with(texts map[int]string) string {
	var b strings.Builder
	source, at := []rune(o.text), 0
	for i, t := range o.tokens {
		text, isSlipped := texts[i]
		if !isSlipped {
			text = t.Text
		}
		b.WriteString(string(source[at:t.Position.Column-1]) + text)
		at = t.Position.Column - 1 + len([]rune(t.Text))
	}
	return b.String()
}

// isWellTyped also takes CEL that lies outside the subset, which is not for repair to mend.
func (o *original) isWellTyped(text string) bool {
	_, err := o.context.Check(text)
	fault, ok := errors.AsType[*grammar.Error](err)
	return err == nil || ok && fault.OutsideSubset()
}

// A specimen is a function with slips in it.
type specimen struct {
	*original
	broken string
	kind   string // of its last slip
	erases bool
}

// draw puts so many slips into one function, no two on one token. It counts in unseen
// the slips that leave a function well typed, of which no checker can know, and leaves them out.
func draw(random *rand.Rand, originals []*original, kinds []kind, count int, unseen *tally) specimen {
	const mostTries = 1000
drawing:
	for {
		s, texts, tries := specimen{original: originals[random.IntN(len(originals))]}, map[int]string{}, 0
		for made := 0; made < count; {
			kind := kinds[random.IntN(len(kinds))]
			if tries++; tries > mostTries { // a short rule has no room for three
				continue drawing
			}
			next := kind.make(slipper{s.original, random})
			overlaps := slices.ContainsFunc(slices.Collect(maps.Keys(next.texts)), func(i int) bool { _, ok := texts[i]; return ok })
			if overlaps || s.with(next.texts) == s.text {
				continue
			}
			isWellTyped := s.isWellTyped(s.with(next.texts))
			if unseen.add(isWellTyped); !isWellTyped {
				maps.Copy(texts, next.texts)
				s.kind, s.erases, made = kind.name, s.erases || next.erases, made+1
			}
		}
		if s.broken = s.with(texts); !s.isWellTyped(s.broken) {
			return s
		}
	}
}

func (b bench) slips(ctx context.Context, originals []*original, kinds []kind, count, functions int, seed uint64) error {
	if functions == 0 {
		return nil
	}
	random := rand.New(rand.NewPCG(seed, uint64(count)))
	var unseen, kept, erased, all, answered tally
	byKind := map[string]tally{}
	for range functions {
		s := draw(random, originals, kinds, count, &unseen)
		repaired, err := b.repair(ctx, s.contextText, s.broken)
		if err != nil {
			return err
		}
		isUndone := s.isRestored(repaired)
		answered.add(repaired != "")
		if all.add(isUndone); s.erases {
			erased.add(isUndone)
			continue
		}
		kept.add(isUndone)
		ofKind := byKind[s.kind]
		ofKind.add(isUndone)
		if byKind[s.kind] = ofKind; b.verbose && !isUndone {
			fmt.Printf("%s\n  as %s\n  -> %s\n", s.text, s.broken, cmp.Or(repaired, "nothing"))
		}
	}
	fmt.Printf("\n| slips in a function: %d | are undone |\n|---|--:|\n", count)
	for _, name := range slices.Sorted(maps.Keys(byKind)) {
		if count == 1 {
			fmt.Printf("| %s | %s |\n", name, byKind[name])
		}
	}
	fmt.Printf("| **none erases** | %s |\n| one erases | %s |\n| all | %s |\n", kept, erased, all)
	fmt.Printf("\nSome repair was given for %s. Slips that stay well typed were left out: %s.\n", answered, unseen)
	return nil
}
