package dfa

// Least lengths under every scope at once. There are types^depth scopes, but few matter: a
// variable mostly makes nothing shorter, since `true` is as short as `x.ok`. So each node has
// its least length without variables, and a label for each way to be shorter: a length, and
// what that needs of the scope. A label is dropped if another is as short and needs no more.
// This is Martins' multicriteria form of Dijkstra's algorithm, on the forest.

import (
	"context"
	"iter"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

type label struct {
	needs              needs
	node, length, next int32
}

type labels struct {
	all   []label
	first []int32 // by node
}

func (ls *labels) of(n int32) iter.Seq[*label] {
	return func(yield func(*label) bool) {
		for i := ls.first[n]; i != none && yield(&ls.all[i]); i = ls.all[i].next {
		}
	}
}

// least is the node's least length in a scope, given that without variables.
func (ls *labels) least(n, closed int32, v *variable, depth int) int32 {
	for label := range ls.of(n) {
		if label.length < closed && label.needs.holdIn(v, depth) {
			closed = label.length
		}
	}
	return closed
}

// leastIn is a nonterminal node's least length in a scope.
func (l *Language) leastIn(w *weights, n int32, v *variable) int32 {
	if f, closed := l.forest, w.least[n]; f.scopings == nil || closed == f.nodes[n].least || closed <= f.shortestScoped && v == nil {
		return closed
	}
	return l.labelsOf(w).least(n, w.least[n], v, l.grammar.Depth)
}

// labelsOf works them out when they are first needed, which for most signatures of a search is never.
func (l *Language) labelsOf(w *weights) *labels {
	ls := w.labels.Load()
	if ls == nil {
		ls = l.newLabels(l.ctx, w.least, w.on, true)
		w.labels.Store(ls)
		l.weights.charge(ls.bytes())
	}
	return ls
}

func (ls *labels) bytes() int { return 64*len(ls.all) + 4*len(ls.first) }

// parentIndex leads from a node to the edges that have it.
type parentIndex struct {
	ofEdge          []int32 // the node that an edge belongs to
	asLeft, asRight lists
	reads           map[need][]int32 // the nodes that are one variable
	ranges          []int32
}

func (l *Language) newParentIndex() *parentIndex {
	f := l.forest
	x := &parentIndex{ofEdge: make([]int32, len(f.edges)), reads: map[need][]int32{}}
	for n := range int32(f.size()) {
		if l.grammar.binds(f.nodes[n].symbol) != none {
			x.ranges = append(x.ranges, n)
		}
		for e := f.nodes[n].firstEdge; e < f.nodes[n+1].firstEdge; e++ {
			if x.ofEdge[e] = n; f.scopings[e] == typed.Reads {
				read := needOf(l.grammar.firstLexeme(f.nodes[f.edges[e].left].symbol), f.nodes[n].symbol)
				x.reads[read] = append(x.reads[read], n)
			}
		}
	}
	x.asLeft = groupBy(f.size(), len(f.edges), func(e int32) int32 { return f.edges[e].left })
	x.asRight = groupBy(f.size(), len(f.edges), func(e int32) int32 { return f.edges[e].right })
	return x
}

type labeller struct {
	*labels
	*parentIndex
	language *Language
	forest   *forest
	grammar  *binaryGrammar
	ctx      context.Context
	on       guardValues
	closed   []int32 // by node: the least length without variables
	useful   []int32 // by node: a label is kept only below this
	agenda   [][]int32
	shortest int // no earlier part of the agenda has anything
	work     int

	active   map[need]bool   // the variables that some range gives
	waiting  map[int32][]use // by the node of a range, or of a choice of them
	slab     needs
	joined   needs // a buffer
	reserved int
}

// use is a label of a lambda, and the node that it makes with a range.
type use struct {
	needs        needs
	length, head int32
}

// newLabels leaves out, if headsOnly, the labels of a rule's parts that cannot shorten its head.
func (l *Language) newLabels(ctx context.Context, closed []int32, on guardValues, headsOnly bool) *labels {
	f := l.forest
	b := &labeller{
		labels: &labels{first: slices.Repeat([]int32{none}, f.size())}, parentIndex: l.parents(), language: l, forest: f, grammar: l.grammar,
		ctx: ctx, on: on, closed: closed, useful: closed, active: map[need]bool{}, waiting: map[int32][]use{},
	}
	if headsOnly {
		b.boundParts()
	}
	for _, n := range b.ranges {
		if closed[n] < unreachable {
			b.activate(n)
		}
	}
	for e, scoping := range f.scopings {
		if left := f.edges[e].left; scoping > typed.Reads && closed[left] < unreachable {
			b.derive(int32(e), nil, closed[left])
		}
	}
	for b.shortest < len(b.agenda) {
		if queue := b.agenda[b.shortest]; len(queue) == 0 {
			b.shortest++
		} else {
			b.agenda[b.shortest] = queue[:len(queue)-1]
			b.propagate(b.all[queue[len(queue)-1]])
		}
	}
	return b.labels
}

// boundParts goes from the longest nodes down, so the pairs that have a part come before it.
func (b *labeller) boundParts() {
	f := b.forest
	b.useful = slices.Clone(b.closed)
	for n := int32(f.size()) - 1; n >= 0; n-- {
		if f.nodes[n].symbol < b.grammar.firstPair {
			continue
		}
		most := int32(0)
		for _, e := range b.asLeft.of(n) {
			if b.on[f.edges[e].guard] != 0 {
				most = max(most, b.closed[b.ofEdge[e]])
			}
		}
		for _, e := range b.asRight.of(n) {
			most = max(most, b.useful[b.ofEdge[e]]-f.nodes[f.edges[e].left].least)
		}
		b.useful[n] = min(b.useful[n], most)
	}
}

// activate lets the variables be read that a range may bind. Without this, a written x would be tried with every type.
func (b *labeller) activate(rng int32) {
	n := b.forest.nodes[rng]
	try := func(name grammar.Lexeme, terminal grammar.Symbol) {
		read := needOf(name, b.grammar.binds(n.symbol))
		if b.active[read] || b.language.pattern.step(n.to, terminal) == dead {
			return
		}
		b.active[read] = true
		for _, node := range b.reads[read] {
			b.add(node, needs{read}, 1)
		}
	}
	try(typed.Variable, typed.Variable.Terminal(false))
	for _, name := range b.grammar.Bound {
		try(name, name.Terminal(!b.grammar.Rebinds()))
	}
}

func (b *labeller) isDominated(n int32, ns needs, length int32) bool {
	if node := &b.forest.nodes[n]; length >= b.useful[n] || b.forest.before[node.from]+length+b.forest.after[node.to] > b.language.limit {
		return true
	}
	for other := range b.of(n) {
		if b.work++; other.length <= length && other.needs.within(ns) {
			return true
		}
	}
	return false
}

func (b *labeller) add(n int32, ns needs, length int32) {
	if b.work++; b.isDominated(n, ns, length) {
		return
	}
	for link := &b.first[n]; *link != none; {
		if other := &b.all[*link]; length <= other.length && ns.within(other.needs) {
			*link, other.node = other.next, none
		} else {
			link = &other.next
		}
	}
	if cap(b.slab)-len(b.slab) < len(ns) {
		b.slab = make(needs, 0, 256+len(ns))
	}
	b.slab = append(b.slab, ns...)
	b.all = append(b.all, label{b.slab[len(b.slab)-len(ns) : len(b.slab) : len(b.slab)], n, length, b.first[n]})
	b.first[n] = int32(len(b.all) - 1)
	for int(length) >= len(b.agenda) {
		b.agenda = append(b.agenda, nil)
	}
	b.agenda[length], b.shortest = append(b.agenda[length], b.first[n]), min(b.shortest, int(length))
}

// join adds to the node n each way to put some needs and a length together with the node other.
func (b *labeller) join(n int32, ns needs, length, other int32) {
	b.add(n, ns, length+b.closed[other])
	if length+b.forest.nodes[other].least >= b.useful[n] {
		return
	}
	for i := b.first[other]; i != none; i = b.all[i].next {
		b.addUnion(n, ns, b.all[i].needs, length+b.all[i].length)
	}
}

func (b *labeller) addUnion(n int32, first, second needs, length int32) {
	var ok bool
	if b.joined, ok = union(b.joined, first, second, b.grammar.Depth); ok {
		b.add(n, b.joined, length)
	}
}

func (b *labeller) propagate(l label) {
	if poll(b.ctx); l.node == none {
		return
	}
	if len(b.all) > maxLabels || b.work > maxSearchWork {
		stopOn(limitError("the variables in scope can have too many types; write the lists that they run over, or lower --depth"))
	}
	if len(b.all) > b.reserved {
		b.reserved = 2*len(b.all) + pageSize
		reserve(b.ctx, 128*len(b.all))
	}
	f := b.forest
	if b.grammar.binds(f.nodes[l.node].symbol) != none {
		b.activate(l.node)
	}
	for _, u := range b.waiting[l.node] {
		b.addUnion(u.head, l.needs, u.needs, l.length+u.length)
	}
	for _, e := range b.asLeft.of(l.node) {
		if right := f.edges[e].right; right == none {
			b.derive(e, l.needs, l.length)
		} else if !b.grammar.isRanges(f.nodes[l.node].symbol) {
			b.join(b.ofEdge[e], l.needs, l.length, right)
		}
	}
	for _, e := range b.asRight.of(l.node) {
		if left := f.edges[e].left; b.grammar.isRanges(f.nodes[left].symbol) {
			b.joinRange(b.ofEdge[e], left, l)
		} else {
			b.join(b.ofEdge[e], l.needs, l.length, left)
		}
	}
}

// derive follows the edge of a rule.
func (b *labeller) derive(e int32, ns needs, length int32) {
	f, head := b.forest, b.ofEdge[e]
	if b.on[f.edges[e].guard] == 0 {
		return
	}
	if f.scopings[e] == 0 {
		b.add(head, ns, length)
		return
	}
	name := b.grammar.firstLexeme(f.nodes[f.edges[e].left].symbol)
	if f.scopings[e] == typed.Unbound {
		b.addUnion(head, ns, needs{needOf(name, none)}, length)
		return
	}
	var more needs
	if name == typed.Variable {
		more = needs{needOf(nesting, 1)}
		for _, n := range ns {
			if n.name() == nesting {
				more = append(more, needOf(nesting, n.typ()+1))
			}
		}
	}
	isRead := false
	for i, n := range ns {
		if isRead = isRead || n.name() == name; n.name() == name && n.typ() != none {
			b.addUnion(head, slices.Concat(ns[:i], ns[i+1:]), append(slices.Clip(more), needOf(unnamed, n.typ())), length)
		}
	}
	if !isRead || name == typed.Variable { // an outer variable may be the one that is read
		b.addUnion(head, ns, more, length)
	}
}

// joinRange puts a lambda's label together with the ranges that it takes. It skips the pair of the two, since
// at the rule's head most lambdas prove useless at once: [e] is shorter than xs.map(x, e).
func (b *labeller) joinRange(pair, ranges int32, lambda label) {
	f := b.forest
	typ, ns := lambda.needs.cutRange()
	if n := f.nodes[ranges]; typ != none {
		rng := b.grammar.rangeOf.get(pairKey(n.symbol, typ))
		if ranges = f.find(rng, n.from, n.to); rng == none || ranges == none {
			return
		}
	}
	for _, e := range b.asLeft.of(pair) {
		if head := b.ofEdge[e]; !b.isDominated(head, ns, lambda.length+f.nodes[ranges].least) {
			b.waiting[ranges] = append(b.waiting[ranges], use{ns, lambda.length, head})
			b.join(head, ns, lambda.length, ranges)
		}
	}
}
