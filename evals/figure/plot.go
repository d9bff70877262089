package main

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/guided/guided/evals/internal/svg"
)

// Colour tells the sets of curves apart. Shape gives the arity, as in the paper.
var (
	curveSets = []struct {
		name  string
		color color.Color
		time  func(point) float64
	}{
		{"paper, on an Apple M4", color.Gray{Y: 130}, func(p point) float64 { return p.paper }},
		{"its construction, here", svg.Color(1), func(p point) float64 { return p.baseline }},
		{"guided, here", svg.Color(0), func(p point) float64 { return p.ours }},
	}
	arityMarks = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
)

const (
	panelWidth  = 4.2 * vg.Inch
	legendWidth = 2 * vg.Inch
	height      = 4 * vg.Inch
	markRadius  = 2
)

// render returns the figure as SVG.
func render(points []point) ([]byte, error) {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	left, right := panel("Slice sampling", slice, points), panel("Type inference", inference, points)
	low, high := min(left.Y.Min, right.Y.Min), max(left.Y.Max, right.Y.Max)
	return svg.Render(2*panelWidth+legendWidth, height, func(canvas draw.Canvas) {
		for i, p := range []*plot.Plot{left, right} {
			svg.LogAxis(&p.Y, low, high)
			start := vg.Length(i) * panelWidth
			p.Draw(draw.Crop(canvas, start+8, start-panelWidth-legendWidth-8, 6, -6))
		}
		key := legend()
		key.Draw(draw.Crop(canvas, 2*panelWidth, 0, 0, -24))
	})
}

func panel(title string, task task, points []point) *plot.Plot {
	p := plot.New()
	p.Title.Text = title + ": time to the first sample"
	p.X.Label.Text = "length n, in lexemes"
	p.Y.Label.Text = "ms"
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for _, set := range curveSets {
		for i, mark := range arityMarks {
			var curve plotter.XYs
			for _, at := range points {
				if at.task == task && at.arity == i+1 && set.time(at) > 0 {
					curve = append(curve, plotter.XY{X: float64(at.length), Y: set.time(at)})
				}
			}
			p.Add(svg.Curve(curve, draw.GlyphStyle{Color: set.color, Radius: markRadius, Shape: mark}, 1))
		}
	}
	return p
}

func legend() plot.Legend {
	key := plot.NewLegend()
	key.Top, key.Left, key.Padding = true, true, 4
	key.TextStyle.Font.Size = 10
	for _, set := range curveSets {
		key.Add(set.name, &plotter.Line{LineStyle: draw.LineStyle{Color: set.color, Width: 2}})
	}
	for i, mark := range arityMarks {
		style := draw.GlyphStyle{Color: color.Black, Radius: markRadius + 1, Shape: mark}
		key.Add(fmt.Sprintf("arity k = %d", i+1), &plotter.Scatter{GlyphStyle: style})
	}
	return key
}
