package hosted

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/decoder/mask"
)

// A Masker is a [mask.Masker] for a request's language.
type Masker struct {
	masker     *mask.Masker
	vocabulary *Vocabulary
	plan       func() (tokens int, ok bool) // of the shortest function known
	done       func()
}

// NewMasker compiles a [plugin.Request] in JSON.
func (h *Host) NewMasker(v *Vocabulary, request string) (*Masker, error) {
	r, err := parseRequest(request, nil)
	if err != nil {
		return nil, err
	}
	d, done, err := h.service.Decoder(context.Background(), r)
	if err != nil {
		return nil, err
	}
	m := &Masker{masker: d.Masker(v.Vocabulary), vocabulary: v, done: done}
	m.plan = sync.OnceValues(func() (int, bool) {
		plan, ok := m.masker.NewMatcherContext(context.Background()).Plan()
		return len(plan), ok
	})
	return m, nil
}

// Release tells the host how much m's language has grown, so that its cache stays within bounds.
func (m *Masker) Release() { m.done() }

// A Matcher is a [mask.Matcher] that knows its tokens and their limit.
type Matcher struct {
	vocabulary *Vocabulary
	maxTokens  int // 0 for no limit

	mu      sync.Mutex
	matcher *mask.Matcher
	tokens  []mask.Token
}

// textToken stands in [Matcher.tokens] for a text that was accepted.
const textToken mask.Token = -1

// NewMatcher starts a text. Unless maxTokens is 0, the masks make the function whole within that many tokens.
func (m *Masker) NewMatcher(maxTokens int) (*Matcher, error) {
	if maxTokens > 0 {
		if least, ok := m.plan(); !ok {
			return nil, errors.New("the vocabulary cannot spell a function of the template")
		} else if least > maxTokens {
			return nil, &decoder.MaxTokensError{Given: maxTokens, Least: least}
		}
	}
	// With a context of its own, a matcher that meets a limit stops no other.
	return &Matcher{vocabulary: m.vocabulary, maxTokens: maxTokens, matcher: m.masker.NewMatcherContext(context.Background())}, nil
}

// Fork returns an independent matcher with the same text and history.
func (m *Matcher) Fork() *Matcher {
	m.mu.Lock()
	defer m.mu.Unlock()
	return &Matcher{vocabulary: m.vocabulary, maxTokens: m.maxTokens, matcher: m.matcher.Fork(), tokens: slices.Clone(m.tokens)}
}

// Accept appends a token. After an error the matcher is unchanged.
func (m *Matcher) Accept(t mask.Token) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.record(t, m.matcher.Accept(t))
}

// AcceptText appends text, which counts as one token.
func (m *Matcher) AcceptText(text string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.record(textToken, m.matcher.AcceptText(text))
}

func (m *Matcher) record(t mask.Token, refusal error) error {
	if refusal == nil {
		m.tokens = append(m.tokens, t)
	}
	return refusal
}

// Rollback takes back the last tokens.
func (m *Matcher) Rollback(tokens int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.rollback(tokens)
}

func (m *Matcher) rollback(tokens int) error {
	err := m.matcher.Rollback(tokens)
	if err == nil {
		m.tokens = m.tokens[:len(m.tokens)-tokens]
	}
	return err
}

// Status reports whether the text is a whole function, and whether it has been ended.
func (m *Matcher) Status() (complete, done bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.matcher.IsDone() || m.matcher.IsComplete(), m.matcher.IsDone()
}

// Text is [mask.Matcher.Text].
func (m *Matcher) Text() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.matcher.Text()
}

// ForcedText is [mask.Matcher.ForcedText].
func (m *Matcher) ForcedText() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.matcher.ForcedText()
}

// fill writes the mask after the tokens accepted so far.
func (m *Matcher) fill(dst []uint32) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.fillLocked(dst)
}

func (m *Matcher) fillLocked(dst []uint32) error {
	if m.maxTokens == 0 {
		return m.matcher.FillBitmask(dst)
	}
	// One token is kept for the end, so that the engine tells of a stop and not of a text cut off.
	return m.matcher.FillBitmaskWithin(dst, m.maxTokens-len(m.tokens)-1)
}

// fillAfter writes the mask after all that an engine has written, whatever m has accepted so far.
func (m *Matcher) fillAfter(written []mask.Token, dst []uint32) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	common := 0
	for common < min(len(written), len(m.tokens)) && written[common] == m.tokens[common] && written[common] != textToken {
		common++
	}
	_ = m.rollback(len(m.tokens) - common) // never too many
	for _, t := range written[common:] {
		if m.matcher.IsDone() {
			break // padding follows
		}
		if m.record(t, m.matcher.Accept(t)) != nil {
			m.allowOnlyStops(dst)
			return m.matcher.Err()
		}
	}
	err := m.fillLocked(dst)
	for _, t := range m.vocabulary.leaks {
		dst[t/32] &^= 1 << (t % 32)
	}
	return err
}

func (m *Matcher) allowOnlyStops(dst []uint32) {
	clear(dst)
	for _, t := range m.vocabulary.stops {
		dst[t/32] |= 1 << (t % 32)
	}
}
