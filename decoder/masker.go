package decoder

// The token trie, cut down to the language. Running the trie against the
// speller turns each token into the few lexemes that it spells or starts. The
// result is a tree over lexemes with tokens for labels, and a mask is the part
// of that tree which the automaton allows. No byte is looked at in a warm step.

import (
	"sync"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

// Masker holds all that the matchers of one language and one vocabulary share.
// It is cheap to make, fills its caches as it is used, and is safe for concurrent use.
type Masker struct {
	language   *dfa.Language
	vocabulary *tokenizer.Vocabulary
	trie       *tokenizer.Trie
	words      int // in a bitmask
	endTokens  []Token
	speller    *speller

	mu      sync.Mutex
	strings map[*stringClosers]*dfa.Lookahead
}

// insideString is a label that stands for all tokens that stay within the string being written.
const insideString Token = -1

// NewMasker returns the masker of a language over a vocabulary. Its masks are
// exact provided that the vocabulary can write any one byte, as real ones can.
func NewMasker(l *dfa.Language, v *tokenizer.Vocabulary) *Masker {
	return &Masker{
		language: l, vocabulary: v, trie: v.Trie(), words: (v.Size() + 31) / 32, endTokens: v.EndTokens(),
		speller: newSpeller(l), strings: map[*stringClosers]*dfa.Lookahead{},
	}
}

// Language returns the language that the masks keep to.
func (m *Masker) Language() *dfa.Language { return m.language }

// Vocabulary returns the vocabulary that the masks are over.
func (m *Masker) Vocabulary() *tokenizer.Vocabulary { return m.vocabulary }

// Size is roughly the number of bytes that m holds now, beside its language and its vocabulary.
func (m *Masker) Size() int {
	m.speller.mu.Lock()
	defer m.speller.mu.Unlock()
	return 1024*len(m.speller.spots) + 4*len(m.speller.sorted)
}

// place is a token that has been read up to a node of the trie, and the spot that this led to.
type place struct {
	spot *spot
	node tokenizer.Node
}

// tokensAt returns the tree of the tokens that may be written at a spot.
func (m *Masker) tokensAt(at *spot) *dfa.Lookahead {
	if look := at.tokens.Load(); look != nil {
		return look
	}
	at.tokens.CompareAndSwap(nil, m.newTokensAt(at))
	return at.tokens.Load()
}

func (m *Masker) newTokensAt(at *spot) *dfa.Lookahead {
	if !at.literal.InString() {
		return m.language.NewLookahead(func() []dfa.Branch {
			branches := m.branches([]place{{at, 0}})
			if at.after != nil {
				branches = append(branches, dfa.Branch{Lexemes: []grammar.Lexeme{at.ended}, Then: m.tokensAt(at.after)})
			}
			return branches
		})
	}
	closers := m.stringTokensAt(at).closers
	if at.from < at.to {
		return m.language.NewLookahead(func() []dfa.Branch {
			return append(m.branches([]place{{m.speller.withoutLiteral(at), 0}}), m.stringBranch(closers))
		})
	}
	// Most lengths of string have the same closers, and so share a tree and its verdicts.
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.strings[closers] == nil {
		m.strings[closers] = m.language.NewLookahead(func() []dfa.Branch { return []dfa.Branch{m.stringBranch(closers)} })
	}
	return m.strings[closers]
}

func (m *Masker) stringBranch(closers *stringClosers) dfa.Branch {
	places := make([]place, len(closers.nodes))
	for i, node := range closers.nodes {
		places[i] = place{m.speller.afterSymbol, node}
	}
	return dfa.Branch{Lexemes: openString, Labels: []Token{insideString}, Then: m.tokensFrom(places)}
}

func (m *Masker) stringTokensAt(at *spot) *stringTokens {
	tokens := at.insideString.Load()
	if tokens == nil {
		tokens = stringIndexOf(m.vocabulary).tokens(at.literal)
		at.insideString.Store(tokens)
	}
	return tokens
}

func (m *Masker) tokensFrom(places []place) *dfa.Lookahead {
	return m.language.NewLookahead(func() []dfa.Branch { return m.branches(places) })
}

// aliveAt returns a tree that has a label if the text can go on from a spot.
func (m *Masker) aliveAt(at *spot) *dfa.Lookahead {
	if look := at.alive.Load(); look != nil {
		return look
	}
	at.alive.CompareAndSwap(nil, m.language.NewLookahead(func() []dfa.Branch {
		branches := []dfa.Branch{{Lexemes: at.lexemes, Labels: []int32{0}}}
		if at.after != nil && !at.after.isGap {
			branches = append(branches, dfa.Branch{Lexemes: []grammar.Lexeme{at.ended}, Then: m.aliveAt(at.after)})
		}
		return branches
	}))
	return at.alive.Load()
}

type branchBuilder struct {
	*Masker
	branches []dfa.Branch
	bySpot   map[*spot]int
	endings  []Token
	spelled  []*spot                    // one for each key of onward, in a fixed order
	onward   map[grammar.Lexeme][]place // where tokens go on past a lexeme
}

// branches sorts the tokens that go on from the places by the next lexeme that they spell or start.
func (m *Masker) branches(places []place) []dfa.Branch {
	b := &branchBuilder{Masker: m, bySpot: map[*spot]int{}, onward: map[grammar.Lexeme][]place{}}
	for _, p := range places {
		if m.speller.mayEnd(p.spot) {
			b.addEndings(p.node)
		}
		b.visit(p)
	}
	if len(b.endings) > 0 {
		b.branches = append(b.branches, dfa.Branch{Lexemes: []grammar.Lexeme{grammar.End}, Labels: b.endings})
	}
	for _, at := range b.spelled {
		b.branches = append(b.branches, dfa.Branch{Lexemes: []grammar.Lexeme{at.whole}, Then: m.tokensFrom(b.onward[at.whole])})
	}
	return b.branches
}

func (b *branchBuilder) addEndings(node tokenizer.Node) {
	if node == 0 {
		b.endings = append(b.endings, b.endTokens...)
	}
	for _, lineBreak := range []byte{'\n', '\r'} {
		if child, ok := b.trie.Child(node, lineBreak); ok {
			b.endings = append(b.endings, b.trie.From(child)...)
		}
	}
}

func (b *branchBuilder) visit(p place) {
	labels, first := b.trie.Children(p.node)
	if len(labels) == 0 {
		return
	}
	edges := b.speller.edgesOf(p.spot)
	for i, label := range labels {
		next, node := edges.next[edges.index[label]], first+tokenizer.Node(i)
		if next == nil {
			continue
		}
		if tokens := b.trie.At(node); len(tokens) > 0 {
			b.label(next, tokens)
		}
		if next.whole != noLexeme && b.goesOn(next.after, node) {
			if b.onward[next.whole] == nil {
				b.spelled = append(b.spelled, next)
			}
			b.onward[next.whole] = append(b.onward[next.whole], place{next.after, node})
		}
		if !next.isLast {
			b.visit(place{next, node})
		}
	}
}

func (b *branchBuilder) label(at *spot, tokens []Token) {
	if i, ok := b.bySpot[at]; ok {
		b.branches[i].Labels = append(b.branches[i].Labels, tokens...)
		return
	}
	b.bySpot[at] = len(b.branches)
	b.branches = append(b.branches, dfa.Branch{Lexemes: at.lexemes, Labels: tokens})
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
