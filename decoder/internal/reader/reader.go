// Package reader reads a description as a function, and says how well any function fits it.
//
// Two examples are passed by countless short functions, and a small model seldom writes
// the one that is meant. But the description names nearly all of its parts. So this is a
// small semantic parser: a log-linear model over the ways to build a well-typed tree from
// the fields and values that the sentence mentions. It has no list of phrases. Which words
// speak for which operator is learned from the corpus in the folder train.
package reader

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

const (
	mostFlips = 3   // guarded tests of one reading whose answer for an absent field is varied
	flipCost  = 3.0 // for varying one
	// A rule over self or this validates a schema, whose optional fields may be left out. The corpus does not tell those from filters.
	validationLeniency = 3.0
	// Few descriptions of the corpus have a function's very name, and its weights make too little of that.
	namingBonus   = 3.0
	unguardedCost = 3.0 // for a read that may fail
)

// A Task is what there is to read.
type Task struct {
	Context     *grammar.Context
	Signature   *grammar.Function // its body is not looked at
	Description string
	Examples    []grammar.Example
	Unrunnable  []string // functions to leave out, by their full names
}

// A Reader serves one task, and one goroutine.
type Reader struct {
	*sentence
	context *grammar.Context
	syntax  *syntax.Syntax
	result  *grammar.Type
	weights Weights
	visit   func(feature) // set while a gradient is taken

	naming     float32 // is added to a call of a function whose name is said, and is no field's
	leniency   float32 // is added to a reading that holds where a field is absent
	flavor     string  // the kind of function that is wanted
	bag        []string
	plainWords []string // of the sentence, those that are no names
	nameStems  []string // of the function's name
	examples   int
	covers     []float32
	denials    []mention
	mentioned  map[string][]mention
	spelled    [clueKinds * clueValues][]string

	labels               map[string]*label
	labelList, bitLabels []*label

	roots, variables []*path
	told             map[uint64][]string // texts that paths are known to hold, beside those of the examples
	knownTexts       []string
	literals         []*literal
	leaves           []*node

	functions []*grammar.Function
	operators map[[2]*grammar.Type][]*operator
	partials  map[finisherKey]*grammar.Type
}

// New prepares to read a task.
func New(t Task) *Reader {
	r := newReader(t, learned(), nil)
	r.naming = namingBonus
	if r.syntax.IsCEL() && len(r.roots) > 0 && (r.roots[0].name == "self" || r.roots[0].name == "this") {
		r.leniency = validationLeniency
	}
	return r
}

func newReader(t Task, weights Weights, told map[uint64][]string) *Reader {
	c := t.Context
	r := &Reader{
		sentence: newSentence(t.Description, nameStems(t)), context: c, syntax: c.Syntax(), result: t.Signature.Result, weights: weights, told: told,
		nameStems: stems(t.Signature.Name), examples: len(t.Examples),
		mentioned: map[string][]mention{}, labels: map[string]*label{}, operators: map[[2]*grammar.Type][]*operator{}, partials: map[finisherKey]*grammar.Type{},
	}
	if r.flavor = "gives " + typeClasses[typeClass(r.result)]; r.syntax.Header == nil {
		r.flavor, r.nameStems = "rule "+r.flavor, nil
	}
	r.bag = r.newBag()
	for i, token := range r.tokens {
		if r.covers = append(r.covers, r.cover(i)); r.negations&at(i) != 0 {
			r.denials = append(r.denials, mention{span: at(i)})
		}
		if word := r.word(i); token.class == wordClass && word != wordClass && !token.isFiller() && !slices.Contains(r.plainWords, word) {
			r.plainWords = append(r.plainWords, word)
		}
	}
	r.addRoots(t)
	r.addLeaves()
	r.chooseFunctions(t.Unrunnable)
	return r
}

// nameStems has the words of the names that are within the signature's reach.
func nameStems(t Task) map[string]bool {
	found, seen := map[string]bool{}, map[*grammar.Type]bool{nil: true}
	var add func(name string, t *grammar.Type)
	add = func(name string, t *grammar.Type) {
		for _, part := range stems(name) {
			found[part] = len(part) > 1
		}
		for ; !seen[t]; t = t.Underlying().Elem {
			seen[t] = true
			for _, f := range t.Fields {
				add(f.Name, f.Type)
			}
		}
	}
	for _, p := range t.Signature.Params {
		add(p.Name, p.Type)
	}
	return found
}

