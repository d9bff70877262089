package dfa

// Stopping work. The loops that may run long poll a context, and unwind by a panic
// that never leaves the package. Nothing enters a cache until it is whole.

import (
	"context"
	"sync/atomic"

	"github.com/guided/guided/internal/admission"
)

// binding is the context of a [Language], and the first reason why its walkers stopped.
type binding struct {
	ctx     context.Context
	bounded bool // a walker's search for signatures has a limit
	failure atomic.Pointer[error]
}

// WithContext returns l with its work tied to ctx. The two share their caches, and
// other users of l are not affected when ctx ends. From then on, counting fails and
// walkers may refuse any lexeme, so ask [Language.Err] before trusting a refusal.
func (l *Language) WithContext(ctx context.Context) *Language {
	return &Language{l.intersection, l.instance, &binding{ctx: ctx, bounded: true}}
}

// Err tells why a language from [Language.WithContext] has stopped: its context
// has ended, or a walker met a limit. For any other it is nil.
func (l *Language) Err() error {
	if failure := l.failure.Load(); failure != nil {
		return *failure
	}
	return l.ctx.Err()
}

// stopped is the value of the panic.
type stopped struct{ err error }

func stopOn(err error) {
	if err != nil {
		panic(stopped{err})
	}
}

func poll(ctx context.Context) { stopOn(ctx.Err()) }

// reserve is poll before a large allocation.
func reserve(ctx context.Context, bytes int) { stopOn(admission.Reserve(ctx, int64(bytes))) }

// catch is deferred, and turns the panic into an error.
func catch(err *error) {
	switch p := recover().(type) {
	case nil:
	case stopped:
		*err = p.err
	default:
		panic(p)
	}
}
