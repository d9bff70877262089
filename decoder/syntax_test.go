package decoder_test

import (
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// The masks of such a syntax are judged in package mask. This is the way from there to a result.
func TestDecodingInASyntaxWithoutAHeader(t *testing.T) {
	s := syntax.New(syntax.Syntax{
		Levels: []syntax.Level{{Name: "choice", Associativity: syntax.Right}, {Name: "negation", Associativity: syntax.Right}, {Name: "primary"}},
		Forms: []syntax.Form{
			{Op: types.Conditional, Pattern: "_ ? _ : _", Level: "choice"},
			{Op: types.Not, Pattern: "not _", Level: "negation"},
		},
		Punctuation: syntax.Punctuation{Open: "(", Comma: ",", Close: ")"},
		Literals:    syntax.Literals{True: "yes", False: "no"},
		Spacing:     map[string]syntax.Role{":": syntax.Infix},
		Shots:       []syntax.Shot{{Request: "It is shut.", Function: "not open"}},
	})
	declared, err := grammar.ParseContext("door", "val open: Bool = true")
	if err != nil {
		t.Fatal(err)
	}
	template, err := s.ParseTemplate("not open ? ...", syntax.NoHole)
	if err != nil {
		t.Fatal(err)
	}
	c := declared.WithSyntax(s, nil)
	l, err := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(c))
	if err != nil {
		t.Fatal(err)
	}
	d, results := decoder.New(l), 0
	if shots := d.Prompt(decoder.Task{}).Shots; len(shots) != 1 || shots[0].Assistant != "not open" {
		t.Errorf("the prompt has the shots %q", shots)
	}
	for result, err := range d.Decode(t.Context(), decoder.Options{N: 10, Task: decoder.Task{Examples: []string{"=> false"}}}) {
		if err != nil {
			t.Fatal(err)
		}
		f, err := c.Check(result.Text)
		if err != nil {
			t.Fatal(err)
		}
		if value, err := grammar.NewInterpreter(c).Run(f); err != nil || value.Bool() || f.Body.Args[0].String() != "not open" {
			t.Errorf("%s gives %s, %v", result.Text, value, err)
		}
		results++
	}
	if results != 10 {
		t.Errorf("got %d results", results)
	}
}
