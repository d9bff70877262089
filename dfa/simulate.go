package dfa

// Making a partial result: the parser is run on every sequence of a lookahead, with a
// stack of which only the top state is known.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/internal/memo"
)

type simulation struct {
	*Language
	Matches
	stack      []stackEntry
	parts      []sharedPart
	underflows []underflow

	isExact      bool // the body is to be entered with exact costs
	putsOffNames bool
	putOff       nameSites

	toCache Matches
}

// nameSites are where a simulation came to a state in which a name may follow. What a name means
// depends on the signature, and the state does not, so the simulation is resumed for each scope.
type nameSites struct {
	id    uint64
	sites []nameSite
	stack []stackEntry
}

type nameSite struct {
	look          *Lookahead
	top, consumed int32
}

func (n *nameSites) key(s *scope) memo.Key { return memo.Key{A: n.id << 24, B: s.id} }

// fewLabels is as many as a result copies from a closure. Copying is quicker to read.
const fewLabels = 64

func (l *Language) simulate(f *lrState, s *scope, by underflow) *partialResult {
	return l.resultOf(by.key(f), func(sim *simulation) {
		sim.stack, sim.putsOffNames = append(sim.stack, stackEntry{state: f, below: none}), f.table != nil
		if by.head == none {
			sim.isExact = by.at == entersExactly
			sim.explore(by.look, 0, s, 0)
		} else if top := sim.push(0, l.goTo(f, by.head, by.at)); top != none {
			sim.explore(by.look, top, s, 0)
		}
	})
}

func (l *Language) simulateNames(names *nameSites, s *scope) *partialResult {
	return l.resultOf(names.key(s), func(sim *simulation) {
		for _, site := range names.sites {
			if sim.matchNames(site.look, names.stack[site.top], s, site.consumed); len(sim.follows) > 0 { // which is rare
				sim.stack = append(sim.stack[:0], names.stack...)
				sim.followFrom(0, site.top, s, site.consumed)
			}
		}
	})
}

// noResult is that of a language that has stopped.
var noResult = &partialResult{}

func (l *Language) resultOf(key memo.Key, run func(*simulation)) (result *partialResult) {
	if !l.fill(func() {
		if result = l.results.Get(key); result != nil { // another walker was quicker
			return
		}
		sim := &l.scratch
		sim.reset()
		sim.Language, sim.isExact, sim.putsOffNames = l, false, false
		sim.stack, sim.parts, sim.underflows, sim.putOff.sites = sim.stack[:0], sim.parts[:0], sim.underflows[:0], sim.putOff.sites[:0]
		if run(sim); len(l.steps.wanted) == 0 {
			result = sim.result()
			l.results.Put(key, result)
		}
	}) {
		return noResult
	}
	return result
}

func (sim *simulation) result() *partialResult {
	sim.charge(192 + 16*len(sim.parts) + 24*len(sim.underflows))
	result := sim.resultSlab.new()
	result.labelSet, result.parts, result.underflows = sim.keep(&sim.labelSet), sim.partSlab.clone(sim.parts), sim.underflowSlab.clone(sim.underflows)
	if len(sim.putOff.sites) > 0 {
		sim.charge(64 + 16*(len(sim.putOff.sites)+len(sim.stack)))
		result.names = &nameSites{sim.newID(), slices.Clone(sim.putOff.sites), slices.Clone(sim.stack)}
	}
	return result
}

func (sim *simulation) keep(s *labelSet) labelSet {
	sim.charge(4*len(s.labels) + 8*len(s.runs))
	return labelSet{sim.numberSlab.clone(s.labels), sim.runSlab.clone(s.runs), s.maxCost}
}

func (sim *simulation) push(below int32, t *transition) int32 {
	if t.to == nil {
		return none
	}
	sim.stack = pushOn(sim.stack, below, t)
	return int32(len(sim.stack) - 1)
}

