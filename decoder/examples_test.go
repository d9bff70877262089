package decoder_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

func TestTheModelsCandidatesAreTriedFirst(t *testing.T) {
	const head = "fun f(n: Int): Int = "
	model := believingBodies(t, head, map[string]float64{"n + 1": 0.7, "n * (1 + 1)": 0.3})
	o := decoder.Options{Model: model.load, Task: decoder.Task{Examples: []string{"1 => 2", "5 => 10"}}}
	results := newSubject(t, grammar.Std(), head+"...").results(t, o)
	if bodyOf(results[0]) != "n * (1 + 1)" || results[0].Method != decoder.Search {
		t.Errorf("got %+v", results)
	}
}

func TestEveryResultPassesTheExamples(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(s: Str, n: Int): Int = ... + ...")
	interpreter := grammar.NewInterpreter(grammar.Std())
	examples := []string{`"ab", 2 => 4`, `"", 7 => 7`, `"abcd", -1 => 3`}
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		o.Task.Examples, o.N, o.Budget = examples, 2, 8
		if o.Particles > 0 {
			o.Model = newToy(t, indifferent).load
		}
		for _, result := range s.results(t, o) {
			f, _ := grammar.Std().Check(result.Text)
			for _, text := range examples {
				example, err := interpreter.ParseExample(text)
				if _, passed, _ := interpreter.Test(f, example); err != nil || !passed {
					t.Errorf("%s fails %s: %v", result.Text, text, err)
				}
			}
		}
	})
}

func TestTheDescriptionsLiteralsDecideBetweenFunctionsThatPass(t *testing.T) {
	task := decoder.Task{Description: "above 18", Examples: []string{"30 => true", "1 => false"}}
	s := newSubject(t, grammar.Std(), "fun f(age: Int): Bool = ...", func(o *dfa.Options) { o.Literals = task.Literals() })
	model := believingBodies(t, "fun f(age: Int): Bool = ", map[string]float64{"age > 1": 0.5, "age != 1": 0.4, "age > 18": 0.1})
	for _, o := range []decoder.Options{{Task: task}, {Task: task, Model: model.load}} {
		if result := s.results(t, o)[0]; !slices.Contains(result.Lexemes, "18") {
			t.Errorf("got %s", result.Text)
		}
	}
}

func TestNearestMiss(t *testing.T) {
	task := decoder.Task{Examples: []string{"1 => 2", "2 => 4", "3 => 7"}}
	for _, template := range []string{"fun f(n: Int): Int = n _ 2", "fun f(n: Int): Int = n * 2"} {
		_, err := newSubject(t, grammar.Std(), template).try(t, decoder.Options{Task: task})
		var miss *decoder.ExamplesError
		if !errors.As(err, &miss) || miss.Nearest != "fun f(n: Int): Int = n * 2" || miss.Passed != 2 || !strings.Contains(err.Error(), miss.Nearest) {
			t.Errorf("%s: got %v", template, err)
		}
	}
}

func TestWhatCannotBeRunIsLeftOutUntilItIsBound(t *testing.T) {
	c := contextFrom(t, "fun triple(x: Int): Int")
	s := newSubject(t, c, "fun f(n: Int): Int = _(n)")
	var notes []string
	o := decoder.Options{Task: decoder.Task{Examples: []string{"5 => 15", "7 => 21"}}, Note: func(note string) { notes = append(notes, note) }}
	if _, err := s.try(t, o); err == nil || !strings.Contains(strings.Join(notes, "\n"), "triple") {
		t.Errorf("got %v and the notes %q", err, notes)
	}
	o.Interpreter = grammar.NewInterpreter(c)
	if err := o.Interpreter.Bind("triple", func(x int64) int64 { return 3 * x }); err != nil {
		t.Fatal(err)
	}
	if got := s.bodies(t, o); got[0] != "triple(n)" {
		t.Errorf("got %s", got[0])
	}
}

func TestAllWithExamples(t *testing.T) {
	s := newSubject(t, grammar.Std(), "fun f(n: Int): Int = n _ _")
	got := s.bodies(t, decoder.Options{All: true, Task: decoder.Task{Examples: []string{"2 => 4"}}})
	if want := []string{"n * 2", "n * n", "n + 2", "n + n"}; !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestExamplesChooseAnOpenSignatureOrAreRefusedAtOnce(t *testing.T) {
	task := decoder.Task{Examples: []string{`"ab" => 2`, `"abc" => 3`}}
	if got := newSubject(t, grammar.Std(), "...").results(t, decoder.Options{Task: task})[0].Text; got != "fun f0(p1: Str): Int = len(p1)" {
		t.Errorf("got %s", got)
	}
	for _, template := range []string{"fun f(n: Int): _ = ...", "fun f(a: _, b: _): Int = ...", "fun f(a: [Int|Bool]): Int = ..."} {
		model := newToy(t, indifferent)
		_, err := newSubject(t, grammar.Std(), template).try(t, decoder.Options{Model: model.load, Task: task})
		if err == nil || !strings.Contains(err.Error(), "(Str): Int") || model.loads > 0 {
			t.Errorf("%s: got %v after %d loads", template, err, model.loads)
		}
	}
}

func TestTheModelsNearMissIsMended(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Int = "
	const want = "if a * a >= b * 37 { a - 41 } else { b + 53 }" // far beyond enumeration
	model := believingBodies(t, head, map[string]float64{strings.Replace(want, ">=", "<", 1): 1})
	task := decoder.Task{Examples: []string{"37, 37 => -4", "100, 2 => 59", "3, 9 => 62", "-50, 1 => -91", "0, 700 => 753"}}
	if got := newSubject(t, grammar.Std(), head+"...").bodies(t, decoder.Options{Model: model.load, Task: task}); got[0] != want {
		t.Errorf("got %s", got[0])
	}
}
