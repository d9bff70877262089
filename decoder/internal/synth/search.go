// What the two methods share: the budget, running on the examples, and the order
// in which results are let out.

package synth

import (
	"cmp"
	"context"
	"errors"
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

	// CEL's engine compiles each function, and converts its arguments.
	celCompileWork = 15_000
	celRunWork     = 150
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
	ctx          context.Context
	language     *dfa.Language
	context      *grammar.Context
	syntax       *syntax.Syntax
	literalTypes []*grammar.Type // by lexeme
	runner       grammar.Interpreter
	unrunnable   map[string]bool
	hintBits     map[string]uint64
	hintValues   []grammar.Value // of the hints that are literals
	prices       prices

	isWide bool // it uses collections, and what came with them
	relevance
	variables  []string // by depth
	candidates map[*grammar.Type][]string

	// The first core of the Examples sift candidates, and the next joining will.
	core, joining int
	contradiction []grammar.Example

	work, limit int
	refunded    int // the part of work that does not count against limit
	nextCheck   int
	endsAt      int  // the work at which Patience runs out, once there is a result
	isAbandoned bool // the caller wants no more

	yield     func([]string, error) bool
	yielded   map[string]bool
	waiting   []triedFunction // for the enumeration to reach their cost
	pending   []candidate
	releaseAt int // the work at which pending is let out

	nearest       []string
	nearestPassed int
	mostOfCore    int // that any function has passed

	isDoneSolving bool // more effort has been tried, or would be wasted
	coverage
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

func newSearch(ctx context.Context, l *dfa.Language, o Options, isWide bool, yield func([]string, error) bool) *search {
	s := &search{
		Options:      o,
		ctx:          ctx,
		language:     l,
		context:      l.Options().Context,
		syntax:       l.Syntax(),
		literalTypes: literalTypes(l.Grammar()),
		runner:       *o.Interpreter,
		unrunnable:   map[string]bool{},
		hintBits:     map[string]uint64{},
		limit:        o.Budget,
		yield:        yield,
		yielded:      map[string]bool{},
		isWide:       isWide,
		candidates:   map[*grammar.Type][]string{},
	}
	s.Examples, s.core = arrange(o.Examples)
	s.notRun = map[string]bool{}
	s.runner.Limits = within(s.runner.Limits, candidateLimits)
	for _, hint := range o.Hints {
		if _, ok := s.hintBits[hint]; !ok && len(s.hintBits) < 64 && isNodeText(s.syntax, hint) {
			s.hintBits[hint] = 1 << len(s.hintBits)
			if s.syntax.LiteralType(hint) != nil {
				s.hintValues = append(s.hintValues, s.syntax.Value(hint))
			}
		}
	}
	s.prices, s.relevance = s.newPrices(), s.prune()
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

// stopped tells why the search must end. The walkers of a language that has stopped refuse everything.
func (s *search) stopped() error { return cmp.Or(s.ctx.Err(), s.language.Err()) }

func (s *search) isCancelled() bool {
	if s.work >= s.nextCheck && s.stopped() == nil {
		s.nextCheck = s.work + cancelCheckWork
	}
	return s.work >= s.nextCheck
}

func (s *search) hasBudget() bool {
	return s.work-s.refunded < s.limit && !s.isCancelled() && !s.isAbandoned && (s.endsAt == 0 || s.work < s.endsAt)
}

// goesOn is hasBudget, and first lets out results that are due.
func (s *search) goesOn() bool {
	if len(s.pending) > 0 && s.work >= s.releaseAt {
		s.release(math.MaxInt)
	}
	return s.hasBudget()
}

// refund takes work off the bill, so that the enumeration reaches as far with
// many examples as with few. Refunds come to twice the budget at most.
func (s *search) refund(since meter) {
	s.refunded = min(since.refunded+s.work-since.work, 2*s.Budget)
}

// A meter is a reading of the work done.
type meter struct{ work, refunded int }

func (s *search) meter() meter { return meter{s.work, s.refunded} }

// call runs a function and pays for it. A failure gives the zero Value.
func (s *search) call(in *grammar.Interpreter, f *grammar.Function, args []grammar.Value) grammar.Value {
	if s.isCancelled() {
		return grammar.Value{}
	}
	v, steps, err := in.RunCounted(f, args)
	s.work += steps + runWork
	if s.syntax.IsCEL() {
		s.work += celRunWork
	}
	if err != nil {
		s.work += failureWork
		s.meetsRunLimit = s.meetsRunLimit || in == &s.runner && errors.Is(err, grammar.ErrRunLimit)
		return grammar.Value{}
	}
	return v
}

// parseByLine gives a tree of the caller's own, whose nodes [indexOf] can find in the lexemes.
func (s *search) parseByLine(lexemes []string) (*grammar.Function, error) {
	return s.context.CheckTypes(strings.Join(lexemes, "\n"))
}

func indexOf(e *grammar.Expr) int { return e.Position.Line - 1 }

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
	for len(s.pending) > 0 && s.pending[0].cost <= mostCost && !s.isAbandoned && !s.isCancelled() {
		c := s.pending[0]
		s.pending = s.pending[1:]
		lexemes := s.firstInLanguage(c.spellings())
		if lexemes == nil {
			continue
		}
		// What was put together from parts gets a last check as a whole.
		if !s.yielded[strings.Join(lexemes, " ")] && s.try(lexemes).passes {
			s.emit(lexemes)
		}
	}
}

func (s *search) holdTried(t triedFunction) {
	s.hold(candidate{t.cost, t.uses, func() [][]string { return [][]string{t.lexemes} }})
}

// wait keeps a function until the enumeration has tried the cheaper ones. One that
// passes far more examples than it has solved literals is no coincidence, and need not wait.
func (s *search) wait(t triedFunction) {
	enough := t.solved + 3
	if s.Examples[0].Result.Type() == grammar.Bool {
		enough = 4*t.solved + 4
	}
	t.uses.detours += int32(t.solved)
	switch {
	case t.solved > 0 && len(s.Examples) >= enough:
		s.holdTried(t)
	case len(s.waiting) < mostPending:
		s.waiting = append(s.waiting, t)
	}
}

func (s *search) waitAll(tried []triedFunction) {
	for _, t := range tried {
		if t.passes {
			s.wait(t)
		}
	}
}

func (s *search) holdWaiting(mostCost int) {
	s.waiting = slices.DeleteFunc(s.waiting, func(t triedFunction) bool {
		if t.cost <= mostCost {
			s.holdTried(t)
		}
		return t.cost <= mostCost
	})
}

func (s *search) releaseAll() {
	s.holdWaiting(math.MaxInt)
	s.release(math.MaxInt)
}

func (s *search) emit(lexemes []string) {
	key := strings.Join(lexemes, " ")
	if s.isAbandoned || s.yielded[key] {
		return
	}
	if s.yielded[key] = true; s.Patience > 0 && s.endsAt == 0 {
		s.endsAt = s.work + s.Patience
	}
	s.isAbandoned = !s.yield(slices.Clone(lexemes), nil)
}

// oneIf makes a sort key of a condition.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
