// Ranking the candidates. Those that behave alike are one meaning, and vote for it together.
//
// The chance of a meaning comes from how well its functions fit the task and from which of the
// leading meanings the model would rather write. But where the model wrote a function with a
// probability of over two thirds, that wins, whatever speaks against it.

package decoder

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/decoder/internal/question"
	"github.com/guided/guided/grammar"
)

const (
	probedCandidates = 64 // the best that are run on further inputs

	// These come off the fit of a function that fails, by the share of the inputs on which it does.
	ordinaryFailurePenalty = 12.0
	oddFailurePenalty      = 3.0
	coincidencePenalty     = 12.0 // see [run.coincidences]
	// With a description, one that gives the same on every input loses constantPenalty, and one that the model wrote gains writtenBonus.
	constantPenalty = 6.0
	writtenBonus    = 2.0

	// lengthSharpness turns a fit that goes by length into log odds, which the reader's scores are already.
	lengthSharpness = 13.0
	// voteShare is the weight of a meaning's other functions, beside its best. Most are that one, padded.
	voteShare = 0.3
	// spellingSlack is how many lexemes more than the shortest function of its meaning a result may have.
	spellingSlack = 4

	sureProbability = 2.0 / 3
)

// A meaning is the candidates that behave alike, the best first.
type meaning struct {
	candidates  []*candidate
	fit         float64
	probability float64 // with which the model wrote them
	rating      float64 // see [run.rate]
	chance      float64
}

// offerRanked empties the pool: first the best function of each meaning, and then the others.
func (r *run) offerRanked() error {
	meanings, rest, err := r.rank()
	if err != nil {
		return err
	}
	var ranked []*candidate
	for _, m := range meanings {
		ranked, rest = append(ranked, m.candidates[0]), append(rest, m.candidates[1:]...)
	}
	slices.SortStableFunc(rest, byFit)
	for i, c := range append(ranked, rest...) {
		if r.given == 0 && i < len(meanings) {
			r.rivals = meanings[i:]
		}
		if c.path != nil {
			err = r.offerPath(c.path, Search)
		} else {
			err = r.offer(Result{Lexemes: c.lexemes, Method: Synthesis}, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rank gives the meanings of the best candidates, the likeliest first, and the candidates that are left.
func (r *run) rank() (meanings []*meaning, rest []*candidate, err error) {
	if r.asks() {
		r.mendBest()
	}
	candidates := r.pool.candidates
	r.pool.candidates = nil
	slices.SortStableFunc(candidates, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(oneIf(isSure(b.probability)), oneIf(isSure(a.probability))), byFit(a, b))
	})
	if len(candidates) == 0 || r.options.All {
		return nil, candidates, nil
	}
	probed := min(len(candidates), probedCandidates)
	meanings = r.group(candidates[:probed])
	r.weigh(meanings)
	if r.session != nil && r.given == 0 && r.options.searches() && !isSure(meanings[0].probability) {
		err = r.rate(meanings)
		r.weigh(meanings)
	}
	return meanings, candidates[probed:], err
}

func isSure(probability float64) bool { return probability > sureProbability }

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// group runs candidates on inputs near the examples'. Those of another signature than the first's are each a meaning.
func (r *run) group(candidates []*candidate) (meanings []*meaning) {
	var functions []*grammar.Function
	for _, c := range candidates {
		if isComparable(c.function, candidates[0].function) {
			functions = append(functions, c.function)
		}
	}
	probes := question.NewProbes(r.ctx, r.questionTask(), functions)
	byBehavior := map[uint64]*meaning{}
	for _, c := range candidates {
		m, b := &meaning{}, question.Behavior{}
		if isComparable(c.function, functions[0]) {
			b = probes.Behavior(r.ctx, c.function)
			m = cmp.Or(byBehavior[b.Key], m)
			byBehavior[b.Key] = m
		}
		if fit := r.fitOnProbes(c, b); m.candidates == nil {
			meanings, m.fit = append(meanings, m), fit
		} else if r.reads {
			m.fit = logAdd(m.fit, fit+math.Log(voteShare))
		}
		m.candidates, m.probability = append(m.candidates, c), m.probability+c.probability
	}
	for _, m := range meanings {
		m.chooseSpelling()
	}
	return meanings
}

func (r *run) fitOnProbes(c *candidate, b question.Behavior) float64 {
	penalty := ordinaryFailurePenalty*b.Failures + oddFailurePenalty*b.OddFailures + coincidencePenalty*float64(r.coincidences(c.function))
	if !r.reads {
		return lengthSharpness*c.fit - penalty
	}
	return c.fit - penalty - constantPenalty*float64(oneIf(b.Sameness == 1)) + writtenBonus*float64(oneIf(c.path != nil))
}

// coincidences counts the comparisons with a constant of the library that the description does not name.
// Some threshold has to part two examples, and pi often does.
func (r *run) coincidences(f *grammar.Function) (count int) {
	words := cue.Words(strings.ToLower(r.options.Task.Description))
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		for _, arg := range e.Args {
			count += oneIf(e.Type == grammar.Bool && arg.Constant != nil && arg.Constant.Native.Type() != nil && !slices.Contains(words, arg.Text))
		}
	})
	return count
}

// chooseSpelling puts first the function that stands for a meaning: the model's own, or else the best that is not padded out.
func (m *meaning) chooseSpelling() {
	shortest := len(slices.MinFunc(m.candidates, func(a, b *candidate) int { return len(a.lexemes) - len(b.lexemes) }).lexemes)
	isTerse := func(c *candidate) bool { return len(c.lexemes) <= shortest+spellingSlack || isSure(c.probability) }
	i := slices.IndexFunc(m.candidates, func(c *candidate) bool { return c.path != nil && isTerse(c) })
	if i < 0 {
		i = slices.IndexFunc(m.candidates, isTerse)
	}
	m.candidates[0], m.candidates[i] = m.candidates[i], m.candidates[0]
}

func isComparable(f, g *grammar.Function) bool {
	return f.Result == g.Result && slices.Equal(f.Operands(), g.Operands())
}

// weigh sets the chances, and sorts by them.
func (r *run) weigh(meanings []*meaning) {
	// A model whose few attempts take up most of its probability is a good one, and its ratings count for more.
	trust := leastTrust + (1-leastTrust)*sureness(r.confidence)
	total, left := math.Inf(-1), 1.0
	for _, m := range meanings {
		total, left = logAdd(total, m.fit+trust*m.rating), left-sureness(m.probability)
	}
	for _, m := range meanings {
		m.chance = sureness(m.probability) + max(left, 0)*math.Exp(m.fit+trust*m.rating-total)
	}
	slices.SortStableFunc(meanings, func(a, b *meaning) int {
		return cmp.Or(cmp.Compare(b.chance, a.chance), cmp.Compare(b.fit, a.fit))
	})
}

// sureness is one half at sureProbability, and all but drops what a small model gives to its guesses.
func sureness(p float64) float64 {
	odds := (1 - min(p, 1)) / p * sureProbability / (1 - sureProbability)
	return 1 / (1 + odds*odds)
}
