package synth_test

import (
	"context"
	"fmt"
	"log"

	"github.com/guided/guided/decoder/internal/synth"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func ExampleEnumerate() {
	l, err := dfa.Compile(dfa.Any(), dfa.DefaultOptions(grammar.Std()))
	if err != nil {
		log.Fatal(err)
	}
	example, err := grammar.NewInterpreter(grammar.Std()).ParseExample(`"ab", 3 => "ababab"`)
	if err != nil {
		log.Fatal(err)
	}
	for lexemes, err := range synth.Enumerate(context.Background(), l, synth.Options{Examples: []grammar.Example{example}}) {
		fmt.Println(grammar.Format(lexemes, grammar.Natural), err)
		break
	}
	// Output: fun f0(p1: Str, p2: Int): Str = repeat(p1, p2) <nil>
}
