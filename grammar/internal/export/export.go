// Package export writes the typed grammar for other tools. They need it as the
// paper has it: with a copy of the productions for each signature in place of the guards.
package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/typed"
	"github.com/guided/guided/internal/cfg"
	"github.com/guided/guided/internal/literal"
)

// maxRules bounds the productions of an exported grammar.
const maxRules = 1_000_000

// openLiteral describes the literals of a class that a model may write.
func openLiteral(class typed.Lexeme) cfg.Terminal {
	switch class {
	case typed.OpenInt:
		return cfg.Terminal{Text: "int", Pattern: literal.IntPattern()}
	case typed.OpenFloat:
		return cfg.Terminal{Text: "float", Pattern: literal.FloatPattern()}
	}
	return cfg.Terminal{Text: "str", Pattern: literal.StrPattern()}
}

// Write writes the grammar of a context as cfg, cnf, gbnf or lark.
func Write(w io.Writer, c *ast.Context, format string, o typed.Options) error {
	switch format {
	case "cfg", "cnf":
		o.PoolOnly = true
	case "gbnf", "lark":
	default:
		return fmt.Errorf("unknown grammar format %q; want cfg, cnf, gbnf or lark", format)
	}
	if o.Arity < 0 {
		return fmt.Errorf("the arity is %d; want 0 or more", o.Arity)
	}
	whole, err := wholeGrammar(c, o)
	if err == nil && format == "gbnf" {
		whole, err = whole.WithoutLeftRecursion(maxRules)
	}
	switch {
	case errors.Is(err, cfg.ErrTooLarge):
		return fmt.Errorf("the grammar for %d types at arity %d passes the export limit of %d productions; "+
			"lower --arity, or use a context with fewer types and functions", len(c.Types), o.Arity, maxRules)
	case err != nil:
		return err
	case format == "gbnf":
		return whole.WriteGBNF(w)
	case format == "lark":
		return whole.WriteLark(w)
	case format == "cnf":
		return whole.CNF().WriteText(w)
	}
	return whole.WriteText(w)
}

func wholeGrammar(c *ast.Context, o typed.Options) (*cfg.Grammar, error) {
	if c.Syntax().Header == nil {
		o.Arity = 0
	}
	signatures := 0
	for arity, ofArity := 0, len(c.Types); arity <= o.Arity; arity++ {
		if signatures += ofArity; signatures > maxRules {
			return nil, cfg.ErrTooLarge
		}
		ofArity *= len(c.Types)
	}
	e := &exporter{grammar: typed.New(c, o), recursion: o.Recursion, out: cfg.New(), scopes: map[string]*scope{}}
	e.rules = make([][]typed.Rule, len(e.grammar.Nonterminals))
	perScope := 0
	for _, rule := range e.grammar.Rules {
		if e.holesCanWrite(rule) {
			e.rules[^rule.Head] = append(e.rules[^rule.Head], rule)
			if rule.Guard == 0 {
				perScope++
			}
		}
	}
	scopes := signatures
	if !o.Recursion {
		scopes /= len(c.Types)
	}
	if signatures+scopes*perScope > maxRules {
		return nil, cfg.ErrTooLarge
	}
	e.addHeader(cfg.Start, e.grammar.Start(), nil)
	return e.out.Pruned(), nil
}

type exporter struct {
	grammar *typed.Grammar
	rules   [][]typed.Rule // by nonterminal
	out     *cfg.Grammar
	scopes  map[string]*scope // by name

	recursion bool
}

// A scope is one signature's copy of the nonterminals. Without
// self-calls, signatures that differ only in their return type share one.
type scope struct {
	name      string
	signature typed.Signature
	symbols   []cfg.Symbol // by nonterminal; 0 until copied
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
		root := e.grammar.Roots(&s)[0]
		e.out.Add(head, e.appendSymbols(body, e.scope(s), e.rules[^root][0].Body)...)
		return
	}
	var next []typed.Signature
	var lexemes []cfg.Symbol
	for _, edge := range e.grammar.Header(s.Stage()) {
		if extended, ok := e.grammar.Extend(s, edge); ok && !edge.Terminal.WrittenOnly() {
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

func (e *exporter) scope(s typed.Signature) *scope {
	params, result := e.grammar.Types(&s)
	name := "(" + strings.Join(params, ",") + ")"
	if e.recursion {
		name += ":" + result
	}
	if e.scopes[name] == nil {
		e.scopes[name] = &scope{name, s, make([]cfg.Symbol, len(e.rules))}
	}
	return e.scopes[name]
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
	head := e.out.Nonterminal(described.Role + "." + described.Type.Name + in.name)
	in.symbols[^s] = head
	for _, rule := range e.rules[^s] {
		if !e.holds(in, rule) {
			continue
		}
		if body := e.appendSymbols(make([]cfg.Symbol, 0, len(rule.Body)), in, rule.Body); body != nil {
			e.out.Add(head, body...)
		}
	}
	return head
}

func (e *exporter) terminal(s typed.Symbol) cfg.Symbol {
	if s.Lexeme().IsOpen() {
		return e.out.Terminal(openLiteral(s.Lexeme()))
	}
	text := e.grammar.Lexemes[s.Lexeme()]
	return e.out.Terminal(cfg.Terminal{Text: text, NeedsSpace: e.grammar.Syntax.NeedsSpaceAfter(text)})
}
