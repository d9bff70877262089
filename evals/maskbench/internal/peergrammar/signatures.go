// The signatures of a language without lists and maps. Its expressions are in expressions.go.

package peergrammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

type ruleWriter struct {
	*Rules
	Form
	context  *grammar.Context
	template Template
}

// Form chooses among rules for one language.
type Form struct {
	// Parametric passes an open signature down as a number, which only llguidance can do.
	Parametric bool
	// NameTrees puts all the functions that give a type in one rule, which XGrammar
	// compiles to a tree of names. Without that it takes minutes over a large context.
	NameTrees bool
}

// Basic derives the functions of a template in paper, or in std without lists and maps. A maxLength of 0 is no bound.
func Basic(c *grammar.Context, t Template, maxLength int, form Form) *Rules {
	r := ruleWriter{newRules(), form, c, t}
	switch {
	case !t.HasOpenTypes():
		r.addStart(r.fixedSignature(maxLength))
	case form.Parametric:
		r.addStart(sequence("fun", t.Name, "(", r.parametricSignatures()))
	default:
		r.addStart(sequence("fun", t.Name, "(", r.listedSignatures(nil)))
	}
	r.separateWords()
	return r.Rules
}

// fill spells some of the template's lexemes, with an expression for each hole.
func fill(lexemes []string, expression symbol) (symbols []symbol) {
	for _, lexeme := range lexemes {
		if lexeme == Hole {
			symbols = append(symbols, expression)
		} else {
			symbols = append(symbols, oneOf(lexeme))
		}
	}
	return symbols
}

func (r ruleWriter) fixedSignature(maxLength int) []symbol {
	var params []*grammar.Type
	for _, p := range r.template.Params {
		params = append(params, r.context.Type(p.Type))
	}
	symbols := fill(r.template.Lexemes(), r.expressions(params, r.context.Type(r.template.Result)))
	if maxLength != 0 {
		symbols = r.withinLength(symbols, maxLength)
	}
	return symbols
}

func typeNames(types []*grammar.Type) string {
	var names strings.Builder
	for _, t := range types {
		names.WriteString("_" + strings.ToLower(t.Name))
	}
	return names.String()
}

// listedSignatures derives the rest of a function after some parameters.
func (r ruleWriter) listedSignatures(params []*grammar.Type) symbol {
	rest, result := symbol{text: "rest" + typeNames(params)}, symbol{text: "result" + typeNames(params)}
	isFull := len(params) == len(r.template.Params)
	if isFull || r.template.IsAny {
		r.add(rest, ") :", result)
		for _, t := range r.context.Types {
			r.add(result, t.Name, "=", fill(r.template.Body, r.expressions(params, t)))
		}
	}
	if !isFull {
		next := symbol{text: "next" + typeNames(params)}
		r.add(rest, r.template.lead(len(params)), next)
		for _, t := range r.context.Types {
			r.add(next, t.Name, r.listedSignatures(append(slices.Clip(params), t)))
		}
	}
	return rest
}

// A scope names the nonterminals of one signature.
type scope struct{ suffix string }

func (s scope) symbol(role string, t *grammar.Type) symbol {
	return symbol{text: role + "_" + strings.ToLower(t.Name) + s.suffix}
}

func (s scope) expression(t *grammar.Type) symbol { return s.symbol("expression", t) }

// operand is the same as expression where no operator outside parentheses gives the type.
func (r ruleWriter) operand(s scope, t *grammar.Type) symbol {
	if r.context.IsPaper() || t != grammar.Int && t != grammar.Float && t != grammar.Bool {
		return s.expression(t)
	}
	return s.symbol("operand", t)
}

func call(name symbol, arguments []symbol) []symbol {
	symbols := sequence(name, "(")
	for i, argument := range arguments {
		if i > 0 {
			symbols = append(symbols, oneOf(","))
		}
		symbols = append(symbols, argument)
	}
	return append(symbols, oneOf(")"))
}

// expressions adds those of one signature, and returns those of its result type.
func (r ruleWriter) expressions(params []*grammar.Type, result *grammar.Type) symbol {
	s := scope{suffix: "_in" + typeNames(params) + "_to_" + strings.ToLower(result.Name)}
	r.addExpressions(s)
	var arguments []symbol
	for i, t := range params {
		r.add(r.operand(s, t), r.template.Params[i].Name)
		arguments = append(arguments, s.expression(t))
	}
	if r.context.IsPaper() { // only there may a hole call the function itself
		r.add(r.operand(s, result), call(oneOf(r.template.Name), arguments))
	}
	return s.expression(result)
}

// parametricSignatures derives the rest of a function after its opening
// parenthesis. Byte 0 of the parameter holds the result's type and byte n that
// of parameter n; types count from 1, and 0 is none.
func (r ruleWriter) parametricSignatures() symbol {
	s, arity := scope{}, len(r.template.Params)
	r.addExpressions(s)
	rule := func(role string, n int) symbol { return symbol{text: fmt.Sprint(role, n)} }
	byteAt := func(n int) field { return field{8 * n, 8} }
	holds := func(n, code int) []test { return []test{byteAt(n).is(code)} }

	selfCall := rule("call", 0)
	var arguments []symbol
	for n := 0; n <= arity; n++ {
		hasArity := holds(n+1, 0)
		if n > 0 {
			hasArity = append(hasArity, byteAt(n).isNot(0))
			arguments = append(arguments, rule("argument", n))
		}
		if n == arity || r.template.IsAny {
			r.add(rule("rest", n), ") :", rule("result", 0))
			r.addIf(hasArity, selfCall, call(oneOf(r.template.Name), arguments))
		}
		if n < arity {
			r.add(rule("rest", n), r.template.lead(n), rule("next", n+1))
		}
	}
	for i, t := range r.context.Types {
		code := i + 1
		r.add(rule("result", 0), t.Name, "=", fill(r.template.Body, s.expression(t).with(byteAt(0), code)))
		r.addIf(holds(0, code), s.expression(t), selfCall)
		for n := 1; n <= arity; n++ {
			r.add(rule("next", n), t.Name, rule("rest", n).with(byteAt(n), code))
			r.addIf(holds(n, code), s.expression(t), r.template.Params[n-1].Name)
			r.addIf(holds(n, code), rule("argument", n), s.expression(t))
		}
	}
	return rule("rest", 0)
}
