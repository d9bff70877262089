package dfa

import (
	"sync/atomic"

	"github.com/guided/guided/internal/memo"
)

// cache holds the part of the determinized automaton that walks have visited.
// LR states do not point to their successors, so emptying the cache frees them,
// while a walker keeps the ones that it stands on and goes on unharmed.
type cache struct {
	transitions memo.Table[transition]
	results     memo.Table[partialResult]
	// Readers on other cores use the tables above at every step. This keeps the
	// fields that writers change off their cache line, which has 128 bytes on Apple silicon.
	_ [128]byte

	lrStates    map[string]*lrState
	closures    map[string]*closure
	tables      map[string]*table
	innerTables map[innerKey]*table
	bytes       atomic.Int64
	maxBytes    int
	lastID      uint64
	lookaheads  atomic.Uint32
	indexBytes  atomic.Int64
}

func (c *cache) flush() {
	c.transitions.Clear()
	c.results.Clear()
	c.lrStates, c.closures = map[string]*lrState{}, map[string]*closure{}
	c.tables, c.innerTables = map[string]*table{}, map[innerKey]*table{}
	c.bytes.Store(0)
}

// charge counts bytes that are about to be cached, and first empties a cache that is full.
func (c *cache) charge(bytes int) {
	if int(c.bytes.Load()) > c.maxBytes {
		c.flush()
	}
	c.bytes.Add(int64(bytes))
}

func (c *cache) newID() uint64 {
	c.lastID++
	return c.lastID
}
