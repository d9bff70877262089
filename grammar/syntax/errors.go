package syntax

import (
	"fmt"
	"strings"
	"sync"

	"github.com/guided/guided/internal/wording"
)

// Limits on what is read. Each refusal is an [Error] of kind [LimitError].
const (
	// MaxSourceBytes bounds a function, a template, an argument or an example.
	MaxSourceBytes = 1 << 20
	// MaxContextBytes bounds a context file.
	MaxContextBytes = 8 << 20
	// MaxNesting bounds the depth of an expression's syntax tree.
	MaxNesting = 10_000
)

// Position is a place in a source text. Both numbers start at 1, and columns
// count characters.
type Position struct{ Line, Column int }

// ErrorKind tells what is wrong with a source text.
type ErrorKind int

const (
	// SyntaxError is text that does not parse.
	SyntaxError ErrorKind = iota
	// TypeError is text that parses, but has a wrong type or an undeclared name.
	TypeError
	// LimitError is text that is too long or too deeply nested.
	LimitError
)

// Error is a fault in a source text.
type Error struct {
	Position
	Kind    ErrorKind
	Message string
	// Undeclared marks a TypeError that is a name which nothing declares.
	Undeclared bool

	advise   *func() Advice // a pointer keeps Errors comparable
	compiles *func() bool
}

// OutsideSubset reports whether the text is valid CEL all the same: cel-go compiles it, but it
// uses something that the statically typed subset lacks. It is worked out when first asked for.
func (e *Error) OutsideSubset() bool { return e.compiles != nil && (*e.compiles)() }

// SetOutsideSubset gives the function that [Error.OutsideSubset] calls.
func (e *Error) SetOutsideSubset(compiles func() bool) { e.compiles = new(sync.OnceValue(compiles)) }

// Error gives "line:column: message", and then the advice.
func (e *Error) Error() string {
	message, advice := e.Message, e.Advice()
	switch cause, guess := wording.CutGuess(message); {
	case guess != "" && advice.Fix != nil && advice.Fix.New == guess:
		message += strings.TrimPrefix(Advice{Note: advice.Note}.String(), ";")
	case advice != Advice{}:
		message = cause + advice.String()
	}
	if e.OutsideSubset() {
		message = "valid CEL, but outside the supported subset: " + message
	}
	return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, message)
}

// At returns an [*Error] of this kind.
func (kind ErrorKind) At(at Position, format string, args ...any) error {
	return &Error{Position: at, Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Undeclared returns the [*Error] for a name that nothing declares.
func Undeclared(at Position, format string, args ...any) error {
	return &Error{Position: at, Kind: TypeError, Message: fmt.Sprintf(format, args...), Undeclared: true}
}
