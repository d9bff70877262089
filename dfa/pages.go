package dfa

const pageSize = 1 << 14

// pages is a list that grows without being copied. A slice of a hundred megabytes
// would need several times that in address space on its way there.
type pages[T any] struct {
	pages [][]T
	len   int
}

func newPages[T any](room int) pages[T] {
	return pages[T]{pages: [][]T{make([]T, 0, min(room, pageSize))}}
}

// at is good until the next add.
func (p *pages[T]) at(i int32) *T { return &p.pages[uint32(i)/pageSize][uint32(i)%pageSize] }

func (p *pages[T]) add(value T) int32 {
	if p.len == len(p.pages)*pageSize {
		p.pages = append(p.pages, make([]T, 0, pageSize))
	}
	last := &p.pages[len(p.pages)-1]
	*last = append(*last, value)
	p.len++
	return int32(p.len - 1)
}

// reset empties the list, and keeps its first page.
func (p *pages[T]) reset(room int) {
	if p.pages == nil || cap(p.pages[0]) < min(room, pageSize) {
		*p = newPages[T](room)
	}
	p.pages, p.len = append(p.pages[:0], p.pages[0][:0]), 0
}
