package decoder_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
)

// The contexts, sentences and examples of this file are model-written.

const eventContext = `use std
type Event { service: Str, kind: Str, bytes: Int, load: Float }
fun Event.isInternal(): Bool
fun Event.isSampled(): Bool`

func TestCoincidencesLoseToWhatTheDescriptionSays(t *testing.T) {
	c := contextOf(t, eventContext)
	event := func(fields, result string) string { return "Event{" + fields + "} => " + result }
	for _, test := range []struct {
		description, yes, no, want string
	}{
		{"failed events of the ssh service", `service: "ssh", kind: "failed", bytes: 1, load: 0.5`, `service: "web", kind: "ok", bytes: 1, load: 0.5`, `e.kind == "failed" && e.service == "ssh"`},
		{"anything over 1000 bytes", `service: "a", kind: "b", bytes: 5000, load: 0.5`, `service: "a", kind: "b", bytes: 200, load: 0.5`, "e.bytes > 1000"},
		{"the load is above 3", `service: "a", kind: "b", bytes: 1, load: 7.5`, `service: "a", kind: "b", bytes: 1, load: 1.5`, "e.load > 3.0"},
	} {
		task := decoder.Task{Description: test.description, Examples: []string{event(test.yes, "true"), event(test.no, "false")}}
		if got := taskSubject(t, c, "fun f(e: Event): Bool = ...", task).bodies(t, decoder.Options{Task: task})[0]; got != test.want {
			t.Errorf("%s: got %s, want %s", test.description, got, test.want)
		}
	}
}

func TestNoThresholdIsPi(t *testing.T) {
	for _, description := range []string{"", "warm enough"} {
		task := decoder.Task{Description: description, Examples: []string{"25.5 => true", "2.9 => false"}}
		if got := taskSubject(t, grammar.Std(), "fun f(t: Float): Bool = ...", task).results(t, decoder.Options{Task: task})[0]; slices.Contains(got.Lexemes, "pi") {
			t.Errorf("%q: got %s", description, got.Text)
		}
	}
}

func TestWordsAloneOutrankAnUnsureModel(t *testing.T) {
	const head = "fun f(e: Event): Bool = "
	model := believingBodies(t, head, map[string]float64{`e.service == "none"`: 0.4, "e.bytes > 3 + 3 + 3": 0.3, "true": 0.3})
	for description, want := range map[string]string{
		"the service is nginx":                       `e.service == "nginx"`,
		"more than 3 bytes":                          "e.bytes > 3",
		"the event is internal and has over 5 bytes": "e.isInternal() && e.bytes > 5", // it cannot be run, which is no failure
	} {
		task := decoder.Task{Description: description}
		s := taskSubject(t, contextOf(t, eventContext), head+"...", task)
		if got := s.bodies(t, decoder.Options{Task: task, Model: model.load})[0]; got != want {
			t.Errorf("%s: got %s, want %s", description, got, want)
		}
		if got := s.results(t, decoder.Options{Task: task, Model: model.load, NoCues: true})[0]; got.Method != decoder.Search {
			t.Errorf("%s: with no cues, got %s by %s", description, got.Text, got.Method)
		}
	}
}

func TestNoPenaltyOverrulesASureModel(t *testing.T) {
	const head, sure = "fun f(age: Int, country: Str): Bool = ", "age > 17 && age < 200 && age != 199 && age != 198 && age != 197"
	model := believingBodies(t, head, map[string]float64{sure: 0.9, `age >= 18 && country == "DE"`: 0.1})
	const description = `at least 18, in a country such as "DE"`
	for name, task := range map[string]decoder.Task{
		"nothing": {}, "words": {Description: description}, "examples": {Examples: []string{`30, "DE" => true`, `12, "FR" => false`}},
		"both": {Description: description, Examples: []string{`30, "DE" => true`, `12, "FR" => false`}},
	} {
		got := taskSubject(t, grammar.Std(), head+"...", task).results(t, decoder.Options{Task: task, Model: model.load})[0]
		if bodyOf(got) != sure || got.Method != decoder.Search {
			t.Errorf("given %s, got %s by %s", name, got.Text, got.Method)
		}
	}
}

