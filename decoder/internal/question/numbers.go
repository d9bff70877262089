// Numbers, dates, times and durations, which all lie on a line.

package question

import (
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/stdlib"
)

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	// The days and seconds of the year 9000, from 1970; every type of date reaches that far.
	lastDay    = 2_500_000
	lastSecond = lastDay * day
	firstDay   = -700_000
)

func isNumber(t *grammar.Type) bool {
	t = t.Underlying()
	return t == grammar.Int || t == grammar.Float || t == types.Uint
}

func isOrdered(t *grammar.Type) bool {
	return isNumber(t) || t == types.Date || t == types.Timestamp || t == types.Duration
}

// magnitude is a value's place on its line: days for a Date, and seconds for the other times.
func magnitude(v grammar.Value) float64 {
	switch v.Type().Underlying() {
	case grammar.Float:
		return v.Float()
	case types.Uint:
		return float64(v.Uint())
	case types.Duration:
		return v.Duration().Seconds()
	}
	return float64(v.Int())
}

// fromMagnitude undoes magnitude. It gives the zero Value for a place that the type lacks.
func fromMagnitude(t *grammar.Type, x float64) grammar.Value {
	const exact = 1 << 53
	switch u := t.Underlying(); {
	case !(math.Abs(x) < exact):
	case u == grammar.Float:
		return types.Convert(types.Box(rounded(x)), t)
	case u == grammar.Int:
		return types.Convert(types.Box(int64(x)), t)
	case u == types.Uint && x >= 0:
		return types.Convert(types.NewUint(uint64(x)), t)
	case u == types.Date && firstDay < x && x < lastDay:
		return types.Box(stdlib.Date(x))
	case u == types.Timestamp && firstDay*day < x && x < lastSecond:
		return types.NewTimestamp(time.Unix(int64(x), 0))
	case u == types.Duration && math.Abs(x) < math.MaxInt64/1e9:
		return types.NewDuration(time.Duration(math.Round(x*1e3)) * time.Millisecond)
	}
	return grammar.Value{}
}

// rounded drops the noise of binary fractions, as in 0.30000000000000004, and stays within what an example tolerates.
func rounded(x float64) float64 {
	if x == 0 {
		return 0 // not -0
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 14, 64), 64) // it reads what it wrote
	return x
}

// convert reads a literal as a value of a type, as 5 for a Float or "1h" for a Duration.
func convert(literal grammar.Value, t *grammar.Type) (v grammar.Value, ok bool) {
	switch from := literal.Type(); {
	case from == nil:
	case from.Underlying() == t.Underlying():
		v = types.Convert(literal, t)
	case isNumber(from) && isNumber(t):
		v = fromMagnitude(t, magnitude(literal))
	case isText(from) && isText(t):
		v = text(t, literal.Str())
	case isText(from) && t == types.Duration:
		if d, err := time.ParseDuration(literal.Str()); err == nil {
			v = types.NewDuration(d)
		}
	case isText(from) && (t == types.Date || t == types.Timestamp):
		for _, layout := range []string{time.DateOnly, time.RFC3339} {
			if at, err := time.Parse(layout, literal.Str()); err == nil && t == types.Date {
				v = fromMagnitude(t, float64(at.Unix()/day))
			} else if err == nil {
				v = types.NewTimestamp(at)
			}
		}
	}
	return v, v.Type() != nil
}

// grain is the least step that makes sense at a site.
func (s site) grain() float64 {
	if s.t == types.Timestamp && s.schema != nil && s.schema.Format == "date" {
		return day
	}
	return 1
}

// step is how far from x a person would put the next value.
func (s site) step(x float64) float64 {
	switch t := s.t.Underlying(); {
	case t == grammar.Float && math.Abs(x) <= 1 && x != 0:
		return math.Pow(10, math.Ceil(math.Log10(math.Abs(x)))-1)
	case t == grammar.Float:
		return 0.5
	case t == types.Timestamp:
		return max(hour, s.grain())
	case t == types.Duration && math.Abs(x) > 2*hour:
		return hour
	case t == types.Duration && math.Abs(x) > 2*minute:
		return minute
	}
	return 1
}

