// The leaves that read something: parameters, constants, their fields, and the elements of collections.

package reader

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	mostSteps  = 6
	mostPaths  = 1500 // that are looked at, nearest first
	mostValues = 32   // that are kept of one path

	unheldCost = 1.0 // for a field that no example fills
)

// A step is how a path goes on from its parent.
type step uint8

const (
	parameter step = iota
	constant
	field
	element // a macro's variable
	entry   // a map's value under that variable
	first
	last
)

var stepNames = []string{"parameter", "constant", "field", "element", "entry", "first", "last"}

type path struct {
	parent *path
	step   step
	name   string
	stems  []string
	doc    string
	typ    *grammar.Type
	depth  int
	key    uint64
	unit   unit

	mayBeAbsent bool
	isOld       bool // it is the parameter that holds what the first one was before an update
	hasEnum     bool
	values      []grammar.Value // in the examples
	known       []uint64        // the keys of its texts there, and in its enum

	variable *path  // of a macro over it
	bit      uint64 // if it is a variable that some leaf has
	inner    uint64 // the variables that are reached through it
	labels   uint64

	children map[string]*path
	leaves   []*node
}

func (p *path) root() *path {
	for p.parent != nil {
		p = p.parent
	}
	return p
}

func (r *Reader) addRoot(s step, name, doc string, t *grammar.Type, schema *types.Schema, values []grammar.Value) *path {
	p := &path{step: s, name: name, doc: doc, typ: t, values: values}
	if s == parameter {
		l := r.label("parameter "+strconv.Itoa(len(r.roots)), "parameter")
		if p.isOld = len(r.roots) == 1 && strings.EqualFold(name, "old"+r.roots[0].name); p.isOld {
			l = r.label("old", "parameter")
		}
		p.labels = l.bit
	}
	r.roots = append(r.roots, r.complete(p, schema))
	return p
}

// child returns the one path that goes on from p by a step. Only a field's has a name of its own.
func (r *Reader) child(p *path, s step, name string) *path {
	id := stepNames[s] + name
	if known := p.children[id]; known != nil {
		return known
	}
	u := p.typ.Underlying()
	c := &path{parent: p, step: s, name: p.name, doc: p.doc, typ: u.Elem, depth: p.depth + 1, labels: p.labels}
	var schema *types.Schema
	read := grammar.Value.Elems
	switch s {
	case field:
		f := p.typ.Field(name)
		c.name, c.doc, c.typ, c.mayBeAbsent, schema = name, f.Doc, f.Type, f.MayBeAbsent, f.Schema
		read = func(record grammar.Value) []grammar.Value {
			v, ok := examples.Held(record, *f)
			return []grammar.Value{v}[:oneIf(ok)]
		}
	case element:
		if c.typ = p.typ.Iterated(); p.typ.IsMap() {
			read = grammar.Value.Keys
		}
		if name == "" {
			p.variable = c
		}
	case first, last:
		c.labels |= r.label(stepNames[s], "end").bit
	}
	for _, v := range p.values {
		if len(c.values) < mostValues {
			c.values = append(c.values, read(v)...)
		}
	}
	if p.children == nil {
		p.children = map[string]*path{}
	}
	p.children[id], c.key = c, mix(p.key, hashText(id))
	return r.complete(c, schema)
}

func (r *Reader) complete(p *path, schema *types.Schema) *path {
	p.stems, p.key = stems(p.name), cmp.Or(p.key, hashText(p.name))
	for _, part := range slices.Concat(words(p.typ.Name), words(p.name)) {
		if part != "min" && (len(part) > 1 || part != p.name) { // not minAge, nor the parameter s
			p.unit = cmp.Or(unitOf(part), p.unit)
		}
	}
	texts := p.values
	if schema != nil && schema.Enum != nil {
		p.hasEnum, texts = true, slices.Concat(schema.Enum, texts)
	}
	if p.typ.Iterated() != nil && p.depth < 2*mostSteps { // `in` looks among these
		texts = slices.Concat(texts, r.child(p, element, "").values)
	}
	for _, v := range texts {
		if v.Type() != nil && v.Type().Underlying() == types.Str {
			r.know(p, v.Str())
		}
	}
	for _, text := range r.told[p.key] {
		r.know(p, text)
	}
	return p
}

func (r *Reader) know(p *path, text string) {
	if key := atom(hashText(text)).key; !slices.Contains(p.known, key) {
		p.known = append(p.known, key)
	}
	if !slices.Contains(r.knownTexts, text) {
		r.knownTexts = append(r.knownTexts, text)
	}
}

// pathLeaves lists the leaves of the paths that are near, held by an example, or on the way to a name.
func (r *Reader) pathLeaves() (found []*node) {
	paths := slices.Clone(r.roots)
	for i := 0; i < len(paths); i++ {
		p := paths[i]
		isNamed := len(r.mentions(p.name)) > 0
		if isNamed || p.values != nil && p.step != constant || p.depth < 3 && len(paths) < mostPaths/10 {
			found = append(found, r.leavesOf(p)...)
		}
		if p.depth == mostSteps || len(paths) > mostPaths && !isNamed || len(paths) > 2*mostPaths {
			continue
		}
		for _, f := range p.typ.Fields {
			if isRespelling := strings.HasPrefix(f.Name, "__") && p.typ.Field(f.Key()) != nil; !isRespelling {
				paths = append(paths, r.child(p, field, f.Name))
			}
		}
		if p.variable != nil {
			paths = append(paths, p.variable)
		}
		if p.typ.IsMap() {
			paths = append(paths, r.child(p, entry, ""))
		} else if p.typ.IsList() && p.depth < 3 && p.step <= field && (p.parent == nil || p.parent.step <= field) {
			paths = append(paths, r.child(p, first, ""), r.child(p, last, ""))
		}
	}
	return found
}

