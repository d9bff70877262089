// Command repairbench measures how often `guided repair`, with no model, gives back what was
// meant: on seeded slips in well-typed functions and rules, and on the ill-typed attempts
// of an evaluation's unmasked models. scripts/bench-repair builds and runs it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/tasks"
)

type bench struct {
	binary  string
	scratch string // a folder
	verbose bool
}

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("repairbench: ", err)
	}
}

func run() error {
	var b bench
	flag.StringVar(&b.binary, "guided", "", "the binary to measure")
	flag.BoolVar(&b.verbose, "v", false, "print each miss")
	singles := flag.Int("singles", 2000, "functions with one slip")
	triples := flag.Int("triples", 1000, "functions with three slips")
	seed := flag.Uint64("seed", 1, "of the slips; fewer functions are the first of more")
	development := flag.Bool("development", false, "put the slips into the first 50 development tasks, not the second 50")
	suite := flag.String("suite", "tasks", "what the slips are put into: tasks, collections or cel")
	crds := flag.String("crds", "", "a folder of CRDs, whose rules the slips are put into in place of a suite")
	samples := flag.String("samples", "", "an evaluation's samples.jsonl, whose attempts are repaired in place of slips")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	var err error
	if b.scratch, err = os.MkdirTemp("", "repairbench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if *samples != "" {
		return b.attempts(ctx, *samples)
	}
	var originals []*original
	kinds := slices.Concat(basicKinds, collectionKinds)
	first, second := tasks.Released()
	switch {
	case *crds != "":
		originals, err = fromCRDs(*crds)
	case *suite != "tasks":
		originals, err = fromSuite(*suite)
	case *development:
		kinds = basicKinds
		originals, err = fromTasks(first)
	default:
		kinds = basicKinds
		originals, err = fromTasks(second)
	}
	if err != nil {
		return err
	}
	if originals[0].context.Syntax().IsCEL() {
		kinds = append(kinds, celKinds...)
	}
	return errors.Join(b.slips(ctx, originals, kinds, 1, *singles, *seed), b.slips(ctx, originals, kinds, 3, *triples, *seed))
}

// repair gives "" where the binary finds no repair or refuses. The context is a built-in one's name, or a file's text.
func (b bench) repair(ctx context.Context, declared, broken string) (string, error) {
	if strings.Contains(declared, "\n") {
		file := filepath.Join(b.scratch, "context.guided")
		if err := os.WriteFile(file, []byte(declared), 0o600); err != nil {
			return "", err
		}
		declared = file
	}
	command := exec.CommandContext(ctx, b.binary, "repair", "--model", "builtin", "--seed", "1", "--context", declared, "--file", "-")
	command.Stdin, command.Env = strings.NewReader(broken), append(os.Environ(), "GUIDED_HOST=")
	out, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && strings.HasPrefix(string(exit.Stderr), "guided: ") {
		return "", ctx.Err()
	} else if err != nil {
		return "", fmt.Errorf("repairing %q: %w", broken, err)
	}
	return strings.TrimSpace(string(out)), nil
}

// A tally counts cases, and those of them that went well.
type tally struct{ good, all int }

func (t *tally) add(isGood bool) {
	if t.all++; isGood {
		t.good++
	}
}

func (t tally) String() string {
	return fmt.Sprintf("%d of %d (%.1f%%)", t.good, t.all, 100*float64(t.good)/float64(max(t.all, 1)))
}
