// The results as an SVG: a panel for each metric, a row for each workload.

package main

import (
	"os"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/guided/guided/evals/internal/svg"
)

const glyphRadius = 4

func panel(m metric, rows []string, results []result) *plot.Plot {
	p := plot.New()
	p.Title.Text = m.title() + " (" + m.unit + ")"
	p.Add(plotter.NewGrid())
	low, high := 1.0, 10.0
	for i, engine := range allEngines {
		var points plotter.XYs
		for y, workload := range rows {
			if f := find(results, workload, engine); f != nil && m.of(*f) > 0 {
				points = append(points, plotter.XY{X: m.of(*f), Y: float64(y)})
				low, high = min(low, m.of(*f)), max(high, m.of(*f))
			}
		}
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: svg.Glyph(i, glyphRadius)})
	}
	p.NominalY(rows...)
	svg.LogAxis(&p.X, low, high)
	p.Y.Min, p.Y.Max = -0.5, float64(len(rows))-0.5
	return p
}

func writePlot(path string, workloads []workload, results []result) error {
	var rows []string
	for _, w := range slices.Backward(workloads) {
		rows = append(rows, w.name)
	}
	const perColumn = 3 // so that each group of metrics has a column
	const width, height, legendWidth, margin = 900, 720, 90, 8
	tiles := draw.Tiles{Rows: perColumn, Cols: len(metrics) / perColumn, PadX: 2 * margin, PadY: 2 * margin,
		PadLeft: margin, PadTop: margin, PadBottom: margin, PadRight: legendWidth}
	legend := plot.NewLegend()
	legend.Top, legend.XOffs, legend.YOffs, legend.Padding = true, -margin, -margin, vg.Points(4)
	for i, engine := range allEngines {
		legend.Add(engine, &plotter.Scatter{GlyphStyle: svg.Glyph(i, glyphRadius)})
	}
	image, err := svg.Render(width, height, func(canvas draw.Canvas) {
		for i, m := range metrics {
			panel(m, rows, results).Draw(tiles.At(canvas, i/perColumn, i%perColumn))
		}
		legend.Draw(canvas)
	})
	if err != nil {
		return err
	}
	return os.WriteFile(path, image, 0o644)
}
