// The tables that the report and the Markdown summary share.

package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/plugin"
)

type table struct {
	Title  string
	Code   string // a template that the title refers to
	Header []string
	Rows   [][]cell
}

type cell struct {
	Text     string
	Interval string
}

var absent = cell{Text: "–"}

// A format says how a kind of figure is written.
type format struct {
	scale        float64
	digits, unit string
}

var (
	percent  = format{100, "%.0f", "%"}
	tenths   = format{1, "%.1f", ""}
	fraction = format{1, "%.3f", ""}
	rounded  = format{1, "%.3g", ""}
	seconds  = format{1, "%.2f", ""}
)

func (n format) plain(x float64) cell {
	return cell{Text: fmt.Sprintf(n.digits, x*n.scale) + n.unit}
}

func (n format) estimate(e stats.Estimate) cell {
	c := n.plain(e.Value)
	low, high := fmt.Sprintf(n.digits, e.Low*n.scale), fmt.Sprintf(n.digits, e.High*n.scale)
	if low != high {
		c.Interval = low + "–" + high
	}
	return c
}

func divergence(d *distribution.Distribution) stats.Estimate {
	return stats.Estimate{Value: d.KLBits, Low: d.KLBitsLow, High: d.KLBitsHigh, Exact: d.EntropyBits.Exact}
}

// distributions lists the models that have one, without uniform, which every comparison has anyway.
func (r *Results) distributions() []ModelResults {
	return slices.DeleteFunc(slices.Clone(r.Models), func(m ModelResults) bool {
		return m.Distribution == nil || m.Name == plugin.Uniform
	})
}

func (t *table) deleteColumn(column int) {
	t.Header = slices.Delete(t.Header, column, column+1)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, column, column+1)
	}
}

func (r *Results) distributionTables() []table {
	if r.Count == "" {
		return nil
	}
	t := table{Title: "Distribution", Header: []string{""}}
	for _, name := range []string{
		"KL from uniform, bits", "entropy, bits", "effective support", "mean length", "mean depth",
		"uses all parameters", "calls itself", "duplicates",
	} {
		t.Rows = append(t.Rows, []cell{{Text: name}})
	}
	addColumn := func(name string, d *distribution.Distribution) {
		t.Header = append(t.Header, name)
		for i, c := range []cell{
			tenths.estimate(divergence(d)), tenths.estimate(d.EntropyBits), rounded.estimate(d.EffectiveSupport),
			tenths.estimate(d.Shape.MeanLength), tenths.estimate(d.Shape.MeanDepth),
			percent.estimate(d.Shape.UsesAllParameters), percent.estimate(d.Shape.CallsItself), percent.plain(d.Shape.Duplicates),
		} {
			t.Rows[i] = append(t.Rows[i], c)
		}
	}
	for _, m := range r.distributions() {
		addColumn(m.Name, m.Distribution)
	}
	addColumn(plugin.Uniform, distribution.FromEntropy(stats.Exactly(r.Bits), r.Bits, r.Uniform))
	return []table{t}
}

// solvedTables has one table for each solved language, with a row for each model.
func (r *Results) solvedTables() []table {
	var tables []table
	for _, m := range r.distributions() {
		for i, s := range m.Solved {
			if i == len(tables) {
				tables = append(tables, solvedTable(i, s))
			}
			row := []cell{
				{Text: m.Name},
				fraction.plain(s.TVUniformMasked), fraction.plain(s.TVUniformConditioned), fraction.plain(s.TVMaskedConditioned),
			}
			tables[i].Rows = append(tables[i].Rows, append(row, particleCells(s)...))
		}
	}
	return tables
}

func solvedTable(number int, s distribution.Solved) table {
	t := table{
		Title:  fmt.Sprintf("Total variation on language %d, of %d functions", number+1, len(s.Functions)),
		Code:   s.Template,
		Header: []string{"model", "uniform to masked", "uniform to conditioned", "masked to conditioned"},
	}
	for _, particles := range distribution.ParticleCounts {
		t.Header = append(t.Header, fmt.Sprintf("particles: %d", particles))
	}
	t.Header = append(t.Header, "perfect sampler")
	return t
}

func particleCells(s distribution.Solved) []cell {
	if len(s.Particles) != len(distribution.ParticleCounts) {
		return slices.Repeat([]cell{absent}, len(distribution.ParticleCounts)+1)
	}
	var cells []cell
	for _, p := range s.Particles {
		cells = append(cells, fraction.plain(p.TV))
	}
	return append(cells, fraction.plain(s.TVNoise))
}

// WriteSummary writes the main tables as Markdown, with 95% intervals in parentheses.
func (r *Results) WriteSummary(w io.Writer) error {
	var parts []string
	for _, t := range slices.Concat(r.taskTables(), r.distributionTables(), r.solvedTables()) {
		parts = append(parts, t.markdown())
	}
	_, err := io.WriteString(w, strings.Join(parts, "\n"))
	return err
}

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "`", "\\`", "<", `\<`, "[", `\[`, "\n", " ")

// markdown pads its columns, as it is also read in a terminal.
func (t table) markdown() string {
	lines := [][]string{slices.Clone(t.Header), slices.Repeat([]string{"---"}, len(t.Header))}
	for _, row := range t.Rows {
		var line []string
		for _, c := range row {
			if c.Interval != "" {
				c.Text += " (" + c.Interval + ")"
			}
			line = append(line, c.Text)
		}
		lines = append(lines, line)
	}
	widths := make([]int, len(t.Header))
	for _, line := range lines {
		for i := range line {
			line[i] = markdownEscaper.Replace(line[i])
			widths[i] = max(widths[i], len([]rune(line[i])))
		}
	}

	text := "**" + markdownEscaper.Replace(t.Title) + "**"
	if t.Code != "" {
		text += ": `" + t.Code + "`"
	}
	text += "\n\n"
	for _, line := range lines {
		for i, content := range line {
			text += fmt.Sprintf("| %-*s ", widths[i], content)
		}
		text += "|\n"
	}
	return text
}
