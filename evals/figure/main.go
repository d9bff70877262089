// Command figure redraws Figure 1 of "A Word Sampler for Well-Typed Functions":
// the time to the first sample of a slice, and of a function whose return type
// is a hole. It draws the published times, the paper's construction on this
// machine, and this project's engine, and prints the same as a table.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

func main() {
	var s settings
	out := flag.String("out", "docs/images/figure-1.svg", "the SVG `file` to write")
	flag.IntVar(&s.repetitions, "repetitions", 15, "runs of the engine at each point, of which the median counts")
	flag.IntVar(&s.baselineStep, "baseline-step", 10, "run the paper's construction once at every `n`th length")
	flag.IntVar(&s.maxLength, "max-length", 50, "leave out longer functions")
	flag.Parse()
	if err := run(s, *out); err != nil {
		fmt.Fprintln(os.Stderr, "figure:", err)
		os.Exit(1)
	}
}

func run(s settings, out string) error {
	if flag.NArg() > 0 || s.repetitions < 1 || s.baselineStep < 1 || s.maxLength < firstLength {
		return errors.New("want no arguments, positive numbers, and a length of at least 20; see -help")
	}
	if _, err := os.Stat(filepath.Dir(out)); err != nil {
		return err
	}
	runtime.GOMAXPROCS(1)
	points, err := measure(s, os.Stderr)
	if err != nil {
		return err
	}
	fmt.Print(table(points))
	image, err := render(points)
	if err != nil {
		return err
	}
	return os.WriteFile(out, image, 0o644)
}
