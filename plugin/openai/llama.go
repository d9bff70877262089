// llama-server's /v1/completions takes all the fields of its own route, so the
// steps of the engine "exact" work through it.

package openai

import (
	"context"
	"encoding/json"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	goopenai "github.com/sashabaranov/go-openai"
	"github.com/tidwall/gjson"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
	"github.com/guided/guided/plugin/internal/llamaapi"
	"github.com/guided/guided/plugin/internal/spell"
	"github.com/guided/guided/tokenizer"
)

type llamaModel struct {
	served
	encoder  *spell.Encoder
	template *chat.Template
	window   int
	slots    int
}

func openLlama(ctx context.Context, s served) (dialect, error) {
	props, err := s.transport.own(ctx, "/props?model="+url.QueryEscape(s.name), nil)
	if err != nil {
		return nil, err
	}
	m := &llamaModel{
		served: s,
		window: int(props.Get("default_generation_settings.n_ctx").Int()),
		slots:  min(s.Concurrency, max(int(props.Get("total_slots").Int()), 1)),
	}
	if m.served.Vocabulary == nil {
		if m.served.Vocabulary, err = m.fetchVocabulary(ctx); err != nil {
			return nil, err
		}
	} else if err := m.checkVocabulary(ctx); err != nil {
		return nil, err
	}
	client := m.client(fault.LoadTimeout)
	m.encoder = spell.NewEncoder(m.Vocabulary(), client.Tokenize)
	if isChat, err := m.hasOwnTemplate(ctx, props.Get("chat_template").String()); err != nil {
		return nil, err
	} else if isChat {
		m.template = &chat.Template{Render: client.Render}
	}

	prompt, err := client.Tokenize(ctx, probeText)
	if err == nil {
		err = client.Probe(ctx, prompt)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// hasOwnTemplate sees through the ChatML template that the server makes up for
// a base model: such a model has no token for ChatML's marker.
func (m *llamaModel) hasOwnTemplate(ctx context.Context, template string) (bool, error) {
	const marker = "<|im_start|>"
	if !strings.Contains(template, marker) {
		return template != "", nil
	}
	reply, err := m.post(ctx, "/tokenize", fields{"content": marker})
	return reply.Get("tokens.#").Int() == 1, err
}

func (m *llamaModel) post(ctx context.Context, path string, body fields) (gjson.Result, error) {
	body["model"] = m.name // for a server that routes to several models
	return m.transport.own(ctx, path, body)
}

func (m *llamaModel) client(limit time.Duration) *llamaapi.Client {
	complete := func(ctx context.Context, r *llamaapi.Request) ([]gjson.Result, error) {
		data, err := json.Marshal(r)
		if err != nil {
			return nil, fault.Errorf("cannot write a request to llama-server: %w", err)
		}
		extra := fields{}
		for name, value := range gjson.ParseBytes(data).Map() {
			extra[name] = json.RawMessage(value.Raw)
		}
		choice, err := m.transport.complete(ctx, limit, goopenai.CompletionRequest{Model: m.name, Prompt: "", MaxTokens: 1}, extra)
		return []gjson.Result{choice.Get("logprobs.content")}, err
	}
	return &llamaapi.Client{Vocabulary: m.Vocabulary(), Post: m.post, Complete: complete}
}

func (m *llamaModel) Vocabulary() *tokenizer.Vocabulary { return m.served.Vocabulary }

func (m *llamaModel) Rendered(ctx context.Context, p decoder.Prompt) (string, error) {
	layout, err := m.template.Lay(ctx, p)
	return layout.Fill(layout.Frame), err
}

func (m *llamaModel) Open(ctx context.Context, p decoder.Prompt) (decoder.Session, error) {
	layout, err := m.template.Lay(ctx, p)
	if err != nil {
		return nil, err
	}
	prompt, err := m.client(fault.QueryTimeout).Encode(ctx, layout)
	if err == nil {
		err = fault.CheckRoom(len(prompt), m.window)
	}
	if err != nil {
		return nil, err
	}
	return &llamaSession{model: m, prompt: prompt}, nil
}

type llamaSession struct {
	patience
	model  *llamaModel
	prompt []decoder.Token
}

func (s *llamaSession) Slots() int { return s.model.slots }

func (s *llamaSession) Tokenize(ctx context.Context, text string) ([]decoder.Token, error) {
	return s.model.encoder.Tokenize(ctx, text)
}

func (s *llamaSession) Next(ctx context.Context, step decoder.Step) (decoder.Distribution, error) {
	defer s.stepped()
	return s.model.client(s.limit()).Next(ctx, s.prompt, step)
}

// patience gives a session's first step the time to read the prompt.
type patience struct{ warm atomic.Bool }

func (p *patience) stepped() { p.warm.Store(true) }

func (p *patience) limit() time.Duration {
	if p.warm.Load() {
		return fault.StepTimeout
	}
	return fault.LoadTimeout
}
