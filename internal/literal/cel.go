package literal

// CEL's literals as a model may write them: numbers with an exponent or a u, and strings and
// bytes in either quote, tripled or raw. Between the quotes they go by std's automaton.

// MaxCELCharacters bounds a string in CEL, where regular expressions are long.
const MaxCELCharacters = 256

// form is what has been read of how a literal is written. It is zero in std.
type form uint8

const (
	inCEL form = 1 << iota
	singleQuoted
	tripled
	raw
	isBytes
)

func (f form) has(part form) bool { return f&part != 0 }

func (f form) quote() byte {
	if f.has(singleQuoted) {
		return '\''
	}
	return '"'
}

// Start is the state before a literal. In CEL, a string that starts there must be of the class checked, unless that is NoClass.
func (d Dialect) Start(checked Class) State {
	if d == Std {
		return State{Place: Start}
	}
	return State{Place: Start, form: inCEL, content: content{class: checked}}
}

// MayStart is false for a byte that starts no literal in any dialect.
func MayStart(b byte) bool { return Starts(b) || b == '\'' || b == 'b' || b == 'r' }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func (s State) at(p Place) State { return State{Place: p, form: s.form, content: s.content} }

func (s State) nextInCEL(b byte) State {
	switch s.Place {
	case Start, prefixed:
		return s.begin(b)
	case Zero, Whole, Point, Fraction:
		return s.nextInNumber(b)
	case exponent, exponentSign, exponentDigit:
		if isDigit(b) && s.Place == exponentDigit {
			return s.at(exponentDigits)
		} else if isDigit(b) {
			return s.at(exponentDigit)
		} else if s.Place == exponent && (b == '-' || b == '+') {
			return s.at(exponentSign)
		}
	case twoQuotes:
		if s.form |= tripled; b == s.form.quote() {
			return s.at(Text)
		}
	case closing2, closing1:
		if b == s.form.quote() && s.Place == closing2 {
			return s.at(closing1)
		} else if b == s.form.quote() {
			return s.closed(Closed)
		}
	case None, unsigned, exponentDigits, Closed:
	default:
		return s.nextInString(b)
	}
	return State{}
}

func (s State) begin(b byte) State {
	switch {
	case isDigit(b) && s.Place == Start:
		return State{Place: Start.Next(b), Count: 1, form: inCEL}
	case b == 'b' && s.Place == Start:
		return State{Place: prefixed, form: inCEL | isBytes}
	case b == 'r' && !s.form.has(raw):
		s.form |= raw
		return s.at(prefixed)
	case b == '\'':
		s.form |= singleQuoted
		return s.at(opened)
	case b == '"':
		return s.at(opened)
	}
	return State{}
}

func (s State) nextInNumber(b byte) State {
	switch {
	case b == 'u' && (s.Place == Zero || s.Place == Whole):
		return s.at(unsigned)
	case b == 'e' && s.Place != Point:
		return s.at(exponent)
	}
	next := State{Place: s.Place, Count: s.Count}.Next(b)
	if next.Place != None {
		next.form = inCEL
	}
	return next
}

// closed forgets all but the class, so that the ends of literals share a state.
func (s State) closed(p Place) State {
	closed := State{Place: p, form: s.form & (inCEL | isBytes), content: content{class: s.content.class}}
	if p != Closed {
		closed.form = s.form
	}
	return closed
}

// nextInString takes a tripled string's own quote only as its end. A checked string has no escape but \\.
func (s State) nextInString(b byte) State {
	next, isChecked := s, s.content.class != NoClass
	switch isBetween := s.Place == opened || s.Place == Text; {
	case !isBetween && s.Place == escape:
		switch {
		case b == '\\', !isChecked && b == '\'':
			next.Place = Text
		case isChecked || b == 'u' && s.form.has(isBytes):
			return State{}
		case b == 'x':
			next.Place = hex2
		default:
			next.Place = escape.Next(b)
		}
	case !isBetween:
		next.Place = s.Place.Next(b)
	case b == s.form.quote():
		switch {
		case !s.content.isWhole():
			return State{}
		case s.Place == opened:
			return s.closed(twoQuotes)
		case s.form.has(tripled):
			return s.closed(closing2)
		}
		return s.closed(Closed)
	default:
		if next.Place, next.Count = Text.Next(b), s.Count+1; next.Place == Closed || next.Place == escape && s.form.has(raw) {
			next.Place = Text
		}
		var ok bool
		if next.content, ok = s.content.next(b); !ok || int(next.Count)+next.Owed() > MaxCELCharacters {
			return State{}
		}
	}
	if next.Place == None {
		return State{}
	}
	return next
}

// Owed is how many more characters a string must have before it can end.
func (s State) Owed() int { return s.content.owed() }

// finishInCEL gives a byte that leads toward the end of a literal that is not whole.
func (s State) finishInCEL() byte {
	switch s.Place {
	case Point, exponent, exponentSign:
		return '0'
	case prefixed:
		return '\''
	case escape:
		return '\\'
	case opened, Text:
		if !s.content.isWhole() {
			return s.content.finish()
		}
		fallthrough
	case closing2, closing1:
		return s.form.quote()
	}
	return edges[s.Place][0].low
}
