package decoder_test

import (
	"context"
	"fmt"
	"log"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func ExampleDecoder_Decode() {
	template, err := grammar.ParseTemplate("fun size(s: Str, extra: Int): Int = ...", "")
	if err != nil {
		log.Fatal(err)
	}
	language, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(grammar.Std()))
	if err != nil {
		log.Fatal(err)
	}
	options := decoder.Options{Task: decoder.Task{Examples: []string{`"ab", 5 => 10`, `"abc", 7 => 21`}}}
	for result, err := range decoder.New(language).Decode(context.Background(), options) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Text)
	}
	// Output: fun size(s: Str, extra: Int): Int = len(s) * extra
}
