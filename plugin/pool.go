// The models that a Service keeps open. Each may be a process with gigabytes of
// weights, so there are few, an idle one is closed after a while, and none is
// closed while a request uses it.

package plugin

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"
)

const (
	maxOpenModels = 2
	forever       = time.Duration(math.MaxInt64)
)

// A modelKey says what a request wants opened. The digest is empty if Ollama did not tell it.
type modelKey struct{ name, engine, digest string }

func (k modelKey) hasName(name string) bool {
	return k.name == name || k.engine != openAIEngine && sameOllamaName(k.name, name)
}

type pooledModel struct {
	key       modelKey
	model     Model // nil while it is being opened
	users     int
	keepAlive time.Duration
	lastUsed  time.Time
	steps     stepCache

	notesMu sync.Mutex // not the pool's lock, as a model may make a note while it is closed
	notes   []string
}

// serves reports whether opening key would give the same model again. Since auto
// prefers exact, it may take an exact model, but a topk one only if auto chose it.
func (m *pooledModel) serves(key modelKey) bool {
	if !m.key.hasName(key.name) || key.digest != "" && key.digest != m.key.digest {
		return false
	}
	engine := m.model.Engine()
	return key.engine == m.key.engine || key.engine == engine || key.engine == autoEngine && engine == exactEngine
}

func (m *pooledModel) isIdle() bool { return m.users == 0 }

func (m *pooledModel) expiry() time.Time {
	if m.isIdle() {
		return m.lastUsed.Add(m.keepAlive)
	}
	return time.Now().Add(m.keepAlive)
}

func (m *pooledModel) addNote(note string) {
	m.notesMu.Lock()
	defer m.notesMu.Unlock()
	if !slices.Contains(m.notes, note) {
		m.notes = append(m.notes, note)
	}
}

// notesFor returns the notes that opening key would make. Who asks for topk is not told why auto fell back to it.
func (m *pooledModel) notesFor(key modelKey) []string {
	if key.engine == topKEngine && m.key.engine == autoEngine {
		return nil
	}
	m.notesMu.Lock()
	defer m.notesMu.Unlock()
	return slices.Clone(m.notes)
}

type openFunc func(ctx context.Context, key modelKey, note func(string)) (Model, error)

type modelPool struct {
	open      openFunc
	evicted   func()
	keepAlive time.Duration // of a model for which no request has set one

	mu      sync.Mutex
	models  []*pooledModel // least recently used first
	changed chan struct{}  // closed and replaced when waiting requests should look again
	timer   *time.Timer    // fires when the next idle model expires
	closed  bool
}

var errClosed = Canceled.Errorf("the service is closed")

func newModelPool(open openFunc, evicted func(), keepAlive *time.Duration) *modelPool {
	return &modelPool{open: open, evicted: evicted, keepAlive: keepAliveOr(keepAlive, forever), changed: make(chan struct{})}
}

func keepAliveOr(given *time.Duration, otherwise time.Duration) time.Duration {
	switch {
	case given == nil:
		return otherwise
	case *given < 0:
		return forever
	}
	return *given
}

// acquire returns an open model for the caller to release, and waits if the pool is
// full of others in use. If opening fails, the entry comes with the error, for its notes.
func (p *modelPool) acquire(ctx context.Context, key modelKey, keepAlive *time.Duration) (*pooledModel, error) {
	for {
		p.mu.Lock()
		if p.closed {
			p.mu.Unlock()
			return nil, errClosed
		}
		claimed, changed := p.claim(key), p.changed
		if claimed != nil {
			claimed.users++
			claimed.keepAlive = keepAliveOr(keepAlive, claimed.keepAlive)
		}
		p.mu.Unlock()

		switch {
		case claimed == nil:
		case claimed.model == nil: // until it is open, only the request that made an entry holds it
			return claimed, p.fill(ctx, claimed)
		default:
			return claimed, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (p *modelPool) release(entry *pooledModel) {
	p.update(func() {
		entry.users--
		entry.lastUsed = time.Now()
	})
}

// claim finds key's entry or makes one, perhaps in the place of an idle model. It returns nil to wait.
func (p *modelPool) claim(key modelKey) *pooledModel {
	if i := p.index(key); i >= 0 {
		claimed := p.models[i]
		p.models = append(slices.Delete(p.models, i, i+1), claimed)
		return claimed
	}
	// Which requests a model serves is known only once it is open.
	if slices.ContainsFunc(p.models, func(m *pooledModel) bool { return m.model == nil && m.key.hasName(key.name) }) {
		return nil
	}
	if key.digest != "" { // an earlier version of the model is of no more use
		p.expire(func(other modelKey) bool { return other.hasName(key.name) && other.digest != key.digest })
	}
	if len(p.models) == maxOpenModels {
		idle := slices.IndexFunc(p.models, (*pooledModel).isIdle)
		if idle < 0 {
			return nil
		}
		p.evict(p.models[idle])
	}
	claimed := &pooledModel{key: key, keepAlive: p.keepAlive}
	p.models = append(p.models, claimed)
	return claimed
}

func (p *modelPool) index(key modelKey) int {
	return slices.IndexFunc(p.models, func(m *pooledModel) bool { return m.model != nil && m.serves(key) })
}

// isFullFor reports whether key could be opened only in the place of another model.
func (p *modelPool) isFullFor(key modelKey) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.models) == maxOpenModels && p.index(key) < 0
}

func (p *modelPool) fill(ctx context.Context, entry *pooledModel) error {
	model, err := p.open(ctx, entry.key, entry.addNote)
	p.update(func() {
		if err == nil && p.closed {
			err = errors.Join(errClosed, model.Close())
		}
		if err != nil {
			p.remove(entry)
			return
		}
		entry.model = model
		// If auto has fallen back to a topk that was open already, the new one serves both.
		p.expire(func(other modelKey) bool { return other != entry.key && entry.serves(other) })
	})
	return err
}

// unload closes the chosen models, each as soon as it is idle.
func (p *modelPool) unload(chosen func(modelKey) bool) { p.update(func() { p.expire(chosen) }) }

func (p *modelPool) expire(chosen func(modelKey) bool) {
	for _, m := range p.models {
		if chosen(m.key) {
			m.keepAlive = 0
		}
	}
	p.sweep()
}

// sweep closes the models that have expired, and sets the timer for the next.
func (p *modelPool) sweep() {
	next := forever
	for _, m := range slices.Clone(p.models) {
		if !m.isIdle() || m.keepAlive == forever {
			continue
		}
		if left := time.Until(m.expiry()); left > 0 {
			next = min(next, left)
		} else {
			p.evict(m)
		}
	}
	if p.timer != nil {
		p.timer.Stop()
	}
	if next != forever {
		p.timer = time.AfterFunc(next, func() { p.update(func() {}) })
	}
}

// evict closes a model under the lock, so that its memory is free before another is loaded.
func (p *modelPool) evict(entry *pooledModel) {
	p.remove(entry)
	_ = entry.model.Close() // its failure is no request's
	p.evicted()
}

func (p *modelPool) remove(entry *pooledModel) {
	p.models = slices.DeleteFunc(p.models, func(m *pooledModel) bool { return m == entry })
}

func (p *modelPool) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.sweep()
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *modelPool) loaded() (loaded []LoadedModel) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, m := range slices.Backward(p.models) {
		if m.model != nil {
			loaded = append(loaded, LoadedModel{Name: m.key.name, Engine: m.model.Engine(), Digest: m.model.Digest(), Expires: m.expiry(), model: m.model})
		}
	}
	return loaded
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
