// The lexer is a DFA over bytes, whose states are made as they are reached. It
// takes the longest match, and leaves it to the parser which lexeme may come
// where. At most one space parts two lexemes, and two words need it.

package mask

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

// A lexState is a start state, between two lexemes, or stands for the beginning of a lexeme.
type lexState struct {
	stateKey
	isStart    bool
	mayEnd     bool             // a start state that follows no space, so one may come, or the end
	isMaximal  bool             // it accepts a lexeme, and no longer one begins with that
	accepts    grammar.Lexeme   // or noLexeme
	candidates []grammar.Lexeme // the lexemes that begin with the bytes read
	edges      atomic.Pointer[transitions]

	// The masker's caches.
	tokens, viable atomic.Pointer[dfa.Lookahead]
	stringTokens   atomic.Pointer[stringTokens]
}

// A stateKey identifies a state, which runs two automata side by side: a trie
// of the fixed spellings, and the automaton of open literals.
type stateKey struct {
	from, to, depth int32 // lexer.sorted[from:to] begin with the depth bytes read
	literal         literal.State

	// If the next byte has no transition, the lexer emits the lexeme lastMatch
	// and tries the byte again in the state resume, which is nil if nothing matched.
	lastMatch grammar.Lexeme
	resume    *lexState
}

// mayBacktrack reports whether bytes were read past the last match, and could
// begin the next lexeme. So `1.` may go on as `1.5`, or as `1` and `.cents()`.
func (s *lexState) mayBacktrack() bool { return s.resume != nil && !s.resume.isStart }

// transitions lead from a byte b to next[index[b]]. next[0] is nil.
type transitions struct {
	index [256]uint8
	next  []*lexState
}

func (t *transitions) on(b byte) *lexState { return t.next[t.index[b]] }

type lexer struct {
	texts                              []string         // by lexeme; empty for End and for open literals
	sorted                             []grammar.Lexeme // those with a text, in its order
	afterSymbol, afterWord, afterSpace *lexState        // the start states

	mu     sync.Mutex
	states map[stateKey]*lexState
}

func newLexer(l *dfa.Language) *lexer {
	x := &lexer{texts: l.Grammar().Lexemes, states: make(map[stateKey]*lexState, 28)}
	for lexeme, text := range x.texts {
		if text != "" {
			x.sorted = append(x.sorted, grammar.Lexeme(lexeme))
		}
	}
	slices.SortFunc(x.sorted, func(a, b grammar.Lexeme) int { return strings.Compare(x.texts[a], x.texts[b]) })
	key := stateKey{to: int32(len(x.sorted))}
	if l.Grammar().HasOpenLiterals() {
		key.literal.Place = literal.Start
	}
	start := func(mayEnd bool) *lexState {
		return &lexState{stateKey: key, isStart: true, mayEnd: mayEnd, accepts: noLexeme}
	}
	x.afterSymbol, x.afterWord, x.afterSpace = start(true), start(true), start(false)
	return x
}

func isWordByte(b byte) bool {
	return b >= 0x80 || b == '_' || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z'
}

func isLineBreak(b byte) bool { return b == '\n' || b == '\r' }

// edgesOf takes no lock once the state has been expanded.
func (x *lexer) edgesOf(s *lexState) *transitions {
	if e := s.edges.Load(); e != nil {
		return e
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.expand(s)
}

// expand makes the transitions of s. It and the functions that it calls need the lock held.
func (x *lexer) expand(s *lexState) *transitions {
	if e := s.edges.Load(); e != nil {
		return e
	}
	e := &transitions{next: make([]*lexState, 1, 2)}
	add := func(b byte, next *lexState) {
		if e.next[len(e.next)-1] != next {
			e.next = append(e.next, next)
		}
		e.index[b] = uint8(len(e.next) - 1)
	}
	isFree := func(b byte) bool { return e.index[b] == 0 && (s != x.afterWord || !isWordByte(b)) }
	if s.mayEnd {
		add(' ', x.afterSpace)
	}
	for i := s.from; i < s.to; {
		from, text := i, x.texts[x.sorted[i]]
		if i++; len(text) == int(s.depth) {
			continue
		}
		b := text[s.depth]
		for i < s.to && x.texts[x.sorted[i]][s.depth] == b {
			i++
		}
		if isFree(b) {
			add(b, x.successor(s, b, stateKey{from: from, to: i, depth: s.depth + 1, literal: s.literal.Next(b)}))
		}
	}
	if s.literal.Place != literal.None {
		for b := range 256 {
			if next := s.literal.Next(byte(b)); next.Place != literal.None && isFree(byte(b)) {
				add(byte(b), x.successor(s, byte(b), stateKey{literal: next}))
			}
		}
	}
	s.edges.Store(e)
	return e
}

// successor returns the state that b leads to from s. It fills in the key's lastMatch and resume.
func (x *lexer) successor(s *lexState, b byte, key stateKey) *lexState {
	accepts := noLexeme
	if key.from < key.to && len(x.texts[x.sorted[key.from]]) == int(key.depth) {
		accepts = x.sorted[key.from]
	} else if key.literal.IsWhole() {
		accepts = openLexemes(key.literal)[0]
	}
	switch {
	case accepts != noLexeme && isWordByte(b):
		key.lastMatch, key.resume = accepts, x.afterWord
	case accepts != noLexeme:
		key.lastMatch, key.resume = accepts, x.afterSymbol
	case s.resume != nil:
		if resume := x.expand(s.resume).on(b); resume != nil && resume.from < resume.to && !resume.isStart {
			key.lastMatch, key.resume = s.lastMatch, resume
		}
	}
	return x.intern(key, accepts)
}

func (x *lexer) intern(key stateKey, accepts grammar.Lexeme) *lexState {
	if known := x.states[key]; known != nil {
		return known
	}
	s := &lexState{stateKey: key, accepts: accepts, candidates: x.sorted[key.from:key.to]}
	if open := openLexemes(key.literal); open != nil {
		s.candidates = slices.Concat(s.candidates, open)
	}
	growsAsLiteral := key.literal.Place != literal.None && key.literal.Place != literal.Closed
	s.isMaximal = accepts != noLexeme && key.to-key.from <= 1 && !growsAsLiteral
	x.states[key] = s
	return s
}

// withoutLiteral returns a state like s from which only the fixed spellings go on.
func (x *lexer) withoutLiteral(s *lexState) *lexState {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.intern(stateKey{from: s.from, to: s.to, depth: s.depth}, noLexeme)
}

var (
	openNumbers = []grammar.Lexeme{grammar.OpenInt, grammar.OpenFloat}
	openString  = []grammar.Lexeme{grammar.OpenStr}
)

// openLexemes lists the classes that a literal may still end up in, its present
// one first: `12` is an Int, but may become a Float.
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
