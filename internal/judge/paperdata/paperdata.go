// Package paperdata holds the published figures of Breandan Considine, "A Word
// Sampler for Well-Typed Functions" (LAFI 2026), for tests and benchmarks.
//
// The samples are the paper's Appendix B, and the timings its Figure 1. The
// counts for arities 1 and 2 up to 50 lexemes are those of the author's published
// grammars (github.com/breandan/galoisenne); the rest follow the same recurrence.
package paperdata

import (
	_ "embed"
	"fmt"
	"math/big"
	"strings"
)

var (
	//go:embed samples.txt
	samples string
	//go:embed counts.tsv
	counts string
	//go:embed timings.tsv
	timings string
)

// MaxArity is the largest arity bound that the tables cover.
const MaxArity = 3

// Count is the number of well-typed functions of exactly Length lexemes and at
// most Arity parameters.
type Count struct {
	Length, Arity int
	Functions     *big.Int
}

// Timing is the mean time to the first sample on an Apple M4, in milliseconds.
type Timing struct {
	Length, Arity    int
	SliceMs, InferMs float64
}

// Samples gives the paper's 52 functions, each well typed and 28 lexemes long.
func Samples() []string { return lines(samples) }

// Counts gives every cell of the table of counts, by length and then arity.
func Counts() []Count {
	var cells []Count
	for _, row := range lines(counts)[1:] {
		fields := strings.Fields(row)
		for arity := 1; arity <= MaxArity; arity++ {
			cell := Count{Arity: arity, Functions: new(big.Int)}
			scan(fields[0], &cell.Length)
			scan(fields[arity], cell.Functions)
			cells = append(cells, cell)
		}
	}
	return cells
}

// Timings gives every point of the figure, by length and then arity.
func Timings() []Timing {
	var points []Timing
	for _, row := range lines(timings)[1:] {
		fields := strings.Fields(row)
		for arity := 1; arity <= MaxArity; arity++ {
			point := Timing{Arity: arity}
			scan(fields[0], &point.Length)
			scan(fields[arity], &point.SliceMs)
			scan(fields[MaxArity+arity], &point.InferMs)
			points = append(points, point)
		}
	}
	return points
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}

// scan panics on a bad cell, because the tables are part of the program.
func scan(cell string, target any) {
	if _, err := fmt.Sscan(cell, target); err != nil {
		panic(fmt.Sprintf("paperdata: cell %q: %v", cell, err))
	}
}
