package dfa

import (
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/guided/guided/grammar"
)

// Index numbers the functions of a [Language] from 0, with literals from the
// pool only. The order is by signature, then by length. It is safe for concurrent use.
type Index struct {
	language *Language
	*numbering
}

// numbering is the part of an index that does not depend on its language's context.
type numbering struct {
	plan    *plan
	choices *choices
	blocks  []block
	ends    []uint64  // by block: the functions up to its end, or saturated
	large   []big.Int // the same in full, if the last is saturated
	count   big.Int

	byHeader   func() map[string]int
	mu         sync.Mutex // guards the fields below
	tables     map[string]*countTable
	tableBytes int
}

// block is the functions of one signature.
type block struct {
	signature         grammar.Signature
	root              int32
	shortest, longest int32 // of the body with its End
	countTable        atomic.Pointer[countTable]
}

// Language is the language whose functions are numbered.
func (x *Index) Language() *Language { return x.language }

// Count is the number of functions.
func (x *Index) Count() *big.Int { return new(big.Int).Set(&x.count) }

func (l *Language) number() (_ *numbering, err error) {
	defer catch(&err)
	x := &Index{l, &numbering{plan: l.lengthPlan, tables: map[string]*countTable{}}}
	if x.plan == nil {
		if x.plan, err = newPlan(l); err != nil {
			return nil, err
		}
	}
	x.choices = &choices{plan: x.plan}
	headers := l.listHeaders()
	reserve(l.ctx, 192*headers.len)
	x.blocks = make([]block, headers.len)
	// Signatures with the same guards on are counted together, and where
	// the body is free, the order of the parameters makes no difference.
	groupOf, ids := make([]int32, headers.len), map[string]int32{}
	var keys []string
	var key guardValues
	for i := range int32(headers.len) {
		poll(l.ctx)
		h, b := headers.at(i), &x.blocks[i]
		b.signature, b.shortest, b.longest = h.signature, max(l.shortest-h.used, 1), l.limit-h.used
		b.root = x.plan.forest.locate(l.forest.find(l.grammar.root(&h.signature), h.state, l.pattern.sink()), nil)
		if groupOf[i] = none; b.root == none {
			continue
		}
		counted := h.signature
		if l.pattern.isFree(h.state) {
			counted = counted.Sorted()
		}
		key = l.guardValuesOf(key[:0], &counted, grammar.Holds)
		id, ok := ids[string(key)]
		if !ok {
			id, keys = int32(len(keys)), append(keys, string(key))
			ids[keys[id]] = id
		}
		groupOf[i] = id
		if len(keys)*x.plan.work > maxCountWork {
			return nil, errCountWork()
		}
	}
	x.countBlocks(keys, groupBy(len(keys), headers.len, func(i int32) int32 { return groupOf[i] }))
	x.byHeader = sync.OnceValue(x.mapHeaders)
	l.indexBytes.Add(int64(160*len(x.blocks) + 16*len(x.plan.forest.edges) + 4*x.plan.cells))
	return x.numbering, nil
}

func (l *Language) listHeaders() *pages[header] {
	// A written body rules most signatures out early. A free one hardly any, so it is not worth asking.
	prune := l.headers.branches && slices.ContainsFunc(l.headers.from(0, 0), func(s bodyStart) bool { return !l.pattern.isFree(s.state) })
	headers, s := newPages[header](1), l.newSearch(maxSearchWork)
	var visit func(h *header)
	visit = func(h *header) {
		edges := l.grammar.Header(h.signature.Stage())
		if prune && len(edges) != 1 && h.used+s.lowerBound(h) > l.limit {
			return
		}
		// Those that only looking ahead rules out may be too many to visit.
		if prune && len(edges) > 2 && !s.canFinish(h, l.guards.impossible) {
			return
		}
		if len(edges) == 0 {
			if headers.add(*h) >= maxSignatures {
				stopOn(errTooManySignatures())
			}
			s.spend(len(l.forest.guards))
		}
		for _, e := range edges {
			s.spend(16)
			if next, ok := l.extend(h, e); ok {
				visit(&next)
			}
		}
	}
	visit(l.startHeader())
	return &headers
}

