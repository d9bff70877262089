package decoder_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func TestOneResultLoadsNoModel(t *testing.T) {
	s := newSubject(t, grammar.Paper(), "fun size(s: Str): _ = len(s)")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		model := newToy(t, indifferent)
		o.Model, o.N = model.load, 3
		results := s.results(t, o)
		if len(results) != 1 || results[0].Text != "fun size(s: Str): Int = len(s)" || results[0].Method != decoder.Forced {
			t.Errorf("got %+v", results)
		}
		if model.loads != 0 {
			t.Errorf("the model was loaded %d times", model.loads)
		}
	})
}

func TestAnOpenLiteralIsNotOneResult(t *testing.T) {
	const want = `fun f(): Str = "hi"`
	model := newToy(t, believing(map[string]float64{want: 1}))
	if got := newSubject(t, grammar.Std(), "fun f(): Str = _").results(t, decoder.Options{Model: model.load}); got[0].Text != want {
		t.Errorf("got %s", got[0].Text)
	}
}

func TestForcedTextCostsNoCall(t *testing.T) {
	const want = "fun f(a: Int, b: Int): Int = max(b, 100) + a"
	model := newToy(t, believing(map[string]float64{want: 1}), "fun", " Int", " max")
	s := newSubject(t, grammar.Std(), "fun f(a: Int, b: Int): Int = max([a|b], 100) + a")
	result := s.results(t, decoder.Options{Model: model.load, Temperature: new(0.0)})[0]
	if result.Text != want || result.ModelCalls != 1 || len(model.asked) != 1 {
		t.Errorf("got %s in %d calls, asked after %q", result.Text, result.ModelCalls, model.asked)
	}
	if tokens, _ := model.Tokenize(t.Context(), want); !slices.Equal(result.Tokens, tokens) {
		t.Errorf("got tokens %v, not the model's own %v", result.Tokens, tokens)
	}
}

func TestTokenHealing(t *testing.T) {
	// The forced text ends in ` p`, but this model knows a parameter only as one token.
	model := newToy(t, func(_, piece string) float64 {
		return map[string]float64{" p2": 9, "1": 5}[piece]
	}, " p", " p1", " p2")
	s := newSubject(t, grammar.Paper(), "fun f0(p1: Int, p2: Int): Int = [p1|p2]")
	if got := s.bodies(t, decoder.Options{Model: model.load, Temperature: new(0.0)}); got[0] != "p2" {
		t.Errorf("got %s, asked after %q", got[0], model.asked)
	}
}

func TestResultsAreDistinctUntilNoneIsLeft(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = x _{0,2}", func(o *dfa.Options) { o.PoolOnly = true })
	want := s.bodies(t, decoder.Options{All: true})
	slices.Sort(want)
	if len(want) != 1+5*4 { // x alone, and five operators on x, 0, 1 and 2
		t.Fatalf("the listing has %d functions: %q", len(want), want)
	}
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		for _, model := range []func(context.Context) (decoder.Model, error){nil, newToy(t, indifferent).load} {
			for _, all := range []bool{false, true} {
				o.Model, o.N, o.All, o.Budget = model, 100, all, 10
				if got := s.bodies(t, o); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
					t.Errorf("builtin %v, all %v: got %q, want %q", model == nil, all, got, want)
				}
			}
		}
	})
}

func TestAllAgreesWithTheCount(t *testing.T) {
	for _, template := range []string{"fun f(x: Int): Int = _{1,5}", "fun f(x: Int, s: Str): _ = _{1,6}"} {
		s := newSubject(t, grammar.Std(), template)
		index, err := s.language.Index()
		if err != nil {
			t.Fatal(err)
		}
		distinct, listed := map[string]bool{}, 0
		for result, err := range s.Decode(t.Context(), decoder.Options{All: true}) {
			if err != nil {
				t.Fatal(err)
			}
			distinct[result.Text] = true
			listed++
		}
		if count := int(index.Count().Int64()); listed != count || len(distinct) != count {
			t.Errorf("%s: listed %d, %d distinct, of %d", template, listed, len(distinct), count)
		}
	}
}

