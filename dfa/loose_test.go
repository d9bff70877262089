package dfa

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/lr1"
	"github.com/guided/guided/internal/judge/oracle"
)

// pairTree labels every lexeme by its number, and every pair by the two in the digits of a large base.
type pairTree struct {
	first int32 // the label of the lexeme before, or 0
	after map[grammar.Lexeme]*Lookahead
}

const labelBase = 1 << 12

func (t *pairTree) Match(_ *grammar.Typed, moves []Move, found *Matches) {
	for _, m := range moves {
		if found.Allow([]int32{t.first*labelBase + int32(m.Lexeme)}, m.Cost); t.first != 0 || m.Lexeme == grammar.End {
			continue
		}
		if t.after[m.Lexeme] == nil {
			then := LookaheadOf(&pairTree{first: int32(m.Lexeme)})
			t.after[m.Lexeme] = &then
		}
		found.Follow(m.Lexeme, t.after[m.Lexeme])
	}
}

// pairsByMoves makes w's costs exact.
func pairsByMoves(w *Walker) (labels []int32) {
	for _, first := range w.Moves() {
		if labels = append(labels, int32(first.Lexeme)); first.Lexeme != grammar.End && w.Advance(first.Lexeme) {
			for _, second := range w.Moves() {
				labels = append(labels, int32(first.Lexeme)*labelBase+int32(second.Lexeme))
			}
			w.Pop()
		}
	}
	slices.Sort(labels)
	return labels
}

func TestLooseCostsAllowWhatExactOnesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	paper, std, awkward, shelves, routes := another(grammar.Paper()), another(grammar.Std()), oracle.Awkward(), oracle.Shelves(), oracle.Routes()
	for _, test := range []struct {
		context *grammar.Context
		source  string
		isLoose bool // at the end of some walk, if there is much room
	}{
		{paper, "...", true},
		{paper, "fun f(d: Date, p: Path): Date = if isWeekend(d) { ... } else { ... }", true},
		{std, "fun f(d: Date, names: List<Str>): Date = ...", true},
		{awkward, "fun f(order: Order, ghost: Ghost): Money = order.total + ...", true},
		{shelves, "fun f(shelf: Shelf): List<Item> = ...", true},
		{shelves, "fun f(shelf: Shelf): Bool = shelf.items.exists(...", true},
		{shelves, "fun f(shelf: Shelf): Bool = shelf.items.exists(_, _.kind == ...)", false},
		{shelves, "fun f(shelf: Shelf): Bool = shelf.items.exists(i, ...)", false},
		{routes, "...", true},
		{routes, "has(self.rules) && self.rules.exists(...", true},
	} {
		automaton := FromTemplate(must(test.context.ParseTemplate(test.source, "")))
		shortest := len(must(Compile(automaton, DefaultOptions(test.context))).Walk().Finish())
		for _, room := range []int{0, 400} {
			o := DefaultOptions(test.context)
			o.MaxLength = shortest + room
			shared := must(Compile(automaton, o))
			for _, l := range []*Language{shared, must(shared.WithPrefix(nil))} { // the second is compiled alone
				look, endsLoose := LookaheadOf(&pairTree{after: map[grammar.Lexeme]*Lookahead{}}), false
				for range 3 {
					endsLoose = assertLooseIsExact(t, random, l, &look) || endsLoose
				}
				if room == 400 && l == shared && endsLoose != test.isLoose {
					t.Errorf("%s ends with loose costs: %v", test.source, endsLoose)
				}
			}
		}
	}
}

func TestRandomContextsWalkAlikeLooselyAndInAFreeForest(t *testing.T) {
	random, loose, free := rand.New(rand.NewPCG(9, 9)), 0, 0
	for i := range 12 {
		c := []func(*rand.Rand) *grammar.Context{lr1.RandomContext, lr1.RandomExtended, lr1.RandomCEL}[i%3](random)
		anyType := func() string { return c.Types[random.IntN(len(c.Types))].Name }
		for _, body := range []string{"...", "...", "( ... )", "[ ... , ... ]"} {
			source := body
			if c.Syntax().Header != nil {
				source = fmt.Sprintf("fun g(u: %s, v: %s): %s = %s", anyType(), anyType(), anyType(), body)
			}
			o := DefaultOptions(c)
			o.MaxLength = 400
			l, err := compile(t.Context(), FromTemplate(must(c.ParseTemplate(source, ""))), o)
			if errors.Is(err, ErrEmpty) {
				continue
			}
			look := LookaheadOf(&pairTree{after: map[grammar.Lexeme]*Lookahead{}})
			if assertLooseIsExact(t, random, must(l, err), &look) {
				loose++
			}
			if l.forest.isFree {
				assertFreeIsIntersected(t, random, l)
				free++
			}
		}
	}
	if loose < 10 || free < 10 {
		t.Errorf("only %d walks stayed loose, and %d forests were free", loose, free)
	}
}

