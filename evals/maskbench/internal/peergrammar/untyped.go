// The peers' rules where typed ones are too much for them. These know the syntax and
// the context's names, and leave out the types, the scopes and the bounds on literals.

package peergrammar

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// Untyped derives the functions of a template that have the commoner forms, and ill-typed ones too.
func Untyped(c *grammar.Context, t Template, words Lexicon) *Rules {
	r := newRules()
	expression, operand, atom := symbol{text: "expression"}, symbol{text: "operand"}, symbol{text: "atom"}
	list, entries, arguments := symbol{text: "list"}, symbol{text: "entries"}, symbol{text: "arguments"}
	r.add(expression, operand)
	r.add(expression, expression, oneOf(strings.Fields("|| && == != < <= > >= + - * / %")...), operand)
	r.add(expression, expression, symbol{kind: lexemes, text: "in", needsSpace: true}, operand)
	r.add(operand, atom)
	r.add(operand, oneOf("!", "-"), operand)
	r.add(list, expression)
	r.add(list, list, ",", expression)
	r.add(entries, expression, ":", expression)
	r.add(entries, entries, ",", expression, ":", expression)
	r.add(arguments, "( )")
	r.add(arguments, "(", list, ")")
	for _, symbols := range [][]symbol{
		sequence("(", expression, ")"), sequence(atom, "[", expression, "]"),
		sequence("[ ]"), sequence("[", list, "]"), sequence("{ }"), sequence("{", entries, "}"),
		{numberMatching(`[0-9]+(\.[0-9]+)?`)}, {textMatching(`"([^"\\\n]|\\.)*"`, false)},
	} {
		r.add(atom, symbols)
	}
	if c.Syntax().IsCEL() {
		r.add(expression, expression, "?", expression, ":", operand)
		r.add(atom, textMatching(`'([^'\\\n]|\\.)*'`, false))
	} else {
		r.add(atom, "if", expression, "{", expression, "} else {", expression, "}")
	}

	values := slices.Concat([]string{"true", "false"}, words.Variables)
	functions, methods, fields := []string{"has"}, strings.Fields("all exists exists_one filter map"), []string(nil)
	for _, p := range t.Params {
		values = append(values, p.Name)
	}
	for _, constant := range c.Constants {
		values = append(values, constant.Name)
	}
	for _, f := range slices.Concat(c.Functions, c.Builtins.Functions) {
		if f.Receiver == nil {
			functions = append(functions, f.Name)
		} else {
			methods = append(methods, f.Name)
		}
	}
	for _, owner := range c.Types {
		for _, f := range owner.Fields {
			fields = append(fields, f.Name)
		}
	}
	anyOf := func(names []string) symbol { return oneOf(slices.Compact(slices.Sorted(slices.Values(names)))...) }
	r.add(atom, anyOf(values))
	r.add(atom, anyOf(functions), arguments)
	r.add(atom, atom, ".", anyOf(fields))
	r.add(atom, atom, ".", anyOf(methods), arguments)
	r.addStart(fill(t.Lexemes(), expression))
	r.separateWords()
	return r
}
