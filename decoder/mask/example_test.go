package mask_test

import (
	"fmt"
	"log"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

func ExampleMatcher() {
	// A toy model that prefers its tokens in this order, whatever the text.
	pieces := [][]byte{nil, []byte(" true"), []byte("fun f(s: Str): Int ="), []byte(" len("), []byte("s)")}
	logits := func(string) []float32 { return []float32{5, 4, 3, 2, 1} }
	vocabulary, err := tokenizer.New(pieces, []tokenizer.Token{0})
	if err != nil {
		log.Fatal(err)
	}
	template, err := grammar.ParseTemplate("fun f(s: Str): Int = _{1,4}", "")
	if err != nil {
		log.Fatal(err)
	}

	language, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(grammar.Std()))
	if err != nil {
		log.Fatal(err)
	}
	masker := mask.NewMasker(language, vocabulary) // one for all requests
	matcher := masker.NewMatcher()                 // one for each request
	bitmask := make([]uint32, (vocabulary.Size()+31)/32)
	for !matcher.IsDone() {
		if err := matcher.FillBitmask(bitmask); err != nil {
			log.Fatal(err)
		}
		token, err := mask.MaskedArgmax(logits(matcher.Text()), bitmask)
		if err != nil {
			log.Fatal(err)
		}
		if err := matcher.Accept(token); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(matcher.Text())
	// Output: fun f(s: Str): Int = len(s)
}
