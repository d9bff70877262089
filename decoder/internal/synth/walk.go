// Trying a language's functions one by one, shortest first, by iterative
// deepening. The walker knows the fewest lexemes that finish a prefix, so a round
// visits only prefixes of functions within its bound.

package synth

import (
	"math"
	"slices"

	"github.com/guided/guided/decoder/internal/examples"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/typed"
)

const (
	// firstWalkFunctions is how many functions are tried before the enumeration.
	firstWalkFunctions = 1500
	// mostHeaders bounds the signatures tried, which differ only in their names.
	mostHeaders = 64
)

// triedFunction is a function of the language that has been run.
type triedFunction struct {
	lexemes []string
	passes  bool
	solved  int // how many of its literals
	cost    int
	uses    uses
}

// findHeaders gives a walker at the start of the body for each signature of the
// examples' types, and whether those are all.
func (s *search) findHeaders() (headers []*dfa.Walker, complete bool) {
	for w := range examples.Headers(s.language, s.Examples[0]) {
		s.work += lexemeWork * w.Len()
		if headers = append(headers, w.Clone()); len(headers) == mostHeaders || !s.goesOn() {
			return headers, false
		}
	}
	return headers, true
}

// tryFunctions tries the functions over the pool until visit returns false or the
// budget ends, and reports whether it tried all. It tries one at least.
func (s *search) tryFunctions(headers []*dfa.Walker, visit func(triedFunction) bool) bool {
	return s.walk(headers, false, func(lexemes []string, _ []int) bool {
		o := s.try(lexemes)
		if o.function == nil {
			return true
		}
		s.cover(lexemes, o.function)
		t := triedFunction{lexemes: lexemes, passes: o.passes}
		if t.passes {
			t.cost, t.uses = s.weigh(o.function.Body)
		}
		return visit(t)
	})
}

// round is one pass over the functions of more than done and at most bound lexemes.
type round struct {
	*search
	done, bound int
	nextBound   int // the least length above bound
	isOfShapes  bool
	holes       []int           // the indices of the literals left open so far
	holeTypes   []*grammar.Type // and their types
	visit       func(lexemes []string, holes []int) bool
}

// walk visits the functions over the pool, or else the shapes, whose holes hold
// a literal of the right type. It reports whether it visited all.
func (s *search) walk(headers []*dfa.Walker, isOfShapes bool, visit func(lexemes []string, holes []int) bool) bool {
	r := round{search: s, isOfShapes: isOfShapes, visit: visit}
	for r.bound != math.MaxInt {
		r.nextBound = math.MaxInt
		for _, header := range headers {
			if !r.descend(header.Clone()) {
				return false
			}
		}
		r.done, r.bound = r.bound, r.nextBound
	}
	return true
}

func (r *round) descend(w *dfa.Walker) bool {
	moves := w.Moves()
	r.work += lexemeWork + 2*len(moves)
	if r.isOfShapes { // a hole is likelier to stand for a literal than for a name
		slices.SortStableFunc(moves, func(a, b dfa.Move) int { return oneIf(b.Lexeme.IsOpen()) - oneIf(a.Lexeme.IsOpen()) })
	}
	if r.isWide {
		moves = r.withoutAliases(w, moves)
	}
	for _, move := range moves {
		length := w.Len() + int(move.Cost) - 1 // the cost counts the end
		r.meetsLiteralHole = r.meetsLiteralHole || move.Lexeme.IsOpen()
		switch {
		case move.Lexeme.IsOpen() && !r.isOfShapes:
		case length > r.bound:
			r.nextBound = min(r.nextBound, length)
		case move.Lexeme == grammar.End:
			if length > r.done && !r.visitOne(w.Lexemes()) {
				return false
			}
		case r.isOfShapes && r.hasOpenTwin(move, moves):
		case w.Advance(move.Lexeme):
			count := len(r.holes)
			if move.Lexeme.IsOpen() {
				r.holes, r.holeTypes = append(r.holes, w.Len()-1), append(r.holeTypes, r.literalTypes[move.Lexeme])
			}
			if !r.descend(w) {
				return false
			}
			r.holes, r.holeTypes = r.holes[:count], r.holeTypes[:count]
			w.Pop()
		}
	}
	return r.nearest == nil && !r.isCancelled() || r.goesOn()
}

// withoutAliases keeps one name for a variable that a hole binds.
func (r *round) withoutAliases(w *dfa.Walker, moves []dfa.Move) []dfa.Move {
	names := r.language.Grammar().HoleVariables
	isName := func(m dfa.Move) bool { return slices.Contains(names, m.Lexeme) }
	if len(moves) <= mostDepth || len(moves) > len(names) || !isName(moves[len(moves)-1]) {
		return moves
	}
	if written := w.Lexemes(); len(written) < 2 || !r.syntax.Binds(written[len(written)-2]) {
		return moves
	}
	first := moves[slices.IndexFunc(moves, isName)]
	return slices.DeleteFunc(moves, func(m dfa.Move) bool {
		return m != first && isName(m) && !r.language.Writes(r.language.Grammar().Lexemes[m.Lexeme])
	})
}

// hasOpenTwin reports whether a move is a literal for which an open one would do.
// One that ends the function sooner is written in the template.
func (r *round) hasOpenTwin(move dfa.Move, moves []dfa.Move) bool {
	t := r.literalTypes[move.Lexeme]
	return t != nil && !move.Lexeme.IsOpen() && slices.Contains(moves, dfa.Move{Lexeme: typed.OpenLexeme(t), Cost: move.Cost})
}

func (r *round) visitOne(lexemes []string) bool {
	for i, index := range r.holes {
		lexemes[index] = zeroOf(r.holeTypes[i]).String()
	}
	return r.visit(lexemes, r.holes) && r.goesOn()
}

// literalTypes gives the type of each lexeme of a grammar that is a literal, and otherwise nil.
func literalTypes(g *grammar.Typed) []*grammar.Type {
	all := make([]*grammar.Type, len(g.Lexemes))
	for i, lexeme := range g.Lexemes {
		all[i] = g.Syntax.LiteralType(lexeme)
	}
	for open := typed.OpenInt; open.IsOpen(); open++ {
		all[open] = open.Type()
	}
	return all
}
