package dfa

// Lists of the lexemes that may come next.

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/memo"
)

// Move is a lexeme that may come next.
type Move struct {
	Lexeme grammar.Lexeme
	Cost   int32 // the lower, the sooner the function can end
}

// moveList is in the order of the spellings. All but the moves are set by [Language.setOf].
type moveList struct {
	moves   []Move
	set     *moveSet
	dearest int32
}

// moveSet has moves whose costs are 0.
type moveSet struct {
	id    uint64
	moves []Move
}

// setOf needs the lock.
func (l *Language) setOf(list *moveList) *moveSet {
	if list.set != nil {
		return list.set
	}
	var key memo.Key
	for _, m := range list.moves {
		key.A, list.dearest = mix(key.A, uint64(m.Lexeme)+1), max(list.dearest, m.Cost)
	}
	for list.set = l.moveSets.Get(key); list.set != nil; list.set = l.moveSets.Get(key) {
		if key.B++; slices.EqualFunc(list.set.moves, list.moves, func(a, b Move) bool { return a.Lexeme == b.Lexeme }) {
			return list.set
		}
	}
	l.charge(96 + 8*len(list.moves))
	list.set = l.moveSetSlab.new()
	list.set.id, list.set.moves = l.newID(), l.moveSlab.take(len(list.moves))
	for i, m := range list.moves {
		list.set.moves[i].Lexeme = m.Lexeme
	}
	l.moveSets.Put(key, list.set)
	return list.set
}

func shiftBits(moves []Move) (bits uint64) {
	for _, m := range moves {
		bits |= 1 << (m.Lexeme & 63)
	}
	return bits
}

// cheapestMoves sorts moves by their spellings, and keeps the cheapest of each.
func (g *binaryGrammar) cheapestMoves(moves []Move) []Move {
	if len(moves) < 2 {
		return moves
	}
	slices.SortFunc(moves, func(a, b Move) int { return cmp.Or(int(g.rank[a.Lexeme]-g.rank[b.Lexeme]), int(a.Cost-b.Cost)) })
	return slices.CompactFunc(moves, func(a, b Move) bool { return a.Lexeme == b.Lexeme })
}
