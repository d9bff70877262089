package dfa

import (
	"cmp"
	"sync/atomic"

	"github.com/guided/guided/internal/memo"
)

// cache holds the part of the determinized automaton that walks have visited.
// Frames do not point to their successors, so emptying the cache frees them,
// while a walker keeps the ones that it stands on and goes on unharmed.
type cache struct {
	transitions memo.Table[transition]
	verdicts    memo.Table[verdict]
	// Readers on other cores use the tables above at every step. This keeps the
	// fields that writers change off their cache line, which has 128 bytes on Apple silicon.
	_ [128]byte

	frames      map[string]*frame
	predictions map[string]*prediction
	tables      map[string]*table
	weights     map[string]*weights
	bytes       int
	maxBytes    int // 0: frameCacheBytes
	lastID      uint64
	lookaheads  atomic.Uint32
	indexBytes  atomic.Int64
}

func (c *cache) flush() {
	c.transitions.Clear()
	c.verdicts.Clear()
	c.frames, c.predictions = map[string]*frame{}, map[string]*prediction{}
	c.tables, c.weights = map[string]*table{}, map[string]*weights{}
	c.bytes = 0
}

// spend makes room for so many bytes.
func (c *cache) spend(bytes int) {
	if c.bytes > cmp.Or(c.maxBytes, frameCacheBytes) {
		c.flush()
	}
	c.bytes += bytes
}

func (c *cache) newID() uint64 {
	c.lastID++
	return c.lastID
}
