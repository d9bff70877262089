// Package literal defines number and string literals by one byte automaton.
//
// The lexer follows [Place.Next], which takes a literal of any length. The masks
// follow [State.Next], which also bounds the length. From every State some
// literal can be finished, on a character boundary.
package literal

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	// MaxDigits bounds a number, so that any Int fits in 64 bits.
	MaxDigits = 18
	// MaxCharacters bounds a string. An escape is one character.
	MaxCharacters = 64
)

// Place is a state of the automaton without the bounds.
type Place uint8

// The places from Text on are inside a string.
const (
	None Place = iota // no literal starts this way
	Start
	Zero
	Whole
	Point
	Fraction
	exponent // CEL has the places from here on that are not exported, up to escape
	exponentSign
	exponentDigit
	exponentDigits
	unsigned
	prefixed  // by r or b
	twoQuotes // an empty string, or the start of a tripled one
	closing2  // two more quotes to come
	closing1
	Closed
	Text
	opened // by one quote, which may yet be tripled
	escape
	hex4 // four digits of \u to come
	hex3
	hex3AfterD // surrogates are left out
	hex2
	hex1
	tail1 // one byte of a UTF-8 character to come
	tail2
	tail3
	afterE0
	afterED
	afterEF
	afterEFBF // U+FFFD is left out
	afterF0
	afterF4
	// Places is the number of places.
	Places
)

// State is a place, and how many digits or characters have been begun.
type State struct {
	Place Place
	Count uint16

	form    form
	content content
}

// InString reports whether the state is between a string's quotes.
func (s State) InString() bool { return s.Place >= Text }

// IsWhole reports whether the bytes read are a literal.
func (s State) IsWhole() bool {
	switch s.Place {
	case Zero, Whole, Fraction, exponentDigit, exponentDigits, unsigned, twoQuotes, Closed:
		return true
	}
	return false
}

// MayGrow is false where no byte can follow.
func (s State) MayGrow() bool {
	return s.Place != None && s.Place != Closed && s.Place != unsigned && s.Place != exponentDigits
}

// Room is how many more characters a string may begin.
func (s State) Room() int {
	if s.form.has(inCEL) {
		return MaxCELCharacters - int(s.Count)
	}
	return MaxCharacters - int(s.Count)
}

// IsPlain reports whether a byte is part of a letter, a digit, a space or an underscore, or of any character past ASCII.
func IsPlain(b byte) bool { return b == ' ' || b == '_' || b > ' ' && b != 0x7f && !isPunctuation(b) }

// TakesPlainText reports whether the state is between two characters of a string, and takes any
// plain text that there is room for. All such texts leave the same number of characters owed.
func (s State) TakesPlainText() bool {
	if s.Place != Text || s.content.class != Regex {
		return s.Place == Text && !s.IsChecked()
	}
	place := s.content.place
	return place <= afterParen || classStart <= place && place <= afterMember
}

// Key packs the state into two words.
func (s State) Key() (a, b uint64) {
	c := s.content
	return uint64(s.Place)<<56 | uint64(s.form)<<48 | uint64(s.Count)<<32 | uint64(c.class)<<16 | uint64(c.place)<<8 | uint64(c.depth),
		uint64(c.stack)<<32 | uint64(c.high)<<16 | uint64(c.low)
}

// IsChecked reports whether the state is of a string whose text is checked.
func (s State) IsChecked() bool { return s.content.class != NoClass }

var eachClass = []Class{NoClass, Int, Float, Str, Uint, Bytes, Regex, Duration, Timestamp}

// Classes lists those that the literal may still end up in, its present one
// first: `12` is an Int, but may become a Float. The list must not be changed.
func (s State) Classes() []Class {
	class := Str
	switch {
	case s.Place == None || s.Place == Start:
		return nil
	case s.Place <= Whole && s.form.has(inCEL):
		return celNumbers
	case s.Place <= Whole && s.Count < MaxDigits:
		return eachClass[Int : Float+1]
	case s.Place <= Whole:
		class = Int
	case s.Place < unsigned:
		class = Float
	case s.Place == unsigned:
		class = Uint
	case s.form.has(isBytes):
		class = Bytes
	case s.IsChecked():
		class = s.content.class
	}
	return eachClass[class : class+1]
}

