package decoder_test

import (
	"context"
	"fmt"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

func readMetric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

func liveBytes() int64 {
	runtime.GC()
	return readMetric("/gc/heap/live:bytes")
}

// searchBytes is what a search holds when it gives its first result, beside the language and its masks.
func searchBytes(t testing.TB, terms int, o decoder.Options) int64 {
	written := strings.Repeat("a + 1 > b && ", terms)
	template, err := grammar.ParseTemplate("fun f(a: Int, b: Int): Bool = "+written+"a > _{1,5} && "+written+"b < _{1,5}", "")
	if err != nil {
		t.Fatal(err)
	}
	l, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(grammar.Std()))
	if err != nil {
		t.Fatal(err)
	}
	d, during := decoder.New(l), int64(0)
	for _, err := range d.Decode(t.Context(), o) {
		if err != nil {
			t.Fatal(err)
		}
		during = liveBytes()
		break
	}
	defer runtime.KeepAlive(d)
	return during - liveBytes()
}

func TestSearchMemoryDoesNotGrowWithTheWrittenPart(t *testing.T) {
	// With only a few terms a search holds less, so both sizes lie beyond that.
	o := decoder.Options{N: 50, Budget: 200, MaxTokens: 4000}
	if short, long := searchBytes(t, 8, o), searchBytes(t, 80, o); long > short+short/2 {
		t.Errorf("a search holds %d bytes, and %d with ten times as much written", short, long)
	}
}

func BenchmarkSearchMemory(b *testing.B) {
	for _, terms := range []int{5, 60, 300} {
		b.Run(fmt.Sprint(12*terms+19, " written lexemes"), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(searchBytes(b, terms, decoder.Options{N: 100, Budget: 1000}))/1e6, "held-MB")
			}
		})
	}
}

// What a short template may cost, whether it is answered or refused.
const (
	mostPolls     = 60_000_000
	mostAllocated = 3 << 30
	mostLive      = 256 << 20
)

// templateWords lets a byte that is not ASCII stand for a part of a template, so that most mutations still parse.
var templateWords = []string{
	"...", "_", "_{1,3}", "_{0,9}", "_{6,6}", "_{20,}", "a", "b", "c", "z", "f", "1", "1.5", `"s"`, "==", "&&", "+", ">", "-", "!", "(", ")", ",",
	"if", "{", "} else {", "}", "len(", "f(", "[a|b|z]", "[+|==|&&]", "_: _,", "d: _,", "e: _,", "a == z &&", "b == c &&", "z + 1 > 0",
}

// FuzzTemplateCost compiles a template, completes it and counts it. Time is measured in polls of the context.
func FuzzTemplateCost(f *testing.F) {
	for _, source := range []string{
		"...", "fun f(a: _, b: _, c: _, d: _, e: _, z: _): Bool = a == z && z + 1 > 0", "fun f(a: _, ..., z: _): _ = \x80\x8e\x89\x8f\x82",
		"fun f(a: Int, b: Str): _ = \x82\x90\x83\x8e\x84", "fun f(\x9f\xa0 a: _, z: _): Bool = \xa2\x80\x9c\x80",
	} {
		f.Add([]byte(source), uint8(3))
	}
	f.Fuzz(assertCheap)
}

func assertCheap(t *testing.T, data []byte, flags uint8) {
	var source strings.Builder
	for _, b := range data[:min(len(data), 100)] {
		if b < 0x80 {
			source.WriteByte(b)
		} else {
			source.WriteString(" " + templateWords[int(b-0x80)%len(templateWords)] + " ")
		}
	}
	template, err := grammar.ParseTemplate(source.String(), "")
	if err != nil {
		return
	}
	o := dfa.DefaultOptions(grammar.Std())
	o.Arity, o.Recursion = int(flags&7), flags&8 != 0

	runtime.GC()
	allocated, live, excess := readMetric("/gc/heap/allocs:bytes"), readMetric("/gc/heap/live:bytes"), ""
	isOver := func(polls int64) bool {
		allocated, live := readMetric("/gc/heap/allocs:bytes")-allocated, readMetric("/gc/heap/live:bytes")-live
		if polls > mostPolls || allocated > mostAllocated || live > mostLive {
			excess = fmt.Sprintf("%d polls, %d MB allocated, %d MB held", polls, allocated>>20, live>>20)
		}
		return excess != ""
	}
	ctx := oracle.NewPolled(t.Context(), func(polls int64) bool { return polls%1024 == 0 && isOver(polls) })
	if completeAndCount(ctx, dfa.FromTemplate(template), o); isOver(ctx.Polls()) {
		t.Errorf("%s, at arity %d: %s", &source, o.Arity, excess)
	}
}

// completeAndCount drops results and refusals alike: other tests judge those.
func completeAndCount(ctx context.Context, a *dfa.Automaton, o dfa.Options) {
	if l, err := dfa.CompileContext(ctx, a, o); err == nil {
		decoder.New(l).Decode(ctx, decoder.Options{})(func(decoder.Result, error) bool { return false })
		_, _ = l.WithContext(ctx).Index()
	}
}
