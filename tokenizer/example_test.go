package tokenizer_test

import (
	"fmt"
	"log"

	"github.com/guided/guided/tokenizer"
)

func ExampleFromJSON() {
	vocabulary, err := tokenizer.FromJSON([]byte(`{
		"model": {"type": "BPE", "vocab": {"Ġfun": 0, ")Ċ": 1}},
		"decoder": {"type": "ByteLevel"},
		"added_tokens": [{"id": 2, "content": "<|im_end|>", "special": true}]}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %q %v\n", vocabulary.Bytes(0), vocabulary.Bytes(1), vocabulary.EndTokens())
	// Output: " fun" ")\n" [2]
}
