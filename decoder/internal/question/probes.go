// Package question tells apart functions that pass the same examples. It runs them on probes,
// which are small inputs near the examples', and finds the input whose answer would tell most.
package question

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/internal/cue"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

const (
	mostBases       = 6
	mostSingleEdits = 180
	mixedEdits      = 60
	// leadingFunctions is how many of the likeliest functions get a larger share of the probes.
	leadingFunctions = 8
	// largeInput is the size in bytes from which an example loses what no function reads.
	largeInput = 400
	// hugeInput is the size from which, even so, it is no base.
	hugeInput = 8 << 10
)

// probeLimits are far below an example's, as there are many more runs.
var probeLimits = grammar.Limits{Steps: 50_000, Depth: 1_000, ValueBytes: 1 << 16}

// A Task is what is known of the function that was meant.
type Task struct {
	Interpreter *grammar.Interpreter
	Examples    []grammar.Example // may be empty
	Description string
	// Ask lets probes reach bound code and files. Otherwise a function that uses those is not run.
	Ask bool
}

// Probes are inputs for the functions of one signature. They depend only on the
// task and the functions that they were made for. They are not safe for concurrent use.
type Probes struct {
	task        Task
	interpreter grammar.Interpreter
	params      []grammar.Param
	random      *rand.Rand
	unrunnable  []string

	readers   map[part]int // the index of the first function that reads each
	readsAll  bool         // some function uses a record as a whole
	hints     map[part][]grammar.Value
	patterns  map[part][]string
	described []grammar.Value          // the description's literals
	seen      map[slot][]grammar.Value // in the examples
	stems     []string                 // of the description
	made      int                      // counts made-up values, so that they differ
	making    []*grammar.Type          // the records that are being made up, outermost first

	probes    []probe // the bases come first
	known     map[string]bool
	behaviors map[*grammar.Function]*Behavior
}

// A probe is an example's input, its base, with a few parts changed.
type probe struct {
	args    []grammar.Value
	base    int
	changed []part
	odd     []part // those that are zero, negative, empty or absent, as in no example
	size    int
}

// NewProbes makes probes for one or more checked functions with the same parameters' types, the likeliest first.
func NewProbes(ctx context.Context, t Task, functions []*grammar.Function) *Probes {
	p := &Probes{
		task: t, interpreter: *t.Interpreter, params: functions[0].Params, random: rand.New(rand.NewPCG(1, 1)),
		readers: map[part]int{}, hints: map[part][]grammar.Value{}, patterns: map[part][]string{}, seen: map[slot][]grammar.Value{},
		known: map[string]bool{}, behaviors: map[*grammar.Function]*Behavior{},
	}
	p.interpreter.Limits, p.stems, p.unrunnable = probeLimits, cue.Stems(t.Description), t.Interpreter.Unrunnable()
	for _, literal := range cue.Literals(t.Description) {
		if len(literal) <= longestText {
			p.described = append(p.described, syntax.Std().Value(literal))
		}
	}
	for i, f := range functions {
		p.learn(i, readsOf(t.Interpreter, f))
	}
	p.addBases()
	bases := slices.Clone(p.probes)
	p.addBoundaries(ctx, bases, functions[:min(len(functions), leadingFunctions)])
	p.addSingleEdits(bases)
	p.addMixedEdits(bases)
	return p
}

func (p *Probes) learn(index int, r *reads) {
	p.readsAll = p.readsAll || r.isWhole
	for name := range r.parts {
		if _, ok := p.readers[name]; !ok {
			p.readers[name] = index
		}
	}
	for _, h := range r.hints {
		if h.isPattern {
			p.patterns[h.part] = appendNew(p.patterns[h.part], h.value.Str())
		} else if h.value.Bytes() <= longestText {
			p.hints[h.part] = appendNew(p.hints[h.part], h.value)
		}
	}
}

// mostKept bounds the values of one kind that are remembered for a part.
const mostKept = 10

func appendNew[T comparable](list []T, x T) []T {
	if len(list) >= mostKept || slices.Contains(list, x) {
		return list
	}
	return append(list, x)
}

func (p *Probes) isRead(name part) bool {
	_, ok := p.readers[name]
	return ok
}

