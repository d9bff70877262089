package mask

// Inside a string nearly every token is allowed, and which ones does not depend
// on the grammar. So those masks are made once for a vocabulary, and copied.

import (
	"runtime"
	"sync"
	"weak"

	"github.com/guided/guided/internal/literal"
	"github.com/guided/guided/tokenizer"
)

// stringTokens is what may be written at one state of a string.
type stringTokens struct {
	inside  []uint32 // the tokens that stay in the string, or end with its closing quote
	closers *stringClosers
}

// stringClosers are the trie's nodes at a closing quote that more bytes follow.
type stringClosers struct{ nodes []tokenizer.Node }

type stringIndex struct {
	trie *tokenizer.Trie
	size int

	mu     sync.Mutex
	places [literal.Places]*stringPlace
}

// stringPlace sorts tokens by how many characters they begin.
type stringPlace struct {
	inside  [literal.MaxCharacters + 1][]Token
	closers [literal.MaxCharacters + 1][]tokenizer.Node
	byRoom  [literal.MaxCharacters + 1]*stringTokens
}

var stringIndexes sync.Map // weak.Pointer[tokenizer.Vocabulary] to *stringIndex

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
	p := x.places[state.Place]
	if p == nil {
		p = &stringPlace{}
		x.sort(p, literal.State{Place: state.Place}, 0)
		x.accumulate(p)
		x.places[state.Place] = p
	}
	return p.byRoom[literal.MaxCharacters-state.Count]
}

func (x *stringIndex) sort(p *stringPlace, state literal.State, node tokenizer.Node) {
	labels, first := x.trie.Children(node)
	for i, label := range labels {
		child := first + tokenizer.Node(i)
		switch next := state.Next(label); next.Place {
		case literal.None:
		case literal.Closed:
			p.inside[state.Count] = append(p.inside[state.Count], x.trie.At(child)...)
			if more, _ := x.trie.Children(child); len(more) > 0 {
				p.closers[state.Count] = append(p.closers[state.Count], child)
			}
		default:
			p.inside[next.Count] = append(p.inside[next.Count], x.trie.At(child)...)
			x.sort(p, next, child)
		}
	}
}

// accumulate makes the masks for each number of characters left. One that adds nothing is shared.
func (x *stringIndex) accumulate(p *stringPlace) {
	last := stringTokens{make([]uint32, (x.size+31)/32), &stringClosers{}}
	for room := range p.byRoom {
		if len(p.inside[room]) > 0 {
			last.inside = append([]uint32(nil), last.inside...)
			setBits(last.inside, p.inside[room])
		}
		if len(p.closers[room]) > 0 {
			last.closers = &stringClosers{append(last.closers.nodes, p.closers[room]...)}
		}
		p.byRoom[room], p.inside[room], p.closers[room] = new(last), nil, nil
	}
}

func setBits(bitmask []uint32, tokens []Token) {
	for _, t := range tokens {
		bitmask[uint32(t)/32] |= 1 << (uint32(t) % 32)
	}
}
