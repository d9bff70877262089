// Draws with replacement, each with its exact probability. The mean of their
// surprisal is an unbiased estimate of the entropy.

package evals

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/guided/guided/dfa"
)

// A draw is one line of draws.jsonl.
type draw struct {
	Model string  `json:"model"`
	Draw  int     `json:"draw"`
	Text  string  `json:"text"`
	Bits  float64 `json:"bits"` // -log2 of the function's probability under the mask
}

// draw samples token by token under the mask, at temperature 1.
func (s *speller) draw(ctx context.Context, random *rand.Rand) (draw, error) {
	bits := 0.0
	p, err := s.start(ctx)
	for err == nil {
		options := p.options()
		chosen := options[0]
		if len(options) > 1 {
			logKept, err := s.weigh(ctx, p, options)
			if err != nil {
				return draw{}, err
			}
			chosen = options[pick(random, column(options, func(o option) float64 { return o.logProb }), 1)]
			bits += (logKept - chosen.logProb) / math.Ln2
		}
		if chosen.end {
			return draw{Text: naturalText(p.function), Bits: bits}, nil
		}
		p, err = s.after(ctx, p, chosen.token)
	}
	return draw{}, err
}

// pick draws an index with weight exp(logWeight / temperature). It does so as
// the largest after adding Gumbel noise, which needs no normalizing.
func pick(random *rand.Rand, logWeights []float64, temperature float64) int {
	best, bestScore := 0, math.Inf(-1)
	for i, logWeight := range logWeights {
		if score := logWeight - temperature*math.Log(random.ExpFloat64()); score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func drawUniform(index *dfa.Index, random *rand.Rand) (draw, error) {
	// With 64 bits to spare, the bias of the remainder is below 2^-64.
	count := index.Count()
	rank := new(big.Int)
	for bits := 0; bits < count.BitLen()+64; bits += 64 {
		rank.Lsh(rank, 64).Or(rank, new(big.Int).SetUint64(random.Uint64()))
	}
	lexemes, err := index.Unrank(rank.Mod(rank, count))
	return draw{Text: naturalText(lexemes), Bits: log2(count)}, err
}

// entropyOf estimates the entropy in bits, which cannot exceed the uniform distribution's.
func entropyOf(draws []draw, countBits float64) Estimate {
	entropy := meanOf(column(draws, func(d draw) float64 { return d.Bits }))
	return Estimate{
		Value: min(entropy.Value, countBits),
		Low:   min(entropy.Low, countBits),
		High:  min(entropy.High, countBits),
	}
}
