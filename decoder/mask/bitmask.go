// A matcher's mask in its two forms: a bitmask, and a list of tokens.

package mask

import (
	"fmt"
	"math/bits"
	"slices"
	"sync"

	"github.com/guided/guided/internal/kernel"
)

// FillBitmask writes the mask: bit t%32 of word t/32 is 1 if token t is allowed.
// It needs ceil(V/32) words for a vocabulary of V tokens, and clears any beyond.
func (m *Matcher) FillBitmask(dst []uint32) error {
	if len(dst) < m.masker.words {
		return fmt.Errorf("the bitmask has %d words; %d tokens need %d", len(dst), m.masker.vocabulary.Size(), m.masker.words)
	}
	tokens, dense := m.allowed()
	kernel.Best.Clear(dst[copy(dst, dense):])
	setBits(dst, tokens)
	return m.Err()
}

// Mask appends the allowed tokens to dst, each once, in no particular order.
func (m *Matcher) Mask(dst []Token) []Token {
	tokens, dense := m.allowed()
	dst = appendBits(dst, dense)

	pooled := zeroBitmask(m.masker.words)
	defer zeroBitmasks.Put(pooled)
	seen := *pooled
	for _, t := range tokens {
		word, bit := uint32(t)/32, uint32(1)<<(uint32(t)%32)
		if seen[word]&bit == 0 && (dense == nil || dense[word]&bit == 0) {
			seen[word] |= bit
			dst = append(dst, t)
		}
	}
	for _, t := range tokens {
		seen[uint32(t)/32] = 0
	}
	return dst
}

// zeroBitmasks holds bitmasks that are all zero, so that a matcher need not own one.
var zeroBitmasks = sync.Pool{New: func() any { return new([]uint32) }}

// zeroBitmask takes one of at least so many words from the pool.
func zeroBitmask(words int) *[]uint32 {
	pooled := zeroBitmasks.Get().(*[]uint32)
	if len(*pooled) < words {
		*pooled = make([]uint32, words)
	}
	return pooled
}

func setBits(bitmask []uint32, tokens []Token) {
	for _, t := range tokens {
		bitmask[uint32(t)/32] |= 1 << (uint32(t) % 32)
	}
}

func appendBits(dst []Token, bitmask []uint32) []Token {
	for i, word := range bitmask {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, Token(32*i+bits.TrailingZeros32(word)))
		}
	}
	return dst
}

// allowInLexeme gathers the tokens that go on with the lexeme being written, and then ends it for those that begin the next.
func (m *Matcher) allowInLexeme() (dense []uint32) {
	x, s := m.masker.index, &m.state
	m.save()
	if s.literal.InString() {
		tokens := x.stringTokens(s.literal)
		m.labels = m.walker.Allowed(m.labels, &tokens.tree.Lookahead)
		for i := slices.Index(m.labels, insideString); i >= 0; i = slices.Index(m.labels, insideString) {
			last := len(m.labels) - 1
			dense, m.labels[i], m.labels = tokens.inside, m.labels[last], m.labels[:last]
		}
	}
	for goesOn := true; goesOn; goesOn = m.endLexeme() {
		if s.isStart {
			m.labels = m.walker.Allowed(m.labels, &x.root(s.start).Lookahead)
			break
		}
		if s.literal.MayGrow() && !s.literal.InString() {
			m.labels = m.walker.Allowed(m.labels, &x.literalTree(s.literal).Lookahead)
		}
		if m.masker.lexer.mayGrow(s.candidates) {
			m.labels = m.walker.Allowed(m.labels, &m.masker.prefixTree(s.candidates).Lookahead)
		}
	}
	m.undo(1)
	return dense
}

// allowed returns the mask as the union of a list, in which a token may come
// twice, and a bitmask, which is nil outside strings.
func (m *Matcher) allowed() (tokens []Token, dense []uint32) {
	if m.done {
		return m.masker.index.endTokens, nil
	}
	m.labels = m.labels[:0]
	if !m.state.isStart {
		dense = m.allowInLexeme()
	} else {
		m.labels = m.walker.Allowed(m.labels, &m.masker.index.root(m.state.start).Lookahead)
	}
	if m.excluded == nil {
		return m.labels, dense
	}
	// The token trees know nothing of exclusions, so while the text is
	// the beginning of an excluded function each token is tried.
	if m.excluded.hasExhaustedChild {
		m.labels, dense = appendBits(m.labels, dense), nil
	}
	here := m.mark()
	m.labels = slices.DeleteFunc(m.labels, func(t Token) bool {
		defer m.restore(here)
		return !m.writeToken(t)
	})
	return m.labels, dense
}
