// Package mask tells a decoding loop which tokens may come next, so that the
// text stays the beginning of a function of a [dfa.Language].
//
// Make one [Masker] for a language and a vocabulary, and from it one [Matcher]
// for each text being decoded. A mask is exact: it allows a token if and only
// if the text with that token can still be finished.
package mask

import (
	"sync"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/tokenizer"
)

// Token is a token's id in a model's vocabulary.
type Token = tokenizer.Token

// Masker holds all that the matchers of one language and one vocabulary share.
// It is cheap to make, fills its caches as it is used, and is safe for concurrent use.
type Masker struct {
	language   *dfa.Language
	vocabulary *tokenizer.Vocabulary
	trie       *tokenizer.Trie
	words      int // in a bitmask
	endTokens  []Token
	lexer      *lexer

	// For a limit on tokens.
	costs       func() tokenCosts
	plainTokens func() []uint32

	mu          sync.Mutex
	stringTrees map[*stringClosers]*dfa.Lookahead
}

// NewMasker returns the masker of a language over a vocabulary. Its masks are
// exact provided that the vocabulary can write any one byte, as real ones can.
func NewMasker(l *dfa.Language, v *tokenizer.Vocabulary) *Masker {
	m := &Masker{
		language: l, vocabulary: v, trie: v.Trie(), words: (v.Size() + 31) / 32, endTokens: v.EndTokens(),
		lexer: newLexer(l), stringTrees: map[*stringClosers]*dfa.Lookahead{},
	}
	m.costs, m.plainTokens = sync.OnceValue(m.measureCosts), sync.OnceValue(func() []uint32 { return plainTokensOf(v) })
	return m
}

// Language returns the language that the masks keep to.
func (m *Masker) Language() *dfa.Language { return m.language }

// Vocabulary returns the vocabulary that the masks are over.
func (m *Masker) Vocabulary() *tokenizer.Vocabulary { return m.vocabulary }

// Size is roughly the number of bytes that m holds now, beside its language and its vocabulary.
func (m *Masker) Size() int {
	m.lexer.mu.Lock()
	defer m.lexer.mu.Unlock()
	return 1024*len(m.lexer.states) + 4*len(m.lexer.sorted)
}
