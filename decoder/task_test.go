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

func contextFrom(t *testing.T, source string) *grammar.Context {
	t.Helper()
	c, err := grammar.ParseContext("test", source)
	if err != nil {
		t.Fatal(err)
	}
	return c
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
