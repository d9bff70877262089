// Command answerbench times what a user waits for: whole runs of guided beside
// plain Ollama, and searches on a warm server beside an earlier build's.
// scripts/bench-answer builds and runs it.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/guided/guided/evals/internal/tasks"
)

type bench struct {
	binary, baseline string
	runs             int
	scratch          string
}

func main() {
	log.SetFlags(0)
	var b bench
	flag.StringVar(&b.binary, "guided", "", "the binary to time")
	flag.StringVar(&b.baseline, "baseline", "", "the binary whose searches it is compared with")
	flag.IntVar(&b.runs, "runs", 7, "whole runs of each kind; 0 skips them")
	models := flag.String("models", "smollm2:135m,gemma3:270m", "Ollama's models, separated by commas")
	searches := flag.Int("searches", 50, "tasks to search on each server; 0 skips them")
	seed := flag.Uint64("seed", 1, "chooses those tasks; fewer are some of more")
	development := flag.Bool("development", false, "take the development tasks, not the test tasks")
	flag.Parse()

	searched := tasks.Test()
	if *development {
		searched = tasks.Development()
	}
	rand.New(rand.NewPCG(*seed, 0)).Shuffle(len(searched), reflect.Swapper(searched))
	searched = searched[:min(max(*searches, 0), len(searched))]
	slices.SortStableFunc(searched, func(x, y tasks.Task) int { return cmp.Compare(x.Context, y.Context) })
	if err := b.run(strings.Split(*models, ","), searched); err != nil {
		log.Fatal("answerbench: ", err)
	}
}

func (b bench) run(models []string, searched []tasks.Task) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.scratch, err = os.MkdirTemp("", "answerbench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()

	if b.runs > 0 {
		fmt.Println("| model | plain Ollama | greedy, first run ever | greedy, later runs | the README's search, later runs |\n|---|--:|--:|--:|--:|")
		for _, model := range models {
			if err := b.timeRuns(ctx, model); err != nil {
				return err
			}
		}
		fmt.Println()
	}
	if len(searched) > 0 {
		fmt.Println("| model | given | median, baseline | median, now | mean, baseline | mean, now | right, baseline | right, now |\n|---|---|--:|--:|--:|--:|--:|--:|")
		for _, model := range models {
			if err := b.timeSearches(ctx, model, searched); err != nil {
				return err
			}
		}
	}
	return nil
}

// seconds are the times of one kind of work.
type seconds []float64

func (s seconds) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

func (s seconds) mean() seconds { return seconds{stat.Mean(s, nil)} }

func (s seconds) String() string { return fmt.Sprintf("%.2f s", s.median()) }

func (s seconds) beside(other seconds) string {
	return fmt.Sprintf("%v (%.2f×)", s, s.median()/other.median())
}
