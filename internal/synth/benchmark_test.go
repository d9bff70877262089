package synth_test

import (
	"runtime"
	"testing"

	"github.com/guided/guided/grammar"
)

// BenchmarkSevenNodes finds std bodies of seven nodes over three parameters, from
// five examples each. The target is 2 seconds and 500 MB for each. "sys-MB" is
// all the memory that the process has taken so far.
func BenchmarkSevenNodes(b *testing.B) {
	ints := []string{"9, 4, 3", "7, 11, 5", "-2, 8, 17", "23, 6, -4", "13, 29, 10"}
	texts := []string{`"Hello", "big World", 3`, `" ab c", "Xy", 2`, `"guided", "ui", 4`, `"Z", "banana split", 1`, `"one two", "o", 5`}
	floats := []string{"9.5, 4.0, 3.25", "7.0, 1.5, 5.0", "2.25, 8.0, 1.75", "23.0, 6.5, 4.0", "1.25, 2.5, 10.0"}
	const onInts, onTexts, onFloats = "fun f(a: Int, b: Int, c: Int): ", "fun f(s: Str, t: Str, n: Int): ", "fun f(x: Float, y: Float, z: Float): "
	tests := []struct {
		name, signature, body string
		args                  []string
	}{
		{"products", onInts + "Int", "a * b - c * c", ints},
		{"quotient", onInts + "Int", "(a + b) * c / 2", ints},
		{"functions", onInts + "Int", "max(a * b, c) % b", ints},
		{"unary-on-top", onInts + "Int", "abs(-a * b + c)", ints},
		{"conditional", onInts + "Int", "if a < b { c } else { -a }", ints},
		{"to-text", onInts + "Str", "repeat(i2s(a * b), abs(c))", ints},
		{"lengths", onTexts + "Int", "len(s) * n - len(t)", texts},
		{"texts", onTexts + "Str", "concat(upper(s), repeat(lower(t), n))", texts},
		{"substring", onTexts + "Str", "upper(substring(concat(t, s), 1, n))", texts},
		{"floats", onFloats + "Float", "(x + y) / (z - 0.5)", floats},
		{"rounding", onFloats + "Int", "round(sqrt(x * y) * z)", floats},
	}
	for _, test := range tests {
		b.Run(test.name, func(b *testing.B) {
			l, o := task(b, grammar.Std(), test.signature+" = ...", examplesOf(b, test.signature+" = "+test.body, test.args)...)
			for b.Loop() {
				if _, err := find(b, l, o, 1); err != nil {
					b.Fatal(err)
				}
			}
			reportMemory(b)
		})
	}
}

// BenchmarkWholeBudget is the cost of a search that finds nothing.
func BenchmarkWholeBudget(b *testing.B) {
	l, o := task(b, grammar.Std(), "fun f(a: Int, b: Int, s: Str): Int = ...", `3, 5, "ab" => 1`, `7, 4, "xyz" => 9`, `3, 5, "ab" => 2`)
	for b.Loop() {
		if _, err := find(b, l, o, 1); err == nil {
			b.Fatal("found a function that passes contradictory examples")
		}
	}
	reportMemory(b)
}

func reportMemory(b *testing.B) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	b.ReportMetric(float64(stats.Sys)/(1<<20), "sys-MB")
}

func examplesOf(b *testing.B, function string, args []string) []string {
	f, err := grammar.Std().Check(function)
	if err != nil {
		b.Fatal(err)
	}
	in := grammar.NewInterpreter(grammar.Std())
	var examples []string
	for _, arg := range args {
		example, err := in.ParseExample(arg + " => 0")
		if err != nil {
			b.Fatal(err)
		}
		if example.Result, err = in.Run(f, example.Args...); err != nil {
			b.Fatal(err)
		}
		examples = append(examples, example.String())
	}
	return examples
}
