// Package chat puts a prompt into a model's chat template in such a way that
// users' text is never read as a control token.
//
// A template is rendered with markers in place of the texts. So whatever
// control tokens the rendering holds are the template's own, and one rendering
// serves every prompt with the same number of turns. Each rendering is
// continued to where the model's final answer starts.
package chat

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/fault"
)

// A Message is one turn of a conversation.
type Message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

// A Template renders conversations and remembers the results. A nil Template
// stands for a base model.
type Template struct {
	// Render returns the conversation with the assistant's turn left open.
	Render func(context.Context, []Message) (string, error)

	frames sync.Map // shape → string
	style  atomic.Pointer[style]
}

type shape struct {
	system bool
	shots  int
}

// A Layout is a prompt in two parts: Frame is trusted and holds markers, and
// Texts are what the markers stand for.
type Layout struct {
	Frame string
	Texts []string
}

func marker(i int) string { return fmt.Sprintf("GUIDEDTEXT%dEND", i) }

// Lay arranges the prompt for the model.
func (t *Template) Lay(ctx context.Context, p decoder.Prompt) (Layout, error) {
	style, err := t.knownStyle(ctx)
	if err != nil {
		return Layout{}, err
	}
	if style.plain {
		return Layout{Frame: marker(0), Texts: []string{p.Document}}, nil
	}
	var layout Layout
	var messages []Message
	add := func(role, text string) {
		messages = append(messages, Message{Role: role, Content: marker(len(messages))})
		layout.Texts = append(layout.Texts, text)
	}
	if p.System != "" {
		add("system", p.System)
	}
	for _, shot := range p.Shots {
		add("user", shot.User)
		add("assistant", shot.Assistant)
	}
	add("user", p.User)

	key := shape{system: p.System != "", shots: len(p.Shots)}
	if frame, ok := t.frames.Load(key); ok {
		layout.Frame = frame.(string)
		return layout, nil
	}
	frame, err := t.render(ctx, messages)
	if err != nil {
		return Layout{}, err
	}
	_, tail, _ := strings.Cut(frame, marker(len(messages)-1))
	layout.Frame = frame + style.toAnswer(tail)
	t.frames.Store(key, layout.Frame)
	return layout, nil
}

func (t *Template) knownStyle(ctx context.Context) (style, error) {
	if t == nil {
		return style{plain: true}, nil
	}
	if known := t.style.Load(); known != nil {
		return *known, nil
	}
	learned, err := t.learnStyle(ctx)
	if err == nil {
		t.style.Store(&learned)
	}
	return learned, err
}

// render moves the system text into the first user turn for the templates
// that refuse or drop a system turn.
func (t *Template) render(ctx context.Context, messages []Message) (string, error) {
	first, last := messages[0], messages[len(messages)-1]
	frame, err := t.Render(ctx, messages)
	if first.Role == "system" && refusedSystem(frame, err, first) {
		messages[1].Content = first.Content + "\n\n" + messages[1].Content
		frame, err = t.Render(ctx, messages[1:])
	}
	if err == nil && !strings.Contains(frame, last.Content) {
		return "", fault.Errorf("the model's chat template leaves out the user's message: use another model")
	}
	return frame, err
}

func refusedSystem(frame string, err error, system Message) bool {
	if err != nil {
		message := strings.ToLower(err.Error())
		return strings.Contains(message, "system") || strings.Contains(message, "role")
	}
	return !strings.Contains(frame, system.Content)
}

// Fill returns a part of the frame with its markers replaced by their texts.
func (l Layout) Fill(part string) string {
	pairs := make([]string, 0, 2*len(l.Texts))
	for i, text := range l.Texts {
		pairs = append(pairs, marker(i), text)
	}
	return strings.NewReplacer(pairs...).Replace(part)
}

// Text returns the whole prompt for a server that looks for control tokens
// everywhere in it.
func (l Layout) Text(d *Defuser) string {
	defused := Layout{Texts: make([]string, len(l.Texts))}
	for i, text := range l.Texts {
		defused.Texts[i] = d.Defuse(text)
	}
	return defused.Fill(l.Frame)
}
