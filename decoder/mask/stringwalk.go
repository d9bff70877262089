// Finding the tokens that may be written inside a string.

package mask

import (
	"sync"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// A closer is a closing quote that more bytes follow.
type closer struct {
	node tokenizer.Node
	need int
}

// plainText lets a walk skip the subtrees that have only plain text, as nearly all have.
type plainText struct {
	isPlain    []bool   // by node: its byte begins a character, and all from there on is plain
	characters []uint16 // by token: how many it begins
	tokens     []uint32 // a bitmask of those that are all plain
	longest    int      // the most characters in one of those
}

func (x *index) newPlainText() *plainText {
	p := &plainText{isPlain: make([]bool, x.trie.Size()), characters: make([]uint16, x.size), tokens: make([]uint32, (x.size+31)/32)}
	var visit func(tokenizer.Node, literal.Place, int, bool) bool
	visit = func(node tokenizer.Node, place literal.Place, characters int, isPlainSoFar bool) bool {
		if characters > literal.MaxCELCharacters {
			return false
		}
		for _, t := range x.trie.At(node) {
			p.characters[t] = uint16(characters)
		}
		if isPlainSoFar && len(x.trie.At(node)) > 0 {
			setBits(p.tokens, x.trie.At(node))
			p.longest = max(p.longest, characters)
		}
		labels, first := x.trie.Children(node)
		isPlain := true
		for i, label := range labels {
			child, next := first+tokenizer.Node(i), place.Next(label)
			fits := next != literal.None && literal.IsPlain(label)
			if !fits {
				next = literal.Text
			}
			fits = visit(child, next, characters+begins(label), isPlainSoFar && fits) && fits
			p.isPlain[child], isPlain = fits && place == literal.Text, isPlain && fits
		}
		return isPlain
	}
	visit(0, literal.Text, 0, true)
	return p
}

// begins is 1 for the first byte of a character.
func begins(b byte) int {
	if b&0xc0 == 0x80 {
		return 0
	}
	return 1
}

// A stringAutomaton has the states of strings, without their counts, and the steps between them that have
// been taken so far. Working out a step in a regular expression takes many times as long as looking it up.
type stringAutomaton map[literal.State]*stringState

type stringState struct {
	literal.State
	owed      int
	plainOwed int // after any plain text; -1 if it takes none
	steps     [256]*stringState
	counts    [256]bool // the byte begins a character
}

// maxStringStates bounds an automaton that is kept for later walks.
const maxStringStates = 1024

var stringAutomata = sync.Pool{New: func() any { return stringAutomaton{} }}

func (a stringAutomaton) state(s literal.State) *stringState {
	s.Count = 0
	known := a[s]
	if known == nil {
		if known = (&stringState{State: s, plainOwed: -1}); s.InString() {
			known.owed = s.Owed()
		}
		if s.TakesPlainText() {
			known.plainOwed = s.Next('a').Owed()
		}
		a[s] = known
	}
	return known
}

// A stringWalk runs the automaton of a string down the trie.
type stringWalk struct {
	trie      *tokenizer.Trie
	plain     *plainText
	automaton stringAutomaton
	room      int
	all       []uint32
	needs     []uint16 // nil unless they are wanted
	most      int
	closers   []closer
}

// walkString is for a state whose Count is 0.
func (x *index) walkString(from literal.State, needs []uint16) *stringWalk {
	a := stringAutomata.Get().(stringAutomaton)
	w := &stringWalk{trie: x.trie, plain: x.plain(), automaton: a, room: from.Room(), all: make([]uint32, (x.size+31)/32), needs: needs}
	state := a.state(from)
	hasPlain := needs == nil && state.plainOwed >= 0 && w.plain.longest+state.plainOwed <= w.room
	if hasPlain {
		copy(w.all, w.plain.tokens)
		w.most = w.plain.longest + state.plainOwed
	}
	if w.below(state, 0, stringPath{isAdded: hasPlain}); len(a) <= maxStringStates {
		stringAutomata.Put(a)
	}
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

// A stringPath is what the bytes on the way to a node come to.
type stringPath struct {
	need    int  // the room
	count   int  // characters of the string
	begun   int  // characters of the token, in which an escape is several
	isAdded bool // they are plain text, whose tokens have been added
}

func (w *stringWalk) below(state *stringState, node tokenizer.Node, path stringPath) {
	labels, first := w.trie.Children(node)
	for i, label := range labels {
		child := first + tokenizer.Node(i)
		if state.plainOwed >= 0 && w.plain.isPlain[child] {
			if !path.isAdded {
				for _, token := range w.trie.From(child) {
					w.add(token, max(path.need, path.count+state.plainOwed+int(w.plain.characters[token])-path.begun))
				}
			}
			continue
		}
		next := state.steps[label]
		if next == nil {
			stepped := state.Next(label)
			next = w.automaton.state(stepped)
			state.steps[label], state.counts[label] = next, stepped.Count > 0
		}
		on := stringPath{path.need, path.count, path.begun + begins(label), path.isAdded && literal.IsPlain(label)}
		if state.counts[label] {
			on.count++
		}
		if on.need = max(on.need, on.count+next.owed); next.Place == literal.None || on.need > w.room {
			continue
		}
		for _, token := range w.trie.At(child) {
			w.add(token, on.need)
		}
		if after, _ := w.trie.Children(child); len(after) > 0 && next.IsWhole() {
			w.closers, w.most = append(w.closers, closer{child, on.need}), max(w.most, on.need)
		}
		if next.MayGrow() {
			w.below(next, child, on)
		}
	}
}
