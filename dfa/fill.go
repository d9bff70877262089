package dfa

// Filling the cache. LR states are made under the language's lock, but a step in the
// header may need a search. Such a step is put off: the lock is released, the search
// is run, and what needed the step is done again.

import (
	"cmp"
	"math"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/memo"
)

// headerSteps are those of one call of fill.
type headerSteps struct {
	wanted map[memo.Key]*header
	made   map[memo.Key]*transition // kept here, as the cache may be emptied meanwhile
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
		l.failure.CompareAndSwap(nil, &err)
	}
	return err == nil
}

func (l *Language) tryFill(work func()) (err error) {
	defer catch(&err)
	made := map[memo.Key]*transition{}
	for {
		var wanted map[memo.Key]*header
		l.locked(func() {
			l.steps = headerSteps{made: made}
			work()
			wanted, l.steps = l.steps.wanted, headerSteps{}
		})
		if wanted == nil {
			return nil
		}
		for key, h := range wanted {
			moves, w := l.searchAfter(h)
			l.locked(func() {
				if made[key] = l.transitions.Get(key); made[key] == nil { // else another walker was quicker
					made[key] = l.remember(key, l.enter(h, moves, w))
				}
			})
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
	if t := cmp.Or(l.steps.made[key], l.transitions.Get(key)); t != nil {
		return t
	}
	if !h.isWhole() && !l.hasChoice(h) {
		moves, _ := l.searchAfter(h)
		l.steps.made[key] = l.remember(key, l.enter(h, moves, nil))
		return l.steps.made[key]
	}
	if l.steps.wanted == nil {
		l.steps.wanted = map[memo.Key]*header{}
	}
	l.steps.wanted[key] = h
	return nowhere
}

func (l *Language) hasChoice(h *header) bool {
	return l.headers.branches && len(l.grammar.Header(h.signature.Stage())) > 1
}

// searchAfter returns the moves after h or, if it is whole, its weights.
func (l *Language) searchAfter(h *header) (moves []Move, w *weights) {
	s := l.newSearch(math.MaxInt)
	if h.isWhole() {
		return nil, s.weighAt(h, grammar.Holds)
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
	return cheapestMoves(moves), nil
}

// transitionBy is for a transition that is not in the cache.
func (l *Language) transitionBy(find func() *transition) (t *transition) {
	if !l.fill(func() { t = find() }) {
		return nowhere
	}
	return t
}
