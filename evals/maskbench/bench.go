// Runs each engine on each workload in a fresh process, one at a time, so that
// none is warmed or slowed by another and any can be stopped at its time-out.

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/guided/guided/tokenizer"
)

const (
	guided     = "guided"
	llguidance = "llguidance"
	xgrammar   = "xgrammar"
)

var allEngines = []string{guided, llguidance, xgrammar}

var errTimedOut = errors.New("timed out")

type bench struct {
	settings
	vocabulary *tokenizer.Vocabulary
	folder     string // holds the files that the workers read
}

func (b *bench) peerFolder() string { return filepath.Join(b.stack, "peers") }

func (b *bench) vocabularyPath() string {
	return filepath.Join(b.stack, "vocab", b.vocabularyName+".json")
}

func (b *bench) write(name string, content []byte) error {
	return os.WriteFile(filepath.Join(b.folder, name), content, 0o600)
}

// python runs a script from the peers' folder, which puts their wheels on its path.
func (b *bench) python(ctx context.Context, script string, arguments ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "python3", append([]string{filepath.Join(b.peerFolder(), script)}, arguments...)...)
}

// output is like command.Output, but its error is what the command printed.
func output(command *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil && stderr.Len() > 0 {
		message, _, _ := strings.Cut(stderr.String(), "<backtrace>")
		err = fmt.Errorf("%.300s (%w)", strings.Join(strings.Fields(message), " "), err)
	}
	return stdout, err
}

// A job is what one process replays. Its first functions each have a template, and the rest share the last.
type job struct {
	templates []template
	sequences [][]tokenizer.Token

	// From [bench.inNotation].
	grammars []string
	quotes   string
}

// prepare makes a workload's two jobs: many functions of its own template, and the stream of requests.
func (b *bench) prepare(ctx context.Context, w workload) (replay, stream job, err error) {
	functions, sampleErr := w.sample(max(b.functions, b.starts))
	requests, requestsErr := w.requests(b.streamLength())
	if err := errors.Join(sampleErr, requestsErr); err != nil {
		return replay, stream, fmt.Errorf("sampling %s: %w", w.name, err)
	}
	replayed := len(functions)
	for _, r := range requests {
		stream.templates, functions = append(stream.templates, r.template), append(functions, r.function)
	}
	sequences, err := b.tokenize(ctx, functions)
	if err != nil {
		return replay, stream, err
	}
	stream.sequences = sequences[replayed:]
	return job{templates: []template{w.template}, sequences: sequences[:replayed]}, stream, b.write("context", []byte(w.context))
}

// streamLength has one request more than is measured, which warms the process.
func (b *bench) streamLength() int { return b.requests + min(b.requests, 1) }

// runJob measures one engine on a job in its notation, in one process.
func (b *bench) runJob(ctx context.Context, w workload, engine string, j job, budget time.Duration, profile string) (*measurement, error) {
	if err := errors.Join(b.write("quotes", []byte(j.quotes)), b.write("grammars", []byte(strings.Join(j.grammars, grammarSeparator))),
		b.write("sequences", formatSequences(j.sequences))); err != nil {
		return nil, err
	}
	limit := b.timeout + 2*budget
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	command, err := b.workerCommand(ctx, w, engine, budget, profile)
	if err != nil {
		return nil, err
	}
	stdout, err := output(command)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("%w after %v", errTimedOut, limit)
	}
	if err != nil {
		return nil, err
	}
	m := &measurement{sequences: j.sequences}
	return m, json.Unmarshal(stdout, m)
}

func (b *bench) workerCommand(ctx context.Context, w workload, engine string, budget time.Duration, profile string) (*exec.Cmd, error) {
	if engine != guided {
		driver := filepath.Join(b.peerFolder(), engine+"-driver.so")
		return b.python(ctx, "run_driver.py", driver, b.folder, fmt.Sprint(budget.Nanoseconds()), fmt.Sprint(b.judge)), nil
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, self, "--worker", b.folder, "--workload", w.name, "--slice", budget.String(), "--max-length", fmt.Sprint(b.maxLength))
	if profile != "" {
		command.Args = append(command.Args, "--cpuprofile", profile)
	}
	// One thread, so that we pay for our own garbage collection.
	command.Env = append(os.Environ(), "GOMAXPROCS=1")
	return command, nil
}
