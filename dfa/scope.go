package dfa

// What a body needs to know of its signature: how far each symbol can lead, and
// what its names mean.

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/memo"
)

// position is a state of the pattern and a deficit: how many lexemes must still come
// before End for the function to be long enough. It is state + deficit × states.
type position = int32

// target is a position that a symbol can lead to, by so many lexemes at the least.
type target struct {
	at     position
	length int32
}

// table holds where each symbol leads from each position, under one signature's weights.
type table struct {
	id      uint64
	weights *weights
	index   intMap   // (position, symbol) to an index of ends
	ends    []int32  // of the runs in targets
	targets []target // each run in the order of the positions
	rules   []rule   // the signature's own; a shared table leaves them to the scope
	shared  bool

	variables *variable
	outer     *table // the one that [Language.inner] was given
	like      *table // whose targets and closures it uses: itself, unless its costs are loose
	corners   map[position]*cornerGraph
}

// scope is what the names in a body mean: a whole signature, and how the variables that holes have bound are
// spelled. A shared LR state depends on the signature only through the least length of each type, so
// thousands of signatures share a few tables, and with them their LR states.
type scope struct {
	id    uint64
	table *table
	names []rule // only with a shared table; parallel to grammar.Names, and of length 0 for a name that is not declared

	header *header

	variable grammar.Lexeme // the innermost
	read     rule           // the one that reads it
	depth    int32          // how many there are
	outer    *scope
}

func (l *Language) positionAfter(h *header) position {
	return h.state + int32(len(l.pattern.states))*max(l.shortest-1-h.used, 0)
}

func (l *Language) sharesTable(h *header) bool {
	// The length of a self-call depends on the variables in scope, and a copy of the forest has other nodes.
	dependsOnScope := l.grammar.HasCollections && (l.options.Recursion || l.shortest > 0)
	return l.isGeneric || l.headers.branches && !l.grammar.Shadows && !dependsOnScope && l.pattern.isFree(h.state) && l.positionAfter(h) == h.state
}

func (l *Language) newTable(w *weights, rules []rule, shared bool) *table {
	t := &table{id: l.newID(), weights: w, rules: rules, shared: shared}
	t.like = t
	return t
}

func (l *Language) sharedTable(w *weights, state int32) *table {
	key := memo.Key{A: w.id, B: uint64(state)}
	if t := l.innerTables.Get(key); t != nil {
		return t
	}
	if l.key = appendKey(l.key[:0], state); w.isLoose {
		l.key = append(l.key, 1)
	}
	for _, n := range l.forest.heads {
		l.key = appendKey(l.key, w.least[n])
	}
	t := l.tables[string(l.key)]
	if t == nil {
		l.charge(len(l.key) + w.bytes())
		if t = l.newTable(w, nil, true); l.tables == nil {
			l.tables = map[string]*table{}
		}
		l.tables[string(l.key)] = t
	}
	l.innerTables.Put(key, t)
	return t
}

func (l *Language) newScope(h *header, w *weights) *scope {
	s := &scope{id: l.newID(), header: h}
	rules := l.grammar.rulesFor(&h.signature)
	if l.charge(384 + 32*len(l.grammar.Names)); !l.sharesTable(h) {
		s.table = l.newTable(w, rules, false)
		l.charge(w.bytes())
		return s
	}
	s.table = l.sharedTable(w, h.state)
	s.names = make([]rule, len(l.grammar.Names))
	for _, r := range rules {
		s.names[l.nameIndex[l.grammar.firstLexeme(r.body)]] = r
	}
	return s
}

func (l *Language) step(from position, terminal symbol) position {
	states := int32(len(l.pattern.states))
	if from < states {
		return l.pattern.step(from, grammar.Symbol(terminal))
	}
	deficit := from / states
	to := l.pattern.step(from%states, grammar.Symbol(terminal))
	if to == dead || to == l.pattern.sink() && deficit > 0 {
		return dead
	}
	return to + states*max(deficit-1, 0)
}

