package dfa

import (
	"math/bits"
	"sync/atomic"

	"github.com/guided/guided/internal/memo"
)

// cache holds the part of the determinized automaton that walks have visited.
// LR states do not point to their successors, so emptying the cache frees them,
// while a walker keeps the ones that it stands on and goes on unharmed.
type cache struct {
	transitions memo.Table[transition]
	results     memo.Table[partialResult]
	scopes      memo.Table[scope]  // by the outer one and a variable
	namedMoves  memo.Table[[]Move] // by closure and scope
	// Readers on other cores use the tables above at every step. This keeps the
	// fields that writers change off their cache line, which has 128 bytes on Apple silicon.
	_ [128]byte

	lrStates    memo.Table[lrState] // by hash, and then by the number of collisions
	closures    memo.Table[closure] // likewise
	moveSets    memo.Table[moveSet] // likewise
	matches     memo.Table[Matches] // by closure or set of moves, and lookahead
	innerTables memo.Table[table]   // also the shared ones, by their weights
	tables      map[string]*table
	slabs

	bytes      atomic.Int64
	maxBytes   int
	lastID     atomic.Uint64
	indexBytes atomic.Int64
}

type slabs struct {
	transitionSlab slab[transition]
	stateSlab      slab[lrState]
	itemSlab       slab[item]
	moveSlab       slab[Move]
	moveSetSlab    slab[moveSet]
	namedSlab      slab[[]Move]
	reductionSlab  slab[reduction]
	closureSlab    slab[closure]
	goalSlab       slab[goal]
	numberSlab     slab[int32]
	matchesSlab    slab[Matches]
	runSlab        slab[labelRun]
	followSlab     slab[follow]
	resultSlab     slab[partialResult]
	partSlab       slab[sharedPart]
	underflowSlab  slab[underflow]
}

func (c *cache) flush() {
	c.transitions.Clear()
	c.results.Clear()
	c.scopes.Clear()
	c.namedMoves.Clear()
	c.lrStates.Clear()
	c.closures.Clear()
	c.moveSets.Clear()
	c.matches.Clear()
	c.innerTables.Clear()
	c.tables, c.slabs = nil, slabs{}
	c.bytes.Store(0)
}

// charge counts bytes that are about to be cached, and first empties a cache that is full.
func (c *cache) charge(bytes int) {
	if int(c.bytes.Load()) > c.maxBytes {
		c.flush()
	}
	c.bytes.Add(int64(bytes))
}

func (c *cache) newID() uint64 { return c.lastID.Add(1) }

// mix adds a word to a hash.
func mix(hash, word uint64) uint64 { return (bits.RotateLeft64(hash, 29) ^ word) * 0x9e3779b97f4a7c15 }
