package dfa

import "unsafe"

// slab cuts small slices from larger ones, which spares the allocator and the collector
// most of their work. A piece keeps its whole chunk alive. The zero slab is ready.
type slab[T any] struct {
	free  []T
	bytes int // of the last chunk
}

// Chunks double in size, so that a small language takes little.
const firstChunk, largestChunk = 1 << 10, 32 << 10

func (s *slab[T]) take(n int) []T {
	if n > len(s.free) {
		s.bytes = min(max(2*s.bytes, firstChunk), largestChunk)
		size := s.bytes / int(unsafe.Sizeof(s.free[0]))
		if n > size/2 {
			return make([]T, n)
		}
		s.free = make([]T, size)
	}
	piece := s.free[:n:n]
	s.free = s.free[n:]
	return piece
}

func (s *slab[T]) new() *T { return &s.take(1)[0] }

func (s *slab[T]) clone(values []T) []T {
	if len(values) == 0 {
		return nil
	}
	piece := s.take(len(values))
	copy(piece, values)
	return piece
}
