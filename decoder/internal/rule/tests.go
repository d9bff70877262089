// The simple tests on one term: comparisons, membership and presence.

package rule

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

const (
	testCost     = 1.0
	impliedCost  = 1.5 // for a test that often goes without saying, as "has a name" asks that it be there
	unsaidOpCost = 3.0 // for an order or a negation that the sentence does not have
	reversedCost = 0.5 // for a value that comes before its subject
)

// A test is a Bool expression: a leaf, a macro over a collection, or two tests joined.
type test struct {
	evidence
	clause span // the tokens that place it in the sentence

	// A leaf holds if its guards and its expression do. With no expression it asks only for presence.
	expr   *grammar.Expr
	guards []*grammar.Expr
	// isVacuous says that it holds where a guard does not, instead of failing.
	isVacuous bool
	isNegated bool
	// qualifies says that it may pick out what the rule is about, as "user" does in "every user message".
	qualifies bool

	isImplication bool
	isUnsaid      bool     // a macro for which the sentence has no word
	op            types.Op // of a macro, whose collection is expr and whose body is left; or of a join
	variable      *grammar.Expr
	left, right   *test
}

var comparisons = []struct {
	concept
	types.Op
}{
	{equal, types.Equal}, {atLeast, types.GreaterEqual}, {atMost, types.LessEqual},
	{moreThan, types.Greater}, {lessThan, types.Less}, {unequal, types.NotEqual},
}

// leaves gathers the tests on a subject.
type leaves struct {
	*reader
	subject *term
	found   []*test
}

func (r *reader) testsOn(t *term, s *scope) []*test {
	l := &leaves{reader: r, subject: t}
	literals := r.literalsFor(t)
	for _, value := range slices.Concat(literals, r.unsaidLiterals(t)) {
		l.compare(value, nil)
	}
	for _, list := range r.lists(literals) {
		l.oneOf(list)
	}
	l.ranges(literals)
	l.signs(literals)
	l.state()
	l.history()
	l.predicates(s)
	if t.typ.Underlying() == types.Str {
		l.affixes()
	}
	if t.isCollection() {
		l.containment()
	}
	for _, other := range s.visible() {
		l.relate(other)
	}
	return l.found
}

// leaf makes a test on the subject. What e uses is the predicate of its clause.
func (l *leaves) leaf(expr *grammar.Expr, e evidence) *test {
	t := l.subject
	return &test{
		expr: expr, guards: t.guards, isVacuous: !t.isRequired, clause: t.name | e.used,
		evidence: t.with(e).plus(testCost + t.guess + l.distance(t.name, e.used)),
	}
}

// add keeps a test and its negation.
func (l *leaves) add(t *test) {
	negated := l.negate(t)
	negated.evidence = t.with(l.negationOf(t.clause, t.clause&^l.subject.name))
	negated.isVacuous = negated.isVacuous || t.expr != nil // what is absent breaks no "must not"
	l.found = append(l.found, t, negated)
}

// negationOf finds the word that negates a clause: one that comes before its predicate, or a denial after it.
func (r *reader) negationOf(clause, predicate span) evidence {
	best := evidence{cost: unsaidOpCost}
	if predicate == 0 {
		predicate = clause
	}
	for _, c := range []concept{negation, denial} {
		for _, word := range r.said[c] {
			e := evidence{word, 2 * r.distance(word, predicate)}
			if c == negation && word.first() > predicate.last() {
				e.cost += 2
			}
			if r.score(e) > r.score(best) {
				best = e
			}
		}
	}
	return best
}

// operatorFor finds the phrase for a comparison beside its value.
func (r *reader) operatorFor(c concept, value span) evidence {
	best := evidence{cost: unsaidOpCost}
	if c == equal {
		best.cost = 0.5
	}
	for _, phrase := range r.said[c] {
		e := evidence{phrase, 5 * r.distance(phrase, value)}
		if phrase.first() > value.last() && r.tokens[phrase.first()].stem != "or" {
			e.cost += 2
		}
		if value == 0 {
			e.cost = 1
		}
		if phrase&value == 0 && r.score(e) > r.score(best) {
			best = e
		}
	}
	return best
}

