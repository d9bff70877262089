// Package enginetest holds what the tests of the model engines share.
package enginetest

import (
	"context"
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
)

// Square asks for a function that starts with [SquareHead].
var Square = decoder.Prompt{
	System:   "You write one function.",
	Shots:    []decoder.Shot{{User: "twice x", Assistant: "fun double(x: Int): Int = x + x"}},
	User:     "the square of n",
	Document: "// twice x\nfun double(x: Int): Int = x + x\n// the square of n\n",
}

// SquareHead is the start of an answer to [Square].
const SquareHead = "fun square(n: Int): Int ="

// Must is for set-up that is not under test.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// WantModelError checks for a decoder.ErrModel whose one line holds the text.
func WantModelError(t *testing.T, err error, text string) {
	t.Helper()
	if !errors.Is(err, decoder.ErrModel) || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got error %q, want an ErrModel of one line with %q", err, text)
	}
}

// CheckDraft compares a real model's draft with the steps that it saves.
func CheckDraft(t *testing.T, m decoder.Model) {
	t.Helper()
	s := Must(m.Open(t.Context(), Square))
	tokens := Must(s.Tokenize(t.Context(), "fun square(n"))
	draft := Must(s.(decoder.Drafter).Draft(t.Context(), tokens, 5))
	if len(draft) != 5 {
		t.Fatalf("the draft has %d tokens", len(draft))
	}
	for i, listed := range draft {
		d := Must(s.Next(t.Context(), decoder.Step{Tokens: tokens, Top: 1}))
		if d.Tokens[0] != listed[0].Token || math.Abs(d.LogProbs[0]-listed[0].LogProb) > 0.1 {
			t.Fatalf("token %d was drafted as %v, and a step gives %v", i, listed[0], d.Wanted[0])
		}
		tokens = append(tokens, listed[0].Token)
	}
}

// A Case is a template, and a pattern that says the same without the automaton.
type Case struct {
	Context   *grammar.Context
	Template  string
	MaxLength int
	Pattern   string // over the lexemes, joined by spaces
}

// Decoder compiles the case.
func (c Case) Decoder() *decoder.Decoder {
	options := dfa.DefaultOptions(c.Context)
	options.MaxLength = c.MaxLength
	template := Must(grammar.ParseTemplate(c.Template, ""))
	return decoder.New(Must(dfa.Compile(dfa.FromTemplate(template), options)))
}

// Decode returns o.N results, each checked to be whole, well typed and a match.
func (c Case) Decode(t testing.TB, model decoder.Model, o decoder.Options) []decoder.Result {
	t.Helper()
	o.Model = func(context.Context) (decoder.Model, error) { return model, nil }
	pattern := regexp.MustCompile("^" + c.Pattern + "$")
	var results []decoder.Result
	for result, err := range c.Decoder().Decode(t.Context(), o) {
		if err != nil {
			t.Fatalf("%s: %v", c.Template, err)
		}
		if _, err := c.Context.Check(result.Text); err != nil {
			t.Fatalf("%s gave %s: %v", c.Template, result.Text, err)
		}
		lexemes := Must(grammar.Lexemes(result.Text))
		if len(lexemes) > c.MaxLength || !pattern.MatchString(strings.Join(lexemes, " ")) {
			t.Errorf("%s does not match %s", result.Text, c.Template)
		}
		results = append(results, result)
	}
	if len(results) != max(o.N, 1) {
		t.Fatalf("%s gave %d results, want %d", c.Template, len(results), max(o.N, 1))
	}
	return results
}

// Cases covers every form of hole, in both built-in contexts.
func Cases() []Case {
	paper, std := grammar.Paper(), grammar.Std()
	return []Case{
		{paper, "fun square(n: Int): Int = ...", 15, `fun square \( n : Int \) : Int = .+`},
		{paper, "fun f(s: Str): _ = _{1,4}", 14, `fun f \( s : Str \) : \S+ =( \S+){1,4}`},
		{paper, "fun f(a: [Int|Bool]): Bool = (a _ _)", 15, `fun f \( a : (Int|Bool) \) : Bool = \( a \S+ \S+ \)`},
		{std, "fun f(a: Int, b: Int): Bool = a _ ...", 18, `fun f \( a : Int , b : Int \) : Bool = a \S+ .+`},
		{std, "fun f(x: Float): Float = ... * x", 14, `fun f \( x : Float \) : Float = .+ \* x`},
	}
}

// Greeting makes the model write a string literal, under a dense mask.
func Greeting() Case {
	return Case{grammar.Std(), "fun greeting(): Str = _", 8, `fun greeting \( \) : Str = ".*"`}
}
