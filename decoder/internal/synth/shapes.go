// A shape is a function whose literals are left to the solver. Shapes come from
// a walk over the language, which reaches those of any template, and from the
// enumeration, whose outermost operands may be holes.

package synth

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/grammar/types"
)

// A solved number of more characters than longestNatural costs more, as it tends to make up for a wrong shape.
const longestNatural = 8

// solveShape solves a function's literals at some indices, and keeps it if it then passes.
func (s *search) solveShape(lexemes []string, holes []int, e effort) {
	s.work += lexemeWork * len(lexemes)
	f, err := s.parseByLine(lexemes)
	if err != nil || len(holes) == 0 {
		return
	}
	if !s.isSolvable(f.Body) {
		s.tryCandidates(lexemes, holes, e)
		return
	}
	var literals []*grammar.Expr
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		if e.Kind == grammar.LiteralExpr && slices.Contains(holes, indexOf(e)) {
			literals = append(literals, e)
		}
	})
	if !s.newSolver(f, literals).solve(s.Examples, s.core, e) {
		return
	}
	lexemes = slices.Clone(lexemes)
	longNumbers := 0
	for _, literal := range literals {
		literal.Text = literal.Value.String()
		lexemes[indexOf(literal)] = literal.Text
		longNumbers += oneIf(literal.Type != types.Str && len(literal.Text) > longestNatural)
	}
	t := triedFunction{lexemes: lexemes, passes: true, solved: len(holes)}
	t.cost, t.uses = s.weigh(f.Body)
	t.cost += unlikelyCost * longNumbers
	s.wait(t)
}

// refit solves anew those literals of a function that are not in every pool.
func (s *search) refit(lexemes []string) {
	holes := slices.DeleteFunc(s.openLiterals(lexemes), func(i int) bool { return slices.Contains(s.syntax.Literals.Pool, lexemes[i]) })
	s.solveShape(lexemes, holes, quick)
}

// openLiterals gives the indices of a function's literals for which the language would take any other.
func (s *search) openLiterals(lexemes []string) (indices []int) {
	w := s.language.Walk()
	for i, lexeme := range lexemes {
		if t := s.syntax.LiteralType(lexeme); t != nil && s.hasBudget() && w.Advance(typed.OpenLexeme(t)) {
			s.work += storeWork * (len(lexemes) - i)
			if !slices.ContainsFunc(lexemes[i+1:], func(next string) bool { return !w.Push(next) }) && w.Complete() {
				indices = append(indices, i)
			}
			w.Truncate(i)
		}
		w.Push(lexeme)
	}
	return indices
}

// solveShapes walks the shapes of the language, and calls goOn after each.
func (s *search) solveShapes(headers []*dfa.Walker, e effort, goOn func() bool) {
	// The first shape has a literal in every hole, as is mostly meant, so it gets more effort.
	next := effort{max(e.work, harder[0].work), max(e.guesses, harder[0].guesses)}
	s.walk(headers, true, func(lexemes []string, holes []int) bool {
		if len(holes) > 0 {
			s.solveShape(lexemes, holes, next)
			next = e
		}
		return goOn()
	})
}

// solveHarder goes over the shapes again with more effort, until some function is found.
func (s *search) solveHarder(headers []*dfa.Walker) {
	if s.isDoneSolving || !s.meetsLiteralHole {
		return
	}
	s.isDoneSolving = true
	limit := s.limit
	for _, e := range harder {
		if start := s.meter(); len(s.yielded) == 0 {
			s.limit = s.work - s.refunded + s.Budget/8
			s.solveShapes(headers, e, func() bool { return len(s.waiting)+len(s.pending) == 0 })
			s.releaseAll()
			s.refund(start)
		}
	}
	s.limit = limit
}

// A shapeWalk takes turns with the enumeration, and has a share of the work beside the budget.
type shapeWalk struct {
	*search
	headers []*dfa.Walker
	next    func() (struct{}, bool)
	stop    func()
	spent   int
	// share is how much the rest of the search may do for each step of the walk.
	share  int
	isOver bool
}

func (s *search) newShapeWalk(headers []*dfa.Walker, share int) *shapeWalk {
	w := &shapeWalk{search: s, headers: headers, share: share, isOver: !s.meetsLiteralHole}
	w.next, w.stop = iter.Pull(func(yield func(struct{}) bool) {
		s.solveShapes(headers, quick, func() bool { return yield(struct{}{}) })
	})
	return w
}

func (w *shapeWalk) takeTurn() {
	for !w.isOver && w.spent*w.share < w.work-w.spent {
		start := w.meter()
		_, isMore := w.next()
		w.spent += w.work - start.work
		w.refund(start)
		if w.isOver = !isMore; w.isOver && w.hasBudget() {
			// Every shape has been tried, so nothing cheaper is worth waiting for.
			w.releaseAll()
			w.solveHarder(w.headers)
		}
	}
}

