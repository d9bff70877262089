package dfa

// The subset construction, on the user's automaton alone. It must come before
// any counting, or `... + ...` would count a word once for each of its pluses.

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

const dead = -1

// pattern is the user's automaton, made deterministic over terminals.
// State 0 is the start, and End leads from each final state to the last state.
type pattern struct {
	states []patternState
}

type patternState struct {
	labels []arc // by lexeme
	other  int32 // on any other lexeme that a hole may take
	final  bool
	// variable, if not 0, is how a prefix spells the variable that comes next.
	variable grammar.Lexeme
}

// arc has a target for each of the lexeme's two terminals.
type arc struct {
	lexeme        grammar.Lexeme
	free, written int32
}

func (p *pattern) sink() int32 { return int32(len(p.states) - 1) }

func (p *pattern) step(q int32, terminal grammar.Symbol) int32 {
	s, lexeme := &p.states[q], terminal.Lexeme()
	if lexeme == grammar.End {
		if s.final {
			return p.sink()
		}
		return dead
	}
	if len(s.labels) == 0 && !terminal.WrittenOnly() {
		return s.other
	}
	i, found := slices.BinarySearchFunc(s.labels, lexeme, func(l arc, x grammar.Lexeme) int { return int(l.lexeme - x) })
	switch {
	case found && terminal.WrittenOnly():
		return s.labels[i].written
	case found:
		return s.labels[i].free
	case terminal.WrittenOnly():
		return dead
	}
	return s.other
}

// isFree reports whether anything at all may follow q.
func (p *pattern) isFree(q int32) bool {
	s := &p.states[q]
	return s.other == q && s.final && len(s.labels) == 0
}

// successors calls visit with each target of q, perhaps more than once.
func (p *pattern) successors(q int32, visit func(to int32)) {
	s := &p.states[q]
	for _, l := range s.labels {
		visit(l.free)
		if l.written != dead {
			visit(l.written)
		}
	}
	if s.other != dead {
		visit(s.other)
	}
	if s.final {
		visit(p.sink())
	}
}

type subsets struct {
	automaton *Automaton
	sets      [][]int32
	ids       map[string]int32
	seen      []int32 // by NFA state: the last closure that had it
	closures  int32
	work      int
	set       []int32
	key       []byte
	slab      slab[int32]
}

type lexemeEdge struct {
	lexeme grammar.Lexeme
	to     int32
}

// determinize also returns the labels that are no lexemes of g.
func determinize(ctx context.Context, a *Automaton, g *grammar.Typed) (p *pattern, unknown []string, err error) {
	known := make([][]lexemeEdge, len(a.states))
	var edgeSlab slab[lexemeEdge]
	var arcSlab slab[arc]
	for i, s := range a.states {
		known[i] = edgeSlab.take(len(s.edges))[:0]
		for _, e := range s.edges {
			if lexeme, ok := g.Lookup(e.label); ok {
				known[i] = append(known[i], lexemeEdge{lexeme, e.to})
			} else {
				unknown = append(unknown, e.label)
			}
		}
	}
	size := min(len(a.states)+1, 256)
	b := &subsets{automaton: a, ids: make(map[string]int32, size), seen: make([]int32, len(a.states))}
	b.intern([]int32{0}, nil)
	p = &pattern{states: make([]patternState, 0, size)}
	var edges []lexemeEdge
	var holes, targets []int32
	for q := 0; q < len(b.sets); q++ {
		if max(len(b.sets), len(a.states)) > MaxStates || b.work > maxDeterminizeWork {
			return nil, nil, limitError("determinizing the automaton passes the limit of %d states or %d steps; "+
				"write fewer holes after `...`, or allow fewer edits", MaxStates, maxDeterminizeWork)
		}
		poll(ctx)
		var state patternState
		edges, holes = edges[:0], holes[:0]
		for _, member := range b.sets[q] {
			edges, holes = append(edges, known[member]...), append(holes, a.states[member].holes...)
			state.final = state.final || a.states[member].final
		}
		state.other = b.intern(holes, nil)
		if len(edges) > 1 {
			slices.SortFunc(edges, func(x, y lexemeEdge) int { return cmp.Compare(x.lexeme, y.lexeme) })
		} else {
			state.labels = arcSlab.take(len(edges))[:0]
		}
		for i := 0; i < len(edges); {
			poll(ctx)
			l := arc{lexeme: edges[i].lexeme, written: dead}
			for targets = targets[:0]; i < len(edges) && edges[i].lexeme == l.lexeme; i++ {
				targets = append(targets, edges[i].to)
			}
			l.free = b.intern(targets, holes)
			if len(holes) == 0 {
				l.written = l.free
			} else if g.Syntax.IsLiteral(g.Lexemes[l.lexeme]) || slices.Contains(g.Names, l.lexeme) || slices.Contains(g.Bound, l.lexeme) {
				l.written = b.intern(targets, nil)
			}
			state.labels = append(state.labels, l)
		}
		p.states = append(p.states, state)
	}
	p.states = append(p.states, patternState{other: dead})
	return p, unknown, nil
}

