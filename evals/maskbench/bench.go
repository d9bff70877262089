// Runs each engine on each workload in a fresh process, one at a time, so that
// none is warmed or slowed by another and any can be stopped at its time-out.

package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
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
	return job{[]template{w.template}, sequences[:replayed]}, stream, b.write("context", []byte(w.context))
}

// streamLength has one request more than is measured, which warms the process.
func (b *bench) streamLength() int { return b.requests + min(b.requests, 1) }

// runJob measures one engine on a job, in one process.
func (b *bench) runJob(ctx context.Context, w workload, engine string, j job, budget time.Duration) (*measurement, error) {
	written, err := b.writeGrammars(w, engine, j.templates)
	if err != nil {
		return nil, err
	}
	if written < len(j.templates) {
		j.sequences = j.sequences[:written]
	}
	profile := ""
	if b.profile != "" {
		profile = b.profile + ".stream"
	}
	return b.runWorker(ctx, w, engine, j.sequences, budget, profile)
}

// runWorker measures one engine once, on the grammars that were last written.
func (b *bench) runWorker(ctx context.Context, w workload, engine string, sequences [][]tokenizer.Token,
	budget time.Duration, profile string) (*measurement, error) {
	if err := b.write("sequences", formatSequences(sequences)); err != nil {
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
	m := &measurement{sequences: sequences}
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

// measure runs several fresh processes, each with another first function, and then one for the stream.
func (b *bench) measure(ctx context.Context, w workload, engine string, replay, stream job) (*measurements, error) {
	if _, err := b.writeGrammars(w, engine, replay.templates); err != nil {
		return nil, err
	}
	all := new(measurements)
	var replays []*measurement
	for start, count := 0, b.functions; start < max(1, b.starts); start++ {
		sequences := slices.Clone(replay.sequences)
		sequences[0], sequences[start] = sequences[start], sequences[0]
		m, err := b.runWorker(ctx, w, engine, sequences[:count], b.slice, b.profile)
		if err != nil {
			return nil, err
		}
		if all.starts = append(all.starts, m); count == b.functions {
			replays = append(replays, m)
		}
		if sum(m.New) > b.slice/8 {
			count = 1 // a long replay averages out the noise by itself
		}
	}
	slices.SortFunc(replays, func(a, b *measurement) int { return cmp.Compare(a.meanStep(), b.meanStep()) })
	all.replay = replays[len(replays)/2]
	if len(stream.templates) == 0 {
		return all, nil
	}
	var err error
	all.stream, err = b.runJob(ctx, w, engine, stream, b.slice/4)
	return all, err
}

// timeAll gives report each result as it comes, and returns them all.
func (b *bench) timeAll(ctx context.Context, workloads []workload, report func(result) error) ([]result, error) {
	bitmask := newBitmask(b.vocabulary)
	var results []result
	for _, w := range workloads {
		w, err := w.withPackage(ctx, b.module)
		if err != nil {
			return nil, err
		}
		replay, stream, err := b.prepare(ctx, w)
		if err != nil {
			return nil, err
		}
		clearCost := leastCost(func() { clear(bitmask) })
		var ours *measurements
		for _, engine := range b.engines {
			m, err := b.measure(ctx, w, engine, replay, stream)
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			r := result{Workload: w.name, Engine: engine, Vocabulary: b.vocabularyName, Untyped: b.isUntyped(w, engine)}
			if err != nil {
				r.Error = err.Error()
			} else {
				r.Figures = summarize(m, ours, clearCost)
			}
			if engine == guided && err == nil {
				ours = m
			}
			if err := report(r); err != nil {
				return nil, err
			}
			results = append(results, r)
		}
	}
	return results, nil
}
