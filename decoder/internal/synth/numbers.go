// The values that the solver tries for a number. They come from running the
// arithmetic around the hole, not from inverting it, so a context's own
// functions are solved like the operators.

package synth

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

func isNumber(t *grammar.Type) bool {
	t = t.Underlying()
	return t == types.Int || t == types.Float || t == types.Date
}

func isFloat(v grammar.Value) bool { return v.Type().Underlying() == types.Float }

// toFloat gives NaN for a failure.
func toFloat(v grammar.Value) float64 {
	switch {
	case v.Type() == nil:
		return math.NaN()
	case isFloat(v):
		return v.Float()
	}
	return float64(v.Int())
}

// fromFloat gives the nearest Int or Float.
func fromFloat(x float64, t *grammar.Type) grammar.Value {
	switch {
	case t == types.Float:
		return types.Box(x + 0) // not -0
	case math.Abs(x) < math.MaxInt64:
		return types.Box(int64(math.Round(x)))
	case x < 0:
		return types.Box(int64(-math.MaxInt64))
	}
	return types.Box(int64(math.MaxInt64))
}

func parseNumber(text string, t *grammar.Type) (grammar.Value, bool) {
	if t == types.Float {
		x, err := strconv.ParseFloat(text, 64)
		return types.Box(x), err == nil
	}
	n, err := strconv.ParseInt(text, 10, 64)
	return types.Box(n), err == nil
}

// admits reports whether a hole can be written with the value.
func (s *solver) admits(v grammar.Value) bool {
	if v.Type() == types.Str {
		return true
	}
	x := toFloat(v)
	return math.Abs(x) <= math.MaxFloat64 && (s.isSigned || !math.Signbit(x))
}

// ordinal numbers the values of a type in their order, and atOrdinal undoes it.
func ordinal(v grammar.Value) int64 {
	if v.Type() == types.Float && v.Int() < 0 {
		return math.MinInt64 - v.Int()
	}
	return v.Int()
}

func atOrdinal(i int64, t *grammar.Type) grammar.Value {
	switch {
	case t == types.Int:
		return types.Box(i)
	case i < 0:
		return types.Box(-math.Float64frombits(uint64(-i)))
	}
	return types.Box(math.Float64frombits(uint64(i)))
}

func compareNumbers(a, b grammar.Value) int {
	if isFloat(a) {
		return cmp.Compare(a.Float(), b.Float())
	}
	return cmp.Compare(a.Int(), b.Int())
}

// near gives the values that an estimate may stand for, the roundest first.
func near(x float64, t *grammar.Type) []grammar.Value {
	if t == types.Int {
		return []grammar.Value{fromFloat(x, t), fromFloat(x-1, t), fromFloat(x+1, t)}
	}
	var values []grammar.Value
	for _, digits := range []int{6, 10, 14} {
		values = append(values, types.Box(roundTo(x, digits, math.Round)))
	}
	if math.Abs(x) < 1e-9 {
		values = slices.Insert(values, 0, zeroOf(t))
	}
	return append(values, fromFloat(x, t))
}

// roundTo keeps some significant digits of x.
func roundTo(x float64, digits int, round func(float64) float64) float64 {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return x
	}
	exponent := int(math.Floor(math.Log10(math.Abs(x)))) + 1 - digits
	if exponent < 0 {
		return round(x*math.Pow10(-exponent)) / math.Pow10(-exponent)
	}
	return round(x/math.Pow10(exponent)) * math.Pow10(exponent)
}

// valueAt evaluates a goal's node with its holes at some values.
func (s *solver) valueAt(g goal, holes []*hole, values ...grammar.Value) grammar.Value {
	for i, h := range holes {
		h.Value, h.isSet = values[i], true
	}
	isKnown := s.eval(g.node, g.on)
	for _, h := range holes {
		h.Value, h.isSet = zeroOf(h.Type), false
	}
	if !isKnown {
		return grammar.Value{}
	}
	return g.node.value
}

func (s *solver) tryNumbers(h *hole, goals []goal) bool {
	t := s.newTrial(h)
	if g := goals[0]; g.relation == equalTo && g.node.hole != nil {
		return t.try(types.Convert(g.value, h.Type))
	}
	if t.tryHints() {
		return true
	}
	var boundaries []grammar.Value
	isMonotone := true
	for _, g := range goals {
		switch {
		case !s.mayGoOn():
			return false
		case g.relation == unrelated:
			isMonotone = false
		case g.node.hole != nil:
			boundaries = append(boundaries, types.Convert(g.value, h.Type))
		case g.node.hasRemainder():
			isMonotone = false
			boundaries = append(boundaries, s.divisors(g)...)
		default:
			values, isLinear := s.crossings(g)
			if g.relation != equalTo {
				boundaries = append(boundaries, values...)
			} else if found := t.try(values...); found || isLinear {
				return found
			}
		}
	}
	if !isMonotone && t.tryGuesses(0, quick.guesses) {
		return true
	}
	if len(boundaries) > 0 {
		least, most := slices.MinFunc(boundaries, compareNumbers), slices.MaxFunc(boundaries, compareNumbers)
		if t.tryBoundaries(boundaries) || t.try(fromFloat(toFloat(least)-1, h.Type), fromFloat(toFloat(most)+1, h.Type)) {
			return true
		}
	}
	// A call of the function itself compares the hole with values that no case shows.
	if isMonotone && !s.isRecursive() {
		return t.try(zeroOf(h.Type))
	}
	return t.tryGuesses(0, s.effort.guesses) || t.tryWanted(goals)
}

func (s *solver) isRecursive() bool {
	return s.root.has(func(n *node) bool { return n.expr.Function == s.function })
}