func TestAllKeepsToThePoolAndPutsTheModelsChoiceFirst(t *testing.T) {
	model := newToy(t, believing(map[string]float64{"fun f(): Int = 7": 0.7, "fun f(): Int = 2": 0.2, "fun f(): Int = 0": 0.1}))
	got := newSubject(t, grammar.Std(), "fun f(): Int = _").bodies(t, decoder.Options{Model: model.load, All: true, Budget: 40})
	if !slices.Equal(got, []string{"2", "0", "1"}) {
		t.Errorf("got %q", got)
	}
}

func TestExclude(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(a: Int, b: Int, c: Int): Int = [a|b|c]")
	excluded := [][]string{s.results(t, decoder.Options{})[0].Lexemes}
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		o.N, o.Exclude = 5, excluded
		if got := s.bodies(t, o); len(got) != 2 || slices.Contains(got, "a") {
			t.Errorf("got %q", got)
		}
	})
}

func TestTemperatureShapesTheDraws(t *testing.T) {
	const head, draws = "fun f(a: Int, b: Int): Int = ", 1000
	s := newSubject(t, grammar.Std(), head+"[a|b]")
	model := newToy(t, believing(map[string]float64{head + "a": 0.8, head + "b": 0.2}))
	for temperature, want := range map[float64]float64{0: 1, 0.5: 16.0 / 17, 1: 0.8, 2: 2.0 / 3} {
		bodies := s.bodies(t, decoder.Options{Model: model.load, Temperature: &temperature, N: draws, Replace: true})
		got := float64(strings.Count(strings.Join(bodies, ""), "a")) / draws
		if math.Abs(got-want) > 0.04 {
			t.Errorf("temperature %v: a has share %v, want %v", temperature, got, want)
		}
	}
}

func TestTheSeedDecidesTheDraws(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int, s: Str): Int = ...")
	draw := func(seed uint64) []string {
		return s.bodies(t, decoder.Options{Temperature: new(1.0), N: 10, Seed: seed})
	}
	if first := draw(1); !slices.Equal(first, draw(1)) || slices.Equal(first, draw(2)) {
		t.Errorf("seed 1 gave %q and %q, seed 2 %q", first, draw(1), draw(2))
	}
}

func TestLogProbIsUnmasked(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Int = "
	model := newToy(t, believing(map[string]float64{head + "a": 0.3, head + "b": 0.1, head + "z": 0.6}))
	s := newSubject(t, grammar.Std(), head+"[a|b]")
	result := s.results(t, decoder.Options{Model: model.load, Temperature: new(0.0)})[0]
	if !result.Scored || math.Abs(result.LogProb-math.Log(0.3)) > 1e-4 || result.ModelCalls != len(model.asked) {
		t.Errorf("got %+v after %d calls", result, len(model.asked))
	}
}

func TestCancellation(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = ...")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		model := newToy(t, loving("("))
		o.Model, model.onNext = model.load, cancel
		var last error
		for _, last = range s.Decode(ctx, o) {
		}
		if !errors.Is(last, context.Canceled) || len(model.asked) != 1 {
			t.Errorf("got %v after %d calls", last, len(model.asked))
		}
	})
}

func TestNoLegalTokenShownFallsBackOnBuiltin(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(text: Str): Int = ...")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		model := newToy(t, loving("#$@"), " len", "text")
		o.Model, model.shown = model.load, 3
		result := s.results(t, o)[0]
		if result.FallbackSteps == 0 || result.FallbackSteps > result.ModelCalls {
			t.Errorf("got %d fallback steps in %d calls", result.FallbackSteps, result.ModelCalls)
		}
	})
}

