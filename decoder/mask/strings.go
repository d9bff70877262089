// Inside a string nearly every token is allowed, and which ones does not depend
// on the grammar. So those masks are made once for a vocabulary, and copied.

package mask

import (
	"slices"
	"sync"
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
	all     []uint32        // a bitmask of those that fit the most room
	needs   func() []uint16 // by token; only a string that is nearly full asks
	closers []closer

	byRoom []atomic.Pointer[stringTokens] // the last also serves any more room
	trees  []*literalTree                 // by the greatest need of their closers; guarded by the index's lock
}

// A closer is a closing quote that more bytes follow.
type closer struct {
	node tokenizer.Node
	need int
}

// plainText lets a walk skip the subtrees that have only plain text, as nearly all have.
type plainText struct {
	isPlain    []bool   // by node: its byte begins a character, and all from there on is plain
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
			child, next := first+tokenizer.Node(i), place.Next(label)
			fits := next != literal.None && literal.IsPlain(label)
			if !fits {
				next = literal.Text
			}
			fits = visit(child, next, characters+begins(label)) && fits
			p.isPlain[child], isPlain = fits && place == literal.Text, isPlain && fits
		}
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

// A stringWalk runs the automaton of a string down the trie.
type stringWalk struct {
	trie    *tokenizer.Trie
	plain   *plainText
	room    int
	all     []uint32
	needs   []uint16 // nil unless they are wanted
	most    int
	closers []closer
}

func (x *index) walkString(from literal.State, needs []uint16) *stringWalk {
	w := &stringWalk{trie: x.trie, plain: x.plain(), room: from.Room(), all: make([]uint32, (x.size+31)/32), needs: needs}
	w.below(from, 0, 0, 0)
	return w
}

func (w *stringWalk) add(token Token, need int) {
	if need <= w.room {
		w.all[uint32(token)/32] |= 1 << (uint32(token) % 32)
		if w.most = max(w.most, need); w.needs != nil {
			w.needs[token] = uint16(need)
		}
	}
}

// below takes the room needed and the characters begun on the way to a node.
func (w *stringWalk) below(state literal.State, node tokenizer.Node, needed, characters int) {
	labels, first := w.trie.Children(node)
	takesPlain, more := false, 0
	if len(labels) > 0 && state.TakesPlainText() {
		next := state.Next('a')
		takesPlain, more = next.Place != literal.None, int(state.Count)+next.Owed()-characters
	}
	for i, label := range labels {
		child := first + tokenizer.Node(i)
		if takesPlain && w.plain.isPlain[child] {
			for _, token := range w.trie.From(child) {
				w.add(token, max(needed, more+int(w.plain.characters[token])))
			}
			continue
		}
		next := state.Next(label)
		if next.Place == literal.None {
			continue
		}
		need := max(needed, int(next.Count))
		if next.IsChecked() && next.InString() {
			need = max(need, int(next.Count)+next.Owed())
		}
		for _, token := range w.trie.At(child) {
			w.add(token, need)
		}
		if after, _ := w.trie.Children(child); len(after) > 0 && next.IsWhole() {
			w.closers, w.most = append(w.closers, closer{child, need}), max(w.most, need)
		}
		if next.MayGrow() {
			w.below(next, child, need, characters+begins(label))
		}
	}
}

func (x *index) newStringTable(from literal.State) *stringTable {
	w := x.walkString(from, nil)
	return &stringTable{
		classes: from.Classes(), all: w.all, closers: w.closers,
		needs:  sync.OnceValue(func() []uint16 { return x.walkString(from, make([]uint16, x.size)).needs }),
		byRoom: make([]atomic.Pointer[stringTokens], w.most+1), trees: make([]*literalTree, w.most+1),
	}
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
		for token, need := range t.needs() {
			if int(need) > room {
				inside[token/32] &^= 1 << (token % 32)
			}
		}
	}
	return inside
}

// closingTree is the same for most rooms, which then share what the parser caches for it.
func (x *index) closingTree(t *stringTable, room int) *literalTree {
	var nodes []tokenizer.Node
	most := 0
	for _, c := range t.closers {
		if c.need <= room {
			nodes, most = append(nodes, c.node), max(most, c.need)
		}
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	if t.trees[most] == nil {
		w := literalWalk{x, []literalGroup{{classes: t.classes, tokens: []Token{insideString}}}, [][]tokenizer.Node{nodes}}
		t.trees[most] = w.tree()
	}
	return t.trees[most]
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
