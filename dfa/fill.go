package dfa

// Filling the cache. LR states are made under the language's lock, but a step in the
// header may need a search. Such a step is put off: the lock is released, the search
// is run, and what needed the step is done again.

import (
	"math"
	"slices"

	"github.com/guided/guided/internal/memo"
)

// headerSteps are those of one call of fill.
type headerSteps struct {
	wanted []headerStep
	made   []headerStep // kept here, as the cache may be emptied meanwhile
}

type headerStep struct {
	key    memo.Key
	header *header
	*transition
}

// nowhere is the transition of a step that is put off, or that was stopped.
var nowhere = &transition{}

// fill runs work under the lock until it puts off no step. It reports false if l has stopped.
func (l *Language) fill(work func()) bool {
	if l.Err() != nil {
		return false
	}
	err := l.tryFill(work)
	if err != nil {
		l.failure.CompareAndSwap(nil, new(err))
	}
	return err == nil
}

func (l *Language) tryFill(work func()) (err error) {
	defer catch(&err)
	var steps headerSteps
	for {
		l.locked(func() {
			l.steps = headerSteps{made: steps.made}
			work()
			steps, l.steps = l.steps, headerSteps{}
		})
		if steps.wanted == nil {
			return nil
		}
		for _, step := range steps.wanted {
			moves, w := l.searchAfter(step.header)
			l.locked(func() {
				if step.transition = l.transitions.Get(step.key); step.transition == nil { // else another walker was quicker
					step.transition = l.remember(step.key, l.enter(step.header, moves, w))
				}
			})
			steps.made = append(steps.made, step)
		}
	}
}

func (l *Language) locked(work func()) {
	stopOn(l.mu.Lock(l.ctx))
	defer l.mu.Unlock()
	work()
}

// stepTo is the transition, under key, to the state after h. It needs the lock.
func (l *Language) stepTo(key memo.Key, h *header) *transition {
	hasKey := func(step headerStep) bool { return step.key == key }
	if i := slices.IndexFunc(l.steps.made, hasKey); i >= 0 {
		return l.steps.made[i].transition
	}
	if t := l.transitions.Get(key); t != nil {
		return t
	}
	if !l.headers.branches || !h.isWhole() && !l.hasChoice(h) {
		moves, w := l.searchAfter(h)
		t := l.remember(key, l.enter(h, moves, w))
		if l.headers.branches {
			l.steps.made = append(l.steps.made, headerStep{key, h, t})
		}
		return t
	}
	if !slices.ContainsFunc(l.steps.wanted, hasKey) {
		l.steps.wanted = append(l.steps.wanted, headerStep{key: key, header: h})
	}
	return nowhere
}

func (l *Language) hasChoice(h *header) bool {
	return l.headers.branches && len(l.grammar.Header(h.signature.Stage())) > 1
}

// searchAfter returns the moves after h or, if it is whole, its weights.
func (l *Language) searchAfter(h *header) (moves []Move, w *weights) {
	s := l.newSearch(math.MaxInt)
	if h.isWhole() {
		return nil, s.bodyWeights(h)
	}
	if l.bounded {
		s.workLimit = maxSearchWork
	}
	for _, e := range l.grammar.Header(h.signature.Stage()) {
		next, ok := l.extend(h, e)
		switch {
		case !ok:
		case !l.hasChoice(h): // h can be finished, and only by this edge
			moves = append(moves, Move{e.Terminal.Lexeme(), 1})
		default:
			s.work = 0
			if cost := s.cost(&next); cost < unreachable {
				moves = append(moves, Move{e.Terminal.Lexeme(), 1 + cost})
			}
		}
	}
	return l.grammar.cheapestMoves(moves), nil
}

// transitionBy is for a transition that is not in the cache.
func (l *Language) transitionBy(find func() *transition) (t *transition) {
	if !l.fill(func() { t = find() }) {
		return nowhere
	}
	return t
}
