// How near the decoder's particles come to the conditioned distribution.
//
// That takes tens of thousands of particles, so they run on a replay of the
// probabilities that solving recorded, at no model call. The replay's tokens
// are single bytes: however the decoder cuts the text that it forces, a
// function then has exactly its recorded probability, and other spellings none.

package distribution

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/tokenizer"
)

// A ParticleDistance is how far draws with so many particles lie from the conditioned distribution.
type ParticleDistance struct {
	Particles int     `json:"particles"`
	Draws     int     `json:"draws"`
	TV        float64 `json:"tv"`
}

// ParticleCounts are the numbers of particles that are tried.
var ParticleCounts = []int{1, 4, 16, 64}

const (
	particleDraws = 600 // for each number of particles
	noiseRepeats  = 50
	replayEnd     = decoder.Token(256) // after the bytes
)

// A replay is a [decoder.Model], and its own session.
type replay struct {
	vocabulary *tokenizer.Vocabulary
	prefixes   map[string]float64 // the probability that the model's text starts with the key
	functions  map[string]float64 // the probability that it is the key, and then ends
}

func newReplay() *replay {
	pieces := make([][]byte, replayEnd+1)
	for b := range replayEnd {
		pieces[b] = []byte{byte(b)}
	}
	vocabulary, err := tokenizer.New(pieces, []decoder.Token{replayEnd})
	if err != nil {
		panic(err) // the pieces are fixed
	}
	return &replay{vocabulary: vocabulary, prefixes: map[string]float64{"": 1}, functions: map[string]float64{}}
}

// recordToken notes the probability of a path whose last token follows the text before.
func (r *replay) recordToken(before string, token []byte, probability float64) {
	for end := 1; end <= len(token); end++ {
		r.prefixes[before+string(token[:end])] += probability
	}
}

func (r *replay) recordEnd(text string, probability float64) {
	r.functions[text] = probability
}

func (r *replay) Vocabulary() *tokenizer.Vocabulary { return r.vocabulary }

func (r *replay) Open(context.Context, decoder.Prompt) (decoder.Session, error) { return r, nil }

func (r *replay) Slots() int { return 1 }

func (r *replay) Tokenize(_ context.Context, text string) ([]decoder.Token, error) {
	tokens, _ := r.vocabulary.Split([]byte(text))
	return tokens, nil
}

// Next needs a mask, which particles always have.
func (r *replay) Next(_ context.Context, step decoder.Step) (decoder.Distribution, error) {
	text := spell(r.vocabulary, step.Tokens)
	var answer decoder.Distribution
	kept := 0.0
	for _, token := range step.Allowed {
		mass := r.functions[text]
		if token != replayEnd {
			mass = r.prefixes[text+string(r.vocabulary.Bytes(token))]
		}
		if mass > 0 {
			probability := mass / r.prefixes[text]
			answer.Tokens = append(answer.Tokens, token)
			answer.LogProbs = append(answer.LogProbs, math.Log(probability))
			kept += probability
		}
	}
	answer.LogKept = math.Log(kept)
	return answer, nil
}

// measureParticles fills in the distance from the conditioned distribution for each number of particles.
func measureParticles(ctx context.Context, solved *Solved, language *dfa.Language, model *replay, random *rand.Rand) error {
	position := map[string]int{}
	for i, f := range solved.Functions {
		position[f.Text] = i
	}
	conditioned := stats.Column(solved.Functions, func(f SolvedFunction) float64 { return f.Conditioned })
	sampler := decoder.New(language)
	for _, particles := range ParticleCounts {
		shares := make([]float64, len(conditioned))
		for result, err := range sampler.Decode(ctx, decoder.Options{
			Model:     func(context.Context) (decoder.Model, error) { return model, nil },
			Particles: particles,
			N:         particleDraws,
			Replace:   true,
			Seed:      random.Uint64(),
		}) {
			if err != nil {
				return err
			}
			at, ok := position[result.Text]
			if !ok {
				return fmt.Errorf("particles gave %q, which is not among the functions listed", result.Text)
			}
			shares[at]++
		}
		floats.Scale(1/floats.Sum(shares), shares)
		solved.Particles = append(solved.Particles, ParticleDistance{
			Particles: particles,
			Draws:     particleDraws,
			TV:        totalVariation(shares, conditioned),
		})
	}
	solved.TVNoise = samplingNoise(conditioned, random)
	return nil
}

// samplingNoise is the mean distance at which as many draws of a perfect sampler would be found.
func samplingNoise(probabilities []float64, random *rand.Rand) float64 {
	perfect := distuv.NewCategorical(probabilities, random)
	sum := 0.0
	for range noiseRepeats {
		shares := make([]float64, len(probabilities))
		for range particleDraws {
			shares[int(perfect.Rand())] += 1.0 / particleDraws
		}
		sum += totalVariation(shares, probabilities)
	}
	return sum / noiseRepeats
}
