package dfa

// Counting needs a number for each scope, not only a least length. So it works on a copy of the
// forest in which a node also has a scope, and no edge depends on one. The copy is made from the
// roots down, nearest first, and has only what fits the bound on the length: deep scopes have little room.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// unfolding tells where the nodes of a forest are in its copy.
type unfolding struct {
	scopes   map[scopeKey]int32 // from 1; 0 is the scope outside all binders
	ids      intMap             // (scope, node) to the copy's number when it was found
	numbers  []int32            // from that to its number in the forest
	isClosed []bool             // by node: it is the same in every scope
	outside  []int32            // by copy: the fewest lexemes around it
}

type scopeKey struct {
	outer int32
	name  grammar.Lexeme
	typ   symbol
}

// locate finds the copy of a node in a scope, or none if no function has room for it. In a forest that is no copy, it is the node.
func (f *forest) locate(n int32, v *variable) int32 {
	if f.unfolding == nil || n == none {
		return n
	}
	scope := f.unfolding.scopeOf(v)
	if id := f.unfolding.ids.get(pairKey(scope, n)); scope != none && id != none {
		return f.unfolding.numbers[id]
	}
	return none
}

func (u *unfolding) scopeOf(v *variable) int32 {
	if v == nil {
		return 0
	}
	if id, ok := u.scopes[scopeKey{u.scopeOf(v.outer), v.name, v.typ}]; ok {
		return id
	}
	return none
}

type unfolder struct {
	*unfolding
	*Language
	base      *forest
	closed    []int32
	labels    *labels
	variables []*variable // by scope
	outers    []int32     // by scope
	copies    pages[copiedNode]
	edges     pages[edge]
	agenda    [][]int32 // by the lexemes outside
	ranges    map[uint64][]scopedRange
	reserved  int
}

type copiedNode struct {
	scopedNode
	outside, firstEdge, edges int32
}

type scopedNode struct{ node, scope, least int32 }

// scopedRange is a range, and the scope of the lambda after it.
type scopedRange struct {
	scopedNode
	inner int32
}

// unfolded returns l's forest if it has no variables.
func (l *Language) unfolded() *forest {
	f := l.forest
	if f.scopings == nil {
		return f
	}
	on := slices.Repeat(guardValues{1}, len(f.guards))
	u := &unfolder{
		unfolding: &unfolding{scopes: map[scopeKey]int32{}, isClosed: make([]bool, f.size())}, Language: l, base: f, closed: f.leastLengths(l.ctx, on),
		variables: []*variable{nil}, outers: []int32{none}, copies: newPages[copiedNode](pageSize), edges: newPages[edge](pageSize),
		agenda: make([][]int32, l.limit+1), ranges: map[uint64][]scopedRange{},
	}
	u.labels = l.newLabels(l.ctx, u.closed, on, false)
	for n, node := range f.nodes[:f.size()] {
		if edges := f.edgesOf(int32(n)); len(edges) == 0 {
			u.isClosed[n] = grammar.Symbol(node.symbol).Lexeme() != typed.Variable
		} else if node.symbol >= l.grammar.firstPair { // the parts of its first edge may be longer than it, but then one is a nonterminal
			u.isClosed[n] = u.isClosed[edges[0].left] && u.isClosed[edges[0].right]
		}
	}
	for _, root := range l.headers.roots {
		for _, start := range l.headers.from(l.startHeader().signature.Stage(), 0) {
			if n := f.find(l.grammar.symbol(root), start.state, l.pattern.sink()); n != none {
				if top := u.scoped(n, 0); start.length+top.least <= l.limit {
					u.reach(top, start.length)
				}
			}
		}
	}
	for outside := range u.agenda {
		for i := 0; i < len(u.agenda[outside]); i++ {
			if id := u.agenda[outside][i]; u.copies.at(id).firstEdge == none {
				u.expand(id)
			}
		}
		u.agenda[outside] = nil
	}
	return u.finish()
}

func (u *unfolder) scoped(n, scope int32) scopedNode {
	if u.isClosed[n] {
		return scopedNode{n, 0, u.closed[n]}
	}
	return scopedNode{n, scope, u.labels.least(n, u.closed[n], u.variables[scope], u.grammar.Depth)}
}

func (u *unfolder) enter(outer int32, name grammar.Lexeme, typ symbol) int32 {
	id, ok := u.scopes[scopeKey{outer, name, typ}]
	if !ok {
		v := u.variables[outer].open(typ)
		if name == typed.Variable {
			v = v.named(name, u.grammar.HoleVariables[v.depth()])
		} else if name != unnamed {
			v = v.named(name, name)
		}
		id, u.variables, u.outers = int32(len(u.variables)), append(u.variables, v), append(u.outers, outer)
		u.scopes[scopeKey{outer, name, typ}] = id
	}
	return id
}

func (u *unfolder) reach(n scopedNode, outside int32) int32 {
	id := u.ids.at(pairKey(n.scope, n.node))
	if *id == none {
		*id = u.copies.add(copiedNode{scopedNode: n, outside: unreachable, firstEdge: none})
	}
	if c := u.copies.at(*id); outside < c.outside {
		c.outside, u.agenda[outside] = outside, append(u.agenda[outside], *id)
	}
	return *id
}

