package diskcache

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
)

func newCache(t *testing.T, limit int64) Cache {
	c := Cache{Dir: filepath.Join(t.TempDir(), "a [folder]", "cache"), Limit: limit}
	if err := c.Prepare(); err != nil {
		t.Fatal(err)
	}
	return c
}

func put(c Cache, key, text string) error {
	return c.Put(KeyOf(key), func(name string) error { return os.WriteFile(filepath.Join(c.Dir, name), []byte(text), 0o644) })
}

func get(c Cache, key string) (text, path string) {
	name, ok := c.Get(KeyOf(key))
	if !ok {
		return "", ""
	}
	path = filepath.Join(c.Dir, name)
	data, _ := os.ReadFile(path)
	return string(data), path
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestEntriesArePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such modes")
	}
	c := newCache(t, 100)
	must(t, os.Chmod(c.Dir, 0o777), c.Prepare(), put(c, "a", "text"))
	_, path := get(c, "a")
	for _, path := range []string{c.Dir, path} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
}

func TestDamagedEntryIsDropped(t *testing.T) {
	for _, damaged := range []string{"", "tex", "texts", "tezt"} {
		c := newCache(t, 100)
		must(t, put(c, "a", "text"))
		_, path := get(c, "a")
		must(t, os.WriteFile(path, []byte(damaged), 0o600))
		if _, path := get(c, "a"); path != "" || c.Size() != 0 {
			t.Errorf("%q passed for the entry, or stayed", damaged)
		}
	}
}

func TestLeastRecentlyUsedGoFirst(t *testing.T) {
	c := newCache(t, 10)
	for i, key := range []string{"a", "b"} {
		must(t, put(c, key, "four"))
		_, path := get(c, key)
		must(t, os.Chtimes(path, time.Time{}, time.Now().Add(time.Duration(i-5)*time.Minute)))
	}
	get(c, "a")
	must(t, put(c, "c", "four"))
	if put(c, "d", "more than the limit") == nil {
		t.Error("an entry over the limit was taken")
	}
	for key, want := range map[string]string{"a": "four", "b": "", "c": "four", "d": ""} {
		if got, _ := get(c, key); got != want {
			t.Errorf("%s holds %q, want %q", key, got, want)
		}
	}
}

func TestOnlyOwnAbandonedFilesAreDeleted(t *testing.T) {
	c := newCache(t, 10)
	abandoned, inUse := strings.Repeat("A", 26)+temporarySuffix, strings.Repeat("B", 26)+temporarySuffix
	for name, age := range map[string]time.Duration{abandoned: time.Hour, inUse: 0, "notes.part": time.Hour} {
		path := filepath.Join(c.Dir, name)
		must(t, os.WriteFile(path, []byte("x"), 0o600), os.Chtimes(path, time.Time{}, time.Now().Add(-age)))
	}
	must(t, c.Prepare())
	if left, _ := os.ReadDir(c.Dir); len(left) != 2 || left[0].Name() != inUse {
		t.Errorf("left %v", left)
	}
}

func TestConcurrentUsersSeeOnlyWholeEntries(t *testing.T) {
	c := newCache(t, 5000)
	var users sync.WaitGroup
	for user := range 8 {
		users.Go(func() {
			for round := range 40 {
				key := fmt.Sprint((user + round) % 7)
				_ = put(c, key, strings.Repeat(key, 1000)) // another user may evict it meanwhile
				if got, _ := get(c, key); got != "" && got != strings.Repeat(key, 1000) {
					t.Errorf("%s holds %d bytes", key, len(got))
				}
			}
		})
	}
	users.Wait()
	must(t, put(c, "last", "text"))
	if got, _ := get(c, "last"); got != "text" || c.Size() > c.Limit {
		t.Errorf("got %q, with %d bytes in all", got, c.Size())
	}
}
