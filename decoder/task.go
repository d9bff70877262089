package decoder

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/decoder/internal/prompt"
	"github.com/guided/guided/grammar"
)

// A Task says which function is wanted.
type Task struct {
	Description string   // the user's words
	Examples    []string // each `ARGS => RESULT`, as in `"ab", 2 => 4`
	Broken      string   // for repair, the function to mend
	Bare        bool     // leave the worked examples out of the prompt
}

// Literals returns the numbers and quoted texts of the description, and then
// those of the examples. Put them in the language's pool, so that the builtin
// model and synthesis can write them.
func (t Task) Literals() []string {
	literals := cue.Literals(t.Description)
	limit := len(literals) + cue.MaxLiterals
	for _, example := range t.Examples {
		for _, literal := range cue.Literals(example) {
			if len(literals) < limit && !slices.Contains(literals, literal) {
				literals = append(literals, literal)
			}
		}
	}
	return literals
}

// LiteralsIn is [Task.Literals] for a context: in the spelling of its syntax, and with
// the values of its enums that the description names.
func (t Task) LiteralsIn(c *grammar.Context) []string {
	return cue.Respell(c.Syntax(), slices.Concat(cue.EnumLiterals(t.Description, c), t.Literals()))
}

// Prompt returns what a model is told about the context and the task. The
// model answers with the whole function, from `fun` on, on one line.
func (d *Decoder) Prompt(t Task) Prompt {
	return d.promptTask(t).Full()
}

// Open gives a model the task's prompt. While that is too long for the model's
// window, it leaves out the declarations least related to the task, and at
// last the worked examples. The masks always allow the whole context.
func (d *Decoder) Open(ctx context.Context, m Model, t Task) (session Session, err error) {
	for p := range d.promptTask(t).Shrinking() {
		if session, err = m.Open(ctx, p); !errors.Is(err, ErrPromptTooLong) {
			return session, err
		}
	}
	return nil, fmt.Errorf("%w, even with the context left out: shorten the description or the examples", err)
}

func (d *Decoder) promptTask(t Task) prompt.Task {
	return prompt.Task{
		Context: d.language.Options().Context, TemplateNames: d.templateNames(),
		Description: t.Description, Examples: t.Examples, Broken: t.Broken, Bare: t.Bare,
	}
}

// templateNames returns the lexemes of a short function of the language, which
// hold the types and functions that the template names.
func (d *Decoder) templateNames() []string {
	lexemes, _ := d.language.Syntax().Lexemes(d.Masker(singleBytes()).NewMatcher().Finish()) // the masks write only lexemes
	return lexemes
}
