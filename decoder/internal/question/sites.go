// The places inside an input, and copies of it with one of them changed.

package question

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	mostSites = 64
	mostDepth = 10
	// variedElements is how many elements of a collection are changed, and keptElements how many a large input keeps.
	variedElements = 4
	keptElements   = 8
)

// A slot gathers the places that take the same kind of value.
type slot struct {
	part part
	t    *grammar.Type
}

// A site is one place in one input.
type site struct {
	slot
	path  []int         // of a parameter, and then of fields and elements
	value grammar.Value // the zero Value if it is absent

	schema      *types.Schema
	depth       int // of the collections between the site and its field
	mayBeAbsent bool
	mayBeLeft   bool // out of the record, which then has it absent or zero
}

func (s site) element(t *grammar.Type, index int, v grammar.Value) site {
	return site{slot: slot{s.part, t}, path: append(slices.Clip(s.path), index), value: v, schema: s.schema, depth: s.depth + 1}
}

func (s site) field(index int) site {
	f := &s.t.Fields[index]
	return site{
		slot: slot{part(f.Name), f.Type}, path: append(slices.Clip(s.path), index),
		schema: f.Schema, mayBeAbsent: f.MayBeAbsent, mayBeLeft: mayBeLeft(s.t, f),
	}
}

// mayBeLeft reports whether data without a field is legal. In Go and protobuf no field is required.
func mayBeLeft(owner *grammar.Type, f *grammar.Field) bool {
	return f.MayBeAbsent || owner.Go != nil || owner.Schema != nil && owner.Schema.Proto != ""
}

func (p *Probes) param(index int) site {
	s := site{slot: slot{paramPart(index), p.params[index].Type}, path: []int{index}}
	if c := p.interpreter.Context(); c.Syntax().IsCEL() && c.Constant(p.params[index].Name) != nil {
		s.schema = c.Constant(p.params[index].Name).Schema
	}
	return s
}

// sites lists the places of an input that some function reads, outer ones first.
func (p *Probes) sites(args []grammar.Value) (found []site) {
	for i, arg := range args {
		if s := p.param(i); p.isRead(s.part) {
			s.value = arg
			found = append(found, s)
		}
	}
	for i := 0; i < len(found) && len(found) < mostSites; i++ {
		s := found[i]
		if s.value.Type() == nil || s.value.Held() != nil || len(s.path) > mostDepth {
			continue // what Go holds may have more than its fields, so it is not rebuilt
		}
		for _, j := range varied(s.value) {
			found = append(found, s.element(s.t.Underlying().Elem, j, s.value.Elems()[j]))
		}
		for j := range s.t.Fields {
			if name := s.t.Fields[j].Name; p.isRead(part(name)) || p.readsAll && s.value.IsSet(name) {
				inner := s.field(j)
				inner.value, _ = s.value.Field(name) // an error is for an absent one
				found = append(found, inner)
			}
		}
	}
	return found
}

// varied lists the indexes of a collection's first and last few elements.
func varied(v grammar.Value) []int {
	indexes := make([]int, len(v.Elems()))
	for i := range indexes {
		indexes[i] = i
	}
	return spread(indexes, variedElements)
}

// peers lists the other sites whose values a function may compare with that of s, the same field's first.
func peers(s site, sites []site) []site {
	var same, others []site
	for _, other := range sites {
		switch {
		case other.value.Type() == nil || other.t.Underlying() != s.t.Underlying() || slices.Equal(other.path, s.path):
		case other.part == s.part:
			same = append(same, other)
		default:
			others = append(others, other)
		}
	}
	const most = 3
	return append(same[:min(len(same), most-1)], others[:min(len(others), most)]...)
}

// replace returns args with another value at a path, or nil if Go's type for the field cannot hold it.
func replace(args []grammar.Value, path []int, v grammar.Value) []grammar.Value {
	if args == nil {
		return nil
	}
	arg, ok := replaceIn(args[path[0]], path[1:], v)
	if !ok {
		return nil
	}
	args = slices.Clone(args)
	args[path[0]] = arg
	return args
}

func replaceIn(outer grammar.Value, path []int, v grammar.Value) (_ grammar.Value, ok bool) {
	if len(path) == 0 {
		return v, true
	}
	if fields := outer.Type().Fields; len(fields) > 0 {
		inner, _ := outer.Field(fields[path[0]].Name)
		if inner, ok = replaceIn(inner, path[1:], v); !ok {
			return v, false
		}
		return withField(outer, fields[path[0]].Name, inner)
	}
	elems := slices.Clone(outer.Elems())
	elems[path[0]], ok = replaceIn(elems[path[0]], path[1:], v)
	return collection(outer.Type(), outer.Keys(), elems), ok
}

