// Whole runs of the command, each after a run of plain Ollama, so that a noisy
// machine slows both alike.

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/guided/guided/evals/internal/tasks"
)

const ollamaTokens = 12

var readmeTask = tasks.Task{Description: "the square of n", Signature: "fun square(n: Int): Int"}

func (b bench) timeRuns(ctx context.Context, model string) error {
	_, released := tasks.Released()
	std := slices.DeleteFunc(released, func(t tasks.Task) bool { return t.Context != "std" })
	var plain, first, later, readme seconds
	for run := range b.runs {
		cache, err := os.MkdirTemp(b.scratch, "cache-")
		if err != nil {
			return err
		}
		took, err := timeOllama(ctx, model)
		if err != nil {
			return err
		}
		plain = append(plain, took)
		// The tasks grow harder down the list, so they are taken from all over it.
		at := run * (len(std) - 1) / b.runs
		for _, kind := range []struct {
			times *seconds
			task  tasks.Task
			flags []string
		}{
			{&first, std[at], []string{"--temperature", "0"}},
			{&later, std[at+1], []string{"--temperature", "0"}},
			{&readme, readmeTask, nil},
		} {
			args := append([]string{"complete", "--model", model, "--prompt", kind.task.Description, kind.task.Signature + " = ..."}, kind.flags...)
			start := time.Now()
			if output, err := command(ctx, b.binary, cache, args...).CombinedOutput(); err != nil {
				return fmt.Errorf("%q: %w: %s", args, err, output)
			}
			*kind.times = append(*kind.times, time.Since(start).Seconds())
		}
	}
	fmt.Printf("| %s | %v | %s | %s | %s |\n", model, plain, first.beside(plain), later.beside(plain), readme.beside(plain))
	return nil
}

func command(ctx context.Context, binary, cache string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env = append(os.Environ(), "GUIDED_HOST=", "GUIDED_API_KEY=", "GUIDED_CACHE="+cache)
	return cmd
}

// timeOllama times one request that loads the model and writes a few tokens. It leaves the model unloaded.
func timeOllama(ctx context.Context, model string) (float64, error) {
	client, err := api.ClientFromEnvironment()
	if err != nil {
		return 0, err
	}
	if err := unload(ctx, client, model); err != nil {
		return 0, err
	}
	request := &api.GenerateRequest{Model: model, Prompt: "Here is a long story about a fox. Once upon a time,", Stream: new(false),
		Options: map[string]any{"num_predict": ollamaTokens, "temperature": 0}}
	start := time.Now()
	err = client.Generate(ctx, request, func(reply api.GenerateResponse) error {
		if reply.EvalCount != ollamaTokens {
			return fmt.Errorf("%s wrote %d tokens, not %d", model, reply.EvalCount, ollamaTokens)
		}
		return nil
	})
	took := time.Since(start).Seconds()
	if err != nil {
		return 0, err
	}
	return took, unload(ctx, client, model)
}

func unload(ctx context.Context, client *api.Client, model string) error {
	err := client.Generate(ctx, &api.GenerateRequest{Model: model, KeepAlive: &api.Duration{}}, func(api.GenerateResponse) error { return nil })
	for deadline := time.Now().Add(time.Minute); err == nil; {
		time.Sleep(200 * time.Millisecond) // also lets its runner end
		var running *api.ProcessResponse
		if running, err = client.ListRunning(ctx); err == nil && len(running.Models) == 0 {
			return nil
		} else if err == nil && time.Now().After(deadline) {
			err = fmt.Errorf("Ollama keeps %s loaded", running.Models[0].Name) //nolint:staticcheck // a proper name
		}
	}
	return err
}
