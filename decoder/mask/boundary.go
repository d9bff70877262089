// The vocabulary as a tree of lexeme sequences, for [dfa.Walker.Allowed]. The parser offers its
// moves, sorted by their spellings, and these are followed down the vocabulary's trie. A token on
// the way begins a lexeme. Where a lexeme ends and tokens go on, as `(` does in `(x`, there is a
// boundary, from which the parser's next moves are followed. The parser caches the outcome, so a
// warm mask reads no bytes.

package mask

import (
	"math"
	"math/bits"
	"slices"
	"sort"
	"strings"
	"sync/atomic"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// A boundary is a set of trie nodes at which a lexeme may begin, after a space or not.
type boundary struct {
	dfa.Lookahead
	index *index
	start start

	branches []branch  // sorted
	isFirst  [4]uint64 // their bytes as a set
	spaces   []Token   // those that end with the space
	endings  []Token   // those that end the function

	literals [literal.CEL + 1]atomic.Pointer[literalTree] // by dialect
}

// A branch is where a first byte leads from a boundary.
type branch struct {
	first byte
	nodes []tokenizer.Node
	later atomic.Pointer[laterBoundary]
}

// A laterBoundary is after the last length bytes of a node.
type laterBoundary struct {
	node    tokenizer.Node
	length  int32
	earlier *laterBoundary
	boundary
}

// fewBranches is as many as are quicker to match again than to cache.
const fewBranches = 2

func (b *boundary) init(x *index, nodes []tokenizer.Node, s start) *boundary {
	b.Lookahead, b.index, b.start = dfa.LookaheadOf(b), x, s
	arcs := make([]uint64, 0, 32) // a byte and a node
	add := func(node tokenizer.Node, s start) {
		labels, first := x.trie.Children(node)
		for i, label := range labels {
			if label > ' ' && s.takes(label) {
				arcs = append(arcs, uint64(label)<<32|uint64(first)+uint64(i))
				b.isFirst[label/64] |= 1 << (label % 64)
			} else if isLineBreak(label) && s.after != aSpace {
				b.endings = joined(b.endings, x.trie.From(first+tokenizer.Node(i)))
			}
		}
	}
	for _, node := range nodes {
		if add(node, s); s.after == aSpace {
			continue
		}
		if node == 0 {
			b.endings = append(b.endings, x.endTokens...)
		}
		if space, ok := x.trie.Child(node, ' '); ok {
			b.spaces = joined(b.spaces, x.trie.At(space))
			add(space, start{after: aSpace})
		}
	}
	slices.Sort(arcs)
	targets := make([]tokenizer.Node, len(arcs))
	b.branches = make([]branch, 0, b.countBelow(0xff)+int(b.isFirst[3]>>63))
	b.HasNoWords = len(b.spaces) == 0
	for i, from := 0, 0; i < len(arcs); i++ {
		if targets[i] = tokenizer.Node(uint32(arcs[i])); i+1 == len(arcs) || arcs[i+1]>>32 != arcs[i]>>32 {
			first := byte(arcs[i] >> 32)
			b.branches, from = append(b.branches, branch{first: first, nodes: targets[from : i+1]}), i+1
			b.HasNoWords = b.HasNoWords && !isWordByte(first) && !literal.MayStart(first)
		}
	}
	b.IsSmall = b.HasNoWords && len(b.branches) <= fewBranches
	return b
}

// joined copies nothing if the first list is empty. The second must have no spare capacity.
func joined(first, second []Token) []Token {
	if len(first) == 0 {
		return second
	}
	return append(first, second...)
}

// after returns the boundary at the nodes to which length bytes of the branch lead, or nil if no token goes on from them.
func (b *branch) after(x *index, nodes []tokenizer.Node, length int, s start) *boundary {
	if length > 1 && !x.goesOn(nodes, s) { // most words do not, and the list may have many
		return nil
	}
	for {
		latest := b.later.Load()
		for l := latest; l != nil; l = l.earlier {
			if l.node == nodes[0] && l.length == int32(length) && l.start == s {
				return &l.boundary
			}
		}
		if !x.goesOn(nodes, s) {
			return nil
		}
		l := &laterBoundary{node: nodes[0], length: int32(length), earlier: latest}
		if l.init(x, nodes, s); b.later.CompareAndSwap(latest, l) {
			return &l.boundary
		}
	}
}

func (x *index) goesOn(nodes []tokenizer.Node, s start) bool {
	for _, node := range nodes {
		labels, _ := x.trie.Children(node)
		for _, label := range labels {
			if s.takes(label) {
				return true
			}
		}
	}
	return false
}

// preparedSymbols is how many bytes of punctuation [Prepare] follows. A run of minus signs counts as
// none: vocabularies have many, up to a hundred long, and each is an operand's beginning.
const preparedSymbols = 2

func (b *boundary) prepare(symbols int) {
	if !b.HasNoWords {
		b.literalTree(literal.Std)
		b.literalTree(literal.CEL)
	}
	for i := range b.branches {
		branch, left := &b.branches[i], symbols
		if branch.first != '-' {
			left--
		}
		if left >= 0 && !isWordByte(branch.first) {
			if next := branch.after(b.index, branch.nodes, 1, start{}); next != nil {
				next.prepare(left)
			}
		}
	}
}

// Match implements [dfa.Tree].
func (b *boundary) Match(g *grammar.Typed, moves []dfa.Move, found *dfa.Matches) {
	if len(moves) > 0 && moves[0].Lexeme == grammar.End {
		found.Allow(b.endings, moves[0].Cost)
		moves = moves[1:]
	}
	if len(moves) == 0 {
		return
	}
	if len(b.spaces) > 0 {
		found.Allow(b.spaces, cheapest(moves))
	}
	if moves[0].Lexeme.IsOpen() && !b.HasNoWords {
		b.literalTree(g.Syntax.Literals.Dialect).Match(g, moves, found)
	}
	for len(moves) > 0 && moves[0].Lexeme.IsOpen() {
		moves = moves[1:]
	}
	w := spellingWalk{grammar: g, from: b, found: found}
	for len(moves) > 0 { // either list may be far the longer
		first := g.Lexemes[moves[0].Lexeme][0]
		i := b.countBelow(first)
		if i == len(b.branches) {
			return
		}
		branch := &b.branches[i]
		n := w.upTo(moves, 0, max(first, branch.first-1))
		if branch.first == first {
			w.descend(moves[:n], 1, branch.nodes)
		}
		moves = moves[n:]
	}
}

func (b *boundary) branch(first byte) *branch {
	if b.isFirst[first/64]>>(first%64)&1 == 0 {
		return &b.index.afterSpaces
	}
	return &b.branches[b.countBelow(first)]
}

func (b *boundary) countBelow(first byte) int {
	count := bits.OnesCount64(b.isFirst[first/64] & (1<<(first%64) - 1))
	for _, word := range b.isFirst[:first/64] {
		count += bits.OnesCount64(word)
	}
	return count
}

func cheapest(moves []dfa.Move) int32 {
	cost := int32(math.MaxInt32)
	for _, m := range moves {
		cost = min(cost, m.Cost)
	}
	return cost
}

// A spellingWalk follows moves down the trie.
type spellingWalk struct {
	grammar *grammar.Typed
	from    *boundary
	written int // bytes of the lexeme that came before the token
	found   *dfa.Matches
}

// upTo counts the moves whose byte at a depth is at most b, as the first one's is. There may be thousands, so it gallops.
func (w *spellingWalk) upTo(moves []dfa.Move, depth int, b byte) int {
	texts := w.grammar.Lexemes
	n, step := 1, 1
	for n+step <= len(moves) && texts[moves[n+step-1].Lexeme][depth] <= b {
		n, step = n+step, 2*step
	}
	for step /= 2; step > 0; step /= 2 {
		if n+step <= len(moves) && texts[moves[n+step-1].Lexeme][depth] <= b {
			n += step
		}
	}
	return n
}

// descend finds the tokens at and below the nodes to which the first depth bytes of the moves lead. It returns their least cost.
func (w *spellingWalk) descend(moves []dfa.Move, depth int, nodes []tokenizer.Node) int32 {
	trie, cost := w.from.index.trie, int32(math.MaxInt32)
	var few [4]tokenizer.Node
	for len(moves) > 0 {
		lexeme, n := moves[0].Lexeme, 1
		text, children := w.grammar.Lexemes[lexeme], few[:0]
		if len(text) > depth {
			n = w.upTo(moves, depth, text[depth])
			for _, node := range nodes {
				if child, ok := trie.Child(node, text[depth]); ok {
					children = append(children, child)
				}
			}
		} else if depth > w.written {
			if next := w.from.branch(text[w.written]).after(w.from.index, nodes, depth-w.written, w.from.start.past(w.grammar, lexeme, text[depth-1])); next != nil {
				w.found.Follow(lexeme, &next.Lookahead)
			}
		}
		if len(children) > 0 {
			cost = min(cost, w.descend(moves[:n], depth+1, children))
		} else {
			cost = min(cost, cheapest(moves[:n]))
		}
		moves = moves[n:]
	}
	for _, node := range nodes {
		w.found.Allow(trie.At(node), cost)
	}
	return cost
}

// A prefixTree has the tokens that go on with the beginning of a fixed spelling.
type prefixTree struct {
	dfa.Lookahead
	viable dfa.Lookahead // yields a label if some lexeme begins so
	index  *index
	prefix string
}

func (x *index) newPrefixTree(prefix string) *prefixTree {
	t := &prefixTree{index: x, prefix: prefix}
	t.Lookahead, t.viable = dfa.LookaheadOf(t), dfa.LookaheadOf((*viableTree)(t))
	return t
}

// among keeps the moves that have the prefix.
func (t *prefixTree) among(g *grammar.Typed, moves []dfa.Move) []dfa.Move {
	moves = moves[sort.Search(len(moves), func(i int) bool { return moves[i].Lexeme != grammar.End && g.Lexemes[moves[i].Lexeme] >= t.prefix }):]
	return moves[:sort.Search(len(moves), func(i int) bool { return !strings.HasPrefix(g.Lexemes[moves[i].Lexeme], t.prefix) })]
}

// Match implements [dfa.Tree].
func (t *prefixTree) Match(g *grammar.Typed, moves []dfa.Move, found *dfa.Matches) {
	w := spellingWalk{grammar: g, from: t.index.root(start{after: aSpace}), written: len(t.prefix), found: found}
	w.descend(t.among(g, moves), len(t.prefix), []tokenizer.Node{0})
}

type viableTree prefixTree

// Match implements [dfa.Tree].
func (t *viableTree) Match(g *grammar.Typed, moves []dfa.Move, found *dfa.Matches) {
	if moves = (*prefixTree)(t).among(g, moves); len(moves) > 0 {
		found.Allow([]Token{0}, cheapest(moves))
	}
}
