// Tokens by their bytes, so that a mask or a lookup reads each shared prefix once.

package tokenizer

import (
	"bytes"
	"cmp"
	"slices"
	"sync"
)

// Trie holds a vocabulary's text tokens by their bytes. It is flat: a node's
// children are consecutive, and so are the tokens at and below it.
type Trie struct {
	nodes  []trieNode // breadth first, with a sentinel at the end
	labels []byte     // the byte that leads to each node
	tokens []Token    // sorted by their bytes
}

// Node stands for a prefix of some token in a [Trie]. The zero Node is the root.
type Node int32

type trieNode struct {
	firstChild      Node
	from, here, end int32 // tokens[from:here] end at the node, tokens[here:end] below it
}

type lazyTrie struct {
	once sync.Once
	trie *Trie
}

// Trie returns the vocabulary's trie, which is built on the first call.
func (v *Vocabulary) Trie() *Trie {
	v.trie.once.Do(func() { v.trie.trie = newTrie(v) })
	return v.trie.trie
}

func newTrie(v *Vocabulary) *Trie {
	t := &Trie{labels: []byte{0}}
	for token := range Token(v.Size()) {
		if len(v.Bytes(token)) > 0 {
			t.tokens = append(t.tokens, token)
		}
	}
	slices.SortFunc(t.tokens, func(a, b Token) int {
		if order := bytes.Compare(v.Bytes(a), v.Bytes(b)); order != 0 {
			return order
		}
		return cmp.Or(v.fallbackRank(a)-v.fallbackRank(b), cmp.Compare(a, b))
	})
	t.nodes = []trieNode{{end: int32(len(t.tokens))}}
	for i, depth, levelEnd := 0, 0, 1; i < len(t.nodes); i++ {
		if i == levelEnd {
			depth, levelEnd = depth+1, len(t.nodes)
		}
		at, end := t.nodes[i].from, t.nodes[i].end
		for at < end && len(v.Bytes(t.tokens[at])) == depth {
			at++
		}
		t.nodes[i].here, t.nodes[i].firstChild = at, Node(len(t.nodes))
		for at < end {
			from, label := at, v.Bytes(t.tokens[at])[depth]
			for at < end && v.Bytes(t.tokens[at])[depth] == label {
				at++
			}
			t.nodes, t.labels = append(t.nodes, trieNode{from: from, end: at}), append(t.labels, label)
		}
	}
	t.nodes = append(t.nodes, trieNode{firstChild: Node(len(t.nodes))})
	return t
}

// fallbackRank is 1 for a byte-fallback token and 0 for any other, so that it sorts
// after an ordinary token with the same byte, which a model would use instead.
// Fallbacks are recognized as 256 consecutive tokens in the order of their bytes.
func (v *Vocabulary) fallbackRank(t Token) int {
	if piece := v.Bytes(t); len(piece) == 1 {
		first := t - Token(piece[0])
		if string(v.Bytes(first)) == "\x00" && string(v.Bytes(first+255)) == "\xff" {
			return 1
		}
	}
	return 0
}

// Children returns the bytes that follow n, in order. Byte i leads to the node first+i.
func (t *Trie) Children(n Node) (labels []byte, first Node) {
	first = t.nodes[n].firstChild
	return t.labels[first:t.nodes[n+1].firstChild], first
}

// Child returns the node after n and b.
func (t *Trie) Child(n Node, b byte) (Node, bool) {
	labels, first := t.Children(n)
	i := bytes.IndexByte(labels, b)
	return first + Node(i), i >= 0
}

// At returns the tokens whose bytes end at n.
func (t *Trie) At(n Node) []Token {
	return slices.Clip(t.tokens[t.nodes[n].from:t.nodes[n].here])
}

// From returns the tokens whose bytes end at n or pass through it.
func (t *Trie) From(n Node) []Token {
	return slices.Clip(t.tokens[t.nodes[n].from:t.nodes[n].end])
}

// Lookup returns the tokens that write exactly text. The result must not be modified.
func (v *Vocabulary) Lookup(text []byte) []Token {
	t, n := v.Trie(), Node(0)
	for _, b := range text {
		next, ok := t.Child(n, b)
		if !ok {
			return nil
		}
		n = next
	}
	return t.At(n)
}

// Split spells text by taking the longest token again and again, which need
// not be how the model's own tokenizer would. It fails where no token fits.
func (v *Vocabulary) Split(text []byte) ([]Token, bool) {
	t := v.Trie()
	var tokens []Token
	for len(text) > 0 {
		longest, length := Token(0), 0
		for i, n := 0, Node(0); i < len(text); i++ {
			next, ok := t.Child(n, text[i])
			if !ok {
				break
			}
			n = next
			if here := t.At(n); len(here) > 0 {
				longest, length = here[0], i+1
			}
		}
		if length == 0 {
			return nil, false
		}
		tokens, text = append(tokens, longest), text[length:]
	}
	return tokens, true
}
