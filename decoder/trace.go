// Showing how a result was written: what the mask allowed at each step, and
// what the model would have liked.

package decoder

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	tracedTokens = 20 // allowed tokens listed for a step
	tracedWanted = 5  // unmasked tokens listed for a step
)

// A TraceStep describes one token of a result. A result that was not decoded
// token by token has one forced step with all of its text.
type TraceStep struct {
	Before string // the text so far
	Taken  string
	End    bool // the token taken is an end token

	Forced   bool // no model was asked, and the fields below AllowedCount are empty
	Fallback bool // the builtin model chose in place of the one asked for

	AllowedCount int          // tokens in the mask
	Allowed      []TraceToken // the likeliest of them
	Wanted       []TraceToken // the model's likeliest tokens without the mask
	LogProb      float64      // of the token taken, without the mask
	LogKept      float64      // of all tokens in the mask
}

// A TraceToken is a token that was on offer. In its text, as in a step's, a
// byte that is only part of a character is written as \xNN.
type TraceToken struct {
	Text    string
	End     bool
	LogProb float64
	Allowed bool
}

// trace reports the steps of p, which may be nil, to [Options.Trace].
func (r *run) trace(result Result, p *path) error {
	if r.options.Trace == nil {
		return nil
	}
	if p == nil {
		r.options.Trace(TraceStep{Taken: result.Text, Forced: true})
		return nil
	}
	var steps []*path
	for ; p.parent != nil; p = p.parent {
		steps = append(steps, p)
	}
	for _, p := range slices.Backward(steps) {
		before := p.parent
		for token := range p.added.all() {
			step, err := r.traceStep(before, token, p)
			if err != nil {
				return err
			}
			r.options.Trace(step)
			before = &path{tape: p.tape, parent: before, added: p.tape.list(token), accepted: before.accepted + 1}
		}
	}
	return nil
}

// traceStep describes one of the tokens that p adds, which comes after before.
func (r *run) traceStep(before *path, token Token, p *path) (TraceStep, error) {
	if err := r.ctx.Err(); err != nil {
		return TraceStep{}, err
	}
	mask := before.matcher().Mask(nil)
	step := TraceStep{
		Before:       showBytes(before.matcher().Text()),
		Taken:        showBytes(string(r.vocabulary.Bytes(token))),
		End:          r.vocabulary.IsEnd(token),
		Forced:       p.reply == nil,
		AllowedCount: len(mask),
	}
	if step.Forced {
		return step, nil
	}
	wanted, err := r.wantedAfter(p.parent, p.reply)
	step.Fallback = p.reply.source != byModel
	step.Allowed = r.traceTokens(p.reply.choices, tracedTokens, mask)
	step.Wanted = r.traceTokens(wanted, tracedWanted, mask)
	step.LogProb = p.choice.LogProb
	if isFinite(p.reply.logKept) {
		step.LogKept = p.reply.logKept
	}
	return step, err
}

// wantedAfter returns the model's likeliest tokens without the mask. Where the
// reply lacks them it asks again, outside the budget, so that tracing does not
// change a result.
func (r *run) wantedAfter(p *path, answer *reply) ([]Choice, error) {
	if r.session == nil {
		return answer.choices, nil // the builtin model wants nothing illegal
	}
	if len(answer.wanted) > 0 {
		return answer.wanted, nil
	}
	distribution, err := r.session.Next(r.ctx, Step{Tokens: p.tokens(), Top: tracedWanted})
	var wanted []Choice
	for i := range min(len(distribution.Tokens), len(distribution.LogProbs)) {
		wanted = append(wanted, Choice{distribution.Tokens[i], distribution.LogProbs[i]})
	}
	return likeliestChoices(wanted, 0), err
}

func (r *run) traceTokens(choices []Choice, limit int, mask []Token) []TraceToken {
	var tokens []TraceToken
	for _, choice := range choices {
		if len(tokens) < limit && isFinite(choice.LogProb) {
			tokens = append(tokens, TraceToken{
				Text:    showBytes(string(r.vocabulary.Bytes(choice.Token))),
				End:     r.vocabulary.IsEnd(choice.Token),
				LogProb: choice.LogProb,
				Allowed: slices.Contains(mask, choice.Token),
			})
		}
	}
	return tokens
}

// showBytes makes text valid UTF-8 without losing any of it.
func showBytes(text string) string {
	var shown strings.Builder
	for text != "" {
		character, size := utf8.DecodeRuneInString(text)
		if character == utf8.RuneError && size == 1 {
			fmt.Fprintf(&shown, `\x%02X`, text[0])
		} else {
			shown.WriteString(text[:size])
		}
		text = text[size:]
	}
	return shown.String()
}
