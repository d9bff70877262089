// The values that are tried at a site.

package question

import (
	"slices"
	"time"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/stdlib"
)

const (
	// longestList bounds a list that is made as long as a function's literal.
	longestList = 12
	// mostMade bounds the values that are made up, as records of records multiply.
	mostMade = 50_000
)

// alternatives lists the legal values to try at a site, the most telling first. Sites are all of its input's.
func (p *Probes) alternatives(s site, sites []site) (values []grammar.Value) {
	if s.value.Type() == nil {
		if s.value = p.typical(s); s.value.Type() == nil {
			return nil
		}
		values = append(values, s.value)
	} else if s.mayBeAbsent {
		values = append(values, grammar.Value{})
	}
	var beside []grammar.Value
	for _, other := range peers(s, sites) {
		beside = append(beside, types.Convert(other.value, s.t))
	}
	var groups [][]grammar.Value
	switch t := s.t.Underlying(); {
	case s.enum() != nil:
		groups = [][]grammar.Value{p.literalsFor(s), s.enum()}
	case t == grammar.Bool:
		groups = [][]grammar.Value{{types.Convert(types.Box(!s.value.Bool()), s.t)}}
	case isOrdered(t):
		groups = p.numbers(s, beside)
	case isText(t):
		groups = p.texts(s, beside)
	case t == types.Pair:
		groups = [][]grammar.Value{pairs(s.value)}
	case t.IsList():
		groups = p.lists(s, beside)
	case t.IsMap():
		groups = p.maps(s, sites)
	case t.Kind == types.Optional:
		groups = [][]grammar.Value{{types.Zero(s.t), p.typical(s)}}
	}
	for _, v := range interleave(append(groups, slices.Concat(beside, p.seen[s.slot]))) {
		if v.Type() != nil && v != s.value && p.allows(s, v) && !slices.Contains(values, v) {
			values = append(values, v)
		}
	}
	return values
}

// interleave takes one from each group in turn.
func interleave[T any](groups [][]T) (all []T) {
	for i, more := 0, true; more; i++ {
		more = false
		for _, group := range groups {
			if i < len(group) {
				all, more = append(all, group[i]), true
			}
		}
	}
	return all
}

// enum lists the values that a schema allows at the site, or nil for any.
func (s site) enum() (values []grammar.Value) {
	if s.schema == nil || s.t.Underlying().Elem != nil {
		return nil
	}
	for _, v := range s.schema.Enum {
		values = append(values, types.Convert(v, s.t))
	}
	return values
}

func (p *Probes) allows(s site, v grammar.Value) bool {
	if enum := s.enum(); enum != nil {
		return slices.Contains(enum, v)
	}
	bound, isBounded := s.schema.MaxAt(s.depth)
	return v.Type() != nil && (!isBounded || int64(max(len(v.Elems()), len([]rune(v.Str())))) <= bound)
}

// literalsFor gives the functions' and the description's literals as values of the site's type, as far as they are such.
func (p *Probes) literalsFor(s site) (values []grammar.Value) {
	for _, literal := range interleave([][]grammar.Value{p.hints[s.part], p.described}) {
		if v, ok := convert(literal, s.t); ok {
			values = appendNew(values, v)
		}
	}
	return values
}

// sizesFor lists the lengths at and beside those that the functions test.
func (p *Probes) sizesFor(s site, most int) (sizes []int) {
	for _, v := range p.hints[s.part.size()] {
		if n := magnitude(v); isNumber(v.Type()) && n <= float64(most) {
			sizes = append(sizes, int(n), int(n)+1, int(n)-1)
		}
	}
	return slices.DeleteFunc(sizes, func(n int) bool { return n < 0 })
}

func pairs(v grammar.Value) (values []grammar.Value) {
	pair := types.Unbox[stdlib.Pair](&v)
	a, b := pair.First, pair.Second
	for _, next := range [][2]int64{{b, a}, {a, a}, {a + 1, b}, {a, b + 1}, {2 * a, b + 3}, {0, b}, {a, 0}, {-a, b}, {a, -b}} {
		values = append(values, types.Box(stdlib.Pair{First: next[0], Second: next[1]}))
	}
	return values
}

func (p *Probes) lists(s site, beside []grammar.Value) [][]grammar.Value {
	elems := s.value.Elems()
	list := func(parts ...[]grammar.Value) grammar.Value { return types.NewList(s.t, slices.Concat(parts...)) }
	inner := s.element(s.t.Underlying().Elem, 0, grammar.Value{})
	others := slices.DeleteFunc(slices.Concat(p.seen[inner.slot], p.literalsFor(inner), []grammar.Value{p.typical(inner)}), func(v grammar.Value) bool {
		return !p.allows(inner, v) || slices.Contains(elems, v)
	})
	var longer, shorter, sized []grammar.Value
	for i := range others[:min(len(others), variedElements)] {
		longer = append(longer, list(elems, others[i:i+1]), list(others[i:i+1], elems))
	}
	for _, i := range varied(s.value) {
		shorter = append(shorter, without(s.value, i), list(elems, elems[i:i+1]), list(elems[i:i+1]))
	}
	for _, n := range p.sizesFor(s, longestList) {
		if all := slices.Concat(elems, others); len(all) > 0 {
			sized = append(sized, list(slices.Repeat(all, n)[:n]))
		}
	}
	reversed := slices.Clone(elems)
	slices.Reverse(reversed)
	rest := []grammar.Value{list(reversed), list()}
	for _, other := range beside {
		rest = append(rest, list(elems, other.Elems()))
	}
	return [][]grammar.Value{sized, longer, shorter, rest}
}

