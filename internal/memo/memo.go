// Package memo keeps values that goroutines share. Readers take no lock and write no
// memory, so that matchers on several cores share a cache without slowing each other.
package memo

import (
	"math/bits"
	"sync/atomic"
)

// Key identifies an entry.
type Key struct{ A, B uint64 }

// Table maps keys to values that never change. Get may run at any time; calls
// of Put and Clear must not overlap. The zero Table is empty.
type Table[V any] struct {
	slots atomic.Pointer[[]slot[V]]
	count int
}

// A slot's key is written before its value, and read after it.
type slot[V any] struct {
	value atomic.Pointer[V]
	key   Key
}

const firstSize = 64

func (k Key) hash() uint64 {
	high, low := bits.Mul64(k.A^0x9e3779b97f4a7c15, k.B^0xd6e8feb86659fd93)
	return high ^ low
}

// Get returns the value under key, or nil.
func (t *Table[V]) Get(key Key) *V {
	p := t.slots.Load()
	if p == nil {
		return nil
	}
	slots := *p
	for i := key.hash(); ; i++ {
		s := &slots[i&uint64(len(slots)-1)]
		if value := s.value.Load(); value == nil || s.key == key {
			return value
		}
	}
}

// Put stores a value under a key that is not yet in the table.
func (t *Table[V]) Put(key Key, value *V) {
	var slots []slot[V]
	if p := t.slots.Load(); p != nil {
		slots = *p
	}
	t.count++
	if 2*t.count > len(slots) {
		grown := make([]slot[V], max(firstSize, 2*len(slots)))
		for i := range slots {
			if old := slots[i].value.Load(); old != nil {
				insert(grown, slots[i].key, old)
			}
		}
		t.slots.Store(&grown)
		slots = grown
	}
	insert(slots, key, value)
}

func insert[V any](slots []slot[V], key Key, value *V) {
	for i := key.hash(); ; i++ {
		if s := &slots[i&uint64(len(slots)-1)]; s.value.Load() == nil {
			s.key = key
			s.value.Store(value)
			return
		}
	}
}

// Len is the number of entries. It must not overlap with Put or Clear.
func (t *Table[V]) Len() int { return t.count }

// Clear empties the table.
func (t *Table[V]) Clear() {
	t.slots.Store(nil)
	t.count = 0
}
