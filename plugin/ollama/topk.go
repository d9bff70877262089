// The engine "topk" sends text to Ollama and gets the 20 likeliest tokens back,
// also as text. The mask is applied here, to those 20.

package ollama

import (
	"context"
	"encoding/json"
	"unicode/utf8"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/ranking"
	"github.com/guided/guided/plugin/internal/spell"
	"github.com/guided/guided/tokenizer"
)

// forceText makes the server write "0". Ollama drops the log-probabilities of
// a token that writes nothing, and on GGUF models a format leaves them unmasked.
var forceText = json.RawMessage(`{"const":0}`)

type topK struct {
	tokens
	client   *client
	build    *build
	template *chat.Template
	defuser  *chat.Defuser
}

func newTopK(c *client, b *build, tokens tokens) *topK {
	t := &topK{tokens: tokens, client: c, build: b, defuser: chat.NewDefuser(tokens.controls)}
	if b.hasTemplate() {
		t.template = &chat.Template{Render: func(ctx context.Context, messages []chat.Message) (string, error) {
			return c.render(ctx, b, messages)
		}}
	}
	return t
}

func (t *topK) Vocabulary() *tokenizer.Vocabulary { return t.vocabulary }

// Rendered returns the text that the model reads for a prompt.
func (t *topK) Rendered(ctx context.Context, p decoder.Prompt) (string, error) {
	layout, err := t.template.Lay(ctx, p)
	return layout.Text(t.defuser), err
}

// Open has the model read the prompt: only then does Ollama tell whether it fits.
func (t *topK) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	prompt, err := t.Rendered(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &topKSession{topK: t, prompt: prompt}
	if s.prompt == "" {
		return nil, fault.Errorf("the prompt is empty: a model needs some text to continue")
	}
	reply, err := t.client.generate(ctx, t.build, fault.LoadTimeout, s.prompt, 1, nil)
	if err != nil {
		return nil, err
	}
	if err := fault.CheckRoom(reply.PromptEvalCount, t.client.window(ctx)); err != nil {
		return nil, err
	}
	return s, nil
}

type topKSession struct {
	*topK
	prompt string
}

// Slots is 1, as Ollama by default runs one request at a time.
func (s *topKSession) Slots() int { return 1 }

func (s *topKSession) Tokenize(_ context.Context, text string) ([]decoder.Token, error) {
	return spell.Split(s.vocabulary, text)
}

func (s *topKSession) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	size := s.vocabulary.Size()
	var choices []decoder.Choice
	// Half a character cannot be sent, so then the model has no say.
	if written := spell.Text(s.vocabulary, step.Tokens); utf8.ValidString(written) {
		likeliest, err := s.likeliest(ctx, s.prompt+s.defuser.Defuse(written))
		if err != nil {
			return decoder.Distribution{}, err
		}
		choices = s.identify(likeliest)
	}
	d := ranking.NewMask(step.Allowed, size).Select(choices, step.Top)
	d.Partial = len(d.Tokens) < ranking.Wanted(step, size)
	return d, nil
}

// Draft is [decoder.Drafter.Draft]. Ollama leaves out the list of a token that
// writes nothing, so a reply with too few lists is of no use.
func (s *topKSession) Draft(ctx context.Context, tokens []decoder.Token, n int) (draft [][]decoder.Choice, err error) {
	written := spell.Text(s.vocabulary, tokens)
	if !utf8.ValidString(written) {
		return nil, nil
	}
	reply, err := s.client.generate(ctx, s.build, fault.StepTimeout, s.prompt+s.defuser.Defuse(written), n, nil)
	missing := reply.EvalCount - len(reply.Logprobs)
	if err != nil || missing > 1 || missing == 1 && reply.DoneReason != "stop" {
		return nil, err
	}
	for _, entry := range reply.Logprobs {
		choices := s.identify(entry.TopLogprobs)
		if len(choices) == 0 || string(s.vocabulary.Bytes(choices[0].Token)) != entry.Token {
			break
		}
		draft = append(draft, choices)
	}
	return draft, nil
}

func (s *topKSession) likeliest(ctx context.Context, text string) ([]api.TokenLogprob, error) {
	reply, err := s.client.generate(ctx, s.build, fault.StepTimeout, text, 1, nil)
	if err == nil && len(reply.Logprobs) == 0 && reply.Response == "" {
		if !s.build.isGGUF() {
			return onlyEnd(reply), nil
		}
		reply, err = s.client.generate(ctx, s.build, fault.StepTimeout, text, 1, forceText)
	}
	if err != nil {
		return nil, err
	}
	if len(reply.Logprobs) == 0 || len(reply.Logprobs[0].TopLogprobs) == 0 {
		return nil, fault.Errorf("%s returned no logprobs for %s: they need Ollama 0.12.11 or later, and a model that is not in the cloud",
			s.client.server, s.client.model)
	}
	return reply.Logprobs[0].TopLogprobs, nil
}

// onlyEnd stands in for the list that an MLX model withholds when it stops.
func onlyEnd(reply api.GenerateResponse) []api.TokenLogprob {
	if reply.DoneReason != "stop" {
		return nil
	}
	return []api.TokenLogprob{{Token: ""}}
}

// identify finds the tokens behind the texts. From a GGUF model, an end token, another
// control token and part of a character all show as "": the likeliest is taken for the end.
func (s *topKSession) identify(likeliest []api.TokenLogprob) []decoder.Choice {
	ends := s.vocabulary.EndTokens()
	var choices []decoder.Choice
	for _, entry := range likeliest {
		token, ok := spell.Identify(s.vocabulary, entry.Token)
		if entry.Token == "" && len(ends) > 0 {
			token, ok = ends[0], true
		}
		if ok && !ranking.Contains(choices, token) {
			choices = append(choices, decoder.Choice{Token: token, LogProb: entry.Logprob})
		}
	}
	return choices
}
