package rule

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func TestStemsJoinTheFormsOfAName(t *testing.T) {
	for name, prose := range map[string]string{"baseURLPath": "base urls paths", "retry_policies": "retry policy", "ipAddresses": "IPs address"} {
		if got, want := stems(name), stems(prose); !slices.Equal(got, want) {
			t.Errorf("%s has the stems %q, and %q has %q", name, got, prose, want)
		}
	}
}

// Whatever the words, each reading is well typed and in the language.
func TestReadingsOfRandomSentencesAreFunctions(t *testing.T) {
	c, err := grammar.ParseContext("test", `version 2
		use std
		type Item { name: Str, price: Float?, tags: List<Str> }
		type Cart { items: List<Item>, limit: Int?, paid: Bool, notes: Map<Str, Int> }`)
	if err != nil {
		t.Fatal(err)
	}
	example, err := grammar.NewInterpreter(c).ParseExample(`Cart{items: [Item{name: "a/b", price: 1.5, tags: ["new"]}], paid: true, notes: {"k": 1}} => true`)
	if err != nil {
		t.Fatal(err)
	}
	template, _ := c.ParseTemplate("fun f(c: Cart): Bool = ...", "")
	options := dfa.DefaultOptions(c)
	options.ExtraLength = 96
	language, err := dfa.Compile(dfa.FromTemplate(template), options)
	if err != nil {
		t.Fatal(err)
	}
	words := strings.Fields(`items name price tags limit paid notes new k 3 -1 2.5 "x" ' " , // é 1h starts contains ()`)
	random, readings := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 60 {
		var sentence []string
		for range random.IntN(14) + 70*(round/59) { // the last is longer than is read
			list := strings.Split(phrases[random.IntN(int(concepts))].list, ", ")
			if random.IntN(2) == 0 {
				list = words
			}
			sentence = append(sentence, list[random.IntN(len(list))])
		}
		for header := range language.Headers(nil) {
			count := 0
			for reading := range Read(t.Context(), header, Task{Description: strings.Join(sentence, " "), Examples: []grammar.Example{example}}) {
				if _, err := c.Check(strings.Join(reading.Lexemes, " ")); err != nil || !language.Contains(reading.Lexemes) {
					t.Fatalf("%q gave %q: %v", sentence, reading.Lexemes, err)
				}
				if readings, count = readings+1, count+1; count == 30 {
					break
				}
			}
		}
	}
	if readings < 60*20 {
		t.Errorf("there were only %d readings", readings)
	}
}
