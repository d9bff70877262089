// A cache bounded by bytes, not entries. A language grows as its states are
// visited, so an entry is measured again after each use.

package plugin

import (
	"crypto/sha256"
	"fmt"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// entryOverhead stands for what an entry holds besides what it reports.
const entryOverhead = 16 << 10

type cacheKey [sha256.Size]byte

func keyOf(parts ...any) cacheKey {
	return sha256.Sum256(fmt.Appendf(nil, "%#v", parts))
}

type sized interface{ size() int64 }

type cacheEntry struct {
	value func() (sized, error)
	bytes int64
}

type cache struct {
	mu           sync.Mutex
	entries      *simplelru.LRU[cacheKey, *cacheEntry]
	bytes, limit int64
}

func newCache(limit int64) *cache {
	c := &cache{limit: limit}
	// NewLRU fails only for a size below 1.
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ cacheKey, evicted *cacheEntry) { c.bytes -= evicted.bytes })
	return c
}

// cached returns the value for key, built once however many ask at the same time.
// The caller calls done when it has finished with the value. Failures are not kept.
func cached[T sized](c *cache, key cacheKey, build func() (T, error)) (value T, done func(), err error) {
	c.mu.Lock()
	entry, ok := c.entries.Get(key)
	if !ok {
		entry = &cacheEntry{value: sync.OnceValues(func() (sized, error) { return build() })}
		c.entries.Add(key, entry)
	}
	c.mu.Unlock()

	built, err := entry.value()
	if err != nil {
		c.resize(key, entry, math.MaxInt64)
		return value, nil, err
	}
	return built.(T), func() { c.resize(key, entry, built.size()+entryOverhead) }, nil
}

func (c *cache) resize(key cacheKey, entry *cacheEntry, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if current, _ := c.entries.Peek(key); current != entry {
		return
	}
	if bytes > c.limit { // it would only push out all the others before going itself
		c.entries.Remove(key)
		return
	}
	c.bytes += bytes - entry.bytes
	entry.bytes = bytes
	for c.bytes > c.limit {
		c.entries.RemoveOldest()
	}
}

func (c *cache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Purge()
}
