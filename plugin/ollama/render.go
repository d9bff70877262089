// A model's chat template is in one of three places: its GGUF file (Jinja), its
// Modelfile (a Go template), or Ollama's code (a renderer). For "exact" the
// last two are rendered here, as asking Ollama would load a second copy of the model.

package ollama

import (
	"cmp"
	"context"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/model/renderers"
	"github.com/ollama/ollama/template"

	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
)

func rendererName(info *api.ShowResponse) string {
	return cmp.Or(info.Renderer, directive(info.Modelfile, "RENDERER"))
}

// isChatModel is false for the template that Ollama gives a model with none.
func isChatModel(info *api.ShowResponse) bool {
	bare := strings.Join(strings.Fields(info.Template), "")
	return rendererName(info) != "" || (bare != "" && bare != "{{.Prompt}}")
}

// ownRenderer returns nil where the model's file says how to write a prompt.
func ownRenderer(info *api.ShowResponse) func(context.Context, []chat.Message) (string, error) {
	renderer := rendererName(info)
	isJinja := strings.Contains(info.Template, "{%")
	if !isChatModel(info) || (renderer == "" && isJinja) {
		return nil
	}
	return func(_ context.Context, messages []chat.Message) (prompt string, err error) {
		if renderer != "" {
			prompt, err = renderers.RenderWithRenderer(renderer, apiMessages(messages), nil, &api.ThinkValue{Value: false})
		} else {
			prompt, err = executeTemplate(info.Template, apiMessages(messages))
		}
		if err != nil {
			return "", fault.Errorf("cannot apply the model's chat template (%w): use engine topk, with which Ollama applies it", err)
		}
		return prompt, nil
	}
}

func executeTemplate(source string, messages []api.Message) (string, error) {
	parsed, err := template.Parse(source)
	if err != nil {
		return "", err
	}
	var prompt strings.Builder
	err = parsed.Execute(&prompt, template.Values{Messages: messages, IsThinkSet: true})
	return prompt.String(), err
}

func apiMessages(messages []chat.Message) []api.Message {
	converted := make([]api.Message, len(messages))
	for i, m := range messages {
		converted[i] = api.Message{Role: m.Role, Content: m.Content}
	}
	return converted
}