func (sim *simulation) explore(look *Lookahead, top int32, s *scope, consumed int32) {
	f, from := sim.stack[top].state, len(sim.follows)
	switch sim.base = consumed + sim.stack[top].need; {
	case len(f.moves) == 0:
	case s.isLoose() && !look.IsSmall:
		sim.matchLoosely(look, &f.moveList)
	default:
		look.tree.Match(sim.spelled, f.moves, &sim.Matches)
	}
	if f.closure != nil {
		switch sim.base += f.closureCost; {
		case look.IsSmall:
			look.tree.Match(sim.spelled, f.closure.moves, &sim.Matches)
		case s.isLoose():
			sim.matchLoosely(look, &f.closure.moveList)
		default:
			sim.include(sim.match(look, f.closure.id, f.closure.moves), sim.base)
		}
		switch {
		case !f.hasNames || look.HasNoWords:
		case sim.putsOffNames:
			sim.putOff.sites = append(sim.putOff.sites, nameSite{look, top, consumed})
		default:
			sim.matchNames(look, sim.stack[top], s, consumed)
		}
	}
	sim.followFrom(from, top, s, consumed)
	for _, r := range f.reductions {
		sim.reduce(look, top, r, s, consumed)
	}
}

func (sim *simulation) matchLoosely(look *Lookahead, list *moveList) {
	set := sim.setOf(list)
	sim.include(sim.match(look, set.id, set.moves), sim.base+list.dearest)
}

func (sim *simulation) match(look *Lookahead, id uint64, moves []Move) *Matches {
	key := memo.Key{A: id, B: look.id}
	found := sim.matches.Get(key)
	if found == nil {
		poll(sim.ctx)
		sim.toCache.reset()
		look.tree.Match(sim.spelled, moves, &sim.toCache)
		sim.charge(144 + 16*len(sim.toCache.follows))
		found = sim.matchesSlab.new()
		found.labelSet, found.follows = sim.keep(&sim.toCache.labelSet), sim.followSlab.clone(sim.toCache.follows)
		sim.matches.Put(key, found)
	}
	return found
}

func (sim *simulation) include(found *Matches, cost int32) {
	if sim.follows = append(sim.follows, found.follows...); len(found.labels) == 0 {
		return
	}
	if len(found.labels) > fewLabels {
		sim.parts = append(sim.parts, sharedPart{&found.labelSet, cost})
		return
	}
	for _, run := range found.runs {
		sim.runs = append(sim.runs, labelRun{int32(len(sim.labels)) + run.end, cost + run.cost})
	}
	sim.labels, sim.maxCost = append(sim.labels, found.labels...), max(sim.maxCost, cost+found.maxCost)
}

func (sim *simulation) matchNames(look *Lookahead, top stackEntry, s *scope, consumed int32) {
	if moves := sim.names(top.state, s); len(moves) > 0 {
		sim.base = consumed + top.need + top.state.closureCost
		look.tree.Match(sim.spelled, moves, &sim.Matches)
	}
}

// followFrom shifts the lexemes that have matched at top, which are follows[from:], and drops them.
func (sim *simulation) followFrom(from int, top int32, s *scope, consumed int32) {
	for i := from; i < len(sim.follows); i++ {
		poll(sim.ctx)
		f, next, inner := sim.stack[top].state, sim.follows[i], s
		own, meaning := next.lexeme, next.lexeme
		if !sim.putsOffNames {
			own, meaning = sim.meaning(f, s, next.lexeme)
		}
		t := sim.shift(f, s, own, meaning)
		if meaning == newVariable {
			inner = sim.bind(f, s, next.lexeme)
		}
		if sim.isExact && t.scope.isLoose() {
			t = sim.exactEntry(t.scope)
		}
		entries, sites := len(sim.stack), len(sim.putOff.sites)
		if above := sim.push(top, t); above != none {
			sim.explore(next.then, above, cmp.Or(t.scope, inner), consumed+1)
		}
		if len(sim.putOff.sites) == sites { // else the entries are needed later
			sim.stack = sim.stack[:entries]
		}
	}
	sim.follows = sim.follows[:from]
}

func (sim *simulation) reduce(look *Lookahead, top int32, r reduction, s *scope, consumed int32) {
	at, pops := sim.stack[top].state.at, r.length
	for ; pops > 0 && top > 0; pops-- {
		top = sim.stack[top].below
	}
	if pops > 0 {
		if e := (underflow{look, r.head, pops, at, consumed}); !slices.Contains(sim.underflows, e) {
			sim.underflows = append(sim.underflows, e)
		}
	} else if next := sim.push(top, sim.goTo(sim.stack[top].state, r.head, at)); next != none {
		sim.explore(look, next, s, consumed)
	}
}
