// The product of the lexer and the vocabulary's trie. Running one against the
// other turns each token into the few lexemes that it spells or begins. The
// result is a [dfa.Lookahead], a tree over lexemes with tokens for labels, and
// a mask is the part of it that the parser allows. A warm mask reads no bytes.

package mask

import (
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// A productState is a trie node, and the lexer's state after the bytes that lead to it.
type productState struct {
	state *lexState
	node  tokenizer.Node
}

// insideString is a label that stands for all tokens that stay within the string being written.
const insideString Token = -1

// tokenTree returns the tree of the tokens that the lexer can read from s.
func (m *Masker) tokenTree(s *lexState) *dfa.Lookahead {
	if s.tokens.Load() == nil {
		s.tokens.CompareAndSwap(nil, m.newTokenTree(s))
	}
	return s.tokens.Load()
}

func (m *Masker) newTokenTree(s *lexState) *dfa.Lookahead {
	if s.literal.InString() {
		return m.stringTree(s)
	}
	return m.language.NewLookahead(func() []dfa.Branch {
		if s.isStart {
			return m.startBranches(s)
		}
		branches := m.branches(productState{s, 0})
		if s.resume != nil { // the token may also begin the next lexeme
			branches = append(branches, dfa.Branch{Lexemes: []grammar.Lexeme{s.lastMatch}, Then: m.tokenTree(s.resume)})
		}
		return branches
	})
}

// viableTree returns a tree that yields a label if the parser can take some lexeme that s leads to.
func (m *Masker) viableTree(s *lexState) *dfa.Lookahead {
	if s.viable.Load() == nil {
		s.viable.CompareAndSwap(nil, m.language.NewLookahead(func() []dfa.Branch {
			branches := []dfa.Branch{{Lexemes: s.candidates, Labels: []int32{0}}}
			if s.mayBacktrack() {
				branches = append(branches, dfa.Branch{Lexemes: []grammar.Lexeme{s.lastMatch}, Then: m.viableTree(s.resume)})
			}
			return branches
		}))
	}
	return s.viable.Load()
}

func (m *Masker) treeFrom(from []productState) *dfa.Lookahead {
	return m.language.NewLookahead(func() []dfa.Branch { return m.branches(from...) })
}

// A branchBuilder walks the product depth first, as far as the end of one lexeme.
type branchBuilder struct {
	*Masker
	branches []dfa.Branch
	endings  []Token                                // the tokens that end the function
	labelled grouping[*lexState, Token]             // the tokens that stop in each state
	onward   grouping[grammar.Lexeme, productState] // where tokens go on past each lexeme
}

// branches sorts the tokens below the given nodes by the next lexeme that they spell or begin.
func (m *Masker) branches(from ...productState) []dfa.Branch {
	b := &branchBuilder{Masker: m}
	for _, p := range from {
		b.addEndings(p)
		b.eachSuccessor(p, b.descend)
	}
	return b.finish()
}

// startBranches is branches for a start state, from which most of the trie can be
// reached. It puts off each first byte's subtree until a lexeme that begins so may come.
func (m *Masker) startBranches(start *lexState) []dfa.Branch {
	b := &branchBuilder{Masker: m}
	var later grouping[*lexState, productState]
	putOff := func(p productState) { later.add(p.state, p) }
	b.addEndings(productState{start, 0})
	b.eachSuccessor(productState{start, 0}, func(p productState) {
		if p.state.isStart { // a leading space
			b.label(p)
			b.eachSuccessor(p, putOff)
		} else {
			putOff(p)
		}
	})
	b.branches = make([]dfa.Branch, 0, len(later.keys)+2)
	for i, first := range later.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: first.candidates, Instead: m.language.NewLookahead(func() []dfa.Branch {
			b := &branchBuilder{Masker: m}
			for _, p := range later.values[i] {
				b.descend(p)
			}
			return b.finish()
		})})
	}
	return b.finish()
}

func (b *branchBuilder) finish() []dfa.Branch {
	b.branches = slices.Grow(b.branches, len(b.labelled.keys)+len(b.onward.keys)+1)
	for i, s := range b.labelled.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: s.candidates, Labels: b.labelled.values[i]})
	}
	for i := range b.onward.keys {
		b.branches = append(b.branches, dfa.Branch{Lexemes: b.onward.keys[i : i+1], Then: b.treeFrom(b.onward.values[i])})
	}
	if len(b.endings) > 0 {
		b.branches = append(b.branches, dfa.Branch{Lexemes: []grammar.Lexeme{grammar.End}, Labels: b.endings})
	}
	return b.branches
}

// addEndings files the end tokens, and the tokens whose next byte is a line break.
func (b *branchBuilder) addEndings(p productState) {
	if !p.state.mayEnd {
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

// eachSuccessor visits the product states one byte further on.
func (b *branchBuilder) eachSuccessor(p productState, visit func(productState)) {
	labels, first := b.trie.Children(p.node)
	if len(labels) == 0 {
		return // without expanding the lexer's state
	}
	edges := b.lexer.edgesOf(p.state)
	for i, label := range labels {
		if next := edges.index[label]; next != 0 {
			visit(productState{edges.next[next], first + tokenizer.Node(i)})
		}
	}
}

// descend files the tokens at and below p.
func (b *branchBuilder) descend(p productState) {
	b.label(p)
	if p.state.accepts != noLexeme && b.goesOn(p.state.resume, p.node) {
		b.onward.add(p.state.accepts, productState{p.state.resume, p.node})
	}
	if !p.state.isMaximal {
		b.eachSuccessor(p, b.descend)
	}
}

func (b *branchBuilder) label(p productState) {
	if tokens := b.trie.At(p.node); len(tokens) > 0 {
		b.labelled.add(p.state, tokens...)
	}
}

// goesOn reports whether some token has a byte after node that may follow a lexeme.
func (b *branchBuilder) goesOn(start *lexState, node tokenizer.Node) bool {
	labels, _ := b.trie.Children(node)
	edges := b.lexer.edgesOf(start)
	for _, label := range labels {
		if edges.index[label] != 0 || isLineBreak(label) {
			return true
		}
	}
	return false
}

// A grouping gathers values by key, and keeps the keys in the order in which they came.
type grouping[K comparable, V any] struct {
	keys   []K
	values [][]V
	index  map[K]int // nil while the keys are few enough to scan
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
