// Sequential Monte Carlo. Masking renormalizes at each step, so it overrates
// a beginning whose likely continuations are all ill typed. Weighting each
// particle by the probability that the masks kept undoes that: as particles
// are added, draws approach the model's own distribution given that the
// function is in the language.

package decoder

import (
	"math"
	"slices"
)

type particle struct {
	path      *path
	logWeight float64
}

// filterParticles runs the particles from start to their ends, and draws one by weight.
func (r *run) filterParticles(start *path) (*path, error) {
	particles := slices.Repeat([]particle{{path: start}}, r.options.Particles)
	for {
		if err := r.advanceParticles(particles); err != nil {
			return nil, err
		}
		weights, total := particleWeights(particles)
		if total == 0 {
			return nil, noProbability(particles[0].path)
		}
		if !slices.ContainsFunc(particles, particle.isRunning) {
			return particles[indexAt(weights, r.random.Float64()*total)].path, nil
		}
		if effectiveSize(weights, total) < float64(len(particles))/2 {
			particles = r.resample(particles, weights, total)
		}
	}
}

func (p particle) isRunning() bool {
	return !p.path.done && !math.IsInf(p.logWeight, -1)
}

// advanceParticles gives each running particle one more token. Forced text is
// put to the model like any other, for its probability belongs in the weight.
// Particles with the same tokens share a path, and so a model call.
func (r *run) advanceParticles(particles []particle) error {
	var paths []*path
	index := map[*path]int{}
	for _, p := range particles {
		if _, found := index[p.path]; !found && p.isRunning() {
			index[p.path] = len(paths)
			paths = append(paths, p.path)
		}
	}
	replies, err := r.ask(0, paths...)
	if err != nil {
		return err
	}

	type extension struct {
		parent *path
		token  Token
		done   bool
	}
	shared := map[extension]*path{}
	for i := range particles {
		p := &particles[i]
		if !p.isRunning() {
			continue
		}
		answer := replies[index[p.path]]
		if len(answer.choices) == 0 {
			p.logWeight = math.Inf(-1)
			continue
		}
		next, logKept, err := r.draw(p.path, answer, r.options.temperature())
		if err != nil {
			return err
		}
		key := extension{next.parent, next.choice.Token, next.done}
		if shared[key] == nil {
			shared[key] = next
		}
		p.path = shared[key]
		p.logWeight += logKept
	}
	return nil
}

// particleWeights returns the weights, scaled so that the largest is 1, and their sum.
func particleWeights(particles []particle) (weights []float64, total float64) {
	largest := math.Inf(-1)
	for _, p := range particles {
		largest = max(largest, p.logWeight)
	}
	weights = make([]float64, len(particles))
	if math.IsInf(largest, -1) {
		return weights, 0
	}
	for i, p := range particles {
		weights[i] = math.Exp(p.logWeight - largest)
		total += weights[i]
	}
	return weights, total
}

// effectiveSize is how many equally weighted particles would tell as much.
func effectiveSize(weights []float64, total float64) float64 {
	squares := 0.0
	for _, weight := range weights {
		squares += weight * weight
	}
	return total * total / squares
}

// resample copies each particle in proportion to its weight, by evenly spaced
// positions from one random offset (systematic resampling).
func (r *run) resample(particles []particle, weights []float64, total float64) []particle {
	count := len(particles)
	offset, covered := r.random.Float64(), 0.0
	copies := make([]particle, 0, count)
	for i, p := range particles {
		covered += weights[i]
		for len(copies) < count && offset+float64(len(copies)) < covered/total*float64(count) {
			copies = append(copies, particle{path: p.path})
		}
	}
	return copies
}
