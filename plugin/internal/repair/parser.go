// The search. Each token takes every stack in the beam to the stacks that can
// follow, with or without edits. Stacks of one shape have the same future, so only
// the cheapest of them go on. Past a mistake the beam thus closes up again, and
// the work grows with the length, not with the number of mistakes.

package repair

import (
	"cmp"
	"context"
	"slices"

	"github.com/guided/guided/grammar/syntax"
)

const (
	beamMargin    = 95     // the most by which a stack may cost more than the cheapest
	maxInsertions = 4      // before one token, closing brackets aside
	lookahead     = 32     // how far before a word the start of its form may be missing
	workPerToken  = 20_000 // once this is spent on a token, no more stacks are tried on it
)

type parser struct {
	*forms
	scope  *scope
	syntax *syntax.Syntax
	width  int // of the beam

	tokens  []token
	closers []int     // for each token: the closing brackets from there on that are not opened there
	lacking [][]*form // for each token: the forms whose first word may be missing before it

	at      int     // the token being read
	senses  []sense // its own
	next    []ranked
	best    cost // the least rank in next
	work    int
	phrases map[phraseKey]*phrase
}

// A sense is a word that a token may stand for.
type sense struct {
	word string
	cost cost
}

type ranked struct {
	state
	rank cost
}

// parse gives the phrases that the whole body may be, each with the cost of its edits.
func (p *parser) parse(ctx context.Context) ([]state, error) {
	p.survey()
	var finished []state
	beam := []ranked{{}}
	for p.at = range p.tokens {
		if p.at%lookahead == 0 {
			p.phrases = map[phraseKey]*phrase{}
		}
		p.senses, p.next, p.best, p.work = p.sensesOf(p.tokens[p.at]), nil, never, 0
		for _, s := range beam {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			p.step(s.state, 0)
			if t := p.tokens[p.at]; t.kind != endToken {
				p.keep(s.plus(p.deletion(t)))
			}
		}
		// Models often go on after a whole body, with statements that add nothing.
		if p.tokens[p.at].text == ";" && len(beam) > 0 && len(finished) == 0 {
			p.take(beam[0].state, token{kind: endToken}, nil, func(s state) {
				finished = append(finished, s.plus(costDelete+costLiteral*cost(len(p.tokens)-p.at)))
			})
		}
		beam = p.pruned()
	}
	for _, s := range beam {
		finished = append(finished, s.state)
	}
	return finished, nil
}

// survey finds what the brackets and keywords say about mistakes that lie ahead.
func (p *parser) survey() {
	p.closers, p.lacking = make([]int, len(p.tokens)+1), make([][]*form, len(p.tokens))
	for i, t := range slices.Backward(p.tokens) {
		p.closers[i] = max(p.closers[i+1]+int(when(isCloser(t.text), 1)-when(isOpener(t.text), 1)), 0)
	}
	mark := func(f *form, first, later string) {
		open := 0
		for i, t := range p.tokens {
			switch {
			case t.text == first:
				open++
			case t.text == later && open > 0:
				open--
			case t.text == later:
				for j := max(i-lookahead, 0); j < i; j++ {
					if !slices.Contains(p.lacking[j], f) {
						p.lacking[j] = append(p.lacking[j], f)
					}
				}
			}
		}
	}
	mark(p.group, p.group.parts[0], p.group.parts[2])
	if p.list != nil {
		mark(p.list, p.list.parts[0], p.list.parts[2])
		mark(p.entries, p.entries.parts[0], p.entries.parts[4])
	}
	if p.conditional != nil {
		mark(p.conditional, p.conditional.parts[0], p.elseWord)
	}
}

// rank adds to a state's cost what its brackets are bound to cost, given the tokens from some index on.
// An open one is overrated and a surplus closing one underrated, so that shallow stacks lead the beam.
func (p *parser) rank(s state, from int) cost {
	paired, loose := 0, 0
	if s.top != nil {
		paired, loose = s.top.paired, s.top.loose
	}
	if open := paired - p.closers[from]; open > 0 {
		return s.cost + cost(open)*(costInsert+costNeedless+costMidway+2)
	}
	return s.cost + cost(max(p.closers[from]-paired-loose, 0))*costDoubled
}

func (p *parser) keep(s state) {
	if rank := p.rank(s, p.at+1); rank <= p.best+beamMargin {
		p.next, p.best = append(p.next, ranked{s, rank}), min(p.best, rank)
	}
}

func (p *parser) pruned() (beam []ranked) {
	slices.SortStableFunc(p.next, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	alike := map[uint64][]state{}
	for _, s := range p.next {
		if s.rank > p.best+beamMargin || len(alike) >= p.width {
			break
		}
		shape := s.shape()
		isSame := func(other state) bool { return other.operand == s.operand && other.top == s.top }
		if rivals := alike[shape]; len(rivals) < p.scope.keep && !slices.ContainsFunc(rivals, isSame) {
			alike[shape], beam = append(rivals, s.state), append(beam, s)
		}
	}
	return beam
}
