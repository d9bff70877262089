// What a rule may speak of: the paths from a variable that the examples fill or the sentence names.

package rule

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	mostSteps  = 5   // in a path
	mostTerms  = 200 // in a scope
	mostValues = 64  // of a term, on each side

	stepCost      = 0.2
	unnamedStep   = 0.6 // for going through a field that the sentence does not name
	unheldCost    = 1.0 // for a field that no example fills
	guessCost     = 3.0 // for a subject that is not named, but tells the examples apart
	wildGuessCost = 5.0 // for one that does not even do that
)

// A term is an expression that is no test.
type term struct {
	expr   *grammar.Expr
	typ    *grammar.Type
	guards []*grammar.Expr // what must hold for it to have a value, outermost first
	evidence
	name   span               // where the sentence names it
	guess  float64            // the cost of speaking of it though it is not named
	values [2][]grammar.Value // in the examples whose result is false, and in the others
	field  *grammar.Field     // that it reads last
	enum   []grammar.Value

	isRequired bool // a test on it fails where it has no value, as "the first is 0" does of an empty list
	isSize     bool
	filtered   *test // for the size of a filter, the test that some element passes
}

func (t *term) isCollection() bool { return t.typ.IsList() || t.typ.IsMap() }

func (t *term) isHeld() bool { return len(t.values[0])+len(t.values[1]) > 0 }

func (t *term) knownTexts() (texts []string) {
	for _, v := range slices.Concat(t.enum, t.values[1], t.values[0]) {
		texts = append(texts, v.Str())
	}
	return texts
}

// differs reports whether the term has other values in the accepted examples than in the rejected.
func (t *term) differs() bool {
	var sides [2][]string
	for i, values := range t.values {
		for _, v := range values {
			sides[i] = append(sides[i], v.String())
		}
		slices.Sort(sides[i])
	}
	return !slices.Equal(slices.Compact(sides[0]), slices.Compact(sides[1]))
}

// derive makes a term from t. Its values are those that read gives for t's.
func (t *term) derive(e *grammar.Expr, typ *grammar.Type, read func(grammar.Value) []grammar.Value) *term {
	d := &term{expr: e, typ: typ, guards: slices.Clip(t.guards), evidence: t.plus(stepCost), name: t.name, guess: t.guess, enum: t.enum, isRequired: t.isRequired}
	for side, values := range t.values {
		for _, v := range values {
			if read != nil && len(d.values[side]) < mostValues {
				d.values[side] = append(d.values[side], read(v)...)
			}
		}
	}
	return d
}

// reach adds to a scope a term and all that is read off it.
func (r *reader) reach(s *scope, t *term, steps int) {
	if len(s.terms) >= mostTerms && t.name == 0 || len(s.terms) >= 2*mostTerms {
		return
	}
	s.terms = append(s.terms, t)
	if steps == mostSteps {
		return
	}
	for _, next := range slices.Concat(r.fields(t), r.methods(t), r.entries(t)) {
		r.reach(s, next, steps+1)
	}
}

func (r *reader) fields(t *term) (found []*term) {
	// The way to a field takes in each mention of its owner.
	owner := *t
	if t.field != nil && t.name == 0 {
		owner.cost += unnamedStep
	} else if t.field != nil {
		owner.used |= r.namesOf(t.field.Name)
	}
	for i := range t.typ.Fields {
		field := &t.typ.Fields[i]
		if strings.HasPrefix(field.Name, "__") && t.typ.Field(field.Key()) != nil {
			continue // the other spelling of a reserved word
		}
		d := owner.derive(r.node(grammar.FieldExpr, field.Name, t.expr), field.Type, func(v grammar.Value) []grammar.Value {
			if value, ok := examples.Held(v, *field); ok {
				return []grammar.Value{value}
			}
			return nil
		})
		if d.field, d.name, d.enum = field, 0, nil; field.Schema != nil {
			d.enum = field.Schema.Enum
		}
		if field.MayBeAbsent {
			d.guards = append(d.guards, r.has(d.expr))
		}
		switch {
		case !d.isHeld() && !t.isHeld() && t.name == 0:
			continue
		case !d.isHeld():
			d.cost += unheldCost
		}
		named := r.whereNamed(d, field.Name)
		if found = append(found, named...); d.isHeld() || len(d.enum) > 0 {
			if d.guess = wildGuessCost; d.differs() {
				d.guess = guessCost
			}
			if r.isDescribed(field.Doc) {
				d.guess--
			}
			if !slices.ContainsFunc(named, func(n *term) bool { return n.cost <= d.cost+shortenedCost }) {
				found = append(found, d)
			}
		}
	}
	return found
}

