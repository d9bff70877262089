package typed

// A type such as Map<Str, Int> is several lexemes, so a signature reads it along a trie. Each
// place for a type, or slot, has a stage for each node: the parameters' in order, and then the result's.

import (
	"github.com/guided/guided/grammar/syntax"
)

type typeTrie struct {
	nodes [][]trieEdge // the first is the root
	last  []trieEdge   // by type: the edge that ends it, with the node that it leaves
}

// trieEdge ends a type, or leads to a node.
type trieEdge struct {
	lexeme Lexeme
	node   int
	typ    typeID
}

func (b *builder) addTypeTrie() {
	trie := &b.header.types
	trie.nodes, trie.last = make([][]trieEdge, 1), make([]trieEdge, b.signable)
	children := map[trieEdge]int{}
	var texts []string
	for i, t := range b.AllTypes[:b.signable] {
		texts = syntax.AppendType(texts[:0], t.Name)
		node := 0
		for _, text := range texts[:len(texts)-1] {
			from := trieEdge{lexeme: b.lexeme(text), node: node}
			if node = children[from]; node == 0 {
				node, trie.nodes = len(trie.nodes), append(trie.nodes, nil)
				children[from], trie.nodes[from.node] = node, append(trie.nodes[from.node], trieEdge{lexeme: from.lexeme, node: node})
			}
		}
		trie.last[i] = trieEdge{lexeme: b.lexeme(texts[len(texts)-1]), node: node}
		trie.nodes[node] = append(trie.nodes[node], trieEdge{lexeme: trie.last[i].lexeme, typ: typeID(i + 1)})
	}
}

func (h *headerTable) stageOf(slot, node int) Stage {
	switch {
	case node > 0:
		return h.firstInner + Stage(slot*(len(h.types.nodes)-1)+node-1)
	case slot == len(h.holeNames):
		return atReturnType
	}
	return firstParameter + Stage(slot)*parameterStages + atParameterType
}

func (h *headerTable) typeEdges(slot, node int) []HeaderEdge {
	edges := make([]HeaderEdge, len(h.types.nodes[node]))
	for i, e := range h.types.nodes[node] {
		if edges[i] = (HeaderEdge{e.lexeme.Terminal(false), h.stageOf(slot, e.node), e.typ}); e.typ != 0 {
			edges[i].Next++ // the stage after the slot
		}
	}
	return edges
}

func (h *headerTable) lastEdge(slot int, t typeID) (Stage, Lexeme) {
	return h.stageOf(slot, h.types.last[t-1].node), h.types.last[t-1].lexeme
}

// Outer is the stage before the type that s is inside, and any other stage itself.
func (g *Grammar) Outer(s Stage) Stage {
	if h := &g.header; s >= h.firstInner {
		return h.stageOf(int(s-h.firstInner)/(len(h.types.nodes)-1), 0)
	}
	return s
}
