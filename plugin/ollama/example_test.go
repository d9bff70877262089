package ollama_test

import (
	"context"
	"fmt"
	"log"

	"github.com/guided/guided/plugin/ollama"
)

func Example() {
	model, err := ollama.Open(context.Background(), "smollm2:135m", ollama.Options{
		Note: func(note string) { log.Print(note) },
	})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = model.Close() }()
	fmt.Println(model.Engine(), model.Vocabulary().Size())
}

func ExampleOpen_unknownEngine() {
	_, err := ollama.Open(context.Background(), "smollm2:135m", ollama.Options{Engine: "fast"})
	fmt.Println(err)
	// Output: unknown engine "fast" for an Ollama model: want auto, exact or topk
}
