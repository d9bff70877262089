package decoder_test

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// believingBodies is a toy that gives each body after head its probability.
func believingBodies(t *testing.T, head string, bodies map[string]float64) *toy {
	texts := map[string]float64{}
	for body, probability := range bodies {
		texts[head+body] = probability
	}
	return newToy(t, believing(texts))
}

func TestSearchLeavesAWordThatTheMaskWouldBend(t *testing.T) {
	const head = "fun f(n: Int): Int = "
	s := newSubject(t, grammar.Std(), head+"...")
	for _, shown := range []int{0, 20} {
		model := believingBodies(t, head, map[string]float64{"square(n)": 0.7, "n * n": 0.3})
		model.shown = shown
		if got := s.bodies(t, decoder.Options{Model: model.load, Temperature: new(0.0)}); got[0] == "n * n" {
			t.Errorf("greedy was not led astray")
		}
		if got := s.bodies(t, decoder.Options{Model: model.load}); got[0] != "n * n" {
			t.Errorf("with %d tokens shown, search gave %s", shown, got[0])
		}
	}
}

func TestSearchGivesTheBestInOrder(t *testing.T) {
	const head = "fun f(n: Int): Int = "
	model := believingBodies(t, head, map[string]float64{"n + 1": 0.15, "n + 2": 0.25, "2 * n": 0.35, "-n": 0.2, "n / 3": 0.05})
	results := newSubject(t, grammar.Std(), head+"...").results(t, decoder.Options{Model: model.load, N: 4})
	for i, want := range []struct {
		body        string
		probability float64
	}{{"2 * n", 0.35}, {"n + 2", 0.25}, {"-n", 0.2}, {"n + 1", 0.15}} {
		// A result's tokens end with one of the toy's two end tokens.
		if got := results[i]; bodyOf(got) != want.body || math.Abs(got.LogProb-math.Log(want.probability/2)) > 1e-3 {
			t.Errorf("result %d is %s at %v, want %v", i, got.Text, math.Exp(got.LogProb), want)
		}
	}
}

func TestSearchMergesSpellings(t *testing.T) {
	const head = "fun f(n: Int): Int = "
	model := believingBodies(t, head, map[string]float64{"n + 1": 0.2, "n+1": 0.2, "n +1": 0.2, "n * 2": 0.4})
	got := newSubject(t, grammar.Std(), head+"...").bodies(t, decoder.Options{Model: model.load, N: 2})
	if !slices.Equal(got, []string{"n + 1", "n * 2"}) {
		t.Errorf("got %q", got)
	}
}

func TestSearchScoresForcedText(t *testing.T) {
	// After `a` only `abs(n)` is legal, but the model meant something else by it.
	const head = "fun f(n: Int): Int = "
	model := believingBodies(t, head, map[string]float64{"add(n)": 0.8, "abs(n)": 0.05, "-(n)": 0.15})
	if got := newSubject(t, grammar.Std(), head+"[abs|-](n)").bodies(t, decoder.Options{Model: model.load}); got[0] != "-(n)" {
		t.Errorf("got %s", got[0])
	}
}

func TestSearchPrefersUsingParametersAndLiterals(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Int = "
	s := newSubject(t, grammar.Std(), head+"...")
	model := believingBodies(t, head, map[string]float64{"0": 0.4, "a": 0.3, "a + 1": 0.2, "a + b": 0.07, "a + b * 7": 0.03})
	for description, want := range map[string]string{"a sum": "a + b", "a and 7 times b": "a + b * 7"} {
		if got := s.bodies(t, decoder.Options{Model: model.load, Task: decoder.Task{Description: description}}); got[0] != want {
			t.Errorf("%s: got %s, want %s", description, got[0], want)
		}
	}
}

func TestSearchKeepsToAnyBudget(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int, s: Str): Bool = ...")
	for budget := 1; budget <= 24; budget++ {
		model := newToy(t, loving("(!"))
		results := s.results(t, decoder.Options{Model: model.load, Budget: budget, N: 2})
		if len(results) != 2 || len(model.asked) > budget || results[0].ModelCalls != len(model.asked) {
			t.Errorf("budget %d: %d results, %d calls, %d reported", budget, len(results), len(model.asked), results[0].ModelCalls)
		}
		if budget == 1 && results[0].Scored {
			t.Errorf("%s is said to be scored after one call", results[0].Text)
		}
	}
}

func TestSlotsChangeTheSpeedButNotTheResults(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = ...")
	var running atomic.Int32
	var overlapped atomic.Bool
	search := func(slots int) []string {
		model := newToy(t, func(text, piece string) float64 { return float64((len(text)*7 + len(piece)) % 3) })
		model.slots = slots
		model.onNext = func() {
			if running.Add(1) > 1 {
				overlapped.Store(true)
			}
			time.Sleep(time.Millisecond)
			running.Add(-1)
		}
		return s.bodies(t, decoder.Options{Model: model.load, N: 5, Budget: 60})
	}
	alone := search(1)
	if overlapped.Load() {
		t.Error("calls overlapped on one slot")
	}
	if together := search(4); !slices.Equal(alone, together) || !overlapped.Load() {
		t.Errorf("one slot gave %q, four gave %q; calls overlapped: %v", alone, together, overlapped.Load())
	}
}

func TestSearchPrefersWhatTheDescriptionNames(t *testing.T) {
	const head = "fun f(s: Str, n: Int): Bool = "
	s := newSubject(t, grammar.Std(), head+"...")
	model := believingBodies(t, head, map[string]float64{
		"len(s) > n": 0.35, "len(s) >= n": 0.25, "len(trim(s)) > n": 0.2, "len(s) > n || n > 9": 0.2,
	})
	for description, want := range map[string]string{
		"a long text":                        "len(s) > n",
		"s has n characters or more":         "len(s) >= n",
		"s is longer than n after a trim":    "len(trim(s)) > n",
		"s is longer than n, or n is over 9": "len(s) > n || n > 9",
	} {
		if got := s.bodies(t, decoder.Options{Model: model.load, Budget: 80, Task: decoder.Task{Description: description}}); got[0] != want {
			t.Errorf("%s: got %s, want %s", description, got[0], want)
		}
	}
}

func TestRepairsAreRanked(t *testing.T) {
	const head = "fun f(s: Str): Int = "
	for broken, want := range map[string]string{"lenn(s": "len(s)", "lenght(s)": "length(s)", "s2j(s)": "s2i(s)"} {
		lexemes, err := grammar.Lexemes(head + broken)
		if err != nil {
			t.Fatal(err)
		}
		language, _, err := dfa.Nearest(lexemes, dfa.DefaultOptions(grammar.Std()))
		if err != nil {
			t.Fatal(err)
		}
		s := subject{decoder.New(language), language}
		for _, all := range []bool{false, true} {
			o := decoder.Options{Task: decoder.Task{Broken: head + broken}, All: all}
			if got := s.bodies(t, o); got[0] != want {
				t.Errorf("%s: got %q, want %s first", broken, got, want)
			}
			o.Model, o.Budget = believingBodies(t, head, map[string]float64{"s2i(s)": 1}).load, 100
			if got := s.bodies(t, o); got[0] != "s2i(s)" {
				t.Errorf("%s: got %q, want the model's choice first", broken, got)
			}
		}
	}
}
