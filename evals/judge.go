package evals

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/docs/examples/shop"
	"github.com/guided/guided/grammar"
)

// A Judge says whether a function solves one task.
type Judge struct {
	interpreter *grammar.Interpreter
	opening     string // the signature and "="
	cases       []grammar.Example
}

// A Verdict says how far a text gets.
type Verdict struct {
	Parses    bool `json:"parses"`
	WellTyped bool `json:"well_typed"`
	Passes    bool `json:"passes"` // every test and every example
}

// NewJudge checks a task, and runs its reference solution if it has one. The
// interpreter, with its context and bindings, serves a task that names no
// context; nil means std.
func NewJudge(task Task, interpreter *grammar.Interpreter) (*Judge, error) {
	if err := task.complete(); err != nil {
		return nil, err
	}
	interpreter, err := interpreterFor(task.Context, interpreter)
	if err != nil {
		return nil, err
	}
	j := &Judge{interpreter: interpreter}
	if j.opening, err = openingOf(task.Signature); err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	template, err := j.template()
	if err == nil {
		err = j.Context().Diagnose(template)
	}
	if err != nil {
		return nil, fmt.Errorf("signature: %w", err)
	}
	for _, text := range slices.Concat(task.Examples, task.Tests) {
		example, err := interpreter.ParseExample(text)
		if err == nil {
			err = j.Context().CheckExamples(template, []grammar.Example{example})
		}
		if err != nil {
			return nil, fmt.Errorf("`%s`: %w", text, err)
		}
		j.cases = append(j.cases, example)
	}
	if task.Reference != "" {
		if err := j.checkReference(task.Reference); err != nil {
			return nil, fmt.Errorf("reference: %w", err)
		}
	}
	return j, nil
}

// Context is the task's context.
func (j *Judge) Context() *grammar.Context { return j.interpreter.Context() }

// Interpreter runs functions of the task's context, with its bindings.
func (j *Judge) Interpreter() *grammar.Interpreter { return j.interpreter }

// Judge takes the text of a whole function.
func (j *Judge) Judge(text string) Verdict {
	function, err := j.Context().Check(text)
	if err != nil {
		_, err := grammar.Parse(text)
		return Verdict{Parses: err == nil}
	}
	return Verdict{Parses: true, WellTyped: true, Passes: j.firstFailure(function) == nil}
}

func (j *Judge) firstFailure(function *grammar.Function) error {
	for _, example := range j.cases {
		got, passed, err := j.interpreter.Test(function, example)
		if err != nil {
			return fmt.Errorf("on `%s`: %w", example, err)
		}
		if !passed {
			return fmt.Errorf("it gives %s on `%s`", got, example)
		}
	}
	return nil
}

func (j *Judge) checkReference(text string) error {
	if lexemes, _ := grammar.Lexemes(text); len(lexemes) == 0 || lexemes[0] != "fun" {
		text = j.opening + " " + text
	}
	function, err := j.Context().Check(text)
	if err != nil {
		return err
	}
	return j.firstFailure(function)
}

func (j *Judge) template() (*grammar.Template, error) {
	return grammar.ParseTemplate(j.opening+" ...", grammar.NoHole)
}

// openingOf takes a signature with or without its "fun", and with or without "= ..." after it.
func openingOf(signature string) (string, error) {
	signature, _, _ = strings.Cut(signature, "=")
	lexemes, err := grammar.Lexemes(signature)
	if err != nil {
		return "", err
	}
	if len(lexemes) == 0 || lexemes[0] != "fun" {
		lexemes = slices.Insert(lexemes, 0, "fun")
	}
	opening := grammar.Format(append(lexemes, "="), grammar.Natural)
	_, err = grammar.Parse(opening + " true") // there must be no hole in it
	return opening, err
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