// whereNamed gives a copy of t for each place where the sentence says a name.
func (r *reader) whereNamed(t *term, name string) (found []*term) {
	for _, mention := range r.mentionsOf(name) {
		named := *t
		named.evidence, named.name, named.guess = t.with(mention), mention.used, 0
		if found = append(found, &named); len(t.typ.Fields) > 0 {
			break
		}
	}
	return found
}

// isDescribed reports whether a doc comment's first words have one of the sentence's.
func (r *reader) isDescribed(doc string) bool {
	words := stems(doc[:min(len(doc), 120)])
	return slices.ContainsFunc(r.tokens, func(t token) bool {
		return !t.isFiller && t.whole&r.phrased == 0 && slices.Contains(words, t.stem)
	})
}

// methods are the named functions of t alone that the context declares.
func (r *reader) methods(t *term) (found []*term) {
	for _, f := range r.functions {
		if len(f.Operands()) == 1 && f.Operands()[0] == t.typ && f.Result != types.Bool && !f.Result.IsGeneric() && r.context.Type(f.Result.Name) != nil {
			for _, d := range r.whereNamed(t.derive(r.apply(f, t.expr), f.Result, nil), f.Name) {
				if d.name&t.used == 0 {
					d.evidence = d.plus(1 + t.guess)
					found = append(found, d)
				}
			}
		}
	}
	return found
}

// entries are a list's first and last elements, and a map's values, where the sentence asks for them.
func (r *reader) entries(t *term) (found []*term) {
	add := func(index, guard *grammar.Expr, e evidence, read func(grammar.Value) []grammar.Value) *term {
		d := t.derive(r.operate(types.Index, t.expr, index), t.typ.Underlying().Elem, read)
		d.guards, d.evidence, d.isRequired = append(d.guards, guard), d.with(e), true
		found = append(found, d)
		return d
	}
	if t.typ.IsList() {
		length, zero := r.call("size", t.expr), r.numeral("0", types.Int)
		for i, index := range []*grammar.Expr{zero, r.operate(types.Subtract, length, r.numeral("1", types.Int))} {
			if e, ok := r.nearest(first+concept(i), t.name); ok {
				if slices.Contains([]string{"start", "begin", "end"}, r.tokens[e.used.first()].stem) {
					e.cost += impliedCost // these are mostly said of texts
				}
				add(index, r.operate(types.Greater, length, zero), e, grammar.Value.Elems)
			}
		}
	} else if t.typ.IsMap() {
		for _, key := range r.literalsFor(r.keysOf(t)) {
			if key.cost < plainWordCost {
				d := add(key.expr, r.operate(types.In, key.expr, t.expr), key.plus(r.distance(t.name, key.used)), grammar.Value.Elems)
				d.name, d.guess = key.used, 0
			}
		}
	}
	return found
}

// keysOf stands for what a macro over a collection binds, and what `in` looks for.
func (r *reader) keysOf(t *term) *term {
	if u := t.typ.Underlying(); t.typ.IsMap() {
		keys := t.derive(nil, u.Key, grammar.Value.Keys)
		keys.enum = nil
		return keys
	}
	return t.derive(nil, t.typ.Underlying().Elem, grammar.Value.Elems)
}

