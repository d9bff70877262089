// The contexts that a task may name.

package tasks

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/docs/examples/shop"
	"github.com/guided/guided/grammar"
)

// shared holds what was read for earlier tasks. Those made from one rule have the same context and tests.
type shared struct {
	interpreters map[string]*grammar.Interpreter // by [Task.Context]
	cases        map[casesKey][]grammar.Example
}

type casesKey struct {
	interpreter   *grammar.Interpreter
	header, texts string
}

// newShared takes the interpreter for tasks that name no context, or nil for std.
func newShared(fallback *grammar.Interpreter) shared {
	return shared{map[string]*grammar.Interpreter{"": fallback}, map[casesKey][]grammar.Example{}}
}

func (s shared) interpreter(nameOrText string) (_ *grammar.Interpreter, err error) {
	if s.interpreters[nameOrText] == nil {
		s.interpreters[nameOrText], err = newInterpreter(nameOrText)
	}
	return s.interpreters[nameOrText], err
}

func newInterpreter(nameOrText string) (*grammar.Interpreter, error) {
	switch {
	case nameOrText == "" || nameOrText == "std":
		return grammar.NewInterpreter(grammar.Std()), nil
	case nameOrText == "paper":
		return grammar.NewInterpreter(grammar.Paper()), nil
	case nameOrText == "shop":
		return shopInterpreter()
	case !strings.ContainsAny(nameOrText, " \t\r\n"): // no declaration is one word
		return nil, fmt.Errorf(`the context must be "paper", "std", "shop" or the text of a context file, not %q; leave it out to use the run's own`, nameOrText)
	}
	context, err := grammar.ParseContext("context", nameOrText)
	if err != nil {
		return nil, err
	}
	return grammar.NewInterpreter(context), nil
}

// OrShop gives the example package's own interpreter, if that is the context of in. Its file may be one from before constants had values.
func OrShop(in *grammar.Interpreter) (*grammar.Interpreter, error) {
	bound, err := shopInterpreter()
	if err != nil {
		return nil, err
	}
	text, ours := in.Context().String(), bound.Context().String()
	if text == ours || text == regexp.MustCompile(`(?m)^(val .*) = .*$`).ReplaceAllString(ours, "$1") {
		return bound, nil
	}
	return in, nil
}

// The example package is compiled in, so that the built-in tasks need no go command.
var shopInterpreter = sync.OnceValues(func() (*grammar.Interpreter, error) {
	context, err := grammar.ParseContext("shop", examples.ShopContext)
	if err != nil {
		return nil, err
	}
	in := grammar.NewInterpreter(context)
	return in, errors.Join(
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
