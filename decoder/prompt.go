// What a model reads before it writes. The part that depends only on the
// context comes first and the task last, so that a server's prompt cache
// serves one task after another.

package decoder

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/guided/guided/grammar"
)

// maxPromptDeclarations is how many of a context's declarations a prompt shows
// before anything is known of the model's window.
const maxPromptDeclarations = 512

const instruction = "Write one function in a small typed language. Its body is a single expression."

// Prompt returns what a model is told about the context and the task. The
// model answers with the whole function, from `fun` on, on one line.
func (d *Decoder) Prompt(t Task) Prompt {
	return d.prompt(t, maxPromptDeclarations)
}

// Open gives a model the task's prompt. While that is too long for the model's
// window, it leaves out the declarations least related to the template, and at
// last the worked examples. The masks always allow the whole context.
func (d *Decoder) Open(ctx context.Context, m Model, t Task) (Session, error) {
	shown := min(len(declarationsOf(d.language.Options().Context)), maxPromptDeclarations)
	for {
		session, err := m.Open(ctx, d.prompt(t, shown))
		switch {
		case !errors.Is(err, ErrPromptTooLong):
			return session, err
		case shown > 0:
			shown /= 2
		case !t.Bare:
			t.Bare = true
		default:
			return nil, fmt.Errorf("%w, even with the context left out: shorten the description or the examples", err)
		}
	}
}

func (d *Decoder) prompt(t Task, shown int) Prompt {
	c := d.language.Options().Context
	declarations := declarationsOf(c)
	if shown < len(declarations) {
		declarations = mostRelated(declarations, d.templateNames(), t.Description, shown)
	}
	var library strings.Builder
	for _, declaration := range declarations {
		library.WriteString(declaration.text + "\n")
	}

	p := Prompt{System: instruction + "\n\n" + library.String(), User: t.request()}
	var document strings.Builder
	document.WriteString(commented(instruction) + "\n" + library.String() + "\n")
	if !t.Bare {
		p.Shots = shotsFor(c, declarations, t.Broken != "")
	}
	for _, shot := range p.Shots {
		document.WriteString(commented(shot.User) + shot.Assistant + "\n\n")
	}
	p.Document = document.String() + commented(p.User)
	return p
}

// templateNames returns the lexemes of a short function of the language, which
// hold the types and functions that the template names.
func (d *Decoder) templateNames() []string {
	lexemes, _ := grammar.Lexemes(d.Masker(singleBytes()).NewMatcher().Finish()) // the masks write only lexemes
	return lexemes
}

// request puts the task in words, the description nearest to the answer.
func (t Task) request() string {
	var lines []string
	// Examples are enforced by running them. The model reads them where they are all that it has.
	if strings.TrimSpace(t.Description) == "" {
		for _, example := range t.Examples {
			lines = append(lines, "Example: "+example)
		}
	}
	if t.Broken != "" {
		lines = append(lines, repairRequest(t.Broken))
	}
	if description := strings.TrimSpace(t.Description); description != "" {
		lines = append(lines, description)
	}
	if len(lines) == 0 {
		return "a useful function"
	}
	return strings.Join(lines, "\n")
}

func repairRequest(broken string) string {
	return "Fix the mistake: " + strings.Join(strings.Fields(broken), " ")
}

// commented makes each line of text a comment.
func commented(text string) string {
	var comment strings.Builder
	for line := range strings.Lines(text) {
		comment.WriteString("// " + strings.TrimSpace(line) + "\n")
	}
	return comment.String()
}
