// The model rates candidates that it did not write. A server gives one token's probabilities
// for each call, so the model is asked only where the candidates' texts part.

package decoder

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

const (
	ratedMeanings = 6
	// A meaning whose fit is this far behind the best is not worth a call.
	ratingMargin = 8.0
	// leastTrust is the weight of the ratings of a model that is sure of nothing.
	leastTrust = 0.1
	// ratedTokens is how many of the likeliest tokens are asked for. Any other counts as half as likely as the last.
	ratedTokens = 40
)

// A branch is a meaning with the tokens that are left of its text.
type branch struct {
	*meaning
	tokens []Token
}

// rate gives each of the leading meanings the log of the chance that the model would write it, if it had to
// write one of them. The others get the least of these.
func (r *run) rate(meanings []*meaning) error {
	start, err := r.start()
	if err != nil {
		return err
	}
	written, most := start.matcher().Text(), min(ratedMeanings, r.budget()-r.calls+1)
	var branches []branch
	for _, m := range meanings {
		rest, ok := strings.CutPrefix(r.syntax().Format(m.candidates[0].lexemes, grammar.Natural), written)
		if ok && len(branches) < most && m.fit > meanings[0].fit-ratingMargin {
			tokens, err := r.tokenize(rest)
			if err != nil {
				return err
			}
			branches = append(branches, branch{m, tokens})
		}
	}
	if err := r.rateFrom(start, branches); err != nil || len(branches) == 0 {
		return err
	}
	least := slices.MinFunc(branches, func(a, b branch) int { return cmp.Compare(a.rating, b.rating) }).rating
	for _, m := range meanings {
		if !slices.ContainsFunc(branches, func(b branch) bool { return b.meaning == m }) {
			m.rating = least
		}
	}
	return nil
}

// rateFrom goes along the tokens that branches share after p, and then down each way that they take.
func (r *run) rateFrom(p *path, branches []branch) error {
	if p == nil || len(branches) < 2 {
		return nil
	}
	const end = Token(-1)
	var nexts []Token
	ways := map[Token][]branch{}
	for _, b := range branches {
		next := end
		if len(b.tokens) > 0 {
			next, b.tokens = b.tokens[0], b.tokens[1:]
		}
		if ways[next] = append(ways[next], b); len(ways[next]) == 1 {
			nexts = append(nexts, next)
		}
	}
	if len(nexts) > 1 {
		answer, err := r.askAlone(ratedTokens, p)
		if err != nil || len(answer.choices) == 0 {
			return err
		}
		logProbs, total := map[Token]float64{}, math.Inf(-1)
		for _, next := range nexts {
			logProbs[next] = answer.choices[len(answer.choices)-1].LogProb - math.Ln2
			for _, c := range answer.choices {
				if c.Token == next || next == end && (r.vocabulary.IsEnd(c.Token) || strings.HasPrefix(string(r.vocabulary.Bytes(c.Token)), "\n")) {
					logProbs[next] = logAdd(logProbs[next], c.LogProb)
				}
			}
			total = logAdd(total, logProbs[next])
		}
		for next, way := range ways {
			for _, b := range way {
				b.rating += logProbs[next] - total
			}
		}
	}
	for _, next := range nexts {
		if next != end {
			if err := r.rateFrom(r.extend(p, Choice{Token: next}, nil), ways[next]); err != nil {
				return err
			}
		}
	}
	return nil
}