// addBases takes the examples' inputs, and makes up what is lacking to have two.
func (p *Probes) addBases() {
	var inputs [][]grammar.Value
	for _, e := range spread(p.task.Examples, mostBases) {
		for _, args := range append([][]grammar.Value{e.Args}, spread(e.Or, 1)...) {
			if len(spell(args)) > largeInput {
				if args = p.pruned(args, toRun); len(spell(args)) > hugeInput {
					continue
				}
			}
			inputs = append(inputs, args)
			for _, s := range p.sites(args) {
				p.seen[s.slot] = appendNew(p.seen[s.slot], s.value)
			}
		}
	}
	for len(inputs) < 2 {
		inputs = append(inputs, p.typicalInput())
	}
	for _, args := range inputs {
		p.add(probe{args: args, base: len(p.probes)})
	}
}

// spread keeps at most n elements, from both ends.
func spread[T any](list []T, n int) []T {
	if len(list) <= n {
		return list
	}
	return slices.Concat(list[:n-n/2], list[len(list)-n/2:])
}

// add reports whether a probe is legal and new.
func (p *Probes) add(next probe) bool {
	if next.args == nil && len(p.params) > 0 {
		return false
	}
	text := spell(next.args)
	if p.known[text] || next.changed != nil && len(text) > 2*hugeInput {
		return false
	}
	p.known[text], next.size, next.odd = true, len(text), p.oddParts(next.args)
	p.probes = append(p.probes, next)
	return true
}

// with returns the probe with one more change. It has no args if the change is not legal.
func (from probe) with(s site, v grammar.Value) probe {
	return probe{args: replace(from.args, s.path, v), base: from.base, changed: append(slices.Clip(from.changed), s.part)}
}

// addSingleEdits changes one place at a time. The places take turns, each giving its most telling values first.
func (p *Probes) addSingleEdits(bases []probe) {
	type edit struct {
		turn int
		make func() probe
	}
	var edits []edit
	for _, base := range bases {
		sites := p.sites(base.args)
		for i, s := range sites {
			pace := 1
			if reader, ok := p.readers[s.part]; !ok || reader >= leadingFunctions {
				pace = 3
			}
			for rank, v := range p.alternatives(s, sites) {
				edits = append(edits, edit{rank * pace, func() probe { return base.with(s, v) }})
			}
			for rank, other := range peers(s, sites[i+1:]) {
				if other.t == s.t && p.allows(s, other.value) && p.allows(other, s.value) && s.t.Elem == nil && s.t.Fields == nil {
					edits = append(edits, edit{(2*rank + 3) * pace, func() probe { return base.with(s, other.value).with(other, s.value) }})
				}
			}
		}
	}
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.turn, b.turn) })
	limit := len(p.probes) + mostSingleEdits
	for _, e := range edits {
		if p.add(e.make()); len(p.probes) == limit {
			break
		}
	}
}

// addMixedEdits changes ordinary probes further, as a compound condition may need several parts to be just so.
func (p *Probes) addMixedEdits(bases []probe) {
	for tries, added := 0, 0; tries < 2*mixedEdits && added < mixedEdits; tries++ {
		from := p.probes[min(p.random.IntN(len(p.probes)), p.random.IntN(len(p.probes)))]
		if from.odd != nil {
			from = bases[from.base]
		}
		for range 1 + tries%2 {
			sites := p.sites(from.args)
			if len(sites) == 0 {
				break
			}
			s := sites[p.random.IntN(len(sites))]
			if other := sites[p.random.IntN(len(sites))]; !p.isRead(s.part) || p.isRead(other.part) && p.readers[other.part] < p.readers[s.part] {
				s = other
			}
			if values := p.alternatives(s, sites); len(values) > 0 {
				from = from.with(s, values[min(p.random.IntN(len(values)), p.random.IntN(len(values)))])
			}
		}
		if p.add(from) {
			added++
		}
	}
}

// spell writes arguments as an example does.
func spell(args []grammar.Value) string {
	var texts []string
	for _, arg := range args {
		if arg.Type() != nil {
			texts = append(texts, arg.String())
		}
	}
	return strings.Join(texts, ", ")
}
