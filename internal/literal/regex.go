package literal

// Regular expressions that RE2 compiles. Groups nest, and nested counts multiply, so both are
// bounded to keep the automaton finite. It lacks named groups, named classes, \Q and numeric escapes.

import (
	"slices"
	"strings"
)

// The places in a regular expression.
const (
	beforeAtom    = iota // nothing here can be repeated
	afterAtom            // high is the atom's weight
	afterRepeat          // a ? makes it lazy
	afterParen           // as beforeAtom, but a ? starts flags
	beforeFlags          // after (?
	inFlags              //
	afterEscape          //
	afterProperty        // after \p; low counts what has been read of {L}
	inLeast              // after {; low is the count so far
	inMost               // after {n,; low is n, and the count so far is in the stack's top bits
	classStart           // after [
	classNegated         // after [^
	inClass              //
	afterMember          // low is the character, which may start a range
	inRange              // after a-
	classEscape          //
	rangeEscape          //
)

const (
	maxGroups  = 6
	maxRepeats = 1000 // RE2's bound on the product of nested counts
	weightBits = 3
	countShift = weightBits * (maxGroups + 1)
	noCount    = 1<<(32-countShift) - 1
)

// weights round up how often nested counts repeat something. The stack has an index in
// them for each open group: that of its heaviest atom so far.
var weights = [1 << weightBits]int{1, 4, 10, 32, 64, 128, 256, maxRepeats}

func isPunctuation(b byte) bool {
	return ' ' <= b && b < 0x7f && !isDigit(b) && (b|0x20 < 'a' || b|0x20 > 'z')
}

func (c content) to(place uint8) (content, bool) {
	c.place, c.low, c.high = place, 0, 0
	return c, true
}

func (c content) nextInRegex(b byte) (content, bool) {
	switch c.place {
	case beforeFlags, inFlags:
		switch {
		case strings.IndexByte("imsU", b) >= 0:
			return c.to(inFlags)
		case b == ')' && c.place == inFlags:
			c.depth, c.stack = c.depth-1, c.stack>>weightBits
			return c.to(beforeAtom)
		case b == ':':
			return c.to(beforeAtom)
		}
		return c, false
	case afterEscape:
		switch {
		case isPunctuation(b) || strings.IndexByte("dDsSwWnrtfv", b) >= 0:
			return c.to(afterAtom)
		case strings.IndexByte("bBAz", b) >= 0:
			return c.to(beforeAtom)
		case b == 'p' || b == 'P':
			return c.to(afterProperty)
		}
		return c, false
	case afterProperty:
		if wanted := [...]string{"{", "LMNPSZ", "}"}[c.low]; strings.IndexByte(wanted, b) < 0 {
			return c, false
		} else if c.low++; b == '}' {
			return c.to(afterAtom)
		}
		return c, true
	case inLeast, inMost:
		return c.nextInCount(b)
	case beforeAtom, afterAtom, afterRepeat, afterParen:
		return c.nextBetweenAtoms(b)
	}
	return c.nextInClass(b)
}

func (c content) nextBetweenAtoms(b byte) (content, bool) {
	switch b {
	case '?', '*', '+':
		switch {
		case c.place == afterAtom:
			return c.to(afterRepeat)
		case b == '?' && c.place == afterRepeat:
			return c.to(beforeAtom)
		case b == '?' && c.place == afterParen:
			return c.to(beforeFlags)
		}
		return c, false
	case '{':
		ok := c.place == afterAtom
		c.place, c.low = inLeast, noCount
		return c, ok
	case '(':
		if c.depth, c.stack = c.depth+1, c.stack<<weightBits; c.depth > maxGroups {
			return c, false
		}
		return c.to(afterParen)
	case ')':
		weight := c.stack % (1 << weightBits)
		closed := content{class: Regex, place: afterAtom, depth: c.depth - 1, high: uint16(weight), stack: c.stack >> weightBits}
		return closed.weighing(weight), c.depth > 0
	case '|', '^', '$':
		return c.to(beforeAtom)
	case '[':
		return c.to(classStart)
	case '\\':
		return c.to(afterEscape)
	}
	return c.to(afterAtom)
}

