package syntax

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar/types"
)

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

// FormatPart spells lexemes[from:to] in natural style, as they are spelled among the others.
func (s *Syntax) FormatPart(lexemes []string, from, to int) string {
	return strings.TrimPrefix(s.Format(lexemes[:to], Natural)[len(s.Format(lexemes[:from], Natural)):], " ")
}

// AppendFormat is like [Syntax.Format], but appends to dst.
func (s *Syntax) AppendFormat(dst []byte, lexemes []string, style Style) []byte {
	// Samplers call this a million times a second on random text, so it goes by tables, not by branches.
	spacer := s.NewSpacer()
	for _, lexeme := range lexemes {
		size := len(lexeme)
		if size == 0 {
			continue
		}
		role := spacer.bySize[lexeme[0]][min(size-1, 3)]
		if role >= Brace {
			role = spacer.settle(role, lexeme)
		}
		step := spacingSteps[spacer.state][role]
		if style == Spaced {
			step.space, step.next = min(uint8(spacer.state), 1), afterInfix
		}
		spacer.state = step.next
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

// Spacer says, lexeme by lexeme, where natural style has a space.
type Spacer struct {
	*spacing
	state spacingState
	// inMap has a bit for each brace or conditional that is open, innermost lowest. It is 1 for a map.
	inMap uint64
}

// NewSpacer returns a spacer at the start of a text.
func (s *Syntax) NewSpacer() Spacer { return Spacer{spacing: &s.spacing} }

// Next reads a lexeme, and reports whether a space comes before it.
func (s *Spacer) Next(lexeme string) bool {
	step := spacingSteps[s.state][s.settle(s.bySize[lexeme[0]][min(len(lexeme)-1, 3)], lexeme)]
	s.state = step.next
	return step.space == 1
}

// settle turns a role that depends on the text, or on what is open, into a plain one.
func (s *Spacer) settle(role Role, lexeme string) Role {
	if role == byText {
		role = s.byText.get(lexeme)
	}
	followsOperand, inMap := s.state%inHeader == afterOperand, s.inMap&1 == 1
	switch {
	case role == Brace && !followsOperand:
		s.inMap = s.inMap<<1 | 1
		return Opening
	case role == Brace || role == Question && followsOperand:
		s.inMap <<= 1
		return Infix
	case role == Question:
		return Prefix
	case role == Colon && inMap:
		return Separator
	case role == Colon:
		s.inMap >>= 1
		return Infix
	case role == BraceEnd && inMap:
		s.inMap >>= 1
		return Closing
	case role == BraceEnd:
		s.inMap >>= 1
		return Operand
	}
	return role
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
	Word                  // as Infix after an operand, and else as Operand
	headerStart
	headerEnd
	typeOpen // as Infix, but in a header as Opening
	typeClose
	Brace    // starts a block after an operand, as Infix, and else a map, as Opening
	BraceEnd // ends either
	Question // as Prefix, and after an operand it waits for its Colon
	Colon    // as Separator in a map, and else as Infix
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
	set(Opening, s.Punctuation.Open, s.Punctuation.ListOpen)
	set(Closing, s.Punctuation.Close, s.Punctuation.ListClose)
	set(Brace, s.Punctuation.MapOpen)
	set(BraceEnd, s.Punctuation.MapClose)
	set(Separator, s.Punctuation.Comma)
	set(Dot, s.Punctuation.Dot)
	if h := s.Header; h != nil {
		set(Opening, h.Open)
		set(Closing, h.Close)
		set(Separator, h.Comma, h.Colon)
		set(headerEnd, h.Equals)
		if s.Has(types.Collections) {
			set(headerStart, h.Keyword)
			set(typeOpen, TypeOpen)
			set(typeClose, TypeClose)
		}
	}
	for _, f := range s.Forms {
		if f.Unreserved {
			set(Word, f.Word)
		}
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
	inHeader // is added to the others
)

type spacingStep struct {
	space uint8
	next  spacingState
}

var spacingSteps = func() (steps [8][16]spacingStep) {
	body := [inHeader][Word + 1]spacingStep{
		afterOpening: {
			Operand: {0, afterOperand}, Infix: {0, afterInfix}, Prefix: {0, afterOpening}, Opening: {0, afterOpening},
			Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening}, Word: {0, afterOperand},
		},
		afterInfix: {
			Operand: {1, afterOperand}, Infix: {1, afterInfix}, Prefix: {1, afterOpening}, Opening: {1, afterOpening},
			Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening}, Word: {1, afterOperand},
		},
		afterOperand: {
			Operand: {1, afterOperand}, Infix: {1, afterInfix}, Prefix: {1, afterInfix}, Opening: {0, afterOpening},
			Closing: {0, afterOperand}, Separator: {0, afterInfix}, Dot: {0, afterOpening}, Word: {1, afterInfix},
		},
	}
	for state, row := range body {
		outside, inside := &steps[state], &steps[int(inHeader)+state]
		for role, step := range row {
			outside[role], inside[role] = step, spacingStep{step.space, inHeader + step.next}
		}
		outside[headerStart], outside[headerEnd], outside[typeOpen], outside[typeClose] = inside[Infix], row[Infix], row[Infix], row[Infix]
		inside[headerStart], inside[headerEnd], inside[typeOpen], inside[typeClose] = inside[Infix], row[Infix], inside[Dot], inside[Closing]
	}
	return steps
}()
