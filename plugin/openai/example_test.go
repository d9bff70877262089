package openai_test

import (
	"context"
	"fmt"
	"log"

	"github.com/guided/guided/plugin/openai"
	"github.com/guided/guided/tokenizer"
)

// A vLLM server does not tell its vocabulary, so it is read from the model's file.
func Example() {
	vocabulary, err := tokenizer.Load("tokenizer.json")
	if err != nil {
		log.Fatal(err)
	}
	model, err := openai.Open(context.Background(), "smollm2", openai.Options{
		BaseURL:     "http://127.0.0.1:8000/v1",
		Vocabulary:  vocabulary,
		Concurrency: 32,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = model.Close() }()
	fmt.Println(model.Engine())
}

func ExampleOpen_badAddress() {
	_, err := openai.Open(context.Background(), "smollm2", openai.Options{BaseURL: "127.0.0.1:8000"})
	fmt.Println(err)
	// Output: the base URL must look like http://127.0.0.1:8080/v1
}
