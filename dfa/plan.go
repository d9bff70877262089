package dfa

// The layout of a count. Each node of the forest has a number of words for
// each length, but most nodes only add a lexeme to another node, and many
// multiply the same two: `E + E` and `E * E`, say. Such nodes share one row of
// numbers, shifted. The plan is made once, and serves every signature.

import (
	"slices"

	"github.com/guided/guided/grammar"
)

type plan struct {
	forest *forest
	rows   []row
	spans  []span    // by node
	order  [][]int32 // by length: the rows that have it, each after those that it adds up
	cells  int       // one for each guard, and then the rows
	work   int       // multiplications and additions in a count table
	texts  []string  // by node: a leaf's spelling
}

// span places the numbers for the lengths from shortest to longest: length n is at cell base+n.
type span struct{ base, shortest, longest int32 }

type row struct {
	span
	terms []term
}

// term is a shifted row or, if right is not none, a shifted product of two.
type term struct{ left, right, shift, guard int32 }

// The first rows count a lexeme and an open literal, which counts as no word.
const (
	lexemeRow = iota
	openRow
)

type planner struct {
	*plan
	grammar  *binaryGrammar
	views    []view // by node
	longest  []int32
	products intMap
}

// view says that a node's number for length n is the row's for n-shift.
type view struct{ row, shift int32 }

func newPlan(l *Language) (*plan, error) {
	f := l.unfolded()
	reserve(l.ctx, 64*len(f.nodes)+16*len(f.edges))
	b := &planner{
		plan:    &plan{forest: f, rows: make([]row, 2, f.size()/3+2), spans: make([]span, f.size()), texts: make([]string, f.size())},
		grammar: l.grammar, views: slices.Repeat([]view{{row: none}}, f.size()), longest: make([]int32, f.size()),
	}
	for n := range int32(f.size()) {
		v, node := b.view(n), f.nodes[n]
		longest := min(b.longestWord(n), l.limit-f.before[node.from]-f.after[node.to])
		if f.unfolding != nil {
			longest = min(longest, l.limit-f.unfolding.outside[n])
		}
		if v.row > openRow {
			b.rows[v.row].longest = max(b.rows[v.row].longest, longest-v.shift)
		}
	}
	b.addTerms()
	b.cells = len(f.guards)
	for i := range b.rows {
		r := &b.rows[i]
		r.longest = max(r.longest, r.shortest-1)
		r.base = int32(b.cells) - r.shortest
		if b.cells += int(r.longest - r.shortest + 1); b.cells > maxCountCells {
			return nil, limitError("counting by length needs more than %d numbers; lower the length, or write more of the template", maxCountCells)
		}
	}
	for n, v := range b.views {
		r := b.rows[v.row]
		b.spans[n] = span{r.base - v.shift, r.shortest + v.shift, r.longest + v.shift}
	}
	reserve(l.ctx, 4*b.cells)
	b.schedule(l.limit)
	if b.work > maxCountWork {
		return nil, errCountWork()
	}
	return b.plan, nil
}

func errCountWork() error {
	return limitError("an exact count needs more than %d multiplications; lower the length or --arity, or write the signature", maxCountWork)
}

func (b *planner) addRow(shortest int32, terms []term) int32 {
	b.rows = append(b.rows, row{span{shortest: shortest}, terms})
	return int32(len(b.rows) - 1)
}

// isSum reports whether the node needs a row of its own.
func (b *planner) isSum(n int32) bool {
	edges := b.forest.edgesOf(n)
	return len(edges) > 1 || len(edges) == 1 && edges[0].guard != 0
}

func (b *planner) view(n int32) view {
	if b.views[n].row != none {
		return b.views[n]
	}
	var v view
	switch edges := b.forest.edgesOf(n); {
	case len(edges) == 0:
		lexeme := grammar.Symbol(b.forest.nodes[n].symbol).Lexeme()
		v, b.texts[n] = view{lexemeRow, 1}, b.grammar.Lexemes[lexeme]
		if lexeme.IsOpen() {
			v.row = openRow
		}
	case b.isSum(n):
		v.row = b.addRow(b.forest.nodes[n].least, nil)
	default:
		t := b.term(edges[0])
		if v = (view{t.left, t.shift}); t.right != none {
			product := b.products.at(pairKey(t.left, t.right))
			if *product == none {
				*product = b.addRow(b.rows[t.left].shortest+b.rows[t.right].shortest, []term{{left: t.left, right: t.right}})
			}
			v.row = *product
		}
	}
	b.views[n] = v
	return v
}

func (b *planner) term(e edge) term {
	left := b.view(e.left)
	if e.right == none {
		return term{left.row, none, left.shift, e.guard}
	}
	right := b.view(e.right)
	low, high := min(left.row, right.row), max(left.row, right.row)
	if low == lexemeRow {
		return term{left: high, right: none, shift: left.shift + right.shift}
	}
	return term{left: low, right: high, shift: left.shift + right.shift}
}

// longestWord is unreachable for a node on or above a cycle.
func (b *planner) longestWord(n int32) int32 {
	if b.longest[n] != 0 {
		return b.longest[n]
	}
	b.longest[n] = unreachable
	longest := int32(1)
	for _, e := range b.forest.edgesOf(n) {
		length := b.longestWord(e.left)
		if e.right != none {
			length += b.longestWord(e.right)
		}
		longest = max(longest, length)
	}
	b.longest[n] = min(longest, unreachable)
	return b.longest[n]
}

func (b *planner) addTerms() {
	slab := make([]term, 0, len(b.forest.edges))
	for n, v := range b.views {
		if b.isSum(int32(n)) {
			start := len(slab)
			for _, e := range b.forest.edgesOf(int32(n)) {
				slab = append(slab, b.term(e))
			}
			b.rows[v.row].terms = slab[start:]
		}
	}
}

func (b *planner) schedule(limit int32) {
	sorted, done := make([]int32, 0, len(b.rows)), make([]bool, len(b.rows))
	var visit func(r int32)
	visit = func(r int32) {
		if done[r] {
			return
		}
		done[r] = true
		for _, t := range b.rows[r].terms {
			if t.right == none && t.shift == 0 {
				visit(t.left)
			}
		}
		sorted = append(sorted, r)
	}
	sizes := make([]int, limit+1)
	for r := int32(openRow + 1); int(r) < len(b.rows); r++ {
		visit(r)
		row := &b.rows[r]
		width := int(row.longest - row.shortest + 1)
		for length := row.shortest; length <= row.longest; length++ {
			sizes[length]++
		}
		for _, t := range row.terms {
			steps := 1
			if t.right != none {
				left, right := b.rows[t.left], b.rows[t.right]
				steps += int(min(left.longest-left.shortest, right.longest-right.shortest)) / 2
			}
			b.work += width * steps
		}
	}
	b.order = make([][]int32, limit+1)
	slab := make([]int32, b.cells)
	for length, size := range sizes {
		b.order[length], slab = slab[:0:size], slab[size:]
	}
	for _, r := range sorted {
		for length := b.rows[r].shortest; length <= b.rows[r].longest; length++ {
			b.order[length] = append(b.order[length], r)
		}
	}
}