// compare tests the subject against a value, which may be another term.
func (l *leaves) compare(value literal, other *term) {
	t, place := l.subject, value.used
	if other != nil {
		place = other.name
	} else if value.used&t.used != 0 {
		return
	}
	for _, c := range comparisons {
		operator := l.operatorFor(c.concept, place)
		isEquality := c.Op == types.Equal || c.Op == types.NotEqual
		if !isEquality && (!isOrdered(t.typ) && (other == nil || operator.used == 0) || t.isCollection()) || c.Op == types.NotEqual && operator.used == 0 {
			continue
		}
		leaf := l.leaf(l.operate(c.Op, t.expr, value.expr), evidence{place, 0}.with(operator))
		leaf.evidence = leaf.with(value.evidence)
		if place != 0 && place < t.name && !t.isSize {
			leaf.cost += reversedCost
		}
		if other != nil {
			if leaf.guards = union(t.guards, other.guards); place < t.name && !isEquality || operator.used == 0 && (t.isSize || other.isSize) {
				leaf.cost += 2 * unsaidOpCost
			} else if operator.used == 0 {
				leaf.cost += impliedCost
			}
		}
		if value.isKnown && t.name == 0 { // "a system message" says which field is meant
			leaf.cost, leaf.qualifies = leaf.cost-t.guess+min(t.guess, 0.5), true
		}
		if t.isSize && other == nil && c.Op != types.LessEqual && c.Op != types.Less {
			leaf.isVacuous = false
		}
		if t.filtered != nil && value.expr.Text == "1" && (c.Op == types.GreaterEqual || c.Op == types.Equal) {
			macro := *t.filtered
			if macro.evidence, macro.clause = leaf.evidence, leaf.clause; c.Op == types.Equal {
				macro.op = types.ExistsOne
			}
			leaf = &macro
		}
		l.add(leaf)
	}
}

// relate tests the subject against another term that the sentence names.
func (l *leaves) relate(other *term) {
	t := l.subject
	if other.name == 0 && t.name == 0 || other.name&(t.name|t.used) != 0 || same(other.expr, t.expr) || other.filtered != nil || t.filtered != nil {
		return
	}
	if other.typ == t.typ && len(t.typ.Fields) == 0 && t.typ != types.Bool && (other.name != 0 || other.guess < wildGuessCost) {
		l.compare(literal{expr: other.expr, evidence: other.plus(other.guess)}, other)
	}
	if other.isCollection() && other.name != 0 && l.keysOf(other).typ == t.typ {
		word, ok := l.nearest(member, other.name)
		if held, isHeld := l.nearest(containment, other.name); !ok && isHeld {
			word = held
		} else if !ok {
			word.cost = unsaidOpCost
		}
		leaf := l.leaf(l.operate(types.In, t.expr, other.expr), word.with(evidence{used: other.name}))
		leaf.evidence, leaf.guards = leaf.with(other.evidence), union(t.guards, other.guards)
		l.add(leaf)
	}
}

func (l *leaves) oneOf(list []literal) {
	t := l.subject
	var e evidence
	var values, equalities []*grammar.Expr
	for _, value := range list {
		e, values = e.with(value.evidence), append(values, value.expr)
		equalities = append(equalities, l.operate(types.Equal, t.expr, value.expr))
	}
	if e.used&t.used != 0 {
		return
	}
	if word, ok := l.nearest(member, e.used); ok && word.cost < 1 {
		e = e.with(word)
	}
	expr := l.operate(types.In, t.expr, l.node(ast.ListExpr, "", values...))
	if t.typ.Base != nil { // a literal stands for a named type only beside an operator
		expr = l.join(types.Or, equalities...)
	}
	leaf := l.leaf(expr, e)
	if t.name == 0 && slices.ContainsFunc(list, func(value literal) bool { return value.isKnown }) {
		leaf.cost -= t.guess - min(t.guess, 0.5)
	}
	l.add(leaf)
}

// ranges reads "between 1 and 5".
func (l *leaves) ranges(literals []literal) {
	for i := 1; i < len(literals) && isOrdered(l.subject.typ); i++ {
		low, high := literals[i-1], literals[i]
		if word, ok := l.nearest(between, low.used); ok && word.cost < 1 && inside(low.used, high.used).count() <= 1 {
			expr := l.join(types.And, l.operate(types.GreaterEqual, l.subject.expr, low.expr), l.operate(types.LessEqual, l.subject.expr, high.expr))
			l.add(l.leaf(expr, word.with(low.evidence, high.evidence, evidence{used: inside(low.used, high.used) & l.all(and)})))
		}
	}
}

