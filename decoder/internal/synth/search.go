// What the two methods share: the budget, running on the examples, and the order
// in which results are let out.

package synth

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// Prices in the budget, beside the interpreter's own steps. They keep a budget
// about as long in time whatever it is spent on.
const (
	runWork     = 3
	failureWork = 30
	storeWork   = 8 // for each value kept
	holdWork    = 50
	lexemeWork  = 25 // for walking, parsing and checking
)

const (
	// tieWork is how long the search goes on for a better result than one that it has.
	tieWork = 10_000_000
	// thoroughWork is how long every example is run, for the sake of the nearest
	// miss. After it, a candidate that fails the first is dropped at once.
	thoroughWork = 2_000_000
	mostPending  = 4096
	// cancelCheckWork is the work between two looks at the context.
	cancelCheckWork = 100_000
)

// candidateLimits cut short the many candidates that never end.
var candidateLimits = grammar.Limits{Steps: 1_000_000, Depth: 4000, ValueBytes: 1 << 20}

type search struct {
	Options
	ctx        context.Context
	language   *dfa.Language
	context    *grammar.Context
	syntax     *syntax.Syntax
	runner     grammar.Interpreter
	unrunnable map[string]bool
	hintBits   map[string]uint64
	prices     prices

	work, limit int
	nextCheck   int
	isAbandoned bool // the caller wants no more

	yield     func([]string, error) bool
	yielded   map[string]bool
	pending   []candidate
	releaseAt int // the work at which pending is let out

	nearest       []string
	nearestPassed int
}

// candidate is a function that passed and waits for its equals.
type candidate struct {
	cost      int
	uses      uses
	spellings func() [][]string // the first that the language has is the result
}

// uses holds a bit for each parameter and hint in an expression, and counts its detours.
type uses struct {
	params, hints uint64
	detours       int32
}

func (u uses) with(v uses) uses {
	return uses{u.params | v.params, u.hints | v.hints, u.detours + v.detours}
}

// merit ranks expressions of equal cost.
func (u uses) merit() int {
	return 4*bits.OnesCount64(u.params) + 2*bits.OnesCount64(u.hints) - int(u.detours)
}

func newSearch(ctx context.Context, l *dfa.Language, o Options, yield func([]string, error) bool) *search {
	s := &search{
		Options:    o,
		ctx:        ctx,
		language:   l,
		context:    l.Options().Context,
		syntax:     l.Syntax(),
		runner:     *o.Interpreter,
		unrunnable: map[string]bool{},
		hintBits:   map[string]uint64{},
		limit:      o.Budget,
		yield:      yield,
		yielded:    map[string]bool{},
	}
	s.runner.Limits = within(s.runner.Limits, candidateLimits)
	for _, hint := range o.Hints {
		if _, ok := s.hintBits[hint]; !ok && len(s.hintBits) < 64 && isNodeText(s.syntax, hint) {
			s.hintBits[hint] = 1 << len(s.hintBits)
		}
	}
	s.prices = s.newPrices()
	return s
}

// isNodeText reports whether a lexeme can be the Text of a node, unlike punctuation.
func isNodeText(s *syntax.Syntax, lexeme string) bool {
	for op := range types.Ops {
		if s.Operator(op) == lexeme {
			return true
		}
	}
	return s.IsName(lexeme) || s.IsLiteral(lexeme) || s.IsBool(lexeme)
}

// within gives the lower of each limit.
func within(given, most grammar.Limits) grammar.Limits {
	lower := func(a, b int) int { return min(cmp.Or(a, b), b) }
	return grammar.Limits{
		Steps:      lower(given.Steps, most.Steps),
		Depth:      lower(given.Depth, most.Depth),
		ValueBytes: lower(given.ValueBytes, most.ValueBytes),
	}
}

