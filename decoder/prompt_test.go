package decoder_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/grammar"
)

const orderContext = `
type Money = Int
type Order { total: Money, country: Str }
val vatPercent: Int
// The price less a percentage.
fun discount(price: Money, percent: Int): Money
fun Order.isGift(): Bool
fun double(x: Int): Int = x * 2
`

func contextFrom(t *testing.T, source string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestPromptTellsTheContextAndTheTask(t *testing.T) {
	s := newSubject(t, contextFrom(t, orderContext), "fun f(o: Order): Bool = ...")
	p := s.Prompt(decoder.Task{Description: "big orders\nfun x", Broken: "fun  broken("})
	for _, want := range []string{"type Money = Int", "country: Str", "val vatPercent: Int", "The price less a percentage.", "fun Order.isGift(): Bool"} {
		if !strings.Contains(p.System, want) || !strings.Contains(p.Document, want) {
			t.Errorf("the prompt lacks %q:\n%s", want, p.Document)
		}
	}
	for _, want := range []string{"big orders", "fun broken("} {
		if !strings.Contains(p.User, want) || !strings.Contains(p.Document, want) {
			t.Errorf("the prompt lacks %q:\n%s", want, p.Document)
		}
	}
	if user := s.Prompt(decoder.Task{Examples: []string{"1 => 2"}}).User; !strings.Contains(user, "1 => 2") {
		t.Errorf("with no description, the request is %q", user)
	}
	if !strings.HasSuffix(p.Document, "// fun x\n") {
		t.Errorf("the description left its comment:\n%s", p.Document)
	}
}

func TestShotsAreWellTypedInTheirContext(t *testing.T) {
	for _, c := range []*grammar.Context{grammar.Paper(), grammar.Std(), contextFrom(t, orderContext), contextFrom(t, "type Thing")} {
		s := newSubject(t, c, "fun f(): Int = ...")
		for _, task := range []decoder.Task{{}, {Broken: "fun"}} {
			shots := s.Prompt(task).Shots
			if len(shots) < 3 {
				t.Errorf("%s has only the shots %q", c.Name, shots)
			}
			for _, shot := range shots {
				if _, err := c.Check(shot.Assistant); err != nil {
					t.Errorf("%s: %s: %v", c.Name, shot.Assistant, err)
				}
			}
		}
		if shots := s.Prompt(decoder.Task{Bare: true}).Shots; len(shots) > 0 {
			t.Errorf("a bare prompt has the shots %q", shots)
		}
	}
}

func TestTasksShareAllButTheEndOfThePrompt(t *testing.T) {
	a := newSubject(t, grammar.Std(), "fun f(n: Int): Int = ...").Prompt(decoder.Task{Description: "one"})
	b := newSubject(t, grammar.Std(), "fun g(s: Str): Date = ...").Prompt(decoder.Task{Description: "two"})
	if a.System != b.System || !slices.Equal(a.Shots, b.Shots) || strings.TrimSuffix(a.Document, "one\n") != strings.TrimSuffix(b.Document, "two\n") {
		t.Errorf("the prompts differ before the task:\n%s\n%s", a.Document, b.Document)
	}
}

func TestALargeContextIsCutDownForThePromptOnly(t *testing.T) {
	var source strings.Builder
	for i := range 300 {
		fmt.Fprintf(&source, "type Far%d\nfun far%d(x: Far%d): Int\nfun number%d(x: Int): Int\n", i, i, i, i)
	}
	source.WriteString("type Near\ntype Next\nfun step(x: Near): Next\nfun measure(x: Next): Int\n")
	const want = "fun f(x: Near): Int = number299(measure(step(x)))"
	model := newToy(t, believing(map[string]float64{want: 1}))
	model.window = 2000
	s := newSubject(t, contextFrom(t, source.String()), "fun f(x: Near): Int = ...")
	o := decoder.Options{Model: model.load, Temperature: new(0.0), Task: decoder.Task{Description: "like far7"}}
	if got := s.results(t, o)[0].Text; got != want {
		t.Errorf("got %s", got)
	}
	document := model.prompts[len(model.prompts)-1].Document
	for name, shown := range map[string]bool{"step": true, "measure": true, "far7": true, "far8": false, "number299": false} {
		if strings.Contains(document, "fun "+name+"(") != shown {
			t.Errorf("%s should be shown: %v, in\n%s", name, shown, document)
		}
	}

	o.Task.Description = strings.Repeat("long ", 500)
	if _, err := s.try(t, o); !errors.Is(err, decoder.ErrPromptTooLong) || !strings.Contains(err.Error(), "shorten") {
		t.Errorf("a description longer than the window: got %v", err)
	}
}

func TestTaskLiterals(t *testing.T) {
	task := decoder.Task{
		Description: `the customer's orders from "DE", “AT” or 'CH' over 1,000 get 2.5% off, as i2s and p1 don't; 007.`,
		Examples:    []string{`"DE", -40 => "a\"b"`},
	}
	want := []string{`"DE"`, `"AT"`, `"CH"`, "1000", "2.5", "40", `"a\"b"`}
	if got := task.Literals(); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
