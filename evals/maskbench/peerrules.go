// A workload's language as rules for the peers. They are written from the
// language's definition and share nothing with our own typed grammar, so that
// the peers can judge it. This file has the signatures.

package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

type ruleWriter struct {
	*ruleSet
	ruleForm
	context *grammar.Context
}

// ruleForm chooses among rules for one language.
type ruleForm struct {
	// parametric passes an open signature down as a number, which only llguidance can do.
	parametric bool
	// nameTrees puts all the functions that give a type in one rule, which XGrammar
	// compiles to a tree of names. Without that it takes minutes over a large context.
	nameTrees bool
}

func peerRules(w workload, form ruleForm) (*ruleSet, error) {
	context, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	r := ruleWriter{newRuleSet(), form, context}
	function := symbol{text: "function"}
	switch {
	case w.signature != "":
		if err := r.addFixedSignature(function, w); err != nil {
			return nil, err
		}
	case form.parametric:
		r.add(function, "fun f0 (", r.parametricSignatures(w.arity))
	default:
		r.add(function, "fun f0 (", r.listedSignatures(nil, w.arity))
	}
	r.add(start, function)
	r.add(start, function, symbol{kind: lineEnd})
	r.separateWords()
	return r.ruleSet, nil
}

func (r ruleWriter) addFixedSignature(function symbol, w workload) error {
	header, err := grammar.Lexemes(w.signature + " =")
	if err != nil {
		return err
	}
	var types []*grammar.Type
	for _, lexeme := range header {
		if t := r.context.Type(lexeme); t != nil {
			types = append(types, t)
		}
	}
	last := len(types) - 1
	body := r.body(types[:last], types[last])
	if w.maxLength != unbounded {
		body = r.withinLength(body, w.maxLength-len(header))
	}
	r.add(function, strings.Join(header, " "), body)
	return nil
}

func typeNames(types []*grammar.Type) string {
	var names strings.Builder
	for _, t := range types {
		names.WriteString("_" + strings.ToLower(t.Name))
	}
	return names.String()
}

// parameterLead is what comes before the type of the parameter with the number n.
func parameterLead(n int) string {
	if n == 1 {
		return "p1 :"
	}
	return fmt.Sprintf(", p%d :", n)
}

// listedSignatures derives the rest of a function after some parameters.
func (r ruleWriter) listedSignatures(params []*grammar.Type, arity int) symbol {
	rest, result := symbol{text: "rest" + typeNames(params)}, symbol{text: "result" + typeNames(params)}
	r.add(rest, ") :", result)
	for _, t := range r.context.Types {
		r.add(result, t.Name, "=", r.body(params, t))
	}
	if len(params) < arity {
		next := symbol{text: "next" + typeNames(params)}
		r.add(rest, parameterLead(len(params)+1), next)
		for _, t := range r.context.Types {
			r.add(next, t.Name, r.listedSignatures(append(slices.Clip(params), t), arity))
		}
	}
	return rest
}

// A scope names the nonterminals of one signature.
type scope struct{ suffix, argument string }

func (s scope) symbol(role string, t *grammar.Type) symbol {
	return symbol{text: role + "_" + strings.ToLower(t.Name) + s.suffix, argument: s.argument}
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

// body adds the expressions of one signature, and returns those of its result type.
func (r ruleWriter) body(params []*grammar.Type, result *grammar.Type) symbol {
	s := scope{suffix: "_in" + typeNames(params) + "_to_" + strings.ToLower(result.Name)}
	r.addExpressions(s)
	var arguments []symbol
	for i, t := range params {
		r.add(r.operand(s, t), fmt.Sprint("p", i+1))
		arguments = append(arguments, s.expression(t))
	}
	if r.context.IsPaper() { // only there may a hole call the function itself
		r.add(r.operand(s, result), call(oneOf("f0"), arguments))
	}
	return s.expression(result)
}

// parametricSignatures derives the rest of a function after its opening
// parenthesis. Byte 0 of the parameter holds the result's type and byte n that
// of parameter n; types count from 1, and 0 is none.
func (r ruleWriter) parametricSignatures(arity int) symbol {
	s := scope{argument: "_"}
	r.addExpressions(s)
	rule := func(role string, n int) symbol { return symbol{text: fmt.Sprint(role, n), argument: "_"} }
	with := func(target symbol, n, code int) symbol {
		target.argument = fmt.Sprintf("bit_or(%#x)", code<<(8*n))
		return target
	}
	holds := func(n, code int) string { return fmt.Sprintf("eq([%d:%d], %d)", 8*n, 8*n+8, code) }

	selfCall := rule("call", 0)
	var arguments []symbol
	for n := 0; n <= arity; n++ {
		r.add(rule("rest", n), ") :", rule("result", 0))
		if n < arity {
			r.add(rule("rest", n), parameterLead(n+1), rule("next", n+1))
		}
		hasArity := holds(n+1, 0)
		if n > 0 {
			hasArity = fmt.Sprintf("and(%s, not(%s))", hasArity, holds(n, 0))
			arguments = append(arguments, rule("argument", n))
		}
		r.addIf(hasArity, selfCall, call(oneOf("f0"), arguments))
	}
	for i, t := range r.context.Types {
		code := i + 1
		r.add(rule("result", 0), t.Name, "=", with(s.expression(t), 0, code))
		r.addIf(holds(0, code), s.expression(t), selfCall)
		for n := 1; n <= arity; n++ {
			r.add(rule("next", n), t.Name, with(rule("rest", n), n, code))
			r.addIf(holds(n, code), s.expression(t), fmt.Sprint("p", n))
			r.addIf(holds(n, code), rule("argument", n), s.expression(t))
		}
	}
	return symbol{text: rule("rest", 0).text, argument: "0x0"}
}
