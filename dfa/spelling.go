package dfa

// LR states leave some lexemes unspelled, so that more walks can share them: the variables that
// holes name, the names of a signature that shares its table, and the placeholders of a generic
// grammar. A walker's scope spells them.

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/memo"
)

// within leaves out the variables whose binders have closed before f.
func (s *scope) within(f *lrState) *scope {
	for s.depth > f.table.variables.depth() {
		s = s.outer
	}
	return s
}

// depthOf counts from 1, and is 0 if s has no variable that is spelled so.
func (s *scope) depthOf(variable grammar.Lexeme) int32 {
	for s.depth > 0 && s.variable != variable {
		s = s.outer
	}
	return s.depth
}

// nameIn returns what a lexeme means in a scope, where the LR state leaves that open.
func (l *Language) nameIn(f *lrState, s *scope, meaning grammar.Lexeme) *rule {
	if meaning <= oldestVariable {
		for s.depth > int32(oldestVariable-meaning)+1 {
			s = s.outer
		}
		return &s.read
	}
	if f.closure != nil && f.table.shared && meaning >= 0 && l.nameIndex[meaning] != none {
		return &s.names[l.nameIndex[meaning]]
	}
	return nil
}

// isOwn reports whether a walker may take a lexeme for the grammar's terminal of that number. A placeholder is none.
func (l *Language) isOwn(lexeme grammar.Lexeme) bool {
	return lexeme < typed.Variable || int(lexeme) < len(l.grammar.rank) && l.grammar.rank[lexeme] >= l.grammar.firstSpelled
}

// meaning tells what a lexeme is to f's kernel, and what it is to the closure. Either may be none.
func (l *Language) meaning(f *lrState, s *scope, lexeme grammar.Lexeme) (own, meaning grammar.Lexeme) {
	if own = lexeme; !l.isOwn(lexeme) {
		own = none
	}
	role := l.spelled.Role(lexeme)
	if role == nil || f.closure == nil {
		return own, own
	}
	unspelled := f.closure.unspelled
	switch {
	case len(unspelled) > 0 && unspelled[0].Lexeme == l.spelled.Key: // after a map's dot, where nothing else is unspelled
		if role.IsKey {
			return own, l.spelled.Key
		}
		return own, own
	case role.Placeholder != grammar.End:
		return none, role.Placeholder
	case !role.IsVariable || slices.ContainsFunc(f.moves, func(m Move) bool { return m.Lexeme == lexeme }): // a field of that name
		return own, own
	}
	s = s.within(f)
	switch depth := s.depthOf(lexeme); {
	case !l.mayName(f, s, lexeme, depth == 0):
		return none, none
	case depth == 0:
		return none, newVariable
	default:
		return none, oldestVariable - grammar.Lexeme(depth-1)
	}
}

// mayName reports whether the pattern and the options let a variable be spelled so at f.
func (l *Language) mayName(f *lrState, s *scope, variable grammar.Lexeme, isNew bool) bool {
	only, all := l.pattern.states[int(f.at)%len(l.pattern.states)].variable, l.spelled.HoleVariables
	return (only == 0 || only == variable) && (!isNew || len(all) > l.spelled.Depth || int(s.depth) < len(all) && all[s.depth] == variable)
}

// innerKey is for the scope in which a variable is named at f.
func innerKey(f *lrState, s *scope, variable grammar.Lexeme) memo.Key {
	return memo.Key{A: s.within(f).id, B: pairKey(f.table.variables.typ, variable)}
}

// bind needs the lock.
func (l *Language) bind(f *lrState, s *scope, variable grammar.Lexeme) *scope {
	inner := l.scopes.Get(innerKey(f, s, variable))
	if inner == nil {
		l.charge(160)
		s = s.within(f)
		read := rule{head: f.table.variables.typ, body: symbol(typed.Variable.Terminal(false)), length: 1}
		inner = &scope{id: l.newID(), table: s.table, names: s.names, variable: variable, read: read, depth: s.depth + 1, outer: s}
		l.scopes.Put(innerKey(f, s, variable), inner)
	}
	return inner
}

func namesKey(f *lrState, s *scope) memo.Key { return memo.Key{A: f.closure.id, B: s.within(f).id} }

// names spells the moves that f's closure leaves to the scope. They are in the order of their spellings. It needs the lock.
func (l *Language) names(f *lrState, s *scope) []Move {
	if known := l.namedMoves.Get(namesKey(f, s)); known != nil {
		return *known
	}
	s = s.within(f)
	moves := l.nameBuffer[:0]
	for _, m := range f.closure.unspelled {
		moves = l.appendSpellings(moves, f, s, m)
	}
	costOf := func(r *rule) int32 {
		cost := int32(unreachable)
		for g := range f.closure.goalsOf(r.head) {
			cost = min(cost, l.span(f.table.like, r.body, f.at, g.end)+g.outside)
		}
		return cost
	}
	for v := s; v.depth > 0; v = v.outer {
		if cost := costOf(&v.read); cost < unreachable && l.mayName(f, s, v.variable, false) {
			moves = append(moves, Move{v.variable, cost})
		}
	}
	for i := range s.names {
		if s.names[i].length == 0 {
			continue
		}
		cost := costOf(&s.names[i])
		if m := (Move{l.grammar.Names[i], cost}); cost < unreachable && l.isGeneric {
			moves = l.appendSpellings(moves, f, s, m)
		} else if cost < unreachable {
			moves = append(moves, m)
		}
	}
	slices.SortFunc(moves, func(a, b Move) int { return strings.Compare(l.spelled.Lexemes[a.Lexeme], l.spelled.Lexemes[b.Lexeme]) })
	l.charge(72 + 8*len(moves))
	kept := l.namedSlab.new()
	*kept, l.nameBuffer = l.moveSlab.clone(moves), moves
	l.namedMoves.Put(namesKey(f, s), kept)
	return *kept
}

func (l *Language) appendSpellings(moves []Move, f *lrState, s *scope, m Move) []Move {
	if m.Lexeme == newVariable {
		for _, variable := range l.spelled.HoleVariables {
			if s.depthOf(variable) == 0 && l.mayName(f, s, variable, true) {
				moves = append(moves, Move{variable, m.Cost})
			}
		}
		return moves
	}
	roles := l.spelled.Roles // those of variables are last
	for i := 0; i < len(roles) && !roles[i].IsVariable; i++ {
		if roles[i].Placeholder == m.Lexeme || roles[i].IsKey && m.Lexeme == l.spelled.Key {
			moves = append(moves, Move{roles[i].Lexeme, m.Cost})
		}
	}
	return moves
}

// names is [Language.names] for those that lack the lock.
func (w *Walker) names(f *lrState, s *scope) (moves []Move) {
	l := w.language
	if known := l.namedMoves.Get(namesKey(f, s)); known != nil {
		return *known
	}
	l.fill(func() { moves = l.names(f, s) })
	return moves
}

// bind is [Language.bind] for those that lack the lock. It gives nil if the language has stopped.
func (w *Walker) bind(f *lrState, s *scope, variable grammar.Lexeme) *scope {
	l := w.language
	inner := l.scopes.Get(innerKey(f, s, variable))
	if inner == nil {
		l.fill(func() { inner = l.bind(f, s, variable) })
	}
	return inner
}
