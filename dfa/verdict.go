package dfa

// Making a verdict: a lookahead is run on a stack of which only the top frame is known.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
)

type judge struct {
	*Language
	verdict
	scope *scope // the walker's, which the verdict must not depend on unless it says so
	stack []stackEntry
	hits  []hit
}

// hit is a branch that has been reached; its cost is in the lookahead.
type hit struct {
	look   *Lookahead
	branch int32
}

func (h hit) cost() int32 { return h.look.least[h.branch] }

func (l *Language) judge(f *frame, s *scope, by exit) *verdict {
	l.mu.Lock()
	defer l.mu.Unlock()
	j := &l.scratch
	*j = judge{Language: l, scope: s, stack: append(j.stack[:0], stackEntry{frame: f, below: none}), hits: j.hits[:0]}
	if by.head == none {
		j.explore(by.look, 0, s, 0)
	} else if top := j.push(0, l.complete(f, by.head, by.at)); top != none {
		j.explore(by.look, top, s, 0)
	}
	j.gatherLabels()

	v, key := j.verdict, by.key(f)
	l.spend(192 + 4*len(v.labels) + 8*cap(v.cuts) + 24*cap(v.exits) + 64*cap(v.probes))
	if v.byScope {
		if l.verdicts.Get(key) == nil {
			l.verdicts.Put(key, &verdict{byScope: true})
		}
		key = by.scopedKey(f, s)
	}
	if l.verdicts.Get(key) == nil { // another walker may have been quicker
		l.verdicts.Put(key, &v)
	}
	return &v
}

func (j *judge) push(below int32, t *transition) int32 {
	if t.to == nil {
		return none
	}
	j.stack = append(j.stack, stackEntry{t.to, below, j.stack[below].need + t.delta})
	return int32(len(j.stack) - 1)
}

func (j *judge) explore(look *Lookahead, top int32, s *scope, consumed int32) {
	j.exploreMoves(look, top, s, consumed)
	if len(look.branches) > 0 {
		for _, r := range j.stack[top].frame.reductions {
			j.reduce(look, top, r, s, consumed)
		}
	}
}

func (j *judge) exploreMoves(look *Lookahead, top int32, s *scope, consumed int32) {
	if look.expand != nil {
		j.unfold(look)
	}
	j.visits++
	visit := j.visits
	open := func(branch int32) {
		if instead := look.branches[branch].Instead; instead != nil && instead.visit != visit {
			j.exploreMoves(instead, top, s, consumed)
			instead.visit = visit
		}
	}
	f, spent := j.stack[top].frame, consumed+j.stack[top].need
	follow := func(lexeme grammar.Lexeme, then *Lookahead) {
		t := j.shift(f, s, lexeme)
		if next := j.push(top, t); next != none {
			j.explore(then, next, cmp.Or(t.scope, s), consumed+1)
		}
	}

	// Both lists are sorted, and either may be far the longer.
	for moves, wanted := f.moves, look.byLexeme; len(moves) > 0 && len(wanted) > 0; {
		switch m, branch := moves[0], wanted[0].Cost; {
		case m.Lexeme < wanted[0].Lexeme:
			moves = skipTo(moves, wanted[0].Lexeme)
		case m.Lexeme > wanted[0].Lexeme:
			wanted = skipTo(wanted, m.Lexeme)
		default:
			j.reach(look, branch, spent+m.Cost)
			open(branch)
			if then := look.branches[branch].Then; then != nil {
				follow(m.Lexeme, then)
			}
			wanted = wanted[1:]
		}
	}
	for _, branch := range look.anything {
		for _, m := range f.moves {
			if m.Lexeme != grammar.End {
				j.reach(look, branch, spent+m.Cost)
			}
		}
	}
	if f.shared && f.prediction != nil {
		for _, named := range look.named {
			b := &look.branches[named.branch]
			open(named.branch)
			if p := (probe{f.prediction, named.names, b.Labels, spent}); s != j.scope {
				j.reach(look, named.branch, p.cheapest(s)) // the sequence itself ended the signature
			} else if len(b.Labels) > 0 {
				j.probes = append(j.probes, p)
			}
			if b.Then != nil {
				j.byScope = j.byScope || s == j.scope
				follow(b.Lexemes[0], b.Then)
			}
		}
	}
}

func skipTo(moves []Move, lexeme grammar.Lexeme) []Move {
	if len(moves) == 1 || moves[1].Lexeme >= lexeme {
		return moves[1:]
	}
	i, _ := findMove(moves, lexeme)
	return moves[i:]
}

func (j *judge) reduce(look *Lookahead, top int32, r reduction, s *scope, consumed int32) {
	at, pops := j.stack[top].frame.at, r.length
	for ; pops > 0 && top > 0; pops-- {
		top = j.stack[top].below
	}
	if pops > 0 {
		if e := (exit{look, r.head, pops, at, consumed}); !slices.Contains(j.exits, e) {
			j.exits = append(j.exits, e)
		}
	} else if next := j.push(top, j.complete(j.stack[top].frame, r.head, at)); next != none {
		j.explore(look, next, s, consumed)
	}
}

func (j *judge) reach(look *Lookahead, branch, cost int32) {
	if least := &look.least[branch]; cost < *least && len(look.branches[branch].Labels) > 0 {
		if *least == unreachable {
			j.hits = append(j.hits, hit{look, branch})
		}
		*least = cost
	}
}

// gatherLabels sorts the labels by cost, by counting: there are many labels and few costs.
func (j *judge) gatherLabels() {
	if len(j.hits) == 0 {
		return
	}
	cheapest, total := int32(unreachable), 0
	for _, h := range j.hits {
		cheapest, j.dearest = min(cheapest, h.cost()), max(j.dearest, h.cost())
		total += len(h.look.branches[h.branch].Labels)
	}
	next := make([]int32, j.dearest-cheapest+1)
	for _, h := range j.hits {
		next[h.cost()-cheapest] += int32(len(h.look.branches[h.branch].Labels))
	}
	count := int32(0)
	for i, size := range next {
		if size > 0 {
			j.cuts = append(j.cuts, cut{cheapest + int32(i), count})
		}
		next[i], count = count, count+size
	}
	j.labels = make([]int32, total)
	for _, h := range j.hits {
		at := &next[h.cost()-cheapest]
		*at += int32(copy(j.labels[*at:], h.look.branches[h.branch].Labels))
		h.look.least[h.branch] = unreachable
	}
}
