package decoder

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/decoder/internal/prompt"
	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// A Task says which function is wanted.
type Task struct {
	Description string   // the user's words
	Examples    []string // each `ARGS => RESULT`, as in `"ab", 2 => 4`
	Broken      string   // for repair, the function to mend
	Bare        bool     // leave the worked examples out of the prompt

	// Cases are further examples, as values. A case passes if one of its examples
	// does: a rule rejects a resource if it is false at some place in it.
	Cases [][]grammar.Example
}

// Literals returns the numbers and quoted texts of the description, and then
// those of the examples. Put them in the language's pool, so that the builtin
// model and synthesis can write them.
func (t Task) Literals() []string {
	literals := cue.Literals(t.Description)
	limit := len(literals) + cue.MaxLiterals
	add := func(more []string) {
		for _, literal := range more {
			if len(literals) < limit && !slices.Contains(literals, literal) {
				literals = append(literals, literal)
			}
		}
	}
	for _, example := range t.Examples {
		add(cue.Literals(example))
	}
	for _, example := range slices.Concat(t.Cases...) {
		if len(literals) < limit {
			add(examples.Literals(example))
		}
	}
	return literals
}

// Configure puts the task's literals in the pool of a language, as the syntax of o.Context
// spells them. They include the values of its enums that the description names.
func (t Task) Configure(o *dfa.Options) {
	o.Literals = cue.Respell(o.Context.Syntax(), slices.Concat(cue.EnumLiterals(t.Description, o.Context), t.Literals()))
}

// ReadsDescription reports whether the words of the description count even with no
// model. They do where there are examples, over collections and in CEL.
func (t Task) ReadsDescription(c *grammar.Context) bool {
	parsed := slices.Concat(t.Cases...)
	if len(t.Examples) > 0 {
		example, _ := grammar.NewInterpreter(c).ParseExample(t.Examples[0]) // Decode reports a fault
		parsed = append(parsed, example)
	}
	return len(parsed) > 0 && synth.IsWide(c, parsed)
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
	shown := slices.Clone(t.Examples)
	for _, alternatives := range t.Cases {
		if len(alternatives) == 1 {
			shown = append(shown, alternatives[0].String())
		}
	}
	return prompt.Task{
		Context: d.language.Options().Context, TemplateNames: d.templateNames(),
		Description: t.Description, Examples: shown, Broken: t.Broken, Bare: t.Bare,
	}
}

// templateNames returns the lexemes of a short function of the language, which
// hold the types and functions that the template names.
func (d *Decoder) templateNames() []string {
	lexemes, _ := d.language.Syntax().Lexemes(d.Masker(singleBytes()).NewMatcher().Finish()) // the masks write only lexemes
	return lexemes
}
