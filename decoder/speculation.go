// Greedy decoding with fewer requests. Where the model's own favourite is
// allowed, it is also the best token under the mask. So the model may run ahead
// with no mask, and its draft is used for as long as the text follows it.

package decoder

import (
	"slices"
)

// maxDraft bounds the tokens of one draft.
const maxDraft = 8

type speculation struct {
	*run
	drafter Drafter

	after  []Token    // the tokens that the draft continues
	draft  [][]Choice // see Drafter
	streak int        // steps in a row at which the mask allowed the model's favourite
}

// ask returns the likeliest allowed token after p.
func (s *speculation) ask(p *path) (*reply, error) {
	tokens := p.tokens()
	listed := s.listedAfter(tokens)
	// A token drafted in vain costs more than the request that it might have
	// saved, so drafts are only as long as the model has earned.
	if length := min(s.streak/2, maxDraft); listed == nil && length > 1 {
		draft, err := s.drafter.Draft(s.ctx, tokens, length)
		if err != nil {
			return nil, err
		}
		s.after, s.draft = tokens, draft
		listed = s.listedAfter(tokens)
	}

	answer := s.firstAllowed(p, listed)
	if answer == nil {
		var err error
		if answer, err = s.askAlone(1, p); err != nil {
			return nil, err
		}
	}
	if s.streak++; len(answer.choices) == 0 || len(answer.wanted) == 0 || answer.wanted[0].Token != answer.choices[0].Token {
		s.streak = 0
	}
	return answer, nil
}

// listedAfter returns the draft's list for the step after these tokens, if they follow the draft.
func (s *speculation) listedAfter(tokens []Token) []Choice {
	ahead := len(tokens) - len(s.after)
	if ahead < 0 || ahead >= len(s.draft) || !slices.Equal(tokens[:len(s.after)], s.after) {
		return nil
	}
	for i, token := range tokens[len(s.after):] {
		if len(s.draft[i]) == 0 || s.draft[i][0].Token != token {
			return nil
		}
	}
	return s.draft[ahead]
}

// firstAllowed answers a step from a list of the likeliest tokens, or returns nil if none is allowed.
func (s *speculation) firstAllowed(p *path, listed []Choice) *reply {
	if len(listed) == 0 {
		return nil
	}
	allowed := p.matcher().Mask(nil)
	for _, choice := range listed {
		if isFinite(choice.LogProb) && slices.Contains(allowed, choice.Token) {
			s.calls++
			return &reply{choices: []Choice{choice}, logKept: choice.LogProb, wanted: listed}
		}
	}
	return nil
}
