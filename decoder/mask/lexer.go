// The lexer reads bytes. It takes the longest match, and leaves it to the parser which lexeme may
// come where. At most one space parts two lexemes, and two words need it. Its states are plain
// values, so nothing is built for a grammar but a table of first bytes.

package mask

import (
	"sort"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
)

const noLexeme grammar.Lexeme = -1

// A start is what the lexer knows between two lexemes.
type start struct {
	after preceding
	// A function such as duration has been named, and then its parenthesis
	// is open. A string that starts next is of that function's class.
	checks literal.Class
	isOpen bool
}

type preceding uint8

const (
	aSymbol preceding = iota
	aWord             // so no word may begin
	anAngle           // so no = may begin: the longest match would be >=, even in List<Int>=
	aSpace            // so neither a space nor the end may come
)

func (s start) takes(b byte) bool {
	return (s.after != aWord || !isWordByte(b)) && (s.after != anAngle || b != '=')
}

// past gives the start after a lexeme that began at s and ends with b.
func (s start) past(g *grammar.Typed, lexeme grammar.Lexeme, b byte) start {
	var next start
	if isWordByte(b) {
		next.after = aWord
	} else if b == '>' {
		if _, isLexeme := g.Lookup(g.Lexemes[lexeme] + "="); isLexeme {
			next.after = anAngle
		}
	}
	if g.Checked == nil {
		return next
	}
	if class, ok := g.Checked[lexeme]; ok {
		next.checks = literal.Class(class)
	} else if s.checks != literal.NoClass && !s.isOpen && g.Lexemes[lexeme] == g.Syntax.Punctuation.Open {
		next.checks, next.isOpen = s.checks, true
	}
	return next
}

func (s start) literal(d literal.Dialect) literal.State {
	if s.isOpen {
		return d.Start(s.checks)
	}
	return d.Start(literal.NoClass)
}

// candidates says that lexer.sorted[from:to] begin with the depth bytes read.
type candidates struct{ from, to, depth int32 }

// A lexState is between two lexemes, or stands for the beginning of one. It runs
// two automata side by side: that of the fixed spellings, and that of open literals.
type lexState struct {
	candidates
	literal literal.State

	// If the next byte fits neither, the lexer emits lastMatch, and reads again the bytes after it, which begin rest.
	lastMatch grammar.Lexeme // or noLexeme
	rest      candidates
	start     start // between lexemes, the present one; else that after lastMatch

	isStart   bool
	isMaximal bool // the bytes read are a lexeme, and no longer one begins with that
}

// restart goes to the start after lastMatch.
func (s *lexState) restart() {
	s.candidates, s.literal, s.lastMatch, s.rest, s.isStart, s.isMaximal = candidates{}, literal.State{}, noLexeme, candidates{}, true, false
}

// mayEnd reports whether a space may come, or the end.
func (s *lexState) mayEnd() bool { return s.isStart && s.start.after != aSpace }

// mayBacktrack reports whether bytes were read past the last match, and could
// begin the next lexeme. So `1.` may go on as `1.5`, or as `1` and `.cents()`.
func (s *lexState) mayBacktrack() bool { return s.lastMatch != noLexeme && s.rest.depth > 0 }

type lexer struct {
	grammar         *grammar.Typed
	texts           []string         // by lexeme; empty for End and for open literals
	sorted          []grammar.Lexeme // in the order of their texts
	hasOpenLiterals bool
	first           [257]int32 // sorted[first[b]:first[b+1]] begin with b
}

func (x *lexer) init(g *grammar.Typed) {
	x.grammar, x.texts, x.sorted, x.hasOpenLiterals = g, g.Lexemes, g.BySpelling, g.HasOpenLiterals()
	b := 0
	for i, lexeme := range x.sorted {
		for text := x.texts[lexeme]; text != "" && b <= int(text[0]); b++ {
			x.first[b] = int32(i)
		}
	}
	for ; b < len(x.first); b++ {
		x.first[b] = int32(len(x.sorted))
	}
}

func (x *lexer) text(rank int32) string { return x.texts[x.sorted[rank]] }

// literalStart is the zero State if there are no open literals.
func (x *lexer) literalStart(s start) literal.State {
	if !x.hasOpenLiterals {
		return literal.State{}
	}
	return s.literal(x.grammar.Syntax.Literals.Dialect)
}

func isWordByte(b byte) bool {
	return b >= 0x80 || b == '_' || '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z'
}

func isLineBreak(b byte) bool { return b == '\n' || b == '\r' }

// mayGrow reports whether some candidate has more bytes.
func (x *lexer) mayGrow(c candidates) bool {
	return c.from < c.to && len(x.text(c.to-1)) > int(c.depth)
}

// narrow keeps the candidates whose next byte is b. Before the first byte, all lexemes are candidates.
func (x *lexer) narrow(c candidates, b byte) candidates {
	if c.depth == 0 {
		return candidates{x.first[b], x.first[int(b)+1], 1}
	}
	next := func(rank int32) int {
		if text := x.text(rank); len(text) > int(c.depth) {
			return int(text[c.depth])
		}
		return -1
	}
	if c.from < c.to && next(c.from) != int(b) {
		c.from += int32(sort.Search(int(c.to-c.from), func(i int) bool { return next(c.from+int32(i)) >= int(b) }))
	}
	if c.from < c.to && next(c.to-1) != int(b) {
		c.to = c.from + int32(sort.Search(int(c.to-c.from), func(i int) bool { return next(c.from+int32(i)) > int(b) }))
	}
	c.depth++
	return c
}

// skip reads the bytes with which all candidates go on, short of the end of any, and returns how many.
// Most of a name is read so.
func (x *lexer) skip(s *lexState, text []byte) int {
	if s.from == s.to || s.literal.Place != literal.None || s.lastMatch != noLexeme {
		return 0
	}
	first, last, n := x.text(s.from)[s.depth:], x.text(s.to - 1)[s.depth:], 0
	for n < len(text) && n+1 < len(first) && first[n] == text[n] && last[n] == text[n] {
		n++
	}
	s.depth += int32(n)
	return n
}

// step reads a byte, unless no lexeme goes on with it.
func (x *lexer) step(s *lexState, b byte) bool {
	open, began := s.literal, start{}
	if s.isStart {
		if b == ' ' && s.mayEnd() {
			s.start.after = aSpace
			return true
		}
		if began = s.start; !began.takes(b) {
			return false
		}
		if literal.MayStart(b) {
			open = x.literalStart(began)
		}
	}
	fixed := x.narrow(s.candidates, b)
	if open.Place != literal.None {
		open = open.Next(b)
	}
	accepts := noLexeme
	switch {
	case fixed.from == fixed.to && open.Place == literal.None:
		return false
	case fixed.from < fixed.to && len(x.text(fixed.from)) == int(fixed.depth):
		accepts = x.sorted[fixed.from]
	case open.IsWhole():
		accepts = grammar.Lexeme(open.Classes()[0])
	}
	s.candidates, s.literal, s.isStart, s.isMaximal = fixed, open, false, false
	switch {
	case accepts != noLexeme:
		s.lastMatch, s.rest, s.start = accepts, candidates{}, began.past(x.grammar, accepts, b)
		s.isMaximal = !x.mayGrow(fixed) && !open.MayGrow()
	case s.lastMatch == noLexeme:
	case open.InString() || s.rest.depth == 0 && !s.start.takes(b):
		s.lastMatch = noLexeme
	default:
		if s.rest = x.narrow(s.rest, b); s.rest.from == s.rest.to {
			s.lastMatch = noLexeme
		}
	}
	return true
}
