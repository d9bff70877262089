package main

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Colour tells the sets of curves apart, and the paper's own marks the arities.
var (
	curveSets = []struct {
		name  string
		color color.Color
		time  func(point) float64
	}{
		{"paper, on an Apple M4", color.Gray{Y: 130}, func(p point) float64 { return p.paper }},
		{"its construction, here", color.RGBA{R: 213, G: 94, A: 255}, func(p point) float64 { return p.baseline }},
		{"guided, here", color.RGBA{G: 114, B: 178, A: 255}, func(p point) float64 { return p.ours }},
	}
	arityMarks = []vgdraw.GlyphDrawer{vgdraw.CircleGlyph{}, vgdraw.BoxGlyph{}, vgdraw.PyramidGlyph{}}
)

const (
	panelWidth  = 4.2 * vg.Inch
	legendWidth = 2 * vg.Inch
	height      = 4 * vg.Inch
	markRadius  = 2
)

// draw returns the figure as SVG.
func draw(points []point) ([]byte, error) {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	left, err := panel("Slice sampling", slice, points)
	if err != nil {
		return nil, err
	}
	right, err := panel("Type inference", inference, points)
	if err != nil {
		return nil, err
	}
	low := math.Pow(10, math.Floor(math.Log10(min(left.Y.Min, right.Y.Min))))
	high := math.Pow(10, math.Ceil(math.Log10(max(left.Y.Max, right.Y.Max))))

	svg := vgsvg.New(2*panelWidth+legendWidth, height)
	canvas := vgdraw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	for i, p := range []*plot.Plot{left, right} {
		p.Y.Min, p.Y.Max = low, high
		start := vg.Length(i) * panelWidth
		p.Draw(vgdraw.Crop(canvas, start+8, start-panelWidth-legendWidth-8, 6, -6))
	}
	key := legend()
	key.Draw(vgdraw.Crop(canvas, 2*panelWidth, 0, 0, -24))
	var out bytes.Buffer
	_, err = svg.WriteTo(&out)
	return out.Bytes(), err
}

func panel(title string, task task, points []point) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text = title + ": time to the first sample"
	p.X.Label.Text = "length n, in lexemes"
	p.Y.Label.Text = "ms"
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(powersOfTen)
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
			line, marks, err := plotter.NewLinePoints(curve)
			if err != nil {
				return nil, err
			}
			line.Color = set.color
			marks.GlyphStyle = vgdraw.GlyphStyle{Color: set.color, Radius: markRadius, Shape: mark}
			p.Add(line, marks)
		}
	}
	return p, nil
}

func powersOfTen(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for exponent := int(math.Round(math.Log10(low))); exponent <= int(math.Round(math.Log10(high))); exponent++ {
		value := math.Pow10(exponent)
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', -1, 64)})
	}
	return ticks
}

func legend() plot.Legend {
	key := plot.NewLegend()
	key.Top, key.Left, key.Padding = true, true, 4
	key.TextStyle.Font.Size = 10
	for _, set := range curveSets {
		key.Add(set.name, &plotter.Line{LineStyle: vgdraw.LineStyle{Color: set.color, Width: 2}})
	}
	for i, mark := range arityMarks {
		style := vgdraw.GlyphStyle{Color: color.Black, Radius: markRadius + 1, Shape: mark}
		key.Add(fmt.Sprintf("arity k = %d", i+1), &plotter.Scatter{GlyphStyle: style})
	}
	return key
}
