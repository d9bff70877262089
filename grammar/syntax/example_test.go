package syntax_test

import (
	"fmt"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

func ExampleNew() {
	tiny := syntax.New(syntax.Syntax{
		Name: "tiny",
		Levels: []syntax.Level{ // loosest first
			{Name: "choice", Associativity: syntax.Right},
			{Name: "sum", Associativity: syntax.Left},
			{Name: "primary"},
		},
		Forms: []syntax.Form{
			{Op: types.Conditional, Pattern: "_ ? _ : _", Level: "choice", Inner: "sum"},
			{Op: types.Add, Pattern: "_ + _", Level: "sum"},
			{Op: types.Group, Pattern: "( _ )"},
		},
		Punctuation: syntax.Punctuation{Open: "(", Comma: ",", Close: ")", Dot: "."},
		Literals:    syntax.Literals{True: "yes", False: "no", Types: []*types.Type{types.Int}, Pool: []string{"1"}},
		Spacing:     map[string]syntax.Role{":": syntax.Infix},
	})
	declared, _ := grammar.ParseContext("rules", "val n: Int")
	template, _ := tiny.ParseTemplate("_ ? n : _", syntax.NoHole)
	language, _ := dfa.Compile(dfa.FromTemplate(template), dfa.DefaultOptions(declared.WithSyntax(tiny, types.Int)))
	index, _ := language.Index()
	fmt.Println(index.Count())
	// Output: 4
}
