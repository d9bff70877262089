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
	afterWord  bool             // a start state in which no word may begin
	checks     checking         // of a start state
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

// checking tells that a function such as duration has been named, and then that its
// parenthesis is open. A string that starts next is of that function's class.
type checking struct {
	class  grammar.Lexeme // 0 after any other lexeme
	isOpen bool
}

// starts are the start states of one checking.
type starts struct{ afterSymbol, afterWord, afterSpace *lexState }

type lexer struct {
	grammar *grammar.Typed
	texts   []string         // by lexeme; empty for End and for open literals
	sorted  []grammar.Lexeme // those with a text, in its order
	starts                   // where nothing is checked

	mu       sync.Mutex
	states   map[stateKey]*lexState
	checking map[checking]starts
}

func newLexer(l *dfa.Language) *lexer {
	x := &lexer{grammar: l.Grammar(), checking: map[checking]starts{}, texts: l.Grammar().Lexemes, states: make(map[stateKey]*lexState, 28)}
	for lexeme, text := range x.texts {
		if text != "" {
			x.sorted = append(x.sorted, grammar.Lexeme(lexeme))
		}
	}
	slices.SortFunc(x.sorted, func(a, b grammar.Lexeme) int { return strings.Compare(x.texts[a], x.texts[b]) })
	x.starts = x.startsFor(checking{})
	return x
}

func (x *lexer) startsFor(checks checking) starts {
	known, ok := x.checking[checks]
	if ok {
		return known
	}
	key := stateKey{to: int32(len(x.sorted))}
	if dialect := x.grammar.Syntax.Literals.Dialect; x.grammar.HasOpenLiterals() && checks.isOpen {
		key.literal = dialect.Start(literal.Class(checks.class))
	} else if x.grammar.HasOpenLiterals() {
		key.literal = dialect.Start(literal.NoClass)
	}
	start := func(mayEnd, afterWord bool) *lexState {
		return &lexState{stateKey: key, isStart: true, mayEnd: mayEnd, afterWord: afterWord, checks: checks, accepts: noLexeme}
	}
	x.checking[checks] = starts{start(true, false), start(true, true), start(false, false)}
	return x.checking[checks]
}

// startsAfter gives the start states after a lexeme whose last byte was read in s.
func (x *lexer) startsAfter(s *lexState, lexeme grammar.Lexeme) starts {
	if class, ok := x.grammar.Checked[lexeme]; ok {
		return x.startsFor(checking{class: class})
	}
	if s.checks.class != 0 && !s.checks.isOpen && x.texts[lexeme] == x.grammar.Syntax.Punctuation.Open {
		return x.startsFor(checking{s.checks.class, true})
	}
	return x.starts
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
	isFree := func(b byte) bool { return e.index[b] == 0 && (!s.afterWord || !isWordByte(b)) }
	if s.mayEnd {
		add(' ', x.startsFor(s.checks).afterSpace)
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
		accepts = grammar.Lexeme(key.literal.Classes()[0])
	}
	switch {
	case accepts != noLexeme && isWordByte(b):
		key.lastMatch, key.resume = accepts, x.startsAfter(s, accepts).afterWord
	case accepts != noLexeme:
		key.lastMatch, key.resume = accepts, x.startsAfter(s, accepts).afterSymbol
	case s.resume != nil && !key.literal.InString():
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
	for _, class := range key.literal.Classes() { // an open lexeme has the number of its class
		s.candidates = append(slices.Clip(s.candidates), grammar.Lexeme(class))
	}
	s.isMaximal = accepts != noLexeme && key.to-key.from <= 1 && !key.literal.MayGrow()
	x.states[key] = s
	return s
}

// withoutLiteral returns a state like s from which only the fixed spellings go on.
func (x *lexer) withoutLiteral(s *lexState) *lexState {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.intern(stateKey{from: s.from, to: s.to, depth: s.depth}, noLexeme)
}
