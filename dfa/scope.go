package dfa

// What a body needs to know of its signature.

import (
	"slices"

	"github.com/guided/guided/grammar"
)

// position is a state of the pattern, plus the number of states times the
// lexemes that must still come before End for the function to be long enough.
type position = int32

// arrival is a position that a symbol can lead to, by so many lexemes at the least.
type arrival struct {
	at     position
	length int32
}

// table holds where each symbol leads from each position, under one signature's weights.
type table struct {
	id       uint64
	weights  *weights
	index    intMap
	arrivals [][]arrival // each in the order of the positions
	rules    []rule      // the signature's own; a shared table leaves them to the scope
	shared   bool
}

// scope is a whole signature. Where the body is free, a frame depends on the
// signature only through the least length of each type, so thousands of
// signatures share a few tables, and with them their frames.
type scope struct {
	id    uint64
	table *table
	names []namedRule // only with a shared table; parallel to grammar.Names
}

// namedRule is what a name means: a parameter or a self-call.
type namedRule struct {
	rule
	least int32
}

func (l *Language) positionAfter(h *header) position {
	return h.state + int32(len(l.pattern.states))*max(l.shortest-1-h.used, 0)
}

func (l *Language) newScope(h *header) *scope {
	s := &scope{id: l.newID()}
	w, rules := l.weigh(&h.signature, grammar.Holds), l.grammar.rulesFor(&h.signature)
	l.spend(256 + 32*len(l.grammar.Names))
	if !l.outline.branches || l.grammar.Shadows || !l.pattern.isFree(h.state) || l.positionAfter(h) != h.state {
		s.table = &table{id: l.newID(), weights: w, rules: rules}
		return s
	}

	l.key = appendKey(l.key[:0], h.state)
	for n, least := range w.least {
		if x := l.forest.nodes[n].symbol; l.grammar.isNonterminal(x) && !l.grammar.isMacro(x) {
			l.key = appendKey(l.key, least)
		}
	}
	if s.table = l.tables[string(l.key)]; s.table == nil {
		s.table = &table{id: l.newID(), weights: w, shared: true}
		l.tables[string(l.key)] = s.table
		l.spend(len(l.key))
	}
	s.names = slices.Repeat([]namedRule{{least: unreachable}}, len(l.grammar.Names))
	for _, r := range rules {
		first, _ := l.grammar.split(r.body)
		s.names[l.nameIndex[grammar.Symbol(first).Lexeme()]] = namedRule{r, l.span(s.table, r.body, h.state, h.state)}
	}
	return s
}

func (l *Language) step(from position, terminal symbol) position {
	states := int32(len(l.pattern.states))
	owed := from / states
	to := l.pattern.step(from%states, grammar.Symbol(terminal))
	if to == dead || to == l.pattern.sink() && owed > 0 {
		return dead
	}
	return to + states*max(owed-1, 0)
}

// span is the least length by which s, which may be none, leads from one position to another.
func (l *Language) span(t *table, s symbol, from, to position) int32 {
	if s == none {
		if from == to {
			return 0
		}
		return unreachable
	}
	arrivals := l.arrivals(t, s, from)
	if i, ok := slices.BinarySearchFunc(arrivals, to, func(a arrival, to position) int { return int(a.at - to) }); ok {
		return arrivals[i].length
	}
	return unreachable
}

func (l *Language) arrivals(t *table, s symbol, from position) []arrival {
	if i := t.index.get(pairKey(s, from)); i != none {
		return t.arrivals[i]
	}
	var found arrivalSet
	switch first, rest := l.grammar.split(s); {
	case rest != none && l.grammar.isTerminal(first):
		if middle := l.step(from, first); middle != dead {
			for _, end := range l.arrivals(t, rest, middle) {
				found.list = append(found.list, arrival{end.at, 1 + end.length})
			}
		}
	case rest != none:
		for _, middle := range l.arrivals(t, first, from) {
			for _, end := range l.arrivals(t, rest, middle.at) {
				found.add(end.at, middle.length+end.length)
			}
		}
	case l.grammar.isTerminal(s):
		if to := l.step(from, s); to != dead {
			found.add(to, 1)
		}
	default:
		l.addNodes(&found, t.weights, s, from)
	}
	slices.SortFunc(found.list, func(a, b arrival) int { return int(a.at - b.at) })
	*t.index.at(pairKey(s, from)) = int32(len(t.arrivals))
	t.arrivals = append(t.arrivals, found.list)
	l.spend(80 + 8*len(found.list))
	return found.list
}

func (l *Language) addNodes(found *arrivalSet, w *weights, nonterminal symbol, from position) {
	f, states := l.forest, int32(len(l.pattern.states))
	owed := from / states
	for n := f.from.get(pairKey(nonterminal, from%states)); n != none; n = f.nodes[n].nextFrom {
		to := f.nodes[n].to
		if to == l.pattern.sink() { // End pays off nothing
			found.add(to, w.firstLength(n, owed+1))
			continue
		}
		for length := w.least[n]; length < owed; length++ {
			if w.lengths.at(n, length) != 0 {
				found.add(to+states*(owed-length), length)
			}
		}
		found.add(to, w.firstLength(n, owed))
	}
}

// arrivalSet keeps the least length for each position.
type arrivalSet struct {
	list  []arrival
	index intMap // of all but the first, since there is mostly only one
}

func (s *arrivalSet) add(at position, length int32) {
	if length >= unreachable {
		return
	}
	i := int32(0)
	if len(s.list) > 0 && s.list[0].at != at {
		place := s.index.at(uint64(at))
		if *place == none {
			*place = int32(len(s.list))
		}
		i = *place
	}
	if int(i) == len(s.list) {
		s.list = append(s.list, arrival{at, length})
	}
	s.list[i].length = min(s.list[i].length, length)
}
