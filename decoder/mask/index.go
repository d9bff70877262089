// What masks need of a vocabulary does not depend on the grammar. It is made
// as it is first needed, once for all languages.

package mask

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/internal/memo"
	"github.com/guided/guided/tokenizer"
)

type index struct {
	trie      *tokenizer.Trie
	size      int
	endTokens []Token
	plain     func() *plainText

	plainMask     []uint32 // see [index.plainTokens]
	plainMaskOnce sync.Once

	roots       [aSpace + 1][literal.Classes][2]atomic.Pointer[boundary] // by start
	afterSpaces branch                                                   // for a token that starts with a space inside a lexeme, such as a written string
	literals    memo.Table[literalTree]                                  // by state, outside strings
	strings     memo.Table[stringTable]                                  // by states whose Count is 0

	mu       sync.Mutex // guards writing to the tables and prefixes
	prefixes map[string]*prefixTree
}

// A full table is emptied. Names have no bound, and nor have the states of a regular expression.
const maxPrefixes, maxStringTables = 1 << 16, 256

// indexes maps a weak pointer to a vocabulary to its index, which lives as long as the vocabulary.
var indexes sync.Map

func indexOf(v *tokenizer.Vocabulary) *index {
	key := weak.Make(v)
	if x, ok := indexes.Load(key); ok {
		return x.(*index)
	}
	x := &index{trie: v.Trie(), size: v.Size(), endTokens: v.EndTokens(), prefixes: map[string]*prefixTree{}}
	x.plain = sync.OnceValue(x.newPlainText)
	kept, isKnown := indexes.LoadOrStore(key, x)
	if !isKnown {
		runtime.AddCleanup(v, func(key weak.Pointer[tokenizer.Vocabulary]) { indexes.Delete(key) }, key)
	}
	return kept.(*index)
}

// Prepare does now the work that depends on the vocabulary alone, which the
// first masks would otherwise do. An engine calls it when it loads a model.
func Prepare(v *tokenizer.Vocabulary) {
	x := indexOf(v)
	for _, d := range []literal.Dialect{literal.CEL, literal.Std} {
		for _, text := range []string{`0`, `1`, `0.`, `0.0`, `'`, `'a`, `"`, `"a`} {
			state := d.Start(literal.NoClass)
			for i := range len(text) {
				state = state.Next(text[i])
			}
			if state.InString() {
				x.prepareString(state)
			} else if state.MayGrow() {
				x.literalTree(state)
			}
		}
	}
	for after := range aSpace + 1 {
		x.root(start{after: after}).prepare(preparedSymbols)
	}
}

// root is the boundary before a token's first byte.
func (x *index) root(s start) *boundary {
	slot := &x.roots[s.after][s.checks][0]
	if s.isOpen {
		slot = &x.roots[s.after][s.checks][1]
	}
	if slot.Load() == nil {
		slot.CompareAndSwap(nil, new(boundary).init(x, []tokenizer.Node{0}, s))
	}
	return slot.Load()
}

func (x *index) prefixTree(prefix string) *prefixTree {
	x.mu.Lock()
	defer x.mu.Unlock()
	t := x.prefixes[prefix]
	if t == nil {
		if len(x.prefixes) == maxPrefixes {
			clear(x.prefixes)
		}
		t = x.newPrefixTree(strings.Clone(prefix)) // or it would keep a context's whole source
		x.prefixes[t.prefix] = t
	}
	return t
}
