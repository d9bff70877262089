// Package literal is the byte automaton of the literals that a model may write.
// From every state some literal can be finished, on a character boundary.
package literal

const (
	// MaxDigits bounds a number, so that any Int fits in 64 bits.
	MaxDigits = 18
	// MaxCharacters bounds a string. An escape is one character.
	MaxCharacters = 64
)

// Place is where in a literal a State is.
type Place uint8

// The places from Text on are inside a string.
const (
	None Place = iota // no literal starts this way
	Start
	Zero
	Whole
	Point
	Fraction
	Closed
	Text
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
	Count uint8
}

// InString reports whether the state is between a string's quotes.
func (s State) InString() bool { return s.Place >= Text }

// IsWhole reports whether the bytes read are a literal.
func (s State) IsWhole() bool {
	return s.Place == Zero || s.Place == Whole || s.Place == Fraction || s.Place == Closed
}

// Next reads a byte. It gives the zero State if no literal goes on that way.
func (s State) Next(b byte) State {
	if s.InString() {
		return s.nextInString(b)
	}
	digit := '0' <= b && b <= '9' && s.Count < MaxDigits
	switch {
	case s.Place == Start && b == '"':
		return State{Place: Text}
	case s.Place == Start && b == '0':
		return State{Zero, 1}
	case (s.Place == Start || s.Place == Whole) && digit:
		return State{Whole, s.Count + 1}
	case (s.Place == Zero || s.Place == Whole) && b == '.' && s.Count < MaxDigits:
		return State{Point, s.Count}
	case (s.Place == Point || s.Place == Fraction) && digit:
		return State{Fraction, s.Count + 1}
	}
	return State{}
}

type byteRange struct {
	low, high byte
	next      Place
}

func hexDigits(next Place) []byteRange {
	return []byteRange{{'0', '9', next}, {'a', 'f', next}, {'A', 'F', next}}
}

// stringEdges is searched in order.
var stringEdges = [Places][]byteRange{
	Text: {
		{'\\', '\\', escape}, {0x20, 0x7e, Text}, {0xc2, 0xdf, tail1},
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

func (s State) nextInString(b byte) State {
	if s.Place == Text {
		if b == '"' {
			return State{Place: Closed}
		}
		if s.Count == MaxCharacters {
			return State{}
		}
		s.Count++
	}
	for _, r := range stringEdges[s.Place] {
		if r.low <= b && b <= r.high {
			return State{r.next, s.Count}
		}
	}
	return State{}
}

// Finish returns a few bytes that make the literal whole.
func (s State) Finish() string {
	switch {
	case s.Place == Point:
		return "0"
	case s.Place == Text:
		return `"`
	case s.InString():
		b := stringEdges[s.Place][0].low
		return string([]byte{b}) + s.Next(b).Finish()
	}
	return ""
}
