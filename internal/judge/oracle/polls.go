package oracle

import (
	"context"
	"sync/atomic"
)

// Polled is a context that measures work by how often it is asked whether it has
// ended. A test can thus bound work, or cancel at a chosen point, without a clock.
type Polled struct {
	context.Context
	polls  atomic.Int64
	onPoll func(polls int64) (cancel bool)
	cancel context.CancelFunc
}

// NewPolled returns a context that ends once onPoll returns true.
func NewPolled(parent context.Context, onPoll func(polls int64) (cancel bool)) *Polled {
	p := &Polled{onPoll: onPoll}
	p.Context, p.cancel = context.WithCancel(parent)
	return p
}

// CancelAfter returns a context that ends at a poll.
func CancelAfter(parent context.Context, polls int64) *Polled {
	return NewPolled(parent, func(n int64) bool { return n > polls })
}

// Polls is the number of calls of Err so far.
func (p *Polled) Polls() int64 { return p.polls.Load() }

func (p *Polled) Err() error {
	if p.onPoll(p.polls.Add(1)) {
		p.cancel()
	}
	return p.Context.Err()
}
