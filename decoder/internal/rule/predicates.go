// The tests that look inside a collection or a text, or call a function of the context.

package rule

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/lazy"
)

// containment looks for the sentence's values among a collection's elements or keys.
func (l *leaves) containment() {
	t := l.subject
	keys := l.keysOf(t)
	l.withEach(l.literalsFor(keys), func(value literal) *grammar.Expr {
		if keys.typ.Base != nil {
			return l.operate(types.In, l.call(keys.typ.Name, value.expr), t.expr)
		}
		return l.operate(types.In, value.expr, t.expr)
	}, func(values span) evidence {
		for _, c := range []concept{containment, member} {
			if word, ok := l.nearest(c, values); ok {
				return word
			}
		}
		return evidence{cost: impliedCost}
	}, false)
}

// predicates calls the Bool functions that the sentence names, with the subject first.
func (l *leaves) predicates(s *scope) {
	t := l.subject
	for _, f := range l.functions {
		operands, subject := f.Operands(), t.expr
		if f.Result != types.Bool || len(operands) == 0 || len(operands) > 2 {
			continue
		}
		if operands[0] == t.typ.Base {
			subject = l.asBase(t)
		} else if _, ok := types.Substitution(nil).Match(operands[0], t.typ); !ok {
			continue
		}
		for _, mention := range l.mentionsOf(f.Name) {
			if len(operands) == 1 {
				l.add(l.leaf(l.apply(f, subject), mention))
				continue
			}
			l.withValues(mention, operands[1], func(value *grammar.Expr) *grammar.Expr { return l.apply(f, subject, value) })
			for _, other := range s.visible() {
				if other.typ == operands[1] && other.name > mention.used && !same(other.expr, t.expr) {
					leaf := l.leaf(l.apply(f, subject, other.expr), mention.plus(3*l.distance(mention.used, other.name)).with(other.evidence))
					leaf.guards = union(t.guards, other.guards)
					l.add(leaf)
				}
			}
		}
	}
}

// withValues adds a test with each literal that may be the object of a verb.
func (l *leaves) withValues(verb evidence, t *grammar.Type, with func(value *grammar.Expr) *grammar.Expr) {
	literals := slices.DeleteFunc(l.literalsFor(&term{typ: t}), func(value literal) bool { return value.used&verb.used != 0 })
	for i, value := range literals {
		if value.cost == plainWordCost && value.used&l.named == 0 && value.used > verb.used && inside(verb.used, value.used).count() <= 1 {
			literals[i].cost = oddWordCost // as in "starts with prod"
		}
	}
	l.withEach(literals, func(value literal) *grammar.Expr { return with(value.expr) },
		func(values span) evidence { return verb.plus(3 * l.distance(verb.used, values)) }, !l.subject.isRequired)
}

// textTests are the usual functions on texts, with the regular expression that does the same.
var textTests = []struct{ name, pattern string }{{"startsWith", "^%s"}, {"endsWith", "%s$"}, {"contains", "%s"}}

// affixes tests a text by matches, where the context lacks the usual function. It also tries a
// mark that a text starts or ends with in the examples, as "must be absolute" may mean a slash.
func (l *leaves) affixes() {
	t := l.subject
	for i, test := range textTests {
		f, matches := l.function(test.name, types.Str, types.Str), l.function("matches", types.Str, types.Str)
		with := func(value *grammar.Expr) *grammar.Expr {
			if f != nil {
				return l.apply(f, l.asBase(t), value)
			}
			return l.apply(matches, t.expr, l.text(fmt.Sprintf(test.pattern, regexp.QuoteMeta(l.syntax.Value(value.Text).Str()))))
		}
		if f == nil && matches == nil {
			continue
		} else if f == nil {
			for _, mention := range l.mentionsOf(test.name) {
				l.withValues(mention, types.Str, with)
			}
		}
		var marks []string
		for _, text := range t.knownTexts() {
			mark := [...]string{leadingMark().FindString(text), trailingMark().FindString(text), anyMark().FindString(text)}[i]
			if mark != "" && len(marks) < mostUnsaid && !slices.Contains(marks, mark) {
				marks = append(marks, mark)
				l.add(l.leaf(with(l.text(mark)), evidence{cost: unsaidCost + 0.1*float64(i-3)}))
			}
		}
	}
}

var (
	leadingMark  = lazy.Regexp(`^(?:[^\pL\d]|\pL+://)`)
	trailingMark = lazy.Regexp(`(?:\.\pL+|[^\pL\d])$`)
	anyMark      = lazy.Regexp(`[^\pL\d]+`)
)

// withEach adds a test with each literal, and with any or all of each list of them. Verb finds the word for the test.
func (l *leaves) withEach(literals []literal, with func(literal) *grammar.Expr, verb func(values span) evidence, isVacuous bool) {
	lists := l.lists(literals)
	for i := range literals {
		lists = append(lists, literals[i:i+1])
	}
	for _, list := range lists {
		var e evidence
		var parts []*grammar.Expr
		for _, value := range list {
			e, parts = e.with(value.evidence), append(parts, with(value))
		}
		if e.used&l.subject.used != 0 {
			continue
		}
		op := types.Or
		if e.used&l.all(and) != 0 {
			op = types.And
		}
		leaf := l.leaf(l.join(op, parts...), e.with(verb(e.used)))
		leaf.isVacuous = isVacuous
		l.add(leaf)
	}
}

type casing struct {
	concept
	*grammar.Function
}

// casings are the context's functions that put a text in lower or upper case.
func (r *reader) casings() (found []casing) {
	for c, names := range [concepts][]string{lowerCase: {"lower", "toLower", "lowerAscii"}, upperCase: {"upper", "toUpper", "upperAscii"}} {
		for _, name := range names {
			if f := r.function(name, types.Str); f != nil && r.said[c] != nil {
				found = append(found, casing{concept(c), f})
			}
		}
	}
	return found
}
