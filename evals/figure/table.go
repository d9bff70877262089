package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// table gives, in Markdown, the points at which all three were measured, and then the worst of all points.
func table(points []point) string {
	var b strings.Builder
	b.WriteString("| task | n | k | paper on an M4 (ms) | its construction here (ms) | ours (ms) | paper / ours | construction / ours |\n")
	b.WriteString("|---|--:|--:|--:|--:|--:|--:|--:|\n")
	var compared []point
	for _, task := range []task{slice, inference} {
		for _, p := range points {
			if p.task == task && p.baseline > 0 {
				compared = append(compared, p)
				fmt.Fprintf(&b, "| %s | %d | %d | %.1f | %.1f | %.3f | %.0f | %.0f |\n",
					p.task, p.length, p.arity, p.paper, p.baseline, p.ours, overPaper(p), overBaseline(p))
			}
		}
	}
	b.WriteString("\n" + worst("the paper", points, overPaper) + worst("its construction here", compared, overBaseline))
	return b.String()
}

func overPaper(p point) float64    { return p.paper / p.ours }
func overBaseline(p point) float64 { return p.baseline / p.ours }

func worst(against string, points []point, ratio func(point) float64) string {
	p := slices.MinFunc(points, func(a, b point) int { return cmp.Compare(ratio(a), ratio(b)) })
	return fmt.Sprintf("Worst of %d points against %s: %.0f times sooner (%s, n=%d, k=%d, %.3f ms).\n",
		len(points), against, ratio(p), p.task, p.length, p.arity, p.ours)
}
