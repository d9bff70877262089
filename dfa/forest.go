package dfa

// The intersection of the grammar with the pattern, as a shared packed parse
// forest, once for all signatures.
// A node says that a symbol derives a path between two states; an edge says how.
// Where the pattern loops, so does the forest: lengths are not part of a node.

import (
	"sync"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

// unreachable is a length that no word has. A few of them add up without overflow.
const unreachable = 1 << 28

type forest struct {
	nodes  []node // shortest first unless isFree, with a sentinel at the end
	edges  []edge
	guards []grammar.Guard // the ones that edges have; the first always holds
	from   intMap          // (state, nonterminal) to the first of a list of nodes
	heads  []int32         // the nodes of nonterminals that are no macros

	isFree bool // a symbol is its node's number: see free.go

	before, after []int32 // by state: the fewest lexemes from the start, and to the sink

	scopings       []typed.Scoping // by edge; nil if none has one
	shortestScoped int32           // outside all binders, no shorter word depends on an edge that has one
	unfolding      *unfolding      // if this is a copy with a node for each scope

	parentsOnce sync.Once
	parentIndex parentIndex
}

type node struct {
	symbol, from, to int32
	least            int32 // the shortest word, were every guard to hold
	firstEdge        int32
	nextFrom         int32
}

// edge has no right child if it stands for a rule, and no guard otherwise.
type edge struct{ left, right, guard int32 }

func (f *forest) size() int { return len(f.nodes) - 1 }

func (f *forest) edgesOf(n int32) []edge { return f.edges[f.nodes[n].firstEdge:f.nodes[n+1].firstEdge] }

func (f *forest) find(s symbol, from, to int32) int32 {
	n := f.from.get(pairKey(from, s))
	for n != none && f.nodes[n].to != to {
		n = f.nodes[n].nextFrom
	}
	return n
}

// guardIndex adds a guard if it is not among those known.
func (f *forest) guardIndex(known *intMap, guard grammar.Guard) int32 {
	if guard == 0 {
		return 0
	}
	index := known.at(uint64(guard))
	if *index == none {
		*index, f.guards = int32(len(f.guards)), append(f.guards, guard)
	}
	return *index
}

// addHead lets a nonterminal's node be found.
func (f *forest) addHead(g *binaryGrammar, id int32) {
	n := &f.nodes[id]
	list := f.from.at(pairKey(n.from, n.symbol))
	if n.nextFrom, *list = *list, id; !g.isMacro(n.symbol) {
		f.heads = append(f.heads, id)
	}
}

// noteScoping is for an edge of a node that has this least length.
func (f *forest) noteScoping(scoping typed.Scoping, least int32) {
	const shortestRange = 4 // the length of `xs.all(`
	switch scoping {
	case typed.Unbound:
		f.shortestScoped = min(f.shortestScoped, least)
	case typed.Binds:
		f.shortestScoped = min(f.shortestScoped, least+shortestRange)
	}
}
