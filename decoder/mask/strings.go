// Inside a string nearly every token is allowed, and which ones does not depend
// on the grammar. So those masks are made once for a vocabulary, and copied.

package mask

import (
	"slices"
	"sync/atomic"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// insideString is a label that stands for all tokens that stay within the string being written.
const insideString Token = -1

// stringTokens is what may be written in one state of a string.
type stringTokens struct {
	inside []uint32 // a bitmask of the tokens that stay in the string, or end with its closing quote
	// tree has the label insideString, and the tokens that go on past the quote, as `")` does.
	// Only the parser can tell whether those are allowed.
	tree *literalTree
}

// A stringTable is for the states that differ only in how many more characters the string has room for.
type stringTable struct {
	classes []literal.Class
	// A token needs room for the characters that it begins, and those that must then follow.
	all     []uint32           // a bitmask of those that fit the most room
	needs   []uint16           // by token
	closers [][]tokenizer.Node // by need: the closing quotes that more bytes follow

	byRoom []atomic.Pointer[stringTokens] // the last also serves any more room
	trees  []*literalTree                 // by the greatest need of their closers; guarded by the index's lock
}

// plainText lets a walk skip the subtrees that have only plain text, as nearly all have.
type plainText struct {
	isBelow    []bool   // by node: all below it is plain, if a character begins there
	characters []uint16 // by token: how many it begins
}

func (x *index) newPlainText() *plainText {
	p := &plainText{make([]bool, x.trie.Size()), make([]uint16, x.size)}
	var visit func(tokenizer.Node, literal.Place, int) bool
	visit = func(node tokenizer.Node, place literal.Place, characters int) bool {
		if characters > literal.MaxCELCharacters {
			return false
		}
		for _, t := range x.trie.At(node) {
			p.characters[t] = uint16(characters)
		}
		labels, first := x.trie.Children(node)
		isPlain := true
		for i, label := range labels {
			next := place.Next(label)
			if next == literal.None || !literal.IsPlain(label) {
				next, isPlain = literal.Text, false
			}
			isPlain = visit(first+tokenizer.Node(i), next, characters+begins(label)) && isPlain
		}
		p.isBelow[node] = isPlain && place == literal.Text
		return isPlain
	}
	visit(0, literal.Text, 0)
	return p
}

// begins is 1 for the first byte of a character.
func begins(b byte) int {
	if b&0xc0 == 0x80 {
		return 0
	}
	return 1
}

func (x *index) newStringTable(from literal.State) *stringTable {
	t := &stringTable{
		classes: from.Classes(), all: make([]uint32, (x.size+31)/32), needs: make([]uint16, x.size), closers: make([][]tokenizer.Node, from.Room()+1),
	}
	plain, most := x.plain(), 0
	add := func(token Token, need int) {
		if need < len(t.closers) {
			t.all[uint32(token)/32] |= 1 << (uint32(token) % 32)
			t.needs[token], most = uint16(need), max(most, need)
		}
	}
	var visit func(literal.State, tokenizer.Node, int, int)
	visit = func(state literal.State, node tokenizer.Node, needed, characters int) {
		labels, first := x.trie.Children(node)
		if len(labels) > 0 && plain.isBelow[node] && state.TakesPlainText() {
			if next := state.Next('a'); next.Place != literal.None {
				more := int(state.Count) + next.Owed() - characters
				for _, token := range x.trie.From(node)[len(x.trie.At(node)):] {
					add(token, max(needed, more+int(plain.characters[token])))
				}
			}
			return
		}
		for i, label := range labels {
			child, next := first+tokenizer.Node(i), state.Next(label)
			if next.Place == literal.None {
				continue
			}
			need := max(needed, int(next.Count))
			if next.IsChecked() && next.InString() {
				need = max(need, int(next.Count)+next.Owed())
			}
			for _, token := range x.trie.At(child) {
				add(token, need)
			}
			if more, _ := x.trie.Children(child); len(more) > 0 && next.IsWhole() {
				t.closers[need], most = append(t.closers[need], child), max(most, need)
			}
			if next.MayGrow() {
				visit(next, child, need, characters+begins(label))
			}
		}
	}
	visit(from, 0, 0, 0)
	t.byRoom, t.trees = make([]atomic.Pointer[stringTokens], most+1), make([]*literalTree, most+1)
	return t
}

func (x *index) stringTable(state literal.State) *stringTable {
	state.Count = 0
	key := keyOf(state)
	if t := x.strings.Get(key); t != nil {
		return t
	}
	t := x.newStringTable(state)
	x.mu.Lock()
	defer x.mu.Unlock()
	if known := x.strings.Get(key); known != nil {
		return known
	}
	if x.strings.Len() == maxStringTables {
		x.strings.Clear()
	}
	x.strings.Put(key, t)
	return t
}

func (x *index) stringTokens(state literal.State) *stringTokens {
	t := x.stringTable(state)
	room := min(state.Room(), len(t.byRoom)-1)
	if t.byRoom[room].Load() == nil {
		t.byRoom[room].CompareAndSwap(nil, &stringTokens{t.inside(room), x.closingTree(t, room)})
	}
	return t.byRoom[room].Load()
}

// inside leaves out the tokens that need more room.
func (t *stringTable) inside(room int) []uint32 {
	inside := t.all
	if room < len(t.byRoom)-1 {
		inside = slices.Clone(inside)
		for token, need := range t.needs {
			if int(need) > room {
				inside[token/32] &^= 1 << (token % 32)
			}
		}
	}
	return inside
}

// closingTree is the same for most rooms, which then share what the parser caches for it.
func (x *index) closingTree(t *stringTable, room int) *literalTree {
	for room > 0 && len(t.closers[room]) == 0 {
		room--
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	if t.trees[room] == nil {
		w := literalWalk{x, []literalGroup{{classes: t.classes, tokens: []Token{insideString}}}, [][]tokenizer.Node{slices.Concat(t.closers[:room+1]...)}}
		t.trees[room] = w.tree()
	}
	return t.trees[room]
}

// prepareString makes the masks of a string's first characters.
func (x *index) prepareString(state literal.State) {
	x.stringTokens(state).tree.prepare()
	for state.Place == literal.Text && state.Count < literal.MaxCharacters {
		state.Count++
		x.stringTokens(state)
	}
}

func (t *literalTree) prepare() {
	for _, group := range t.groups {
		if group.then != nil {
			group.then.prepare(preparedSymbols)
		}
	}
}
