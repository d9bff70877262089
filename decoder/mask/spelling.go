package mask

// The byte automaton that spells a language's lexemes, made on demand. It
// knows nothing of which lexemes may come where. At most one space parts two
// lexemes, and two words need it.

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
)

const noLexeme grammar.Lexeme = -1

// spot is a state of the automaton: in a gap between lexemes, or some way into one.
type spot struct {
	spotKey
	isGap   bool
	isLast  bool           // whole, and no longer lexeme starts this way
	whole   grammar.Lexeme // the lexeme that has been spelled, or noLexeme
	lexemes []grammar.Lexeme
	edges   atomic.Pointer[spotEdges]

	tokens, alive atomic.Pointer[dfa.Lookahead]
	insideString  atomic.Pointer[stringTokens]
}

type spotKey struct {
	from, to, depth int32 // sorted[from:to] start with the depth bytes read
	literal         literal.State
	// If the next byte does not fit, the lexeme ended has ended, and the spot is
	// after. That is a gap, but for `1.`, where the point has been read too.
	ended grammar.Lexeme
	after *spot
}

type spotEdges struct {
	index [256]uint8 // into next, whose first is nil
	next  []*spot
}

type speller struct {
	texts                              []string
	sorted                             []grammar.Lexeme // by spelling
	afterSymbol, afterWord, afterSpace *spot

	mu    sync.Mutex
	spots map[spotKey]*spot
}

func newSpeller(l *dfa.Language) *speller {
	s := &speller{texts: l.Grammar().Lexemes, spots: make(map[spotKey]*spot, 28)}
	for lexeme, text := range s.texts {
		if text != "" {
			s.sorted = append(s.sorted, grammar.Lexeme(lexeme))
		}
	}
	slices.SortFunc(s.sorted, func(a, b grammar.Lexeme) int { return strings.Compare(s.texts[a], s.texts[b]) })
	start := spotKey{to: int32(len(s.sorted))}
	if o := l.Options(); !o.PoolOnly && !o.Context.IsPaper() {
		start.literal.Place = literal.Start
	}
	gap := func() *spot { return &spot{spotKey: start, isGap: true, whole: noLexeme} }
	s.afterSymbol, s.afterWord, s.afterSpace = gap(), gap(), gap()
	return s
}

func isWordByte(b byte) bool {
	return b >= 0x80 || b == '_' || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z'
}

func isLineBreak(b byte) bool { return b == '\n' || b == '\r' }

// mayEnd reports whether a function can end at the spot, as far as spelling goes.
func (s *speller) mayEnd(at *spot) bool { return at.isGap && at != s.afterSpace }

// next returns nil if the byte does not fit.
func (s *speller) next(at *spot, b byte) *spot {
	e := s.edgesOf(at)
	return e.next[e.index[b]]
}

func (s *speller) edgesOf(at *spot) *spotEdges {
	if e := at.edges.Load(); e != nil {
		return e
	}
	return s.lockAndExpand(at)
}

func (s *speller) lockAndExpand(at *spot) *spotEdges {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.expand(at)
}

func (s *speller) expand(at *spot) *spotEdges {
	if e := at.edges.Load(); e != nil {
		return e
	}
	e := &spotEdges{next: make([]*spot, 1, 2)}
	add := func(b byte, next *spot) {
		if e.next[len(e.next)-1] != next {
			e.next = append(e.next, next)
		}
		e.index[b] = uint8(len(e.next) - 1)
	}
	fits := func(b byte) bool { return e.index[b] == 0 && (at != s.afterWord || !isWordByte(b)) }
	if s.mayEnd(at) {
		add(' ', s.afterSpace)
	}
	for i := at.from; i < at.to; {
		from, text := i, s.texts[s.sorted[i]]
		if i++; len(text) == int(at.depth) {
			continue
		}
		b := text[at.depth]
		for i < at.to && s.texts[s.sorted[i]][at.depth] == b {
			i++
		}
		if fits(b) {
			add(b, s.extend(at, b, spotKey{from: from, to: i, depth: at.depth + 1, literal: at.literal.Next(b)}))
		}
	}
	if at.literal.Place != literal.None {
		for b := range 256 {
			if state := at.literal.Next(byte(b)); state.Place != literal.None && fits(byte(b)) {
				add(byte(b), s.extend(at, byte(b), spotKey{literal: state}))
			}
		}
	}
	at.edges.Store(e)
	return e
}

// extend finds or makes the spot after a byte. The key has all but the way back.
func (s *speller) extend(at *spot, b byte, key spotKey) *spot {
	whole := noLexeme
	if key.from < key.to && len(s.texts[s.sorted[key.from]]) == int(key.depth) {
		whole = s.sorted[key.from]
	} else if key.literal.IsWhole() {
		whole = openLexemes(key.literal)[0]
	}
	switch {
	case whole != noLexeme && isWordByte(b):
		key.ended, key.after = whole, s.afterWord
	case whole != noLexeme:
		key.ended, key.after = whole, s.afterSymbol
	case at.after != nil:
		e := s.expand(at.after)
		if after := e.next[e.index[b]]; after != nil && after.from < after.to && !after.isGap {
			key.ended, key.after = at.ended, after
		}
	}
	return s.intern(key, whole)
}

func (s *speller) intern(key spotKey, whole grammar.Lexeme) *spot {
	if known := s.spots[key]; known != nil {
		return known
	}
	made := &spot{spotKey: key, whole: whole, lexemes: s.sorted[key.from:key.to]}
	if open := openLexemes(key.literal); open != nil {
		made.lexemes = slices.Concat(made.lexemes, open)
	}
	growsAsLiteral := key.literal.Place != literal.None && key.literal.Place != literal.Closed
	made.isLast = whole != noLexeme && key.to-key.from <= 1 && !growsAsLiteral
	s.spots[key] = made
	return made
}

// withoutLiteral returns the spot as if only the lexemes with a spelling of their own went on from it.
func (s *speller) withoutLiteral(at *spot) *spot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.intern(spotKey{from: at.from, to: at.to, depth: at.depth}, noLexeme)
}

var (
	openNumbers = []grammar.Lexeme{grammar.OpenInt, grammar.OpenFloat}
	openString  = []grammar.Lexeme{grammar.OpenStr}
)

// openLexemes lists the classes that a literal may still come to be of; the first is the one it is of now.
func openLexemes(state literal.State) []grammar.Lexeme {
	switch state.Place {
	case literal.None, literal.Start:
		return nil
	case literal.Zero, literal.Whole:
		if state.Count == literal.MaxDigits {
			return openNumbers[:1]
		}
		return openNumbers
	case literal.Point, literal.Fraction:
		return openNumbers[1:]
	}
	return openString
}
