package decoder_test

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
)

// drafting makes a Drafter of a model, and counts the requests that it gets.
type drafting struct {
	decoder.Model
	decoder.Session
	requests *int
}

func (d drafting) Open(ctx context.Context, p decoder.Prompt) (_ decoder.Session, err error) {
	d.Session, err = d.Model.Open(ctx, p)
	return d, err
}

func (d drafting) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	*d.requests++
	answer, err := d.Session.Next(ctx, step)
	answer.Wanted = d.likeliest(ctx, step.Tokens)
	return answer, err
}

func (d drafting) Draft(ctx context.Context, tokens []decoder.Token, n int) (draft [][]decoder.Choice, err error) {
	*d.requests++
	for range n {
		listed := d.likeliest(ctx, tokens)
		draft, tokens = append(draft, listed), append(slices.Clip(tokens), listed[0].Token)
	}
	return draft, nil
}

func (d drafting) likeliest(ctx context.Context, tokens []decoder.Token) (choices []decoder.Choice) {
	var all []decoder.Token
	for token := range decoder.Token(d.Vocabulary().Size()) {
		all = append(all, token)
	}
	raw, _ := d.Session.Next(ctx, decoder.Step{Tokens: tokens, Allowed: all})
	for i, token := range raw.Tokens {
		choices = append(choices, decoder.Choice{Token: token, LogProb: raw.LogProbs[i]})
	}
	slices.SortStableFunc(choices, func(a, b decoder.Choice) int { return cmp.Compare(b.LogProb, a.LogProb) })
	return choices[:2]
}

func TestDraftsSaveRequestsAndChangeNothing(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(a: Int, s: Str): Int = ...")
	const start = "fun f(a: Int, s: Str): Int = a * 12345 + a * 67890 + "
	// In the second the model's favourite goes wrong in the middle of a draft.
	for _, belief := range []string{start + "len(s) * 98765", start + "s * 98765 + a"} {
		model := newToy(t, believing(map[string]float64{belief: 1, start + "a * 4321 + len(s)": 0.1}))
		o := decoder.Options{Model: model.load, Temperature: new(0.0)}
		want := s.results(t, o)[0]

		requests := 0
		o.Model = func(context.Context) (decoder.Model, error) { return drafting{Model: model, requests: &requests}, nil }
		if got := s.results(t, o)[0]; !reflect.DeepEqual(got, want) || requests >= want.ModelCalls {
			t.Errorf("%d requests gave %+v, want %+v", requests, got, want)
		}
	}
}
