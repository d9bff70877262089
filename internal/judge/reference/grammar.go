// Package reference is the paper's construction as written: the whole grammar
// for every signature, its Chomsky normal form, and Salomaa's intersection with
// an acyclic automaton. It takes from the rest of the project only the paper's
// declarations and the template parser, so it can judge the lazy engine, and it
// is the baseline of the benchmarks.
package reference

import (
	"slices"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/cfg"
)

// Grammar returns the pruned CNF of the paper's well-typed functions of at most arity parameters.
func Grammar(arity int) *cfg.Grammar {
	g := cfg.New()
	paper := grammar.Paper()
	var extend func(params []*grammar.Type)
	extend = func(params []*grammar.Type) {
		for _, t := range paper.Types {
			addSignature(g, paper, params, t)
			if len(params) < arity {
				extend(append(slices.Clip(params), t))
			}
		}
	}
	extend(nil)
	return g.CNF()
}

// addSignature adds the productions of one signature, by the paper's six rules.
func addSignature(g *cfg.Grammar, paper *grammar.Context, params []*grammar.Type, result *grammar.Type) {
	word := g.Lexeme
	exp := make(map[*grammar.Type]cfg.Symbol, len(paper.Types))
	for _, t := range paper.Types {
		exp[t] = g.Nonterminal("")
	}
	addCall := func(name string, params []*grammar.Type, result *grammar.Type) {
		body := []cfg.Symbol{word(name), word("(")}
		for i, t := range params {
			if i > 0 {
				body = append(body, word(","))
			}
			body = append(body, exp[t])
		}
		g.Add(exp[result], append(body, word(")"))...)
	}
	addOperator := func(operator string, operand, result *grammar.Type) {
		g.Add(exp[result], word("("), exp[operand], word(operator), exp[operand], word(")"))
	}

	// FUN and PID
	function := []cfg.Symbol{word("fun"), word("f0"), word("(")}
	for i, t := range params {
		if i > 0 {
			function = append(function, word(","))
		}
		name := word("p" + strconv.Itoa(i+1))
		function = append(function, name, word(":"), word(t.Name))
		g.Add(exp[t], name)
	}
	g.Add(cfg.Start, append(function, word(")"), word(":"), word(result.Name), word("="), exp[result])...)

	// INV and REC
	for _, f := range paper.Functions {
		types := make([]*grammar.Type, len(f.Params))
		for i, p := range f.Params {
			types[i] = p.Type
		}
		addCall(f.Name, types, f.Result)
	}
	addCall("f0", params, result)

	// IFE and OPX
	for _, t := range paper.Types {
		g.Add(exp[t], word("if"), exp[grammar.Bool], word("{"), exp[t], word("}"), word("else"), word("{"), exp[t], word("}"))
		addOperator("==", t, grammar.Bool)
	}
	addOperator("<", grammar.Int, grammar.Bool)
	addOperator("+", grammar.Int, grammar.Int)
	addOperator("*", grammar.Int, grammar.Int)

	// LIT
	g.Add(exp[grammar.Int], word("1"))
	g.Add(exp[grammar.Bool], word("true"))
	g.Add(exp[grammar.Bool], word("false"))
}
