package tasks

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/docs/examples/shop"
	"github.com/guided/guided/grammar"
)

// A Grader says whether a function solves one task.
type Grader struct {
	task        Task
	interpreter *grammar.Interpreter
	header      string            // the signature and "="
	template    *grammar.Template // the header and any body
	cases       []grammar.Example
}

// A Grade says which checks a text passes.
type Grade struct {
	Parses    bool `json:"parses"`
	WellTyped bool `json:"well_typed"`
	Passes    bool `json:"passes"` // every test and every example
}

// NewGrader checks a task, and runs its reference solution if it has one. The
// interpreter, with its context and bindings, serves a task that names no
// context; nil means std.
func NewGrader(task Task, interpreter *grammar.Interpreter) (*Grader, error) {
	if err := task.validate(); err != nil {
		return nil, err
	}
	interpreter, err := interpreterFor(task.Context, interpreter)
	if err != nil {
		return nil, err
	}
	g := &Grader{task: task, interpreter: interpreter}
	if g.header, err = headerOf(interpreter.Context(), task.Signature); err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	if g.template, err = interpreter.Context().Syntax().ParseTemplate(g.header+" ...", grammar.NoHole); err == nil {
		err = interpreter.Context().Diagnose(g.template)
	}
	if err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	g.task.Examples = interpreter.RespellExamples(task.Examples, g.header, grammar.NoHole)
	for _, text := range slices.Concat(g.task.Examples, interpreter.RespellExamples(task.Tests, g.header, grammar.NoHole)) {
		example, err := interpreter.ParseExample(text)
		if err == nil {
			err = interpreter.Context().CheckExamples(g.template, []grammar.Example{example})
		}
		if err != nil {
			return nil, fmt.Errorf("`%s`: %w", text, err)
		}
		g.cases = append(g.cases, example)
	}
	if task.Reference != "" {
		if err := g.checkReference(task.Reference); err != nil {
			return nil, fmt.Errorf("reference: %w", err)
		}
	}
	return g, nil
}

// Interpreter runs functions of the task's context, with its bindings.
func (g *Grader) Interpreter() *grammar.Interpreter { return g.interpreter }

// Grade takes the text of a whole function.
func (g *Grader) Grade(text string) Grade {
	function, err := g.interpreter.Context().Check(text)
	if err != nil {
		return Grade{Parses: g.interpreter.Context().CheckSyntax(text) == nil}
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

func (g *Grader) checkReference(text string) error {
	s := g.interpreter.Context().Syntax()
	if lexemes, _ := s.Lexemes(text); s.Header != nil && (len(lexemes) == 0 || lexemes[0] != s.Header.Keyword) {
		text = g.header + " " + text
	}
	function, err := g.interpreter.Context().Check(text)
	if err != nil {
		return err
	}
	return g.firstFailure(function)
}

// language compiles the task's language anew, as a command would, so that no
// attempt is faster for what another has cached.
func (g *Grader) language(shown decoder.Task, syntaxOnly bool) (*dfa.Language, error) {
	o := dfa.DefaultOptions(g.interpreter.Context())
	o.SyntaxOnly = syntaxOnly
	if o.Context.Syntax().Literals.Open {
		o.Literals = shown.Literals()
	}
	return dfa.Compile(dfa.FromTemplate(g.template), o)
}

// headerOf takes a signature with or without its "fun", and with or without "= ..." after it.
func headerOf(c *grammar.Context, signature string) (string, error) {
	s := c.Syntax()
	if s.Header == nil {
		return "", nil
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

func interpreterFor(context string, fallback *grammar.Interpreter) (*grammar.Interpreter, error) {
	switch {
	case context == "" && fallback != nil:
		return fallback, nil
	case context == "" || context == "std":
		return grammar.NewInterpreter(grammar.Std()), nil
	case context == "paper":
		return grammar.NewInterpreter(grammar.Paper()), nil
	case context == "shop":
		return shopInterpreter()
	}
	return nil, fmt.Errorf(`the context must be "paper", "std" or "shop", not %q; leave it out to use the run's own`, context)
}

// NewInterpreter serves a run's own context. If that is the example package's, its functions are bound.
func NewInterpreter(context *grammar.Context) (*grammar.Interpreter, error) {
	shop, err := shopInterpreter()
	if err != nil || shop.Context().String() == context.String() {
		return shop, err
	}
	return grammar.NewInterpreter(context), nil
}

var shopInterpreter = sync.OnceValues(func() (*grammar.Interpreter, error) {
	context, err := grammar.ParseContext("shop", examples.ShopContext)
	if err != nil {
		return nil, err
	}
	in := grammar.NewInterpreter(context)
	return in, errors.Join(
		in.Bind("vatPercent", shop.VATPercent),
		in.Bind("freeShippingFrom", shop.FreeShippingFrom),
		in.Bind("homeCountry", shop.HomeCountry),
		in.Bind("Customer.isNew", shop.Customer.IsNew),
		in.Bind("Customer.domain", shop.Customer.Domain),
		in.Bind("Order.isGift", shop.Order.IsGift),
		in.Bind("Order.hasCoupon", shop.Order.HasCoupon),
		in.Bind("Money.euros", shop.Money.Euros),
		in.Bind("discount", shop.Discount),
		in.Bind("percentOf", shop.PercentOf),
		in.Bind("cheaper", shop.Cheaper),
		in.Bind("inEU", shop.InEU),
		in.Bind("shippingCost", shop.ShippingCost),
	)
})
