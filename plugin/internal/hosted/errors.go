package hosted

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

var errPanic = errors.New("guided panicked")

// Recover returns what body returns, or its panic as an error.
func Recover(body func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", errPanic, cause, debug.Stack())
		}
	}()
	return body()
}

// A Failure is an error as C sees it.
type Failure struct {
	Kind, Message string
	grammar.Position
}

// Describe tells the kind of an error, and its place in the function or template if it has one.
func Describe(err error) (f Failure) {
	// A message's advice is worked out only now, so this may panic too.
	if panicked := Recover(func() error { f.Message = err.Error(); return nil }); panicked != nil {
		err, f.Message = panicked, panicked.Error()
	}
	switch {
	case errors.Is(err, errPanic):
		f.Kind = "internal"
	case errors.Is(err, mask.ErrNotAllowed):
		f.Kind = "not_allowed"
	default:
		f.Kind = string(plugin.Classify(err))
	}
	if fault, ok := errors.AsType[*grammar.Error](err); ok {
		f.Position = fault.Position
	}
	return f
}
