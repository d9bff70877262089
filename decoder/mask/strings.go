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
