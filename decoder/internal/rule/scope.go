// Gathering the tests of a scope, and putting those of each collection's elements under macros.

package rule

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

const (
	mostDepth   = 3   // of macros
	mostScopes  = 200 // in all
	mostBodies  = 48  // tests that are tried under a macro
	mostFilters = 8   // and in a filter
	mostClauses = 48  // tests that are joined with one another
	mostJoins   = 3   // one after another
	mostAlike   = 4   // of those, that use the same tokens

	unsaidEveryCost = 0.5
	unsaidSomeCost  = 1.5
)

// A scope is the whole rule, or the body of a macro over one collection.
type scope struct {
	outer      *scope
	collection *term
	variable   *grammar.Expr
	depth      int
	terms      []*term
	tests      []*test // the best first
	inner      []*scope
}

// visible lists the terms of a scope and of those around it.
func (s *scope) visible() []*term {
	if s.outer == nil {
		return s.terms
	}
	return slices.Concat(s.terms, s.outer.visible())
}

// fill finds the tests of a scope whose paths are known.
func (r *reader) fill(s *scope) {
	paths := s.terms
	for _, t := range paths {
		s.terms = append(s.terms, r.measures(t)...)
		r.named |= t.name
	}
	s.terms = append(s.terms, r.arithmetic(s.terms)...)
	var tests []*test
	for _, t := range paths {
		if t.isCollection() && s.depth < mostDepth && r.scopes < mostScopes && (t.isHeld() || t.name != 0) && r.ctx.Err() == nil {
			s.inner = append(s.inner, r.enter(s, t))
		}
	}
	for _, inner := range s.inner {
		tests = append(tests, r.quantify(inner)...)
		s.terms = append(s.terms, r.aggregates(inner)...)
	}
	for _, t := range s.terms {
		tests = append(append(tests, r.testsOn(t, s)...), r.uniqueness(t, s)...)
	}
	tests = append(tests, r.choices(s)...)
	clauses := r.clauses(tests)
	for round, joined := 0, clauses; round < mostJoins && r.ctx.Err() == nil; round++ {
		joined = r.sorted(r.joinAll(joined, clauses, s))
		tests = append(tests, joined[:min(len(joined), mostTries)]...)
		joined = r.varied(joined, mostClauses/2)
	}
	s.tests = r.sorted(tests)
	s.tests = slices.Clone(s.tests[:min(len(s.tests), mostTries)])
}

// enter makes the scope of a macro over a collection.
func (r *reader) enter(outer *scope, collection *term) *scope {
	r.scopes++
	s := &scope{outer: outer, collection: collection, depth: outer.depth + 1}
	s.variable = r.variable(s.depth, collection)
	item := r.keysOf(collection)
	item.expr, item.guards, item.evidence, item.isRequired = s.variable, nil, evidence{used: collection.name}, false
	if item.guess = min(item.guess, guessCost); collection.field != nil {
		item.used |= r.namesOf(collection.field.Name)
	}
	if !collection.typ.IsMap() {
		r.reach(s, item, 0)
	} else {
		value := collection.derive(r.operate(types.Index, collection.expr, s.variable), collection.typ.Underlying().Elem, grammar.Value.Elems)
		value.guards, value.evidence, value.isRequired = nil, item.evidence, false
		for i, t := range []*term{item, value} {
			if named := r.whereNamed(t, []string{"key", "value"}[i]); len(named) > 0 {
				t = named[0]
			}
			r.reach(s, t, 0)
		}
	}
	r.fill(s)
	return s
}

