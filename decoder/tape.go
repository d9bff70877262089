// A search holds thousands of paths, and a template may write thousands of tokens.
// So that memory is not their product, paths share one matcher, and equal runs of tokens.

package decoder

import (
	"iter"
	"slices"

	"github.com/guided/guided/decoder/mask"
)

// A tape is the matcher of all paths with one start. It is wound to each in turn.
type tape struct {
	matcher *mask.Matcher
	at      *path
	lists   map[tokenList]*tokenList
}

// A tokenList is immutable. Nil is the empty one.
type tokenList struct {
	first Token
	rest  *tokenList
}

func (l *tokenList) all() iter.Seq[Token] {
	return func(yield func(Token) bool) {
		for at := l; at != nil && yield(at.first); {
			at = at.rest
		}
	}
}

// list shares its end with every earlier list that ends the same way.
func (t *tape) list(tokens ...Token) *tokenList {
	var list *tokenList
	for _, token := range slices.Backward(tokens) {
		key := tokenList{token, list}
		if list = t.lists[key]; list == nil {
			list = &tokenList{key.first, key.rest}
			t.lists[key] = list
		}
	}
	return list
}

// windTo goes back to where the present path and p part, and then along p. That
// fails only if the matcher has stopped, which [Decoder.Decode] reports.
func (t *tape) windTo(p *path) {
	var ahead []*path
	shared := t.at
	for other := p; other != shared; {
		if other.parent != nil && other.accepted >= shared.accepted {
			ahead, other = append(ahead, other), other.parent
		} else {
			shared = shared.parent
		}
	}
	_ = t.matcher.Rollback(t.at.accepted - shared.accepted)
	for _, step := range slices.Backward(ahead) {
		for token := range step.added.all() {
			_ = t.matcher.Accept(token)
		}
	}
	t.at = p
}
