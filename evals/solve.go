// On a language small enough to list, nothing needs estimating: the model is
// asked at every point of every token path.

package evals

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// maxSolvedFunctions is the size of the largest language that is solved
// exactly. Each function costs about two model calls.
const maxSolvedFunctions = 300

// A solver walks the tree of token paths.
type solver struct {
	speller     *speller
	functions   []SolvedFunction
	logUnmasked []float64 // of each function
	reached     []float64 // for each step, the masked probability of taking it
	removed     []float64 // the same, weighted by the mass that the mask removes there
	replay      *replay
}

// A trail is the probability of a path so far, counted from its first choice:
// what comes before that is part of the prompt, in effect.
type trail struct {
	steps       int
	logMasked   float64
	logUnmasked float64
}

// solve returns the three distributions, and a model that replays what was recorded.
func (s *speller) solve(ctx context.Context) (Solved, *replay, error) {
	v := &solver{speller: s, replay: newReplay()}
	first, err := s.start(ctx)
	if err == nil {
		err = v.visit(ctx, first, trail{})
	}
	if err != nil {
		return Solved{}, nil, err
	}

	logTotal := floats.LogSumExp(v.logUnmasked)
	for i := range v.functions {
		v.functions[i].Conditioned = math.Exp(v.logUnmasked[i] - logTotal)
	}
	solved := compare(v.functions)
	for step, reached := range v.reached {
		if reached > 0 {
			solved.RemovedMass = append(solved.RemovedMass, v.removed[step]/reached)
		}
	}
	return solved, v.replay, nil
}

func (v *solver) visit(ctx context.Context, p point, before trail) error {
	options := p.options()
	logKept, steps := 0.0, before.steps
	switch {
	case math.IsInf(before.logUnmasked, -1):
		// The model never comes here: the functions below are only listed.
	case len(options) > 1 || steps > 0:
		var err error
		if logKept, err = v.speller.weigh(ctx, p, options); err != nil {
			return err
		}
		v.recordRemoved(before, logKept)
		steps++
	}

	text := spell(v.speller.vocabulary, p.tokens)
	for _, o := range options {
		now := trail{
			steps:       steps,
			logMasked:   before.logMasked + o.logProb - logKept,
			logUnmasked: before.logUnmasked + o.logProb,
		}
		if o.end {
			v.functions = append(v.functions, SolvedFunction{Text: text, Masked: math.Exp(now.logMasked)})
			v.logUnmasked = append(v.logUnmasked, now.logUnmasked)
			v.replay.recordEnd(text, math.Exp(now.logUnmasked))
			continue
		}
		v.replay.recordToken(text, v.speller.vocabulary.Bytes(o.token), math.Exp(now.logUnmasked))
		next, err := v.speller.after(ctx, p, o.token)
		if err != nil {
			return err
		}
		if err := v.visit(ctx, next, now); err != nil {
			return err
		}
	}
	return nil
}

func (v *solver) recordRemoved(at trail, logKept float64) {
	if at.steps == len(v.reached) {
		v.reached = append(v.reached, 0)
		v.removed = append(v.removed, 0)
	}
	reach := math.Exp(at.logMasked)
	v.reached[at.steps] += reach
	v.removed[at.steps] += reach * max(-math.Expm1(logKept), 0)
}

// compare fills in the figures that follow from the functions' probabilities.
func compare(functions []SolvedFunction) Solved {
	uniform := column(functions, func(SolvedFunction) float64 { return 1 / float64(len(functions)) })
	masked := column(functions, func(f SolvedFunction) float64 { return f.Masked })
	conditioned := column(functions, func(f SolvedFunction) float64 { return f.Conditioned })
	return Solved{
		Functions:            functions,
		EntropyBits:          max(stat.Entropy(masked)/math.Ln2, 0),
		TVUniformMasked:      totalVariation(uniform, masked),
		TVUniformConditioned: totalVariation(uniform, conditioned),
		TVMaskedConditioned:  totalVariation(masked, conditioned),
	}
}
