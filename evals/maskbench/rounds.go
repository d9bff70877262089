// The engines take turns, in rounds, so that a machine's slow spells fall on all of them.

package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// A trial is one engine's rounds on one workload.
type trial struct {
	engine                   string
	replay, stream           job
	starts, replays, streams []*measurement
	err                      error
}

func (m *measurement) duration() time.Duration { return sum(m.Compile) + sum(m.New) }

// runRound runs a fresh process whose first function no other round has first, and then one for the stream.
// A long replay or stream averages out the noise by itself, and is not repeated.
func (b *bench) runRound(ctx context.Context, w workload, t *trial, round int) error {
	j := t.replay
	j.sequences = slices.Clone(j.sequences)
	j.sequences[0], j.sequences[round] = j.sequences[round], j.sequences[0]
	isWhole := round == 0 || sum(t.replays[0].New) <= b.slice/8
	if j.sequences = j.sequences[:b.functions]; !isWhole {
		j.sequences = j.sequences[:1]
	}
	m, err := b.runJob(ctx, w, t.engine, j, b.slice, b.profile)
	if err != nil {
		return err
	}
	if t.starts = append(t.starts, m); isWhole {
		t.replays = append(t.replays, m)
	}
	if len(t.stream.templates) == 0 || round > 0 && t.streams[0].duration() > b.slice/8 {
		return nil
	}
	profile := ""
	if b.profile != "" {
		profile = b.profile + ".stream"
	}
	m, err = b.runJob(ctx, w, t.engine, t.stream, b.slice/4, profile)
	t.streams = append(t.streams, m)
	return err
}

// middle is the run with the median time for a function, or nil if there is none.
func middle(runs []*measurement, duration func(*measurement) time.Duration) *measurement {
	if len(runs) == 0 {
		return nil
	}
	return slices.SortedFunc(slices.Values(runs), func(a, b *measurement) int {
		return cmp.Compare(duration(a)/time.Duration(a.Functions), duration(b)/time.Duration(b.Functions))
	})[len(runs)/2]
}

func (t *trial) measurements() *measurements {
	return &measurements{
		starts: t.starts,
		replay: middle(t.replays, func(m *measurement) time.Duration { return sum(m.New) }),
		stream: middle(t.streams, (*measurement).duration),
	}
}

func (b *bench) timeWorkload(ctx context.Context, w workload) (results []result, err error) {
	if w, err = w.withPackage(ctx, b.module); err != nil {
		return nil, err
	}
	replay, stream, err := b.prepare(ctx, w)
	if err != nil {
		return nil, err
	}
	trials := make([]trial, len(b.engines))
	for i, engine := range b.engines {
		t := &trials[i]
		t.engine = engine
		t.replay, t.err = b.inNotation(w, engine, replay)
		t.stream, err = b.inNotation(w, engine, stream)
		t.err = errors.Join(t.err, err)
	}
	bitmask := newBitmask(b.vocabulary)
	var clearCosts []float64
	for round := range max(1, b.starts) {
		clearCosts = append(clearCosts, leastCost(func() { clear(bitmask) }))
		for i := range trials {
			if t := &trials[i]; t.err == nil {
				t.err = b.runRound(ctx, w, t, round)
			}
		}
	}
	var ours *measurements
	for _, t := range trials {
		r := result{Workload: w.name, Engine: t.engine, Vocabulary: b.vocabularyName, Untyped: b.isUntyped(w, t.engine)}
		if t.err != nil {
			r.Error = t.err.Error()
		} else if r.Figures = summarize(t.measurements(), ours, median(clearCosts)); t.engine == guided {
			ours = t.measurements()
		}
		results = append(results, r)
	}
	return results, ctx.Err()
}

// timeAll gives report each workload's results as they come, and returns them all.
func (b *bench) timeAll(ctx context.Context, workloads []workload, report func(result) error) (all []result, err error) {
	for _, w := range workloads {
		results, err := b.timeWorkload(ctx, w)
		for i := 0; i < len(results) && err == nil; i++ {
			err = report(results[i])
		}
		if err != nil {
			return nil, err
		}
		all = append(all, results...)
	}
	return all, nil
}
