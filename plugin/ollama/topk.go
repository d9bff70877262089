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
	client     *client
	vocabulary *tokenizer.Vocabulary
	template   *chat.Template
	defuser    *chat.Defuser
	isGGUF     bool
}

func openTopK(ctx context.Context, c *client, info *api.ShowResponse, fallback *tokenizer.Vocabulary) (*topK, error) {
	verbose, err := c.show(ctx, c.runner, true)
	if err != nil {
		return nil, err
	}
	vocabulary := fallback
	if verbose.ModelInfo["tokenizer.ggml.tokens"] != nil {
		if vocabulary, err = tokenizer.FromModelInfo(verbose.ModelInfo); err != nil {
			return nil, fault.Errorf("cannot read the vocabulary of %s: %w", c.model, err)
		}
	}
	if vocabulary == nil {
		return nil, fault.Errorf("%s does not tell the vocabulary of %s: name its tokenizer.json with --tokenizer, or use a GGUF model",
			c.server, c.model)
	}
	t := &topK{
		client:     c,
		vocabulary: vocabulary,
		defuser:    chat.NewDefuser(controlSpellings(verbose.ModelInfo, vocabulary)),
		isGGUF:     info.Details.Format == "gguf" || info.Details.Format == "",
	}
	if isChatModel(info) {
		t.template = &chat.Template{Render: c.render}
	}
	return t, nil
}

func controlSpellings(info map[string]any, v *tokenizer.Vocabulary) []string {
	tokens, _ := info["tokenizer.ggml.tokens"].([]any)
	var spellings []string
	for id, token := range tokens {
		if spelling, ok := token.(string); ok && v.Bytes(decoder.Token(id)) == nil {
			spellings = append(spellings, spelling)
		}
	}
	return spellings
}

func (t *topK) Vocabulary() *tokenizer.Vocabulary { return t.vocabulary }

// Open has the model read the prompt: only then does Ollama tell whether it fits.
func (t *topK) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	layout, err := t.template.Lay(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &topKSession{topK: t, prompt: layout.Text(t.defuser)}
	if s.prompt == "" {
		return nil, fault.Errorf("the prompt is empty: a model needs some text to continue")
	}
	reply, err := t.client.generate(ctx, fault.LoadTimeout, s.prompt, nil)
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

func (s *topKSession) likeliest(ctx context.Context, text string) ([]api.TokenLogprob, error) {
	reply, err := s.client.generate(ctx, fault.StepTimeout, text, nil)
	if err == nil && len(reply.Logprobs) == 0 && reply.Response == "" {
		if !s.isGGUF {
			return onlyEnd(reply), nil
		}
		reply, err = s.client.generate(ctx, fault.StepTimeout, text, forceText)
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

// identify finds the tokens behind the texts. An end token, another control
// token and part of a character all show as "": the likeliest is taken for the end.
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