// measures are the numbers that are worked out from a term: its size, or the duration that it spells.
func (r *reader) measures(t *term) (found []*term) {
	isText := t.typ.Underlying() == types.Str
	if !isText && !t.isCollection() {
		return nil
	}
	d := t.derive(r.call("size", t.expr), types.Int, func(v grammar.Value) []grammar.Value {
		return []grammar.Value{types.Box(int64(len(v.Elems()) + len([]rune(v.Str()))))}
	})
	d.isSize, d.enum = true, nil
	if _, ok := r.nearest(size, t.name); ok {
		d.used |= r.all(size)
	} else if isText {
		d.cost += 1.5
	}
	found = append(found, d)
	isNoDuration := func(text string) bool { _, err := time.ParseDuration(text); return err != nil }
	if isText && r.syntax.IsCEL() && t.isHeld() && !slices.ContainsFunc(t.knownTexts(), isNoDuration) {
		found = append(found, t.derive(r.call("duration", t.expr), types.Duration, nil))
	}
	return found
}

// arithmetic joins a named number with another or with a literal, where the sentence has the operator.
func (r *reader) arithmetic(terms []*term) (found []*term) {
	for _, operator := range []struct {
		concept
		types.Op
	}{{plus, types.Add}, {minus, types.Subtract}, {times, types.Multiply}} {
		for _, a := range terms {
			e, ok := r.nearest(operator.concept, a.name)
			if !ok || a.name == 0 || a.isSize || !isNumber(a.typ) {
				continue
			}
			for _, value := range r.literalsFor(a) {
				if inside(e.used, value.used) == 0 {
					found = append(found, r.shifted(a, operator.Op, value.expr, e.with(value.evidence)))
				}
			}
			for _, b := range terms {
				if b.typ == a.typ && !b.isSize && b.name&a.name == 0 && b.name > a.name && len(found) < mostTerms {
					d := a.derive(r.operate(operator.Op, a.expr, b.expr), a.typ, nil)
					d.guards, d.name = union(a.guards, b.guards), a.name|b.name
					d.evidence = d.with(b.evidence, e, evidence{inside(a.name, b.name) & r.all(and), 0.1 * inside(a.name, b.name).count()})
					found = append(found, d)
				}
			}
		}
	}
	for _, a := range terms {
		if e, ok := r.nearest(twice, a.name); ok && isNumber(a.typ) && !a.isSize {
			found = append(found, r.shifted(a, types.Multiply, r.numeral("2", a.typ), e.plus(4*e.cost)))
		}
	}
	return found
}

func (r *reader) shifted(t *term, op types.Op, by *grammar.Expr, e evidence) *term {
	d := t.derive(r.operate(op, t.expr, by), t.typ, nil)
	d.evidence, d.name = d.with(e), t.name|e.used
	return d
}

func isNumber(t *grammar.Type) bool {
	t = t.Underlying()
	return t == types.Int || t == types.Float || t == types.Uint
}

func isOrdered(t *grammar.Type) bool {
	return isNumber(t) || slices.Contains([]*grammar.Type{types.Date, types.Duration, types.Timestamp}, t.Underlying())
}

// mentionsOf is [sentence.mentions], but only the surest few.
func (r *reader) mentionsOf(name string) []evidence {
	found, ok := r.mentioned[name]
	if !ok {
		found = r.mentions(name)
		slices.SortStableFunc(found, func(a, b evidence) int { return cmp.Compare(r.score(b), r.score(a)) })
		found = slices.DeleteFunc(found[:min(len(found), 3)], func(e evidence) bool { return r.score(e) <= 0 })
		r.mentioned[name] = found
	}
	return found
}

// namesOf is all the tokens that spell a name in full.
func (r *reader) namesOf(name string) (all span) {
	for _, e := range r.mentionsOf(name) {
		if e.cost < 1 {
			all |= e.used
		}
	}
	return all
}