// assertFreeIsIntersected compares l with itself after a written first lexeme, which takes the general forest.
func assertFreeIsIntersected(t *testing.T, random *rand.Rand, l *Language) {
	t.Helper()
	w := l.Walk()
	step := func() string {
		next := w.Next()
		if len(next) == 0 {
			return ""
		}
		lexeme := next[random.IntN(len(next))]
		w.Push(lexeme)
		return lexeme
	}
	for inBody := false; !inBody; step() {
		inBody = w.InBody()
	}
	twin := must(l.WithPrefix(w.Lexemes())).Walk()
	for _, lexeme := range w.Lexemes() {
		twin.Push(lexeme)
	}
	for range 30 {
		if twin.language.forest.isFree || !slices.Equal(spelledMoves(w), spelledMoves(twin)) {
			t.Fatalf("after %q:\n got %v\nwant %v", w.Lexemes(), spelledMoves(w), spelledMoves(twin))
		}
		twin.Push(step())
	}
}

// assertSameChoices returns the lexemes that may come next.
func assertSameChoices(t *testing.T, w, exact *Walker, look *Lookahead) []int32 {
	t.Helper()
	want := pairsByMoves(exact)
	singles := slices.DeleteFunc(slices.Clone(want), func(label int32) bool { return label >= labelBase })
	for lexeme, text := range w.Language().Grammar().Lexemes {
		if got := w.Clone().Advance(grammar.Lexeme(lexeme)); got != slices.Contains(singles, int32(lexeme)) {
			t.Fatalf("after %q with room for %d, %q is taken: %v", w.Lexemes(), w.Room(), text, got)
		}
	}
	if got := slices.Compact(slices.Sorted(slices.Values(w.Clone().Allowed(nil, look)))); !slices.Equal(got, want) {
		t.Fatalf("after %q with room for %d:\n got %v\nwant %v", w.Lexemes(), w.Room(), got, want)
	}
	return singles
}

// assertLooseIsExact walks at random, and reports whether the costs were still loose at the end.
func assertLooseIsExact(t *testing.T, random *rand.Rand, l *Language, look *Lookahead) bool {
	t.Helper()
	w, exact := l.Walk(), l.Walk()
	for range 30 {
		if room := 1 + random.IntN(12); w.InBody() {
			w, exact := w.Clone(), exact.Clone()
			w.Within(room, func() { exact.Within(room, func() { assertSameChoices(t, w, exact, look) }) })
		}
		singles := assertSameChoices(t, w, exact, look)
		if singles = slices.DeleteFunc(singles, func(label int32) bool { return label == int32(grammar.End) }); len(singles) == 0 {
			break
		}
		next := grammar.Lexeme(singles[random.IntN(len(singles))])
		if dot, _ := l.Grammar().Lookup("."); random.IntN(2) == 0 && slices.Contains(singles, int32(dot)) { // towards fields and binders
			next = dot
		}
		w.Advance(next)
		exact.Advance(next)
	}
	return w.steps[w.Len()].scope.isLoose()
}

func TestLooseCostsKeepToTheDepthOfBinders(t *testing.T) {
	o := DefaultOptions(oracle.Routes())
	o.MaxLength = 400
	w := must(Compile(FromTemplate(must(o.Context.ParseTemplate("...", ""))), o)).Walk()
	for depth, name := range []string{"x", "y", "z", "w"} {
		for _, lexeme := range []string{"self", ".", "rules", ".", "all", "(", name, ","} {
			if isTaken := w.Push(lexeme); !w.steps[w.Len()].scope.isLoose() || !isTaken && (depth < 3 || lexeme != "all") {
				t.Fatalf("after %q, %q is refused or the costs are exact", w.Lexemes(), lexeme)
			} else if !isTaken {
				return
			}
		}
	}
	t.Errorf("%q is taken", w.Lexemes())
}

func TestAWalkerThatStopsWhileTighteningRefusesAll(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o := DefaultOptions(oracle.Routes())
	o.MaxLength = ampleRoom
	w := must(Compile(FromTemplate(must(o.Context.ParseTemplate("...", ""))), o)).WithContext(ctx).Walk()
	for _, lexeme := range []string{"self", ".", "rules"} {
		w.Push(lexeme)
	}
	cancel()
	if moves := w.Moves(); moves != nil || w.Len() != 3 {
		t.Errorf("after %d lexemes the moves are %v", w.Len(), moves)
	}
	if w.Pop(); w.Push("rules") {
		t.Error("a lexeme is taken")
	}
}
