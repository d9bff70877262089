// Any server with the standard completions API. A request tells two things: the
// likeliest of the tokens that are biased, and a short list of the likeliest
// overall. A step is put together from as few such requests as it needs.

package openai

import (
	"context"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	goopenai "github.com/sashabaranov/go-openai"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/ranking"
	"github.com/guided/guided/plugin/internal/spell"
	"github.com/guided/guided/tokenizer"
)

const (
	fullBias = 100 // the most that the API takes

	// Both caps start at the common value, and fall when the server refuses them.
	firstBiasCap     = 1024
	leastBiasCap     = 16
	firstLogprobsCap = 20
	leastLogprobsCap = 5

	// maxChunks bounds the requests among which one mask is split.
	maxChunks = 16
)

type standardModel struct {
	served
	template *chat.Template
	encoder  *spell.Encoder // nil if the server has no tokenizer: then prompts go as text
	extra    fields

	// The probe finds these out.
	biasedLogprobs bool // the server's logprobs are taken after the bias
	speculative    bool // a vLLM with speculative decoding, which takes a mask only as allowed_token_ids

	biasCap, logprobsCap atomic.Int64
}

func openStandard(ctx context.Context, s served) (dialect, error) {
	m := &standardModel{served: s}
	m.biasCap.Store(firstBiasCap)
	m.logprobsCap.Store(firstLogprobsCap)
	isVLLM := s.entry.Get("owned_by").String() == "vllm"
	if isVLLM {
		m.extra = fields{"return_tokens_as_token_ids": true}
	}
	if err := m.probe(ctx); err != nil {
		return nil, err
	}
	if isVLLM {
		if err := m.useVLLMRoutes(ctx); err != nil && !lacksRoute(err) {
			return nil, err
		}
	}
	if m.encoder == nil {
		s.Note(s.transport.server + " does not show its chat template, so the model is prompted as a base model")
	}
	if m.biasedLogprobs {
		s.Note(s.transport.server + " reports probabilities after the mask, so search cannot tell how much the mask removed")
	}
	return m, nil
}

func (m *standardModel) Vocabulary() *tokenizer.Vocabulary { return m.served.Vocabulary }

func (m *standardModel) Rendered(ctx context.Context, p decoder.Prompt) (string, error) {
	layout, err := m.template.Lay(ctx, p)
	return layout.Text(nil), err
}

