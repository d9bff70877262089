package plugin

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
)

type blob struct{ bytes int64 }

func (b *blob) size() int64 { return b.bytes }

const megabyte = 1 << 20

// useBlob reports whether name had to be built, and leaves it at the given size.
func useBlob(t *testing.T, c *cache, name string, bytes int64) (built bool) {
	value, done, err := cached(t.Context(), c, keyOf(name), func() (*blob, error) {
		built = true
		return new(blob), nil
	})
	if err != nil {
		t.Fatal(err)
	}
	value.bytes = bytes - entryOverhead
	done()
	if c.bytes > c.limit {
		t.Fatalf("the cache holds %d bytes, over its limit of %d", c.bytes, c.limit)
	}
	return built
}

func TestCacheKeepsTheRecentWithinItsBound(t *testing.T) {
	c := newCache(3 * megabyte)
	for i, use := range []struct {
		name      string
		megabytes int64
		built     bool
	}{
		{"a", 1, true}, {"b", 1, true}, {"c", 1, true},
		{"a", 2, false}, // growing pushes out b
		{"c", 1, false},
		{"huge", 4, true}, {"huge", 4, true}, // never kept, and pushes out nothing
		{"a", 2, false},
		{"b", 1, true},
	} {
		if built := useBlob(t, c, use.name, use.megabytes*megabyte); built != use.built {
			t.Errorf("use %d, of %s: built is %v", i, use.name, built)
		}
	}
}

func TestCacheBuildsOnceAndForgetsFailures(t *testing.T) {
	c := newCache(megabyte)
	if _, _, err := cached(t.Context(), c, keyOf("a"), func() (*blob, error) { return nil, errors.New("no") }); err == nil {
		t.Error("the failure was lost")
	}
	var builds atomic.Int32
	var users sync.WaitGroup
	for range 16 {
		users.Go(func() {
			_, _, err := cached(t.Context(), c, keyOf("a"), func() (*blob, error) {
				builds.Add(1)
				return new(blob), nil
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	users.Wait()
	if builds.Load() != 1 {
		t.Errorf("built %d times", builds.Load())
	}
}

func TestACanceledBuilderFailsNobodyElse(t *testing.T) {
	c := newCache(megabyte)
	ctx, cancel := context.WithCancel(t.Context())
	var other sync.WaitGroup
	_, _, err := cached(ctx, c, keyOf("a"), func() (*blob, error) {
		other.Go(func() {
			if _, _, err := cached(t.Context(), c, keyOf("a"), func() (*blob, error) { return new(blob), nil }); err != nil {
				t.Error(err)
			}
		})
		for users := 1; users == 1; {
			c.mu.Lock()
			entry, _ := c.entries.Peek(keyOf("a"))
			users = entry.users
			c.mu.Unlock()
		}
		cancel()
		return nil, ctx.Err()
	})
	if other.Wait(); !errors.Is(err, context.Canceled) || useBlob(t, c, "a", megabyte) {
		t.Errorf("got %v, or the other's value was not kept", err)
	}
}

func TestLanguagesAreKeptApart(t *testing.T) {
	s := NewService(Config{})
	base := Request{Template: "fun f(x: Int): Int = ..."}
	seen := map[any]int{}
	for i, change := range []func(*Request){
		func(*Request) {},
		func(r *Request) { r.Context = "paper" },
		func(r *Request) { r.Hole = "type" },
		func(r *Request) { r.MaxLength = 20 },
		func(r *Request) { r.Length = 13 },
		func(r *Request) { r.Arity = new(1) },
		func(r *Request) { r.Recursion = new(true) },
		func(r *Request) { r.Examples = []string{"1 => 77"} },
	} {
		r := base
		change(&r)
		first, err := s.Language(r)
		if again, _ := s.Language(r); err != nil || again != first {
			t.Errorf("request %d was not kept: %v", i, err)
		}
		if earlier, ok := seen[first]; ok {
			t.Errorf("requests %d and %d share a language", earlier, i)
		}
		seen[first] = i
	}
}
