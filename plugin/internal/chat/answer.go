// A template opens the assistant's turn, but that is not always where the answer
// starts. A thinking model is first expected to think, and gpt-oss to name a
// channel. The function has to come after both.
//
// Nothing here knows a model by name. The template shows what stands before a
// final answer by how it writes an earlier one.

package chat

import (
	"context"
	"strings"

	"github.com/guided/guided/internal/lazy"
)

// sampleThought starts the earlier answer that a template is shown. It has no
// opening tag, as Ollama would remove a whole block before the template saw it.
const sampleThought = "GUIDEDTHOUGHT</think>"

// emptyThought is what the templates of Qwen and DeepSeek write to turn thinking off.
const emptyThought = "<think>\n\n</think>\n\n"

var (
	// thoughtTag matches <think>, </seed:think>, [THINK], <|END_THINKING|> and the like.
	thoughtTag = lazy.Regexp(`(?i)[<\[][\w|/:]*(think|thought)[\w|:]*[>\]]`)
	// openThought matches an opening tag that ends a text, and the space after it.
	openThought = lazy.Regexp(`(?i)([<\[])(\|START_)?([\w:]*(?:think|thought)[\w|:]*[>\]])(\s*)$`)
)

// A style is how a template writes an earlier answer.
type style struct {
	// plain is set if the template adds nothing to the texts. A base model may
	// have such a template, for its fill-in-the-middle branch.
	plain bool
	// lead is what stands between a question and its answer.
	lead string
	// dropsThoughts shows that the model starts its answers with a thought.
	dropsThoughts bool
}

// learnStyle renders a question, an answer with a thought, and another question.
func (t *Template) learnStyle(ctx context.Context) (style, error) {
	question, answer, next := marker(0), marker(1), marker(2)
	text, err := t.Render(ctx, []Message{{"user", question}, {"assistant", sampleThought + answer}, {"user", next}})
	if err != nil {
		return style{}, err
	}
	own := strings.NewReplacer(question, "", sampleThought, "", answer, "", next, "").Replace(text)
	s := style{plain: strings.Contains(text, next) && strings.TrimSpace(own) == ""}
	_, afterQuestion, _ := strings.Cut(text, question)
	if lead, _, ok := strings.Cut(afterQuestion, answer); ok {
		s.lead = strings.TrimSuffix(lead, sampleThought)
		s.dropsThoughts = !strings.Contains(lead, strings.TrimSuffix(sampleThought, "</think>"))
	}
	return s, nil
}

// toAnswer returns what leads to the final answer from the end of a rendering,
// of which tail is the part after the last question.
func (s style) toAnswer(tail string) string {
	header, hasThought := tail, false
	if tag := thoughtTag().FindStringIndex(tail); tag != nil {
		header, hasThought = tail[:tag[0]], true
	}
	rest, ok := strings.CutPrefix(s.lead, header)
	if !ok {
		rest = ""
	}
	// A last space is left to the model, whose first token holds it.
	rest = strings.TrimRight(rest, " ")
	tags := thoughtTag().FindAllStringIndex(rest, -1)

	switch {
	case hasThought:
		if tags != nil {
			rest = rest[tags[len(tags)-1][1]:]
		}
		closing := closeThought(tail)
		if strings.HasSuffix(tail+closing, "\n") {
			rest = strings.TrimLeft(rest, "\n")
		}
		return closing + rest
	case s.dropsThoughts && tags == nil:
		return emptyThought + rest
	}
	return rest
}

// closeThought returns the end of the thought that the text has just opened, if it has.
func closeThought(text string) string {
	match := openThought().FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	bracket, start, name, space := match[1], match[2], match[3], match[4]
	closing := bracket + "/" + name
	if start != "" {
		closing = bracket + "|END_" + name
	}
	if strings.Contains(space, "\n") {
		return "\n" + closing + "\n\n"
	}
	return closing
}
