package grammar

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
func Format(lexemes []string, style Style) string {
	return string(AppendFormat(nil, lexemes, style))
}

// AppendFormat is like [Format], but appends to dst.
func AppendFormat(dst []byte, lexemes []string, style Style) []byte {
	// Samplers call this a million times a second on random text, so it goes by tables, not by branches.
	state := afterOpening
	for _, lexeme := range lexemes {
		size := len(lexeme)
		if size == 0 {
			continue
		}
		role := spacingRoles[lexeme[0]][min(size-1, 1)]
		if lexeme[0] == 'i' && lexeme == "if" {
			role = infix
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

type (
	spacingRole  uint8
	spacingState uint8
)

const (
	operand spacingRole = iota
	infix
	prefixOrInfix
	opening
	closing
	separator
	point
)

const (
	afterOpening spacingState = iota // or at the start, or after a point or a prefix operator
	afterInfix
	afterOperand
)

var spacingSteps = [4][8]struct {
	space uint8
	next  spacingState
}{
	afterOpening: {
		operand: {0, afterOperand}, infix: {0, afterInfix}, prefixOrInfix: {0, afterOpening}, opening: {0, afterOpening},
		closing: {0, afterOperand}, separator: {0, afterInfix}, point: {0, afterOpening},
	},
	afterInfix: {
		operand: {1, afterOperand}, infix: {1, afterInfix}, prefixOrInfix: {1, afterOpening}, opening: {1, afterOpening},
		closing: {0, afterOperand}, separator: {0, afterInfix}, point: {0, afterOpening},
	},
	afterOperand: {
		operand: {1, afterOperand}, infix: {1, afterInfix}, prefixOrInfix: {1, afterInfix}, opening: {0, afterOpening},
		closing: {0, afterOperand}, separator: {0, afterInfix}, point: {0, afterOpening},
	},
}

// spacingRoles is indexed by a lexeme's first byte, and by whether it has more.
var spacingRoles = [256][2]spacingRole{
	'(': {opening}, ')': {closing}, ',': {separator}, ':': {separator}, '.': {point}, '{': {infix},
	'-': {prefixOrInfix}, '!': {prefixOrInfix, infix}, '+': {infix}, '*': {infix}, '/': {infix}, '%': {infix},
	'<': {infix, infix}, '>': {infix, infix}, '=': {infix, infix}, '&': {infix, infix}, '|': {infix, infix},
}
