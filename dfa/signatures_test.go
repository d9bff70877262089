package dfa

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/judge/oracle"
)

// openTypes returns a template whose n parameters, named a, b, c and so on and the last z, have no types.
func openTypes(n int, body string) string {
	var params strings.Builder
	for i := range n - 1 {
		fmt.Fprintf(&params, "%c: _, ", 'a'+i)
	}
	return "fun f0(" + params.String() + "z: _): Bool = " + body
}

var tenOpenTypes = []struct{ template, firstType string }{
	{openTypes(10, "a == z && z + 1 > 0"), "Int"},
	{openTypes(10, "a == z && len(z) > 0 && b == c && d == e && f == g && h == i"), "Str"},
	{openTypes(10, "a == h && h == z && i == z && b == b && c == d && e != f && !i"), "Bool"},
	{openTypes(10, "a == z && _ == _ && z + 1.5 > _{1,3}"), "Float"},
	{openTypes(10, "a == z && z + 1 > 0 && f0(a, b, c, d, e, f, g, h, i, z)"), "Int"},
	{openTypes(10, "z + 1 > 0 && len(z) > 0"), ""},
	{"fun f(a: _, b: _, c: _, d: _, e: _, g: _, h: _, i: _, j: _, k: _, z: Str): Bool = a == z", "Str"},
	{"fun f(a: _, ..., z: _): Bool = a == z && z + 1 > 0", "Int"},
	{"fun f(a: _, b: _, c: _, d: _, e: _, g: _, h: _, i: _, j: _, z: _): _ = f(a, b, c, d, e, g, h, i, j, z) + 1 > 0", ""},
}

// firstTypes compiles a template, walks it to an end, and returns the types that its first parameter may have.
func firstTypes(ctx *oracle.Polled, source string) ([]string, error) {
	o := DefaultOptions(grammar.Std())
	o.Arity, o.MaxLength = 10, 120
	l, err := compile(ctx, template(source), o)
	if err != nil {
		return nil, err
	}
	l = l.WithContext(ctx)
	word, w := l.Walk().Finish(), l.Walk()
	for _, lexeme := range word[:min(len(word), 5)] {
		w.Push(lexeme)
	}
	return w.Next(), l.Err()
}

func TestTenOpenTypesAreLittleWork(t *testing.T) {
	for _, c := range tenOpenTypes {
		ctx := oracle.CancelAfter(t.Context(), 200_000) // there are 7¹⁰ signatures
		got, err := firstTypes(ctx, c.template)
		if strings.Join(got, " ") != c.firstType || errors.Is(err, ErrEmpty) != (c.firstType == "") {
			t.Errorf("%s: got %q and %v, want %q", c.template, got, err, c.firstType)
		}
	}
}

// BenchmarkTenOpenTypes has a target of a second for each.
func BenchmarkTenOpenTypes(b *testing.B) {
	for i, c := range tenOpenTypes {
		b.Run(fmt.Sprint(i), func(b *testing.B) {
			for b.Loop() {
				_, _ = firstTypes(oracle.CancelAfter(b.Context(), 1<<60), c.template)
			}
		})
	}
}

func TestOpenTypesEqualBruteForce(t *testing.T) {
	c, random := oracle.WithoutCollections(grammar.Std()), rand.New(rand.NewPCG(1, 2))
	basic := DefaultOptions(grammar.Std())
	basic.Basic = true
	forms := []string{"X == Y", "X == Y", "X < Y", "X + Y == X", "X + 1 > 0", "len(X) > 0", "X", "f0(X, Y, X, Y)"}
	names := []string{"a", "b", "c", "z"}
	for range 12 {
		var terms []string
		for range 1 + random.IntN(3) {
			fill := strings.NewReplacer("X", names[random.IntN(4)], "Y", names[random.IntN(4)])
			terms = append(terms, fill.Replace(forms[random.IntN(len(forms))]))
		}
		source := openTypes(len(names), strings.Join(terms, " && "))
		texts := []string{source}
		for range names {
			var filled []string
			for _, text := range texts {
				for _, typ := range c.Types {
					filled = append(filled, strings.Replace(text, "_", typ.Name, 1))
				}
			}
			texts = filled
		}
		var words [][]string
		for _, text := range texts {
			words = append(words, lexemes(text))
		}
		words = slices.DeleteFunc(words, func(word []string) bool { return !oracle.IsWellTyped(c, word) })
		assertLanguage(t, template(source), basic, words)
	}
}
