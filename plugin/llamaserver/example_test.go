package llamaserver_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/llamaserver"
)

// One masked step on a GGUF file, with no Ollama server.
func Example() {
	ctx := context.Background()
	model, err := llamaserver.Open(ctx, "smollm2.gguf", llamaserver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = model.Close() }()

	const question = "Is 7 a prime? Answer true or false.\n"
	session, err := model.Open(ctx, decoder.Prompt{User: question, Document: question})
	if err != nil {
		log.Fatal(err)
	}
	vocabulary := model.Vocabulary()
	allowed := slices.Concat(vocabulary.Lookup([]byte("true")), vocabulary.Lookup([]byte("false")))
	answer, err := session.Next(ctx, decoder.Step{Allowed: allowed, Top: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", vocabulary.Bytes(answer.Tokens[0]))
}

func ExampleOpen_missingFile() {
	_, err := llamaserver.Open(context.Background(), "absent.gguf", llamaserver.Options{})
	fmt.Println(errors.Is(err, decoder.ErrModel))
	// Output: true
}
