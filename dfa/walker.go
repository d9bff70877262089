package dfa

import (
	"cmp"
	"iter"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
)

// Walker reads a function of a [Language] lexeme by lexeme. What it has read
// can always be finished. It is not safe for concurrent use; its clones are independent.
type Walker struct {
	language *Language
	// stack holds every stack since the start. An entry never changes, so going back is cutting the slice.
	stack   []stackEntry
	steps   []walkStep // one more than the lexemes read
	open    []string   // the spellings of the open literals that Push has read
	spare   int32      // by how much [Walker.Within] has lowered the bound on the length
	isCut   bool       // that bound has just ruled something out
	scratch *Matches
}

type stackEntry struct {
	state *lrState
	below int32
	need  int32 // the fewest lexemes that finish the function, End included; 0 in a signature
}

// pushOn puts the state that t leads to on a stack.
func pushOn(stack []stackEntry, below int32, t *transition) []stackEntry {
	need := t.delta
	if below != none {
		need += stack[below].need
	}
	if t.under != nil {
		stack = pushOn(stack, below, t.under)
		below = int32(len(stack) - 1)
	}
	return append(stack, stackEntry{t.to, below, need})
}

// walkStep ends on the stack whose top is the entry top.
type walkStep struct {
	scope  *scope
	top    int32
	lexeme grammar.Lexeme
	open   int32 // len(Walker.open) after the step
}

// Walk returns a walker at the start of the language.
func (l *Language) Walk() *Walker { return l.walkFrom(l.startTransition()) }

func (l *Language) walkFrom(start *transition) *Walker {
	w := &Walker{language: l, stack: pushOn(make([]stackEntry, 0, 64), none, start), steps: make([]walkStep, 1, 32)}
	w.steps[0].scope = start.scope
	return w
}

// Clone returns an independent walker at the same place.
func (w *Walker) Clone() *Walker {
	return &Walker{language: w.language, stack: slices.Clone(w.stack), steps: slices.Clone(w.steps), open: slices.Clone(w.open), spare: w.spare}
}

// Language is the one that w was made from.
func (w *Walker) Language() *Language { return w.language }

// Len is the number of lexemes read.
func (w *Walker) Len() int { return len(w.steps) - 1 }

// InBody reports whether the whole header has been read, as it always has if the syntax has none.
func (w *Walker) InBody() bool { return w.steps[w.Len()].scope != nil }

// Truncate goes back to where n lexemes were read.
func (w *Walker) Truncate(n int) {
	last := w.steps[n]
	w.steps, w.stack, w.open = w.steps[:n+1], w.stack[:last.top+1], w.open[:last.open]
}

// Pop takes back the last lexeme, if there is one.
func (w *Walker) Pop() { w.Truncate(max(w.Len()-1, 0)) }

// room is how many lexemes may still come, End included.
func (w *Walker) room() int32 { return w.language.bound - w.spare - int32(w.Len()) }

// Room is how many lexemes the bound on the length still allows, End included.
func (w *Walker) Room() int { return int(w.room()) }

// Within calls ask while w allows only what can be finished in so many more lexemes, End included.
// That binds only from the header's last lexeme on.
func (w *Walker) Within(lexemes int, ask func()) {
	defer func(spare int32) { w.spare = spare }(w.spare)
	w.spare += int32(max(w.Room()-max(lexemes, 0), 0))
	ask()
}

// Push reads a lexeme if some function goes on with it.
func (w *Walker) Push(text string) bool {
	if lexeme, ok := w.language.spelled.Lookup(text); ok {
		return w.Advance(lexeme)
	}
	open := w.language.spelled.OpenAfter(w.steps[max(w.Len()-1, 0)].lexeme, w.steps[w.Len()].lexeme, text)
	if open == grammar.End || !w.Advance(open) {
		return false
	}
	w.open = append(w.open, text)
	w.steps[w.Len()].open++
	return true
}

// Advance is [Walker.Push] for a lexeme of [Language.Grammar].
func (w *Walker) Advance(lexeme grammar.Lexeme) bool {
	last := w.steps[w.Len()]
	w.isCut = false
	s, ok := w.shift(last.top, last.scope, lexeme)
	if !ok {
		w.stack = w.stack[:last.top+1]
		return w.isCut && w.tighten() && w.Advance(lexeme)
	}
	w.steps = append(w.steps, walkStep{s, int32(len(w.stack) - 1), lexeme, last.open})
	return true
}

// shift reduces until the lexeme can be shifted. It tries each reduction in turn, and takes
// the first that succeeds: the grammar is LR(1), as the tests check, so no other would.
func (w *Walker) shift(top int32, s *scope, lexeme grammar.Lexeme) (*scope, bool) {
	l, entry := w.language, w.stack[top]
	if f := entry.state; f.mayShift(lexeme) {
		t, own, meaning := f.next, lexeme, lexeme
		if t == nil {
			key := plainShiftKey(f, own, meaning)
			if f.hasNames || !l.isOwn(lexeme) {
				own, meaning = l.meaning(f, s, lexeme)
				key = l.shiftKey(f, s, own, meaning)
			}
			if t = l.transitions.Get(key); t == nil {
				t = l.transitionBy(func() *transition { return l.shift(f, s, own, meaning) })
			}
		} else if lexeme != f.moves[0].Lexeme {
			return nil, false
		}
		if t.scope.isLoose() && entry.need+t.delta >= w.room() {
			t = w.exactEntry(t.scope)
		}
		if t.to != nil && entry.need+t.delta < w.room() {
			if w.stack = pushOn(w.stack, top, t); meaning == newVariable {
				s = w.bind(f, s, lexeme)
				return s, s != nil
			}
			return cmp.Or(t.scope, s), true
		}
		w.isCut = w.isCut || t.to != nil
	}
	for _, r := range entry.state.reductions {
		if reduced := w.reduce(top, r); reduced != none {
			if s, ok := w.shift(reduced, s, lexeme); ok {
				return s, true
			}
		}
	}
	return nil, false
}

