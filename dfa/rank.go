package dfa

// From a function to its number: it is parsed against the forest, and the words before it are added up.

import (
	"cmp"
	"errors"
	"math/big"
	"slices"
	"strings"
)

var errNotIndexed = errors.New("the function is not in the language, or has a literal from outside the pool")

// Rank returns the number of a function. It undoes [Index.Unrank].
func (x *Index) Rank(lexemes []string) (*big.Int, error) {
	if !x.language.Contains(lexemes) {
		return nil, cmp.Or(x.language.Err(), errNotIndexed)
	}
	w := x.language.Walk()
	for !w.InBody() {
		if !w.Push(lexemes[w.Len()]) {
			return nil, x.language.Err()
		}
	}
	at, ok := x.byHeader()[strings.Join(lexemes[:w.Len()], " ")]
	if !ok {
		return nil, errNotIndexed
	}
	b := &x.blocks[at]
	t, err := x.tableOf(b)
	if err != nil {
		return nil, err
	}
	r := &ranker{countTable: t, word: append(slices.Clone(lexemes[w.Len():]), ""), ranks: map[part]*big.Int{}}
	length := int32(len(r.word))
	within := r.rank(part{b.root, 0, length})
	if within == nil {
		return nil, errNotIndexed
	}
	rank := x.start(at)
	for shorter := b.shortest; shorter < length; shorter++ {
		rank.Add(rank, r.exact(x.plan.spans[b.root], shorter, new(big.Int)))
	}
	return rank.Add(rank, within), nil
}

type ranker struct {
	*countTable
	word  []string
	ranks map[part]*big.Int
}

// part is a node, and a stretch of the word.
type part struct{ node, start, length int32 }

// rank returns nil if the node does not derive the stretch.
func (r *ranker) rank(p part) *big.Int {
	if len(r.plan.forest.edgesOf(p.node)) == 0 {
		if r.plan.texts[p.node] != r.word[p.start] {
			return nil
		}
		return new(big.Int)
	}
	rank, known := r.ranks[p]
	if known {
		return rank
	}
	for way := range r.packedNodes(p.node, p.length) {
		left, right := r.rank(part{way.left, p.start, way.split}), new(big.Int)
		if left != nil && way.right != none {
			right = r.rank(part{way.right, p.start + way.split, p.length - way.split})
		}
		if left != nil && right != nil {
			rank = r.combine(p, way, left, right)
			break
		}
	}
	r.ranks[p] = rank
	return rank
}

func (r *ranker) combine(p part, taken packedNode, left, right *big.Int) *big.Int {
	var scratch [3]big.Int
	_, rights := r.words(taken, p.length, &scratch)
	rank := new(big.Int).Mul(left, rights)
	rank.Add(rank, right)
	for way := range r.packedNodes(p.node, p.length) {
		if way == taken {
			break
		}
		count, _ := r.words(way, p.length, &scratch)
		rank.Add(rank, count)
	}
	return rank
}
