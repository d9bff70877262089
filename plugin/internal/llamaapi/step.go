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
	"fmt"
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

// A step is one call of Next.
type step struct {
	*Client
	prompt  []decoder.Token
	allowed []decoder.Token
	mask    ranking.Mask
}

// A listing is what one request tells, as unmasked log-probabilities.
type listing struct {
	choices []decoder.Choice
	anchor  decoder.Choice // the sampled token, which is known to end on a whole character
}

// Next answers a step that follows the prompt.
func (c *Client) Next(ctx context.Context, prompt []decoder.Token, s decoder.Step) (decoder.Distribution, error) {
	size := c.Vocabulary.Size()
	st := step{
		Client:  c,
		prompt:  append(prompt[:len(prompt):len(prompt)], s.Tokens...),
		allowed: s.Allowed,
		mask:    ranking.NewMask(s.Allowed, size),
	}
	whole := ranking.Wanted(s, size)
	wanted := min(whole, MaxListed)
	if wanted == 0 {
		return decoder.Distribution{}, decoder.ErrNoProbability
	}
	dense := s.Allowed == nil || len(s.Allowed) > MaxListed

	var first *listing
	var err error
	if dense {
		first, err = st.raw(ctx, wanted+wanted/4+surveyRivals)
	} else if first, err = st.survey(ctx); err == nil && first == nil {
		first, err = st.raw(ctx, surveyRivals)
	}
	if err != nil {
		return decoder.Distribution{}, err
	}

	d := st.mask.Select(first.choices, wanted)
	if len(d.Tokens) < wanted && s.Allowed != nil {
		listed := len(s.Allowed)
		if dense {
			listed = wanted + surveyRivals
		}
		choices, err := st.masked(ctx, first.anchor, listed)
		if err != nil {
			return decoder.Distribution{}, err
		}
		favourites := d.Wanted
		d = st.mask.Select(choices, wanted)
		d.Wanted = favourites
	}
	if len(d.Tokens) == 0 {
		return decoder.Distribution{}, decoder.ErrNoProbability
	}
	if dense {
		d.LogKept = max(d.LogKept, st.estimateKept(first.choices))
		d.Partial = len(d.Tokens) < whole
	}
	return d, nil
}

