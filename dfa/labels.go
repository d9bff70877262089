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
	needs        needs
	node, length int32 // the node is none once a better label has come
	next, alike  int32 // of the node, and of its bucket
}

type labels struct {
	all   pages[label]
	first []int32 // by node
}

func (ls *labels) of(n int32) iter.Seq[*label] {
	return func(yield func(*label) bool) {
		for i := ls.first[n]; i != none; i = ls.all.at(i).next {
			if label := ls.all.at(i); label.node != none && !yield(label) {
				return
			}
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

func (ls *labels) bytes() int { return 64*ls.all.len + 4*len(ls.first) }

type labeller struct {
	*labels
	*parentIndex
	language *Language
	forest   *forest
	grammar  *binaryGrammar
	ctx      context.Context
	on       guardValues
	closed   []int32        // by node: the least length without variables
	useful   []int32        // by node: a label must be shorter than this, to fit and to shorten what it is good for
	parts    []labelledPart // by node; nil if every node keeps its labels
	agenda   [][]int32
	shortest int // no earlier part of the agenda has anything
	work     int

	buckets  intMap           // to the first of a list of labels: see bucketKey
	reads    map[need][]int32 // the nodes that are one variable
	active   map[need]bool    // the variables that some range gives
	waiting  map[int32][]use  // by the node of a range, or of a choice of them
	slab     slab[need]
	unions   needs // a stack of those being added
	reserved int
}

// labelledPart tells what a pair's labels are good for, if only nonterminals will be asked for theirs.
type labelledPart struct {
	head, more int32 // the only head that it leads to, or none, and the fewest lexemes on the way
	isKept     bool  // it stands beside a part that may get labels; otherwise its own are passed on at once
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
		labels: &labels{all: newPages[label](f.size() / 4), first: slices.Repeat([]int32{none}, f.size())}, parentIndex: f.parents(), language: l, forest: f, grammar: l.grammar,
		ctx: ctx, on: on, closed: closed, reads: map[need][]int32{}, active: map[need]bool{}, waiting: map[int32][]use{}, buckets: newIntMap(f.size() / 4),
	}
	b.useful = make([]int32, f.size())
	for n, node := range f.nodes[:f.size()] {
		b.useful[n] = min(closed[n], l.limit+1-f.before[node.from]-f.after[node.to])
	}
	if headsOnly {
		b.boundParts()
	}
	for e, scoping := range f.scopings {
		if n := b.ofEdge[e]; scoping == typed.Reads {
			read := needOf(l.grammar.firstLexeme(f.nodes[f.edges[e].left].symbol), f.nodes[n].symbol)
			b.reads[read] = append(b.reads[read], n)
		}
	}
	for _, n := range f.heads {
		if closed[n] < unreachable && l.grammar.binds(f.nodes[n].symbol) != none {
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
			b.propagate(*b.all.at(queue[len(queue)-1]))
		}
	}
	return b.labels
}

// boundParts goes from the longest nodes down, so the pairs that have a part come before it.
func (b *labeller) boundParts() {
	f := b.forest
	b.parts = make([]labelledPart, f.size())
	for n := int32(f.size()) - 1; n >= 0; n-- {
		part, uses, useful := &b.parts[n], 0, int32(0)
		if part.isKept = f.nodes[n].symbol < b.grammar.firstPair; part.isKept {
			part.head = none
			continue
		}
		for _, e := range b.asLeft.of(n) {
			if head := b.ofEdge[e]; b.on[f.edges[e].guard] != 0 {
				useful, part.head, uses = max(useful, b.closed[head]), head, uses+1
				if f.scopings[e] != 0 { // the head's labels need other things
					uses++
				}
			}
		}
		for _, e := range b.asRight.of(n) {
			left, outer := f.edges[e].left, &b.parts[b.ofEdge[e]]
			least := f.nodes[left].least
			useful, part.head, part.more, uses = max(useful, b.useful[b.ofEdge[e]]-least), outer.head, outer.more+least, uses+1
			part.isKept = part.isKept || b.closed[left] > least || uses > 1 && !b.grammar.isTerminal(f.nodes[left].symbol)
		}
		if b.useful[n] = min(b.useful[n], useful); uses != 1 {
			part.head = none
		}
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

// bucketKey is for the labels of a node whose first need, beside nesting, is this one, or 0 for none.
// A node such as List<Str> has a label for most types, and only those of a few buckets can be better than a new one.
func bucketKey(n int32, first need) uint64 { return mix(0, uint64(first))>>24<<24 | uint64(n) }

func (b *labeller) isDominated(n int32, ns needs, length int32) bool {
	if length >= b.useful[n] {
		return true
	}
	if b.first[n] != none {
		hasBetter := func(bucket need) bool {
			for i := b.buckets.get(bucketKey(n, bucket)); i != none; i = b.all.at(i).alike {
				if b.work++; b.all.at(i).length <= length && b.all.at(i).needs.within(ns) {
					return true
				}
			}
			return false
		}
		if hasBetter(0) || slices.ContainsFunc(ns, func(x need) bool { return x.name() != nesting && hasBetter(x) }) {
			return true
		}
	}
	return b.parts != nil && b.parts[n].head != none && b.isDominated(b.parts[n].head, ns, length+b.parts[n].more)
}

func (b *labeller) add(n int32, ns needs, length int32) {
	if b.work++; b.isDominated(n, ns, length) {
		return
	}
	if b.parts != nil && !b.parts[n].isKept {
		b.passOn(label{needs: ns, node: n, length: length})
		return
	}
	var first need
	if i := slices.IndexFunc(ns, func(x need) bool { return x.name() != nesting }); i >= 0 {
		first = ns[i]
	}
	bucket := b.buckets.at(bucketKey(n, first))
	for link := bucket; *link != none; {
		if other := b.all.at(*link); length <= other.length && ns.within(other.needs) {
			*link, other.node = other.alike, none
		} else {
			link = &other.alike
		}
	}
	b.first[n] = b.all.add(label{b.slab.clone(ns), n, length, b.first[n], *bucket})
	*bucket = b.first[n]
	for int(length) >= len(b.agenda) {
		b.agenda = append(b.agenda, nil)
	}
	b.agenda[length], b.shortest = append(b.agenda[length], b.first[n]), min(b.shortest, int(length))
}

// join adds to the node n each way to put some needs and a length together with the node other.
func (b *labeller) join(n int32, ns needs, length, other int32) {
	if length+b.forest.nodes[other].least >= b.useful[n] {
		return
	}
	b.add(n, ns, length+b.closed[other])
	if b.first[other] == none || b.isDominated(n, ns, length+b.forest.nodes[other].least) {
		return
	}
	for label := range b.of(other) {
		b.addUnion(n, ns, label.needs, length+label.length)
	}
}

func (b *labeller) addUnion(n int32, first, second needs, length int32) {
	from := len(b.unions)
	joined, ok := union(b.unions, first, second, b.grammar.Depth)
	if b.unions = joined; ok {
		b.add(n, joined[from:], length)
	}
	b.unions = b.unions[:from]
}

func (b *labeller) propagate(l label) {
	if poll(b.ctx); l.node == none {
		return
	}
	if b.all.len > maxLabels || b.work > maxSearchWork {
		stopOn(limitError("the variables in scope can have too many types; write the lists that they run over, or lower --depth"))
	}
	if b.all.len > b.reserved {
		b.reserved = 2*b.all.len + pageSize
		reserve(b.ctx, 64*b.all.len)
	}
	if b.grammar.binds(b.forest.nodes[l.node].symbol) == none {
		b.passOn(l)
		return
	}
	// A choice of ranges keeps no labels, as it would have some for every type.
	b.activate(l.node)
	join := func(n int32) {
		for _, u := range b.waiting[n] {
			b.addUnion(u.head, l.needs, u.needs, l.length+u.length)
		}
	}
	join(l.node)
	for _, e := range b.asLeft.of(l.node) {
		join(b.ofEdge[e])
	}
}

func (b *labeller) passOn(l label) {
	f := b.forest
	for _, e := range b.asLeft.of(l.node) {
		if right := f.edges[e].right; right == none {
			b.derive(e, l.needs, l.length)
		} else {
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
	more := make(needs, 0, MaxDepth+2)
	if name == typed.Variable {
		more = append(more, needOf(nesting, 1))
		for _, n := range ns {
			if n.name() == nesting {
				more = append(more, needOf(nesting, n.typ()+1))
			}
		}
	}
	isRead := false
	for i, n := range ns {
		if isRead = isRead || n.name() == name; n.name() == name && n.typ() != none {
			var buffer [8]need
			b.addUnion(head, append(append(append(buffer[:0], needOf(unnamed, n.typ())), ns[:i]...), ns[i+1:]...), more, length)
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
			if typ != none {
				b.join(head, ns, lambda.length, ranges)
				continue
			}
			for _, choice := range f.edgesOf(ranges) {
				b.join(head, ns, lambda.length, choice.left)
			}
		}
	}
}
