package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/internal/judge/oracle"
	"github.com/guided/guided/internal/stacktest"
	"github.com/guided/guided/tokenizer"
)

// treeOfLists has so many records, each with lists of so many others.
func treeOfLists(records, width int) string {
	var source strings.Builder
	for i := range records {
		fmt.Fprintf(&source, "type T%d {\nname: Str?\ncount: Int\n", i)
		for child := width*i + 1; child <= width*i+width && child < records; child++ {
			fmt.Fprintf(&source, "parts%d: List<T%d>\n", child, child)
		}
		source.WriteString("}\n")
	}
	return source.String()
}

// BenchmarkTenTimesTheContext goes from a context's text to the end of one function, with all forms of the language.
// The two sizes take turns, and the smaller runs ten times as often, so that both meet the same noise.
func BenchmarkTenTimesTheContext(b *testing.B) {
	vocabulary := fatalIf(tokenizer.Load(stacktest.File(b, "vocab/qwen3.json")))
	mask.Prepare(vocabulary)
	bitmask := newBitmask(vocabulary)
	const overTree, onTree = "fun f(t: T0): Bool =", " t.parts1.all(p, has(p.name) && p.count > 1)"
	for _, c := range []struct {
		name, header, body string
		context            func(times int) string
	}{
		{"functions", "fun f(a: Order, b: User): Int =", " if a == a && b != b { 1 + 2 } else { 3 }",
			func(times int) string { return apiContext(len(nouns) * times) }},
		{"types", "fun f(a: T7, b: T9): Bool =", " a == a && b != b",
			func(times int) string { return oracle.Sprawling(2000*times, 200*times).String() }},
		{"flat-lists", overTree, onTree, func(times int) string { return treeOfLists(50*times, 50*times) }},
		{"nested-lists", overTree, onTree, func(times int) string { return treeOfLists(50*times, 4) }},
		{"schema", "", "self.userRefs.all(u, size(u.cartRefs) <= 8 && has(u.productConfig))",
			func(times int) string { return schemaContext(schemaRecords*times, "kubernetes") }},
	} {
		b.Run(c.name, func(b *testing.B) {
			tokens, _ := vocabulary.Split([]byte(c.header + c.body))
			run := func(context string) time.Duration {
				k := worker{workload: workload{context: context, isRules: true, maxLength: unbounded}, vocabulary: vocabulary, bitmask: bitmask}
				fatalIf(k.replay([]string{c.header + " ..."}, [][]tokenizer.Token{tokens}, 0, &k.New))
				return k.Compile[0] + sum(k.New)
			}
			smallContext, largeContext := c.context(1), c.context(10)
			var small, large time.Duration
			for b.Loop() {
				for range 10 {
					small += run(smallContext) / 10
				}
				large += run(largeContext)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small.Seconds()*1e3/float64(b.N), "ms-small")
			b.ReportMetric(large.Seconds()*1e3/float64(b.N), "ms-large")
			b.ReportMetric(float64(large)/float64(small), "times")
		})
	}
}