func (r *Reader) addRoots(t Task) {
	for i, p := range t.Signature.Params {
		var values []grammar.Value
		for _, e := range t.Examples {
			for _, args := range append([][]grammar.Value{e.Args}, e.Or...) {
				if args[i].Type() != nil && len(values) < mostValues {
					values = append(values, args[i])
				}
			}
		}
		declared := &grammar.Constant{}
		if r.syntax.Header == nil {
			declared = cmp.Or(r.context.Constant(p.Name), declared)
		}
		r.addRoot(parameter, p.Name, declared.Doc, p.Type, declared.Schema, values)
	}
	for _, c := range r.context.Constants {
		isHidden := slices.ContainsFunc(t.Signature.Params, func(p grammar.Param) bool { return p.Name == c.Name })
		if !isHidden && !slices.Contains(t.Unrunnable, c.Name) && (len(r.context.Constants) <= 8 || len(r.mentions(c.Name)) > 0) {
			r.addRoot(constant, c.Name, c.Doc, c.Type, nil, nil)
		}
	}
}

// addLeaves gives each literal every type that it may have beside the paths.
func (r *Reader) addLeaves() {
	r.leaves = r.pathLeaves()
	wanted, units := []*grammar.Type{r.result, types.Int, types.Str}, []unit(nil)
	for _, n := range r.leaves {
		if !slices.Contains(wanted, n.typ) {
			wanted = append(wanted, n.typ)
		}
		if !slices.Contains(units, n.leaf.path.unit) {
			units = append(units, n.leaf.path.unit)
		}
	}
	r.findLiterals(units)
	if !slices.Contains(wanted, types.Float) && slices.ContainsFunc(r.literals, func(l *literal) bool { return l.fits(types.Float) && !l.fits(types.Int) }) {
		wanted = append(wanted, types.Float)
	}
	if slices.Contains(wanted, types.Timestamp) && !slices.Contains(wanted, types.Duration) {
		wanted = append(wanted, types.Duration)
	}
	for _, l := range r.literals {
		for _, t := range wanted {
			if l.fits(t) {
				r.leaves = append(r.leaves, r.typed(l, t))
			}
		}
	}
}

// A reading is a whole body.
type reading struct {
	*node
	mode  mode
	flip  int
	total float32
}

// readings ranks the best bodies. One that reads what may be absent comes in both modes.
func (r *Reader) readings(ctx context.Context, e effort, isBody func(*node) bool) (found []reading) {
	for _, n := range r.parse(ctx, e, isBody) {
		modes := []mode{unguarded}
		if n.typ == types.Bool && len(r.guards(n)) > 0 {
			modes = []mode{strict, lenient}
		}
		for _, m := range modes {
			found = append(found, reading{node: n, mode: m, total: n.score + r.rootScore(n, m)})
		}
	}
	sortReadings(found)
	return found
}

func sortReadings(readings []reading) {
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(b.total, a.total) })
}

// Read yields functions of a language with their scores, the best first, from about so many bodies. They start as
// the walker does, which is at the start of the body. They have not been run on the examples.
func (r *Reader) Read(ctx context.Context, header *dfa.Walker, most int) iter.Seq2[[]string, float64] {
	return func(yield func([]string, float64) bool) {
		written := forcedBody(header)
		isBegun := written.Len() > header.Len() // then tests are also proposed to go on with what the template writes
		all := r.readings(ctx, effort{most, mostLeaves, 2 + oneIf(r.examples > 2)}, func(n *node) bool {
			return r.isWhole(n) || isBegun && n.kind != pair && n.typ == types.Bool
		})
		for _, reading := range all {
			if reading.mode == unguarded {
				continue
			}
			reading.total -= flipCost
			for flip := range min(len(r.guards(reading.node)), mostFlips) {
				reading.flip = flip + 1
				all = append(all, reading)
			}
		}
		sortReadings(all)
		seen := map[string]bool{}
		for _, reading := range all {
			w := &writer{Reader: r, flip: reading.flip}
			body := w.lexemes(w.body(reading.node, reading.mode))
			for _, start := range []*dfa.Walker{header, written}[:1+oneIf(isBegun)] {
				lexemes := r.fit(start, body, start == written)
				if key := strings.Join(lexemes, " "); lexemes != nil && !seen[key] {
					if seen[key] = true; ctx.Err() != nil || !yield(lexemes, float64(reading.total)) {
						return
					}
				}
			}
		}
	}
}

// derive finds the best way to a function of the task's signature.
func (r *Reader) derive(f *grammar.Function) reading {
	target, m := r.normalize(f.Body)
	n := r.align(target)
	if n.typ != types.Bool {
		m = unguarded
	}
	return reading{node: n, mode: m, total: n.score + r.rootScore(n, m)}
}

// Rate says how well a function of the task's signature fits the description, on the scale of [Reader.Read].
func (r *Reader) Rate(f *grammar.Function) float64 {
	return float64(r.derive(f).total) - unguardedCost*float64(len(r.context.Unguarded(f)))
}
