// Inside a string nearly every token is allowed, and which ones does not depend
// on the grammar. So those masks are made once for a vocabulary, and copied.

package mask

import (
	"runtime"
	"slices"
	"sync"
	"weak"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// stringTokens is what may be written in one state of a string.
type stringTokens struct {
	inside  []uint32 // a bitmask of the tokens that stay in the string, or end with its closing quote
	closers *stringClosers
}

// stringClosers are the trie's nodes at a closing quote that more bytes follow,
// as in `")`. Only the parser can tell whether those tokens are allowed.
type stringClosers struct{ nodes []tokenizer.Node }

// A stringTable is indexed by how many more characters the string has room for. Its last entry also serves any more.
type stringTable []*stringTokens

// maxStringTables bounds a vocabulary's tables. A regular expression has states without number, each with its own.
const maxStringTables = 96

// A stringIndex holds one vocabulary's tables, each made when it is first needed.
type stringIndex struct {
	trie *tokenizer.Trie
	size int

	mu     sync.Mutex
	tables map[literal.State]stringTable // by states whose Count is 0
}

// stringIndexes maps a weak pointer to a vocabulary to its index, which lives as long as the vocabulary.
var stringIndexes sync.Map

func stringIndexOf(v *tokenizer.Vocabulary) *stringIndex {
	key := weak.Make(v)
	index, known := stringIndexes.LoadOrStore(key, &stringIndex{trie: v.Trie(), size: v.Size()})
	if !known {
		runtime.AddCleanup(v, func(key weak.Pointer[tokenizer.Vocabulary]) { stringIndexes.Delete(key) }, key)
	}
	return index.(*stringIndex)
}

// Prepare does now the work that depends on the vocabulary alone, which the
// first masks would otherwise do. An engine calls it when it loads a model.
func Prepare(v *tokenizer.Vocabulary) {
	stringIndexOf(v).tokens(literal.State{Place: literal.Text})
}

func (x *stringIndex) tokens(state literal.State) *stringTokens {
	x.mu.Lock()
	defer x.mu.Unlock()
	room := state.Room()
	state.Count = 0
	table := x.tables[state]
	if table == nil {
		if x.tables == nil || len(x.tables) == maxStringTables {
			x.tables = map[literal.State]stringTable{}
		}
		table = x.newTable(state)
		x.tables[state] = table
	}
	return table[min(room, len(table)-1)]
}

func (x *stringIndex) newTable(from literal.State) stringTable {
	// Both are indexed by the room that a token needs: for the characters that it begins, and those that must then follow.
	inside, closers, most := make([][]Token, from.Room()+1), make([][]tokenizer.Node, from.Room()+1), 0
	var visit func(literal.State, tokenizer.Node, int)
	visit = func(state literal.State, node tokenizer.Node, needed int) {
		labels, first := x.trie.Children(node)
		for i, label := range labels {
			child := first + tokenizer.Node(i)
			next := state.Next(label)
			if next.Place == literal.None {
				continue
			}
			room := max(needed, int(next.Count))
			if next.IsChecked() && next.InString() {
				room = max(room, int(next.Count)+next.Owed())
			}
			inside[room], most = append(inside[room], x.trie.At(child)...), max(most, room)
			if more, _ := x.trie.Children(child); len(more) > 0 && next.IsWhole() {
				closers[room] = append(closers[room], child)
			}
			if next.MayGrow() {
				visit(next, child, room)
			}
		}
	}
	visit(from, 0, 0)

	// Each entry adds to the one before, and shares with it what is unchanged.
	table, last := make(stringTable, most+1), stringTokens{make([]uint32, (x.size+31)/32), &stringClosers{}}
	for room := range table {
		if len(inside[room]) > 0 {
			last.inside = slices.Clone(last.inside)
			setBits(last.inside, inside[room])
		}
		if len(closers[room]) > 0 {
			last.closers = &stringClosers{append(last.closers.nodes, closers[room]...)}
		}
		table[room] = new(last)
	}
	return table
}

func (m *Masker) stringTokensAt(s *lexState) *stringTokens {
	if s.stringTokens.Load() == nil {
		s.stringTokens.Store(stringIndexOf(m.vocabulary).tokens(s.literal))
	}
	return s.stringTokens.Load()
}

// stringTree returns the token tree of a state inside a string.
func (m *Masker) stringTree(s *lexState) *dfa.Lookahead {
	closers := m.stringTokensAt(s).closers
	if s.from < s.to { // the string may yet be one of the pool's or the template's
		return m.language.NewLookahead(func() []dfa.Branch {
			return append(m.branches(productState{m.lexer.withoutLiteral(s), 0}), m.stringBranch(s, closers))
		})
	}
	// Most lengths of string have the same closers. By sharing a tree they share what the parser caches for it.
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stringTrees[closers] == nil {
		m.stringTrees[closers] = m.language.NewLookahead(func() []dfa.Branch { return []dfa.Branch{m.stringBranch(s, closers)} })
	}
	return m.stringTrees[closers]
}

func (m *Masker) stringBranch(s *lexState, closers *stringClosers) dfa.Branch {
	from := make([]productState, len(closers.nodes))
	for i, node := range closers.nodes {
		from[i] = productState{m.lexer.afterSymbol, node}
	}
	return dfa.Branch{Lexemes: s.candidates[len(s.candidates)-1:], Labels: []Token{insideString}, Then: m.treeFrom(from)}
}
