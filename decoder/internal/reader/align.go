// Scoring a given function: the best way to derive its normal form from the sentence.

package reader

import (
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	alignWidth = 6 // ways that are kept for each part
	// mostChained is how many tests of a chain are grouped in every way. A longer one is taken as it is written.
	mostChained = 6

	// The search never proposes these, so their weights cannot be learned.
	unsaidCost   = 7.0 // for a literal that the sentence does not suggest
	unsuitedCost = 7.0 // for a form such as x == x
)

type aligner struct {
	*Reader
	tests map[uint64][]*node // by key, as a chain is cut and joined anew
	terms map[*node][]*node
}

// align returns the best derivation of a node.
func (r *Reader) align(n *node) *node {
	return (&aligner{r, map[uint64][]*node{}, map[*node][]*node{}}).ways(n)[0]
}

func newWays() *cell { return &cell{width: alignWidth, alike: 2, floor: impossible} }

// ways also derives a test as the denial of its opposite.
func (al *aligner) ways(n *node) []*node {
	if n.typ != types.Bool || n.isLiteral() {
		if al.terms[n] == nil {
			al.terms[n] = al.direct(n)
		}
		return al.terms[n]
	}
	if al.tests[n.key] == nil {
		found := newWays()
		for _, way := range al.direct(n) {
			found.add(way)
		}
		al.product(found, al.operator(types.Not, types.Bool), al.direct(al.negate(n)), nil)
		found.prune()
		al.tests[n.key] = found.nodes
	}
	return al.tests[n.key]
}

// direct derives a node by its own operator, but for a negation, which [aligner.ways] does.
func (al *aligner) direct(n *node) []*node {
	found := newWays()
	switch {
	case n.isLiteral():
		for _, l := range al.literals {
			if l.meaning() == n.meaning {
				found.add(al.typed(l, n.typ))
			}
		}
		if found.nodes == nil {
			return []*node{n}
		}
	case n.leaf != nil:
		return al.leavesOf(n.leaf.path)
	case n.is(types.Not):
		return nil
	case n.b == nil:
		al.product(found, n.operator, al.ways(n.a), nil)
	case n.is(types.And) || n.is(types.Or):
		al.splits(found, n)
	case n.is(types.Conditional):
		opposite := al.ifElse(al.negate(n.a.a), n.b, n.a.b, n.typ)
		al.product(found, n.operator, al.ways(opposite.a), al.ways(opposite.b))
		fallthrough
	default:
		al.bothWays(found, n.operator, al.ways(n.a), al.ways(n.b))
	}
	found.prune()
	return found.nodes
}

// splits derives a chain of && or || from each way to cut it in two. One of || may be an implication.
func (al *aligner) splits(found *cell, n *node) {
	operands := operandsOf(n.op, n)
	for i := len(operands) - 1; i > 0 && (i == len(operands)-1 || len(operands) <= mostChained); i-- {
		a, b := fold(n.operator, operands[:i]), fold(n.operator, operands[i:])
		al.bothWays(found, n.operator, al.ways(a), al.ways(b))
		if o := al.special(implies, "implies", types.Bool); n.op == types.Or {
			al.product(found, o, al.ways(al.negate(a)), al.ways(b))
			al.product(found, o, al.ways(al.negate(b)), al.ways(a))
		}
	}
}

// bothWays tries the mirror image too.
func (al *aligner) bothWays(found *cell, o *operator, as, bs []*node) {
	al.product(found, o, as, bs)
	if mirror := o.op.Mirror(); o.is(types.And) || o.is(types.Or) {
		al.product(found, o, bs, as)
	} else if o.kind == plain && mirror != types.NoOp && o.family != textFamily {
		al.product(found, al.operator(mirror, o.result), bs, as)
	}
}

func (al *aligner) product(found *cell, o *operator, as, bs []*node) {
	if bs == nil {
		bs = []*node{nil}
	}
	for _, a := range as {
		for _, b := range bs {
			if b != nil && !isInOrder(o, a, b) {
				continue
			}
			n := al.combine(o, a, b)
			if o.kind == opaque || o.family == "test" && o.op != types.In && al.resultOf(o.op, []*grammar.Type{a.typ, a.typ}) == nil || o.name != listLabel && !o.is(types.Has) && !suits(o, a, b) {
				n.score -= unsuitedCost
				n.isStrange = true
			}
			n.isStrange = n.isStrange || a.isStrange || b != nil && b.isStrange
			found.add(n)
		}
	}
}