// signs reads the words that say something of a number by themselves.
func (l *leaves) signs(literals []literal) {
	t := l.subject
	zero := l.numeral("0", t.typ)
	if zero == nil {
		return
	}
	l.addIfSaid(positive, l.operate(types.Greater, t.expr, zero))
	l.addIfSaid(negative, l.operate(types.Less, t.expr, zero))
	if t.typ.Underlying() == types.Float {
		return
	}
	remainder := func(op types.Op, divisor *grammar.Expr) *grammar.Expr {
		return l.operate(op, l.operate(types.Remainder, t.expr, divisor), zero)
	}
	l.addIfSaid(even, remainder(types.Equal, l.numeral("2", t.typ)))
	l.addIfSaid(odd, remainder(types.NotEqual, l.numeral("2", t.typ)))
	for _, divisor := range literals {
		if word, ok := l.nearest(multiple, divisor.used); ok {
			l.add(l.leaf(remainder(types.Equal, divisor.expr), word.with(divisor.evidence)))
		}
	}
}

func (l *leaves) addIfSaid(c concept, expr *grammar.Expr) {
	for _, word := range l.said[c] {
		if word&l.subject.used == 0 {
			l.add(l.leaf(expr, evidence{used: word}))
		}
	}
}

// state tests whether the subject is there, is empty, is true, or is in one case.
func (l *leaves) state() {
	t := l.subject
	var isEmpty *grammar.Expr
	switch u := t.typ.Underlying(); {
	case u == types.Bool:
		word, ok := l.nearest(isOn, t.name)
		if !ok || word.cost >= 1 {
			word = evidence{}
		}
		leaf := l.leaf(t.expr, word)
		leaf.isVacuous, leaf.qualifies = false, t.name<<1&l.named != 0
		l.add(leaf)
	case u == types.Str:
		isEmpty = l.operate(types.Equal, t.expr, l.text(""))
		for _, f := range l.casings() {
			l.addIfSaid(f.concept, l.operate(types.Equal, l.asBase(t), l.apply(f.Function, l.asBase(t))))
		}
	case t.isCollection():
		isEmpty = l.operate(types.Equal, l.call("size", t.expr), l.numeral("0", types.Int))
	}
	if isEmpty != nil {
		l.addIfSaid(empty, isEmpty)
	}
	if t.field == nil {
		return
	}
	var isThere *test
	switch {
	case t.field.MayBeAbsent:
		isThere = l.leaf(nil, evidence{})
	case isEmpty != nil:
		isThere = l.leaf(l.not(isEmpty), evidence{})
	case l.syntax.IsCEL():
		isThere = l.leaf(nil, evidence{})
		isThere.guards = append(slices.Clip(t.guards), l.has(t.expr))
	case isNumber(t.typ):
		isThere = l.leaf(l.operate(types.NotEqual, t.expr, l.numeral("0", t.typ)), evidence{})
	default:
		return
	}
	isThere.isVacuous = false
	l.presence(isThere)
}

// presence adds a test that the subject is there, by each way in which the sentence may ask for it.
func (l *leaves) presence(isThere *test) {
	t := l.subject
	said := func(base *test, word evidence) *test {
		copied := *base
		copied.evidence = isThere.with(word)
		if word.cost < 1 {
			copied.clause |= word.used
		}
		return &copied
	}
	word, ok := l.nearest(present, t.name)
	if word.cost = min(word.cost, impliedCost); !ok {
		word = evidence{cost: impliedCost}
	}
	if verb, ok := l.nearest(having, t.name); ok && verb.cost < 0.5 && verb.used < t.name && l.score(verb) > l.score(word) {
		word = verb.plus(0.5) // "has a name"
	}
	if t.typ == types.Bool {
		word.cost++ // "if x is set" mostly means that it is true
	}
	l.add(said(isThere, word))
	if word, ok := l.nearest(absent, t.name); ok {
		l.add(said(l.negate(isThere), word))
	}
}

// history compares the subject with what it was, in a rule that has an old value.
func (l *leaves) history() {
	t := l.subject
	old := l.formerly(t.expr)
	if old == nil {
		return
	}
	from := len(l.found)
	l.addIfSaid(unchanged, l.operate(types.Equal, t.expr, old))
	l.addIfSaid(changed, l.operate(types.NotEqual, t.expr, old))
	for _, ops := range [][2]types.Op{{types.GreaterEqual, types.Less}, {types.Greater, types.LessEqual}} {
		if isOrdered(t.typ) {
			l.addIfSaid(increase, l.operate(ops[0], t.expr, old))
			l.addIfSaid(decrease, l.operate(ops[1], t.expr, old))
		}
	}
	for _, leaf := range l.found[from:] {
		for _, guard := range t.guards {
			leaf.guards = append(slices.Clip(leaf.guards), l.formerly(guard))
		}
	}
}
