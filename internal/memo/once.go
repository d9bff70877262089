package memo

import (
	"context"
	"sync"
	"sync/atomic"
)

// Mutex is a lock that one can stop waiting for. The zero Mutex is unlocked.
type Mutex struct {
	init sync.Once
	held chan struct{}
}

// Lock takes the lock, unless ctx ends first.
func (m *Mutex) Lock(ctx context.Context) error {
	m.init.Do(func() { m.held = make(chan struct{}, 1) })
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case m.held <- struct{}{}: // a select of one case is far quicker
		return nil
	default:
	}
	select {
	case m.held <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Unlock releases the lock.
func (m *Mutex) Unlock() { <-m.held }

// Once is a value that is built by the first who asks for it. The zero Once has none yet.
type Once[V any] struct {
	building Mutex
	built    atomic.Pointer[outcome[V]]
}

type outcome[V any] struct {
	value V
	err   error
}

// Get returns the value, or the error of building it. If build fails after ctx has
// ended, nothing is kept, and the next who waits runs its own build.
func (o *Once[V]) Get(ctx context.Context, build func() (V, error)) (value V, err error) {
	built := o.built.Load()
	if built != nil {
		return built.value, built.err
	}
	if err := o.building.Lock(ctx); err != nil {
		return value, err
	}
	defer o.building.Unlock()
	if built = o.built.Load(); built != nil {
		return built.value, built.err
	}
	if value, err = build(); err != nil && ctx.Err() != nil {
		return value, ctx.Err()
	}
	o.built.Store(&outcome[V]{value, err})
	return value, err
}
