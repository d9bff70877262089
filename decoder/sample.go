// Drawing a function token by token, left to right.

package decoder

import (
	"math"
	"slices"
)

// maxMisfits is how many drawn tokens may fail to fit MaxTokens before the
// path's plan is followed instead.
const maxMisfits = 64

// drawEach offers one draw after another. Draws are distinct because each is
// subtracted from the language, not because a repeat is drawn again.
func (r *run) drawEach(method Method, draw func(*path) (*path, error)) error {
	// Without a budget, draws that fail the examples or leave the pool could go on for ever.
	budget := math.MaxInt
	if r.tester != nil || r.options.All {
		budget = r.budget()
	}
	for draws := 0; max(r.calls, draws) < budget && !r.root.IsExhausted(); draws++ {
		if r.root.IsForcedToEnd() {
			return r.offerLast()
		}
		p, err := r.start()
		if err != nil {
			return err
		}
		if p, err = draw(p); err != nil {
			return err
		}
		if err := r.offerPath(p, method); err != nil {
			return err
		}
		if r.passedOver != "" && budget == math.MaxInt {
			budget = max(r.calls, draws) + r.budget()
		}
		if r.tester != nil {
			r.attempts = append(r.attempts, p.matcher().Lexemes())
		}
		if !r.options.Replace {
			r.exclude(p.matcher().Lexemes())
		}
	}
	return nil
}

// sample finishes p with the model's tokens, drawn at the run's temperature.
func (r *run) sample(p *path) (*path, error) {
	temperature := r.options.temperature()
	ask := func(p *path) (*reply, error) { return r.askAlone(0, p) }
	switch drafter, canDraft := r.session.(Drafter); {
	case temperature > 0:
	case r.options.MaxTokens > 0 || r.options.Trace != nil:
		ask = func(p *path) (*reply, error) { return r.askAlone(tracedTokens, p) }
	case canDraft:
		ask = (&speculation{run: r, drafter: drafter}).ask
	default:
		ask = func(p *path) (*reply, error) { return r.askAlone(1, p) }
	}
	return r.walk(p, temperature, ask)
}

// finishUnseen finishes p with the builtin model's best tokens, at no model call.
func (r *run) finishUnseen(p *path) (*path, error) {
	return r.walk(p, 0, func(p *path) (*reply, error) {
		return r.askPrior(p, byPrior, 0), r.ctx.Err()
	})
}

// walk alternates between a choice and the text that it forces, to the end.
func (r *run) walk(p *path, temperature float64, ask func(*path) (*reply, error)) (*path, error) {
	for !p.done {
		answer, err := ask(p)
		if err != nil {
			return nil, err
		}
		if len(answer.choices) == 0 {
			return nil, noProbability(p)
		}
		if p, _, err = r.draw(p, answer, temperature); err != nil {
			return nil, err
		}
		if p, err = r.writeForced(p); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// draw extends p by one of the reply's choices. It also returns the log of the
// total weight that it drew from, a choice's weight being its probability to
// the power of 1/temperature.
func (r *run) draw(p *path, from *reply, temperature float64) (next *path, logWeight float64, err error) {
	choices := from.choices
	for range min(len(choices), maxMisfits) {
		i := 0
		if temperature > 0 {
			i, logWeight = r.pick(choices, temperature)
		}
		if next := r.extend(p, choices[i], from); next != nil {
			return next, logWeight, nil
		}
		// The token does not fit MaxTokens. Finding that out for a whole mask
		// beforehand would be slow inside a string, where most tokens are allowed.
		choices = slices.Concat(choices[:i], choices[i+1:])
	}
	next, err = r.followPlan(p)
	return next, hiddenLogProb, err
}

// pick draws the index of one of the choices, which are sorted.
func (r *run) pick(choices []Choice, temperature float64) (index int, logTotal float64) {
	best := choices[0].LogProb
	weights, total := make([]float64, len(choices)), 0.0
	for i, choice := range choices {
		weights[i] = math.Exp((choice.LogProb - best) / temperature)
		total += weights[i]
	}
	return indexAt(weights, r.random.Float64()*total), best/temperature + math.Log(total)
}

// indexAt returns the index of the weight that covers position, with the
// weights laid end to end. It is never that of a zero weight.
func indexAt(weights []float64, position float64) int {
	index := 0
	for i, weight := range weights {
		if weight > 0 {
			index = i
			if position -= weight; position < 0 {
				break
			}
		}
	}
	return index
}
