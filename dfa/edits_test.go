package dfa

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/grammar"
)

func TestWithinEditsEqualsBruteForce(t *testing.T) {
	all := paperFunctions(15)
	o := DefaultOptions(grammar.Paper())
	o.Arity = 1
	for source, edits := range map[string]int{
		"fun f0 ( ) : Int = ( 1 + true )":       3,
		"fun f0 ( p1 : Str ) : Int = len ( p1":  2,
		"fun f0 ( p1 Str ) Int = lenn ( p1 ) )": 2,
		"fun f0 ( ) : Bool = ) ) 1":             4,
		"":                                      8,
	} {
		t.Run(source, func(t *testing.T) {
			broken := strings.Fields(source)
			near := slices.DeleteFunc(slices.Clone(all), func(w []string) bool { return Distance(broken, w) > edits })
			assertLanguage(t, must(WithinEdits(broken, edits)), o, near)
		})
	}
}

func TestNearestFindsTheLeastDistance(t *testing.T) {
	for source, want := range map[string]int{
		"fun area(w: Int, h: Int): Int = w * h":     0,
		"fun area(w: Int, h: Int): Int = w h":       1,
		"fun area(w Int, year Int): Int = w * year": 2,
		"area(w: Int, h: Int) = w * h":              3,
	} {
		l, edits, err := Nearest(lexemes(source), DefaultOptions(grammar.Std()))
		if err != nil || edits != want {
			t.Fatalf("%s: %d edits and %v, want %d", source, edits, err, want)
		}
		if !slices.ContainsFunc(walkAll(t, l.Walk()), func(w []string) bool { return w[1] == "area" && w[len(w)-2] == "*" }) {
			t.Errorf("%s: the product is not among the repairs", source)
		}
	}
}

func TestDistance(t *testing.T) {
	if got := Distance(strings.Split("kitten", ""), strings.Split("sitting", "")); got != 3 {
		t.Errorf("got %d, want 3", got)
	}
}

func TestDistanceIsThatOfTheDefinition(t *testing.T) {
	var defined func(a, b []string) int
	defined = func(a, b []string) int {
		switch {
		case len(a) == 0 || len(b) == 0:
			return len(a) + len(b)
		case a[0] == b[0]:
			return defined(a[1:], b[1:])
		}
		return 1 + min(defined(a[1:], b), defined(a, b[1:]), defined(a[1:], b[1:]))
	}
	random := rand.New(rand.NewPCG(1, 2))
	word := func() (letters []string) {
		for range random.IntN(8) {
			letters = append(letters, string(rune('a'+random.IntN(3))))
		}
		return letters
	}
	for range 2000 {
		if a, b := word(), word(); Distance(a, b) != defined(a, b) {
			t.Fatalf("%v and %v: got %d, want %d", a, b, Distance(a, b), defined(a, b))
		}
	}
}
