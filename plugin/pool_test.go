package plugin

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
)

type loggedModel struct {
	Model
	name string
	log  *[]string
}

func (m loggedModel) Close() error {
	*m.log = append(*m.log, "close "+m.name)
	return nil
}

func TestPoolClosesOnlyIdleModels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log []string
		pool := newModelPool(func(_ context.Context, key modelKey) (Model, error) {
			log = append(log, "open "+key.name)
			if key.name == "absent" {
				return nil, errors.New("no such model")
			}
			return loggedModel{name: key.name, log: &log}, nil
		}, func() {})
		acquire := func(name string) func() {
			_, release, err := pool.acquire(t.Context(), modelKey{name: name})
			if (err != nil) != (name == "absent") {
				t.Errorf("%s: %v", name, err)
			}
			return release
		}
		wantLog := func(want ...string) {
			t.Helper()
			if synctest.Wait(); !slices.Equal(log, want) {
				t.Fatalf("got %q, want %q", log, want)
			}
			log = nil
		}

		acquire("absent")
		acquire("a")()
		acquire("a")
		releaseB := acquire("b")
		wantLog("open absent", "open a", "open b")

		go acquire("c")
		wantLog()
		releaseB()
		wantLog("close b", "open c")

		canceled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, _, err := pool.acquire(canceled, modelKey{name: "d"}); !errors.Is(err, context.Canceled) {
			t.Errorf("waiting with an ended context: %v", err)
		}
		if err := pool.close(); err != nil {
			t.Error(err)
		}
		wantLog("close a", "close c")
		if _, _, err := pool.acquire(t.Context(), modelKey{name: "a"}); err == nil {
			t.Error("a closed pool gave a model")
		}
	})
}
