package main

import (
	"bytes"
	"io"
	"strings"
	"testing"
)

func TestSmallFigure(t *testing.T) {
	points, err := measure(settings{repetitions: 1, baselineStep: 10, maxLength: 21}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	if len(points) != 12 {
		t.Fatalf("%d points, want two tasks at two lengths and three arities", len(points))
	}
	for _, p := range points {
		if p.paper <= 0 || p.ours <= 0 || (p.baseline > 0) != (p.length == 20) {
			t.Errorf("point %+v", p)
		}
	}
	svg, err := render(points)
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range curveSets {
		if !bytes.Contains(svg, []byte(set.name)) {
			t.Errorf("the figure lacks %q", set.name)
		}
	}
}

func TestTableNamesTheWorstPoint(t *testing.T) {
	got := table([]point{
		{task: slice, length: 20, arity: 1, paper: 30, baseline: 60, ours: 0.1},
		{task: inference, length: 21, arity: 2, paper: 40, ours: 0.2},
	})
	for _, want := range []string{
		"| slice | 20 | 1 | 30.0 | 60.0 | 0.100 | 300 | 600 |",
		"Worst of 2 points against the paper: 200 times sooner (type inference, n=21, k=2",
		"against its construction here: 600 times sooner (slice",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the table lacks %q:\n%s", want, got)
		}
	}
}
