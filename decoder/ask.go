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

// ask makes one model call for each path, side by side where the model has
// slots. A reply holds at most top choices, or all if top is 0.
func (r *run) ask(top int, paths ...*path) ([]*reply, error) {
	if err := r.ctx.Err(); err != nil {
		return nil, err
	}
	r.calls += len(paths)
	replies := make([]*reply, len(paths))
	if r.session == nil {
		for i, p := range paths {
			replies[i] = r.askPrior(p, byModel, top)
		}
		return replies, nil
	}
	group, ctx := errgroup.WithContext(r.ctx)
	group.SetLimit(max(r.session.Slots(), 1))
	for i, p := range paths {
		step := Step{Tokens: p.tokens(), Allowed: p.matcher.Mask(nil), Top: top}
		group.Go(func() (err error) {
			replies[i], err = r.askSession(ctx, step)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, cmp.Or(r.ctx.Err(), err)
	}
	for i, answer := range replies {
		if answer.source == byFallback {
			replies[i] = r.fallBack(paths[i], answer, top)
		}
	}
	return replies, nil
}

func (r *run) askSession(ctx context.Context, step Step) (*reply, error) {
	if len(step.Allowed) == 0 {
		return &reply{}, nil // a nil mask would mean no constraint
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	distribution, err := r.session.Next(ctx, step)
	if err != nil {
		return nil, err
	}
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
	choices := r.decoder.priorChoices(p.matcher, r.vocabulary)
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
	return fmt.Errorf("%w after %q", ErrNoProbability, p.matcher.Text())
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
