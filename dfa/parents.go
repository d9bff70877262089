package dfa

// The forest from the bottom up.

// parentIndex leads from a node to the edges that have it.
type parentIndex struct {
	ofEdge          []int32 // the node that an edge belongs to
	asLeft, asRight lists
	guarded         []int32 // edges
}

func (f *forest) parents() *parentIndex {
	f.parentsOnce.Do(func() {
		x := &f.parentIndex
		x.ofEdge = make([]int32, len(f.edges))
		for n := range int32(f.size()) {
			for e := f.nodes[n].firstEdge; e < f.nodes[n+1].firstEdge; e++ {
				if x.ofEdge[e] = n; f.edges[e].guard != 0 {
					x.guarded = append(x.guarded, e)
				}
			}
		}
		x.asLeft = groupBy(f.size(), len(f.edges), func(e int32) int32 { return f.edges[e].left })
		x.asRight = groupBy(f.size(), len(f.edges), func(e int32) int32 { return f.edges[e].right })
	})
	return &f.parentIndex
}

// lower passes the least lengths of the queue's nodes on to all above them. It takes the edges
// that are on and have no scoping or, if on is nil, all.
func (f *forest) lower(least, queue []int32, on guardValues) {
	x := f.parents()
	for next := 0; next < len(queue); next++ {
		n := queue[next]
		for _, i := range x.asLeft.of(n) {
			e, length := &f.edges[i], least[n]
			if e.right != none {
				length += least[e.right]
			} else if on != nil && (on[e.guard] == 0 || f.scopings[i] != 0) {
				continue
			}
			if parent := x.ofEdge[i]; length < least[parent] {
				least[parent], queue = length, append(queue, parent)
			}
		}
		for _, i := range x.asRight.of(n) {
			if parent, length := x.ofEdge[i], least[f.edges[i].left]+least[n]; length < least[parent] {
				least[parent], queue = length, append(queue, parent)
			}
		}
	}
}
