// Beam search for the best readings, bottom-up by their number of leaves. Operators
// need no word of their own, and operands may stand anywhere: a floating parser.

package reader

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
)

const (
	mostLeaves = 9
	leafWidth  = 14 // nodes of one type that are kept, for a single leaf
	testWidth  = 20 // for more leaves, of Bools
	termWidth  = 10 // and of any other type
	mostAlike  = 4  // of those, that use the same tokens, or one clause's readings would leave no room for the others
	mostFree   = 3  // variables of one node

	// No operator gains more than reach, so operands that fall so far short are not tried.
	reach = 4.0
	// A node that scores this much less than the best of as many leaves is dropped.
	margin = 14.0
	// That best counts for at most this much a leaf, or a clause with a long list would drop all the others.
	mostPerLeaf = 8.0

	impossible = -1e9
)

// A sort keeps apart nodes of one type whose scores are not to be compared.
type sort uint8

const (
	closed sort = iota
	open        // it has variables that a macro must bind
	value       // it is a literal
)

// A cell holds the best nodes of one type and one number of leaves.
type cell struct {
	typ   *grammar.Type
	sort  sort
	width int
	alike int
	floor float32
	nodes []*node
}

func (c *cell) add(n *node) {
	if n.score > c.floor {
		if c.nodes = append(c.nodes, n); len(c.nodes) >= 4*c.width {
			c.prune()
		}
	}
}

func (c *cell) prune() {
	slices.SortStableFunc(c.nodes, func(a, b *node) int { return cmp.Compare(b.score, a.score) })
	kept := c.nodes[:0]
	for _, n := range c.nodes {
		alike := 0
		for _, other := range kept {
			if other.key == n.key && (other.used == n.used || c.alike == c.width) {
				alike = c.alike
			} else if other.used == n.used && other.path() == n.path() && (n.leaf == nil || n.used != 0) {
				alike++
			}
		}
		if alike < c.alike {
			if kept = append(kept, n); len(kept) == c.width {
				c.floor = n.score
				break
			}
		}
	}
	c.nodes = kept
}

type chart struct {
	*Reader
	levels  [mostLeaves + 1][]*cell
	best    [mostLeaves + 1]float32
	breadth int
	last    int // the most leaves
	bodies  cell
	isBody  func(*node) bool
	layout  layout
}

// An effort bounds a search: the bodies that it gives, their leaves, and a factor on the width of each cell.
type effort struct{ bodies, leaves, breadth int }

// parse returns the best nodes that may be a body.
func (r *Reader) parse(ctx context.Context, e effort, isBody func(*node) bool) []*node {
	c := &chart{Reader: r, bodies: cell{width: e.bodies, alike: e.bodies, floor: impossible}, isBody: isBody, breadth: e.breadth}
	var telling int // a function has few more leaves than the sentence has tokens to account for
	for i, t := range r.tokens {
		telling += oneIf(t.class != wordClass || r.values&at(i) != 0 || r.covers[i] > 2)
	}
	c.last = min(e.leaves, mostLeaves, telling+3)
	for size := 1; size <= c.last && ctx.Err() == nil; size++ {
		if c.best[size] = impossible; size == 1 {
			for _, n := range r.leaves {
				c.add(1, n)
			}
			c.addLists()
		}
		for left := 1; left < size; left++ {
			for _, as := range c.levels[left] {
				for _, bs := range c.levels[size-left] {
					c.join(size, as, bs)
				}
			}
		}
		c.applyUnary(size)
		if size > 3 && max(c.best[size], c.best[size-1]) < slices.Max(c.best[2:size])-reach-2 {
			break // the sentence has nothing more to give
		}
	}
	c.bodies.prune()
	return c.bodies.nodes
}

func (c *chart) margin() float32 { return margin + 3*float32(c.breadth-1) }

func (c *chart) cell(size int, t *grammar.Type, s sort) *cell {
	for _, found := range c.levels[size] {
		if found.typ == t && found.sort == s {
			return found
		}
	}
	made := &cell{typ: t, sort: s, width: termWidth, alike: mostAlike + c.breadth - 1, floor: impossible}
	if size == 1 {
		made.width = leafWidth
	} else if t == types.Bool {
		made.width = testWidth
	}
	made.width *= c.breadth
	c.levels[size] = append(c.levels[size], made)
	return made
}

func (c *chart) add(size int, n *node) {
	if size > 1 { // single leaves differ too much in what they account for to be dropped by one another
		c.best[size] = max(c.best[size], min(n.score, mostPerLeaf*float32(size)))
	}
	if c.cell(size, n.typ, sort(oneIf(n.free != 0)+2*oneIf(n.isLiteral() || n.name == listLabel))).add(n); n.score > c.bodies.floor && c.isBody(n) {
		c.bodies.add(n)
		c.bodies.floor = max(c.bodies.floor, n.score-c.margin())
	}
}

