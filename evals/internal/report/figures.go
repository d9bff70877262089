// The report's plots, each with a sentence on how to read it.

package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/guided/guided/evals/internal/distribution"
	"github.com/guided/guided/evals/internal/stats"
	"github.com/guided/guided/evals/internal/tasks"
	"github.com/guided/guided/plugin"
)

const maxChartedCategories = 12

// The parts of the report.
const (
	distributionPart = "distribution"
	solvedPart       = "solved"
	tasksPart        = "tasks"
)

type shares = map[string]stats.Estimate

type figure struct {
	Part, Name, Title, Caption string

	chart func(*Results) *chart // nil where there is nothing to show
	svg   []byte
}

var allFigures = []figure{
	{Part: tasksPart, Name: "pass", Title: "Tasks solved",
		Caption: "Further right is better: a dot is the share of attempts that pass every hidden test, and its bar the 95% interval.",
		chart:   taskChart("pass@1, %", func(r tasks.Row, add adder) { add("", r.PassAt1) })},
	{Part: tasksPart, Name: "groups", Title: "Tasks solved, by group",
		Caption: "The same for the rows that make one attempt, among tasks with no collection, with lists or maps, and in CEL.",
		chart:   taskChart("pass@1, %", addGroups)},
	{Part: tasksPart, Name: "questions", Title: "Answers that carry a question",
		Caption: "A question warns well if wrong answers are far to the right, and right ones far to the left.",
		chart:   taskChart("with a question, %", addQuestions)},
	{Part: tasksPart, Name: "well-typed", Title: "Attempts that are well typed",
		Caption: "A type mask puts a row at 100%, unless examples turn down every function; the gap to the rows above is what the mask adds.",
		chart:   taskChart("well typed, %", func(r tasks.Row, add adder) { add("", r.WellTyped) })},
	{Part: distributionPart, Name: "lengths", Title: "Length",
		Caption: "Each line shows how a distribution's functions spread over lengths; uniform leans to the longest, as most functions are long.",
		chart:   histogram("lexemes", func(s distribution.Shape) shares { return s.Lengths })},
	{Part: distributionPart, Name: "depths", Title: "Depth",
		Caption: "A peak further right means more deeply nested bodies; a lone name or literal has depth 1.",
		chart:   histogram("depth of the body", func(s distribution.Shape) shares { return s.Depths })},
	{Part: distributionPart, Name: "return-types", Title: "Return types",
		Caption: "A model's dot to the right of uniform's ring marks a return type that the model favours.",
		chart:   shareChart(func(s distribution.Shape) shares { return s.ReturnTypes })},
	{Part: distributionPart, Name: "constructs", Title: "Constructs",
		Caption: "Each dot is the share of functions that hold the construct at least once, with its 95% interval.",
		chart:   shareChart(func(s distribution.Shape) shares { return s.Constructs })},
	{Part: distributionPart, Name: "functions", Title: "Functions called most",
		Caption: "Each dot is the share of functions that call this one; far from uniform's ring, the model seeks or shuns it.",
		chart:   shareChart(func(s distribution.Shape) shares { return s.Functions })},
	{Part: solvedPart, Name: "removed-mass", Title: "Probability removed by the mask",
		Caption: "A high point is a step at which the model mostly wanted to write something outside the language.",
		chart:   removedMassChart},
	{Part: solvedPart, Name: "particles", Title: "Particles",
		Caption: "A falling line means that more particles bring the draws nearer to the conditioned model, until only the noise of sampling is left.",
		chart:   particlesChart},
}

func drawFigures(r *Results) (drawn []figure, err error) {
	for _, f := range allFigures {
		if f.Part != tasksPart && r.Count == "" {
			continue
		}
		if c := f.chart(r); c != nil {
			if f.svg, err = c.render(); err != nil {
				return nil, fmt.Errorf("drawing %s: %w", f.Name, err)
			}
			drawn = append(drawn, f)
		}
	}
	return drawn, nil
}

// styleOf gives a model the same colour in every chart.
func (r *Results) styleOf(model ModelResults) int {
	return slices.IndexFunc(r.Models, func(m ModelResults) bool { return m.Name == model.Name })
}

// An adder takes a row's dot, and what follows the row's name in its label.
type adder func(suffix string, e stats.Estimate)

func addGroups(r tasks.Row, add adder) {
	for _, group := range tasks.GroupNames {
		if p := r.Groups.Named(group); p.Tasks > 0 && r.PassAtK == nil {
			add(": "+group, p.Share)
		}
	}
}

