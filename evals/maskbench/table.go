// The results as Markdown.

package main

import (
	"fmt"
	"strings"
)

// number keeps three significant digits, and all before the point.
func number(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func markdown(workloads []workload, results []result) string {
	return figureTable(results) + "\n" + ratioTable(workloads, results) + "\n" + notes(workloads, results)
}

func figureTable(results []result) string {
	table := row("workload", "engine", "functions", "mean µs", "p50 µs", "p99 µs", "warm mean µs",
		"first mask ms", "set-up ms", "vocabulary MB", "grammar MB")
	table += "|---|---|" + strings.Repeat("--:|", 9) + "\n"
	for _, r := range results {
		cells := []string{r.Workload, r.Engine}
		if r.Figures == nil {
			table += row(append(append(cells, "failed"), make([]string, 8)...)...)
			continue
		}
		cells = append(cells, fmt.Sprint(r.Functions))
		for _, x := range []float64{r.Mean, r.P50, r.P99, r.Warm.Mean, r.FirstMask, r.Setup, r.SetupMB, r.GrammarMB} {
			cells = append(cells, number(x))
		}
		table += row(cells...)
	}
	return table
}

func ratioTable(workloads []workload, results []result) string {
	table := "How many times lower our figure is than the closest peer's, on the functions that it finished:\n\n"
	table += row("workload", "mean", "p99", "first mask") + "|---|---|---|---|\n"
	for _, w := range workloads {
		cells := []string{w.name}
		for _, m := range metrics {
			cell := "nothing to compare"
			if ratio, peer := speedup(results, w.name, m); peer != "" {
				cell = number(ratio) + "× " + peer
			}
			cells = append(cells, cell)
		}
		table += row(cells...)
	}
	return table
}

func notes(workloads []workload, results []result) string {
	var list strings.Builder
	for _, w := range workloads {
		if ours := find(results, w.name, guided); ours != nil {
			fmt.Fprintf(&list, "- Our warm step on %s takes %s× the %s µs of clearing the bitmask.\n",
				w.name, number(ours.Warm.Mean/ours.Clear), number(ours.Clear))
		}
	}
	for _, r := range results {
		switch {
		case r.Figures == nil:
			fmt.Fprintf(&list, "- %s on %s: `%s`.\n", r.Engine, r.Workload, strings.ReplaceAll(r.Error, "`", "'"))
		case r.Ours != nil:
			fmt.Fprintf(&list, "- %s on %s had time for %d functions; on those our mean is %s µs and our p99 %s µs.\n",
				r.Engine, r.Workload, r.Functions, number(r.Ours.Mean), number(r.Ours.P99))
		}
	}
	return list.String()
}
