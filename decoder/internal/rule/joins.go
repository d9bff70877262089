// Joining two tests by the sentence's connectives: and, or, and the many ways to say if.

package rule

import (
	"slices"

	"github.com/guided/guided/grammar/types"
)

const (
	joinCost       = 0.5
	unsaidJoinCost = 4.0
	qualifyingCost = 1.0 // for joining a test that qualifies
)

// joinAll joins each two tests that each account for something of their own.
func (r *reader) joinAll(firsts, seconds []*test, s *scope) (found []*test) {
	for _, a := range firsts {
		for _, b := range seconds {
			isRepeat := a.clause > b.clause && slices.Contains(seconds, a)
			if isRepeat || a.clause&^(b.used|b.clause) == 0 || b.clause&^(a.used|a.clause) == 0 || a.used&b.used&r.values != 0 {
				continue
			}
			if (a.clause &^ b.clause).first() < (b.clause &^ a.clause).first() {
				found = r.appendJoins(found, a, b, s)
			} else {
				found = r.appendJoins(found, b, a, s)
			}
		}
	}
	return found
}

// appendJoins adds the ways to join two tests, of which a comes first in the sentence.
func (r *reader) appendJoins(found []*test, a, b *test, s *scope) []*test {
	both := a.with(b.evidence).plus(joinCost)
	add := func(op types.Op, left, right *test, word evidence) {
		if e := both.with(word); r.score(e) > max(r.score(a.evidence), r.score(b.evidence))-1 {
			found = append(found, &test{op: op, left: left, right: right, evidence: e, clause: a.clause | b.clause})
		}
	}
	implies := func(premise, conclusion *test, word evidence) {
		word.used |= r.all(relative) & inside(a.clause, b.clause)
		before := len(found)
		if add(types.Or, r.negate(r.asPremise(premise)), conclusion, word); len(found) > before {
			found[before].isImplication = true
		}
	}
	ownA, ownB := a.clause&^b.clause, b.clause&^a.clause
	gap, before := inside(at(ownA.first()), at(ownB.last()))&^both.used, (at(a.clause.first())-1)&^both.used
	// among finds a concept's last phrase within some tokens, and charges for its distance from a clause.
	among := func(c concept, tokens, clause span) (e evidence, ok bool) {
		for _, phrase := range r.said[c] {
			if cost := r.distance(phrase, at(clause.first())); phrase&tokens == phrase && (!ok || cost < e.cost) {
				e, ok = evidence{phrase, cost}, true
			}
		}
		return e, ok
	}
	unsaid := evidence{cost: unsaidJoinCost}
	if a.qualifies || b.qualifies || s.outer != nil && at(a.clause.first())>>1&r.all(relative) != 0 || at(a.clause.first())>>2&r.all(relative) != 0 {
		unsaid.cost = qualifyingCost
	} else if inside(ownA, ownB)<<1&r.commas != 0 || at(ownB.first())&r.commas != 0 {
		unsaid.cost = 2 * qualifyingCost
	}

	if word, ok := among(and, gap, ownB); ok {
		add(types.And, a, b, word)
	} else {
		if unsaid.cost == qualifyingCost {
			implies(a, b, unsaid.plus(-0.2))
		} else {
			implies(a, b, unsaid.plus(0.2))
		}
		add(types.And, a, b, unsaid)
	}
	if word, ok := among(or, gap|before, ownB); ok {
		word.used |= r.all(or) & (gap | before)
		add(types.Or, r.asPremise(a), r.asPremise(b), word.with(evidence{used: r.all(member) & before}))
	}
	if word, ok := among(condition, before, a.clause); ok {
		implies(a, b, word)
	}
	word, isSaid := among(condition, gap, ownB)
	if isSaid {
		implies(b, a, word)
	}
	if only, ok := among(every, gap|before, ownB); ok && r.tokens[only.used.first()].stem == stem("only") && (isSaid || only.used&gap != 0) {
		implies(a, r.asPremise(b), word.with(evidence{used: only.used})) // "a may only be set when b"
	}
	for _, c := range []concept{onlyIf, requires} {
		if word, ok := among(c, gap|b.used&r.all(present), ownB); ok {
			implies(a, r.asPremise(b), word)
		}
	}
	if word, ok := among(unless, gap|before, ownB); ok {
		add(types.Or, a, r.asPremise(b), word)
	}
	listed := gap & r.all(and, or)
	if words := r.all(together); words != 0 {
		add(types.Equal, r.asPremise(a), r.asPremise(b), evidence{used: words | listed})
	}
	if words := r.all(exactlyOne); words != 0 {
		add(types.NotEqual, r.asPremise(a), r.asPremise(b), evidence{used: words | listed})
	}
	if words := r.all(atMostOne); words != 0 {
		implies(a, r.negate(r.asPremise(b)), evidence{used: words | listed})
	}
	return found
}

// asPremise makes a test false where what it speaks of is absent: "if port is 80" says nothing of no port.
func (r *reader) asPremise(t *test) *test {
	copied := *t
	if t.right != nil {
		copied.left, copied.right = r.asPremise(t.left), r.asPremise(t.right)
	} else if t.op == types.All && t.isUnsaid && !t.isNegated { // "if a port is 80"
		copied.op, copied.isVacuous, copied.left = types.Exists, false, r.asPremise(t.left)
	} else if !t.isNegated && t.op != types.All && t.expr != nil {
		copied.isVacuous = false
	}
	return &copied
}

// negate gives the test that holds exactly where t does not.
func (r *reader) negate(t *test) *test {
	n := *t
	switch t.op {
	case types.And, types.Or, types.Equal, types.NotEqual:
		if n.op = opposites[t.op]; t.op == types.And || t.op == types.Or {
			n.left, n.right = r.negate(t.left), r.negate(t.right)
		}
	default:
		n.isNegated, n.isVacuous = !t.isNegated, !t.isVacuous
	}
	return &n
}