func (n *node) hasRemainder() bool {
	return n.has(func(n *node) bool { return n.op() == types.Remainder })
}

// has reports whether n or a node under it has a hole and passes the test.
func (n *node) has(test func(*node) bool) bool {
	return !n.isFixed() && (test(n) || slices.ContainsFunc(n.operands, func(operand *node) bool { return operand.has(test) }))
}

func (t trial) tryGuesses(from, to int) bool {
	for i := from; i <= to && t.mayGoOn(); i++ {
		x := float64(i)
		if t.try(fromFloat(x, t.hole.Type), fromFloat(x/10, t.hole.Type), fromFloat(-x, t.hole.Type)) {
			return true
		}
	}
	return false
}

// tryWanted tries the goals' own values, which a bound such as min(_, ...) gives.
func (t trial) tryWanted(goals []goal) bool {
	return slices.ContainsFunc(goals, func(g goal) bool {
		return g.relation != unrelated && t.try(fromFloat(toFloat(g.value), t.hole.Type), fromFloat(-toFloat(g.value), t.hole.Type))
	})
}

// divisors solves `a % _`: the hole divides a less the wanted value.
func (s *solver) divisors(g goal) (values []grammar.Value) {
	if g.node.op() != types.Remainder || g.node.operands[1].hole != g.holes[0] || !s.eval(g.node.operands[0], g.on) {
		return nil
	}
	n := g.node.operands[0].value.Int() - g.value.Int()
	n = max(n, -n)
	for d := int64(1); d*d <= n && d <= int64(s.effort.work/16); d++ {
		if s.work += int(d & 1); n%d == 0 {
			values = append(values, types.Box(d), types.Box(n/d))
		}
	}
	return values
}

// crossings gives the values of a goal's one hole around which its node meets the
// wanted value, and whether the node is linear, so that there are no others.
func (s *solver) crossings(g goal) (values []grammar.Value, isLinear bool) {
	t, wanted := g.holes[0].Type, toFloat(g.value)
	at := func(x float64) float64 { return toFloat(s.valueAt(g, g.holes, fromFloat(x, t))) }
	const far, exact = 1025, 1 << 52
	y := at(1)
	slope := (at(far) - y) / (far - 1)
	x := 1 + (wanted-y)/slope
	isOnLine := func(x float64) bool {
		x = toFloat(fromFloat(x, t))
		return math.Abs(at(x)-y-slope*(x-1)) <= 1e-9*(math.Abs(y)+math.Abs(slope*x))
	}
	if slope != 0 && (isFloat(g.value) || t == types.Int) && max(math.Abs(x), math.Abs(wanted)) < exact && isOnLine(2) && isOnLine(x-1) && isOnLine(x+1) {
		values = near(x, t)
		if t == types.Float && g.relation != equalTo {
			values = append(values, types.Box(x*(1-1e-12)), types.Box(x*(1+1e-12)))
		}
		return values, true
	}
	return s.bisect(g), false
}

// bisect finds the first few places at which a goal's node goes from below, at or
// above the wanted value to another of these, and gives the values on both sides.
func (s *solver) bisect(g goal) (values []grammar.Value) {
	const failed, mostPlaces, stride = 2, 2, 8
	t := g.holes[0].Type
	side := func(i int64) int {
		v := s.valueAt(g, g.holes, atOrdinal(i, t))
		if math.IsNaN(toFloat(v)) {
			return failed
		}
		return compareNumbers(v, g.value)
	}
	for _, sign := range []float64{1, -1} {
		if sign < 0 && !s.isSigned {
			break
		}
		from, fromSide, places := int64(0), failed, 0
		for x := sign / (stride * stride * stride); math.Abs(x) < math.MaxInt64*stride && places < mostPlaces && s.mayGoOn(); x *= stride {
			to := ordinal(fromFloat(x, t))
			toSide := side(to)
			for fromSide != failed && toSide != failed && fromSide != toSide && places < mostPlaces {
				beyond := to
				for step := (beyond - from) / 2; step != 0; step = (beyond - from) / 2 {
					if side(from+step) == fromSide {
						from += step
					} else {
						beyond = from + step
					}
				}
				if t == types.Float {
					values = append(values, near(atOrdinal(from, t).Float(), t)...)
				}
				values = append(values, atOrdinal(beyond, t), atOrdinal(from, t))
				from, fromSide, places = beyond, side(beyond), places+1
			}
			from, fromSide = to, toSide
		}
	}
	return values
}

// roundOff gives each number the fewest digits that pass the examples, unless
// the task mentions it: a bound that is an example's own value stays.
func (s *solver) roundOff(examples []grammar.Example) {
	defer s.refund(s.meter())
	for _, h := range s.holes {
		found := h.Value
		if h.Type == types.Str || s.isMentioned(found) {
			continue
		}
		x := toFloat(found)
		rounder := []float64{0}
		for digits := 1; digits < 15; digits++ {
			rounder = append(rounder, roundTo(x, digits, math.Round), roundTo(x, digits, math.Floor), roundTo(x, digits, math.Ceil))
		}
		for _, y := range rounder {
			if h.Value = fromFloat(y, h.Type); h.Value == found || s.firstFailure(s.cases) < 0 && s.firstFailure(examples) < 0 {
				break
			}
			h.Value = found
		}
	}
}

func (s *solver) isMentioned(v grammar.Value) bool {
	v = fromFloat(math.Abs(toFloat(v)), v.Type())
	_, ok := s.prices.exampleLiterals[v.String()]
	return ok || slices.Contains(s.hintValues, v)
}
