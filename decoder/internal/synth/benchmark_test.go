package synth_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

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
			examples, err := examplesOf(test.signature+" = "+test.body, test.args)
			if err != nil {
				b.Fatal(err)
			}
			l, o := task(b, grammar.Std(), test.signature+" = ...", examples...)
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
	l, o := task(b, grammar.Std(), "fun f(a: Int, b: Int, s: Str): Int = ...", `3, 5, "ab" => 1009`, `7, 4, "xyz" => -9`, `4, 5, "ab" => 277`, `9, 1, "q" => 50021`, `8, 6, "" => 33`)
	for b.Loop() {
		if _, err := find(b, l, o, 1); err == nil {
			b.Fatal("found a function that passes arbitrary examples")
		}
	}
	reportMemory(b)
}

func reportMemory(b *testing.B) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	b.ReportMetric(float64(stats.Sys)/(1<<20), "sys-MB")
}

// examplesOf runs a function on each list of arguments.
func examplesOf(function string, args []string) ([]string, error) {
	f, err := grammar.Std().Check(function)
	if err != nil {
		return nil, err
	}
	in := grammar.NewInterpreter(grammar.Std())
	in.Limits.ValueBytes = 1000
	var examples []string
	for _, arg := range args {
		example, err := in.ParseExample(arg + " => 0")
		if err != nil {
			return nil, err
		}
		if example.Result, err = in.Run(f, example.Args...); err != nil {
			return nil, err
		}
		examples = append(examples, example.String())
	}
	return examples, nil
}

// BenchmarkRandomSevenNodes is BenchmarkSevenNodes on bodies that nobody chose:
// seeded random ones that use all three parameters. It reports the slowest.
func BenchmarkRandomSevenNodes(b *testing.B) {
	const bodies = 40
	random := rand.New(rand.NewPCG(7, 7))
	var slowest time.Duration
	for b.Loop() {
		for range bodies {
			b.StopTimer()
			function, signature, examples := randomTask(random)
			b.StartTimer()
			l, o := task(b, grammar.Std(), signature+" = ...", examples...)
			start := time.Now()
			if _, err := find(b, l, o, 1); err != nil {
				b.Errorf("%s: %v", function, err)
			}
			slowest = max(slowest, time.Since(start))
		}
	}
	b.ReportMetric(slowest.Seconds(), "slowest-s")
	reportMemory(b)
}

var sampleValues = map[string][]string{
	"Int":   {"9", "4", "3", "7", "11", "5", "-2", "8", "17", "-4"},
	"Float": {"9.5", "4.0", "3.25", "7.0", "1.5", "2.25", "8.0", "1.75", "23.0"},
	"Str":   {`"Hello"`, `"big World"`, `" ab c"`, `"Xy"`, `"guided"`, `"ui"`, `"banana"`, `"o"`},
	"Bool":  {"true", "false"},
}

// randomTask draws bodies until one is well typed and runs on five examples.
func randomTask(random *rand.Rand) (function, signature string, examples []string) {
	pick := func(choices []string) string { return choices[random.IntN(len(choices))] }
	for {
		types := []string{"Int", "Int", "Str", "Str", "Float", "Bool"}
		a, b, c, result := pick(types), pick(types), pick(types), pick(types)
		signature = fmt.Sprintf("fun f(a: %s, b: %s, c: %s): %s", a, b, c, result)
		body := randomExpression(random, 7)
		function = signature + " = " + body
		lexemes, _ := grammar.Lexemes(body)
		if !slices.Contains(lexemes, "a") || !slices.Contains(lexemes, "b") || !slices.Contains(lexemes, "c") {
			continue
		}
		args := make([]string, 5)
		for i := range args {
			args[i] = pick(sampleValues[a]) + ", " + pick(sampleValues[b]) + ", " + pick(sampleValues[c])
		}
		if examples, err := examplesOf(function, args); err == nil {
			return function, signature, examples
		}
	}
}

// randomExpression has the given number of nodes, and pays no heed to types.
func randomExpression(random *rand.Rand, nodes int) string {
	if nodes == 1 {
		leaves := []string{"a", "b", "c", "a", "b", "c", "1", "2", "0.5"}
		return leaves[random.IntN(len(leaves))]
	}
	forms := []string{"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s / %s)", "(%s %% %s)", "(%s < %s)", "(%s == %s)", "(%s && %s)", "-%s", "!%s", "if %s { %s } else { %s }"}
	form := forms[random.IntN(len(forms))]
	if functions := grammar.Std().Functions; random.IntN(2) == 0 {
		f := functions[random.IntN(len(functions))]
		form = f.Name + "(%s" + strings.Repeat(", %s", len(f.Params)-1) + ")"
	}
	operands := make([]any, strings.Count(form, "%s"))
	if len(operands) >= nodes {
		return randomExpression(random, nodes)
	}
	extra := make([]int, len(operands))
	for range nodes - 1 - len(operands) {
		extra[random.IntN(len(extra))]++
	}
	for i := range operands {
		operands[i] = randomExpression(random, 1+extra[i])
	}
	return fmt.Sprintf(form, operands...)
}
