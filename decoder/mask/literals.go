// The tokens that begin an open literal, or go on with one.

package mask

import (
	"math"
	"slices"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/memo"
	"github.com/guided/guided/tokenizer"
)

type literalTree struct {
	dfa.Lookahead
	groups []literalGroup
}

// A literalGroup has the tokens after which the literal may still end up in the same classes.
type literalGroup struct {
	classes []literal.Class
	tokens  []Token
	then    *boundary // where tokens go on past a literal of the first class, or nil
}

// Match implements [dfa.Tree].
func (t *literalTree) Match(_ *grammar.Typed, moves []dfa.Move, found *dfa.Matches) {
	for i := range t.groups {
		group, cost := &t.groups[i], int32(math.MaxInt32)
		for _, m := range moves {
			if m.Lexeme >= grammar.Lexeme(literal.Classes) { // an open lexeme has the number of its class
				break
			}
			if slices.Contains(group.classes, literal.Class(m.Lexeme)) {
				cost = min(cost, m.Cost)
			}
			if group.then != nil && group.classes[0] == literal.Class(m.Lexeme) {
				found.Follow(m.Lexeme, &group.then.Lookahead)
			}
		}
		if cost < math.MaxInt32 {
			found.Allow(group.tokens, cost)
		}
	}
}

// A literalWalk runs the automaton of literals down the trie.
type literalWalk struct {
	*index
	groups []literalGroup
	ends   [][]tokenizer.Node // by group: where a literal is whole
}

func (w *literalWalk) descend(state literal.State, node tokenizer.Node) {
	if state.Place == literal.None {
		return
	}
	classes := state.Classes()
	i := slices.IndexFunc(w.groups, func(g literalGroup) bool { return slices.Equal(g.classes, classes) })
	if i < 0 {
		i, w.groups, w.ends = len(w.groups), append(w.groups, literalGroup{classes: classes}), append(w.ends, nil)
	}
	if w.groups[i].tokens = append(w.groups[i].tokens, w.trie.At(node)...); state.IsWhole() {
		w.ends[i] = append(w.ends[i], node)
	}
	w.below(state, node)
}

func (w *literalWalk) below(state literal.State, node tokenizer.Node) {
	labels, first := w.trie.Children(node)
	for i := 0; i < len(labels) && state.MayGrow(); i++ {
		w.descend(state.Next(labels[i]), first+tokenizer.Node(i))
	}
}

func (w *literalWalk) tree() *literalTree {
	for i, ends := range w.ends {
		s := start{}
		if class := w.groups[i].classes[0]; class == literal.Int || class == literal.Float || class == literal.Uint {
			s.after = aWord
		}
		if w.goesOn(ends, s) {
			w.groups[i].then = new(boundary).init(w.index, ends, s)
		}
	}
	t := &literalTree{groups: w.groups}
	t.Lookahead = dfa.LookaheadOf(t)
	return t
}

// literalTree has the tokens in which a literal begins at b.
func (b *boundary) literalTree(d literal.Dialect) *literalTree {
	if b.literals[d].Load() == nil {
		w, state := literalWalk{index: b.index}, b.start.literal(d)
		for i := range b.branches {
			for _, node := range b.branches[i].nodes {
				w.descend(state.Next(b.branches[i].first), node)
			}
		}
		b.literals[d].CompareAndSwap(nil, w.tree())
	}
	return b.literals[d].Load()
}

func keyOf(state literal.State) memo.Key {
	a, b := state.Key()
	return memo.Key{A: a, B: b}
}

// literalTree has the tokens that go on with a literal, outside a string's quotes.
func (x *index) literalTree(state literal.State) *literalTree {
	key := keyOf(state)
	if t := x.literals.Get(key); t != nil {
		return t
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.literals.Get(key) == nil {
		w := literalWalk{index: x}
		w.below(state, 0)
		x.literals.Put(key, w.tree())
	}
	return x.literals.Get(key)
}
