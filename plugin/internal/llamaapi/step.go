// A step needs the unmasked probability of every allowed token, and
// llama-server has no request for that. It lists either the likeliest raw
// tokens, or the likeliest after logit_bias, renormalized.
//
// A moderate bias gets both from one request. It lifts the allowed tokens into
// the list, but leaves the others enough of the total to be measured in
// float32, so the bias can be divided out again. Only if an allowed token is
// too unlikely even then does a second request, with a large bias, fetch it.

package llamaapi

import (
	"context"
	"fmt"
	"math"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/ranking"
)

const (
	// MaxListed is the most tokens that a step returns. Only a mask inside a
	// string literal allows more, and listing a whole vocabulary takes seconds.
	MaxListed = 2048

	// surveyBias times float32's rounding, e^10 × 3e-8, is the error of the
	// unmasked probabilities: under a thousandth, and the same for all tokens.
	surveyBias = 10
	// surveyRivals is how many forbidden tokens may outrank an allowed one.
	surveyRivals = 64
	// surveyFloor spares the server a sort of the whole vocabulary. What it
	// drops has a probability under 2e-9 a token.
	surveyFloor = 1e-13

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

// survey is the request with the moderate bias. It returns nil if the server
// happened to sample part of a character, and so lists nothing.
func (s step) survey(ctx context.Context) (*listing, error) {
	request := Greedy(s.prompt)
	request.Samplers, request.MinP = []string{"min_p"}, surveyFloor
	request.PostSampling, request.Listed = true, len(s.allowed)+surveyRivals
	request.Bias = s.lift(surveyBias)
	entry, err := s.Complete(ctx, request)
	if err != nil || !entry.Get("top_probs").Exists() {
		return nil, err
	}

	biased := readChoices(entry.Get("top_probs"))
	lifted := 0.0
	for _, c := range biased {
		if s.mask.Has(c.Token) {
			lifted += math.Exp(c.LogProb)
		}
	}
	logTotal := math.Log(lifted*math.Exp(-surveyBias) + max(1-lifted, 0))
	unbias := func(c decoder.Choice) decoder.Choice {
		if s.mask.Has(c.Token) {
			c.LogProb -= surveyBias
		}
		c.LogProb -= logTotal
		return c
	}
	result := &listing{anchor: unbias(readChoice(entry))}
	for _, c := range biased {
		result.choices = append(result.choices, unbias(c))
	}
	if !finite(result.anchor.LogProb) {
		return nil, decoder.ErrNoProbability
	}
	return result, nil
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
	choice := decoder.Choice{Token: decoder.Token(entry.Get("id").Int()), LogProb: math.Inf(-1)}
	if p := entry.Get("prob"); p.Type == gjson.Number {
		choice.LogProb = math.Log(p.Num)
	} else if p := entry.Get("logprob"); p.Type == gjson.Number && p.Num > -math.MaxFloat32/2 {
		choice.LogProb = p.Num // the server writes the log of zero as the least float32
	}
	return choice
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
