package plugin

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// A testPool logs what it opens and closes. In it, auto is topk for a model named mlx, and else exact.
type testPool struct {
	*modelPool
	t     *testing.T
	logMu sync.Mutex
	log   []string
}

type loggedModel struct {
	Model
	key  modelKey
	pool *testPool
}

func (m loggedModel) Engine() string { return m.key.engine }
func (m loggedModel) Digest() string { return m.key.digest }

func (m loggedModel) Close() error {
	m.pool.record("close " + m.key.name)
	return nil
}

func newTestPool(t *testing.T, keepAlive *time.Duration) *testPool {
	p := &testPool{t: t}
	p.modelPool = newModelPool(p.openModel, func() {}, keepAlive)
	return p
}

func (p *testPool) openModel(_ context.Context, key modelKey, note func(string)) (Model, error) {
	p.record("open " + key.name)
	switch key.name {
	case "absent":
		return nil, errors.New("no such model")
	case "slow":
		time.Sleep(time.Second)
	}
	if key.engine == autoEngine {
		if key.engine = exactEngine; key.name == "mlx" {
			key.engine = topKEngine
			note("fell back")
		}
	}
	return loggedModel{key: key, pool: p}, nil
}

func (p *testPool) record(event string) {
	p.logMu.Lock()
	defer p.logMu.Unlock()
	p.log = append(p.log, event)
}

// use acquires a model and returns its release.
func (p *testPool) use(name, engine string, keepAlive *time.Duration) func() {
	entry, err := p.acquire(p.t.Context(), modelKey{name: name, engine: engine}, keepAlive)
	if (err != nil) != (name == "absent") {
		p.t.Errorf("%s: %v", name, err)
	}
	return func() { p.release(entry) }
}

func (p *testPool) wantLog(want ...string) {
	p.t.Helper()
	p.logMu.Lock()
	defer p.logMu.Unlock()
	if !slices.Equal(p.log, want) {
		p.t.Fatalf("got %q, want %q", p.log, want)
	}
	p.log = nil
}

func (p *testPool) after(wait time.Duration, want ...string) {
	p.t.Helper()
	time.Sleep(wait)
	synctest.Wait()
	p.wantLog(want...)
}

func TestPoolClosesOnlyIdleModels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := newTestPool(t, nil)
		pool.use("absent", autoEngine, nil)
		pool.use("a", autoEngine, nil)()
		pool.use("a", autoEngine, nil)
		releaseB := pool.use("b", autoEngine, nil)
		pool.wantLog("open absent", "open a", "open b")

		go pool.use("c", autoEngine, nil)
		pool.after(0)
		releaseB()
		pool.after(0, "close b", "open c")

		canceled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := pool.acquire(canceled, modelKey{name: "d"}, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("waiting with an ended context: %v", err)
		}
		if err := pool.close(); err != nil {
			t.Error(err)
		}
		pool.wantLog("close a", "close c")
		if _, err := pool.acquire(t.Context(), modelKey{name: "a"}, nil); err == nil {
			t.Error("a closed pool gave a model")
		}
	})
}

func TestPoolUnloadsIdleModels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := newTestPool(t, new(5*time.Minute))
		release := pool.use("a", autoEngine, nil)
		pool.after(time.Hour, "open a")
		release()
		pool.after(4 * time.Minute)
		pool.use("a", autoEngine, nil)()
		if got := pool.loaded(); len(got) != 1 || time.Until(got[0].Expires) != 5*time.Minute {
			t.Errorf("loaded: %+v", got)
		}
		pool.after(5*time.Minute - 1)
		pool.after(1, "close a")

		// A request's time holds for later requests that give none.
		pool.use("a", autoEngine, new(time.Hour))()
		pool.use("a", autoEngine, nil)()
		pool.use("b", autoEngine, new(-time.Second))()
		pool.after(time.Hour-1, "open a", "open b")
		pool.after(1000*time.Hour, "close a")

		pool.use("a", autoEngine, new(time.Duration(0)))()
		pool.wantLog("open a", "close a")

		release = pool.use("b", autoEngine, nil)
		pool.unload(func(modelKey) bool { return true })
		pool.after(time.Minute)
		release()
		pool.wantLog("close b")
		if got := pool.loaded(); len(got) > 0 {
			t.Errorf("loaded: %+v", got)
		}
	})
}

func TestPoolSharesAModelAmongEnginesThatAreOne(t *testing.T) {
	for _, test := range []struct{ name, first, second, log string }{
		{"m", autoEngine, exactEngine, "open m"},
		{"m", exactEngine, autoEngine, "open m"},
		{"m", autoEngine, topKEngine, "open m, open m"},
		{"m", topKEngine, autoEngine, "open m, open m"},
		{"mlx", autoEngine, topKEngine, "open mlx"},
		{"mlx", topKEngine, autoEngine, "open mlx, open mlx, close mlx"},
	} {
		pool := newTestPool(t, nil)
		for _, engine := range []string{test.first, test.second, test.first, test.second} {
			pool.use(test.name, engine, nil)()
		}
		pool.wantLog(strings.Split(test.log, ", ")...)
	}

	synctest.Test(t, func(t *testing.T) {
		pool := newTestPool(t, nil)
		go pool.use("slow", autoEngine, nil)
		go pool.use("slow", exactEngine, nil)
		pool.after(time.Minute, "open slow")
	})
}

// serviceWith returns a Service on a test pool, and an Ollama that lists what is installed and can show no model.
func serviceWith(t *testing.T, installed func() string) (*Service, *testPool) {
	ollama := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/api/tags" {
			http.Error(w, `{"error": "not found"}`, http.StatusNotFound)
			return
		}
		_, _ = fmt.Fprintf(w, `{"models": [%s]}`, installed())
	}))
	t.Cleanup(ollama.Close)
	t.Setenv("OLLAMA_HOST", ollama.URL)
	service, pool := NewService(Config{}), newTestPool(t, nil)
	service.models = pool.modelPool
	return service, pool
}

func TestLoadFollowsOllamasNames(t *testing.T) {
	var installed atomic.Value // the server's goroutines read it
	installed.Store(`{"name": "m:latest", "digest": "1"}, {"name": "m:7b", "digest": "2"}`)
	service, pool := serviceWith(t, func() string { return installed.Load().(string) })
	load := func(names ...string) {
		for _, name := range names {
			if err := service.Load(t.Context(), Request{Model: name}); (err != nil) != (name == "mistyped") {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
	load("m", "m:latest", "M:Latest", "library/m", "registry.ollama.ai/library/m:latest", "m:local", "m:7b", "m:7B:local")
	pool.wantLog("open m:latest", "open m:7b")

	load("mistyped")
	pool.wantLog()

	installed.Store(`{"name": "m:latest", "digest": "1"}, {"name": "m:latest", "digest": "3"}`)
	load("m")
	pool.wantLog("close m:latest", "open m:latest")
	load("m:7b") // the test pool opens even what Ollama has removed
	pool.wantLog("close m:7b", "open m:7b")

	service.Unload("M")
	pool.wantLog("close m:latest")
}

func TestEachRequestHearsTheModelsNotes(t *testing.T) {
	service, _ := serviceWith(t, func() string { return "" })
	for i, engine := range []string{autoEngine, autoEngine, topKEngine} {
		heard := false
		err := service.Load(t.Context(), Request{Model: "mlx", Engine: engine, ModelNote: func(string) { heard = true }})
		if err != nil || heard != (engine == autoEngine) {
			t.Errorf("request %d, for %s: heard is %v, error %v", i, engine, heard, err)
		}
	}
}
