package dfa

// Loose costs. A parameter or a variable makes some phrases shorter, so with exact costs each signature
// and scope has its own LR states. But mostly it makes nothing possible that was not, and far from the
// bound on the length nothing else matters. So a body starts with loose costs: the least lengths without
// names, variables and binders. These are upper bounds, and finite exactly where the exact ones are.
//
// A mask then needs only one cost for all its tokens, so LR states with the same lexemes share their matches.
// What fits by these costs is allowed. When something does not, or costs are asked for, the walker tightens:
// it reads its body again with exact costs, and keeps to those.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// ampleRoom is the least in which a body starts with loose costs. Vocabularies have tokens of over a hundred
// minus signs, so with less the first masks would tighten, and the loose ones be wasted.
const ampleRoom = 192

// bodyWeights are those for the LR states after a whole signature: the loosest that will do.
func (s *signatureSearch) bodyWeights(h *header) *weights {
	mayLoosen := !h.isExact && s.bound-h.used >= ampleRoom && s.shortest == 0 && len(s.grammar.Bound) == 0
	holds := func(guard grammar.Guard) bool { return s.grammar.Decide(&h.signature, guard) == grammar.Holds }
	if mayLoosen && s.sharesTable(h) {
		if loose := s.loosened(s.allOff); loose.isLoose && !slices.ContainsFunc(loose.gaps, holds) {
			return loose
		}
	}
	w := s.weighAt(h, grammar.Holds)
	if mayLoosen {
		return s.loosened(w)
	}
	return w
}

// loosened returns w itself if some phrase needs a variable or a binder, as the hole in `xs.all(x, _)` may.
func (l *Language) loosened(w *weights) *weights {
	if loose := w.loose.Load(); loose != nil {
		return loose
	}
	f, g, loose := l.forest, l.grammar, &weights{id: l.newID(), least: w.least, isLoose: true}
	isBound := make([]bool, len(g.Nonterminals)) // by the head of the rules that read a variable
	for _, n := range f.heads {
		if typ := g.binds(f.nodes[n].symbol); typ != none && w.least[n] < unreachable {
			isBound[typ-g.firstNonterminal] = true
		}
	}
	isBinder := func(e edge) bool {
		return e.right != none && g.isRanges(f.nodes[e.left].symbol) && w.least[e.left]+f.looseLength(w, e.right) < unreachable
	}
	for _, n := range f.heads {
		for i := f.nodes[n].firstEdge; w.least[n] == unreachable && f.nodes[n].least < unreachable && i < f.nodes[n+1].firstEdge; i++ {
			switch e := f.edges[i]; {
			case e.guard != 0 && w == l.allOff:
				loose.gaps = append(loose.gaps, f.guards[e.guard])
			case e.guard != 0 || f.scopings == nil:
			case f.scopings[i] == typed.Reads && isBound[f.nodes[n].symbol-g.firstNonterminal],
				f.nodes[e.left].symbol >= g.firstPair && slices.ContainsFunc(f.edgesOf(e.left), isBinder):
				w.loose.Store(w)
				return w
			}
		}
	}
	w.loose.CompareAndSwap(nil, loose)
	return w.loose.Load()
}

// looseLength is a nonterminal node's least length without variables. Only a lambda may bind one, its own.
func (f *forest) looseLength(w *weights, n int32) int32 {
	least := w.least[n]
	if least == unreachable && f.scopings != nil && f.scopings[f.nodes[n].firstEdge] == typed.Binds {
		for _, e := range f.edgesOf(n) {
			least = min(least, w.least[e.left])
		}
	}
	return least
}

func (s *scope) isLoose() bool { return s != nil && s.table.weights.isLoose }

// exactEntry is the transition into the body to take in place of the one that gave a loose scope.
// It needs the lock, and is not for a generic language.
func (l *Language) exactEntry(s *scope) *transition {
	h := *s.header
	h.isExact = true
	return l.stepTo(s.exactKey(), &h)
}

func (s *scope) exactKey() memo.Key { return memo.Key{A: s.id << 1} }

// exactEntry is [Language.exactEntry] for those that lack the lock, and for any language.
func (w *Walker) exactEntry(s *scope) *transition {
	l := w.language
	if l.isGeneric {
		return l.beginExactly()
	}
	if t := l.transitions.Get(s.exactKey()); t != nil {
		return t
	}
	return l.transitionBy(func() *transition { return l.exactEntry(s) })
}

// stuck is the state of a walker whose language has stopped. Nothing may follow.
var stuck = &lrState{}

// tighten reports whether the costs were loose.
func (w *Walker) tighten() bool {
	if !w.steps[w.Len()].scope.isLoose() {
		return false
	}
	first, below := slices.IndexFunc(w.steps, func(step walkStep) bool { return step.scope != nil }), int32(none)
	if first > 0 {
		below = w.steps[first-1].top
	}
	t, spare := w.exactEntry(w.steps[first].scope), w.spare
	w.stack, w.spare = pushOn(w.stack[:below+1], below, t), -unreachable // what has fitted still does
	s, ok := t.scope, t.to != nil
	for i := first; i < len(w.steps); i++ {
		step := &w.steps[i]
		if ok && i > first {
			s, ok = w.shift(w.steps[i-1].top, s, step.lexeme)
		}
		if ok {
			step.scope = s
		} else {
			w.stack = append(w.stack, stackEntry{stuck, none, 0})
		}
		step.top = int32(len(w.stack) - 1)
	}
	w.spare = spare
	return ok
}
