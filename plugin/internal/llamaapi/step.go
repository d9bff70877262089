// A step needs the unmasked probability of every allowed token, and
// llama-server has no request for that. It lists either the likeliest raw
// tokens, or the likeliest after logit_bias, renormalized.
//
// One biased request nearly always tells enough. The bias lifts every allowed
// token to the top of the list, and the likeliest forbidden ones follow, tiny
// but with all their digits. Dividing the bias out gives their exact ratios,
// and so the exact masked distribution. The unmasked scale lacks only the mass
// beyond the list, which is extrapolated where it is small and fetched by a raw
// request where it is not.

package llamaapi

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tidwall/gjson"
	"gonum.org/v1/gonum/floats"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/ranking"
)

const (
	// MaxListed is the most tokens that a step returns. Only a mask inside a
	// string literal allows more, and listing a whole vocabulary takes seconds.
	MaxListed = 2048

	// surveyBias leaves the forbidden tokens within float32's range.
	surveyBias = 50
	// surveyRivals is how many forbidden tokens are listed after the allowed ones.
	surveyRivals = 64
	// maxUnlisted is the largest share of the mass that is extrapolated.
	maxUnlisted = 0.1

	// maskBias outweighs any difference between a model's logits.
	maskBias = 100
	// anchorLead is how far above every other token the anchor is put.
	anchorLead = 15
	// leastLogProb stands for a probability that is zero in the server's float32.
	leastLogProb = -90
)

// A step is a [decoder.Step] that is being answered.
type step struct {
	*Client
	prompt   []decoder.Token
	allowed  []decoder.Token
	mask     ranking.Mask
	whole    int      // how many tokens a whole answer has
	surveyed *listing // nil if no survey has listed it
}

// A listing is what one request tells, as unmasked log-probabilities.
type listing struct {
	choices []decoder.Choice
	anchor  decoder.Choice // the sampled token, which is known to end on a whole character
}

// Next answers a step that follows the prompt.
func (c *Client) Next(ctx context.Context, prompt []decoder.Token, s decoder.Step) (decoder.Distribution, error) {
	answers, err := c.NextBatch(ctx, prompt, []decoder.Step{s})
	if err != nil {
		return decoder.Distribution{}, err
	}
	return answers[0], nil
}

