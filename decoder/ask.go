// Asking a model for the next token, and not trusting its answer.

package decoder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
)

// hiddenLogProb stands for the log-probability of a token that a server did not show.
const hiddenLogProb = -8.0

type replySource int

const (
	byModel    replySource = iota
	byFallback             // by the builtin model, as the server showed no legal token
	byPrior                // by the builtin model, as the budget was spent
)

// A reply holds the tokens that may extend a path.
type reply struct {
	source  replySource
	choices []Choice // likeliest first; empty if no allowed token has any probability
	logKept float64
	wanted  []Choice
}

// ask makes one model call for each path. A reply holds at most top choices, or
// all if top is 0.
func (r *run) ask(top int, paths ...*path) ([]*reply, error) {
	return r.askWith(r.nextBatch, top, paths...)
}

// askAlone is ask for a path that has no rivals, and so needs only one of the model's slots.
func (r *run) askAlone(top int, p *path) (*reply, error) {
	replies, err := r.askWith(r.nextEach, top, p)
	if err != nil {
		return nil, err
	}
	return replies[0], nil
}

func (r *run) askWith(next func([]Step) ([]Distribution, error), top int, paths ...*path) ([]*reply, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	r.calls += len(paths)
	replies := make([]*reply, len(paths))
	var steps []Step
	var asked []int // the path of each step
	for i, p := range paths {
		if r.session == nil {
			replies[i] = r.askPrior(p, byModel, top)
		} else if allowed := p.matcher().Mask(nil); len(allowed) == 0 {
			replies[i] = &reply{} // a nil mask would mean no constraint
		} else {
			steps, asked = append(steps, Step{Tokens: p.tokens(), Allowed: allowed, Top: top}), append(asked, i)
		}
	}
	if len(steps) == 0 {
		return replies, nil
	}
	distributions, err := next(steps)
	if err != nil {
		return nil, cmp.Or(r.ctx.Err(), err)
	}
	if len(distributions) != len(steps) {
		return nil, fmt.Errorf("%w: it gave %d answers to %d steps", ErrModel, len(distributions), len(steps))
	}
	for step, i := range asked {
		if replies[i], err = r.validated(steps[step], distributions[step]); err != nil {
			return nil, err
		}
		if replies[i].source == byFallback {
			replies[i] = r.fallBack(paths[i], replies[i], top)
		}
	}
	return replies, nil
}

func (r *run) nextBatch(steps []Step) ([]Distribution, error) {
	return NextBatch(r.ctx, r.session, steps)
}

func (r *run) nextEach(steps []Step) ([]Distribution, error) {
	return nextEach(r.ctx, r.session, steps)
}

// NextBatch answers steps in one pass if the session is a [Batcher], and else
// by calls of Next, side by side as far as it has slots.
func NextBatch(ctx context.Context, s Session, steps []Step) ([]Distribution, error) {
	if batcher, ok := s.(Batcher); ok {
		return batcher.NextBatch(ctx, steps)
	}
	return nextEach(ctx, s, steps)
}

func nextEach(ctx context.Context, s Session, steps []Step) ([]Distribution, error) {
	distributions := make([]Distribution, len(steps))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(s.Slots(), 1))
	for i, step := range steps {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				distributions[i], err = s.Next(ctx, step)
			}
			return err
		})
	}
	return distributions, group.Wait()
}

// validated turns a model's answer into a reply, unless it breaks the mask.
func (r *run) validated(step Step, distribution Distribution) (*reply, error) {
	if len(distribution.Tokens) != len(distribution.LogProbs) {
		return nil, fmt.Errorf("%w: it gave %d probabilities for %d tokens",
			ErrModel, len(distribution.LogProbs), len(distribution.Tokens))
	}
	answer := &reply{logKept: distribution.LogKept, wanted: distribution.Wanted}
	if distribution.Partial && len(distribution.Tokens) == 0 {
		answer.source = byFallback
		return answer, nil
	}
	slices.Sort(step.Allowed)
	for i, token := range distribution.Tokens {
		if _, allowed := slices.BinarySearch(step.Allowed, token); !allowed {
			return nil, fmt.Errorf("%w: token %d, %q", ErrMaskedToken, token, r.vocabulary.Bytes(token))
		}
		if logProb := distribution.LogProbs[i]; isFinite(logProb) {
			answer.choices = append(answer.choices, Choice{token, logProb})
		}
	}
	answer.choices = likeliestChoices(answer.choices, step.Top)
	return answer, nil
}

// askPrior lets the builtin model choose among the tokens of the run's vocabulary.
func (r *run) askPrior(p *path, source replySource, top int) *reply {
	choices := r.decoder.priorChoices(p.matcher(), r.vocabulary)
	return &reply{source: source, choices: likeliestChoices(choices, top)}
}

// fallBack replaces a reply in which the server showed no legal token.
func (r *run) fallBack(p *path, hidden *reply, top int) *reply {
	answer := r.askPrior(p, byFallback, top)
	answer.wanted, answer.logKept = hidden.wanted, hiddenLogProb
	for i := range answer.choices {
		answer.choices[i].LogProb += hiddenLogProb
	}
	return answer
}

// likeliestChoices sorts choices and keeps the first top of them, or all if top is 0.
func likeliestChoices(choices []Choice, top int) []Choice {
	slices.SortFunc(choices, func(a, b Choice) int {
		return cmp.Or(cmp.Compare(b.LogProb, a.LogProb), cmp.Compare(a.Token, b.Token))
	})
	if top > 0 && len(choices) > top {
		return choices[:top]
	}
	return choices
}

func noProbability(p *path) error {
	return fmt.Errorf("%w after %q", ErrNoProbability, p.matcher().Text())
}

func isFinite(x float64) bool {
	return !math.IsNaN(x) && !math.IsInf(x, 0)
}

// logAdd returns log(exp(a) + exp(b)).
func logAdd(a, b float64) float64 {
	high, low := max(a, b), min(a, b)
	if math.IsInf(low, -1) {
		return high
	}
	return high + math.Log1p(math.Exp(low-high))
}
