// Package mask tells a decoding loop which tokens may come next, so that the
// text stays the beginning of a function of a [dfa.Language].
//
// Make one [Masker] for a language and a vocabulary, and from it one [Matcher]
// for each text being decoded. A mask is exact: it allows a token if and only
// if the text with that token can still be finished.
package mask

import (
	"sync"
	"sync/atomic"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/internal/memo"
	"github.com/guided/guided/tokenizer"
)

// Token is a token's id in a model's vocabulary.
type Token = tokenizer.Token

// Masker holds all that the matchers of one language and one vocabulary share.
// It is cheap to make, fills its caches as it is used, and is safe for concurrent use.
type Masker struct {
	language   *dfa.Language
	vocabulary *tokenizer.Vocabulary
	index      *index
	words      int // in a bitmask
	lexer      lexer

	costs func() tokenCosts // for a limit on tokens

	hasEnteredBody atomic.Bool

	prefixes memo.Table[prefixTree] // by the first candidate and the depth
	mu       sync.Mutex             // guards writing to prefixes
}

// NewMasker returns the masker of a language over a vocabulary. Its masks are
// exact provided that the vocabulary can write any one byte, as real ones can.
func NewMasker(l *dfa.Language, v *tokenizer.Vocabulary) *Masker {
	m := &Masker{language: l, vocabulary: v, index: indexOf(v), words: (v.Size() + 31) / 32}
	m.lexer.init(l.Grammar())
	m.costs = sync.OnceValue(m.measureCosts)
	return m
}

// Language returns the language that the masks keep to.
func (m *Masker) Language() *dfa.Language { return m.language }

// Vocabulary returns the vocabulary that the masks are over.
func (m *Masker) Vocabulary() *tokenizer.Vocabulary { return m.vocabulary }

// Size is roughly the number of bytes that m holds now, beside its language and its vocabulary.
func (m *Masker) Size() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return 1024 + 128*m.prefixes.Len()
}

// prefixTree returns that of the bytes by which some fixed spellings begin.
func (m *Masker) prefixTree(c candidates) *prefixTree {
	key := memo.Key{A: uint64(c.from), B: uint64(c.depth)}
	if t := m.prefixes.Get(key); t != nil {
		return t
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.prefixes.Get(key) == nil {
		m.prefixes.Put(key, m.index.prefixTree(m.lexer.text(c.from)[:c.depth]))
	}
	return m.prefixes.Get(key)
}
