package plugin_test

import (
	"context"
	"fmt"

	"github.com/guided/guided/plugin"
)

func Example() {
	service := plugin.NewService(plugin.Config{})
	defer func() { _ = service.Close() }()

	request := plugin.Request{
		Template: "fun square(n: Int): Int = ...",
		Model:    "builtin", // or an Ollama model, such as "smollm2:135m", with a Prompt
		Examples: []string{"3 => 9", "5 => 25"},
	}
	for result, err := range service.Complete(context.Background(), request) {
		fmt.Println(result.Text, err)
	}
	// Output: fun square(n: Int): Int = n * n <nil>
}

func ExampleClassify() {
	service := plugin.NewService(plugin.Config{})
	for _, err := range service.Check(context.Background(), plugin.Request{Function: "fun f(): Int = true"}) {
		class := plugin.Classify(err)
		fmt.Println(class, class.ExitStatus(), class.HTTPStatus())
	}
	// Output: ill_typed 1 422
}
