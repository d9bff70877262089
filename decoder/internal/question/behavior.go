package question

import (
	"context"
	"errors"
	"hash/maphash"
	"math"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
)

// A Behavior is what a function does on the probes. Its shares are of the probes that differ in something that the function reads.
type Behavior struct {
	// Key is the same for functions that give the same on every probe. Its value differs from one process to the next.
	Key uint64
	// Failures is the share of the ordinary probes on which the function fails, or gives NaN or an infinity.
	// A probe is ordinary if it has nothing zero, negative, empty or absent but where an example has.
	Failures float64
	// OddFailures is the same for the other probes.
	OddFailures float64
	// Sameness is the share of the probes on which it gives its commonest value.
	Sameness float64
	// IsUnknown says that it was not run, as it calls bound code, reads a file or uses what has no body. Its Key is then its own, and its shares are 0.
	IsUnknown bool

	outcomes []uint64 // for each probe
}

// An outcome is the hash of a value, or one of these.
const (
	failed uint64 = iota
	overLimit
)

// mostOverLimit is how often a function may pass the limits of a run before it is given up.
const mostOverLimit = 4

var seed = maphash.MakeSeed()

// Behavior runs a function on the probes, unless it has done so before. The function need not be one that they were made for.
func (p *Probes) Behavior(ctx context.Context, f *grammar.Function) Behavior {
	if known := p.behaviors[f]; known != nil {
		return *known
	}
	b := &Behavior{outcomes: make([]uint64, len(p.probes))}
	p.behaviors[f] = b
	r := readsOf(&p.interpreter, f)
	if b.IsUnknown = r.isOutside && !p.task.Ask || !p.canRun(f); b.IsUnknown {
		b.Key = maphash.Comparable(seed, f)
		return *b
	}
	var runs, failures [2]float64 // on ordinary probes, and on odd ones
	counts, commonest := map[uint64]int{}, 0
	for i, probe := range p.probes {
		if probe.changed != nil && !r.isWhole && !slices.ContainsFunc(probe.changed, func(name part) bool { return r.parts[name] }) {
			b.outcomes[i] = b.outcomes[probe.base]
		} else if counts[overLimit] < mostOverLimit && ctx.Err() == nil {
			outcome, kind := p.outcome(f, probe.args), min(len(probe.odd), 1)
			counts[outcome]++
			if runs[kind]++; outcome == failed {
				failures[kind]++
			} else if outcome != overLimit {
				b.outcomes[i], commonest = outcome, max(commonest, counts[outcome])
			}
		}
		b.Key = mix(b.Key, b.outcomes[i])
	}
	b.Failures, b.OddFailures = failures[0]/max(runs[0], 1), failures[1]/max(runs[1], 1)
	b.Sameness = float64(commonest) / max(runs[0]+runs[1], 1)
	return *b
}

func (p *Probes) canRun(f *grammar.Function) bool {
	can := !p.interpreter.Context().Syntax().IsCEL() || (*ast.Context)(p.interpreter.Context()).Engine() != nil
	grammar.Walk(f.Body, func(e *grammar.Expr) {
		can = can && (e.Function == nil || !slices.Contains(p.unrunnable, e.Function.FullName())) && (e.Constant == nil || !slices.Contains(p.unrunnable, e.Constant.Name))
	})
	return can
}

func (p *Probes) outcome(f *grammar.Function, args []grammar.Value) uint64 {
	v, err := p.interpreter.Run(f, args...)
	switch {
	case errors.Is(err, grammar.ErrRunLimit):
		return overLimit
	case err != nil:
		return failed
	}
	return hash(v)
}

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

func hash(v grammar.Value) uint64 {
	switch t := v.Type().Underlying(); {
	case t == grammar.Float:
		x := v.Float()
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return failed
		}
		if x == 0 {
			x = 0 // not -0
		}
		const noise = 1 << 16 // of the last bits, which differ with the order of operations
		return mix(1, (math.Float64bits(x)+noise/2)/noise)
	case t == grammar.Bool || t == grammar.Int:
		return mix(2, uint64(v.Int()))
	case isText(t):
		return maphash.String(seed, v.Str())
	case t.Elem != nil:
		h := mix(3, 0)
		for _, elem := range slices.Concat(v.Keys(), v.Elems()) {
			inner := hash(elem)
			if inner == failed {
				return failed
			}
			h = mix(h, inner)
		}
		return h
	}
	return maphash.String(seed, v.String())
}
