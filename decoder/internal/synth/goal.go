// The top of the enumeration: whole bodies, tested against the examples.

package synth

import (
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// enumerate tries bodies by rising cost, under the first signature that the walk
// found. The walk's own results are let out in their place among them.
func (s *search) enumerate(headerEnd *dfa.Walker, tried []triedFunction) {
	if len(tried) == 0 {
		return
	}
	first := tried[0]
	header := first.lexemes[:headerEnd.Len()]
	b := newBank(s, first.function)
	roots, isOpen := s.findSketches(header, tried)
	if isOpen || len(roots) == 0 || !shareLexeme(tried, len(header)) {
		roots = append(roots, b.operators[first.function.Result]...)
	}
	// An operator with one operand needs the largest level, so it goes last.
	slices.SortStableFunc(roots, func(a, b *operator) int { return turn(a) - turn(b) })

	waiting := map[int][]triedFunction{}
	for _, t := range tried {
		if t.passes && !isOpen {
			cost, _ := s.weigh(t.function.Body)
			waiting[cost] = append(waiting[cost], t)
		}
	}
	mostCost := longBodyLength(headerEnd) + unlikelyCost
	for cost := 1; cost <= mostCost && s.goesOn(); cost++ {
		for _, t := range waiting[cost] {
			s.holdTried(t)
		}
		for _, root := range roots {
			b.combine(root, cost, func(operands []termID) bool {
				b.test(header, root, operands, cost)
				return true
			})
		}
		s.release(cost)
	}
}

// longBodyLength measures the body that always takes the lexeme that ends latest.
// A short template thus ends the enumeration early, and leaves the budget to the walk.
func longBodyLength(headerEnd *dfa.Walker) int {
	w := headerEnd.Clone()
	for next := w.Next(); len(next) > 0; next = w.Next() {
		w.Push(next[len(next)-1])
	}
	return w.Len() - headerEnd.Len()
}

func turn(op *operator) int {
	if len(op.operands) == 1 {
		return 1
	}
	return 0
}

func (b *bank) test(header []string, root *operator, operands []termID, cost int) {
	var passed int
	if root.sketch != nil && root.sketch.isRecursive {
		// The operands' rows hold only for the outermost call.
		_, passed = b.try(b.spellings(header, root, operands)[0])
	} else {
		passed = b.countPassed(func(example int) grammar.Value { return b.apply(root, operands, example) })
	}
	if passed == len(b.Examples) {
		kept := slices.Clone(operands)
		b.hold(candidate{cost, b.usesOf(root, kept), func() [][]string { return b.spellings(header, root, kept) }})
	} else if b.isNearer(passed) {
		if lexemes := b.firstInLanguage(b.spellings(header, root, operands)); lexemes != nil {
			b.nearest, b.nearestPassed = lexemes, passed
		}
	}
}
