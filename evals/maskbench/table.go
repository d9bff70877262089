// The results as Markdown.

package main

import (
	"fmt"
	"strings"
)

// A warm mask against clearing the bitmask, and open3 against fixed, should each be within this factor.
const closeFactor = 2

// number keeps three significant digits, and all before the point.
func number(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "**missed**"
}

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
			target := w.firstMaskTarget
			if m.perStep {
				target = w.stepTarget
			}
			switch ratio, peer := lead(results, w.name, m); {
			case peer == "":
				cells = append(cells, "nothing to compare")
			case target == 0:
				cells = append(cells, fmt.Sprintf("%s× %s", number(ratio), peer))
			default:
				cells = append(cells, fmt.Sprintf("%s× %s (%v×: %s)", number(ratio), peer, target, verdict(ratio >= target)))
			}
		}
		table += row(cells...)
	}
	return table
}

func notes(workloads []workload, results []result) string {
	var list strings.Builder
	within := func(what string, ratio float64, base string) {
		fmt.Fprintf(&list, "- %s takes %s× %s (%d×: %s).\n", what, number(ratio), base, closeFactor, verdict(ratio <= closeFactor))
	}
	for _, w := range workloads {
		if ours := find(results, w.name, guided); ours != nil {
			within("Our warm step on "+w.name, ours.Warm.Mean/ours.Clear, "the "+number(ours.Clear)+" µs of clearing the bitmask")
		}
	}
	if open, fixed := find(results, "open3", guided), find(results, "fixed", guided); open != nil && fixed != nil {
		within("Our mean step on open3", open.Mean/fixed.Mean, "that on fixed")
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
