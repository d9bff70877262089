package syntax

import "slices"

// Style says where spaces go between lexemes. It never changes what a function is.
type Style int

const (
	// Natural is how people write: fun f(x: Int): Int = -abs(x + 1).
	Natural Style = iota
	// Spaced puts one space between lexemes, as the paper does.
	Spaced
)

// Format spells lexemes. The text of a prefix of the lexemes is a prefix of the text.
func (s *Syntax) Format(lexemes []string, style Style) string {
	return string(s.AppendFormat(nil, lexemes, style))
}

// AppendFormat is like [Syntax.Format], but appends to dst.
func (s *Syntax) AppendFormat(dst []byte, lexemes []string, style Style) []byte {
	// Samplers call this a million times a second on random text, so it goes by tables, not by branches.
	state, spacing := afterOpening, &s.spacing
	for _, lexeme := range lexemes {
		size := len(lexeme)
		if size == 0 {
			continue
		}
		role := spacing.bySize[lexeme[0]][min(size-1, 3)]
		if role == byText {
			role = spacing.byText.get(lexeme)
		}
		step := spacingSteps[state][role]
		if style == Spaced {
			step.space, step.next = min(uint8(state), 1), afterInfix
		}
		state = step.next
		at := len(dst)
		dst = slices.Grow(dst, size+1)[:at+size+1]
		dst[at] = ' '
		at += int(step.space)
		if size <= 4 {
			dst[at], dst[at+size/4], dst[at+size/2], dst[at+size-1] = lexeme[0], lexeme[size/4], lexeme[size/2], lexeme[size-1]
		} else {
			copy(dst[at:], lexeme)
		}
		dst = dst[:at+size]
	}
	return dst
}

// Role is how a lexeme is spaced in natural style.
type Role uint8

// The roles.
const (
	Operand   Role = iota // a name, a literal, or what else may end an operand
	Infix                 // a space on both sides
	Prefix                // as Infix after an operand, and else with no space after it
	Opening               // as ( in f(a) and in a + (b)
	Closing               // no space before it, and ends an operand
	Separator             // a space after it only
	Dot                   // no space on either side
	byText
)

// spacing gives each lexeme's role.
type spacing struct {
	// bySize is indexed by a lexeme's first byte, and by its size less one, up to 3.
	// That settles it for all but a few, which are looked up.
	bySize [256][4]Role
	byText buckets[Role]
}

func (t *spacing) fill(s *Syntax) {
	// The first role that a lexeme is given counts.
	set := func(role Role, lexemes ...string) {
		for _, lexeme := range lexemes {
			if lexeme == "" || t.byText.get(lexeme) != Operand {
				continue
			}
			t.byText.add(lexeme, role)
			cell := &t.bySize[lexeme[0]][min(len(lexeme)-1, 3)]
			if *cell == Operand && nameLength(lexeme) == 0 {
				*cell = role
			} else {
				*cell = byText
			}
		}
	}
	for lexeme, role := range s.Spacing {
		set(role, lexeme)
	}
	set(Opening, s.Punctuation.Open)
	set(Closing, s.Punctuation.Close)
	set(Separator, s.Punctuation.Comma)
	set(Dot, s.Punctuation.Dot)
	if h := s.Header; h != nil {
		set(Opening, h.Open)
		set(Closing, h.Close)
		set(Separator, h.Comma, h.Colon)
		set(Infix, h.Equals)
	}
	for _, f := range s.Forms {
		if !f.IsInfix() && nameLength(f.Word) == 0 { // a keyword needs its space
			set(Prefix, f.Word)
		}
	}
	for _, f := range s.Forms {
		set(Infix, f.Word)
	}
}

type spacingState uint8

const (
	afterOpening spacingState = iota // or at the start, or after a dot or a prefix operator
	afterInfix
	afterOperand
)

var spacingSteps = [4][8]struct {
	space uint8
	next  spacingState
}{
	afterOpening: {
		Operand: {0, afterOperand}, Infix: {0, afterInfix}, Prefix: {0, afterOpening}, Opening: {0, afterOpening},
		Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening},
	},
	afterInfix: {
		Operand: {1, afterOperand}, Infix: {1, afterInfix}, Prefix: {1, afterOpening}, Opening: {1, afterOpening},
		Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening},
	},
	afterOperand: {
		Operand: {1, afterOperand}, Infix: {1, afterInfix}, Prefix: {1, afterInfix}, Opening: {0, afterOpening},
		Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening},
	},
}