// NextBatch answers several steps, those with sparse masks by one request.
func (c *Client) NextBatch(ctx context.Context, prompt []decoder.Token, batch []decoder.Step) ([]decoder.Distribution, error) {
	steps := make([]*step, len(batch))
	var sparse []*step
	for i, s := range batch {
		size := c.Vocabulary.Size()
		steps[i] = &step{
			Client:  c,
			prompt:  slices.Concat(prompt, s.Tokens),
			allowed: s.Allowed,
			mask:    ranking.NewMask(s.Allowed, size),
			whole:   ranking.Wanted(s, size),
		}
		if steps[i].whole == 0 {
			return nil, decoder.ErrNoProbability
		}
		if !steps[i].isDense() {
			sparse = append(sparse, steps[i])
		}
	}
	if err := c.survey(ctx, sparse); err != nil {
		return nil, err
	}
	answers := make([]decoder.Distribution, len(steps))
	for i, s := range steps {
		var err error
		if answers[i], err = s.answer(ctx); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func (s *step) isDense() bool { return s.allowed == nil || len(s.allowed) > MaxListed }

// answer makes whatever requests the survey has left to be made.
func (s *step) answer(ctx context.Context) (decoder.Distribution, error) {
	first, wanted := s.surveyed, min(s.whole, MaxListed)
	if first == nil {
		listed := surveyRivals
		if s.isDense() {
			listed += wanted + wanted/4
		}
		var err error
		if first, err = s.raw(ctx, listed); err != nil {
			return decoder.Distribution{}, err
		}
	}

	d := s.mask.Select(first.choices, wanted)
	if len(d.Tokens) < wanted && s.allowed != nil {
		listed := len(s.allowed)
		if s.isDense() {
			listed = wanted + surveyRivals
		}
		choices, err := s.masked(ctx, first.anchor, listed)
		if err != nil {
			return decoder.Distribution{}, err
		}
		favourites := d.Wanted
		d = s.mask.Select(choices, wanted)
		d.Wanted = favourites
	}
	if len(d.Tokens) == 0 {
		return decoder.Distribution{}, decoder.ErrNoProbability
	}
	if s.isDense() {
		d.LogKept = max(d.LogKept, s.estimateKept(first.choices))
		d.Partial = len(d.Tokens) < s.whole
	}
	return d, nil
}

// survey is the biased request. Its prompts share one bias, so it lifts every
// token that any of the steps allows.
func (c *Client) survey(ctx context.Context, steps []*step) error {
	if len(steps) == 0 {
		return nil
	}
	request := Greedy()
	var lifted []decoder.Token
	for _, s := range steps {
		request.Prompts = append(request.Prompts, s.prompt)
		lifted = append(lifted, s.allowed...)
	}
	slices.Sort(lifted)
	lifted = slices.Compact(lifted)
	request.PostSampling, request.Bias = true, lift(lifted, surveyBias)
	request.Listed = len(lifted) + surveyRivals
	request.TopK = request.Listed // spares the server a sort of the whole vocabulary
	entries, err := c.firstEntries(ctx, request)
	isLifted := ranking.NewMask(lifted, c.Vocabulary.Size())
	for i := 0; i < len(steps) && err == nil; i++ {
		steps[i].surveyed, err = steps[i].readSurvey(ctx, entries[i], isLifted)
	}
	return err
}

// readSurvey returns nil if the server sampled part of a character, and so lists nothing.
func (s *step) readSurvey(ctx context.Context, entry gjson.Result, lifted ranking.Mask) (*listing, error) {
	list := entry.Get("top_probs")
	if !list.Exists() {
		return nil, nil
	}
	choices := readChoices(list)
	if len(choices) == 0 {
		return nil, decoder.ErrNoProbability
	}

	result := &listing{choices: choices}
	var listed float64
	var rivals []float64
	for i := range choices {
		if lifted.Has(choices[i].Token) {
			choices[i].LogProb -= surveyBias
		} else {
			rivals = append(rivals, math.Exp(choices[i].LogProb))
		}
		listed += math.Exp(choices[i].LogProb)
	}
	unlisted := extrapolate(rivals)
	shift := -math.Log(listed + unlisted)
	if unlisted > maxUnlisted*listed {
		var err error
		if shift, err = s.exactShift(ctx, choices); err != nil {
			return nil, err
		}
	}
	sampled := decoder.Token(entry.Get("id").Int())
	result.anchor = decoder.Choice{LogProb: math.Inf(-1)}
	for i := range choices {
		choices[i].LogProb += shift
		if choices[i].Token == sampled {
			result.anchor = choices[i]
		}
	}
	if !finite(result.anchor.LogProb) {
		return nil, decoder.ErrNoProbability
	}
	return result, nil
}

// extrapolate sums a falling list beyond its end. Token probabilities follow a
// power law, under which each doubling of the rank holds a fixed fraction of
// the mass of the one before.
func extrapolate(list []float64) float64 {
	const flattest = 0.9 // keeps the sum finite for a flat list
	n := len(list)
	before, last := floats.Sum(list[n/4:n/2]), floats.Sum(list[n/2:])
	if before == 0 {
		return 0
	}
	fraction := min(last/before, flattest)
	return last * fraction / (1 - fraction)
}

// exactShift returns what turns relative log-probabilities into unmasked ones.
func (s *step) exactShift(ctx context.Context, relative []decoder.Choice) (float64, error) {
	raw, err := s.raw(ctx, 1)
	if err != nil {
		return 0, err
	}
	likeliest := slices.MaxFunc(relative, func(a, b decoder.Choice) int { return cmp.Compare(a.LogProb, b.LogProb) })
	return raw.choices[0].LogProb - likeliest.LogProb, nil
}

// raw lists the likeliest tokens with no mask. It has the server sample a
// space, so that the reply cannot be lost to half a character.
func (s *step) raw(ctx context.Context, listed int) (*listing, error) {
	space := s.Vocabulary.Lookup([]byte(" "))
	if len(space) == 0 {
		return nil, fault.Errorf("the model's vocabulary has no token for a space: use another model")
	}
	anchor := space[len(space)-1]
	request := Greedy(s.prompt)
	request.Listed, request.Bias = listed, [][2]float64{{float64(anchor), 2 * maskBias}}
	entries, err := s.firstEntries(ctx, request)
	if err != nil {
		return nil, err
	}
	entry := entries[0]
	if id := entry.Get("id"); !id.Exists() || decoder.Token(id.Int()) != anchor {
		return nil, unbiasedReply(entry)
	}
	result := &listing{choices: readChoices(entry.Get("top_logprobs")), anchor: readChoice(entry)}
	if len(result.choices) == 0 {
		return nil, decoder.ErrNoProbability
	}
	if !finite(result.anchor.LogProb) {
		result.anchor = result.choices[0]
	}
	return result, nil
}

// masked lists the likeliest allowed tokens however unlikely they are. The
// anchor is lifted above them all: it is sampled, and gives them their scale.
func (s *step) masked(ctx context.Context, anchor decoder.Choice, listed int) ([]decoder.Choice, error) {
	request := Greedy(s.prompt)
	request.PostSampling, request.Listed, request.TopK = true, listed+1, listed+1
	allowedBias, otherBias := float64(maskBias), 0.0
	if len(s.allowed) <= s.Vocabulary.Size()/2 {
		request.Bias = lift(s.allowed, allowedBias)
	} else {
		allowedBias, otherBias = 0, -maskBias
		request.Bias = s.lowerOthers(otherBias)
	}
	extra := anchorLead - anchor.LogProb // the server adds up a token's entries
	if !s.mask.Has(anchor.Token) {
		extra += allowedBias - otherBias
	}
	request.Bias = append(request.Bias, [2]float64{float64(anchor.Token), extra})
	entries, err := s.firstEntries(ctx, request)
	if err != nil {
		return nil, err
	}

	biased := readChoices(entries[0].Get("top_probs"))
	if len(biased) == 0 || biased[0].Token != anchor.Token {
		return nil, unbiasedReply(entries[0])
	}
	var choices []decoder.Choice
	if s.mask.Has(anchor.Token) {
		choices = append(choices, anchor)
	}
	for _, c := range biased[1:] {
		if s.mask.Has(c.Token) {
			c.LogProb += anchorLead - biased[0].LogProb
			choices = append(choices, c)
		}
	}
	if len(choices) > 0 && listed == len(s.allowed) && len(choices) < listed {
		// What float32 lost must stay reachable.
		for _, t := range s.allowed {
			if !ranking.Contains(choices, t) {
				choices = append(choices, decoder.Choice{Token: t, LogProb: leastLogProb})
			}
		}
	}
	return choices, nil
}

func lift(tokens []decoder.Token, bias float64) [][2]float64 {
	entries := make([][2]float64, len(tokens), len(tokens)+1)
	for i, t := range tokens {
		entries[i] = [2]float64{float64(t), bias}
	}
	return entries
}

func (s *step) lowerOthers(bias float64) [][2]float64 {
	var entries [][2]float64
	for t := range decoder.Token(s.Vocabulary.Size()) {
		if !s.mask.Has(t) {
			entries = append(entries, [2]float64{float64(t), bias})
		}
	}
	return entries
}

// estimateKept shares out the mass that was not listed as a dense mask shares
// the lower half of the list.
func (s *step) estimateKept(listed []decoder.Choice) float64 {
	if s.allowed == nil {
		return 0
	}
	kept, unlisted := 0.0, 1.0
	half, allowedInHalf := len(listed)/2, 0
	for i, c := range listed {
		p := math.Exp(c.LogProb)
		unlisted -= p
		if s.mask.Has(c.Token) {
			kept += p
			if i >= half {
				allowedInHalf++
			}
		}
	}
	share := float64(allowedInHalf) / float64(len(listed)-half)
	return math.Log(min(kept+share*max(unlisted, 0), 1))
}

// Probe checks that the server obeys logit_bias and lists probabilities. A
// survey alone could not tell that its bias was dropped.
func (c *Client) Probe(ctx context.Context, prompt []decoder.Token) error {
	_, err := (&step{Client: c, prompt: prompt}).raw(ctx, 1)
	return err
}
