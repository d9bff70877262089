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

// A first mask that comes sooner than this is too noisy to measure only once.
const quickFirstMask = time.Second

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

// prepare makes a workload's token sequences and leaves them for the workers.
func (b *bench) prepare(ctx context.Context, w workload) ([][]tokenizer.Token, error) {
	functions, err := w.sample(b.functions)
	if err != nil {
		return nil, fmt.Errorf("sampling %s: %w", w.name, err)
	}
	sequences, err := b.tokenize(ctx, w.name, functions)
	if err != nil {
		return nil, err
	}
	return sequences, b.write("sequences", formatSequences(sequences))
}

func (b *bench) peerGrammar(w workload, engine string) (string, error) {
	rules, err := peerRules(w, ruleForm{
		parametric: engine == llguidance && !b.otherGrammars,
		nameTrees:  engine == xgrammar && w.manyNames,
	})
	if err != nil {
		return "", err
	}
	if engine == llguidance {
		return rules.lark(), nil
	}
	return rules.ebnf(w.manyRules != b.otherGrammars), nil
}

// runWorker measures one engine once. With no budget it stops at the first mask.
func (b *bench) runWorker(ctx context.Context, w workload, engine string, budget time.Duration) (*measurement, error) {
	limit := b.timeout + 2*budget
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	command, err := b.workerCommand(ctx, w, engine, budget)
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
	m := new(measurement)
	return m, json.Unmarshal(stdout, m)
}

func (b *bench) workerCommand(ctx context.Context, w workload, engine string, budget time.Duration) (*exec.Cmd, error) {
	if engine != guided {
		driver := filepath.Join(b.peerFolder(), engine+"-driver.so")
		return b.python(ctx, "run_driver.py", driver, b.folder, fmt.Sprint(budget.Nanoseconds()), fmt.Sprint(b.judge)), nil
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, self, "--worker", b.folder, "--workload", w.name, "--slice", budget.String())
	if b.profile != "" && budget > 0 {
		command.Args = append(command.Args, "--cpuprofile", b.profile)
	}
	// One thread, so that we pay for our own garbage collection.
	command.Env = append(os.Environ(), "GOMAXPROCS=1")
	return command, nil
}

// measure gives the median replay and the median first mask of several fresh processes.
func (b *bench) measure(ctx context.Context, w workload, engine string) (*measurement, error) {
	if engine != guided {
		text, err := b.peerGrammar(w, engine)
		if err = errors.Join(err, b.write("grammar", []byte(text))); err != nil {
			return nil, err
		}
	}
	started := time.Now()
	m, err := b.runWorker(ctx, w, engine, b.slice)
	if err != nil {
		return nil, err
	}
	budget := b.slice
	if time.Since(started) > b.slice {
		budget = 0 // a long replay averages out the noise by itself
	}
	replays, firstMasks := []*measurement{m}, []time.Duration{m.FirstMask}
	for len(firstMasks) < b.starts && (budget > 0 || m.FirstMask < quickFirstMask) && !b.judge {
		again, err := b.runWorker(ctx, w, engine, budget)
		if err != nil {
			return nil, err
		}
		if firstMasks = append(firstMasks, again.FirstMask); budget > 0 {
			replays = append(replays, again)
		}
	}
	slices.Sort(firstMasks)
	slices.SortFunc(replays, func(a, b *measurement) int { return cmp.Compare(a.meanStep(), b.meanStep()) })
	m = replays[len(replays)/2]
	m.FirstMask = firstMasks[len(firstMasks)/2]
	return m, nil
}

func (m *measurement) meanStep() float64 {
	var sum time.Duration
	for _, step := range m.New {
		sum += step
	}
	return float64(sum) / float64(len(m.New))
}

// timeAll gives report each result as it comes, and returns them all.
func (b *bench) timeAll(ctx context.Context, workloads []workload, report func(result) error) ([]result, error) {
	bitmask := newBitmask(b.vocabulary)
	clearCost := leastCost(func() { clear(bitmask) })
	var results []result
	for _, w := range workloads {
		if _, err := b.prepare(ctx, w); err != nil {
			return nil, err
		}
		var ours *measurement
		for _, engine := range b.engines {
			m, err := b.measure(ctx, w, engine)
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if engine == guided {
				ours = m
			}
			r := result{Workload: w.name, Engine: engine, Vocabulary: b.vocabularyName}
			if err != nil {
				r.Error = err.Error()
			} else {
				r.Figures = summarize(m, ours, clearCost)
			}
			if err := report(r); err != nil {
				return nil, err
			}
			results = append(results, r)
		}
	}
	return results, nil
}
