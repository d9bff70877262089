package literal

import (
	"regexp/syntax"
	"time"
)

// Class is a kind of literal.
type Class uint8

// The classes from Regex on are strings whose text is checked, as the argument of duration("1h") is.
const (
	NoClass Class = iota
	Int
	Float
	Str
	Uint
	Bytes
	Regex
	Duration
	Timestamp
	// Classes is one more than the last class.
	Classes
)

// Checked names the classes that a context file can ask of an argument.
var Checked = map[string]Class{"regex": Regex, "duration": Duration, "timestamp": Timestamp}

// Check says why the text of a string is not of a checked class.
func (c Class) Check(text string) (err error) {
	switch c {
	case Regex:
		_, err = syntax.Parse(text, syntax.Perl)
	case Duration:
		_, err = time.ParseDuration(text)
	case Timestamp:
		var t time.Time
		if t, err = time.Parse(time.RFC3339, text); err == nil && (t.UTC().Year() < 1 || t.UTC().Year() > 9999) {
			err = &time.ParseError{Value: text, Message: ": year out of range"}
		}
	}
	return err
}

// Dialect is a way to spell literals.
type Dialect uint8

// The dialects.
const (
	Std Dialect = iota
	CEL
)
