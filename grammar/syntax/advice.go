package syntax

import (
	"strings"
	"sync"

	"github.com/guided/guided/internal/wording"
)

// Advice says what to do about an [Error]. Either part may be missing.
type Advice struct {
	Fix *Fix
	// Note is what the writer must know about the fix, such as that it rounds.
	// With no fix, it is what the language has instead.
	Note string
}

// A Fix replaces a piece of the faulty text. Unless its note says otherwise, the
// text then type-checks, and has the value that was meant.
type Fix struct {
	Offset   int // of Old, in bytes
	Old, New string
}

// Apply returns the faulty text, fixed.
func (f *Fix) Apply(source string) string {
	return source[:f.Offset] + f.New + source[f.Offset+len(f.Old):]
}

// String words the advice as the end of a message.
func (a Advice) String() string {
	text := ""
	if a.Fix != nil {
		old := a.Fix.Old
		if strings.ContainsAny(old, "\r\n") {
			old = strings.Join(strings.Fields(old), " ")
		}
		if text = ": write " + a.Fix.New + " in place of "; a.Fix.New == "" {
			text = ": leave out "
		}
		text += wording.AbbreviateMiddle(old)
	}
	if a.Note != "" {
		text += "; " + a.Note
	}
	return text
}

// Advice is worked out when it is first asked for, so a caller that only sorts
// good texts from bad does not pay for it.
func (e *Error) Advice() Advice {
	if e.advise == nil {
		return Advice{}
	}
	return (*e.advise)()
}

// SetAdvice gives the function that [Error.Advice] calls.
func (e *Error) SetAdvice(advise func() Advice) { e.advise = new(sync.OnceValue(advise)) }