func (p *Probes) maps(s site, sites []site) [][]grammar.Value {
	t, keys, elems := s.t.Underlying(), s.value.Keys(), s.value.Elems()
	key := site{slot: slot{s.part, t.Key}}
	newKeys := p.literalsFor(key)
	for _, other := range peers(key, sites) {
		if other.part != s.part {
			newKeys = append(newKeys, types.Convert(other.value, t.Key))
		}
	}
	for _, m := range p.seen[s.slot] {
		newKeys = append(newKeys, spread(m.Keys(), variedElements)...)
	}
	newKeys = append(newKeys, p.fresh(key))
	var larger, smaller []grammar.Value
	for _, k := range newKeys {
		elem := p.typical(s.element(t.Elem, 0, grammar.Value{}))
		if _, has := s.value.Lookup(k); !has && elem.Type() != nil {
			larger = append(larger, collection(s.t, append(slices.Clip(keys), k), append(slices.Clip(elems), elem)))
		}
	}
	for _, i := range varied(s.value) {
		smaller = append(smaller, without(s.value, i))
	}
	return [][]grammar.Value{larger, append(smaller, types.Zero(s.t))}
}

// typicalInput makes up an input. A rule's last variables have no value unless they are read.
func (p *Probes) typicalInput() []grammar.Value {
	args := make([]grammar.Value, len(p.params))
	isNeeded := !p.interpreter.Context().Syntax().IsCEL()
	for i := range slices.Backward(args) {
		if isNeeded = isNeeded || i == 0 || p.isRead(paramPart(i)); isNeeded {
			args[i] = p.typical(p.param(i))
		}
	}
	return args
}

// typical gives an ordinary value for a site, one of the examples' if they have any. It is the zero Value for an opaque type.
func (p *Probes) typical(s site) grammar.Value {
	known := slices.DeleteFunc(slices.Concat(p.seen[s.slot], p.literalsFor(s), s.enum()), func(v grammar.Value) bool {
		return oddityOf(v) != ordinary || !p.allows(s, v)
	})
	if p.made++; len(known) > 0 {
		return known[p.made%min(len(known), 3)]
	}
	return p.fresh(s)
}

func (p *Probes) fresh(s site) grammar.Value {
	p.made++
	n := []int64{3, 8, 5, 12, 4, 7, 20}[p.made%7]
	switch t := s.t.Underlying(); {
	case s.enum() != nil:
		return s.enum()[0]
	case t == grammar.Bool:
		return types.Convert(types.Box(n%2 == 0), s.t)
	case isNumber(t):
		return fromMagnitude(s.t, float64(n))
	case t == types.Duration:
		return types.NewDuration(time.Duration(n) * time.Minute)
	case isOrdered(t):
		v, _ := convert(types.Box(time.Date(2024, time.March, int(n), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)), s.t)
		return v
	case isText(t):
		return text(s.t, []string{"apple", "Blue sky", "cat", "Dune", "red fox"}[p.made%5])
	case t == types.Pair:
		return types.Box(stdlib.Pair{First: n, Second: n + 3})
	case t.Elem != nil:
		return p.freshCollection(s)
	case len(t.Fields) > 0:
		return p.freshRecord(s)
	}
	return grammar.Value{}
}

func (p *Probes) freshCollection(s site) grammar.Value {
	t, count := s.t.Underlying(), 1
	if t.IsList() && t.Elem.Underlying().Elem == nil && t.Elem.Fields == nil {
		count = 2
	}
	var keys, elems []grammar.Value
	for i := 0; i < count && len(s.path) < mostDepth && (p.isRead(s.part) || len(s.path) < mostDepth/2); i++ {
		if elem := p.typical(s.element(t.Elem, i, grammar.Value{})); elem.Type() != nil {
			elems = append(elems, elem)
		}
	}
	if t.IsMap() && elems != nil {
		keys = append(keys, p.typical(site{slot: slot{s.part, t.Key}}))
	}
	if v := collection(s.t, keys, elems); p.allows(s, v) {
		return v
	}
	return collection(s.t, nil, nil)
}

// freshRecord has the fields that are required or read. One inside another of its type holds no further records.
func (p *Probes) freshRecord(s site) grammar.Value {
	isLast := slices.Contains(p.making, s.t) || len(s.path) >= mostDepth || p.made > mostMade
	p.making = append(p.making, s.t)
	defer func() { p.making = p.making[:len(p.making)-1] }()
	record := types.NewRecord(s.t)
	for i, f := range s.t.Fields {
		var v grammar.Value
		switch inner := s.field(i); {
		case inner.mayBeLeft && (!p.isRead(inner.part) || isLast && hasRecords(f.Type)):
		case isLast && hasRecords(f.Type):
			v = types.Zero(f.Type)
		default:
			v = p.typical(inner)
		}
		if v.Type() != nil {
			_ = types.SetField(record, f.Name, v) // what Go's type cannot hold stays zero
		}
	}
	return record
}
