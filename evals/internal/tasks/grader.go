package tasks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin/data"
)

// A Grader says whether a function solves one task.
type Grader struct {
	task        Task
	interpreter *grammar.Interpreter
	header      string            // the signature and "="
	template    *grammar.Template // the header and the body
	cases       []grammar.Example // the examples and the tests
	shown       []grammar.Example // the examples
	reference   *grammar.Function // nil if the task has none
}

// A Grade says which checks a text passes.
type Grade struct {
	Parses    bool `json:"parses"`
	WellTyped bool `json:"well_typed"` // in CEL: cel-go compiles it, in the subset or not
	Passes    bool `json:"passes"`     // every test and every example
}

// NewGrader checks a task, and runs its reference solution if it has one. The
// interpreter, with its context and bindings, serves a task that names no
// context; nil means std.
func NewGrader(task Task, interpreter *grammar.Interpreter) (*Grader, error) {
	return newGrader(task, newShared(interpreter))
}

func newGrader(task Task, known shared) (_ *Grader, err error) {
	if err := task.validate(); err != nil {
		return nil, err
	}
	g := &Grader{task: task}
	if g.interpreter, err = known.interpreter(task.Context); err != nil {
		return nil, err
	}
	if g.header, err = headerOf(g.context(), task.Signature); err == nil {
		err = g.setTemplate("...")
	}
	if err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	if task.Template != "" {
		if err := g.setTemplate(task.Template); err != nil {
			return nil, fmt.Errorf("template: %w", err)
		}
	}
	texts := slices.Concat(task.Examples, task.Tests)
	key := casesKey{g.interpreter, g.header, fmt.Sprintf("%q", texts)}
	if g.cases = known.cases[key]; g.cases == nil {
		if err := g.readCases(texts); err != nil {
			return nil, err
		}
		known.cases[key] = g.cases
	}
	g.shown = g.cases[:len(task.Examples)]
	if task.Reference != "" {
		if err := g.setReference(task.Reference); err != nil {
			return nil, fmt.Errorf("reference: %w", err)
		}
	}
	return g, nil
}

func (g *Grader) setTemplate(body string) (err error) {
	if g.template, err = g.context().ParseTemplate(g.whole(body), grammar.NoHole); err != nil {
		return err
	}
	return g.context().Diagnose(g.template)
}

func (g *Grader) readCases(texts []string) (err error) {
	reader := *g.interpreter
	if reader.Data == nil {
		reader.Data = data.Reader{Context: g.context()}
	}
	g.cases, err = reader.ParseExamples(texts, g.header, grammar.NoHole)
	if fault, ok := errors.AsType[*grammar.ExampleError](err); ok {
		return fmt.Errorf("`%s`: %s", wording.Abbreviate(texts[fault.Index]), fault.Cause)
	}
	for i := range g.cases {
		if err := g.context().CheckExamples(g.template, g.cases[i:i+1]); err != nil {
			return fmt.Errorf("`%s`: %w", wording.Abbreviate(texts[i]), err)
		}
	}
	return err
}

// whole puts the header before a body.
func (g *Grader) whole(body string) string { return strings.TrimSpace(g.header + " " + body) }

func (g *Grader) context() *grammar.Context { return g.interpreter.Context() }

// Interpreter runs functions of the task's context, with its bindings.
func (g *Grader) Interpreter() *grammar.Interpreter { return g.interpreter }

// Reference is the task's checked reference, or nil.
func (g *Grader) Reference() *grammar.Function { return g.reference }

// Grade takes the text of a whole function.
func (g *Grader) Grade(text string) Grade {
	function, err := g.context().Check(text)
	if fault, ok := errors.AsType[*grammar.Error](err); ok && fault.OutsideSubset() {
		return Grade{Parses: true, WellTyped: true, Passes: !slices.ContainsFunc(g.cases, func(e grammar.Example) bool {
			got, err := g.interpreter.RunSource(text, e.Args...)
			return err != nil || !g.interpreter.Matches(got, e.Result)
		})}
	} else if err != nil {
		return Grade{Parses: g.context().CheckSyntax(text) == nil}
	}
	return Grade{Parses: true, WellTyped: true, Passes: g.firstFailure(function) == nil}
}

func (g *Grader) firstFailure(function *grammar.Function) error {
	for _, example := range g.cases {
		got, passed, err := g.interpreter.Test(function, example)
		if err != nil {
			return fmt.Errorf("on `%s`: %w", example, err)
		}
		if !passed {
			return fmt.Errorf("it gives %s on `%s`", got, example)
		}
	}
	return nil
}

func (g *Grader) setReference(text string) (err error) {
	s := g.context().Syntax()
	if lexemes, _ := s.Lexemes(text); s.Header != nil && (len(lexemes) == 0 || lexemes[0] != s.Header.Keyword) {
		text = g.whole(text)
	}
	if g.reference, err = g.context().Check(text); err != nil {
		return err
	}
	return g.firstFailure(g.reference)
}

// options are those of a command that is given so much of the task.
func (g *Grader) options(given decoder.Options) dfa.Options {
	o := dfa.DefaultOptions(g.context())
	o.ExtraLength, o.Types = decoder.ExtraLength, grammar.CollectionTypes(given.Examples)
	if o.Context.Syntax().Literals.Open {
		read := decoder.Task{Examples: written(given.Examples)}
		if !given.NoCues {
			read.Description = given.Task.Description
		}
		o.Literals = read.LiteralsIn(o.Context)
	}
	return o
}

func written(examples []grammar.Example) (texts []string) {
	for _, example := range examples {
		texts = append(texts, cmp.Or(example.Source, example.String()))
	}
	return texts
}

// language compiles the task's language anew, as a command would, so that no attempt is
// faster for what another has cached. That of a repair holds the functions at the fewest edits.
func (g *Grader) language(ctx context.Context, o dfa.Options) (*dfa.Language, error) {
	if g.task.Broken == "" {
		return dfa.CompileContext(ctx, dfa.FromTemplate(g.template), o)
	}
	broken, err := o.Context.Syntax().BrokenLexemes(g.whole(g.task.Broken))
	if err != nil {
		return nil, err
	}
	language, _, err := dfa.NearestContext(ctx, broken, o)
	return language, err
}

// headerOf takes a signature with or without its "fun", and with or without "= ..." after it.
func headerOf(c *grammar.Context, signature string) (string, error) {
	s := c.Syntax()
	switch given := strings.TrimSpace(signature) != ""; {
	case s.Header == nil && given:
		return "", fmt.Errorf("the syntax %s has none, so leave it out", s.Name)
	case s.Header == nil:
		return "", nil
	case !given:
		return "", errors.New(`the task needs one, such as "fun double(n: Int): Int"`)
	}
	signature, _, _ = strings.Cut(signature, s.Header.Equals)
	lexemes, err := s.Lexemes(signature)
	if err != nil {
		return "", err
	}
	if len(lexemes) == 0 || lexemes[0] != s.Header.Keyword {
		lexemes = slices.Insert(lexemes, 0, s.Header.Keyword)
	}
	header := s.Format(append(lexemes, s.Header.Equals), grammar.Natural)
	return header, c.CheckSyntax(header + " " + s.Literals.True) // there must be no hole in it
}
