package evals_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/guided/guided/evals"
	"github.com/guided/guided/plugin"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "evaluation")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	results, err := evals.Run(context.Background(), dir, evals.Options{
		Models:  []string{plugin.Uniform},
		Request: plugin.Request{Template: "fun f(x: Int): Int = x [+|*] _"},
	})
	if err != nil {
		log.Fatal(err)
	}
	distribution := results.Models[0].Distribution
	fmt.Println(results.Count, "functions;", distribution.EntropyBits.Value, "bits; KL", distribution.KLBits)
	// Output: 8 functions; 3 bits; KL 0
}

func ExampleJudge() {
	judge, err := evals.NewJudge(evals.Task{
		Signature: "fun isAdult(age: Int): Bool",
		Tests:     []string{"17 => false", "18 => true"},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", judge.Judge("fun isAdult(age: Int): Bool = age > 18"))
	// Output: {Parses:true WellTyped:true Passes:false}
}