// intern returns the state for the closure of two lists of NFA states.
func (b *subsets) intern(first, second []int32) int32 {
	if len(first) == 0 {
		return dead
	}
	b.closures++
	b.set = b.set[:0]
	b.gather(first)
	b.gather(second)
	for i := 0; i < len(b.set); i++ {
		b.gather(b.automaton.states[b.set[i]].empty)
	}
	slices.Sort(b.set)

	kept, floor := len(b.set), int32(len(b.seen))
	for _, member := range slices.Backward(b.set) {
		if member < floor {
			kept--
			b.set[kept], floor = member, member-b.automaton.states[member].subsumes
		}
	}
	set := b.set[kept:]
	b.key = appendKey(b.key[:0], set...)
	id, ok := b.ids[string(b.key)]
	if !ok {
		id = int32(len(b.sets))
		b.ids[string(b.key)] = id
		b.sets = append(b.sets, b.slab.clone(set))
	}
	return id
}

func (b *subsets) gather(members []int32) {
	b.work += len(members)
	for _, member := range members {
		if b.seen[member] != b.closures {
			b.seen[member] = b.closures
			b.set = append(b.set, member)
		}
	}
}

func appendKey(key []byte, values ...int32) []byte {
	for _, v := range values {
		key = binary.LittleEndian.AppendUint32(key, uint32(v))
	}
	return key
}

// withPrefix returns the pattern of p's words that start with the lexemes.
func (p *pattern) withPrefix(prefix, holeVariables []grammar.Lexeme) *pattern {
	if len(prefix) == 0 {
		return p
	}
	type copied struct{ read, q int32 }
	copies, ids := []copied{{0, 0}}, map[copied]int32{}
	id := func(c copied) int32 {
		if c.q == dead {
			return dead
		}
		if _, ok := ids[c]; !ok {
			ids[c] = int32(len(copies))
			copies = append(copies, c)
		}
		return ids[c]
	}
	product := &pattern{}
	for i := 0; i < len(copies); i++ {
		read, q := copies[i].read, copies[i].q
		state := patternState{other: dead}
		if int(read) < len(prefix) {
			lexemes := prefix[read : read+1]
			if slices.Contains(holeVariables, prefix[read]) { // it may also be a field's name
				lexemes, state.variable = []grammar.Lexeme{typed.Variable, prefix[read]}, prefix[read]
			}
			for _, lexeme := range lexemes {
				if free := id(copied{read + 1, p.step(q, lexeme.Terminal(false))}); free != dead {
					state.labels = append(state.labels, arc{lexeme, free, id(copied{read + 1, p.step(q, lexeme.Terminal(true))})})
				}
			}
		} else {
			state.other, state.final, state.variable = id(copied{read, p.states[q].other}), p.states[q].final, p.states[q].variable
			for _, l := range p.states[q].labels {
				state.labels = append(state.labels, arc{l.lexeme, id(copied{read, l.free}), id(copied{read, l.written})})
			}
		}
		product.states = append(product.states, state)
	}
	product.states = append(product.states, patternState{other: dead})
	return product
}
