// Expressions in a normal form, in which two spellings of one meaning have one key.

package reader

import (
	"hash/fnv"
	"math"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

// A node is a leaf, or an operator on one or two nodes. It has no has() guards, which are written in at the end.
type node struct {
	*operator
	a, b *node
	leaf *leaf
	typ  *grammar.Type
	meaning
	free uint64 // the variables that no macro has bound yet

	// What speaks for it, once it is aligned with the sentence:
	span   span // the tokens that place it
	used   span // all that it accounts for
	anchor *mention
	labels uint64 // a bit for each label in it
	score  float32
	// isStrange says that it has a part which the search would never propose.
	isStrange bool
}

// A leaf is a path or a literal.
type leaf struct {
	path     *path
	value    grammar.Value // of a literal, in a primitive type
	function string        // that makes the literal from its text, as duration does
	unit     unit          // that a number was converted to, or is said in
	features []feature
}

type kind uint8

const (
	plain   kind = iota // the operator's Op
	call                // its function, or without one a conversion
	implies             // b holds if a does
	pair                // a and b as the first operands of three, or the first elements of a list
	count               // how many of a list of Bools are true
	unique              // no two elements of a have the same b
	opaque              // a form that is rated, but never proposed
)

type operator struct {
	*label
	kind     kind
	op       types.Op
	function *grammar.Function
	result   *grammar.Type
	mentions []mention // of the function's name
}

// A meaning is a hash of what an expression computes. Sum and product are those of its
// operands, where it is a chain of + or &&, or of * or ||, so that their order does not count.
type meaning struct{ key, sum, product uint64 }

const negated = 0x9e3779b97f4a7c15

func mix(parts ...uint64) (h uint64) {
	for _, part := range parts {
		h = (h ^ part + negated) * 0xbf58476d1ce4e5b9
		h ^= h >> 29
	}
	return h
}

func hashText(text string) uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(text)) // it cannot fail
	return h.Sum64()
}

func atom(parts ...uint64) meaning {
	key := mix(parts...)
	return meaning{key, mix(key), mix(key ^ negated)}
}

func (m meaning) not() meaning { return meaning{m.key ^ negated, m.product, m.sum} }

func (m meaning) plus(sum uint64) meaning {
	joined := atom(m.sum + sum)
	joined.sum = m.sum + sum
	return joined
}

func (m meaning) and(other meaning) meaning { return m.plus(other.sum) }
func (m meaning) or(other meaning) meaning  { return m.not().and(other.not()).not() }

func numberMeaning(x float64) meaning { return atom(math.Float64bits(x)) }

func (n *node) isLiteral() bool { return n.leaf != nil && n.leaf.path == nil }

// number is the value of a numeric literal.
func (n *node) number() (x float64, ok bool) {
	if !n.isLiteral() || n.leaf.value.Type() != types.Float {
		return 0, false
	}
	return n.leaf.value.Float(), true
}

// path is the path that n is, or that it measures or filters.
func (n *node) path() *path {
	for n.leaf == nil && (n.b == nil || n.is(types.Filter)) {
		n = n.a
	}
	if n.leaf == nil {
		return nil
	}
	return n.leaf.path
}

// elements is the variable of a macro over n, or nil if n is no path's collection.
func (n *node) elements() *path {
	for n.is(types.Filter) {
		n = n.a
	}
	if n.leaf == nil || n.leaf.path == nil {
		return nil
	}
	return n.leaf.path.variable
}

func (o *operator) binds() bool { return o.kind == unique || o.kind == plain && o.op > types.Has }

// build applies an operator, with no thought of the sentence. B may be nil.
func build(o *operator, a, b *node) *node {
	n := &node{operator: o, a: a, b: b, typ: o.result, free: a.free}
	if b != nil {
		n.free |= b.free
	}
	if variable := a.elements(); variable != nil && o.binds() {
		n.free &^= variable.bit
	}
	n.meaning = meaningOf(o, a, b)
	return n
}

func meaningOf(o *operator, a, b *node) meaning {
	switch {
	case o.kind == implies:
		return a.not().or(b.meaning)
	case o.name == convertLabel:
		return a.meaning
	case o.is(types.Not):
		return a.not()
	case b == nil:
		return atom(o.id(), a.key)
	case o.kind != plain:
		return atom(o.id(), a.key, b.key)
	}
	switch o.op {
	case types.And:
		return a.and(b.meaning)
	case types.Or:
		return a.or(b.meaning)
	case types.Add:
		if o.family != textFamily {
			return a.plus(b.sum)
		}
		if b.is(types.Add) { // joining is associative
			return meaningOf(o, build(o, a, b.a), b.b)
		}
	case types.Subtract:
		return a.plus(-b.sum)
	case types.Multiply:
		return a.not().plus(b.product).not()
	case types.Divide:
		if o.result.Underlying() == types.Float {
			return a.not().plus(-b.product).not()
		}
	case types.Equal:
		return equal(a, b)
	case types.NotEqual:
		return equal(a, b).not()
	case types.Less:
		return less(a, b)
	case types.Greater:
		return less(b, a)
	case types.LessEqual:
		return less(b, a).not()
	case types.GreaterEqual:
		return less(a, b).not()
	case types.In:
		if b.kind == pair {
			return oneOf(a, b)
		}
	case types.Exists:
		return atom(uint64(types.All), a.key, b.not().key).not()
	case types.Conditional:
		test, yes, no := a.a.key, a.b.key, b.key
		if test > test^negated {
			test, yes, no = test^negated, no, yes
		}
		return atom(test, yes, no)
	}
	return atom(o.id(), a.key, b.key)
}

func (o *operator) is(op types.Op) bool { return o.kind == plain && o.op == op }

func (o *operator) id() uint64 {
	switch {
	case o.kind == plain:
		return uint64(o.op)
	case o.name == callLabel:
		return hashText(o.function.Name)
	}
	return o.hash
}

var (
	zero      = numberMeaning(0)
	emptyText = atom(hashText(""))
	sizeHash  = hashText(sizeLabel)
)

func isEmpty(sized meaning) meaning { return atom(uint64(types.Less), zero.key, sized.key).not() }

func equal(a, b *node) meaning {
	switch {
	case b.key == emptyText.key:
		return isEmpty(atom(sizeHash, a.key))
	case b.key == zero.key && a.name == sizeLabel:
		return isEmpty(a.meaning)
	}
	return atom(uint64(types.Equal), a.key+b.key)
}

// less takes a < 5 for the denial of 4 < a, where a is whole.
func less(a, b *node) meaning {
	if x, ok := b.number(); ok && a.typ.Underlying() == types.Int {
		return atom(uint64(types.Less), numberMeaning(x-1).key, a.key).not()
	}
	return atom(uint64(types.Less), a.key, b.key)
}

func oneOf(a, list *node) meaning {
	if list.kind != pair {
		return equal(a, list)
	}
	return oneOf(a, list.a).or(equal(a, list.b))
}