func TestSyntaxOnlyResultsMayBeIllTyped(t *testing.T) {
	const want = "fun f(): Int = true"
	model := newToy(t, believing(map[string]float64{want: 1}))
	s := newSubject(t, grammar.Std(), "fun f(): Int = ...", func(o *dfa.Options) { o.SyntaxOnly = true })
	if got := s.results(t, decoder.Options{Model: model.load, Temperature: new(0.0)})[0].Text; got != want {
		t.Errorf("got %s", got)
	}
}

func TestTraceShowsWhatTheMaskRemoved(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Int = "
	s := newSubject(t, grammar.Std(), head+"[a|b]")
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		var steps []decoder.TraceStep
		o.Model = newToy(t, believing(map[string]float64{head + "b": 0.25, head + "z": 0.75})).load
		o.Trace = func(step decoder.TraceStep) { steps = append(steps, step) }
		result, text := s.results(t, o)[0], ""
		for _, step := range steps {
			if step.Before != text {
				t.Errorf("a step follows %q, but %q was written", step.Before, text)
			}
			text += step.Taken
		}
		i := slices.IndexFunc(steps, func(step decoder.TraceStep) bool { return step.Taken == "b" && !step.Forced })
		if text != result.Text || i < 0 {
			t.Fatalf("the steps %+v do not spell %s", steps, result.Text)
		}
		step := steps[i]
		if step.Wanted[0].Text != "z" || step.Wanted[0].Allowed || step.Allowed[0].Text != "b" || step.AllowedCount != 2 ||
			math.Abs(step.LogKept-math.Log(0.25)) > 1e-4 {
			t.Errorf("got %+v", step)
		}
	})
}

func TestBadOptionsAreRefusedBeforeTheModel(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int): Int = ...")
	for _, c := range []struct {
		options decoder.Options
		want    string
	}{
		{decoder.Options{Temperature: new(-1.0)}, "temperature"},
		{decoder.Options{Temperature: new(math.NaN())}, "temperature"},
		{decoder.Options{Temperature: new(math.Inf(1))}, "temperature"},
		{decoder.Options{Particles: decoder.MaxParticles + 1}, "65536"},
		{decoder.Options{Particles: 2, Temperature: new(0.0)}, "above 0"},
		{decoder.Options{N: -1}, "results"},
		{decoder.Options{Budget: -1}, "budget"},
		{decoder.Options{MaxTokens: -1}, "token limit"},
		{decoder.Options{Replace: true}, "replacement"},
		{decoder.Options{Task: decoder.Task{Examples: []string{`"one" => 1`}}}, "Str"},
		{decoder.Options{Task: decoder.Task{Examples: []string{`1 => true`}}}, "Bool"},
		{decoder.Options{Task: decoder.Task{Examples: []string{`1, 2`}}}, "=>"},
	} {
		model := newToy(t, indifferent)
		c.options.Model = model.load
		if _, err := s.try(t, c.options); err == nil || !strings.Contains(err.Error(), c.want) || model.loads > 0 {
			t.Errorf("got %v after %d loads, want an error with %q", err, model.loads, c.want)
		}
	}
}

func TestOneDecoderServesManyAtOnce(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(x: Int, s: Str): Int = ...")
	got := make([]string, 8)
	var group sync.WaitGroup
	for i := range got {
		group.Go(func() {
			for result, err := range s.Decode(t.Context(), decoder.Options{Temperature: new(1.0), Seed: 7, N: 5}) {
				got[i] += fmt.Sprintln(result.Text, err)
			}
		})
	}
	group.Wait()
	if len(slices.Compact(got)) != 1 || strings.Count(got[0], "<nil>") != 5 {
		t.Errorf("got %q", got)
	}
}

func TestDecodingRefusesAHugeDemandedLength(t *testing.T) {
	if _, err := newSubject(t, grammar.Paper(), "fun f(): Int = _{1000,1000}").try(t, decoder.Options{}); !errors.Is(err, dfa.ErrLimit) {
		t.Errorf("got %v", err)
	}
}
