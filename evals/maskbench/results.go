// From a worker's raw times to the figures that are published.

package main

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// result is one line of the JSON output. It has either an error or figures.
type result struct {
	Workload   string `json:"workload"`
	Engine     string `json:"engine"`
	Vocabulary string `json:"vocabulary"`
	Error      string `json:"error,omitempty"`
	*Figures
}

// Figures describe one engine on one workload.
type Figures struct {
	Steps             // on functions that are new to the engine
	FirstMask float64 `json:"first_mask_ms"`
	Warm      Steps   `json:"warm"`
	Functions int     `json:"functions"`
	Tokens    int     `json:"tokens"`
	Setup     float64 `json:"setup_ms"`
	SetupMB   float64 `json:"setup_mb"`   // live heap for the vocabulary
	GrammarMB float64 `json:"grammar_mb"` // live heap for the grammar, after the replay
	Clear     float64 `json:"clear_us"`   // the floor: clearing the bitmask
	// Ours has our figures on just the functions that a slow peer had time for.
	Ours *Steps `json:"guided_on_same_functions,omitempty"`
}

// Steps describes the times to fill the bitmask and accept a token.
type Steps struct {
	Mean float64 `json:"mean_us"`
	P50  float64 `json:"p50_us"`
	P99  float64 `json:"p99_us"`
}

func round(x float64) float64 { return math.Round(x*1000) / 1000 }

func summarizeSteps(times []time.Duration, timerCost float64) Steps {
	if len(times) == 0 {
		return Steps{}
	}
	micros := make([]float64, len(times))
	for i, t := range times {
		micros[i] = max(0, float64(t)-timerCost) / 1e3
	}
	slices.Sort(micros)
	quantile := func(p float64) float64 { return round(stat.Quantile(p, stat.Empirical, micros, nil)) }
	return Steps{Mean: round(stat.Mean(micros, nil)), P50: quantile(0.5), P99: quantile(0.99)}
}

// summarize takes our own measurement of the same workload too, or nil.
func summarize(m, ours *measurement, clearCost float64) *Figures {
	f := &Figures{
		Steps:     summarizeSteps(m.New, m.TimerCost),
		Warm:      summarizeSteps(m.Warm, m.TimerCost),
		FirstMask: round(float64(m.FirstMask) / 1e6),
		Functions: m.Functions,
		Tokens:    len(m.New),
		Setup:     round(float64(m.Setup) / 1e6),
		SetupMB:   round(float64(m.SetupBytes) / 1e6),
		GrammarMB: round(float64(m.GrammarBytes) / 1e6),
		Clear:     round(clearCost / 1e3),
	}
	if ours != nil && len(ours.New) > len(m.New) {
		same := summarizeSteps(ours.New[:len(m.New)], ours.TimerCost)
		f.Ours = &same
	}
	return f
}

// find returns nil if the engine was not run or failed.
func find(results []result, workload, engine string) *Figures {
	for _, r := range results {
		if r.Workload == workload && r.Engine == engine {
			return r.Figures
		}
	}
	return nil
}

type metric struct {
	name string
	of   func(Figures) float64
}

var metrics = []metric{
	{"mean (µs)", func(f Figures) float64 { return f.Mean }},
	{"p99 (µs)", func(f Figures) float64 { return f.P99 }},
	{"first mask (ms)", func(f Figures) float64 { return f.FirstMask }},
}

// speedup is how many times lower our figure is than that of the peer that comes
// closest, on the functions which that peer finished. The peer is "" if none ran.
func speedup(results []result, workload string, m metric) (ratio float64, peer string) {
	ours := find(results, workload, guided)
	for _, engine := range []string{llguidance, xgrammar} {
		theirs := find(results, workload, engine)
		if ours == nil || theirs == nil {
			continue
		}
		same := *ours
		if theirs.Ours != nil {
			same.Steps = *theirs.Ours
		}
		if r := m.of(*theirs) / m.of(same); peer == "" || r < ratio {
			ratio, peer = r, engine
		}
	}
	return ratio, peer
}
