package llamaapi

import (
	"context"
	"errors"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
	"github.com/guided/guided/tokenizer"
)

// answering returns a client whose server always gives the same reply. Token 0 is a space.
func answering(reply string) *Client {
	return &Client{
		Vocabulary: enginetest.Must(tokenizer.New([][]byte{[]byte(" "), []byte("a"), []byte("b"), nil}, nil)),
		Complete: func(context.Context, *Request) ([]gjson.Result, error) {
			return []gjson.Result{gjson.Parse("[" + reply + "]")}, nil
		},
	}
}

func TestSpoiledRepliesGiveNoToken(t *testing.T) {
	for reply, want := range map[string]error{
		``: decoder.ErrModel,
		`{"id": 1, "prob": null, "top_probs": [{"id": 1, "prob": null}]}`:    decoder.ErrNoProbability,
		`{"id": 2, "prob": 1, "top_probs": [{"id": 2, "prob": 1}]}`:          decoder.ErrNoProbability,
		`{"id": 99, "prob": 1, "top_probs": [{"id": 99, "prob": 1}]}`:        decoder.ErrNoProbability,
		`{"id": 2, "logprob": 0, "top_logprobs": [{"id": 2, "logprob": 0}]}`: decoder.ErrMaskedToken,
	} {
		d, err := answering(reply).Next(t.Context(), []decoder.Token{1}, decoder.Step{Allowed: []decoder.Token{1}})
		if !errors.Is(err, want) {
			t.Errorf("%s: got %+v, %v; want %v", reply, d, err, want)
		}
	}
}

func TestProbeNoticesDroppedFields(t *testing.T) {
	for want, reply := range map[string]string{
		"ignores logit_bias":     `{"id": 1, "logprob": -1, "top_logprobs": [{"id": 1, "logprob": -1}]}`,
		"no token probabilities": ``,
	} {
		enginetest.WantModelError(t, answering(reply).Probe(t.Context(), []decoder.Token{1}), want)
	}
}

func TestDraftEndsWhereAnEntryIsMissing(t *testing.T) {
	const whole = `{"id": 1, "bytes": [97], "logprob": -1, "top_logprobs": [{"id": 1, "logprob": -1}]}`
	const afterGap = `{"id": 2, "bytes": [195, 98], "logprob": -1, "top_logprobs": [{"id": 2, "logprob": -1}]}`
	draft, err := answering(whole+","+afterGap+","+whole).Draft(t.Context(), []decoder.Token{1}, nil, 4)
	if len(draft) != 1 || err != nil {
		t.Errorf("got %v, %v; want only the first token", draft, err)
	}
}
