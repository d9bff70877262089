package dfa

import (
	"cmp"
	"errors"
	"flag"
	"math/big"
	rand1 "math/rand"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/judge/oracle"
)

var rounds = flag.Int("rounds", 1, "multiplies the random cases of the tests of collections")

const onShelf = "fun f(s: Shelf, xs: List<Int>): "

func templateIn(c *grammar.Context, source string) *Automaton {
	return FromTemplate(must(c.ParseTemplate(source, "")))
}

// assertFillings holds a word with single holes against all fillings that the checker takes.
func assertFillings(t *testing.T, c *grammar.Context, word []string) (functions int) {
	t.Helper()
	o, a := DefaultOptions(c), templateIn(c, strings.Join(word, " "))
	o.PoolOnly, o.CountedForms = true, true
	g := c.Typed(a.typedOptions(o, true))
	limits := oracle.Limits{Types: g.AllTypes, Elements: []*grammar.Type{grammar.Int, grammar.Bool, grammar.Str, grammar.Float}}
	for _, name := range g.HoleVariables {
		limits.Variables = append(limits.Variables, g.Lexemes[name])
	}
	for _, named := range slices.Concat((*ast.Context)(c).Mentioned(), a.writtenTypes(o)) {
		for ; named != nil; named = named.Elem {
			limits.Elements = append(limits.Elements, named.Elem, named.Key)
		}
	}
	words := oracle.Fill(c, word, slices.Concat(oracle.Alphabet(c), g.Pool, limits.Variables, word), limits)
	assertLanguage(t, a, o, words)
	return len(words)
}

func TestHolesAmongCollectionsEqualBruteForce(t *testing.T) {
	for c, sources := range map[*grammar.Context][]string{
		oracle.Shelves(): {
			onShelf + "Bool = xs.all(x, _ _ _)", onShelf + "Bool = xs._(_, _ > 0)", onShelf + "Bool = xs.all(xs, _ > _)",
			onShelf + "Bool = s.items.exists(i, i.parts.all(i, _ _ _))", onShelf + "Bool = s.items.exists(_, has(_._))",
			onShelf + "Bool = xs.all(_, xs.all(_, xs.all(_, _ > 0)))", onShelf + "Bool = s.byKind.all(k, s._[_].kind == _)",
			onShelf + "Bool = xs.all(a, xs.all(b, xs.all(c, xs.all(d, xs.all(_, _ > d)))))",
			onShelf + "List<Int> = _ _ _", onShelf + "Bool = _ _ [_]", onShelf + "Int = _(_ _)", onShelf + "Bool = s._ _ _",
			onShelf + "Items = if true { _ _ } else if _ { [] } else { s.items }", onShelf + "Map<Str, Int> = {_: _ _",
			onShelf + "List<Label> = s.items._(_, label(_, s.items[0], s.items[1]))", "fun f(in: Int, has: List<Int>): Bool = _ _ _",
		},
		oracle.Routes(): {
			"_ _ _", "self.rules.all(r, r._ _ _)", "_(self.rules[0]._._)", "self._ _ null", "duration(_) _ self._ - self.since",
			"self.rules[_ 0]._._()", "self.rules[0].tags.k _ _", "self.?rules._(_, _[0].port).hasValue()", "'a'.matches(_ _ 'b')",
			"self.rules.map(_, _, _.port) != []", "_._ < 0.5 ? _ : false",
		},
	} {
		for _, source := range sources {
			t.Run(source, func(t *testing.T) {
				var word []string
				for _, item := range must(c.ParseTemplate(source, "")).Items {
					word = append(word, cmp.Or(item.Written(), "_"))
				}
				if assertFillings(t, c, word) == 0 {
					t.Errorf("brute force found no function for %s", source)
				}
			})
		}
	}
}

func TestAFourthHoleBindsNoVariable(t *testing.T) {
	c := oracle.Shelves()
	a, o := templateIn(c, onShelf+"Bool = xs.all(_, xs.all(_, xs.all(_, xs.all(_, true))))"), DefaultOptions(c)
	if _, err := Compile(a, o); !errors.Is(err, ErrEmpty) {
		t.Errorf("got %v, want no function", err)
	}
	if o.Depth = 4; count(t, a, o).Int64() != 1 {
		t.Errorf("with a depth of 4, got %s functions, want 1", count(t, a, o))
	}
}

