// A model's chat template is in one of three places: its GGUF file (Jinja), its
// Modelfile (a Go template), or Ollama's code (a renderer). For "exact" the
// last two are rendered here, as asking Ollama would load a second copy of the model.

package ollama

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/model/parsers"
	"github.com/ollama/ollama/model/renderers"
	"github.com/ollama/ollama/template"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/plugin/internal/chat"
	"github.com/guided/guided/plugin/internal/fault"
)

var (
	smallGemma4 = lazy.Regexp(`(?i)e[24]b`)
	largeGemma4 = lazy.Regexp(`(?i)(12|26|31)b`)
)

// renderer returns the name of the model's renderer, if it has one. Ollama
// shows "gemma4" for two prompt formats, and chooses by the model's name or size.
func (b *build) renderer() string {
	renderer := cmp.Or(b.Renderer, directive(b.Modelfile, "RENDERER"))
	if renderer != "gemma4" || smallGemma4().MatchString(b.name) {
		return renderer
	}
	billions, _ := strconv.ParseFloat(strings.TrimSuffix(b.Details.ParameterSize, "B"), 64)
	if largeGemma4().MatchString(b.name) || billions >= 12 {
		return "gemma4-large"
	}
	return renderer
}

// think turns thinking off, unless Ollama's parser would still take the answer
// for a thought. Then the renderer has to open that thought, so that it can be closed.
func (b *build) think() *api.ThinkValue {
	think := &api.ThinkValue{Value: false}
	parser := parsers.ParserForName(cmp.Or(b.Parser, directive(b.Modelfile, "PARSER")))
	if parser != nil && b.renderer() != "" {
		parser.Init(nil, nil, think)
		think.Value = len(parser.ThinkingClose()) > 0
	}
	return think
}

// hasTemplate is false for the template that Ollama gives a model with none.
func (b *build) hasTemplate() bool {
	bare := strings.Join(strings.Fields(b.Template), "")
	return b.renderer() != "" || (bare != "" && bare != "{{.Prompt}}")
}

// ownRenderer returns nil where the model's file says how to write a prompt.
func (b *build) ownRenderer() func(context.Context, []chat.Message) (string, error) {
	renderer := b.renderer()
	isJinja := strings.Contains(b.Template, "{%")
	if !b.hasTemplate() || (renderer == "" && isJinja) {
		return nil
	}
	return func(_ context.Context, messages []chat.Message) (prompt string, err error) {
		if renderer != "" {
			prompt, err = renderers.RenderWithRenderer(renderer, apiMessages(messages), nil, b.think())
		} else {
			prompt, err = executeTemplate(b.Template, apiMessages(messages))
		}
		if err != nil {
			return "", fault.Errorf("only Ollama can apply the model's chat template (%w)", err)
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