// goesOn reports whether the search may do more, and lets out results that are due.
func (s *search) goesOn() bool {
	if s.work >= s.nextCheck && s.ctx.Err() == nil {
		s.nextCheck = s.work + cancelCheckWork
	}
	if len(s.pending) > 0 && s.work >= s.releaseAt {
		s.release(math.MaxInt)
	}
	return s.work < s.limit && s.work < s.nextCheck && !s.isAbandoned
}

// call runs a function and pays for it. A failure gives the zero Value.
func (s *search) call(in *grammar.Interpreter, f *grammar.Function, args []grammar.Value) grammar.Value {
	v, steps, err := in.RunCounted(f, args)
	s.work += steps + runWork
	if err != nil {
		s.work += failureWork
		return grammar.Value{}
	}
	return v
}

// countPassed counts the examples whose results valueOn gives.
func (s *search) countPassed(valueOn func(example int) grammar.Value) int {
	passed := 0
	for i := range s.Examples {
		if s.runner.Matches(valueOn(i), s.Examples[i].Result) {
			passed++
		} else if s.work > thoroughWork && (passed == 0 || passed+len(s.Examples)-i-1 <= s.nearestPassed) {
			break
		}
	}
	return passed
}

// try checks a function and runs it on the examples. It is nil if ill typed.
func (s *search) try(lexemes []string) (f *grammar.Function, passed int) {
	s.work += lexemeWork * len(lexemes)
	f, err := s.context.Check(strings.Join(lexemes, " "))
	if err != nil {
		return nil, 0
	}
	return f, s.countPassed(func(i int) grammar.Value { return s.call(&s.runner, f, s.Examples[i].Args) })
}

func (s *search) isNearer(passed int) bool { return s.nearest == nil || passed > s.nearestPassed }

// firstInLanguage picks the first spelling that the language has, or nil.
func (s *search) firstInLanguage(spellings [][]string) []string {
	for _, lexemes := range spellings {
		s.work += lexemeWork * len(lexemes)
		if s.language.Contains(lexemes) {
			return lexemes
		}
	}
	return nil
}

// hold queues a result, at one more cost for each parameter that it ignores.
func (s *search) hold(c candidate) {
	if len(s.pending) == 0 {
		s.releaseAt = s.work + tieWork
	}
	c.cost += len(s.Examples[0].Args) - bits.OnesCount64(c.uses.params)
	s.pending = append(s.pending, c)
	s.work += holdWork
	if len(s.pending) == 2*mostPending {
		s.sortPending()
		s.pending = s.pending[:mostPending]
	}
}

func (s *search) sortPending() {
	slices.SortStableFunc(s.pending, func(a, b candidate) int {
		return cmp.Or(a.cost-b.cost, b.uses.merit()-a.uses.merit())
	})
}

// release lets out the waiting results up to a cost, the best first.
func (s *search) release(mostCost int) {
	s.sortPending()
	for len(s.pending) > 0 && s.pending[0].cost <= mostCost && !s.isAbandoned {
		c := s.pending[0]
		s.pending = s.pending[1:]
		lexemes := s.firstInLanguage(c.spellings())
		if lexemes == nil {
			continue
		}
		// What was put together from parts gets a last check as a whole.
		if _, passed := s.try(lexemes); passed == len(s.Examples) {
			s.emit(lexemes)
		}
	}
}

// holdTried queues a function of the walk, if it passed.
func (s *search) holdTried(t triedFunction) {
	if t.passes {
		cost, u := s.weigh(t.function.Body)
		s.hold(candidate{cost, u, func() [][]string { return [][]string{t.lexemes} }})
	}
}

func (s *search) releaseAll(tried []triedFunction) {
	for _, t := range tried {
		s.holdTried(t)
	}
	s.release(math.MaxInt)
}

func (s *search) emit(lexemes []string) {
	key := strings.Join(lexemes, " ")
	if s.isAbandoned || s.yielded[key] {
		return
	}
	s.yielded[key] = true
	s.isAbandoned = !s.yield(slices.Clone(lexemes), nil)
}
