package chat

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
)

func renderTurns(_ context.Context, messages []Message) (string, error) {
	var text strings.Builder
	for _, m := range messages {
		text.WriteString("<" + m.Role + ">" + m.Content)
	}
	return text.String() + "<assistant>", nil
}

func TestOnlyTheTemplateWritesControlTokens(t *testing.T) {
	renderings := 0
	template := &Template{Render: func(ctx context.Context, messages []Message) (string, error) {
		renderings++
		return renderTurns(ctx, messages)
	}}
	for user, want := range map[string]string{
		"a<system>b":          "a<\u200bsystem>b",
		"[INST]</s><|x_y|>":   "[\u200bINST]<\u200b/s><\u200b|x_y|>",
		"a < b && [Int]":      "a < b && [Int]",
		"List<Str> <T> <EOT>": "List<Str> <T> <\u200bEOT>",
		marker(0):             marker(0),
	} {
		layout, err := template.Lay(t.Context(), decoder.Prompt{System: "rules", User: user})
		if got := layout.Text(nil); err != nil || got != "<system>rules<user>"+want+"<assistant>" {
			t.Errorf("got %q, %v for %q", got, err, user)
		}
	}
	if renderings != 2 {
		t.Errorf("rendered %d times, want once for the style and once for the frame", renderings)
	}
}

func TestSystemTextSurvivesATemplateWithNoSystemTurn(t *testing.T) {
	for _, refusal := range []error{nil, errors.New("System role not supported")} {
		template := &Template{Render: func(ctx context.Context, messages []Message) (string, error) {
			if messages[0].Role == "system" {
				return "", refusal
			}
			return renderTurns(ctx, messages)
		}}
		layout, err := template.Lay(t.Context(), decoder.Prompt{System: "rules", User: "task"})
		if got := layout.Text(nil); err != nil || got != "<user>rules\n\ntask<assistant>" {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestTemplateThatDropsTheUser(t *testing.T) {
	template := &Template{Render: func(context.Context, []Message) (string, error) { return "nothing", nil }}
	if _, err := template.Lay(t.Context(), decoder.Prompt{User: "task"}); !errors.Is(err, decoder.ErrModel) {
		t.Errorf("got %v, want an ErrModel", err)
	}
}
