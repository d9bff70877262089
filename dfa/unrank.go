package dfa

// From a number to its function. A node's words of one length are ordered by
// edge, then by the length of the left part, then by the left part.

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"sort"
)

// Unrank returns the lexemes of function number i.
func (x *Index) Unrank(i *big.Int) ([]string, error) { return x.AppendUnrank(nil, i) }

// AppendUnrank is like [Index.Unrank], but appends to dst. Below 2⁶⁴ it allocates nothing once warm.
func (x *Index) AppendUnrank(dst []string, i *big.Int) ([]string, error) {
	if i.Sign() < 0 || i.Cmp(&x.count) >= 0 {
		return dst, fmt.Errorf("there is no function number %s: the language has %s, numbered from 0", i, &x.count)
	}
	if x.large != nil {
		return x.unrankLarge(dst, i), nil
	}
	rank := i.Uint64()
	at, _ := slices.BinarySearch(x.ends, rank+1)
	if at > 0 {
		rank -= x.ends[at-1]
	}
	b := &x.blocks[at]
	t, length := x.tallyOf(b), b.shortest
	for ; rank >= t.at(b.root, length); length++ {
		rank -= t.at(b.root, length)
	}
	dst = t.unrank(x.language.grammar.AppendSignature(dst, &b.signature), b.root, length, rank)
	return dst[:len(dst)-1], nil // without End
}

func (x *Index) unrankLarge(dst []string, i *big.Int) []string {
	at := sort.Search(len(x.large), func(at int) bool { return x.large[at].Cmp(i) > 0 })
	b, rank := &x.blocks[at], x.start(at)
	rank.Sub(i, rank)
	t, scratch := x.tallyOf(b), new(big.Int)
	for length := b.shortest; ; length++ {
		count := t.exact(x.plan.spans[b.root], length, scratch)
		if rank.Cmp(count) < 0 {
			dst = t.unrankLarge(x.language.grammar.AppendSignature(dst, &b.signature), b.root, length, rank)
			return dst[:len(dst)-1]
		}
		rank.Sub(rank, count)
	}
}

// unrank is for a node and length whose number is not huge.
func (t *tally) unrank(dst []string, n, length int32, rank uint64) []string {
	p, cells := t.plan, t.cells
descend:
	for {
		edges := p.forest.edgesOf(n)
		if len(edges) == 0 {
			return append(dst, p.texts[n])
		}
		if e := &edges[0]; len(edges) == 1 && e.right != none && p.texts[e.left] != "" {
			dst, n, length = append(dst, p.texts[e.left]), e.right, length-1
			continue
		}
		for i := range edges {
			e := &edges[i]
			if e.right == none {
				count := t.at(e.left, length) * uint64(t.on[e.guard])
				if rank < count {
					n = e.left
					continue descend
				}
				rank -= count
				continue
			}
			left, right := &p.spans[e.left], &p.spans[e.right]
			for split, last := splits(left, right, length); split <= last; split++ {
				rights := cells[right.base+length-split]
				count := cells[left.base+split] * rights
				if rank < count {
					dst = t.unrank(dst, e.left, split, rank/rights)
					n, length, rank = e.right, length-split, rank%rights
					continue descend
				}
				rank -= count
			}
		}
		panic("dfa: a node has fewer words than its tally says")
	}
}

// way is an edge, and the length of its left part.
type way struct {
	edge
	split int32
}

// ways yields, in order, the ways to make a word of a node and length that have any words.
func (t *tally) ways(n, length int32) iter.Seq[way] {
	return func(yield func(way) bool) {
		for _, e := range t.plan.forest.edgesOf(n) {
			if e.right == none {
				if t.on[e.guard] != 0 && t.at(e.left, length) != 0 && !yield(way{e, length}) {
					return
				}
				continue
			}
			for split, last := splits(&t.plan.spans[e.left], &t.plan.spans[e.right], length); split <= last; split++ {
				if t.at(e.left, split) != 0 && t.at(e.right, length-split) != 0 && !yield(way{e, split}) {
					return
				}
			}
		}
	}
}

// words returns the number of a way's words, and of its right parts. They may be scratch.
func (t *tally) words(w way, length int32, scratch *[3]big.Int) (all, rights *big.Int) {
	lefts := t.exact(t.plan.spans[w.left], w.split, &scratch[0])
	if w.right == none {
		return lefts, scratch[1].SetUint64(1)
	}
	rights = t.exact(t.plan.spans[w.right], length-w.split, &scratch[1])
	return scratch[2].Mul(lefts, rights), rights
}

// unrankLarge uses rank up.
func (t *tally) unrankLarge(dst []string, n, length int32, rank *big.Int) []string {
	if t.at(n, length) != huge {
		return t.unrank(dst, n, length, rank.Uint64())
	}
	var scratch [3]big.Int
	for w := range t.ways(n, length) {
		count, rights := t.words(w, length, &scratch)
		if rank.Cmp(count) >= 0 {
			rank.Sub(rank, count)
			continue
		}
		leftRank, rightRank := rank.QuoRem(rank, rights, new(big.Int))
		dst = t.unrankLarge(dst, w.left, w.split, leftRank)
		if w.right != none {
			dst = t.unrankLarge(dst, w.right, length-w.split, rightRank)
		}
		break
	}
	return dst
}
