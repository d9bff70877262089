// The models that a Service keeps open. Each may be a process with gigabytes of
// weights, so there are few, and none is closed while a request uses it.

package plugin

import (
	"context"
	"errors"
	"slices"
	"sync"
)

const maxOpenModels = 2

type modelKey struct{ name, engine string }

type pooledModel struct {
	key   modelKey
	model Model // nil while it is being opened
	users int
}

type modelPool struct {
	open    func(context.Context, modelKey) (Model, error)
	evicted func()

	mu      sync.Mutex
	models  []*pooledModel // least recently used first
	changed chan struct{}  // closed and replaced when waiting requests should look again
	closed  bool
}

var errClosed = Canceled.Errorf("the service is closed")

func newModelPool(open func(context.Context, modelKey) (Model, error), evicted func()) *modelPool {
	return &modelPool{open: open, evicted: evicted, changed: make(chan struct{})}
}

// acquire returns an open model, and waits if the pool is full of others in use.
func (p *modelPool) acquire(ctx context.Context, key modelKey) (model Model, release func(), err error) {
	for {
		p.mu.Lock()
		if p.closed {
			p.mu.Unlock()
			return nil, nil, errClosed
		}
		claimed, displaced := p.claim(key)
		changed := p.changed
		p.mu.Unlock()

		if claimed != nil {
			// Until it is open, only the request that made an entry holds it.
			if claimed.model == nil {
				err = p.fill(ctx, claimed, displaced)
			}
			return claimed.model, func() { p.update(func() { claimed.users-- }) }, err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		}
	}
}

// claim takes key's entry or makes one, perhaps in the place of an idle model. It returns nil to wait.
func (p *modelPool) claim(key modelKey) (claimed *pooledModel, displaced Model) {
	if i := slices.IndexFunc(p.models, func(m *pooledModel) bool { return m.key == key }); i >= 0 {
		claimed = p.models[i]
		if claimed.model == nil {
			return nil, nil
		}
		claimed.users++
		p.models = append(slices.Delete(p.models, i, i+1), claimed)
		return claimed, nil
	}
	if len(p.models) == maxOpenModels {
		idle := slices.IndexFunc(p.models, func(m *pooledModel) bool { return m.users == 0 })
		if idle < 0 {
			return nil, nil
		}
		displaced = p.models[idle].model
		p.models = slices.Delete(p.models, idle, idle+1)
	}
	claimed = &pooledModel{key: key, users: 1}
	p.models = append(p.models, claimed)
	return claimed, displaced
}

func (p *modelPool) fill(ctx context.Context, entry *pooledModel, displaced Model) error {
	if displaced != nil {
		_ = displaced.Close() // its failure is not this request's
		p.evicted()
	}
	model, err := p.open(ctx, entry.key)
	p.update(func() {
		if err == nil && p.closed {
			err = errors.Join(errClosed, model.Close())
		}
		if err != nil {
			p.models = slices.DeleteFunc(p.models, func(m *pooledModel) bool { return m == entry })
			return
		}
		entry.model = model
	})
	return err
}

func (p *modelPool) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *modelPool) close() (err error) {
	p.update(func() {
		for _, entry := range p.models {
			if entry.model != nil {
				err = errors.Join(err, entry.model.Close())
			}
		}
		p.models, p.closed = nil, true
	})
	return err
}
