// Command targets reads a results.json from standard input and prints, as a
// Markdown table, whether each model meets the project's targets. It is a part
// of scripts/evaluate.
package main

import (
	"cmp"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/guided/guided/evals"
)

const (
	leastSearchGain   = 1.5
	mostSearchCost    = 10
	leastWithExamples = 0.7
)

var targets = []struct {
	name  string
	check func(evals.ModelResults, *evals.Results) (figure string, met bool)
}{
	{"search's pass@1 is at least 1.5× greedy's", searchGain},
	{"search takes at most 10× greedy's model calls", searchCost},
	{"with the two examples, at least 70% pass", withExamples},
	{"total variation falls from 1 to 64 particles", particles},
}

func main() {
	data, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	results, err := evals.ParseResults(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(table(results))
}

func table(results *evals.Results) string {
	text := "| target |"
	for _, model := range results.Models {
		text += " " + model.Name + " |"
	}
	text += "\n|---|" + strings.Repeat("---|", len(results.Models)) + "\n"
	for _, target := range targets {
		text += "| " + target.name + " |"
		for _, model := range results.Models {
			figure, met := target.check(model, results)
			verdict := "missed"
			if met {
				verdict = "met"
			}
			text += fmt.Sprintf(" **%s**: %s |", verdict, figure)
		}
		text += "\n"
	}
	return text
}

func row(rows []evals.Row, method string) evals.Row {
	at := slices.IndexFunc(rows, func(r evals.Row) bool { return r.Method == method })
	if at < 0 {
		log.Fatalf("the results lack the row %q", method)
	}
	return rows[at]
}

// bestGreedy is greedy masking at the better of its two prompts.
func bestGreedy(model evals.ModelResults) evals.Row {
	return slices.MaxFunc([]evals.Row{row(model.Rows, "greedy"), row(model.Rows, "greedy-bare")}, func(a, b evals.Row) int {
		return cmp.Compare(a.PassAt1.Value, b.PassAt1.Value)
	})
}

func searchGain(model evals.ModelResults, _ *evals.Results) (string, bool) {
	search, greedy := row(model.Rows, "search").PassAt1.Value, bestGreedy(model).PassAt1.Value
	gain := search / greedy
	return fmt.Sprintf("%.2f× (%.0f%% against %.0f%%)", gain, 100*search, 100*greedy), gain >= leastSearchGain-1e-9
}

func searchCost(model evals.ModelResults, _ *evals.Results) (string, bool) {
	cost := row(model.Rows, "search").ModelCalls.Value / bestGreedy(model).ModelCalls.Value
	return fmt.Sprintf("%.1f×", cost), cost <= mostSearchCost
}

func withExamples(model evals.ModelResults, results *evals.Results) (string, bool) {
	share, builtin := row(model.Rows, "examples").PassAt1.Value, row(results.Baselines, "examples").PassAt1.Value
	return fmt.Sprintf("%.0f%% (`builtin`: %.0f%%)", 100*share, 100*builtin), share >= leastWithExamples
}

func particles(model evals.ModelResults, _ *evals.Results) (string, bool) {
	var figures []string
	falls := len(model.Solved) > 0
	for _, solved := range model.Solved {
		first, last := solved.Particles[0].TV, solved.Particles[len(solved.Particles)-1].TV
		figures = append(figures, fmt.Sprintf("%.2f to %.2f", first, last))
		falls = falls && last < first
	}
	return strings.Join(figures, ", "), falls
}
