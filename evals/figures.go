// The report's plots, each with a sentence on how to read it.

package evals

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/guided/guided/plugin"
)

const maxChartedCategories = 12

// The parts of the report.
const (
	distributionPart = "distribution"
	solvedPart       = "solved"
	tasksPart        = "tasks"
)

type figure struct {
	Part, Name, Title, Caption string

	chart func(*Results) (*chart, error) // nil where there is nothing to show
	svg   []byte
}

var allFigures = []figure{
	{Part: tasksPart, Name: "pass", Title: "Tasks solved",
		Caption: "Further right is better: a dot is the share of attempts that pass every hidden test, and its bar the 95% interval.",
		chart:   taskChart("pass@1, %", func(r Row) Estimate { return r.PassAt1 })},
	{Part: tasksPart, Name: "well-typed", Title: "Attempts that are well typed",
		Caption: "A type mask puts a row at 100%, unless examples turn down every function; the gap to the rows above is what the mask adds.",
		chart:   taskChart("well typed, %", func(r Row) Estimate { return r.WellTyped })},
	{Part: distributionPart, Name: "lengths", Title: "Length",
		Caption: "Each line shows how a distribution's functions spread over lengths; uniform leans to the longest, as most functions are long.",
		chart:   histogram("lexemes", func(s Shape) map[string]Estimate { return s.Lengths })},
	{Part: distributionPart, Name: "depths", Title: "Depth",
		Caption: "A peak further right means more deeply nested bodies; a lone name or literal has depth 1.",
		chart:   histogram("depth of the body", func(s Shape) map[string]Estimate { return s.Depths })},
	{Part: distributionPart, Name: "return-types", Title: "Return types",
		Caption: "A model's dot to the right of uniform's ring marks a return type that the model favours.",
		chart:   shareChart(func(s Shape) map[string]Estimate { return s.ReturnTypes })},
	{Part: distributionPart, Name: "constructs", Title: "Constructs",
		Caption: "Each dot is the share of functions that hold the construct at least once, with its 95% interval.",
		chart:   shareChart(func(s Shape) map[string]Estimate { return s.Constructs })},
	{Part: distributionPart, Name: "functions", Title: "Functions called most",
		Caption: "Each dot is the share of functions that call this one; far from uniform's ring, the model seeks or shuns it.",
		chart:   shareChart(func(s Shape) map[string]Estimate { return s.Functions })},
	{Part: solvedPart, Name: "removed-mass", Title: "Probability removed by the mask",
		Caption: "A high point is a step at which the model mostly wanted to write something outside the language.",
		chart:   removedMassChart},
	{Part: solvedPart, Name: "particles", Title: "Particles",
		Caption: "A falling line means that more particles bring the draws nearer to the conditioned model, until only the noise of sampling is left.",
		chart:   particlesChart},
}

func drawFigures(r *Results) ([]figure, error) {
	var drawn []figure
	for _, f := range allFigures {
		c, err := f.chart(r)
		var svg bytes.Buffer
		if err == nil && c != nil {
			err = c.writeSVG(&svg)
			f.svg = svg.Bytes()
			drawn = append(drawn, f)
		}
		if err != nil {
			return nil, fmt.Errorf("drawing %s: %w", f.Name, err)
		}
	}
	return drawn, nil
}

// styleOf gives a model the same colour in every chart.
func (r *Results) styleOf(model ModelResults) int {
	return slices.IndexFunc(r.Models, func(m ModelResults) bool { return m.Name == model.Name })
}

func taskChart(label string, figure func(Row) Estimate) func(*Results) (*chart, error) {
	return func(r *Results) (*chart, error) {
		var categories []string
		var all []series
		add := func(name string, style int, rows []Row) {
			s := series{name: name, style: style, estimates: map[string]Estimate{}}
			for _, row := range rows {
				s.estimates[row.label()] = figure(row)
				if !slices.Contains(categories, row.label()) {
					categories = append(categories, row.label())
				}
			}
			if len(rows) > 0 {
				all = append(all, s)
			}
		}
		for _, m := range r.Models {
			add(m.Name, r.styleOf(m), m.Rows)
		}
		add("no model", reference, r.Baselines)
		if len(all) == 0 {
			return nil, nil
		}
		c, err := dotChart(label, 100, categories, all)
		if err == nil {
			c.plot.X.Max = 100
		}
		return c, err
	}
}

// shapeSeries has one series for each model, and uniform's last.
func (r *Results) shapeSeries(shares func(Shape) map[string]Estimate) []series {
	var all []series
	for _, m := range r.distributions() {
		all = append(all, series{name: m.Name, style: r.styleOf(m), estimates: shares(m.Distribution.Shape)})
	}
	return append(all, series{name: plugin.Uniform, style: reference, estimates: shares(r.Uniform)})
}

func shareChart(shares func(Shape) map[string]Estimate) func(*Results) (*chart, error) {
	return func(r *Results) (*chart, error) {
		all := r.shapeSeries(shares)
		largest := map[string]float64{}
		for _, s := range all {
			for name, e := range s.estimates {
				largest[name] = max(largest[name], e.Value)
			}
		}
		if len(largest) == 0 {
			return nil, nil
		}
		names := slices.SortedFunc(maps.Keys(largest), func(a, b string) int {
			return cmp.Or(cmp.Compare(largest[b], largest[a]), cmp.Compare(a, b))
		})
		names = names[:min(len(names), maxChartedCategories)]
		for i, s := range all {
			all[i].estimates = map[string]Estimate{}
			for _, name := range names {
				all[i].estimates[name] = s.estimates[name] // 0 if never seen
			}
		}
		return dotChart("functions, %", 100, names, all)
	}
}

func histogram(label string, shares func(Shape) map[string]Estimate) func(*Results) (*chart, error) {
	return func(r *Results) (*chart, error) {
		all := r.shapeSeries(shares)
		var seen []int
		for _, s := range all {
			for name := range s.estimates {
				number, err := strconv.Atoi(name)
				if err != nil {
					return nil, err
				}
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
func solvedChart(r *Results, xLabel, yLabel string, points func(Solved) plotter.XYs) (*chart, error) {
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
		return nil, nil
	}
	return lineChart(xLabel, yLabel, all)
}

func removedMassChart(r *Results) (*chart, error) {
	return solvedChart(r, "token, from the first choice", "removed, %", func(s Solved) (points plotter.XYs) {
		for step, mass := range s.RemovedMass {
			points = append(points, plotter.XY{X: float64(step + 1), Y: 100 * mass})
		}
		return points
	})
}

func particlesChart(r *Results) (*chart, error) {
	c, err := solvedChart(r, "particles", "total variation", func(s Solved) (points plotter.XYs) {
		for _, p := range s.Particles {
			points = append(points, plotter.XY{X: float64(p.Particles), Y: p.TV})
		}
		return points
	})
	if c != nil {
		var ticks plot.ConstantTicks
		for _, particles := range particleCounts {
			ticks = append(ticks, wholeTick(particles))
		}
		c.plot.X.Scale, c.plot.X.Tick.Marker = plot.LogScale{}, ticks
	}
	return c, err
}

func (f figure) writeSVG(w io.Writer) error {
	_, err := w.Write(f.svg)
	return err
}