func (c *chart) join(size int, as, bs *cell) {
	operators := c.operatorsFor(as.typ, bs.typ)
	if operators == nil {
		return
	}
	floor := func() float32 {
		least := float32(-impossible)
		for _, o := range operators {
			least = min(least, c.floor(size, o, as.sort == open || bs.sort == open)-max(o.topic, 0))
		}
		return least - reach
	}
	for _, a := range as.nodes {
		least := floor()
		for _, b := range bs.nodes {
			if a.score+b.score < least {
				break
			}
			if a.score+b.score-c.gain(a.used&b.used) > least && bits.OnesCount64(a.free|b.free) <= mostFree {
				c.apply(size, operators, a, b)
			}
		}
	}
}

// floor is the score that an operator's node needs to be kept.
func (c *chart) floor(size int, o *operator, isOpen bool) float32 {
	isOpen = isOpen && !o.binds()
	floor := max(c.cell(size, o.result, sort(oneIf(isOpen))).floor, c.best[size]-c.margin())
	switch {
	case o.result == c.result && !isOpen:
		return min(floor, max(c.bodies.floor, c.best[size]-c.margin()))
	case isOpen && size == c.last && size > 1, size > 3 && isPartial(o.result) && size == c.last:
		return -impossible
	case size > 2 && o.result != types.Bool: // it has yet to pay for becoming a part of the whole
		return max(floor, c.best[size]-c.margin()+reach)
	}
	return floor
}

func (c *chart) apply(size int, operators []*operator, a, b *node) {
	isLaidOut := false
	for _, o := range operators {
		if !suits(o, a, b) {
			continue
		}
		if !isLaidOut {
			c.layOut(&c.layout, a, b)
			isLaidOut = true
		}
		anchor, score := c.bestAnchor(o, &c.layout, a, b)
		if score > c.floor(size, o, a.free != 0 || b != nil && b.free != 0) {
			c.add(size, anchored(o, a, b, anchor, score))
		}
	}
}

// bestAnchor chooses where, if anywhere, the sentence names a function or has the word for a negation.
func (r *Reader) bestAnchor(o *operator, l *layout, a, b *node) (anchor *mention, best float32) {
	best = r.score(o, l, a, b, nil)
	mentions := o.mentions
	if o.is(types.Not) {
		if mentions = r.denials; hasOpposite(a) {
			best = impossible // with no word for it, it is the opposite operator that is meant
		}
	}
	for i := range mentions {
		if m := &mentions[i]; m.span&a.span == 0 && (b == nil || m.span&b.span == 0) && (o.kind == call || m.span&a.used == 0) {
			if score := r.score(o, l, a, b, m); score > best || anchor == nil && o.kind == call && m.flaws == 0 {
				anchor, best = m, score
			}
		}
	}
	return anchor, best
}

// applyUnary ends a level. Operators with one operand add no leaf, and go up to three deep.
func (c *chart) applyUnary(size int) {
	done := map[*node]bool{}
	for round := 0; ; round++ {
		var fresh []*node
		for _, cell := range c.levels[size] {
			cell.prune()
			cell.nodes = slices.DeleteFunc(cell.nodes, func(n *node) bool { return n.score < c.best[size]-c.margin() })
			for _, n := range cell.nodes {
				if !done[n] {
					done[n], fresh = true, append(fresh, n)
				}
			}
		}
		if round == 3 {
			return
		}
		for _, n := range fresh {
			c.apply(size, c.operatorsFor(n.typ, nil), n, nil)
		}
	}
}

// addLists gathers values that stand side by side, or tests of fields that may be absent. A list counts as one leaf.
func (c *chart) addLists() {
	const mostGap, mostElements = 2, 8
	var elements []*node
	for _, n := range c.leaves {
		if has := c.operator(types.Has, types.Bool); n.span != 0 && suits(has, n, nil) {
			elements = append(elements, c.combine(has, n, nil))
		} else if n.span != 0 && (n.isLiteral() || n.typ == types.Bool) {
			elements = append(elements, n)
		}
	}
	lists := elements
	for range mostElements - 1 {
		longer := cell{width: leafWidth, alike: mostAlike, floor: impossible}
		for _, list := range lists {
			for _, n := range elements {
				t := list.typ
				if list.kind == pair {
					t = t.Elem
				}
				if n.typ == t && n.span.first() > list.span.last() && between(list.span, n.span).count() <= mostGap && n.free == list.free && (n.path() == nil || !list.reads(n.path())) {
					longer.add(c.combine(c.special(pair, listLabel, types.ListOf(t)), list, n))
				}
			}
		}
		longer.prune()
		for _, list := range longer.nodes {
			c.add(1, list)
		}
		lists = longer.nodes
	}
}

func (r *Reader) combine(o *operator, a, b *node) *node {
	var l layout
	r.layOut(&l, a, b)
	anchor, score := r.bestAnchor(o, &l, a, b)
	return anchored(o, a, b, anchor, score)
}
