// A cache bounded by bytes, not entries. A language grows as its states are
// visited, so an entry is measured again after each use.

package plugin

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/guided/guided/internal/memo"
)

// entryOverhead stands for what an entry holds besides what it reports.
const entryOverhead = 16 << 10

type cacheKey [sha256.Size]byte

func keyOf(parts ...any) cacheKey {
	hash := sha256.New()
	for _, part := range parts {
		if text, ok := part.(string); ok { // it may be megabytes, which quoting would multiply
			part = sha256.Sum256([]byte(text))
		}
		_, _ = fmt.Fprintf(hash, "%#v,", part) // a hash takes every write
	}
	return cacheKey(hash.Sum(nil))
}

type sized interface{ size() int64 }

type cacheEntry struct {
	value memo.Once[sized]
	bytes int64
	users int // who have asked for it, less those who failed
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
// If the one who builds it is canceled, the next takes over.
// The caller calls done when it has finished with the value. Failures are not kept.
func cached[T sized](ctx context.Context, c *cache, key cacheKey, build func() (T, error)) (value T, done func(), err error) {
	c.mu.Lock()
	entry, ok := c.entries.Get(key)
	if !ok {
		entry = new(cacheEntry)
		c.entries.Add(key, entry)
	}
	entry.users++
	c.mu.Unlock()

	built, err := entry.value.Get(ctx, func() (sized, error) { return build() })
	if err != nil {
		c.giveUp(key, entry)
		return value, nil, err
	}
	return built.(T), func() { c.resize(key, entry, built.size()+entryOverhead) }, nil
}

// giveUp drops an entry that nobody has, and nobody waits for.
func (c *cache) giveUp(key cacheKey, entry *cacheEntry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry.users--
	if current, _ := c.entries.Peek(key); current == entry && entry.users == 0 {
		c.entries.Remove(key)
	}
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

// clear returns the bytes that the cache held.
func (c *cache) clear() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	held := c.bytes
	c.entries.Purge()
	return held
}