// randomWalk favours binders and variables, and fails at a dead end.
func randomWalk(t *testing.T, l *Language, random *rand.Rand) []string {
	w := l.Walk()
	for next := w.Next(); len(next) > 0 && (!w.Complete() || random.IntN(8) > 0); next = w.Next() {
		favoured := slices.DeleteFunc(slices.Clone(next), func(text string) bool {
			lexeme, _ := l.grammar.Lookup(text)
			return !l.Syntax().Binds(text) && !slices.Contains(l.grammar.HoleVariables, lexeme) && !strings.Contains(". s xs self items rules label", text)
		})
		if len(favoured) > 0 && random.IntN(3) > 0 {
			next = favoured
		}
		if lexeme := next[random.IntN(len(next))]; !w.Push(lexeme) {
			t.Fatalf("after %q, %q is listed but refused", w.Lexemes(), lexeme)
		}
	}
	if _, err := l.options.Context.CheckTypes(strings.Join(w.Lexemes(), " ")); err != nil || !w.Complete() {
		t.Fatalf("the walk ended at %q: %v, %v", w.Lexemes(), err, l.Err())
	}
	return w.Lexemes()
}

var freeTemplates = []struct {
	context *grammar.Context
	source  string
}{
	{oracle.Shelves(), onShelf + "Bool = ..."},
	{oracle.Shelves(), onShelf + "List<Label> = ..."},
	{oracle.Shelves(), onShelf + "Label = s.next.next.items.map(i, ...)[0]"},
	{oracle.Shelves(), onShelf + "Bool = ... .exists(s, s ..."},
	{oracle.Shelves(), "fun f(a: _): _ = ..."},
	{grammar.Std(), "..."},
	{oracle.Routes(), "..."},
	{oracle.Routes().WithResult(types.Unknown), "self.rules.map(r, ...) ..."},
}

// No dead end shows that no least length is too low. That each function fits a bound of its own length shows that none is too high.
func TestLeastLengthsAreExactInEveryScope(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, test := range freeTemplates {
		t.Run(test.source, func(t *testing.T) {
			a, o := templateIn(test.context, test.source), DefaultOptions(test.context)
			within := map[int]*Language{}
			language := func(length int) *Language {
				if o.MaxLength = length; within[length] == nil {
					within[length] = must(Compile(a, o))
				}
				return within[length]
			}
			binders := 0
			for i := range 40 * *rounds {
				word := randomWalk(t, language(a.defaultMaxLength-i%8*2), random)
				if !language(len(word)).Contains(word) {
					t.Fatalf("%q is refused by a bound of its own length", word)
				}
				if slices.ContainsFunc(word, test.context.Syntax().Binds) {
					binders++
				}
			}
			if binders == 0 {
				t.Error("no walk bound a variable")
			}
		})
	}
}

func TestCountsWithBindersAddUpAndEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, test := range freeTemplates[:3] {
		a, o := templateIn(test.context, test.source), DefaultOptions(test.context)
		o.PoolOnly, o.MaxLength = true, a.defaultMaxLength-10
		l := must(Compile(a, o))
		x := must(l.Index())
		for range 3 * *rounds {
			word := randomWalk(t, l, random)
			if back := must(x.Unrank(must(x.Rank(word)))); !slices.Equal(back, word) {
				t.Fatalf("%q ranks as %q", word, back)
			}
			// Near its end, the functions that go on from a word are few enough to walk.
			w := l.Walk()
			for _, lexeme := range word[:min(max(o.MaxLength-5, len(word)-4), len(word))] {
				w.Push(lexeme)
			}
			if len(word) > o.MaxLength-6 {
				if walked, counted := len(walkAll(t, w)), must(must(l.WithPrefix(w.Lexemes())).Index()).Count(); counted.Int64() != int64(walked) {
					t.Fatalf("after %q, walked %d functions, counted %s", w.Lexemes(), walked, counted)
				}
			}
			sample := must(x.Unrank(new(big.Int).Rand(rand1.New(rand1.NewSource(random.Int64())), x.Count())))
			for _, word := range [][]string{word, sample} {
				body := slices.Index(word, "=") + 1
				first := body + random.IntN(len(word)-body)
				if word[first] = "_"; first+3 < len(word) {
					word[first+3+random.IntN(len(word)-first-3)] = "_"
				}
				t.Log(word)
				assertFillings(t, test.context, word)
			}
		}
	}
}

func TestExactLengthsWithBinders(t *testing.T) {
	random, c := rand.New(rand.NewPCG(7, 7)), oracle.Shelves()
	a, o := templateIn(c, onShelf+"List<Label> = ..."), DefaultOptions(c)
	o.MaxLength, o.PoolOnly = 38, true
	all, sum := count(t, a, o), new(big.Int)
	for o.Length = 18; o.Length <= 38; o.Length++ {
		l, err := compile(t.Context(), a, o)
		if errors.Is(err, ErrEmpty) {
			continue
		}
		sum.Add(sum, must(must(l, err).Index()).Count())
		for range 2 * *rounds {
			if word := randomWalk(t, l, random); len(word) != o.Length {
				t.Fatalf("%q has not %d lexemes", word, o.Length)
			}
		}
	}
	if sum.Cmp(all) != 0 || sum.Sign() == 0 {
		t.Errorf("the lengths add up to %s, want %s", sum, all)
	}
}

