// Package export writes the typed grammar for other tools. They need it as the
// paper has it: with a copy of the productions for each signature in place of the guards.
package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/cfg"
	"github.com/guided/guided/internal/literal"
)

// maxRules bounds the productions of an exported grammar.
const maxRules = 1_000_000

// Write writes the grammar of a context as cfg, cnf, gbnf or lark. Unless o has a depth, binders nest
// as deep as fits the limit, from typed.DefaultDepth down to 1. It returns that depth, or 0 if there are none.
func Write(w io.Writer, c *ast.Context, format string, o typed.Options) (depth int, err error) {
	switch format {
	case "cfg", "cnf":
		o.PoolOnly = true
	case "gbnf", "lark":
	default:
		return 0, fmt.Errorf("unknown grammar format %q; want cfg, cnf, gbnf or lark", format)
	}
	if o.Arity < 0 {
		return 0, fmt.Errorf("the arity is %d; want 0 or more", o.Arity)
	}
	depths, remedy := []int{o.Depth}, "lower --arity, or use a context with fewer types and functions"
	if (c.Extended || o.Collections) && o.Depth == 0 {
		depths = []int{typed.DefaultDepth, 2, 1}
	}
	if c.Syntax().Header == nil {
		o.Arity, remedy = 0, "lower --depth, or use a context with fewer types and functions"
	}
	var whole *cfg.Grammar
	for _, o.Depth = range depths {
		if whole, depth, err = wholeGrammar(c, o, format == "gbnf"); !errors.Is(err, cfg.ErrTooLarge) {
			break
		}
	}
	switch {
	case errors.Is(err, cfg.ErrTooLarge):
		return 0, fmt.Errorf("the grammar for %d types at arity %d passes the export limit of %d productions; %s", len(c.Types), o.Arity, maxRules, remedy)
	case err != nil:
		return 0, err
	case format == "gbnf":
		return depth, whole.WriteGBNF(w)
	case format == "lark":
		return depth, whole.WriteLark(w)
	case format == "cnf":
		return depth, whole.CNF().WriteText(w)
	}
	return depth, whole.WriteText(w)
}

func wholeGrammar(c *ast.Context, o typed.Options, withoutLeftRecursion bool) (_ *cfg.Grammar, depth int, err error) {
	e := &exporter{recursion: o.Recursion, out: cfg.New(), scopes: map[string]*scope{}, signable: map[string]bool{}}
	for _, t := range slices.Concat(c.Types, c.Mentioned()) {
		e.signable[t.Name] = true
	}
	signatures := 0
	for arity, ofArity := 0, len(e.signable); arity <= o.Arity; arity++ {
		if signatures += ofArity; signatures > maxRules {
			return nil, 0, cfg.ErrTooLarge
		}
		ofArity *= len(e.signable)
	}
	o.FewVariables = true
	e.grammar = typed.New(c, o)
	e.rules = make([][]typed.Rule, len(e.grammar.Nonterminals))
	perScope, elements := 0, 0
	for _, rule := range e.grammar.Rules {
		if e.holesCanWrite(rule) {
			e.rules[^rule.Head] = append(e.rules[^rule.Head], rule)
			if rule.Scoping == typed.Reads {
				elements++
			} else if rule.Guard == 0 {
				perScope++
			}
		}
	}
	scopes := signatures
	if !o.Recursion || c.Syntax().Header == nil {
		scopes /= len(e.signable)
	}
	for range e.grammar.Depth {
		scopes = min(scopes*elements, maxRules)
	}
	if signatures+scopes*perScope > maxRules {
		return nil, 0, cfg.ErrTooLarge
	}
	if e.addHeader(cfg.Start, e.grammar.Start(), nil); e.added > maxRules {
		return nil, 0, cfg.ErrTooLarge
	}
	whole := e.out.Pruned()
	if withoutLeftRecursion {
		whole, err = whole.WithoutLeftRecursion(maxRules)
	}
	return whole, e.grammar.Depth, err
}

type exporter struct {
	grammar *typed.Grammar
	rules   [][]typed.Rule // by nonterminal
	out     *cfg.Grammar
	scopes  map[string]*scope // by name

	signable  map[string]bool // the types that the context names. A signature has no other, as each multiplies the size.
	recursion bool
	added     int
}

// A scope is the copy of the nonterminals for one signature and some bound variables. Without
// self-calls, signatures that differ only in their return type share one.
type scope struct {
	name      string // ends in ? between a range and its lambda
	signature typed.Signature
	symbols   []cfg.Symbol   // by nonterminal; 0 until copied
	variables []typed.Symbol // outermost first: the head of the rules that read each
}

// holesCanWrite leaves out what only a template can write, and the pool's
// literals where an open literal covers them.
func (e *exporter) holesCanWrite(rule typed.Rule) bool {
	return !slices.ContainsFunc(rule.Body, func(s typed.Symbol) bool {
		return s >= 0 && (s.WrittenOnly() || e.grammar.HasOpenLiterals() && slices.Contains(e.grammar.Pool, e.grammar.Lexemes[s.Lexeme()]))
	})
}

