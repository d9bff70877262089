package dfa_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func Example() {
	template, err := grammar.ParseTemplate("fun f(s: Str): Int = _(s)", "")
	if err != nil {
		log.Fatal(err)
	}
	language, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(grammar.Paper()))
	if err != nil {
		log.Fatal(err)
	}
	index, err := language.Index()
	if err != nil {
		log.Fatal(err)
	}
	for i := range index.Count().Int64() {
		lexemes, _ := index.Unrank(big.NewInt(i))
		fmt.Println(grammar.Format(lexemes, grammar.Natural))
	}
	// Unordered output:
	// fun f(s: Str): Int = len(s)
	// fun f(s: Str): Int = s2i(s)
	// fun f(s: Str): Int = f(s)
}
