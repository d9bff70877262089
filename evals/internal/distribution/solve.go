// On a language small enough to list, nothing needs estimating: the model is
// asked at every node of the trie.

package distribution

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/guided/guided/evals/internal/stats"
)

// maxSolvedFunctions is the size of the largest language that is solved
// exactly. Each function costs about two model calls.
const maxSolvedFunctions = 300

// Solved compares three distributions on a language that was listed whole:
// uniform, the model masked token by token, and the model conditioned on
// writing a function of the language. TV is total variation.
type Solved struct {
	Template             string  `json:"template"`     // empty for the run's own language
	EntropyBits          float64 `json:"entropy_bits"` // of the masked model
	TVUniformMasked      float64 `json:"tv_uniform_masked"`
	TVUniformConditioned float64 `json:"tv_uniform_conditioned"`
	TVMaskedConditioned  float64 `json:"tv_masked_conditioned"`
	// RemovedMass is the mean probability that the mask removes at each step, from the first choice on.
	RemovedMass []float64          `json:"removed_mass,omitempty"`
	Particles   []ParticleDistance `json:"particles,omitempty"`
	// TVNoise is what Particles would show for a perfect sampler, as its draws are finite.
	TVNoise   float64          `json:"tv_noise,omitempty"`
	Functions []SolvedFunction `json:"functions"`
}

// A SolvedFunction is a function with its exact probabilities.
type SolvedFunction struct {
	Text        string  `json:"text"`
	Masked      float64 `json:"masked"`
	Conditioned float64 `json:"conditioned"`
}

// A solver walks the whole trie.
type solver struct {
	trie        *trie
	functions   []SolvedFunction
	logUnmasked []float64 // of each function
	reached     []float64 // for each step, the masked probability of taking it
	removed     []float64 // the same, weighted by the mass that the mask removes there
	replay      *replay
}

// A path has the probability of reaching a node. Its steps count from the first
// node with two edges: the forced tokens before that are in effect part of the prompt.
type path struct {
	steps       int
	logMasked   float64
	logUnmasked float64
}

// solve returns the three distributions, and a model that replays what was recorded.
func (t *trie) solve(ctx context.Context) (Solved, *replay, error) {
	v := &solver{trie: t, replay: newReplay()}
	first, err := t.root(ctx)
	if err == nil {
		err = v.visit(ctx, first, path{})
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

func (v *solver) visit(ctx context.Context, n node, before path) error {
	edges := n.edges()
	logKept, steps := 0.0, before.steps
	switch {
	case math.IsInf(before.logUnmasked, -1):
		// The model never reaches this node, so it is not asked. The functions below get probability 0.
	case len(edges) > 1 || steps > 0:
		var err error
		if logKept, err = v.trie.score(ctx, n, edges); err != nil {
			return err
		}
		v.recordRemoved(before, logKept)
		steps++
	}

	text := spell(v.trie.vocabulary, n.tokens)
	for _, e := range edges {
		now := path{
			steps:       steps,
			logMasked:   before.logMasked + e.logProb - logKept,
			logUnmasked: before.logUnmasked + e.logProb,
		}
		if e.end {
			v.functions = append(v.functions, SolvedFunction{Text: text, Masked: math.Exp(now.logMasked)})
			v.logUnmasked = append(v.logUnmasked, now.logUnmasked)
			v.replay.recordEnd(text, math.Exp(now.logUnmasked))
			continue
		}
		v.replay.recordToken(text, v.trie.vocabulary.Bytes(e.token), math.Exp(now.logUnmasked))
		next, err := v.trie.child(ctx, n, e.token)
		if err != nil {
			return err
		}
		if err := v.visit(ctx, next, now); err != nil {
			return err
		}
	}
	return nil
}

func (v *solver) recordRemoved(at path, logKept float64) {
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
	uniform := stats.Column(functions, func(SolvedFunction) float64 { return 1 / float64(len(functions)) })
	masked := stats.Column(functions, func(f SolvedFunction) float64 { return f.Masked })
	conditioned := stats.Column(functions, func(f SolvedFunction) float64 { return f.Conditioned })
	return Solved{
		Functions:            functions,
		EntropyBits:          max(stat.Entropy(masked)/math.Ln2, 0),
		TVUniformMasked:      totalVariation(uniform, masked),
		TVUniformConditioned: totalVariation(uniform, conditioned),
		TVMaskedConditioned:  totalVariation(masked, conditioned),
	}
}

func totalVariation(p, q []float64) float64 { return floats.Distance(p, q, 1) / 2 }
