// Draws with replacement, each with its exact probability. The mean of their
// surprisal is an unbiased estimate of the entropy.

package distribution

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/stats"
)

// A Draw is a function with its surprisal.
type Draw struct {
	Text string  `json:"text"`
	Bits float64 `json:"bits"` // -log2 of the function's probability under the mask
}

// draw samples token by token under the mask, at temperature 1.
func (t *trie) draw(ctx context.Context, random *rand.Rand) (Draw, error) {
	bits := 0.0
	n, err := t.root(ctx)
	for err == nil {
		edges := n.edges()
		chosen := edges[0]
		if len(edges) > 1 {
			logKept, err := t.score(ctx, n, edges)
			if err != nil {
				return Draw{}, err
			}
			chosen = edges[stats.Pick(random, stats.Column(edges, func(e edge) float64 { return e.logProb }), 1)]
			bits += (logKept - chosen.logProb) / math.Ln2
		}
		if chosen.end {
			return Draw{Text: naturalText(t.language, n.function), Bits: bits}, nil
		}
		n, err = t.child(ctx, n, chosen.token)
	}
	return Draw{}, err
}

func drawUniform(index *dfa.Index, random *rand.Rand) (Draw, error) {
	lexemes, err := index.Unrank(stats.Below(random, index.Count()))
	return Draw{Text: naturalText(index.Language(), lexemes), Bits: log2(index.Count())}, err
}

// entropyOf estimates the entropy in bits, which cannot exceed the uniform distribution's.
func entropyOf(draws []Draw, countBits float64) stats.Estimate {
	entropy := stats.Mean(stats.Column(draws, func(d Draw) float64 { return d.Bits }))
	return stats.Estimate{
		Value: min(entropy.Value, countBits),
		Low:   min(entropy.Low, countBits),
		High:  min(entropy.High, countBits),
	}
}