// survey is the biased request. It returns nil if the server sampled part of a
// character, and so lists nothing.
func (s step) survey(ctx context.Context) (*listing, error) {
	request := Greedy(s.prompt)
	request.PostSampling, request.Bias = true, s.lift(surveyBias)
	request.Listed = len(s.allowed) + surveyRivals
	request.TopK = request.Listed // spares the server a sort of the whole vocabulary
	entry, err := s.Complete(ctx, request)
	list := entry.Get("top_probs")
	if err != nil || !list.Exists() {
		return nil, err
	}
	choices := readChoices(list)
	if len(choices) == 0 {
		return nil, decoder.ErrNoProbability
	}

	result := &listing{choices: choices}
	var listed float64
	var rivals []float64
	for i := range choices {
		if s.mask.Has(choices[i].Token) {
			choices[i].LogProb -= surveyBias
		} else {
			rivals = append(rivals, math.Exp(choices[i].LogProb))
		}
		listed += math.Exp(choices[i].LogProb)
	}
	unlisted := extrapolate(rivals)
	shift := -math.Log(listed + unlisted)
	if unlisted > maxUnlisted*listed {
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
func (s step) exactShift(ctx context.Context, relative []decoder.Choice) (float64, error) {
	raw, err := s.raw(ctx, 1)
	if err != nil {
		return 0, err
	}
	likeliest := slices.MaxFunc(relative, func(a, b decoder.Choice) int { return cmp.Compare(a.LogProb, b.LogProb) })
	return raw.choices[0].LogProb - likeliest.LogProb, nil
}

// raw lists the likeliest tokens with no mask. It has the server sample a
// space, so that the reply cannot be lost to half a character.
func (s step) raw(ctx context.Context, listed int) (*listing, error) {
	space := s.Vocabulary.Lookup([]byte(" "))
	if len(space) == 0 {
		return nil, fault.Errorf("the model's vocabulary has no token for a space: use another model")
	}
	anchor := space[len(space)-1]
	request := Greedy(s.prompt)
	request.Listed, request.Bias = listed, [][2]float64{{float64(anchor), 2 * maskBias}}
	entry, err := s.Complete(ctx, request)
	if err == nil {
		err = checkSampled(entry, anchor)
	}
	if err != nil {
		return nil, err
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
func (s step) masked(ctx context.Context, anchor decoder.Choice, listed int) ([]decoder.Choice, error) {
	request := Greedy(s.prompt)
	request.PostSampling, request.Listed, request.TopK = true, listed+1, listed+1
	allowedBias, otherBias := float64(maskBias), 0.0
	if len(s.allowed) <= s.Vocabulary.Size()/2 {
		request.Bias = s.lift(allowedBias)
	} else {
		allowedBias, otherBias = 0, -maskBias
		request.Bias = s.lowerOthers(otherBias)
	}
	extra := anchorLead - anchor.LogProb // the server adds up a token's entries
	if !s.mask.Has(anchor.Token) {
		extra += allowedBias - otherBias
	}
	request.Bias = append(request.Bias, [2]float64{float64(anchor.Token), extra})
	entry, err := s.Complete(ctx, request)
	if err != nil {
		return nil, err
	}

	biased := readChoices(entry.Get("top_probs"))
	if len(biased) == 0 || biased[0].Token != anchor.Token {
		return nil, unbiasedReply(entry)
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

func (s step) lift(bias float64) [][2]float64 {
	entries := make([][2]float64, len(s.allowed), len(s.allowed)+1)
	for i, t := range s.allowed {
		entries[i] = [2]float64{float64(t), bias}
	}
	return entries
}

func (s step) lowerOthers(bias float64) [][2]float64 {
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
func (s step) estimateKept(listed []decoder.Choice) float64 {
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
	_, err := step{Client: c, prompt: prompt}.raw(ctx, 1)
	return err
}

func checkSampled(entry gjson.Result, want decoder.Token) error {
	if id := entry.Get("id"); !id.Exists() || decoder.Token(id.Int()) != want {
		return unbiasedReply(entry)
	}
	return nil
}

func unbiasedReply(entry gjson.Result) error {
	switch {
	case !entry.Get("id").Exists():
		return fault.Errorf("llama-server returned no token probabilities: update it, and let no proxy drop n_probs")
	case entry.Get("prob").Type != gjson.Number && entry.Get("logprob").Type != gjson.Number:
		return decoder.ErrNoProbability
	}
	return fmt.Errorf("%w: llama-server ignores logit_bias: update it, and let no proxy drop that field", decoder.ErrMaskedToken)
}

// readChoices leaves out tokens whose probability is zero or NaN.
func readChoices(list gjson.Result) []decoder.Choice {
	var choices []decoder.Choice
	list.ForEach(func(_, entry gjson.Result) bool {
		if c := readChoice(entry); finite(c.LogProb) {
			choices = append(choices, c)
		}
		return true
	})
	return choices
}

func readChoice(entry gjson.Result) decoder.Choice {
	choice := decoder.Choice{LogProb: math.Inf(-1)}
	entry.ForEach(func(name, value gjson.Result) bool {
		switch {
		case value.Type != gjson.Number:
		case name.Str == "id":
			choice.Token = decoder.Token(value.Num)
		case name.Str == "prob":
			choice.LogProb = math.Log(value.Num)
		case name.Str == "logprob" && value.Num > -math.MaxFloat32/2: // the least float32 stands for the log of zero
			choice.LogProb = value.Num
		}
		return true
	})
	return choice
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
