// Each run starts from nothing cached, and ends with the text of one sample.

package main

import (
	"fmt"
	"io"
	"math/rand"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/paperdata"
	"github.com/guided/guided/internal/judge/reference"
)

const firstLength = 20

type settings struct {
	repetitions, baselineStep, maxLength int
}

type task string

const (
	slice     task = "slice"
	inference task = "type inference"
)

// A point holds times in milliseconds. The baseline's is 0 where it did not run.
type point struct {
	task          task
	length, arity int

	paper, baseline, ours float64
}

// A sampleFunc returns one function that matches t.
type sampleFunc func(p point, t *grammar.Template, seed uint64) (string, error)

func measure(s settings, progress io.Writer) ([]point, error) {
	var points []point
	for _, published := range paperdata.Timings() {
		if published.Length <= s.maxLength {
			points = append(points,
				point{task: slice, length: published.Length, arity: published.Arity, paper: published.SliceMs},
				point{task: inference, length: published.Length, arity: published.Arity, paper: published.InferMs})
		}
	}
	// The engine goes first, so that it does not run in the baseline's large heap.
	var err error
	for i, p := range points {
		if points[i].ours, err = medianTime(p, sampleWithEngine, s.repetitions); err != nil {
			return nil, err
		}
	}
	for i, p := range points {
		if (p.length-firstLength)%s.baselineStep != 0 {
			continue
		}
		_, _ = fmt.Fprintf(progress, "the paper's construction: %s, n=%d, k=%d\n", p.task, p.length, p.arity)
		if points[i].baseline, err = medianTime(p, sampleWithBaseline, 1); err != nil {
			return nil, err
		}
	}
	return points, nil
}

func medianTime(p point, sample sampleFunc, repetitions int) (milliseconds float64, err error) {
	times := make([]float64, repetitions)
	for i := range times {
		template, err := templateOf(p, uint64(i))
		if err != nil {
			return 0, err
		}
		runtime.GC()
		start := time.Now()
		text, err := sample(p, template, uint64(i))
		times[i] = time.Since(start).Seconds() * 1000
		if err == nil {
			err = verify(text, p.length)
		}
		if err != nil {
			return 0, fmt.Errorf("%s, n=%d, k=%d: %w", p.task, p.length, p.arity, err)
		}
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}

// templateOf is all holes for a slice. For type inference it is, as in the
// paper, a sample of the slice with a hole for its return type.
func templateOf(p point, seed uint64) (*grammar.Template, error) {
	holes, err := grammar.ParseTemplate(fmt.Sprintf("_{%d,%d}", p.length, p.length), "")
	if err != nil || p.task == slice {
		return holes, err
	}
	p.task = slice
	function, err := sampleWithEngine(p, holes, seed)
	if err != nil {
		return nil, err
	}
	return grammar.ParseTemplate(function, "type")
}

func verify(text string, length int) error {
	if _, err := grammar.Paper().Check(text); err != nil {
		return fmt.Errorf("%s: %w", text, err)
	}
	if got := len(strings.Fields(text)); got != length {
		return fmt.Errorf("%s has %d lexemes", text, got)
	}
	return nil
}

func sampleWithEngine(p point, t *grammar.Template, seed uint64) (string, error) {
	options := dfa.Options{Context: grammar.Paper(), Arity: p.arity, Recursion: true}
	automaton := dfa.Any()
	if p.task == slice {
		options.Length = p.length
	} else {
		automaton = dfa.FromTemplate(t)
	}
	language, err := dfa.Compile(automaton, options)
	if err != nil {
		return "", err
	}
	uniform, err := sampler.NewUniform(language, seed)
	if err != nil {
		return "", err
	}
	for lexemes := range uniform.All(sampler.Shard{}) {
		return grammar.Format(lexemes, grammar.Spaced), nil
	}
	return "", dfa.ErrEmpty
}

func sampleWithBaseline(p point, t *grammar.Template, seed uint64) (string, error) {
	g := reference.Grammar(p.arity)
	intersection, err := reference.Intersect(g, reference.FromTemplate(g, t, p.length))
	if err != nil {
		return "", err
	}
	lexemes, err := intersection.Sample(rand.New(rand.NewSource(int64(seed))))
	return strings.Join(lexemes, " "), err
}