// span is the least length by which s, which may be none, leads from one position to another.
func (l *Language) span(t *table, s symbol, from, to position) int32 {
	if f, w := l.forest, t.weights; f.isFree && w.isLoose && uint32(s) < uint32(len(w.least)) && w.least[s] < unreachable && f.nodes[s].to == to {
		return w.least[s]
	}
	// While there is one way on, following it is cheaper than keeping the targets of each rest.
	length := int32(0)
	for s != none {
		first, rest := l.grammar.split(s)
		if l.grammar.isTerminal(first) {
			from, length = l.step(from, first), length+1
		} else if targets := l.targets(t, first, from); len(targets) == 1 {
			from, length = targets[0].at, length+targets[0].length
		} else if len(targets) > 1 {
			targets = l.targets(t, s, from)
			if i, ok := slices.BinarySearchFunc(targets, to, func(a target, to position) int { return int(a.at - to) }); ok {
				return length + targets[i].length
			}
			return unreachable
		} else {
			return unreachable
		}
		if s = rest; from == dead {
			return unreachable
		}
	}
	if from != to {
		return unreachable
	}
	return length
}

func (l *Language) targets(t *table, s symbol, from position) []target {
	if i := t.index.get(pairKey(from, s)); i != none {
		return t.run(i)
	}
	var buffer [2]target
	found := targetSet{list: buffer[:0]}
	switch first, rest := l.grammar.split(s); {
	case rest != none && l.grammar.isTerminal(first):
		if middle := l.step(from, first); middle != dead {
			for _, end := range l.targets(t, rest, middle) {
				found.list = append(found.list, target{end.at, 1 + end.length})
			}
		}
	case rest != none:
		for _, middle := range l.targets(t, first, from) {
			for _, end := range l.targets(t, rest, middle.at) {
				found.add(end.at, middle.length+end.length)
			}
		}
	case l.grammar.isTerminal(s):
		if to := l.step(from, s); to != dead {
			found.add(to, 1)
		}
	default:
		l.addNodes(&found, t, s, from)
	}
	if len(found.list) > 1 {
		slices.SortFunc(found.list, func(a, b target) int { return int(a.at - b.at) })
	}
	*t.index.at(pairKey(from, s)) = int32(len(t.ends))
	t.targets = append(t.targets, found.list...)
	t.ends = append(t.ends, int32(len(t.targets)))
	l.charge(32 + 12*len(found.list))
	return t.run(int32(len(t.ends) - 1))
}

func (t *table) run(i int32) []target {
	if i == 0 {
		return t.targets[:t.ends[0]]
	}
	return t.targets[t.ends[i-1]:t.ends[i]]
}

func (l *Language) addNodes(found *targetSet, t *table, nonterminal symbol, from position) {
	f, w, states := l.forest, t.weights, int32(len(l.pattern.states))
	deficit := from / states
	for n := f.from.get(pairKey(from%states, nonterminal)); n != none; n = f.nodes[n].nextFrom {
		to := f.nodes[n].to
		if to == l.pattern.sink() { // the word ends with End, which does not count against the deficit
			found.add(to, l.firstLength(w, n, t.variables, deficit+1))
			continue
		}
		if deficit > 0 {
			located := l.lengthPlan.forest.locate(n, t.variables)
			for length := f.nodes[n].least; length < deficit && located != none; length++ {
				if w.lengths.at(located, length) != 0 {
					found.add(to+states*(deficit-length), length)
				}
			}
		}
		found.add(to, l.firstLength(w, n, t.variables, deficit))
	}
}

// targetSet keeps the least length for each position.
type targetSet struct {
	list  []target
	index intMap // of all but the first, since there is mostly only one
}

func (s *targetSet) add(at position, length int32) {
	if length >= unreachable {
		return
	}
	i := int32(0)
	if len(s.list) > 0 && s.list[0].at != at {
		slot := s.index.at(uint64(at))
		if *slot == none {
			*slot = int32(len(s.list))
		}
		i = *slot
	}
	if int(i) == len(s.list) {
		s.list = append(s.list, target{at, length})
	}
	s.list[i].length = min(s.list[i].length, length)
}
