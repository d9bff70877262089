package mask

// The comparison with other engines is scripts/bench-masks. These are the figures that are ours alone.

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/guided/guided/decoder/sampler"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/tokenizer"
)

const benchSignature = "fun f0(p1: Int): Int = ..."

func qwen3(b *testing.B) *tokenizer.Vocabulary {
	v := succeed(tokenizer.Load(stacktest.File(b, "vocab/qwen3.json")))
	Prepare(v)
	return v
}

func tokenized(v *tokenizer.Vocabulary, lexemes []string) []Token {
	tokens, _ := v.Split(grammar.AppendFormat(nil, lexemes, grammar.Natural))
	return append(tokens, v.EndTokens()[0])
}

func sampleTokens(v *tokenizer.Vocabulary, l *dfa.Language, n int) (functions [][]Token) {
	for lexemes := range succeed(sampler.NewUniform(l, 1)).All(sampler.Shard{}) {
		if functions = append(functions, tokenized(v, lexemes)); len(functions) == n {
			break
		}
	}
	return functions
}

// stepper returns a function that fills a bitmask and accepts a token, going round the functions.
func stepper(masker *Masker, functions [][]Token) func() {
	m, bitmask := masker.NewMatcher(), make([]uint32, masker.words)
	var rest []Token
	next := 0
	return func() {
		if len(rest) == 0 {
			rest, next = functions[next], (next+1)%len(functions)
			m.Reset()
		}
		if m.FillBitmask(bitmask) != nil || m.Accept(rest[0]) != nil {
			panic("refused after " + m.Text())
		}
		rest = rest[1:]
	}
}

func warmStepper(masker *Masker, functions [][]Token) func() {
	step := stepper(masker, functions)
	for range 40 * len(functions) {
		step()
	}
	return step
}

func BenchmarkWarm(b *testing.B) {
	v := qwen3(b)
	bitmask := make([]uint32, (v.Size()+31)/32)
	b.Run("clear", func(b *testing.B) {
		for b.Loop() {
			clear(bitmask)
		}
	})
	b.Run("bitmask", func(b *testing.B) {
		l := languageOf(grammar.Paper(), benchSignature, 28)
		var matchers []*Matcher
		m := NewMasker(l, v).NewMatcher()
		for _, tokens := range sampleTokens(v, l, 10) {
			m.Reset()
			for _, t := range tokens {
				matchers = append(matchers, m.Fork())
				succeed(0, m.Accept(t))
			}
		}
		for i := 0; b.Loop(); i++ {
			if i == len(matchers) {
				i = 0
			}
			succeed(0, matchers[i].FillBitmask(bitmask))
		}
	})
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std()} {
		functions := sampleTokens(v, languageOf(c, benchSignature, 16), 500)
		for _, maxLength := range []int{16, 64, 512} {
			b.Run(fmt.Sprintf("step/%s/max-length=%d", c.Name, maxLength), func(b *testing.B) {
				step := warmStepper(NewMasker(languageOf(c, benchSignature, maxLength), v), functions)
				b.ReportAllocs()
				for b.Loop() {
					step()
				}
			})
		}
	}
}

// BenchmarkBatch has a matcher on each core. Compare -cpu 1,2.
func BenchmarkBatch(b *testing.B) {
	v := qwen3(b)
	l := languageOf(grammar.Paper(), benchSignature, 40)
	masker, functions := NewMasker(l, v), sampleTokens(v, l, 1000)
	warmStepper(masker, functions)
	var workers atomic.Int32
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		for step := stepper(masker, functions[workers.Add(1)%100:]); pb.Next(); {
			step()
		}
	})
}

func firstMask(c *grammar.Context, v *tokenizer.Vocabulary, source, written string, maxLength int) {
	m := NewMasker(languageOf(c, source, maxLength), v).NewMatcher()
	succeed(0, m.AcceptText(written))
	succeed(0, m.FillBitmask(make([]uint32, m.masker.words)))
}

func BenchmarkFirstMask(b *testing.B) {
	v := qwen3(b)
	for _, maxLength := range []int{16, 512} {
		b.Run(fmt.Sprintf("paper/max-length=%d", maxLength), func(b *testing.B) {
			for b.Loop() {
				firstMask(grammar.Paper(), v, benchSignature, "", maxLength)
			}
		})
	}
	for _, functions := range []int{2000, 20_000} {
		c := oracle.Sprawling(functions, functions/10)
		// The mask is the first one at which there is a choice.
		for name, texts := range map[string][2]string{
			"written": {"fun f(a: T7, b: T9): T11 = ...", "fun f(a: T7, b: T9): T11 ="},
			"open":    {"...", "fun f0(p1:"},
		} {
			b.Run(fmt.Sprintf("functions=%d/%s", functions, name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					firstMask(c, v, texts[0], texts[1], 0)
				}
			})
		}
	}
}

// BenchmarkMillionFunctions reports the live heap as one masker goes through distinct functions.
func BenchmarkMillionFunctions(b *testing.B) {
	v := qwen3(b)
	for b.Loop() {
		l := languageOf(grammar.Std(), "...", 36)
		m, bitmask, done, most := NewMasker(l, v).NewMatcher(), make([]uint32, (v.Size()+31)/32), 0, 0.0
		for lexemes := range succeed(sampler.NewUniform(l, 1)).All(sampler.Shard{}) {
			m.Reset()
			for _, t := range tokenized(v, lexemes) {
				succeed(0, m.FillBitmask(bitmask))
				succeed(0, m.Accept(t))
			}
			if done++; done%100_000 == 0 {
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				if most = max(most, float64(memory.HeapAlloc)/1e6); done == 100_000 {
					b.ReportMetric(most, "MB-at-100k")
				}
			}
			if done == 1_000_000 {
				break
			}
		}
		b.ReportMetric(most, "MB-most")
	}
}
