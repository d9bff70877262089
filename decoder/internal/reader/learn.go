// Learning the weights: stochastic gradient ascent, by AdaGrad, on the likelihood of each
// sample's own function among the readings that the search finds for its description.

package reader

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	epochs       = 3
	rivals       = 24  // readings that a sample's own is compared with
	lead         = 3.5 // by which it should beat them
	learningRate = 0.5
	damping      = 30.0 // keeps a feature's first steps small
	// Words far from an operator tell least, and are learned most slowly.
	farWordRate = 0.4

	// A feature is kept if it has this weight, and has been updated so often.
	leastWeight  = 0.05
	leastUpdates = 5
	leastSpread  = 3 // contexts whose descriptions must have a word for it to get weights
)

// A Sample is a description with the function that it means.
type Sample struct {
	Context     *grammar.Context
	Description string
	Function    *grammar.Function
}

// reader is told, or not, the texts that the function compares its paths with, as examples would tell it.
func (s Sample) reader(w Weights, isTold bool) *Reader {
	task := Task{Context: s.Context, Signature: s.Function, Description: s.Description}
	r := newReader(task, w, nil)
	if !isTold {
		return r
	}
	told := map[uint64][]string{}
	var tell func(n *node)
	tell = func(n *node) {
		if n == nil || n.leaf != nil {
			return
		}
		if n.is(types.Equal) || n.is(types.NotEqual) || n.is(types.In) {
			a, b := n.a, n.b
			if a.isLiteral() {
				a, b = b, a
			}
			for b.kind == pair {
				b = b.a
			}
			if a.leaf != nil && a.leaf.path != nil && b.isLiteral() && b.typ.Underlying() == types.Str {
				told[a.leaf.path.key] = append(told[a.leaf.path.key], b.leaf.value.Str(), "something else")
			}
		}
		tell(n.a)
		tell(n.b)
	}
	target, _ := r.normalize(s.Function.Body)
	if tell(target); len(told) == 0 {
		return r
	}
	return newReader(task, w, told)
}

func (r *Reader) isWhole(n *node) bool { return n.typ == r.result && n.free == 0 && n.kind != pair }

// size counts leaves as the search does.
func (n *node) size() int {
	switch {
	case n == nil:
		return 0
	case n.leaf != nil || n.name == listLabel:
		return 1
	}
	return n.a.size() + n.b.size()
}

func (a reading) means(b reading) bool {
	return a.key == b.key && (a.mode == b.mode || a.mode == unguarded || b.mode == unguarded)
}

// Reads reports whether the best reading of a sample's description is its own function.
func (w Weights) Reads(s Sample) bool {
	r := s.reader(w, false)
	best := r.readings(context.Background(), effort{rivals, mostLeaves, 2}, r.isWhole)
	return len(best) > 0 && best[0].means(r.derive(s.Function))
}

// An estimate is the learner's state for one feature. Lag is what its mean over the steps lacks of its value, times the steps.
type estimate struct{ value, squares, lag, updates float32 }

func (e *estimate) isKept(value float64) bool {
	return math.Abs(value) >= leastWeight && e.updates >= leastUpdates
}

func (e *estimate) update(f feature, slope float64, step float32) {
	e.updates, e.squares = e.updates+1, e.squares+float32(slope*slope)
	change := float32(learningRate * slope / math.Sqrt(damping+float64(e.squares)))
	if strings.HasPrefix(f.column, "lead") || strings.HasPrefix(f.column, "after") || strings.HasPrefix(f.column, "next") {
		change *= farWordRate
	}
	e.value, e.lag = e.value+change, e.lag+change*step
}

// Learn gives the mean of the weights over its steps. It is seeded.
func Learn(samples []Sample) Weights {
	w := vocabulary(samples)
	// A start from which readings account for the sentence, or the first rivals would teach nothing.
	estimates := map[feature]*estimate{{"path", "unnamed"}: {value: -2, updates: leastUpdates}}
	for _, class := range []string{nameClass, numberClass, quoteClass, "not"} {
		estimates[feature{"cover", class}] = &estimate{value: 3, updates: leastUpdates}
	}
	for f, e := range estimates {
		w.set(f, e.value)
	}
	isLearned := make([]bool, len(samples))
	random, steps := rand.New(rand.NewPCG(1, 1)), float32(0)
	for epoch := range epochs {
		for _, i := range random.Perm(len(samples)) {
			steps += float32(min(epoch, 1)) // the first pass is too rough to count
			if isLearned[i] = isLearned[i] && random.IntN(3) > 0; isLearned[i] {
				continue // it had little to teach the last time
			}
			isLearned[i] = true
			for f, slope := range samples[i].gradient(w, (i+epoch)%2 == 0) {
				if isLearned[i] = isLearned[i] && math.Abs(slope) < 0.3; math.Abs(slope) < 0.02 {
					continue
				}
				if estimates[f] == nil {
					estimates[f] = &estimate{}
				}
				e := estimates[f]
				if e.update(f, slope, steps); e.isKept(float64(e.value)) {
					w.set(f, e.value)
				} else {
					delete(w[f.row], f.column)
				}
			}
		}
	}
	mean := Weights{vocabularyRow: w[vocabularyRow]}
	for f, e := range estimates {
		if value := float64(e.value - e.lag/steps); e.isKept(value) {
			mean.set(f, float32(math.Round(100*value)/100))
		}
	}
	return mean
}

func vocabulary(samples []Sample) Weights {
	spread := map[string][]*grammar.Context{}
	for _, s := range samples {
		said := stems(s.Function.Name)
		for _, t := range newSentence(s.Description, nil).tokens {
			if t.class == wordClass {
				said = append(said, t.stem)
			}
		}
		for _, stem := range said {
			if contexts := spread[stem]; stem != "" && len(contexts) < leastSpread && (!slices.Contains(contexts, s.Context) || s.Context == grammar.Std()) {
				spread[stem] = append(contexts, s.Context)
			}
		}
	}
	w := Weights{}
	for stem, contexts := range spread {
		if len(contexts) == leastSpread {
			w.set(feature{vocabularyRow, stem}, 1)
		}
	}
	return w
}

// gradient is empty for a sample whose function the search could never find.
func (s Sample) gradient(w Weights, isTold bool) map[feature]float64 {
	r := s.reader(w, isTold)
	own := r.derive(s.Function)
	if own.isStrange || own.size() >= mostLeaves {
		return nil
	}
	all := r.readings(context.Background(), effort{rivals, min(own.size()+1+oneIf(own.size() < 5), mostLeaves-1), 1}, r.isWhole)
	if i := slices.IndexFunc(all, own.means); i >= 0 && all[i].total > own.total {
		own = all[i]
	}
	all = append(slices.DeleteFunc(all, own.means), own)
	all[len(all)-1].total -= lead
	best, sum := max(all[0].total, own.total), 0.0
	for _, reading := range all {
		sum += math.Exp(float64(reading.total - best))
	}
	gradient := map[feature]float64{}
	for i, reading := range all {
		if slope := float64(oneIf(i == len(all)-1)) - math.Exp(float64(reading.total-best))/sum; math.Abs(slope) > 0.002 {
			r.features(reading.node, reading.mode, func(f feature) { gradient[f] += slope })
		}
	}
	return gradient
}