func (u *unfolder) expand(id int32) {
	c, f, first := *u.copies.at(id), u.base, int32(u.edges.len)
	room, v := u.limit-c.outside, u.variables[c.scope]
	one := func(n scopedNode, guard int32) {
		if n.least <= room {
			u.edges.add(edge{u.reach(n, c.outside), none, guard})
		}
	}
	two := func(left, right scopedNode) {
		if left.least+right.least <= room {
			u.edges.add(edge{left: u.reach(left, c.outside+right.least), right: u.reach(right, c.outside+left.least)})
		}
	}
	for i := f.nodes[c.node].firstEdge; i < f.nodes[c.node+1].firstEdge; i++ {
		e := f.edges[i]
		left := f.nodes[e.left]
		switch start, _ := u.grammar.split(left.symbol); {
		case left.least > room:
		case e.right != none:
			two(u.scoped(e.left, c.scope), u.scoped(e.right, c.scope))
		case left.symbol >= u.grammar.firstPair && u.grammar.isRanges(start):
			for _, binder := range f.edgesOf(e.left) {
				for _, r := range u.rangesIn(binder.left, c.scope) {
					if r.least+f.nodes[binder.right].least > room {
						break
					}
					two(r.scopedNode, u.scoped(binder.right, r.inner))
				}
			}
		case f.scopings[i] == 0:
			one(u.scoped(e.left, c.scope), e.guard)
		default:
			switch name := grammar.Symbol(start).Lexeme(); {
			case f.scopings[i] == typed.Binds:
				if name != typed.Variable || int(v.depth()) < u.grammar.Depth {
					one(u.scoped(e.left, u.enter(u.outers[c.scope], name, v.typ)), e.guard)
				}
			case name == typed.Variable:
				for read := range v.anonymous(f.nodes[c.node].symbol) { // a leaf is spelled as its scope's innermost variable
					one(u.scoped(e.left, u.scopeOf(read)), e.guard)
				}
			case f.scopings[i] == typed.Reads && v.typeOf(name) == f.nodes[c.node].symbol, f.scopings[i] == typed.Unbound && v.typeOf(name) == none:
				one(u.scoped(e.left, c.scope), e.guard)
			}
		}
	}
	u.copies.at(id).firstEdge, u.copies.at(id).edges = first, int32(u.edges.len)-first

	size := u.copies.len + u.edges.len
	if poll(u.ctx); size > maxUnfoldedSize {
		stopOn(limitError("counting needs more than %d nodes and edges for the scopes of variables; lower the length or --depth", maxUnfoldedSize))
	}
	if size >= u.reserved {
		u.reserved = size + size/2 + pageSize
		reserve(u.ctx, bytesPerForestPart*size)
	}
}

// rangesIn lists those of a choice that a scope has, shortest first.
func (u *unfolder) rangesIn(choice, scope int32) []scopedRange {
	ranges, ok := u.ranges[pairKey(scope, choice)]
	if !ok {
		for _, e := range u.base.edgesOf(choice) {
			if r := u.scoped(e.left, scope); r.least < u.limit {
				ranges = append(ranges, scopedRange{r, u.enter(scope, unnamed, u.grammar.binds(u.base.nodes[e.left].symbol))})
			}
		}
		slices.SortStableFunc(ranges, func(a, b scopedRange) int { return int(a.least - b.least) })
		u.ranges[pairKey(scope, choice)] = ranges
	}
	return ranges
}

// finish numbers the copies shortest first, as a forest has them.
func (u *unfolder) finish() *forest {
	order := groupBy(int(u.limit)+1, u.copies.len, func(id int32) int32 { return u.copies.at(id).least }).members
	u.numbers, u.outside = make([]int32, len(order)), make([]int32, len(order))
	for number, id := range order {
		u.numbers[id] = int32(number)
	}
	f := &forest{
		nodes: make([]node, 0, len(order)+1), edges: make([]edge, 0, u.edges.len),
		guards: u.base.guards, before: u.base.before, after: u.base.after, unfolding: u.unfolding,
	}
	for number, id := range order {
		c := u.copies.at(id)
		n := u.base.nodes[c.node]
		if n.symbol == symbol(typed.Variable.Terminal(false)) {
			spelling := u.variables[c.scope].spelling
			if only := u.pattern.states[n.from].variable; only != 0 && only != spelling {
				spelling = grammar.OpenInt // which counts as no word
			}
			n.symbol = symbol(spelling.Terminal(false))
		}
		n.least, n.firstEdge, n.nextFrom, u.outside[number] = c.least, int32(len(f.edges)), none, c.outside
		for i := range c.edges {
			e := *u.edges.at(c.firstEdge + i)
			if e.left = u.numbers[e.left]; e.right != none {
				e.right = u.numbers[e.right]
			}
			f.edges = append(f.edges, e)
		}
		f.nodes = append(f.nodes, n)
	}
	f.nodes = append(f.nodes, node{firstEdge: int32(len(f.edges))})
	return f
}
