// A limit on tokens must never cut a function off. So a token is allowed only if
// a known way to finish, its plan, still fits after it. Making a plan for every
// token would be slow, and most need none: the parser tells which tokens leave
// so few lexemes to write that even the dearest ones would fit.

package mask

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// Plan returns the fewest tokens that spell [Matcher.Finish]. It fails if the vocabulary cannot spell that.
func (m *Matcher) Plan() (plan []Token, ok bool) {
	splits := shortestSplits(m.masker.index.trie, m.Finish())
	if splits[0].tokens == unspellable {
		return nil, false
	}
	for s := splits[0]; s.tokens > 0; s = splits[s.next] {
		plan = append(plan, s.first)
	}
	return plan, true
}

// FillBitmaskWithin is [Matcher.FillBitmask] for a function that must be whole within so many more tokens,
// the end token not counted. If [Matcher.Plan] fits them now, then one fits after every token of the mask.
// The plan's own first token is allowed even if it does not fit, so a limit never empties a mask.
func (m *Matcher) FillBitmaskWithin(dst []uint32, tokens int) error {
	if m.done || len(dst) < m.masker.words {
		return m.FillBitmask(dst)
	}
	costs := m.masker.costs()
	sure := (tokens - 1 - costs.literal) / costs.lexeme // this many lexemes fit after any token
	if sure >= m.walker.Room() {
		return m.FillBitmask(dst)
	}
	pooled := zeroBitmask(m.masker.words)
	defer zeroBitmasks.Put(pooled)
	doubtful := (*pooled)[:m.masker.words]
	defer clear(doubtful)
	_ = m.FillBitmask(doubtful) // it is long enough, and Err is asked last
	if m.walker.InBody() && m.excluded == nil {
		m.walker.Within(sure, func() { _ = m.FillBitmask(dst) })
	} else {
		clear(dst)
	}
	if slices.Equal(doubtful, dst[:len(doubtful)]) {
		return m.Err()
	}
	for i := range doubtful {
		doubtful[i] &^= dst[i]
	}
	m.admitInsideString(dst, doubtful, tokens)
	others, finish := appendBits(nil, doubtful), m.Finish()
	splits := shortestSplits(m.masker.index.trie, finish)
	if !m.walker.InBody() && m.excluded == nil {
		// Most tokens of a header only space the plan in another way, or else they reach the body.
		others = slices.DeleteFunc(others, func(t Token) bool {
			end, ok := spelledWithin(finish, m.masker.vocabulary.Bytes(t))
			if ok = ok && int(splits[end].tokens) < tokens-costs.lexeme || m.entersBodyWithin(t, sure); ok {
				setBits(dst, []Token{t})
			}
			return ok
		})
	}
	m.admit(dst, others, tokens)
	if finish != "" && splits[0].tokens != unspellable {
		setBits(dst, []Token{splits[0].first})
	}
	return m.Err()
}

// entersBodyWithin reports whether t ends the header of a function that needs no more than so many lexemes from here.
func (m *Matcher) entersBodyWithin(t Token, lexemes int) (ok bool) {
	defer m.restore(m.mark())
	m.walker.Within(lexemes, func() { ok = m.writeToken(t) && m.walker.InBody() })
	return ok
}

// spelledWithin tells how much of text a token spells, if it differs from the text's beginning only in spaces.
func spelledWithin(text string, token []byte) (end int, ok bool) {
	for _, b := range token {
		if b == ' ' {
			continue
		}
		if end < len(text) && text[end] == ' ' {
			end++
		}
		if end == len(text) || text[end] != b || b == '"' {
			return 0, false
		}
		end++
	}
	return end, true
}

// admit adds to dst those of the allowed tokens after which a plan fits.
func (m *Matcher) admit(dst []uint32, allowed []Token, tokens int) {
	here := m.mark()
	inLiteral := map[literal.State]bool{} // where a token leaves an open literal decides for all its like
	for i, t := range allowed {
		m.writeToken(t)
		state := m.state.literal
		isShared := m.state.from == m.state.to && state.InString() && len(m.lexemes) == int(here.lexemeCount) && m.excluded == nil
		state.Count = 0
		fits, known := inLiteral[state]
		if !isShared || !known {
			fits = m.masker.vocabulary.IsEnd(t) || m.planLength() < tokens
		}
		if isShared {
			inLiteral[state] = fits
		}
		if m.restore(here); fits {
			setBits(dst, allowed[i:i+1])
		}
	}
}

