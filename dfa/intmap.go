package dfa

// intMap maps integer keys to int32s, several times faster than a Go map does.
// Set-up time is mostly look-ups in these. The zero intMap is empty.
type intMap struct {
	slots []intSlot
	count int // in the slots

	dense    []int32 // the values of the keys from firstKey on
	firstKey uint64
}

// intSlot holds its key inverted, so that the zero slot is free, and in halves, so that it takes 12 bytes.
type intSlot struct {
	high, low uint32
	value     int32
}

func (s *intSlot) inverted() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

func newIntMap(room int) intMap {
	size := 16
	for 2*size < 3*room {
		size *= 2
	}
	return intMap{slots: make([]intSlot, size)}
}

// makeDense keeps n keys from the first in a plain array. It may be called once.
func (m *intMap) makeDense(firstKey uint64, n int) {
	dense := make([]int32, n)
	for i := range dense {
		dense[i] = m.get(firstKey + uint64(i))
	}
	m.dense, m.firstKey = dense, firstKey
}

func pairKey[A, B ~int32](a A, b B) uint64 { return uint64(uint32(a))<<32 | uint64(uint32(b)) }

// slot first tries a place beside those of the keys that differ only in their low 24 bits.
// So put last what is numbered densely, such as a symbol: going through those then misses few cache lines.
func (m *intMap) slot(key uint64) *intSlot {
	const golden = 0x9e3779b97f4a7c15
	for i := key + key>>24*golden>>32; ; i += (key^key>>29)*golden>>32 | 1 {
		if s := &m.slots[i&uint64(len(m.slots)-1)]; s.inverted() == 0 || s.inverted() == ^key {
			return s
		}
	}
}

// get returns none for a missing key.
func (m *intMap) get(key uint64) int32 {
	if i := key - m.firstKey; i < uint64(len(m.dense)) {
		return m.dense[i]
	}
	if m.count > 0 {
		if s := m.slot(key); s.inverted() != 0 {
			return s.value
		}
	}
	return none
}

// at returns the place of the key's value, which is none at first. It is good until the next call.
func (m *intMap) at(key uint64) *int32 {
	if i := key - m.firstKey; i < uint64(len(m.dense)) {
		return &m.dense[i]
	}
	if 3*m.count >= 2*len(m.slots) {
		m.grow(1 + m.count/2)
	}
	s := m.slot(key)
	if s.inverted() == 0 {
		*s = intSlot{uint32(^key >> 32), uint32(^key), none}
		m.count++
	}
	return &s.value
}

// clear is not for a dense one.
func (m *intMap) clear() {
	if m.count > 0 {
		clear(m.slots)
		m.count = 0
	}
}

// grow makes room for so many more keys.
func (m *intMap) grow(more int) {
	if old := m.slots; 3*(m.count+more) > 2*len(old) {
		m.slots = newIntMap(m.count + more).slots
		for _, s := range old {
			if s.inverted() != 0 {
				*m.slot(^s.inverted()) = s
			}
		}
	}
}

// lists groups the numbers from 0 to some n by small keys, in two flat slices.
type lists struct{ starts, members []int32 }

// groupBy leaves out the numbers whose key is none.
func groupBy(keys, n int, key func(i int32) int32) lists {
	l := lists{starts: make([]int32, keys+2)}
	for i := range int32(n) {
		if k := key(i); k != none {
			l.starts[k+2]++
		}
	}
	for k := 2; k < len(l.starts); k++ {
		l.starts[k] += l.starts[k-1]
	}
	l.members = make([]int32, l.starts[keys+1])
	for i := range int32(n) {
		if k := key(i); k != none {
			l.members[l.starts[k+1]] = i
			l.starts[k+1]++
		}
	}
	return l
}

func (l lists) of(key int32) []int32 { return l.members[l.starts[key]:l.starts[key+1]] }
