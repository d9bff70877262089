package mask

// The token trie, cut down to the language. Running the trie against the
// speller turns each token into the few lexemes that it spells or starts. The
// result is a tree over lexemes with tokens for labels, and a mask is the part
// of that tree which the automaton allows. No byte is looked at in a warm step.

import (
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// place is a token that has been read up to a node of the trie, and the spot that this led to.
type place struct {
	spot *spot
	node tokenizer.Node
}

type branchBuilder struct {
	*Masker
	branches []dfa.Branch
	endings  []Token
	labelled grouping[*spot, Token]
	onward   grouping[grammar.Lexeme, place] // where tokens go on past a lexeme
}

// grouping gathers values by key, and keeps the keys in the order in which they came.
type grouping[K comparable, V any] struct {
	keys   []K
	values [][]V
	index  map[K]int // nil while the keys are few
}

func (g *grouping[K, V]) add(key K, values ...V) {
	const few = 32
	i, known := g.index[key]
	if g.index == nil {
		i = slices.Index(g.keys, key)
		known = i >= 0
	}
	if known {
		g.values[i] = append(g.values[i], values...)
		return
	}
	g.keys, g.values = append(g.keys, key), append(g.values, slices.Clip(values))
	if len(g.keys) == few {
		g.index = map[K]int{}
		for i, key := range g.keys {
			g.index[key] = i
		}
	} else if g.index != nil {
		g.index[key] = len(g.keys) - 1
	}
}

// branches sorts the tokens that go on from the places by the next lexeme that they spell or start.
func (m *Masker) branches(places []place) []dfa.Branch {
	b := &branchBuilder{Masker: m}
	for _, p := range places {
		b.addEndings(p)
		b.eachStep(p, b.arrive)
	}
	return b.finish()
}

// gapBranches puts off the work on a first byte until some lexeme that starts
// with it may come. Nearly all of the cut-down trie hangs from the gaps.
func (m *Masker) gapBranches(gap *spot) []dfa.Branch {
	b := &branchBuilder{Masker: m}
	var later grouping[*spot, place]
	putOff := func(p place) { later.add(p.spot, p) }
	b.addEndings(place{gap, 0})
	b.eachStep(place{gap, 0}, func(p place) {
		if p.spot.isGap {
			b.label(p)
			b.eachStep(p, putOff)
		} else {
			putOff(p)
		}
	})
	b.branches = make([]dfa.Branch, 0, len(later.keys)+2)
	for i, first := range later.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: first.lexemes, Instead: m.language.NewLookahead(func() []dfa.Branch {
			b := &branchBuilder{Masker: m}
			for _, p := range later.values[i] {
				b.arrive(p)
			}
			return b.finish()
		})})
	}
	return b.finish()
}

func (b *branchBuilder) finish() []dfa.Branch {
	b.branches = slices.Grow(b.branches, len(b.labelled.keys)+len(b.onward.keys)+1)
	for i, at := range b.labelled.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: at.lexemes, Labels: b.labelled.values[i]})
	}
	for i := range b.onward.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: b.onward.keys[i : i+1], Then: b.tokensFrom(b.onward.values[i])})
	}
	if len(b.endings) > 0 {
		b.branches = append(b.branches, dfa.Branch{Lexemes: []grammar.Lexeme{grammar.End}, Labels: b.endings})
	}
	return b.branches
}

func (b *branchBuilder) addEndings(p place) {
	if !b.speller.mayEnd(p.spot) {
		return
	}
	if p.node == 0 {
		b.endings = append(b.endings, b.endTokens...)
	}
	for _, lineBreak := range []byte{'\n', '\r'} {
		if child, ok := b.trie.Child(p.node, lineBreak); ok {
			b.endings = append(b.endings, b.trie.From(child)...)
		}
	}
}

// eachStep visits the places one byte further on.
func (b *branchBuilder) eachStep(p place, visit func(place)) {
	labels, first := b.trie.Children(p.node)
	if len(labels) == 0 {
		return
	}
	edges := b.speller.edgesOf(p.spot)
	for i, label := range labels {
		if next := edges.index[label]; next != 0 {
			visit(place{edges.next[next], first + tokenizer.Node(i)})
		}
	}
}

func (b *branchBuilder) arrive(p place) {
	b.label(p)
	if p.spot.whole != noLexeme && b.goesOn(p.spot.after, p.node) {
		b.onward.add(p.spot.whole, place{p.spot.after, p.node})
	}
	if !p.spot.isLast {
		b.eachStep(p, b.arrive)
	}
}

func (b *branchBuilder) label(p place) {
	if tokens := b.trie.At(p.node); len(tokens) > 0 {
		b.labelled.add(p.spot, tokens...)
	}
}

// goesOn reports whether some token has a byte after node that fits in the gap.
func (b *branchBuilder) goesOn(gap *spot, node tokenizer.Node) bool {
	labels, _ := b.trie.Children(node)
	edges := b.speller.edgesOf(gap)
	for _, label := range labels {
		if edges.index[label] != 0 || isLineBreak(label) {
			return true
		}
	}
	return false
}