// addHeader adds the signatures that continue s. They form a tree, with a
// nonterminal at each fork, so that a parser never tries them all at once.
func (e *exporter) addHeader(head cfg.Symbol, s typed.Signature, body []cfg.Symbol) {
	if s.Stage() == typed.InBody {
		params, result := e.grammar.Types(&s)
		for _, rule := range e.rules[^e.grammar.Roots(&s)[0]] {
			if e.grammar.Syntax.Header == nil || e.signable[result] {
				e.out.Add(head, e.appendSymbols(slices.Clip(body), e.scope(s, params, result), rule.Body)...)
			}
		}
		return
	}
	var next []typed.Signature
	var lexemes []cfg.Symbol
	for _, edge := range e.grammar.Header(s.Stage()) {
		if extended, ok := e.grammar.Extend(s, edge); ok && !edge.Terminal.WrittenOnly() && e.hasSignableParams(&extended) {
			next = append(next, extended)
			lexemes = append(lexemes, e.terminal(edge.Terminal))
		}
	}
	if len(next) > 1 {
		fork := e.out.Nonterminal("")
		e.out.Add(head, append(body, fork)...)
		head, body = fork, nil
	}
	for i := range next {
		e.addHeader(head, next[i], append(slices.Clip(body), lexemes[i]))
	}
}

func (e *exporter) hasSignableParams(s *typed.Signature) bool {
	params, _ := e.grammar.Types(s)
	return len(params) == 0 || e.signable[params[len(params)-1]]
}

func (e *exporter) scope(s typed.Signature, params []string, result string) *scope {
	name := "(" + strings.Join(params, ",") + ")"
	if e.recursion {
		name += ":" + result
	}
	return e.intern(scope{name: name, signature: s})
}

func (e *exporter) intern(s scope) *scope {
	if e.scopes[s.name] == nil {
		s.symbols = make([]cfg.Symbol, len(e.rules))
		e.scopes[s.name] = &s
	}
	return e.scopes[s.name]
}

// appendSymbols copies symbols into a scope and expands macros. It returns nil
// if a macro has no rule that holds there.
func (e *exporter) appendSymbols(dst []cfg.Symbol, in *scope, symbols []typed.Symbol) []cfg.Symbol {
	for _, s := range symbols {
		switch {
		case s == typed.End.Terminal(false):
		case s >= 0:
			dst = append(dst, e.terminal(s))
		case !e.grammar.Nonterminals[^s].Inline:
			dst = append(dst, e.nonterminal(in, s))
		default:
			i := slices.IndexFunc(e.rules[^s], func(rule typed.Rule) bool { return e.holds(in, rule) })
			if i < 0 {
				return nil
			}
			if dst = e.appendSymbols(dst, in, e.rules[^s][i].Body); dst == nil {
				return nil
			}
		}
	}
	return dst
}

func (e *exporter) holds(in *scope, rule typed.Rule) bool {
	return e.grammar.Decide(&in.signature, rule.Guard) == typed.Holds
}

func (e *exporter) nonterminal(in *scope, s typed.Symbol) cfg.Symbol {
	if copied := in.symbols[^s]; copied != 0 {
		return copied
	}
	described := e.grammar.Nonterminals[^s]
	name := described.Role + "." + described.Type.Name
	if described.Binds != 0 || described.Role == "lambda" || described.Role == "checked" { // a type has several
		name += "." + strconv.Itoa(int(^s))
	}
	head := e.out.Nonterminal(strings.ReplaceAll(name+in.name, " ", ""))
	in.symbols[^s] = head
	for _, rule := range e.rules[^s] {
		if e.holds(in, rule) && e.added <= maxRules {
			e.addRule(head, in, rule)
		}
	}
	return head
}

func (e *exporter) addRule(head cfg.Symbol, in *scope, rule typed.Rule) {
	add := func(start []cfg.Symbol, in *scope, rest []typed.Symbol) {
		if body := e.appendSymbols(start, in, rest); body != nil {
			e.out.Add(head, body...)
			e.added++
		}
	}
	name := func(depth int) []cfg.Symbol {
		return []cfg.Symbol{e.terminal(e.grammar.HoleVariables[depth].Terminal(false))}
	}
	switch first := rule.Body[0]; {
	case rule.Scoping == typed.Reads:
		for depth, t := range in.variables {
			if t == rule.Head {
				add(name(depth), in, nil)
			}
		}
	case rule.Scoping == typed.Binds:
		add(name(len(in.variables)-1), e.intern(scope{name: strings.TrimSuffix(in.name, "?"), signature: in.signature, variables: in.variables}), rule.Body[1:])
	case first >= 0 || !e.grammar.Nonterminals[^first].IsRanges:
		add(make([]cfg.Symbol, 0, len(rule.Body)), in, rule.Body)
	case len(in.variables) < e.grammar.Depth:
		for _, choice := range e.rules[^first] {
			rng := e.grammar.Nonterminals[^choice.Body[0]]
			unnamed := scope{name: in.name + "+" + rng.Type.Name + "?", signature: in.signature, variables: append(slices.Clip(in.variables), rng.Binds)}
			add([]cfg.Symbol{e.nonterminal(in, choice.Body[0])}, e.intern(unnamed), rule.Body[1:])
		}
	}
}

func (e *exporter) terminal(s typed.Symbol) cfg.Symbol {
	if s.Lexeme().IsOpen() {
		class := literal.Class(s.Lexeme())
		return e.out.Terminal(cfg.Terminal{Text: class.String(), Pattern: e.grammar.Syntax.Literals.Dialect.Pattern(class)})
	}
	text := e.grammar.Lexemes[s.Lexeme()]
	needsSpace := e.grammar.Syntax.NeedsSpaceAfter(text)
	isInfix := e.grammar.Syntax.Infix(text) != nil
	if isInfix && !e.grammar.HasCollections { // then "in" is only a name
		needsSpace = needsSpace && !e.grammar.Syntax.IsName(text)
	}
	return e.out.Terminal(cfg.Terminal{Text: text, NeedsSpace: needsSpace, FollowsWord: needsSpace && isInfix})
}
