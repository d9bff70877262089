// A limit on tokens must never cut a function off. So each path carries a plan,
// tokens that would finish it within the limit, and takes only tokens after
// which it still has one.

package decoder

import "fmt"

// checkMaxTokens refuses a limit that no known function fits, before the model
// has been given anything.
func (r *run) checkMaxTokens() error {
	if r.options.MaxTokens == 0 {
		return nil
	}
	if fits, err := r.fits(r.root.Finish()); fits || err != nil {
		return err
	}
	plan, ok := r.root.Plan()
	if !ok {
		return fmt.Errorf("%w: its vocabulary cannot spell %q", ErrModel, r.root.Finish())
	}
	if len(plan) > r.options.MaxTokens {
		return &MaxTokensError{Given: r.options.MaxTokens, Least: len(plan)}
	}
	return nil
}

// fits reports whether a whole function's text is within the limit. It loads
// the model only if the answer depends on its vocabulary.
func (r *run) fits(text string) (bool, error) {
	if r.options.MaxTokens == 0 || len(text) <= r.options.MaxTokens {
		return true, nil
	}
	if err := r.load(); err != nil {
		return false, err
	}
	tokens, err := splitText(r.vocabulary, text)
	return err == nil && len(tokens) <= r.options.MaxTokens, err
}

// planFor returns a short way to finish p, and whether it is within the limit.
func (r *run) planFor(p *path) (*tokenList, bool) {
	if p.done || p.matcher().IsComplete() {
		return nil, p.length <= r.options.MaxTokens
	}
	plan, ok := p.matcher().Plan()
	return p.tape.list(plan...), ok && p.length+len(plan) <= r.options.MaxTokens
}

// replan replaces the plan that p took over from its parent.
func (r *run) replan(p *path) (fits bool) {
	if p.plan != nil && p.plan.first == p.choice.Token {
		p.plan = p.plan.rest
		return true
	}
	p.plan, fits = r.planFor(p)
	return fits
}

// followPlan is the step to take when none of the tokens on offer fits.
func (r *run) followPlan(p *path) (*path, error) {
	if p.matcher().IsComplete() {
		return ended(p), nil
	}
	if p.plan != nil {
		if next := r.extend(p, Choice{Token: p.plan.first}, nil); next != nil {
			return next, nil
		}
	}
	return nil, fmt.Errorf("%w: its vocabulary cannot continue %q", ErrModel, p.matcher().Text())
}
