package dfa

// From a number to its function. A number past 64 bits is split here until its parts
// fit, and choices.go does the rest.

import (
	"fmt"
	"math/big"
	"math/bits"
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
		return x.unrankLarge(dst, i)
	}
	rank := i.Uint64()
	at := firstAbove(x.ends, rank)
	if at > 0 {
		rank -= x.ends[at-1]
	}
	b := &x.blocks[at]
	t, err := x.tableOf(b)
	if err != nil {
		return dst, err
	}
	length := b.shortest
	for ; rank >= t.at(b.root, length); length++ {
		rank -= t.at(b.root, length)
	}
	dst = x.choices.follow(x.language.grammar.AppendSignature(dst, &b.signature), x.choices.of(b.root, length), t.cells, rank)
	return dst[:len(dst)-1], nil // without End
}

// firstAbove is a binary search with no branch to mispredict. The last number must be above n.
func firstAbove(sorted []uint64, n uint64) int {
	at := 0
	for size := len(sorted); size > 1; size -= size / 2 {
		_, above := bits.Sub64(n, sorted[at+size/2-1], 0)
		at += size / 2 & (int(above) - 1)
	}
	return at
}

func (x *Index) unrankLarge(dst []string, i *big.Int) ([]string, error) {
	at := sort.Search(len(x.large), func(at int) bool { return x.large[at].Cmp(i) > 0 })
	b, rank := &x.blocks[at], x.start(at)
	rank.Sub(i, rank)
	t, err := x.tableOf(b)
	if err != nil {
		return dst, err
	}
	scratch := new(big.Int)
	for length := b.shortest; ; length++ {
		count := t.exact(x.plan.spans[b.root], length, scratch)
		if rank.Cmp(count) < 0 {
			dst = x.unrankPart(t, x.language.grammar.AppendSignature(dst, &b.signature), b.root, length, rank)
			return dst[:len(dst)-1], nil
		}
		rank.Sub(rank, count)
	}
}

// words returns the number of a packed node's words, and of its right parts. They may be scratch.
func (t *countTable) words(way packedNode, length int32, scratch *[3]big.Int) (all, rights *big.Int) {
	lefts := t.exact(t.plan.spans[way.left], way.split, &scratch[0])
	if way.right == none {
		return lefts, scratch[1].SetUint64(1)
	}
	rights = t.exact(t.plan.spans[way.right], length-way.split, &scratch[1])
	return scratch[2].Mul(lefts, rights), rights
}

// unrankPart overwrites rank.
func (x *Index) unrankPart(t *countTable, dst []string, n, length int32, rank *big.Int) []string {
	if t.at(n, length) != saturated {
		return x.choices.follow(dst, x.choices.of(n, length), t.cells, rank.Uint64())
	}
	var scratch [3]big.Int
	for way := range t.packedNodes(n, length) {
		count, rights := t.words(way, length, &scratch)
		if rank.Cmp(count) >= 0 {
			rank.Sub(rank, count)
			continue
		}
		leftRank, rightRank := rank.QuoRem(rank, rights, new(big.Int))
		dst = x.unrankPart(t, dst, way.left, way.split, leftRank)
		if way.right != none {
			dst = x.unrankPart(t, dst, way.right, length-way.split, rightRank)
		}
		break
	}
	return dst
}