// admitInsideString settles at once the many tokens that stay in a string, and takes them from doubtful.
// Their plans differ only in how they close it, and those of plain text not at all.
func (m *Matcher) admitInsideString(dst, doubtful []uint32, tokens int) {
	others, inside := m.allowed()
	if inside == nil || m.excluded != nil {
		return
	}
	alike := slices.Clone(inside)
	for _, t := range others { // such as those that go on with a string of the template
		alike[t/32] &^= 1 << (t % 32)
	}
	plain := slices.Clone(m.masker.index.plainTokens(m.masker.vocabulary))
	for i := range alike {
		alike[i] &= doubtful[i]
		plain[i] &= alike[i]
	}
	first := slices.IndexFunc(plain, func(word uint32) bool { return word != 0 })
	if first < 0 {
		return
	}
	here := m.mark()
	m.writeToken(Token(32*first + bits.TrailingZeros32(plain[first])))
	needed := m.planLength()
	m.restore(here)
	if needed >= tokens-m.masker.costs().literal {
		if s := m.state.literal; s.Place != literal.Text || s.IsChecked() {
			return
		}
		alike = plain
	}
	for i, word := range alike {
		if doubtful[i] &^= word; needed < tokens {
			dst[i] |= word
		}
	}
}

func (m *Matcher) planLength() int {
	return int(shortestSplits(m.masker.index.trie, m.Finish())[0].tokens)
}

// plainTokens returns a bitmask of the tokens that are whole characters, with no quote or backslash.
// It is given x's own vocabulary, which x must not keep alive.
func (x *index) plainTokens(v *tokenizer.Vocabulary) []uint32 {
	x.plainMaskOnce.Do(func() {
		x.plainMask = make([]uint32, (v.Size()+31)/32)
		for t := range Token(v.Size()) {
			if text := v.Bytes(t); text != nil && utf8.Valid(text) && !bytes.ContainsAny(text, `"'\`) {
				x.plainMask[t/32] |= 1 << (t % 32)
			}
		}
	})
	return x.plainMask
}

// tokenCosts are upper bounds on the tokens of a plan's parts.
type tokenCosts struct {
	lexeme  int // any lexeme with the space before it, or any end of that
	literal int // the rest of an open literal that has been begun
}

func (m *Masker) measureCosts() tokenCosts {
	dearest := func(texts ...string) (most int) {
		for _, text := range texts {
			for _, s := range shortestSplits(m.index.trie, " "+text) {
				most = max(most, int(s.tokens))
			}
		}
		return most
	}
	g := m.language.Grammar()
	costs := tokenCosts{lexeme: dearest("3.0", "3u", `b""`), literal: len(`u0000"`)}
	const timestamp = `'2000-01-01T00:00:00Z'` // the pool's, and as long as the rest of any literal
	if g.Syntax.IsCEL() {
		// A hole takes one only in a call, so all but the first share their cost with three cheap lexemes.
		call := dearest("timestamp") + dearest("(") + dearest(timestamp) + dearest(")")
		costs.lexeme, costs.literal = max(costs.lexeme, (call+3)/4), len(timestamp)+len(`''`)
	}
	for _, text := range g.Lexemes {
		if text != timestamp || m.language.Writes(text) {
			costs.lexeme = max(costs.lexeme, dearest(text))
		}
	}
	return costs
}

const unspellable = math.MaxInt32

// A split is a way to spell the end of a text: a first token, and then the split at next.
type split struct {
	tokens, next int32
	first        Token
}

// shortestSplits returns, for each offset of text, the split of the rest with the fewest tokens.
// Unlike taking the longest token each time, that never makes two texts dearer by joining them.
func shortestSplits(trie *tokenizer.Trie, text string) []split {
	splits := make([]split, len(text)+1)
	for from := len(text) - 1; from >= 0; from-- {
		splits[from].tokens = unspellable
		for to, node := from, tokenizer.Node(0); to < len(text); to++ {
			var ok bool
			if node, ok = trie.Child(node, text[to]); !ok {
				break
			}
			if here, rest := trie.At(node), splits[to+1].tokens; len(here) > 0 && rest < splits[from].tokens {
				splits[from] = split{rest + 1, int32(to + 1), here[0]}
			}
		}
	}
	return splits
}