func TestTheModelRatesWhatItDidNotWrite(t *testing.T) {
	const head = "fun f(a: Int, b: Int): Bool = "
	task := decoder.Task{Examples: []string{"5, 2 => true", "1, 4 => false"}}
	for _, operator := range []string{">", ">="} {
		// Its own function is too long for the template, but shows the way that it would go.
		model := believingBodies(t, head, map[string]float64{"a " + operator + " 1000 + b": 1})
		got := taskSubject(t, grammar.Std(), head+"a _ _", task).results(t, decoder.Options{Task: task, Model: model.load, Budget: 4})[0]
		if want := "a " + operator + " b"; bodyOf(got) != want {
			t.Errorf("got %s, want %s", got.Text, want)
		}
	}
}

func TestFunctionThatFailsOnOrdinaryInputsIsPassedOver(t *testing.T) {
	task := decoder.Task{Examples: []string{"[1, 2, 2], 2 => 2", "[4, 1], 1 => 1"}}
	got := taskSubject(t, grammar.Std(), "fun f(xs: List<Int>, n: Int): Int = ...", task).bodies(t, decoder.Options{Task: task, N: 40})
	if i := slices.Index(got, "xs[n]"); i <= 0 {
		t.Errorf("xs[n] is result %d of %q", i, got)
	}
}

func TestTextIsPutTogetherFromTheInputs(t *testing.T) {
	task := decoder.Task{Examples: []string{`"Graz", "at", 7 => "7. Graz (AT)"`, `"Lyon", "fr", 12 => "12. Lyon (FR)"`}}
	got := taskSubject(t, grammar.Std(), "fun f(town: Str, code: Str, rank: Int): Str = ...", task).bodies(t, decoder.Options{Task: task})[0]
	if !strings.Contains(got, `i2s(rank), ". "`) || !strings.Contains(got, "upper(code)") {
		t.Errorf("got %s", got)
	}
}

func TestEveryMethodAsksWhereTheExamplesLeaveItOpen(t *testing.T) {
	const template = "fun f(n: Int): Bool = n _ 18"
	everyMethod(t, func(t *testing.T, o decoder.Options) {
		o.N, o.Model = 1, newToy(t, indifferent).load
		o.Task.Examples = []string{"30 => true", "12 => false"}
		if q := newSubject(t, grammar.Std(), template).results(t, o)[0].Question; q == nil || q.Input != "18" {
			t.Errorf("got the question %+v, want one about 18", q)
		}
		o.Task.Examples = append(o.Task.Examples, "18 => true")
		if q := newSubject(t, grammar.Std(), template).results(t, o)[0].Question; q != nil {
			t.Errorf("one function is left, but got the question %+v", q)
		}
	})
}

func TestAnswersLeadToTheFunctionThatWasMeant(t *testing.T) {
	interpreter := grammar.NewInterpreter(grammar.Std())
	for template, body := range map[string]string{"n _ 18": "n <= 18", "n _ 18 _ n _ 65": "n >= 18 && n < 65"} {
		const head = "fun f(n: Int): Bool = "
		meant, _ := grammar.Std().Check(head + body)
		o := decoder.Options{Ask: true, Interpreter: interpreter}
		for asked := 0; ; asked++ {
			got := newSubject(t, grammar.Std(), head+template).results(t, o)[0]
			if got.Question == nil || asked == 8 {
				if bodyOf(got) != body || got.Question != nil {
					t.Errorf("after %d questions, got %s, want %s", asked, got.Text, body)
				}
				break
			}
			answer, _ := interpreter.Run(meant, got.Question.Args...)
			o.Examples = append(o.Examples, grammar.Std().NewExample(got.Question.Args, answer))
		}
	}
}
