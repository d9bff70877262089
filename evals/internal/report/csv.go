// results.csv has one figure a line, the form that plotting tools and pivot tables take.

package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

// A csvSection adds lines that share their first cells.
type csvSection struct {
	lines                           *[][]string
	model, engine, section, subject string
}

func (r *Results) writeCSV(w io.Writer) error {
	lines := [][]string{{"model", "engine", "section", "subject", "figure", "value", "low", "high"}}
	for _, row := range r.Baselines {
		csvSection{&lines, row.Engine, row.Engine, "tasks", row.Method}.addRow(row, r.Settings.K)
	}
	for _, m := range r.Models {
		for _, row := range m.Rows {
			csvSection{&lines, m.Name, row.Engine, "tasks", row.Method}.addRow(row, r.Settings.K)
		}
		if d := m.Distribution; d != nil {
			section := csvSection{&lines, m.Name, m.Engine, "distribution", ""}
			section.add("kl_bits", divergence(d))
			section.add("entropy_bits", d.EntropyBits)
			section.add("effective_support", d.EffectiveSupport)
			section.addShape(d.Shape)
		}
		for _, solved := range m.Solved {
			csvSection{&lines, m.Name, m.Engine, "solved", cmp.Or(solved.Template, "the run's language")}.addSolved(solved)
		}
	}
	if r.Count != "" {
		reference := csvSection{&lines, plugin.Uniform, plugin.Uniform, "language", ""}
		reference.add("count_bits", stats.Exactly(r.Bits))
		reference.addShape(r.Uniform)
	}
	if s := r.Rules; s != nil {
		section := csvSection{lines: &lines, section: "rules"}
		section.addCount("distinct", s.Distinct)
		section.addCount("judged", s.Judged)
		section.addCount("chosen", s.Chosen)
		section.addCount("values", s.Values)
		section.addCount("mutants", s.Mutants)
		section.addCount("told_apart", s.ToldApart)
	}
	return csv.NewWriter(w).WriteAll(lines)
}

func (s csvSection) addRow(row tasks.Row, k int) {
	if row.Kind != "" {
		s.subject = row.Kind + ": " + s.subject
	}
	s.add("parses", row.Parses)
	s.add("well_typed", row.WellTyped)
	s.add("finished", row.Finished)
	s.add("pass_at_1", row.PassAt1)
	if row.PassAtK != nil && k > 1 {
		s.add("pass_at_"+strconv.Itoa(k), *row.PassAtK)
	}
	s.add("model_calls", row.ModelCalls)
	s.add("seconds", row.Seconds)
	for _, group := range tasks.GroupNames {
		s.addPortion("pass_at_1", strings.ToLower(group), row.Groups.Named(group))
	}
	if q := row.Questions; q != nil {
		s.addPortion("with_question", "wrong", q.Wrong)
		s.addPortion("with_question", "right", q.Right)
		if q.Asked != nil {
			s.add("questions_asked", *q.Asked)
			s.addCount("questions_skipped", q.Skipped)
		}
	}
}

func (s csvSection) addPortion(figure, among string, p *tasks.Portion) {
	if p != nil && p.Tasks > 0 {
		s.addCount(among+"_tasks", p.Tasks)
		s.add(among+"_"+figure, p.Share)
	}
}

func (s csvSection) addShape(shape distribution.Shape) {
	s.add("mean_length", shape.MeanLength)
	s.add("mean_depth", shape.MeanDepth)
	s.add("uses_all_parameters", shape.UsesAllParameters)
	s.add("calls_itself", shape.CallsItself)
	s.addLine("duplicates", csvNumber(shape.Duplicates), "", "")
	s.addShares("length_share", shape.Lengths)
	s.addShares("depth_share", shape.Depths)
	s.addShares("return_type_share", shape.ReturnTypes)
	s.addShares("construct_share", shape.Constructs)
	s.addShares("function_share", shape.Functions)
}

func (s csvSection) addShares(figure string, shares map[string]stats.Estimate) {
	for _, s.subject = range slices.Sorted(maps.Keys(shares)) {
		s.add(figure, shares[s.subject])
	}
}

func (s csvSection) addSolved(solved distribution.Solved) {
	s.add("tv_uniform_masked", stats.Exactly(solved.TVUniformMasked))
	s.add("tv_uniform_conditioned", stats.Exactly(solved.TVUniformConditioned))
	s.add("tv_masked_conditioned", stats.Exactly(solved.TVMaskedConditioned))
	for step, mass := range solved.RemovedMass {
		s.add("removed_mass_step_"+strconv.Itoa(step+1), stats.Exactly(mass))
	}
	for _, p := range solved.Particles {
		s.addLine("tv_particles_"+strconv.Itoa(p.Particles), csvNumber(p.TV), "", "")
	}
}

func (s csvSection) add(figure string, e stats.Estimate) {
	s.addLine(figure, csvNumber(e.Value), csvNumber(e.Low), csvNumber(e.High))
}

func (s csvSection) addCount(figure string, count int) {
	s.addLine(figure, strconv.Itoa(count), "", "")
}

func (s csvSection) addLine(figure, value, low, high string) {
	*s.lines = append(*s.lines, []string{csvText(s.model), s.engine, s.section, csvText(s.subject), figure, value, low, high})
}

func csvNumber(x float64) string {
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// csvText keeps a spreadsheet from taking a name for a formula.
func csvText(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsAny(start[:1], "=+-@") {
		return "'" + text
	}
	return text
}
