package dfa

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

// another returns the same declarations as a context for which nothing has been kept.
func another(c *grammar.Context) *grammar.Context { return c.WithSyntax(c.Syntax(), c.Result) }

func compileIn(c *grammar.Context, source string, literals ...string) *Language {
	o := DefaultOptions(c)
	o.Literals = literals
	return must(Compile(FromTemplate(must(c.ParseTemplate(source, ""))), o))
}

type spelledMove struct {
	text string
	open grammar.Lexeme
	cost int32
}

func spelledMoves(w *Walker) (moves []spelledMove) {
	for _, m := range w.Moves() {
		moves = append(moves, spelledMove{text: w.Language().Grammar().Lexemes[m.Lexeme], cost: m.Cost})
		if m.Lexeme.IsOpen() {
			moves[len(moves)-1].open = m.Lexeme
		}
	}
	return moves
}

// assertAlike walks two languages at random, and compares their moves in order.
func assertAlike(t *testing.T, random *rand.Rand, got, want *Language) {
	t.Helper()
	texts := func(l *Language) []string { return slices.Compact(slices.Sorted(slices.Values(l.Grammar().Lexemes))) }
	if !slices.Equal(texts(got), texts(want)) || !slices.Equal(got.Pool(), want.Pool()) {
		t.Errorf("the lexemes are %q with the pool %q, want %q with %q", texts(got), got.Pool(), texts(want), want.Pool())
	}
	for range 6 {
		w, twin := got.Walk(), want.Walk()
		for {
			if !slices.Equal(spelledMoves(w), spelledMoves(twin)) || w.InBody() != twin.InBody() {
				t.Errorf("after %q:\n got %v\nwant %v", w.Lexemes(), spelledMoves(w), spelledMoves(twin))
				return
			}
			next, all := w.Next(), texts(want)
			if stray := all[1+random.IntN(len(all)-1)]; !slices.Contains(next, stray) && w.Push(stray) {
				t.Errorf("%q is taken, but was not listed", w.Lexemes())
				return
			}
			if len(next) == 0 {
				break
			}
			if lexeme := next[random.IntN(len(next))]; !w.Push(lexeme) || !twin.Push(lexeme) {
				t.Errorf("after %q, %q is listed but refused", w.Lexemes(), lexeme)
				return
			}
		}
		for i, word := 0, w.Lexemes(); i < len(word); i++ {
			if got.WritesAt(word, i) != want.WritesAt(word, i) || got.Writes(word[i]) != want.Writes(word[i]) {
				t.Errorf("in %q, they differ on whether %q is written", word, word[i])
			}
		}
	}
}

func TestTemplatesThatShareAreAsIfCompiledAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	paper, std, awkward, shelves, routes := another(grammar.Paper()), another(grammar.Std()), oracle.Awkward(), oracle.Shelves(), oracle.Routes()
	for _, test := range []struct {
		context  *grammar.Context
		source   string
		literals []string
		shares   bool
	}{
		{paper, "fun f0(p1: Str): Int = ...", nil, true},
		{paper, "fun p2(f0: Pair, p2: Date): Str = ...", nil, true},
		{paper, "fun f(a: Int, b: Str): Int = if (a == 1) { ... } else { ... }", nil, true},
		{paper, "fun f(a: Int): Int = (f(a) + ...)", nil, true},
		{paper, "fun f(a: Int): Int = if true { a } else { ... }", nil, true},
		{paper, "fun f(a: Int): Int = (2 + ...)", nil, false},
		{std, "fun f(a: Int): Int = if true { if true { a } else { ... } else { ... }", nil, false},
		{paper, "fun f(a: Int): Int = ... + a)", nil, false},
		{paper, "fun f(a: _): Int = ...", nil, false},
		{std, "fun isLong(s: Str, x: Int): Bool = len(s) > 30 && ...", []string{`"long"`, "2.5", "1"}, true},
		{std, "fun first(names: List<Str>, z: Map<Str, Int>): Str = ...", nil, true},
		{std, "fun f(in: Int): Int = abs(...)", nil, true},
		{std, "fun f(len: Int): Int = ...", nil, false},
		{std, "fun f(n: Int): Int = f(n) + ...", nil, false},
		{std, "fun f(xs: List<Int>): Bool = xs.all(n, ...)", nil, false},
		{awkward, "fun f(total: Order, cents: Ghost): Money = total.total + ...", nil, true},
		{shelves, "fun f(items: Shelf, item: Item): Bool = has(item.note) || ...", nil, true},
		{shelves, "fun f(next: Item): Label = ...", nil, true},
		{routes, "...", []string{`'1h'`, `'('`, `'a'`, "7u"}, true},
		{routes, "self.rules[0].tags.size == 'x' && self.rules[0].tags.team != '' ? ... : true", nil, true},
		{routes, "self.rules[0].tags.size == 'x' && self.rules[0].tags. ...", nil, true},
		{routes, "self.rules[0].name.matches(...", []string{`'^a'`, `'('`}, true},
	} {
		compileIn(test.context, test.source, test.literals...)
		l, first := compileIn(test.context, test.source, test.literals...), compileIn(another(test.context), test.source, test.literals...)
		alone := must(first.WithPrefix(nil))
		if l.isGeneric != test.shares || first.isGeneric != (test.context == routes) || alone.isGeneric {
			t.Errorf("%s shares: %v, and the first of its kind: %v", test.source, l.isGeneric, first.isGeneric)
		}
		assertAlike(t, random, l, alone)
	}
}

func TestASharingLanguageIsCountedAndNarrowedAsItsOwn(t *testing.T) {
	c, source := another(grammar.Paper()), "fun f(n: Int): Int = (n + ...)"
	alone, l := compileIn(c, source), compileIn(c, source)
	if got, want := must(l.Index()).Count(), must(alone.Index()).Count(); !l.isGeneric || got.Cmp(want) != 0 {
		t.Errorf("sharing: %v; the count is %v, want %v", l.isGeneric, got, want)
	}
	prefix := lexemes("fun f(n: Int): Int = (n + len(")
	assertAlike(t, rand.New(rand.NewPCG(6, 6)), must(l.WithPrefix(prefix)), must(alone.WithPrefix(prefix)))
}

func TestGoroutinesShareAcrossTemplates(t *testing.T) {
	c := another(grammar.Std())
	var group sync.WaitGroup
	for i, source := range []string{"fun f(s: Str): Bool = ...", "fun g(n: Int, s: Date): Bool = n > 7 || ...", "fun h(x: Float): Str = ..."} {
		group.Go(func() {
			random, alone := rand.New(rand.NewPCG(uint64(i), 7)), compileIn(another(c), source)
			for range 3 {
				assertAlike(t, random, compileIn(c, source), alone)
			}
		})
	}
	group.Wait()
}

func TestWhatIsKeptForLaterTemplatesIsBounded(t *testing.T) {
	const source = "fun f(): Int = ..."
	contexts := make([]*grammar.Context, maxGenerics+1)
	for i := range contexts {
		contexts[i] = another(grammar.Paper())
		compileIn(contexts[i], source)
	}
	if oldest, latest := compileIn(contexts[0], source), compileIn(contexts[maxGenerics], source); oldest.isGeneric || !latest.isGeneric {
		t.Errorf("the oldest shares: %v; the latest: %v", oldest.isGeneric, latest.isGeneric)
	}
	if DropShared() == 0 || compileIn(contexts[maxGenerics], source).isGeneric {
		t.Error("nothing was dropped")
	}
}