// countBlocks keeps only the totals. A block's count table is made again when it is first drawn from.
func (x *Index) countBlocks(keys []string, groups lists) {
	counts := make([]big.Int, len(x.blocks))
	words := make([]big.Word, 2*len(x.blocks))
	total := func(group int, add func(count *big.Int, root span, length int32)) {
		for _, i := range groups.of(int32(group)) {
			b, count := &x.blocks[i], counts[i].SetBits(words[2*i:2*i:2*i+2])
			root := x.plan.spans[b.root]
			b.shortest, b.longest = max(b.shortest, root.shortest), min(b.longest, root.longest)
			for length := b.shortest; length <= b.longest; length++ {
				add(count, root, length)
			}
		}
	}
	// Signatures that leave the body equally much room go together.
	longest, order := make([]int32, len(keys)), make([]int, len(keys))
	for group := range keys {
		order[group] = group
		for _, i := range groups.of(int32(group)) {
			longest[group] = max(longest[group], x.blocks[i].longest)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return int(longest[a] - longest[b]) })

	var scratch big.Int
	var on [lanes]string
	batch := newBatchTable(x.plan, len(keys))
	for ; batch != nil && len(order) > 0; order = order[min(lanes, len(order)):] {
		some := order[:min(lanes, len(order))]
		for lane, group := range some {
			on[lane] = keys[group]
		}
		if !batch.fill(x.language.ctx, on[:len(some)], longest[some[len(some)-1]]) {
			break
		}
		for lane, group := range some {
			total(group, func(count *big.Int, root span, length int32) {
				count.Add(count, scratch.SetUint64(uint64(batch.cells[root.base+length][lane])))
			})
		}
	}
	var t *countTable
	for _, group := range order {
		if t == nil {
			t = x.plan.newCountTable(x.language.ctx, nil)
		}
		t.setGuards(guardValues(keys[group]))
		t.fill(x.language.ctx, longest[group], exactly)
		total(group, func(count *big.Int, root span, length int32) { count.Add(count, t.exact(root, length, &scratch)) })
	}
	x.ends = make([]uint64, len(x.blocks))
	for i := range counts {
		x.count.Add(&x.count, &counts[i])
		counts[i].Set(&x.count)
		if x.ends[i] = saturated; x.count.IsUint64() {
			x.ends[i] = x.count.Uint64()
		}
	}
	if x.ends[len(x.ends)-1] == saturated {
		x.large = counts
	}
}

// start is the number of the block's first function.
func (x *Index) start(i int) *big.Int {
	switch {
	case i == 0:
		return new(big.Int)
	case x.large != nil:
		return new(big.Int).Set(&x.large[i-1])
	}
	return new(big.Int).SetUint64(x.ends[i-1])
}

func (x *Index) tableOf(b *block) (*countTable, error) {
	if t := b.countTable.Load(); t != nil {
		return t, nil
	}
	return x.fillTable(b)
}

func (x *Index) fillTable(b *block) (_ *countTable, err error) {
	defer catch(&err)
	l := x.language
	on := l.guardValuesOf(nil, &b.signature, grammar.Holds)
	key := string(appendKey(slices.Clone(on), b.longest))
	x.mu.Lock()
	t := x.tables[key]
	x.mu.Unlock()
	if t == nil {
		t = x.plan.newCountTable(l.ctx, on)
		t.fill(l.ctx, b.longest, exactly)
	}

	x.mu.Lock()
	defer x.mu.Unlock()
	if x.tables[key] == nil {
		if x.tableBytes > countCacheBytes {
			for i := range x.blocks {
				x.blocks[i].countTable.Store(nil)
			}
			l.indexBytes.Add(-int64(x.tableBytes))
			x.tables, x.tableBytes = map[string]*countTable{}, 0
		}
		x.tables[key] = t
		x.tableBytes += t.bytes()
		l.indexBytes.Add(int64(t.bytes()))
	}
	b.countTable.Store(x.tables[key])
	return t, nil
}

func (x *Index) mapHeaders() map[string]int {
	byHeader := make(map[string]int, len(x.blocks))
	for i := range x.blocks {
		if b := &x.blocks[i]; b.root != none {
			byHeader[strings.Join(x.language.grammar.AppendSignature(nil, &b.signature), " ")] = i
		}
	}
	return byHeader
}