// withField copies a record. The zero Value leaves the field out.
func withField(record grammar.Value, name string, v grammar.Value) (grammar.Value, bool) {
	copied := mapFields(record, func(f *grammar.Field, old grammar.Value) grammar.Value {
		if f.Name == name {
			return grammar.Value{}
		}
		return old
	})
	return copied, v.Type() == nil || types.SetField(copied, name, v) == nil
}

// mapFields copies a record with each field that is set changed, or left out for the zero Value.
func mapFields(record grammar.Value, change func(*grammar.Field, grammar.Value) grammar.Value) grammar.Value {
	t := record.Type()
	copied := types.NewRecord(t)
	for i := range t.Fields {
		if f := &t.Fields[i]; record.IsSet(f.Name) {
			old, _ := record.Field(f.Name)
			if v := change(f, old); v.Type() != nil {
				_ = types.SetField(copied, f.Name, v) // the field has held as much
			}
		}
	}
	return copied
}

// collection makes a list, a map or an optional. It gives an empty map if a key comes twice.
func collection(t *grammar.Type, keys, elems []grammar.Value) grammar.Value {
	if !t.IsMap() {
		return types.NewList(t, elems)
	}
	if m, err := types.NewMap(t, keys, elems); err == nil {
		return m
	}
	return types.Zero(t)
}

// without copies a collection but for one element.
func without(v grammar.Value, index int) grammar.Value {
	keys := slices.Clone(v.Keys())
	if keys != nil {
		keys = slices.Delete(keys, index, index+1)
	}
	return collection(v.Type(), keys, slices.Delete(slices.Clone(v.Elems()), index, index+1))
}

type purpose int

const (
	toRun  purpose = iota // it keeps required fields, and cuts long collections and texts short
	toRead                // it does neither
)

// pruned leaves out the fields that nothing reads or mentions.
func (p *Probes) pruned(args []grammar.Value, use purpose) []grammar.Value {
	var prune func(v grammar.Value, isRead bool) grammar.Value
	prune = func(v grammar.Value, isRead bool) grammar.Value {
		switch t := v.Type(); {
		case t == nil || v.Held() != nil:
			return v
		case len(t.Fields) > 0:
			return mapFields(v, func(f *grammar.Field, old grammar.Value) grammar.Value {
				matters := p.matters(t, f)
				if !matters && (use == toRead || mayBeLeft(t, f)) {
					return grammar.Value{}
				}
				return prune(old, matters)
			})
		case use == toRun && isText(t) && len(v.Str()) > 2*longestText:
			return text(t, strings.ToValidUTF8(v.Str()[:longestText]+v.Str()[len(v.Str())-longestText:], ""))
		case v.Elems() == nil:
			return v
		}
		most := 1
		if use == toRead {
			most = len(v.Elems())
		} else if isRead {
			most = keptElements
		}
		elems := slices.Clone(spread(v.Elems(), most))
		for i := range elems {
			elems[i] = prune(elems[i], isRead)
		}
		return collection(v.Type(), spread(v.Keys(), most), elems)
	}
	args = slices.Clone(args)
	for i := range args {
		args[i] = prune(args[i], true)
	}
	return args
}

// matters reports whether a field is read or mentioned, or is a struct that Go embeds and that has such a field.
func (p *Probes) matters(owner *grammar.Type, f *grammar.Field) bool {
	return slices.ContainsFunc(owner.Fields, func(other grammar.Field) bool {
		isInside := other.Name == f.Name || other.Go != nil && other.Go.Member().Embedded == f.GoName()
		return isInside && (p.isRead(part(other.Name)) || p.isMentioned(other.Name))
	})
}

// oddParts lists the parts in which an input is less ordinary than every example.
func (p *Probes) oddParts(args []grammar.Value) (odd []part) {
	for _, s := range p.sites(args) {
		kind := oddityOf(s.value)
		if kind != ordinary && !slices.ContainsFunc(p.seen[s.slot], func(v grammar.Value) bool { return oddityOf(v) == kind }) || p.breaksFormat(s) {
			odd = append(odd, s.part)
		}
	}
	return odd
}

type oddity int

const (
	ordinary oddity = iota
	absent
	empty // or zero
	negative
)

func oddityOf(v grammar.Value) oddity {
	switch t := v.Type(); {
	case t == nil:
		return absent
	case t.Underlying() == grammar.Bool || len(t.Fields) > 0:
		return ordinary
	case v == types.Zero(t):
		return empty
	case (isNumber(t) || t == types.Duration) && magnitude(v) < 0:
		return negative
	}
	return ordinary
}
