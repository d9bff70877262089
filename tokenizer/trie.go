// Tokens by their bytes, so that a mask or a lookup reads each shared prefix once.

package tokenizer

import (
	"bytes"
	"slices"
	"sync"
)

// Trie holds a vocabulary's text tokens by their bytes. It is flat: a node's children are
// consecutive, and so are the tokens at and below it. A subtree lies together, so a walk
// down it touches few cache lines.
type Trie struct {
	nodes  []trieNode
	labels []byte  // the byte that leads to each node
	tokens []Token // sorted by their bytes
}

// Node stands for a prefix of some token in a [Trie]. The zero Node is the root.
type Node int32

type trieNode struct {
	firstChild      Node
	children        int32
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
	room := min(3*v.Size(), len(v.text)+1)
	t := &Trie{nodes: make([]trieNode, 1, room), labels: make([]byte, 1, room), tokens: make([]Token, 0, v.Size())}
	for rank := range 2 {
		for token := range Token(v.Size()) {
			if len(v.Bytes(token)) > 0 && v.fallbackRank(token) == rank {
				t.tokens = append(t.tokens, token)
			}
		}
	}
	t.nodes[0].end = int32(len(t.tokens))
	type pending struct {
		node  Node
		depth uint32
	}
	keys, spare := make([]uint32, len(t.tokens)), make([]uint32, len(t.tokens))
	for stack := []pending{{}}; len(stack) > 0; {
		n, depth := stack[len(stack)-1].node, stack[len(stack)-1].depth
		from, first := t.nodes[n].from, Node(len(t.nodes))
		tokens := t.tokens[from:t.nodes[n].end]
		// A key is one more than the token's next byte, or 0, and then the token.
		for i, token := range tokens {
			if keys[i] = uint32(token); v.starts[token]+depth < v.starts[token+1] {
				keys[i] |= (uint32(v.text[v.starts[token]+depth]) + 1) << tokenBits
			}
		}
		t.nodes[n].here = from
		for i, key := range sortByByte(keys[:len(tokens)], spare) {
			at, label := from+int32(i), byte(key>>tokenBits-1)
			if tokens[i] = Token(key % MaxTokens); key < MaxTokens {
				t.nodes[n].here++
			} else if last := len(t.nodes) - 1; Node(last) >= first && t.labels[last] == label {
				t.nodes[last].end++
			} else {
				t.nodes, t.labels = append(t.nodes, trieNode{from: at, end: at + 1}), append(t.labels, label)
			}
		}
		t.nodes[n].firstChild, t.nodes[n].children, stack = first, int32(len(t.nodes))-int32(first), stack[:len(stack)-1]
		for child := Node(len(t.nodes)) - 1; child >= first; child-- {
			stack = append(stack, pending{child, depth + 1})
		}
	}
	return t
}

// sortByByte is stable. It returns the keys, or the start of spare.
func sortByByte(keys, spare []uint32) []uint32 {
	if len(keys) < 32 {
		for i := 1; i < len(keys); i++ {
			for j := i; j > 0 && keys[j-1]>>tokenBits > keys[j]>>tokenBits; j-- {
				keys[j-1], keys[j] = keys[j], keys[j-1]
			}
		}
		return keys
	}
	var starts [258]int32
	for _, key := range keys {
		starts[key>>tokenBits+1]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	for _, key := range keys {
		spare[starts[key>>tokenBits]] = key
		starts[key>>tokenBits]++
	}
	return spare[:len(keys)]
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
	return t.labels[first : first+Node(t.nodes[n].children)], first
}

// Size is the number of nodes.
func (t *Trie) Size() int { return len(t.nodes) }

// Child returns the node after n and b.
func (t *Trie) Child(n Node, b byte) (Node, bool) {
	labels, first := t.Children(n)
	if len(labels) > 8 { // most have fewer, for which a call takes longer
		i := bytes.IndexByte(labels, b)
		return first + Node(i), i >= 0
	}
	for i, label := range labels {
		if label == b {
			return first + Node(i), true
		}
	}
	return 0, false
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