var celNumbers = []Class{Int, Float, Uint}

// Starts reports whether Start.Next(b) is not None. It is asked of every lexeme of every sample, and so is written out.
func Starts(b byte) bool { return b == '"' || '0' <= b && b <= '9' }

// Next reads a byte. It gives None if no literal goes on that way.
func (p Place) Next(b byte) Place {
	for _, r := range edges[p] {
		if r.low <= b && b <= r.high {
			return r.next
		}
	}
	return None
}

// Next reads a byte. It gives the zero State if no literal within the bounds goes on that way.
func (s State) Next(b byte) State {
	if s.form.has(inCEL) {
		return s.nextInCEL(b)
	}
	switch next := s.Place.Next(b); {
	case next == None || next == Closed || s.Place == Start && next == Text:
		return State{Place: next}
	case s.Place > Text: // the rest of a character
		return State{Place: next, Count: s.Count}
	case s.Place == Text && s.Count == MaxCharacters, s.Place < Text && s.Count == MaxDigits:
		return State{}
	case next == Point:
		return State{Place: next, Count: s.Count}
	default:
		return State{Place: next, Count: s.Count + 1}
	}
}

type byteRange struct {
	low, high byte
	next      Place
}

func hexDigits(next Place) []byteRange {
	return []byteRange{{'0', '9', next}, {'a', 'f', next}, {'A', 'F', next}}
}

// edges is searched in order.
var edges = [Places][]byteRange{
	Start:    {{'"', '"', Text}, {'0', '0', Zero}, {'1', '9', Whole}},
	Zero:     {{'.', '.', Point}},
	Whole:    {{'0', '9', Whole}, {'.', '.', Point}},
	Point:    {{'0', '9', Fraction}},
	Fraction: {{'0', '9', Fraction}},
	Text: {
		{'"', '"', Closed}, {'\\', '\\', escape}, {0x20, 0x7e, Text}, {0xc2, 0xdf, tail1},
		{0xe0, 0xe0, afterE0}, {0xed, 0xed, afterED}, {0xef, 0xef, afterEF}, {0xe1, 0xee, tail2},
		{0xf0, 0xf0, afterF0}, {0xf1, 0xf3, tail3}, {0xf4, 0xf4, afterF4},
	},
	escape:     {{'"', '"', Text}, {'\\', '\\', Text}, {'n', 'n', Text}, {'r', 'r', Text}, {'t', 't', Text}, {'u', 'u', hex4}},
	hex4:       append([]byteRange{{'d', 'd', hex3AfterD}, {'D', 'D', hex3AfterD}}, hexDigits(hex3)...),
	hex3:       hexDigits(hex2),
	hex3AfterD: {{'0', '7', hex2}},
	hex2:       hexDigits(hex1),
	hex1:       hexDigits(Text),
	tail1:      {{0x80, 0xbf, Text}},
	tail2:      {{0x80, 0xbf, tail1}},
	tail3:      {{0x80, 0xbf, tail2}},
	afterE0:    {{0xa0, 0xbf, tail1}},
	afterED:    {{0x80, 0x9f, tail1}},
	afterEF:    {{0x80, 0xbe, tail1}, {0xbf, 0xbf, afterEFBF}},
	afterEFBF:  {{0x80, 0xbc, Text}, {0xbe, 0xbf, Text}},
	afterF0:    {{0x90, 0xbf, tail2}},
	afterF4:    {{0x80, 0x8f, tail2}},
}

// Finish returns a few bytes that make the literal whole.
func (s State) Finish() string {
	var rest []byte
	for ; !s.IsWhole() && s.Place > Start; s = s.Next(rest[len(rest)-1]) {
		if s.form.has(inCEL) {
			rest = append(rest, s.finishInCEL())
		} else {
			rest = append(rest, edges[s.Place][0].low)
		}
	}
	return string(rest)
}

// Quote writes text as a Str literal. A byte that is not UTF-8 becomes \ufffd.
func Quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		if i := strings.IndexRune("\"\\\n\r\t", r); i >= 0 {
			b.WriteByte('\\')
			b.WriteByte(`"\nrt`[i])
		} else if r < ' ' || r == 0x7f || r == utf8.RuneError {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}
