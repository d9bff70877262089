package main

import (
	"strings"
	"testing"

	"github.com/guided/guided/evals"
)

func TestTable(t *testing.T) {
	scored := func(method string, pass, calls float64) evals.Row {
		return evals.Row{Method: method, PassAt1: evals.Estimate{Value: pass}, ModelCalls: evals.Estimate{Value: calls}}
	}
	got := table(&evals.Results{
		Baselines: []evals.Row{scored("examples", 0.4, 0)},
		Models: []evals.ModelResults{{
			Rows:   []evals.Row{scored("greedy", 0.1, 20), scored("greedy-bare", 0.2, 5), scored("search", 0.3, 60), scored("examples", 0.68, 60)},
			Solved: []evals.Solved{{Particles: []evals.ParticleDistance{{TV: 0.5}, {TV: 0.1}}}},
		}},
	})
	for _, want := range []string{"**met**: 1.50× (30% against 20%)", "**missed**: 12.0×", "**missed**: 68% (`builtin`: 40%)", "**met**: 0.50 to 0.10"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in\n%s", want, got)
		}
	}
}
