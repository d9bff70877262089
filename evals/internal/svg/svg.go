// Package svg has what the plots of the report and of both benchmarks share.
package svg

import (
	"bytes"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The Okabe-Ito colours, which readers who are colour-blind can tell apart.
var (
	palette = []color.Color{
		color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
		color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
	}
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}}
)

// Color is that of a numbered series.
func Color(series int) color.Color { return palette[series%len(palette)] }

// Glyph marks the points of a numbered series. Shapes differ too, so that a plot can be read without colour.
func Glyph(series int, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: Color(series), Radius: radius, Shape: shapes[series%len(shapes)]}
}

// Curve joins marked points with a line of the marks' colour.
func Curve(points plotter.XYs, mark draw.GlyphStyle, width vg.Length) (*plotter.Line, *plotter.Scatter) {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: mark.Color, Width: width}}, &plotter.Scatter{XYs: points, GlyphStyle: mark}
}

// LogAxis makes an axis run from the power of ten below low to that above high, with a tick at each.
func LogAxis(axis *plot.Axis, low, high float64) {
	var ticks plot.ConstantTicks
	for exponent := int(math.Floor(math.Log10(low))); exponent <= int(math.Ceil(math.Log10(high))); exponent++ {
		value := math.Pow10(exponent)
		label := strconv.FormatFloat(value, 'f', -1, 64)
		if value >= 1000 {
			label = strings.TrimSuffix(label, "000") + "k" // longer labels would touch
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, ticks
	axis.Min, axis.Max = ticks[0].Value, ticks[len(ticks)-1].Value
}

// Render returns what paint draws on a white canvas.
func Render(width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	image := vgsvg.New(width, height)
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	paint(canvas)
	var out bytes.Buffer
	_, err := image.WriteTo(&out)
	return out.Bytes(), err
}
