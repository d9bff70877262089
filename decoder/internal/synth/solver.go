// Solving a function's literals from the examples. The solver gives one hole a
// value at a time, and goes back as soon as partial evaluation shows that some
// example fails. It works on a few examples, its cases, and adds another only
// when its answer fails that one.

package synth

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// An effort bounds one try at a function's literals.
type effort struct {
	work    int
	guesses int // where the examples point at no number, those up to this are tried
}

var (
	glance = effort{2_000, 4}
	quick  = effort{20_000, 12}
	// harder are for when all else has failed.
	harder = []effort{{600_000, 100}, {20_000_000, 1000}}
)

type solver struct {
	*search
	interpreter *grammar.Interpreter
	function    *grammar.Function
	holes       []*hole
	root        *node
	fixed       []*node
	isSigned    bool // a hole may be negative, which no single literal is

	effort effort
	stopAt int
	cases  []grammar.Example
	goals  []goal

	// One guess mostly leaves a system that Newton's method solves. So guesses
	// within guesses are put off until all single ones have failed.
	systems                       int // being solved, one within another
	guessesTwice, wouldGuessTwice bool
}

// newSolver solves the literals of f, which it changes.
func (s *search) newSolver(f *grammar.Function, literals []*grammar.Expr) *solver {
	v := &solver{search: s, interpreter: &s.runner, function: f}
	for _, literal := range literals {
		v.holes = append(v.holes, &hole{Expr: literal})
	}
	v.root = v.compile(f.Body)
	return v
}

// solve reports whether it has given the holes values that pass the examples.
// It starts with the first few of them.
func (s *solver) solve(examples []grammar.Example, few int, e effort) bool {
	s.effort, s.cases = e, s.cases[:0]
	for _, n := range s.fixed {
		n.fixed = n.fixed[:0]
	}
	for _, example := range examples[:few] {
		s.addCase(example)
	}
	for range len(examples) - few + 1 {
		for _, h := range s.holes {
			h.Value, h.isSet = zeroOf(h.Type), false
		}
		// More cases leave the solver as much room for each.
		start := s.meter()
		s.stopAt = s.work + e.work*max(1, len(s.cases)/firstCore)
		if s.guessesTwice, s.wouldGuessTwice = false, false; !s.assign() {
			if s.guessesTwice = true; !s.wouldGuessTwice || !s.assign() {
				return false
			}
		}
		failed := s.firstFailure(examples)
		if failed < 0 {
			s.roundOff(examples)
			return true
		}
		if failed < few || len(s.cases) == mostCases {
			break
		}
		s.refund(start)
		s.addCase(examples[failed])
	}
	return false
}

// mostCases ends a solver that fits each new example, and still fails the next.
const mostCases = 128

func (s *solver) addCase(example grammar.Example) {
	s.cases = append(s.cases, example)
	for _, n := range s.fixed {
		n.fixed = append(n.fixed, s.call(s.interpreter, n.step, example.Args))
	}
}

func (s *solver) firstFailure(examples []grammar.Example) int {
	return slices.IndexFunc(examples, func(e grammar.Example) bool {
		return !s.runner.Matches(s.call(s.interpreter, s.function, e.Args), e.Result)
	})
}

func (s *solver) firstUnset() *hole {
	if i := slices.IndexFunc(s.holes, func(h *hole) bool { return !h.isSet }); i >= 0 {
		return s.holes[i]
	}
	return nil
}

func (s *solver) mayGoOn() bool { return s.work < s.stopAt && s.hasBudget() }

// check evaluates every case, and gathers the goals. It counts the cases that
// still depend on a hole, and reports false if any fails.
func (s *solver) check() (undecided int, ok bool) {
	s.goals = s.goals[:0]
	for c := range s.cases {
		result := s.cases[c].Result
		if s.eval(s.root, c) {
			ok = s.runner.Matches(s.root.value, result)
		} else {
			undecided++
			ok = s.collect(s.root, c, want{relation: equalTo, value: result})
		}
		if !ok {
			return 0, false
		}
	}
	return undecided, true
}

// assign gives values to the holes that the cases read.
func (s *solver) assign() bool {
	if undecided, ok := s.check(); !ok || undecided == 0 {
		return ok
	}
	s.work += holdWork
	goals := s.nextGoals()
	holes := goals[0].holes
	if holes[0].Type == types.Str {
		return s.tryTexts(holes[0], goals)
	}
	if len(holes) == 1 {
		return s.tryNumbers(holes[0], goals)
	}
	return s.trySystem(holes, goals)
}

// nextGoals picks the holes that the cases say most about, and gives the goals
// that read no others. Conditions come before systems of equations, as each
// case is an equation only for the branch that it takes.
func (s *solver) nextGoals() []goal {
	if len(s.goals) == 0 { // only calls of the function itself are unknown
		h := s.firstUnset()
		return []goal{{holes: []*hole{h}}}
	}
	rank := func(g goal) int {
		switch {
		case g.relation == unrelated:
			return 4
		case len(g.holes) > 1:
			return 3
		case g.relation != equalTo:
			return 2
		}
		return 1
	}
	best := slices.MinFunc(s.goals, func(a, b goal) int { return cmp.Or(rank(a)-rank(b), len(a.holes)-len(b.holes)) })
	goals := []goal{best}
	for _, g := range s.goals {
		isWithin := !slices.ContainsFunc(g.holes, func(h *hole) bool { return !slices.Contains(best.holes, h) })
		if isWithin && (g.on != best.on || g.node != best.node) {
			goals = append(goals, g)
		}
	}
	return goals
}

// A trial tries values for one hole, each only once.
type trial struct {
	*solver
	hole *hole
	seen map[grammar.Value]bool
}

func (s *solver) newTrial(h *hole) trial { return trial{s, h, map[grammar.Value]bool{}} }

// try reports whether one of the values leads to an answer, which then stays in the holes.
func (t trial) try(values ...grammar.Value) bool {
	for _, v := range values {
		if t.work += storeWork; t.seen[v] || !t.admits(v) || !t.mayGoOn() {
			continue
		}
		t.seen[v] = true
		if t.hole.Value, t.hole.isSet = v, true; t.assign() {
			return true
		}
		t.hole.Value, t.hole.isSet = zeroOf(t.hole.Type), false
	}
	return false
}

// tryHints tries the literals that the task mentions.
func (t trial) tryHints() bool {
	return slices.ContainsFunc(t.hintValues, func(v grammar.Value) bool { return v.Type() == t.hole.Type && t.try(v) })
}

// tryBoundaries tries first the values that decide the most cases. So each bound
// of `x > _ && x < _` is tight at once, and does not leave the other too much to do.
func (t trial) tryBoundaries(values []grammar.Value) bool {
	undecided := map[grammar.Value]int{}
	values = slices.DeleteFunc(values, func(v grammar.Value) bool {
		if _, isRepeat := undecided[v]; isRepeat || t.seen[v] || !t.admits(v) || !t.mayGoOn() {
			return true
		}
		t.hole.Value, t.hole.isSet = v, true
		count, ok := t.check()
		undecided[v] = count
		return !ok
	})
	t.hole.Value, t.hole.isSet = zeroOf(t.hole.Type), false
	slices.SortStableFunc(values, func(a, b grammar.Value) int { return undecided[a] - undecided[b] })
	return t.try(values...)
}

func zeroOf(t *grammar.Type) grammar.Value { return types.Convert(grammar.Value{}, t) }
