// From a worker's raw times to the figures that are published.

package main

import (
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

// result is one line of the JSON output. It has either an error or figures.
type result struct {
	Workload   string `json:"workload"`
	Engine     string `json:"engine"`
	Vocabulary string `json:"vocabulary"`
	Untyped    bool   `json:"untyped,omitempty"` // the peer's grammar has no types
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

	FirstFunction Cold    `json:"first_function"` // each figure is the median of the fresh processes
	NewTemplate   *Stream `json:"new_template,omitempty"`
}

// Cold describes the way from a grammar's text to the end of its first function.
type Cold struct {
	Total   float64 `json:"total_ms"`
	Compile float64 `json:"compile_ms"` // the part of the total before the first step
	Mean    float64 `json:"mean_us"`    // step
	Worst   float64 `json:"worst_us"`
}

// Stream describes requests that each bring a new template to a warm process.
type Stream struct {
	Cold          // each figure is the mean of the requests, so that no garbage collection is left out
	Median   Cold `json:"median"`
	Requests int  `json:"requests"`
	// Ours has our figures on just the requests that a slow peer had time for.
	Ours *Cold `json:"guided_on_same_requests,omitempty"`
}

// measurements are all those of one engine on one workload.
type measurements struct {
	starts []*measurement // each has another first function
	replay *measurement
	stream *measurement // or nil
}

func sum(times []time.Duration) (total time.Duration) {
	for _, t := range times {
		total += t
	}
	return total
}

// colds describes each function that came right after compiling.
func (m *measurement) colds() (colds []Cold) {
	rest := m.New
	for i, compile := range m.Compile {
		steps := rest[:len(m.sequences[i])]
		rest = rest[len(steps):]
		stepping := float64(sum(steps)) - m.TimerCost*float64(len(steps))
		colds = append(colds, Cold{
			Total:   (float64(compile) + stepping) / 1e6,
			Compile: float64(compile) / 1e6,
			Mean:    stepping / float64(len(steps)) / 1e3,
			Worst:   (float64(slices.Max(steps)) - m.TimerCost) / 1e3,
		})
	}
	return colds
}

func mean(xs []float64) float64 { return stat.Mean(xs, nil) }

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

// combine takes the mean or the median of each figure by itself.
func combine(colds []Cold, statistic func([]float64) float64) Cold {
	var totals, compiles, means, worsts []float64
	for _, c := range colds {
		totals, compiles = append(totals, c.Total), append(compiles, c.Compile)
		means, worsts = append(means, c.Mean), append(worsts, c.Worst)
	}
	return Cold{round(statistic(totals)), round(statistic(compiles)), round(statistic(means)), round(statistic(worsts))}
}

// summarizeStream leaves out the first request, which finds the process cold. Ours may be nil.
func summarizeStream(m, ours *measurement) *Stream {
	if m == nil {
		return nil
	}
	colds := m.colds()[1:]
	s := &Stream{Cold: combine(colds, mean), Median: combine(colds, median), Requests: len(colds)}
	if ours != nil && ours.Functions > m.Functions {
		s.Ours = new(combine(ours.colds()[1:m.Functions], mean))
	}
	return s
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

// summarize takes our own measurements of the same workload too, or nil.
func summarize(all, ours *measurements, clearCost float64) *Figures {
	if ours == nil {
		ours = all
	}
	var firstMasks []float64
	var firsts []Cold
	for _, start := range all.starts {
		firstMasks, firsts = append(firstMasks, float64(start.FirstMask)), append(firsts, start.colds()...)
	}
	m := all.replay
	f := &Figures{
		Steps:     summarizeSteps(m.New, m.TimerCost),
		Warm:      summarizeSteps(m.Warm, m.TimerCost),
		FirstMask: round(median(firstMasks) / 1e6),
		Functions: m.Functions,
		Tokens:    len(m.New),
		Setup:     round(float64(m.Setup) / 1e6),
		SetupMB:   round(float64(m.SetupBytes) / 1e6),
		GrammarMB: round(float64(m.GrammarBytes) / 1e6),
		Clear:     round(clearCost / 1e3),

		FirstFunction: combine(firsts, median),
		NewTemplate:   summarizeStream(all.stream, ours.stream),
	}
	if len(ours.replay.New) > len(m.New) {
		f.Ours = new(summarizeSteps(ours.replay.New[:len(m.New)], ours.replay.TimerCost))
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
	group, name, unit string
	of                func(Figures) float64 // 0 if it was not measured
}

const (
	firstFunction = "first function"
	newTemplate   = "new template"
	manyFunctions = "many functions"
)

func (f Figures) stream() Cold {
	if f.NewTemplate == nil {
		return Cold{}
	}
	return f.NewTemplate.Cold
}

// metrics are the figures on which the engines are compared, from cold to warm.
var metrics = []metric{
	{firstFunction, "total", "ms", func(f Figures) float64 { return f.FirstFunction.Total }},
	{firstFunction, "mean step", "µs", func(f Figures) float64 { return f.FirstFunction.Mean }},
	{firstFunction, "worst step", "µs", func(f Figures) float64 { return f.FirstFunction.Worst }},
	{newTemplate, "total", "ms", func(f Figures) float64 { return f.stream().Total }},
	{newTemplate, "mean step", "µs", func(f Figures) float64 { return f.stream().Mean }},
	{newTemplate, "worst step", "µs", func(f Figures) float64 { return f.stream().Worst }},
	{manyFunctions, "mean step", "µs", func(f Figures) float64 { return f.Mean }},
	{manyFunctions, "p99", "µs", func(f Figures) float64 { return f.P99 }},
	{"", "first mask", "ms", func(f Figures) float64 { return f.FirstMask }},
}

func (m metric) title() string { return strings.TrimPrefix(m.group+": "+m.name, ": ") }

// speedup is how many times lower our figure is than that of the peer that comes
// closest, on the functions or requests which that peer finished. The peer is "" if none ran.
func speedup(results []result, workload string, m metric) (ratio float64, peer string) {
	ours := find(results, workload, guided)
	for _, engine := range []string{llguidance, xgrammar} {
		theirs := find(results, workload, engine)
		if ours == nil || theirs == nil || m.of(*theirs) == 0 {
			continue
		}
		same := *ours
		if theirs.Ours != nil {
			same.Steps = *theirs.Ours
		}
		if theirs.NewTemplate != nil && theirs.NewTemplate.Ours != nil {
			same.NewTemplate = &Stream{Cold: *theirs.NewTemplate.Ours}
		}
		if r := m.of(*theirs) / m.of(same); peer == "" || r < ratio {
			ratio, peer = r, engine
		}
	}
	return ratio, peer
}
