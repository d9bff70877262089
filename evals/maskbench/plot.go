// The results as an SVG: a panel for each metric, a row for each workload.

package main

import (
	"bytes"
	"image/color"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Shapes differ too, so that the plot can be read without colour.
var glyphs = map[string]draw.GlyphStyle{
	guided:     {Color: color.RGBA{0x00, 0x72, 0xb2, 0xff}, Radius: 4, Shape: draw.CircleGlyph{}},
	llguidance: {Color: color.RGBA{0xd5, 0x5e, 0x00, 0xff}, Radius: 4, Shape: draw.BoxGlyph{}},
	xgrammar:   {Color: color.RGBA{0x00, 0x9e, 0x73, 0xff}, Radius: 4, Shape: draw.PyramidGlyph{}},
}

// decadeTicks labels a logarithmic axis with numbers short enough not to touch.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	for exponent := int(math.Round(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		value := math.Pow10(exponent)
		label := strconv.FormatFloat(value, 'f', -1, 64)
		if value >= 1000 {
			label = strings.TrimSuffix(label, "000") + "k"
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

func panel(m metric, rows []string, results []result) (*plot.Plot, error) {
	p := plot.New()
	p.X.Label.Text = m.name
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decadeTicks)
	p.Add(plotter.NewGrid())
	low, high := 1.0, 10.0
	for _, engine := range allEngines {
		var points plotter.XYs
		for y, workload := range rows {
			if f := find(results, workload, engine); f != nil && m.of(*f) > 0 {
				points = append(points, plotter.XY{X: m.of(*f), Y: float64(y)})
				low, high = min(low, m.of(*f)), max(high, m.of(*f))
			}
		}
		scatter, err := plotter.NewScatter(points)
		if err != nil {
			return nil, err
		}
		scatter.GlyphStyle = glyphs[engine]
		p.Add(scatter)
	}
	p.NominalY(rows...)
	p.X.Min, p.X.Max = math.Pow10(int(math.Floor(math.Log10(low)))), math.Pow10(int(math.Ceil(math.Log10(high))))
	p.Y.Min, p.Y.Max = -0.5, float64(len(rows))-0.5
	return p, nil
}

func writePlot(path string, workloads []workload, results []result) error {
	var rows []string
	for _, w := range slices.Backward(workloads) {
		rows = append(rows, w.name)
	}
	const width, height, legendWidth, margin = 900, 280, 90, 8
	svg := vgsvg.New(width, height)
	canvas := draw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())

	tiles := draw.Tiles{Rows: 1, Cols: len(metrics), PadX: 2 * margin,
		PadLeft: margin, PadTop: margin, PadBottom: margin, PadRight: legendWidth}
	for i, m := range metrics {
		p, err := panel(m, rows, results)
		if err != nil {
			return err
		}
		p.Draw(tiles.At(canvas, i, 0))
	}
	legend := plot.NewLegend()
	legend.Top, legend.XOffs, legend.YOffs, legend.Padding = true, -margin, -margin, vg.Points(4)
	for _, engine := range allEngines {
		legend.Add(engine, &plotter.Scatter{GlyphStyle: glyphs[engine]})
	}
	legend.Draw(canvas)

	var content bytes.Buffer
	if _, err := svg.WriteTo(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o644)
}
