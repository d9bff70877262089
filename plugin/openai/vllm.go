// vLLM's own routes give what the standard API lacks: the model's tokenizer and
// its chat template.

package openai

import (
	"context"
	"net/http"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/llamaapi"
	"github.com/guided/guided/plugin/internal/spell"
)

func (m *standardModel) useVLLMRoutes(ctx context.Context) error {
	_, err := m.render(ctx, []chat.Message{{Role: "user", Content: probeText}})
	if err == nil {
		m.template = &chat.Template{Render: m.render}
	} else if _, isBaseModel := isRefusal(err, http.StatusBadRequest); !isBaseModel {
		return err
	}
	m.encoder = spell.NewEncoder(m.Vocabulary(), func(ctx context.Context, text string) ([]decoder.Token, error) {
		return m.tokenize(ctx, text, false)
	})
	return nil
}

func (m *standardModel) tokenize(ctx context.Context, text string, addBOS bool) ([]decoder.Token, error) {
	reply, err := m.transport.own(ctx, "/tokenize", fields{"model": m.name, "prompt": text, "add_special_tokens": addBOS})
	return llamaapi.TokenList(reply.Get("tokens")), err
}

func (m *standardModel) render(ctx context.Context, messages []chat.Message) (string, error) {
	reply, err := m.transport.own(ctx, "/tokenize", fields{
		"model": m.name, "messages": messages, "chat_template_kwargs": fields{"enable_thinking": false},
	})
	if err != nil {
		return "", err
	}
	reply, err = m.transport.own(ctx, "/detokenize", fields{"model": m.name, "tokens": llamaapi.TokenList(reply.Get("tokens"))})
	return reply.Get("prompt").String(), err
}