// An openRoot is the top of a body, with holes for some of its operands.
type openRoot struct {
	root *operator
	// rest takes the other operands, and has the cost at which the root is tried.
	rest     *operator
	literals []*grammar.Expr // by operand; nil for the others
	solver   *solver
	examples []grammar.Example // a buffer
}

// mostOpenOperands bounds the operands of a root of which every subset is tried as holes.
const mostOpenOperands = 6

// openRoots gives each way to put holes among the roots' operands.
func (b *bank) openRoots(roots []*operator) (open []*openRoot) {
	for _, root := range roots {
		count := len(root.operands)
		if count > mostOpenOperands || root.sketch != nil && root.sketch.isRecursive || !b.isSolvable(root.function.Body) {
			continue
		}
		var may, must uint
		for i, t := range root.operands {
			// Of two operands that can be swapped, one is enough.
			if slices.Contains(b.syntax.Literals.Types, t) && (i > 0 || !root.isSymmetric) {
				may |= 1 << i
			}
			if root.wantsLiteral && i == 1 || root.sketch != nil && root.sketch.slots[i].isLiteral {
				must |= 1 << i
			}
		}
		for holes := uint(1); holes < 1<<count-1; holes++ {
			if holes&^may == 0 && must&^holes == 0 {
				open = append(open, b.newOpenRoot(root, holes))
			}
		}
	}
	return open
}

func (b *bank) newOpenRoot(root *operator, holes uint) *openRoot {
	// The solver does not go through a hole's values, so a second one is tried as early as the first.
	o := &openRoot{root: root, rest: &operator{cost: root.cost + unlikelyCost}, literals: make([]*grammar.Expr, len(root.operands))}
	literals := make([]*grammar.Expr, 0, bits.OnesCount(holes))
	for i, t := range root.operands {
		if holes&(1<<i) == 0 {
			o.rest.operands = append(o.rest.operands, t)
			continue
		}
		o.literals[i] = &grammar.Expr{Kind: grammar.LiteralExpr, Syntax: b.syntax, Type: t}
		literals = append(literals, o.literals[i])
	}
	firstOperand := len(root.function.Params) - len(root.operands)
	var withHoles func(e *grammar.Expr) *grammar.Expr
	withHoles = func(e *grammar.Expr) *grammar.Expr {
		if e.Kind == grammar.ParamExpr && e.Param >= firstOperand && o.literals[e.Param-firstOperand] != nil {
			return o.literals[e.Param-firstOperand]
		}
		copied := *e
		copied.Args = nil
		for _, arg := range e.Args {
			copied.Args = append(copied.Args, withHoles(arg))
		}
		return &copied
	}
	o.solver = b.newSolver(&grammar.Function{Params: root.function.Params, Body: withHoles(root.function.Body)}, literals)
	if o.solver.isSigned = b.syntax.Form(types.Negate) != nil; root.sketch == nil {
		o.solver.interpreter = &b.parts
	}
	for _, example := range b.Examples {
		args := make([]grammar.Value, len(root.function.Params))
		copy(args[:firstOperand], example.Args)
		o.examples = append(o.examples, grammar.Example{Args: args, Result: example.Result})
	}
	return o
}

// solveRoot solves an open root's holes, given its other operands.
func (b *bank) solveRoot(header []string, o *openRoot, others []termID, e effort) {
	if o.root.sketch == nil && b.usesOf(o.root, others).params == 0 {
		return // a constant, which a lone hole gives as well
	}
	for i, example := range o.examples {
		args, rest := example.Args[len(example.Args)-len(o.literals):], others
		for j, literal := range o.literals {
			if literal == nil {
				args[j], rest = b.values[b.rowOf(rest[0])[i]], rest[1:]
			}
		}
	}
	if !o.solver.solve(o.examples, len(o.examples), e) {
		return
	}
	operands, rest := make([]*grammar.Expr, len(o.literals)), others
	for i, literal := range o.literals {
		if literal == nil {
			operands[i], rest = b.treeOf(rest[0]), rest[1:]
		} else {
			operands[i] = b.literalTree(literal.Value)
		}
	}
	b.confirm(b.spellings(header, o.root, operands), len(o.solver.holes))
}

func (b *bank) literalTree(v grammar.Value) *grammar.Expr {
	e := &grammar.Expr{Kind: grammar.LiteralExpr, Syntax: b.syntax, Text: v.String()}
	if v.Type() == types.Int && v.Int() < 0 || v.Type() == types.Float && math.Signbit(v.Float()) {
		e.Text = e.Text[1:] // a literal has no sign
		return &grammar.Expr{Kind: grammar.UnaryExpr, Syntax: b.syntax, Op: types.Negate, Args: []*grammar.Expr{e}}
	}
	return e
}