// weighing notes an atom's weight in the innermost group. Outside all groups nothing can repeat it again.
func (c content) weighing(weight uint32) content {
	if top := c.stack % (1 << weightBits); weight > top && c.depth > 0 {
		c.stack += weight - top
	}
	return c
}

// counts gives the bounds of {n,m} so far, each noCount before its first digit, and the most that either may be.
func (c content) counts() (least, most, limit int) {
	return int(c.low), int(c.stack >> countShift), maxRepeats / weights[c.high]
}

func (c content) nextInCount(b byte) (content, bool) {
	least, most, limit := c.counts()
	withDigit := func(count int) int {
		switch count {
		case noCount:
			return int(b - '0')
		case 0: // a leading zero
			return limit + 1
		}
		return 10*count + int(b-'0')
	}
	switch {
	case isDigit(b) && c.place == inLeast:
		c.low = uint16(withDigit(least))
		return c, int(c.low) <= limit
	case isDigit(b):
		most = withDigit(most)
		c.stack = c.stack%(1<<countShift) | uint32(most)<<countShift
		for lowest, highest := most, most; lowest <= limit; lowest, highest = 10*lowest, 10*highest+9 {
			if highest >= least || lowest == 0 {
				return c, highest >= least
			}
		}
	case b == ',' && c.place == inLeast:
		c.place, c.stack = inMost, c.stack|noCount<<countShift
		return c, least != noCount
	case b == '}' && least != noCount && (c.place == inLeast || most >= least):
		if c.place == inLeast || most == noCount {
			most = least
		}
		weight, _ := slices.BinarySearch(weights[:], max(most, 1)*weights[c.high])
		c.stack %= 1 << countShift
		return c.weighing(uint32(weight)).to(afterRepeat)
	}
	return c, false
}

func (c content) nextInClass(b byte) (content, bool) {
	member := func(b byte) (content, bool) {
		c.place, c.low = afterMember, uint16(b)
		return c, true
	}
	switch isFirst := c.place == classStart || c.place == classNegated; {
	case c.place == classEscape && strings.IndexByte("dDsSwW", b) >= 0:
		return c.to(inClass)
	case c.place == classEscape && strings.IndexByte("nrtfv", b) >= 0:
		return member(' ') // which is above each of these, so any range from it is in order
	case c.place == classEscape:
		c.place, c.low = afterMember, uint16(b)
		return c, isPunctuation(b)
	case b == ']' && c.place != rangeEscape:
		c.place, c.low = afterAtom, 0
		return c, !isFirst
	case b == '\\' && c.place == inRange:
		c.place = rangeEscape
		return c, c.low <= '~'
	case c.place == inRange || c.place == rangeEscape:
		ok := uint16(b) >= c.low && c.low < 0x80 && (c.place == inRange || isPunctuation(b))
		c.place, c.low = inClass, 0
		return c, ok
	case b == '^' && c.place == classStart:
		return c.to(classNegated)
	case b == '\\':
		return c.to(classEscape)
	case b == '-' && c.place == afterMember:
		c.place = inRange
		return c, true
	case b == ':' && c.place == afterMember && c.low == '[': // it would start a named class
		return c, false
	}
	return member(min(b, 0x80))
}

func (c content) finishRegex() byte {
	switch c.place {
	case beforeFlags, inFlags:
		return ':'
	case afterEscape, classEscape:
		return '.'
	case afterProperty:
		return "{L}"[c.low]
	case rangeEscape:
		return '~'
	case classStart, classNegated:
		return 'a'
	case inClass, afterMember, inRange:
		return ']'
	case inLeast, inMost:
		for _, b := range []byte("}0123456789") {
			if _, ok := c.nextInCount(b); ok {
				return b
			}
		}
	}
	if c.depth > 0 {
		return ')'
	}
	return 0
}
