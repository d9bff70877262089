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
	return strings.Join([]string{
		engineTable(results, metrics), ratioTable(workloads, results), detailTable(results), notes(results),
	}, "\n")
}

// engineTable has a row for each result, and a column for each metric.
func engineTable(results []result, columns []metric) string {
	titles := []string{"workload", "engine"}
	for _, m := range columns {
		titles = append(titles, strings.TrimSpace(m.title()+" "+m.unit))
	}
	table := row(titles...) + "|---|---|" + strings.Repeat("--:|", len(columns)) + "\n"
	for _, r := range results {
		cells := make([]string, len(columns))
		for i, m := range columns {
			if r.Figures != nil && m.of(*r.Figures) != 0 {
				cells[i] = number(m.of(*r.Figures))
			}
		}
		if r.Figures == nil {
			cells[0] = "failed"
		}
		if r.Untyped {
			r.Engine += ", untyped"
		}
		table += row(append([]string{r.Workload, r.Engine}, cells...)...)
	}
	return table
}

func detailTable(results []result) string {
	requests := func(f Figures) float64 {
		if f.NewTemplate == nil {
			return 0
		}
		return float64(f.NewTemplate.Requests)
	}
	return "What each engine had time for, and what it holds:\n\n" + engineTable(results, []metric{
		{"", "requests", "", requests},
		{"", "functions", "", func(f Figures) float64 { return float64(f.Functions) }},
		{"", "p50", "µs", func(f Figures) float64 { return f.P50 }},
		{"", "warm mean", "µs", func(f Figures) float64 { return f.Warm.Mean }},
		{"", "set-up", "ms", func(f Figures) float64 { return f.Setup }},
		{"", "vocabulary", "MB", func(f Figures) float64 { return f.SetupMB }},
		{"", "grammar", "MB", func(f Figures) float64 { return f.GrammarMB }},
	})
}

func ratioTable(workloads []workload, results []result) string {
	titles := []string{"workload"}
	for _, m := range metrics {
		titles = append(titles, m.title())
	}
	table := "How many times lower our figure is than the faster peer's (L is llguidance, X is XGrammar), on the requests and\n" +
		"functions that the peer finished. The last column is our mean and p99 over many functions, in times the clearing of the bitmask.\n\n"
	table += row(append(titles, "ours / clearing")...) + "|---|" + strings.Repeat("--:|", len(titles)) + "\n"
	for _, w := range workloads {
		cells := []string{w.name}
		for _, m := range metrics {
			cell := "none"
			if ratio, peer := speedup(results, w.name, m); peer != "" {
				cell = number(ratio) + "× " + strings.ToUpper(peer[:1])
			}
			cells = append(cells, cell)
		}
		floor := "none"
		if ours := find(results, w.name, guided); ours != nil {
			floor = fmt.Sprintf("%s×, %s× of %s µs", number(ours.Mean/ours.Clear), number(ours.P99/ours.Clear), number(ours.Clear))
		}
		table += row(append(cells, floor)...)
	}
	return table
}

func notes(results []result) string {
	var list strings.Builder
	for _, r := range results {
		if r.Figures == nil {
			fmt.Fprintf(&list, "- %s on %s: `%s`.\n", r.Engine, r.Workload, strings.ReplaceAll(r.Error, "`", "'"))
		}
	}
	return list.String()
}