func TestOnlyWhatUsesCollectionsCountsThem(t *testing.T) {
	for _, test := range []struct {
		template string
		hole     grammar.Hole
		counted  []string
		walked   string // and not counted
	}{
		{template: "fun f(a: Str): Bool = a _ a", counted: []string{"a != a", "a == a"}, walked: "a < a"},
		{template: "fun f(a: Str): Str = a + _", counted: []string{`a + ""`, "a + a"}},
		{template: "fun f(a: Int): Int = [a]", counted: []string{"a"}},
		{template: "fun f(a: Int): Bool = [a] == [a]", counted: []string{"a == a"}},
		{template: "fun f(a: Int): Int = [a][0]", counted: []string{"[a][0]"}},
		{template: "fun f(a: Int): Bool = a in [[0|1]]", counted: []string{"a in [0]", "a in [1]"}},
		{template: "fun f(a: Bool): Int = if a { 1 } else if a { 1 } else { [1|2] }", counted: []string{
			"if a { 1 } else if a { 1 } else { 1 }", "if a { 1 } else if a { 1 } else { 2 }",
		}},
		{template: "fun f(size: Str): Int = _(size)", counted: []string{"len(size)", "length(size)", "s2i(size)"}},
		{template: "fun f(a: Str): Int = _(a)", counted: []string{"len(a)", "length(a)", "s2i(a)"}, walked: "size(a)"},
		{template: `fun f(a: Str) = {1: [[a, a]], 2: []}`, hole: grammar.TypeHole, counted: []string{`{1: [[a, a]], 2: []}`}},
	} {
		t.Run(test.template, func(t *testing.T) {
			c := grammar.Std()
			l := must(Compile(FromTemplate(must(c.ParseTemplate(test.template, test.hole))), DefaultOptions(c)))
			x := must(l.Index())
			var bodies []string
			var word []string
			for i := range x.Count().Int64() {
				word = must(x.Unrank(big.NewInt(i)))
				_, body, _ := strings.Cut(grammar.Format(word, grammar.Natural), " = ")
				if bodies = append(bodies, body); !l.Contains(word) {
					t.Errorf("%q is counted, but cannot be walked", word)
				}
			}
			assertSame(t, "index", slices.Sorted(slices.Values(bodies)), test.counted)
			if header := word[:slices.Index(word, "=")+1]; test.walked != "" && !l.Contains(append(header, lexemes(test.walked)...)) {
				t.Errorf("%s cannot be walked", test.walked)
			}
		})
	}
}

func TestHolesForTypesTakeCollections(t *testing.T) {
	for _, test := range []struct {
		template string
		hole     grammar.Hole
		want     string
	}{
		{`fun f(s: Str) = s.split(",")`, grammar.TypeHole, `fun f(s: Str): List<Str> = s.split(",")`},
		{`fun f(m: Map<Str, List<Int>>): Int = m.map(k, m[k])`, grammar.TypeHole, `fun f(m: Map<Str, List<Int>>): List<List<Int>> = m.map(k, m[k])`},
		{`fun f(xs, m: Map<Int, Int>): Int = xs.sum() + m[""]`, grammar.ParamsHole, `fun f(xs: List<Int>, m: Map<Str, Int>): Int = xs.sum() + m[""]`},
		{`fun f(xs: List<_>): _ = xs.filter(d, isWeekend(d))`, grammar.NoHole, `fun f(xs: List<Date>): List<Date> = xs.filter(d, isWeekend(d))`},
	} {
		a := FromTemplate(must(grammar.Std().ParseTemplate(test.template, test.hole)))
		assertLanguage(t, a, DefaultOptions(grammar.Std()), [][]string{lexemes(test.want)})
		if got := grammar.Format(lexemes(test.want), grammar.Natural); got != test.want {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}

func TestAHoleBeforeALoopNeedsNoCountToBeWalked(t *testing.T) {
	l := compileIn(oracle.Routes(), "self.key _ ...")
	if !l.Contains([]string{"self", ".", "key", "==", "self", ".", "key"}) || l.lengthPlan != nil {
		t.Errorf("it lacks a function, or has counted by length: %v", l.lengthPlan != nil)
	}
	if l := compileIn(oracle.Routes(), "true _ ..."); l.Contains([]string{"true"}) {
		t.Error("the hole may stay empty")
	}
}
