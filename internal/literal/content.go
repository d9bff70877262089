package literal

// The texts of checked strings. Each automaton takes only texts that Go's own parser takes, and
// of those the ones that people write. From every state some text can be finished.

import (
	"strings"
	"time"
)

// content is a state of the automaton of a class. What its other fields mean is up to that.
type content struct {
	class     Class
	place     uint8
	depth     uint8
	low, high uint16
	stack     uint32
}

// next reads a character's first byte.
func (c content) next(b byte) (content, bool) {
	switch c.class {
	case Regex:
		return c.nextInRegex(b)
	case Duration:
		return c.nextInDuration(b)
	case Timestamp:
		return c.nextInTimestamp(b)
	}
	return c, true
}

func (c content) isWhole() bool { return c.class == NoClass || c.finish() == 0 }

// finish gives a character that leads toward the end, or 0 at the end.
func (c content) finish() byte {
	switch c.class {
	case Regex:
		return c.finishRegex()
	case Duration:
		return [...]byte{beforeTerm: '1', afterSign: '1', inWhole: 's', atPoint: '0', inFraction: 's', inUnit: 's', afterM: 0, afterTerm: 0}[c.place]
	case Timestamp:
		return c.finishTimestamp()
	}
	return 0
}

func (c content) owed() (characters int) {
	for b := c.finish(); b != 0; b, characters = c.finish(), characters+1 {
		c, _ = c.next(b)
	}
	return characters
}

// The places in a duration. Depth counts its terms, and low the digits of the last, so that it cannot overflow.
const (
	beforeTerm = iota
	afterSign
	inWhole
	atPoint
	inFraction
	inUnit
	afterM
	afterTerm
)

const maxTerms = 4

func (c content) nextInDuration(b byte) (content, bool) {
	to := func(place uint8, ok bool) (content, bool) {
		c.place = place
		return c, ok
	}
	switch {
	case c.place == inUnit || c.place == afterM && b == 's':
		return to(afterTerm, b == 's')
	case c.place == inWhole && isDigit(b):
		c.low++
		return c, c.low <= 9
	case (c.place == atPoint || c.place == inFraction) && isDigit(b):
		c.high++
		return to(inFraction, c.high <= 9)
	case c.place == inWhole && b == '.':
		return to(atPoint, true)
	case c.place == inWhole || c.place == inFraction:
		digits := c.low
		if c.low, c.high = 0, 0; b == 'm' {
			return to(afterM, digits <= 7)
		} else if b == 'n' || b == 'u' {
			return to(inUnit, true)
		}
		return to(afterTerm, b == 's' || b == 'h' && digits <= 5)
	case isDigit(b):
		c.depth, c.low = c.depth+1, 1
		return to(inWhole, c.depth <= maxTerms)
	}
	return to(afterSign, c.place == beforeTerm && b == '-')
}

// A timestamp's place is an index in this layout. Low is the number being read, high the year and stack the month.
const (
	timestampLayout = "yyyy-mm-ddThh:nn:ss.f+hh:nn"
	afterSeconds    = len("yyyy-mm-ddThh:nn:ss")
	atZone          = len("yyyy-mm-ddThh:nn:ss.f")
)

func (c content) nextInTimestamp(b byte) (content, bool) {
	at := int(c.place)
	if at == afterSeconds || at == atZone {
		switch {
		case b == 'Z':
			return content{class: Timestamp, place: uint8(len(timestampLayout))}, true
		case b == '+' || b == '-': // an offset could leave the years 1 to 9999
			return content{class: Timestamp, place: uint8(atZone + 1)}, c.high != 1 && c.high != 9999
		case at == atZone:
			c.depth++
			return c, isDigit(b) && c.depth < 9
		}
	}
	if at == len(timestampLayout) {
		return c, false
	}
	field := timestampLayout[at]
	if c.place++; field < 'a' {
		return c, b == field
	}
	if field == 'f' || !isDigit(b) {
		return c, isDigit(b)
	}
	least, most := c.boundsOf(field)
	c.low = 10*c.low + uint16(b-'0')
	lowest, highest := int(c.low), int(c.low)
	for _, later := range []byte(timestampLayout[at+1:]) {
		if later != field {
			break
		}
		lowest, highest = 10*lowest, 10*highest+9
	}
	if lowest == highest { // the field's last digit
		switch field {
		case 'y':
			c.high = c.low
		case 'm':
			c.stack = uint32(c.low)
		}
		c.low = 0
	}
	return c, lowest <= most && highest >= least
}

func (c content) boundsOf(field byte) (least, most int) {
	switch field {
	case 'y':
		return 1, 9999
	case 'm':
		return 1, 12
	case 'd':
		return 1, time.Date(int(c.high), time.Month(c.stack)+1, 0, 0, 0, 0, 0, time.UTC).Day()
	case 'h':
		return 0, 23
	}
	return 0, 59
}

func (c content) finishTimestamp() byte {
	switch at := int(c.place); {
	case at == len(timestampLayout):
		return 0
	case at == afterSeconds || at == atZone:
		return 'Z'
	case strings.IndexByte("ymdhnsf", timestampLayout[at]) < 0:
		return timestampLayout[at]
	}
	if _, ok := c.nextInTimestamp('0'); ok {
		return '0'
	}
	return '1'
}