func (r *reader) sorted(tests []*test) []*test {
	type scored struct {
		*test
		score float64
	}
	all := make([]scored, len(tests))
	for i, t := range tests {
		all[i] = scored{t, r.score(t.evidence)}
	}
	slices.SortStableFunc(all, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	for i := range all {
		tests[i] = all[i].test
	}
	return tests
}

// varied takes the best tests that the sentence speaks for, but few that use the same tokens,
// or the readings of its longest clause would leave no room for the others.
func (r *reader) varied(sorted []*test, most int) (kept []*test) {
	alike := map[span]int{}
	for _, t := range sorted {
		if len(kept) < most && t.clause != 0 && r.score(t.evidence) > 0 && alike[t.used] < mostAlike {
			alike[t.used]++
			kept = append(kept, t)
		}
	}
	return kept
}

// clauses picks the tests to join: the best, and those that assume least, however few tokens they use.
func (r *reader) clauses(tests []*test) []*test {
	best := r.varied(r.sorted(tests), mostClauses)
	rest := slices.DeleteFunc(slices.Clone(tests), func(t *test) bool { return slices.Contains(best, t) })
	slices.SortStableFunc(rest, func(a, b *test) int { return cmp.Compare(a.cost, b.cost) })
	return append(best, r.varied(rest, mostClauses/2)...)
}

// over makes a macro with a body of an inner scope.
func (r *reader) over(s *scope, op types.Op, body *test, word evidence) *test {
	c := s.collection
	if body.isImplication && op != types.All {
		word.cost += unsaidSomeCost // some element nearly always passes one
	}
	return &test{
		isUnsaid: word.used == 0,
		op:       op, expr: c.expr, guards: c.guards, variable: s.variable, left: body, isVacuous: op == types.All,
		evidence: c.with(body.evidence, word).plus(min(c.guess, unnamedStep)), clause: c.name | body.clause,
	}
}

// quantify says the best tests of an inner scope of every element, of some, and of none.
func (r *reader) quantify(s *scope) (found []*test) {
	bodies := slices.Concat(s.tests[:min(len(s.tests), mostBodies)], r.varied(s.tests[min(len(s.tests), mostBodies):], mostBodies))
	for _, body := range bodies {
		noun := cmp.Or(s.collection.name, body.clause)
		word := func(unsaid float64, concepts ...concept) evidence {
			best := evidence{cost: unsaid}
			for _, c := range concepts {
				if e, ok := r.nearest(c, noun); ok && r.score(e.plus(e.cost)) > r.score(best) && (c != having || e.used.first() < s.collection.name.first() && s.collection.name != 0) {
					best = e.plus(e.cost)
				}
			}
			return best
		}
		picking := body
		if body.op == types.All && body.isUnsaid { // it goes the way of the macro around it
			picking = r.asPremise(body)
		}
		exists := r.over(s, types.Exists, picking, word(unsaidSomeCost, some, having))
		none := r.negate(r.over(s, types.Exists, picking, word(0, some)))
		none.evidence = none.with(r.negationOf(none.clause, noun))
		if body.used&r.all(negation, denial)&none.used == none.used&r.all(negation, denial) {
			none.cost += unsaidOpCost // the body has already spent the word
		} else if word := none.used &^ body.used & r.all(negation, denial); body.hasJoin() && word.first() > body.clause.first() {
			none.cost += unsaidOpCost // it belongs to one clause
		}
		found = append(found, r.over(s, types.All, body, word(unsaidEveryCost, every)), exists, none)
	}
	return found
}

func (t *test) hasJoin() bool { return t.right != nil || t.left != nil && t.left.hasJoin() }

// filters lists the collection of a scope, whole and then cut down by each of its best tests.
func (r *reader) filters(s *scope) []*term {
	found := []*term{s.collection}
	for _, body := range r.varied(s.tests, mostFilters) {
		exists := r.over(s, types.Exists, body, evidence{})
		t := s.collection.derive(r.macro(types.Filter, s.collection.expr, s.variable, r.write(body, new(writing), nil, true)), types.ListOf(r.keysOf(s.collection).typ), nil)
		t.evidence, t.guess, t.filtered, t.name = exists.evidence, 0, exists, cmp.Or(t.name, body.clause)
		found = append(found, t)
	}
	return found
}

// projections lists what each element of a scope's collection may be mapped to, after any filter.
func (r *reader) projections(s *scope) (found []*term) {
	for _, list := range r.filters(s) {
		for _, part := range s.terms {
			if part.name == 0 && (list.filtered != nil || part.guess == wildGuessCost) && part.expr != s.variable || part.filtered != nil {
				continue
			}
			source := list.expr
			if len(part.guards) > 0 {
				source = r.macro(types.Filter, source, s.variable, r.join(types.And, part.guards...))
			}
			t := list.derive(r.macro(types.Transform, source, s.variable, part.expr), types.ListOf(part.typ), nil)
			if t.evidence, t.name = t.with(part.evidence).plus(part.guess), cmp.Or(part.name, t.name); part.expr == s.variable && list.typ.IsList() {
				t.expr, t.cost = list.expr, list.cost
			}
			t.guess = 0
			found = append(found, t)
		}
	}
	return found
}

// aggregates are the numbers that sum up a scope's collection: how many elements pass a test, and totals.
func (r *reader) aggregates(s *scope) (found []*term) {
	for _, list := range r.filters(s)[1:] {
		count := r.measures(list)[0]
		count.filtered = list.filtered
		found = append(found, count)
	}
	if r.said[total] == nil {
		return found
	}
	for _, list := range r.projections(s) {
		if f := r.function("sum", list.typ); f != nil && isNumber(list.typ.Elem) {
			t := list.derive(r.apply(f, list.expr), list.typ.Elem, nil)
			t.used |= r.all(total, every)
			found = append(found, t)
		}
	}
	return found
}

// uniqueness tests that no other element of the scope's collection has the same value of a term.
func (r *reader) uniqueness(t *term, s *scope) []*test {
	words := r.all(unique, duplicate)
	if s.outer == nil || words == 0 || t.isSize || t.filtered != nil {
		return nil
	}
	if r.said[duplicate] != nil {
		words |= r.all(negation, denial, equal)
	}
	other := r.variable(s.depth+1, nil)
	var parts []*grammar.Expr
	for _, e := range append(slices.Clip(t.guards), r.operate(types.Equal, t.expr, nil)) {
		parts = append(parts, substitute(e, s.variable.Text, other))
	}
	parts[len(parts)-1].Args[1] = t.expr
	l := leaves{reader: r, subject: t}
	return []*test{l.leaf(r.macro(types.ExistsOne, s.collection.expr, other, r.join(types.And, parts...)), evidence{used: words})}
}

// choices reads "exactly one of a, b and c". Two fields are joined as any two tests are.
func (r *reader) choices(s *scope) (found []*test) {
	var options []*grammar.Expr
	e := evidence{r.all(present, and, or), testCost}
	for _, t := range s.terms {
		if t.field != nil && t.field.MayBeAbsent && t.name != 0 && t.name&r.namesOf(t.field.Name)&^e.used == t.name {
			options, e.used = append(options, r.join(types.And, t.guards...)), e.used|t.used
		}
	}
	if len(options) < 3 {
		return nil
	}
	list, item := r.node(ast.ListExpr, "", options...), r.variable(s.depth+1, nil)
	add := func(c concept, expr *grammar.Expr) {
		if r.said[c] != nil {
			found = append(found, &test{expr: expr, evidence: e.with(evidence{used: r.all(c)}), clause: e.used})
		}
	}
	add(exactlyOne, r.macro(types.ExistsOne, list, item, item))
	add(atMostOne, r.operate(types.LessEqual, r.call("size", r.macro(types.Filter, list, item, item)), r.numeral("1", types.Int)))
	return found
}