func (p *Probes) numbers(s site, beside []grammar.Value) [][]grammar.Value {
	values := func(places ...float64) (all []grammar.Value) {
		for _, x := range places {
			all = append(all, fromMagnitude(s.t, x))
		}
		return all
	}
	around := func(centres []grammar.Value) (all []grammar.Value) {
		for _, v := range centres {
			x := magnitude(v)
			all = append(append(all, v), values(x+s.step(x), x-s.step(x))...)
		}
		return all
	}
	x := magnitude(s.value)
	step := s.step(x)
	var between []grammar.Value
	for _, v := range p.seen[s.slot] {
		if v.Type() != nil && v != s.value {
			between = append(between, values(x+step*math.Round((magnitude(v)-x)/2/step))...)
		}
	}
	var near, far []grammar.Value
	if s.t == types.Date || s.t == types.Timestamp {
		d := 1.0
		if s.t == types.Timestamp {
			d = day
		}
		near = values(x+step, x-step, x+2*d, x+3*d, x-2*d, x-3*d, x+d, x+7*d)
		far = values(x+31*d, x-45*d, x+366*d, x-400*d, x+130*d)
	} else {
		near = values(x+step, x-step, 2*x, step*math.Ceil(x/2/step), x+2*step, x+3*step, 3*x+step)
		far = values(10*x, 0, 1, -x, 2, 7, 100, -1, 1000)
	}
	// Literals are what most functions differ by, so they have two turns in each round.
	literals := p.literalsFor(s)
	var even, odd []grammar.Value
	for i, v := range around(literals) {
		if i%2 == 0 {
			even = append(even, v)
		} else {
			odd = append(odd, v)
		}
	}
	return [][]grammar.Value{even, odd, around(beside), slices.Concat(spread(between, 2), near), far}
}

const (
	mostComparisons = 8
	mostBoundaries  = 48
)

// addBoundaries finds the numbers at which the functions' comparisons change, where
// no literal tells that: for a + b > 100, the a that makes the sum 100.
func (p *Probes) addBoundaries(ctx context.Context, bases []probe, functions []*grammar.Function) {
	limit := len(p.probes) + mostBoundaries
	for _, test := range comparisons(functions) {
		r := readsOf(&p.interpreter, test)
		if r.readsTime || r.isOutside && !p.task.Ask {
			continue
		}
		for _, base := range spread(bases, 3) {
			for _, s := range p.sites(base.args) {
				if len(p.probes) >= limit || ctx.Err() != nil {
					return
				}
				if r.parts[s.part] && isOrdered(s.t) && s.value.Type() != nil && s.enum() == nil {
					for _, v := range p.boundary(test, base, s) {
						p.add(base.with(s, v))
					}
				}
			}
		}
	}
}

// comparisons makes a function of each order test outside a macro that has more than names and literals for operands.
func comparisons(functions []*grammar.Function) (tests []*grammar.Function) {
	seen := map[string]bool{}
	isPlain := func(e *grammar.Expr) bool { return len(e.Args) == 0 || e.Kind == ast.FieldExpr }
	for _, f := range functions {
		var visit func(e *grammar.Expr)
		visit = func(e *grammar.Expr) {
			if e.Kind == ast.BinaryExpr && slices.Contains([]types.Op{types.Less, types.LessEqual, types.Greater, types.GreaterEqual}, e.Operator()) {
				operands := e.Args[0].String() + "\n" + e.Args[1].String()
				if !seen[operands] && len(tests) < mostComparisons && (!isPlain(e.Args[0]) || !isPlain(e.Args[1])) {
					seen[operands], tests = true, append(tests, &grammar.Function{Name: f.Name, Params: f.Params, Result: grammar.Bool, Body: e})
				}
			}
			for i, arg := range e.Args {
				if i == 0 || e.Kind != ast.BinderExpr {
					visit(arg)
				}
			}
		}
		visit(f.Body)
	}
	return tests
}

// boundary gives the two neighbouring values between which a test changes, if it finds such near the site's own.
func (p *Probes) boundary(test *grammar.Function, base probe, s site) []grammar.Value {
	start := s.grain() * math.Round(magnitude(s.value)/s.grain())
	at := func(steps float64) grammar.Value { return fromMagnitude(s.t, start+steps*s.grain()) }
	outcome := func(steps float64) uint64 {
		if at(steps).Type() == nil {
			return failed
		}
		return p.outcome(test, replace(base.args, s.path, at(steps)))
	}
	own := outcome(0)
	for reach := 8.0; reach < 1e10 && own != failed; reach *= 64 {
		for _, far := range []float64{reach, -reach} {
			if start > 0 && (isNumber(s.t) || s.t == types.Duration) {
				far = max(far, 1-start) // it stays positive
			}
			if other := outcome(far); other == own || other == failed {
				continue
			}
			near := 0.0
			for math.Abs(far-near) > 1 {
				if middle := math.Round((near + far) / 2); outcome(middle) == own {
					near = middle
				} else {
					far = middle
				}
			}
			return []grammar.Value{at(near), at(far)}
		}
	}
	return nil
}
