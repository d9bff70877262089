package sampler

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func paperSlice(length, arity int) *dfa.Language {
	o := dfa.DefaultOptions(grammar.Paper())
	o.Length, o.Arity = length, arity
	return succeed(dfa.Compile(dfa.Any(), o))
}

func firstSample(l *dfa.Language) string {
	for lexemes := range succeed(NewUniform(l, 1)).All(Shard{}) {
		return grammar.Format(lexemes, grammar.Spaced)
	}
	panic("no sample")
}

// BenchmarkFirstSample has the corners of the paper's Figure 1, from nothing cached.
func BenchmarkFirstSample(b *testing.B) {
	for _, size := range [][2]int{{21, 1}, {20, 2}, {50, 1}, {50, 3}} {
		b.Run(fmt.Sprintf("slice/n=%d/k=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				firstSample(paperSlice(size[0], size[1]))
			}
		})
		b.Run(fmt.Sprintf("infer/n=%d/k=%d", size[0], size[1]), func(b *testing.B) {
			signature, body, _ := strings.Cut(firstSample(paperSlice(size[0], size[1])), " = ")
			source := signature[:strings.LastIndex(signature, " ")] + " _ = " + body
			for b.Loop() {
				firstSample(paperLanguage(source, 0))
			}
		})
	}
}

// BenchmarkNextSample is the time for a sample of 28 lexemes, text included. Run it with -cpu 1.
func BenchmarkNextSample(b *testing.B) {
	u := succeed(NewUniform(paperSlice(28, 3), 1))
	all := u.index.Count().Int64()
	b.ResetTimer()
	for left := int64(b.N); left > 0; left -= all {
		succeed(0, u.Write(context.Background(), io.Discard, Shard{}, min(left, all), appendLine, nil))
	}
}

func BenchmarkCount(b *testing.B) {
	for _, size := range [][2]int{{50, 3}, {100, 3}, {200, 3}, {50, 5}} {
		b.Run(fmt.Sprintf("n=%d/k=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				succeed(paperSlice(size[0], size[1]).Index())
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
		})
	}
}
