package grammar_test

import (
	"fmt"
	"log"

	"github.com/guided/guided/grammar"
)

func ExampleContext_Check() {
	_, err := grammar.Std().Check(`fun size(s: Str): Int = lenght(s)`)
	fmt.Println(err)
	// Output: 1:25: unknown function "lenght"; did you mean "length"?
}

func ExampleInterpreter_Bind() {
	c, err := grammar.ParseContext("shop", `
		type Order { total: Int, country: Str }
		fun shipping(o: Order): Int`)
	if err != nil {
		log.Fatal(err)
	}
	type Order struct {
		Total   int
		Country string
	}
	in := grammar.NewInterpreter(c)
	if err := in.Bind("shipping", func(o Order) int { return o.Total / 10 }); err != nil {
		log.Fatal(err)
	}
	f, err := c.Check("fun due(o: Order): Int = o.total + shipping(o)")
	if err != nil {
		log.Fatal(err)
	}
	order, err := grammar.ValueOf(c.Type("Order"), Order{Total: 500, Country: "DE"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(in.Run(f, order))
	// Output: 550 <nil>
}