// leavesOf gives a leaf for each place where the sentence names a path, and one for nowhere.
func (r *Reader) leavesOf(p *path) []*node {
	if p.leaves != nil {
		return p.leaves
	}
	name := p.name
	if p.isOld {
		name = r.roots[0].name
	}
	places := slices.Clone(r.mentions(name))
	if isExact := len(places) > 0 && places[0].flaws == 0; !isExact {
		if p.step != field && p.typ.Elem == nil && !p.typ.IsPrimitive() {
			places = append(places, r.mentions(p.typ.Name)...)
		}
		places = append(append(places, r.described(p.doc)...), mention{})
	} else if p.step >= element {
		places = append(places, mention{})
	}
	for _, m := range places {
		p.leaves = append(p.leaves, r.pathLeaf(p, m))
	}
	return p.leaves
}

func (r *Reader) pathLeaf(p *path, m mention) *node {
	kind := stepNames[p.step]
	if p.typ.Fields != nil {
		kind = "record"
	}
	l := &leaf{path: p}
	l.note("path", m.features...)
	if m.span == 0 {
		l.note("path", "unnamed", "unnamed "+kind, "unnamed "+typeClasses[typeClass(p.typ)], "unnamed among "+strconv.Itoa(min(r.rivals(p), 3)))
		for _, part := range p.stems {
			if part = r.known(part); part != wordClass && p.step <= field {
				l.note("name "+part, r.plainWords...)
			}
		}
		l.note("type "+typeClasses[typeClass(p.typ)], r.plainWords...)
	} else {
		l.note("path", kind, "after "+r.word(m.first()-1), "before "+r.word(m.last()+1))
	}
	if slices.ContainsFunc(p.stems, func(part string) bool { return slices.Contains(r.nameStems, part) }) {
		l.note("path", "in the function's name "+strconv.FormatBool(m.span == 0))
	}
	used := m.span
	for owner := p.parent; owner != nil; owner = owner.parent {
		used |= r.ownerMention(l, owner, m.span)
	}
	n := r.newLeaf(l, r.label(stepNames[p.step]+" "+typeClasses[typeClass(p.typ)], pathFamily), p.typ, atom(p.key), m.span, used, p.labels)
	if n.free = r.variablesOf(p); r.examples > 0 && p.values == nil && p.step == field && m.span == 0 {
		n.score -= unheldCost
	}
	return n
}

// variablesOf has a bit for each variable on the way to p. Bits are given out only here, as a schema may have more collections than there are bits.
func (r *Reader) variablesOf(p *path) uint64 {
	switch {
	case p == nil:
		return 0
	case p.step == entry:
		return r.variablesOf(r.child(p.parent, element, ""))
	case p.step == element && p.bit == 0:
		p.bit, r.variables = 1<<min(len(r.variables), 63), append(r.variables, p)
		for outer := p.parent; outer != nil; outer = outer.parent {
			if outer.step == element {
				outer.inner |= p.bit
			}
		}
	}
	return p.bit | r.variablesOf(p.parent)
}

// ownerMention gives the tokens that name a step on the way to a leaf, which is named at own.
func (r *Reader) ownerMention(l *leaf, owner *path, own span) (used span) {
	if owner.step > field && owner.typ.Fields == nil {
		return 0
	}
	names, nearest := []string{owner.name, owner.typ.Name}, maxTokens
	if owner.typ.Fields == nil {
		names = names[:1]
	}
	for _, name := range names {
		for _, m := range r.mentions(name) {
			if m.flaws <= 1 && m.span&^own != 0 {
				used, nearest = used|m.span, min(nearest, between(m.span, own).count())
			}
		}
	}
	if used == 0 {
		l.note("path", "through an unnamed "+stepNames[owner.step])
	} else {
		l.note("path", "through a "+stepNames[owner.step]+" at "+strconv.Itoa(min(nearest, 3)))
	}
	return used
}

// rivals counts the other paths of the same type beside p.
func (r *Reader) rivals(p *path) (count int) {
	if p.step == field {
		for _, f := range p.parent.typ.Fields {
			count += oneIf(f.Type == p.typ)
		}
	} else if p.parent == nil {
		for _, root := range r.roots {
			count += oneIf(root.typ == p.typ)
		}
	}
	return max(count-1, 0)
}

func (l *leaf) note(row string, columns ...string) {
	for _, column := range columns {
		l.features = append(l.features, feature{row, column})
	}
}

func (r *Reader) newLeaf(l *leaf, as *label, t *grammar.Type, m meaning, placed, used span, labels uint64) *node {
	l.note(as.name, "")
	n := &node{operator: &operator{label: as, kind: opaque}, leaf: l, typ: t, meaning: m, span: placed, used: used, labels: labels | as.bit}
	n.score = r.gain(used) + r.topics(n.labels)
	for _, f := range l.features {
		n.score += r.weights[f.row][f.column]
	}
	return n
}
