package mask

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

// tokensAt returns the tree of the tokens that may be written at a spot.
func (m *Masker) tokensAt(at *spot) *dfa.Lookahead {
	if look := at.tokens.Load(); look != nil {
		return look
	}
	at.tokens.CompareAndSwap(nil, m.newTokensAt(at))
	return at.tokens.Load()
}

func (m *Masker) newTokensAt(at *spot) *dfa.Lookahead {
	if at.isGap {
		return m.language.NewLookahead(func() []dfa.Branch { return m.gapBranches(at) })
	}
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
