// The top of the enumeration: whole bodies, tested against the examples.

package synth

import (
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

const (
	// mostSpurious is how many bodies may pass the core and fail other examples
	// before the enumeration starts again with a larger core.
	mostSpurious = 16
	// With an open body, the shape walk and the open roots each get one step for so many others.
	solverShare = 10
	// Open roots may always spend leastRootWork on a level, and up to the cost smallRoot they get more effort.
	leastRootWork = 300_000
	smallRoot     = 5
	// longestBody is far beyond what any budget reaches.
	longestBody = 64
)

// An enumeration tries bodies by rising cost, under the first signature that the walk found.
type enumeration struct {
	*search
	header    []string
	signature *grammar.Function
	mostCost  int
	// sketches have slots for expressions, and openSketches for literals too.
	sketches, openSketches []*operator
	takesOperators         bool // whether any operator may be outermost
	shapes                 *shapeWalk
}

// enumerate lets out the walks' results in their place among its own.
func (s *search) enumerate(headers []*dfa.Walker, tried []triedFunction) {
	if len(tried) == 0 {
		return
	}
	e := enumeration{search: s, header: tried[0].lexemes[:headers[0].Len()], mostCost: longBodyLength(headers[0]) + unlikelyCost}
	e.signature, _ = s.parseByLine(tried[0].lexemes) // the walk has checked it
	var isOpen, hasMacro bool
	s.variables, hasMacro = s.nameVariables(tried[0].lexemes)
	e.sketches, isOpen = s.findSketches(e.header, tried, false)
	// A slot knows no bound variable, so the bodies of a written macro come with whole macros.
	e.takesOperators = isOpen || hasMacro || len(e.sketches) == 0 || !shareLexeme(tried, len(e.header))
	share := solverShare
	s.isDoneSolving = isOpen // the shortest of all bodies are easy
	if !isOpen {
		share = 1
		s.waitAll(tried)
	}
	s.solveCommonShapes(e.header, e.signature)
	e.shapes = s.newShapeWalk(headers, share)
	defer e.shapes.stop()
	if e.shapes.takeTurn(); len(e.sketches) > 0 && s.meetsLiteralHole {
		start := s.meter()
		e.openSketches, _ = s.findSketches(e.header, tried, true)
		s.refund(start)
	}
	for start := s.meter(); e.pass(); start = s.meter() {
		s.refund(start)
		s.growCore()
	}
}

// pass enumerates on the present core, and reports whether that has proved too small.
// The bank keeps one of the expressions that agree on the core, perhaps the wrong one.
func (e *enumeration) pass() (again bool) {
	b := newBank(e.search, e.signature, e.Examples[:e.core], nil)
	var operators []*operator
	if e.takesOperators {
		operators = b.operators[e.signature.Result]
	}
	roots := slices.Concat(e.sketches, operators)
	// An operator with one operand needs the largest level, so it goes last.
	slices.SortStableFunc(roots, func(a, b *operator) int { return oneIf(len(a.operands) == 1) - oneIf(len(b.operands) == 1) })
	var openRoots []*openRoot
	if e.meetsLiteralHole {
		openRoots = b.openRoots(slices.Concat(e.openSketches, operators))
	}
	for cost := 1; cost <= e.mostCost && e.goesOn(); cost++ {
		e.shapes.takeTurn()
		e.solveRoots(b, openRoots, cost)
		e.holdWaiting(cost)
		for _, root := range roots {
			b.combine(root, cost, func(operands []termID) bool {
				b.test(e.header, root, operands, cost)
				e.shapes.takeTurn()
				return b.spurious < mostSpurious
			})
		}
		e.holdWaiting(cost)
		if e.release(cost); b.spurious > 0 {
			return true
		}
		if e.hasBudget() {
			e.doneCost = cost
		}
	}
	return false
}

// solveRoots gives each open root an equal part of what is left of the level's work.
func (e *enumeration) solveRoots(b *bank, roots []*openRoot, cost int) {
	effort, end := glance, e.work+max(leastRootWork, e.work/solverShare)
	if cost <= smallRoot {
		effort = quick
	}
	for i, root := range roots {
		left := (end - e.work) / (len(roots) - i)
		b.combine(root.rest, cost, func(others []termID) bool {
			start := e.meter()
			b.solveRoot(e.header, root, others, effort)
			e.refund(start)
			left -= e.work - start.work
			return left > 0 && b.spurious < mostSpurious
		})
	}
}

// longBodyLength measures the body that always takes the lexeme that ends latest.
// A short template thus ends the enumeration early, and leaves the budget to the walk.
func longBodyLength(headerEnd *dfa.Walker) int {
	w := headerEnd.Clone()
	for next := w.Next(); len(next) > 0 && w.Len()-headerEnd.Len() < longestBody; next = w.Next() {
		w.Push(next[len(next)-1])
	}
	return w.Len() - headerEnd.Len()
}

func (b *bank) test(header []string, root *operator, operands []termID, cost int) {
	// The operands' rows hold only for the outermost call, so a recursive body is run as a whole.
	passed := b.core
	isRecursive := root.sketch != nil && root.sketch.isRecursive
	if !isRecursive {
		passed = b.countPassed(func(example int) grammar.Value { return b.apply(root, operands, example) })
	}
	switch {
	case passed == len(b.search.Examples) && !isRecursive:
		kept := slices.Clone(operands)
		b.hold(candidate{cost, b.usesOf(root, kept), func() [][]string { return b.spellings(header, root, b.source(root).treesOf(kept)) }})
	case passed == b.core || passed > b.mostOfCore:
		b.confirm(b.spellings(header, root, b.source(root).treesOf(operands)), 0)
	}
}

// confirm runs a body on all the examples, if the language has it. So many of its literals were solved.
func (b *bank) confirm(spellings [][]string, solved int) {
	lexemes := b.firstInLanguage(spellings)
	if lexemes == nil {
		return
	}
	switch o := b.try(lexemes); {
	case o.passes:
		t := triedFunction{lexemes: lexemes, passes: true, solved: solved}
		if t.cost, t.uses = b.weigh(withoutParentheses(o.function.Body)); solved > 0 {
			b.wait(t)
		} else {
			b.holdTried(t)
		}
	case o.counterexample > 0:
		b.spurious++
		b.noteCounterexample(o.counterexample)
		if b.meetsLiteralHole {
			b.refit(lexemes)
		}
	}
}

// withoutParentheses changes a tree to one like the bank's, which pays for none.
func withoutParentheses(e *grammar.Expr) *grammar.Expr {
	if e.Kind == grammar.ParenExpr {
		return withoutParentheses(e.Args[0])
	}
	for i, arg := range e.Args {
		e.Args[i] = withoutParentheses(arg)
	}
	return e
}