func addQuestions(r tasks.Row, add adder) {
	if q := r.Questions; q != nil && q.Asked == nil {
		if q.Wrong != nil {
			add(": wrong", q.Wrong.Share)
		}
		if q.Right != nil {
			add(": right", q.Right.Share)
		}
	}
}

func taskChart(label string, dots func(tasks.Row, adder)) func(*Results) *chart {
	return func(r *Results) *chart {
		var categories []string
		var all []series
		for _, set := range r.rowSets() {
			s := series{name: set.name, style: set.style, estimates: shares{}}
			for _, row := range set.rows {
				dots(row, func(suffix string, e stats.Estimate) {
					category := tasks.Label(row) + suffix
					if s.estimates[category] = e; !slices.Contains(categories, category) {
						categories = append(categories, category)
					}
				})
			}
			if len(s.estimates) > 0 {
				all = append(all, s)
			}
		}
		if len(all) == 0 {
			return nil
		}
		c := dotChart(label, categories, all)
		c.plot.X.Max = 100
		return c
	}
}

// shapeSeries has one series for each model, and uniform's last.
func (r *Results) shapeSeries(of func(distribution.Shape) shares) []series {
	var all []series
	for _, m := range r.distributions() {
		all = append(all, series{name: m.Name, style: r.styleOf(m), estimates: of(m.Distribution.Shape)})
	}
	return append(all, series{name: plugin.Uniform, style: baselineStyle, estimates: of(r.Uniform)})
}

func shareChart(of func(distribution.Shape) shares) func(*Results) *chart {
	return func(r *Results) *chart {
		all := r.shapeSeries(of)
		largest := map[string]float64{}
		for _, s := range all {
			for name, e := range s.estimates {
				largest[name] = max(largest[name], e.Value)
			}
		}
		if len(largest) == 0 {
			return nil
		}
		names := slices.SortedFunc(maps.Keys(largest), func(a, b string) int {
			return cmp.Or(cmp.Compare(largest[b], largest[a]), cmp.Compare(a, b))
		})
		names = names[:min(len(names), maxChartedCategories)]
		for i, s := range all {
			all[i].estimates = shares{}
			for _, name := range names {
				all[i].estimates[name] = s.estimates[name] // 0 if never seen
			}
		}
		return dotChart("functions, %", names, all)
	}
}

func histogram(label string, of func(distribution.Shape) shares) func(*Results) *chart {
	return func(r *Results) *chart {
		all := r.shapeSeries(of)
		var seen []int
		for _, s := range all {
			for name := range s.estimates {
				number, _ := strconv.Atoi(name) // a length or a depth
				seen = append(seen, number)
			}
		}
		for x := slices.Min(seen); x <= slices.Max(seen); x++ {
			for i, s := range all {
				all[i].points = append(s.points, plotter.XY{X: float64(x), Y: 100 * s.estimates[strconv.Itoa(x)].Value})
			}
		}
		return lineChart(label, "functions, %", all)
	}
}

// solvedChart has a line for each model on each solved language.
func solvedChart(r *Results, xLabel, yLabel string, points func(distribution.Solved) plotter.XYs) *chart {
	var all []series
	for _, m := range r.distributions() {
		for i, solved := range m.Solved {
			s := series{name: fmt.Sprintf("%s, language %d", m.Name, i+1), style: r.styleOf(m), dash: i, points: points(solved)}
			if len(s.points) > 0 {
				all = append(all, s)
			}
		}
	}
	if len(all) == 0 {
		return nil
	}
	return lineChart(xLabel, yLabel, all)
}

func removedMassChart(r *Results) *chart {
	return solvedChart(r, "token, from the first choice", "removed, %", func(s distribution.Solved) (points plotter.XYs) {
		for step, mass := range s.RemovedMass {
			points = append(points, plotter.XY{X: float64(step + 1), Y: 100 * mass})
		}
		return points
	})
}

func particlesChart(r *Results) *chart {
	c := solvedChart(r, "particles", "total variation", func(s distribution.Solved) (points plotter.XYs) {
		for _, p := range s.Particles {
			points = append(points, plotter.XY{X: float64(p.Particles), Y: p.TV})
		}
		return points
	})
	if c != nil {
		var ticks plot.ConstantTicks
		for _, particles := range distribution.ParticleCounts {
			ticks = append(ticks, wholeTick(particles))
		}
		c.plot.X.Scale, c.plot.X.Tick.Marker = plot.LogScale{}, ticks
	}
	return c
}