func (m *standardModel) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	text, err := m.Rendered(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &standardSession{model: m, text: text}
	if m.encoder != nil {
		if s.tokens, err = m.tokenize(ctx, s.text, m.template == nil); err == nil {
			err = fault.CheckRoom(len(s.tokens), int(m.entry.Get("max_model_len").Int()))
		}
	} else {
		// Only a request tells whether the prompt fits.
		_, err = m.ask(ctx, fault.LoadTimeout, s.text, nil)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// ask requests the likeliest token after a prompt, which is text or token ids.
// If tokens are given, it is the likeliest of those.
func (m *standardModel) ask(ctx context.Context, limit time.Duration, prompt any, among []decoder.Token) (reply, error) {
	extra := fields{"prompt": prompt, "temperature": 0} // go-openai can send neither ids nor a zero
	maps.Copy(extra, m.extra)
	request := goopenai.CompletionRequest{Model: m.name, Prompt: "", MaxTokens: 1}
	if m.speculative {
		extra["allowed_token_ids"] = among
	} else {
		request.LogitBias = biasOf(among)
	}
	for {
		request.LogProbs = int(m.logprobsCap.Load())
		choice, err := m.transport.complete(ctx, limit, request, extra)
		if refusedFor(err, "logprobs") && request.LogProbs > leastLogprobsCap {
			m.logprobsCap.Store(leastLogprobsCap)
			continue
		}
		return readReply(choice, m.Vocabulary()), err
	}
}

func biasOf(tokens []decoder.Token) map[string]int {
	entries := make(map[string]int, len(tokens))
	for _, t := range tokens {
		entries[strconv.Itoa(int(t))] = fullBias
	}
	return entries
}

func refusedFor(err error, field string) bool {
	r, ok := isRefusal(err, http.StatusBadRequest, http.StatusUnprocessableEntity)
	return ok && strings.Contains(strings.ToLower(r.message), field)
}

type standardSession struct {
	patience
	model  *standardModel
	text   string
	tokens []decoder.Token // nil if the prompt goes as text
}

func (s *standardSession) Slots() int { return s.model.Concurrency }

func (s *standardSession) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	if s.model.encoder == nil {
		return spell.Split(s.model.Vocabulary(), text)
	}
	return s.model.encoder.Tokenize(ctx, text)
}

func (s *standardSession) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	defer s.stepped()
	vocabulary := s.model.Vocabulary()
	var prompt any = slices.Concat(s.tokens, step.Tokens)
	if s.tokens == nil {
		written := spell.Text(vocabulary, step.Tokens)
		if !utf8.ValidString(written) { // half a character cannot be sent
			return decoder.Distribution{LogKept: math.Inf(-1), Partial: true}, nil
		}
		prompt = s.text + (*chat.Defuser)(nil).Defuse(written)
	}

	mask := ranking.NewMask(step.Allowed, vocabulary.Size())
	for {
		biasCap := s.model.biasCap.Load()
		choices, err := s.gather(ctx, prompt, step.Allowed, mask, int(biasCap))
		if refusedFor(err, "bias") && biasCap > leastBiasCap {
			s.model.biasCap.CompareAndSwap(biasCap, biasCap/2)
			continue
		} else if err != nil {
			return decoder.Distribution{}, err
		}
		d := mask.Select(choices, step.Top)
		d.Partial = len(d.Tokens) < ranking.Wanted(step, vocabulary.Size())
		if s.model.biasedLogprobs && step.Allowed != nil {
			d.Wanted = nil
		}
		return d, nil
	}
}

// gather returns the tokens that the server shows, the likeliest allowed one among them.
func (s *standardSession) gather(ctx context.Context, prompt any, allowed []decoder.Token, mask ranking.Mask, biasCap int) ([]decoder.Choice, error) {
	if allowed != nil && len(allowed) <= biasCap {
		return s.askAmong(ctx, prompt, allowed)
	}
	// The mask is too large to send. One so wide nearly always holds a favourite of the model.
	r, err := s.model.ask(ctx, s.limit(), prompt, nil)
	if err != nil {
		return nil, err
	}
	choices := r.choices()
	if slices.ContainsFunc(choices, func(c decoder.Choice) bool { return mask.Has(c.Token) }) {
		return choices, nil
	}
	// Else it goes in chunks. Low ids are the common tokens.
	asked := slices.Sorted(slices.Values(allowed))
	for chunk := range slices.Chunk(asked[:min(len(asked), maxChunks*biasCap)], biasCap) {
		more, err := s.askAmong(ctx, prompt, chunk)
		if err != nil {
			return nil, err
		}
		for _, c := range more {
			if !ranking.Contains(choices, c.Token) {
				choices = append(choices, c)
			}
		}
	}
	return choices, nil
}

// askAmong makes the server choose among the tokens, and checks that it did.
func (s *standardSession) askAmong(ctx context.Context, prompt any, tokens []decoder.Token) ([]decoder.Choice, error) {
	if len(tokens) == 0 {
		return nil, decoder.ErrNoProbability
	}
	r, err := s.model.ask(ctx, s.limit(), prompt, tokens)
	if err != nil {
		return nil, err
	}
	vocabulary := s.model.Vocabulary()
	if !r.resolve(tokens, vocabulary) {
		return nil, fmt.Errorf("%w: %s wrote %q in spite of logit_bias: see its log", decoder.ErrMaskedToken, s.model.transport.server, r.text)
	}
	if r.identified && !r.scored {
		if !vocabulary.IsEnd(r.sampled.Token) {
			return nil, errNoLogprobs(s.model.transport)
		}
		r.sampled.LogProb = 0 // some servers score no end token
	}
	return r.choices(), nil
}
