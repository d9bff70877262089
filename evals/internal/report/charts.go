// The two kinds of chart that the report uses. They are narrow, so that their
// text can still be read on a phone.

package report

import (
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/guided/guided/evals/internal/svg"
)

const (
	chartWidth   = 380
	chartPadding = 8
	lineHeight   = 14 // of the legend
	axisHeight   = 50
	fontSize     = 11
)

// A series is one model's part of a chart.
type series struct {
	name  string
	style int // the model's number, or baselineStyle
	dash  int // tells one model's lines apart

	estimates shares      // for a dot chart, by category
	points    plotter.XYs // for a line chart
}

// baselineStyle is the style of uniform and of the rows without a model.
const baselineStyle = -1

func (s series) glyph() draw.GlyphStyle {
	if s.style == baselineStyle {
		return draw.GlyphStyle{Color: color.Black, Radius: 3.2, Shape: draw.RingGlyph{}}
	}
	return svg.Glyph(s.style, 3)
}

// A chart keeps its legend above the plot, where it hides no data.
type chart struct {
	plot   *plot.Plot
	legend plot.Legend
	height vg.Length // of the plot alone
	series int
}

func newChart(xLabel, yLabel string, height vg.Length) *chart {
	c := &chart{plot: plot.New(), legend: plot.NewLegend(), height: height}
	p := c.plot
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, style := range []*text.Style{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &c.legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", fontSize
	}
	c.legend.Top, c.legend.Left, c.legend.Padding = true, true, 3
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	return c
}

// dotChart has a line for each category, and on it each series' share in percent, with its interval.
func dotChart(xLabel string, categories []string, all []series) *chart {
	c := newChart(xLabel, "", vg.Length(axisHeight+len(categories)*(12+5*len(all))))
	for i, s := range all {
		bars := &plotter.XErrorBars{LineStyle: plotter.DefaultLineStyle}
		shift := (float64(len(all)-1)/2 - float64(i)) * 0.6 / float64(len(all))
		for row, category := range categories {
			if e, ok := s.estimates[category]; ok {
				bars.XYs = append(bars.XYs, plotter.XY{X: e.Value * 100, Y: float64(len(categories)-1-row) + shift})
				bars.XErrors = append(bars.XErrors, struct{ Low, High float64 }{(e.Value - e.Low) * 100, (e.High - e.Value) * 100})
			}
		}
		dots := &plotter.Scatter{XYs: bars.XYs, GlyphStyle: s.glyph()}
		bars.Color = dots.Color
		c.plot.Add(bars, dots)
		c.addToLegend(s.name, dots)
	}
	bottomUp := slices.Clone(categories)
	slices.Reverse(bottomUp)
	c.plot.NominalY(bottomUp...)
	c.plot.X.Min = 0
	c.plot.Y.Min, c.plot.Y.Max, c.plot.Y.Padding = -0.5, float64(len(categories))-0.5, 6
	return c
}

func lineChart(xLabel, yLabel string, all []series) *chart {
	c := newChart(xLabel, yLabel, 220)
	for _, s := range all {
		line, dots := svg.Curve(s.points, s.glyph(), 1.3)
		if s.dash > 0 {
			line.Dashes = []vg.Length{vg.Length(4 / s.dash), 2}
		}
		c.plot.Add(line, dots)
		c.addToLegend(s.name, line, dots)
	}
	c.plot.Y.Min = 0
	c.plot.X.Tick.Marker = plot.TickerFunc(wholeTicks)
	return c
}

// wholeTicks marks about eight whole numbers.
func wholeTicks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for x := int(low); x <= int(high); x += int(high-low)/8 + 1 {
		ticks = append(ticks, wholeTick(x))
	}
	return ticks
}

func wholeTick(x int) plot.Tick {
	return plot.Tick{Value: float64(x), Label: strconv.Itoa(x)}
}

func (c *chart) addToLegend(name string, samples ...plot.Thumbnailer) {
	c.legend.Add(name, samples...)
	c.series++
}

func (c *chart) render() ([]byte, error) {
	legendHeight := vg.Length(c.series*lineHeight + chartPadding)
	return svg.Render(chartWidth, c.height+legendHeight+2*chartPadding, func(canvas draw.Canvas) {
		inner := draw.Crop(canvas, chartPadding, -chartPadding, chartPadding, -chartPadding)
		c.legend.Draw(inner)
		c.plot.Draw(draw.Crop(inner, 0, 0, 0, -legendHeight))
	})
}