func (w *Walker) below(top, entries int32) int32 {
	for range entries {
		top = w.stack[top].below
	}
	return top
}

func (w *Walker) reduce(top int32, r reduction) int32 {
	l, at := w.language, w.stack[top].state.at
	top = w.below(top, r.length)
	entry := w.stack[top]
	t := l.transitions.Get(gotoKey(entry.state, r.head, at))
	if t == nil {
		t = l.transitionBy(func() *transition { return l.goTo(entry.state, r.head, at) })
	}
	if t.to == nil {
		return none
	}
	w.stack = append(w.stack, stackEntry{t.to, top, entry.need + t.delta})
	return int32(len(w.stack) - 1)
}

// Moves lists what may come next, End and open literals included, cheapest first.
// It lists nothing once the language has stopped.
func (w *Walker) Moves() []Move {
	if w.tighten(); w.language.Err() != nil {
		return nil
	}
	last := w.steps[w.Len()]
	moves := w.appendMoves(nil, last.top, last.scope)
	w.stack = w.stack[:last.top+1]
	// Among equals, a lexeme that has a spelling comes before an open literal.
	order := func(m Move) int64 {
		if m.Lexeme.IsOpen() {
			return int64(m.Lexeme+unreachable) << 32
		}
		return w.language.spelled.Order(m.Lexeme)
	}
	slices.SortFunc(moves, func(a, b Move) int {
		if a.Cost != b.Cost {
			return int(a.Cost - b.Cost)
		}
		return cmp.Compare(order(a), order(b))
	})
	return moves
}

func (w *Walker) appendMoves(moves []Move, top int32, s *scope) []Move {
	entry, from := w.stack[top], len(moves)
	f := entry.state
	add := func(some []Move, cost int32, kernel int) {
		for _, m := range some {
			if m.Cost += cost; m.Cost > w.room() {
				continue
			}
			if i := slices.IndexFunc(moves[from:][:kernel], func(other Move) bool { return other.Lexeme == m.Lexeme }); i >= 0 {
				moves[from+i].Cost = min(moves[from+i].Cost, m.Cost)
			} else {
				moves = append(moves, m)
			}
		}
	}
	if add(f.moves, entry.need, 0); f.closure != nil {
		kernel := len(moves) - from
		if add(f.closure.moves, entry.need+f.closureCost, kernel); f.hasNames {
			add(w.names(f, s), entry.need+f.closureCost, kernel)
		}
	}
	for _, r := range entry.state.reductions {
		if reduced := w.reduce(top, r); reduced != none {
			moves = w.appendMoves(moves, reduced, s)
		}
	}
	return moves
}

// Next lists the lexemes that may come next, those that end soonest first. Of the literals, it lists the pool's.
func (w *Walker) Next() []string {
	var next []string
	for _, m := range w.Moves() {
		if text := w.language.spelled.Lexemes[m.Lexeme]; text != "" {
			next = append(next, text)
		}
	}
	return next
}

// Complete reports whether the lexemes read are a whole function.
func (w *Walker) Complete() bool {
	if !w.Advance(grammar.End) {
		return false
	}
	w.Pop()
	return true
}

// Finish returns lexemes that make the function whole: the fewest, once the signature has been read.
func (w *Walker) Finish() []string {
	defer w.Truncate(w.Len())
	var rest []string
	for !w.Complete() {
		next := w.Next()
		if len(next) == 0 { // End has been read
			break
		}
		w.Push(next[0])
		rest = append(rest, next[0])
	}
	return rest
}

// Lexemes returns what [Walker.Push] has read.
func (w *Walker) Lexemes() []string {
	lexemes := make([]string, w.Len())
	for i, step := range w.steps[1:] {
		lexemes[i] = w.language.spelled.Lexemes[step.lexeme]
		if step.open > w.steps[i].open {
			lexemes[i] = w.open[step.open-1]
		}
	}
	return lexemes
}

// Headers yields a walker just after each header of l's functions. If want is
// not nil, it keeps to those that have these parameter types and then this result
// type. The walker goes on to the next header, so clone it to keep it.
func (l *Language) Headers(want []*grammar.Type) iter.Seq[*Walker] {
	var shape []string // the lexemes of such a header, with "" for each name
	if last := len(want) - 1; last >= 0 {
		params := make([]syntax.Param, last)
		for i := range params {
			params[i].Type = want[i].Name
		}
		shape = l.grammar.Syntax.Header.Append(nil, "", params, want[last].Name)
		if shape == nil && !slices.Equal(want, []*grammar.Type{l.options.Context.Result}) {
			return func(func(*Walker) bool) {}
		}
	}
	return func(yield func(*Walker) bool) { l.Walk().visitHeaders(shape, yield) }
}

func (w *Walker) visitHeaders(shape []string, yield func(*Walker) bool) bool {
	if w.InBody() {
		return yield(w)
	}
	var next []string
	switch {
	case shape == nil:
		next = w.Next()
	case shape[w.Len()] == "":
		next = slices.DeleteFunc(w.Next(), func(lexeme string) bool { return !w.language.grammar.Syntax.IsName(lexeme) })
	default:
		next = shape[w.Len():][:1]
	}
	for _, lexeme := range next {
		if w.Push(lexeme) {
			if !w.visitHeaders(shape, yield) {
				return false
			}
			w.Pop()
		}
	}
	return true
}
