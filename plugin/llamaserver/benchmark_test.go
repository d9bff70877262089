//go:build unix

package llamaserver

import (
	"context"
	"syscall"
	"testing"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
)

func ownCPU() time.Duration {
	var usage syscall.Rusage
	enginetest.Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkStep samples functions from the real models. "own-%" is all of this
// process's CPU time (masks, sampling, JSON, HTTP, garbage collection) as a
// share of the time that the steps took.
func BenchmarkStep(b *testing.B) {
	for _, name := range []string{"smollm2", "gemma3"} {
		b.Run(name, func(b *testing.B) {
			m := openReal(b, name)
			requests := countRequests(m)
			square := enginetest.Cases()[0]
			square.MaxLength = 30
			d := square.Decoder()
			options := decoder.Options{
				Model:       func(context.Context) (decoder.Model, error) { return m, nil },
				Task:        decoder.Task{Description: "the square of n"},
				Temperature: new(1.0), N: 10, Replace: true,
			}
			decode := func() (steps float64) {
				options.Seed++
				for result, err := range d.Decode(b.Context(), options) {
					steps += float64(enginetest.Must(result, err).ModelCalls)
				}
				return steps
			}
			decode() // reads the prompt
			requests.completions.Store(0)

			steps, start := 0.0, ownCPU()
			for b.Loop() {
				steps += decode()
			}
			own := ownCPU() - start
			b.ReportMetric(b.Elapsed().Seconds()*1e3/steps, "ms/step")
			b.ReportMetric(own.Seconds()*1e6/steps, "own-µs/step")
			b.ReportMetric(100*own.Seconds()/b.Elapsed().Seconds(), "own-%")
			b.ReportMetric(float64(requests.completions.Load())/steps, "requests/step")
		})
	}
}
