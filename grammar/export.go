package grammar

// Other tools need the typed grammar written out as the paper has it: with a
// copy of the productions for each signature in place of the guards.

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/guided/guided/internal/cfg"
	"github.com/guided/guided/internal/literal"
)

// maxExportRules bounds the productions of an exported grammar.
const maxExportRules = 1_000_000

// openLiteral describes the literals of a class that a model may write.
func openLiteral(class Lexeme) cfg.Terminal {
	switch class {
	case OpenInt:
		return cfg.Terminal{Text: "int", Pattern: fmt.Sprintf(`[0] | [1-9] [0-9]{0,%d}`, literal.MaxDigits-1)}
	case OpenFloat:
		// The bound is on the digits of both parts together.
		pattern := fmt.Sprintf(`[0-9] [.] [0-9]{1,%d}`, literal.MaxDigits-1)
		for whole := 2; whole < literal.MaxDigits; whole++ {
			pattern += fmt.Sprintf(` | [1-9] [0-9]{%d} [.] [0-9]{1,%d}`, whole-1, literal.MaxDigits-whole)
		}
		return cfg.Terminal{Text: "float", Pattern: pattern}
	}
	const (
		plain  = `[^"\\\x00-\x1f\x7f\uFFFD]`
		escape = `[\\] ["\\nrt] | [\\] [u] ([0-9a-cefA-CEF] [0-9a-fA-F] | [dD] [0-7]) [0-9a-fA-F]{2}`
	)
	return cfg.Terminal{Text: "str", Pattern: fmt.Sprintf(`["] (%s | %s){0,%d} ["]`, plain, escape, literal.MaxCharacters)}
}

// Export writes the grammar of the context's well-typed functions of any
// length. The formats cfg and cnf are over lexemes, with the literals of the
// pool. The formats gbnf and lark are over text, and unless o.PoolOnly is set,
// their literals are open. A grammar that is too large is refused before
// anything is written.
func (c *Context) Export(w io.Writer, format string, o TypedOptions) error {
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
	whole, err := c.wholeGrammar(o)
	if err == nil && format == "gbnf" {
		whole, err = whole.WithoutLeftRecursion(maxExportRules)
	}
	switch {
	case errors.Is(err, cfg.ErrTooLarge):
		return fmt.Errorf("the grammar for %d types at arity %d passes the export limit of %d productions; "+
			"lower --arity, or use a context with fewer types and functions", len(c.Types), o.Arity, maxExportRules)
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

func (c *Context) wholeGrammar(o TypedOptions) (*cfg.Grammar, error) {
	signatures := 0
	for arity, ofArity := 0, len(c.Types); arity <= o.Arity; arity++ {
		if signatures += ofArity; signatures > maxExportRules {
			return nil, cfg.ErrTooLarge
		}
		ofArity *= len(c.Types)
	}
	e := &exporter{typed: c.Typed(o), out: cfg.New(), scopes: map[string]*exportScope{}}
	e.openLiterals = !o.PoolOnly && !c.IsPaper()
	e.rules = make([][]Rule, len(e.typed.Nonterminals))
	perScope := 0
	for _, rule := range e.typed.Rules {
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
	if signatures+scopes*perScope > maxExportRules {
		return nil, cfg.ErrTooLarge
	}
	e.addHeader(cfg.Start, Signature{}, nil)
	return e.out.Pruned(), nil
}

type exporter struct {
	typed  *Typed
	rules  [][]Rule // by nonterminal
	out    *cfg.Grammar
	scopes map[string]*exportScope // by name

	openLiterals bool
}

// An exportScope is one signature's copy of the nonterminals. Without
// self-calls, signatures that differ only in their return type share one.
type exportScope struct {
	name      string
	signature Signature
	symbols   []cfg.Symbol // by nonterminal; 0 until copied
}

// holesCanWrite leaves out what only a template can write, and the pool's
// literals where an open literal covers them.
func (e *exporter) holesCanWrite(rule Rule) bool {
	return !slices.ContainsFunc(rule.Body, func(s Symbol) bool {
		return s >= 0 && (s.WrittenOnly() || e.openLiterals && slices.Contains(e.typed.Pool, e.typed.Lexemes[s.Lexeme()]))
	})
}

// addHeader adds the signatures that continue s. They form a tree, with a
// nonterminal at each fork, so that a parser never tries them all at once.
func (e *exporter) addHeader(head cfg.Symbol, s Signature, body []cfg.Symbol) {
	if s.Stage() == InBody {
		root := e.typed.Roots(&s)[0]
		e.out.Add(head, e.appendSymbols(body, e.scope(s), e.rules[^root][0].Body)...)
		return
	}
	var next []Signature
	var lexemes []cfg.Symbol
	for _, edge := range e.typed.Header(s.Stage()) {
		if extended, ok := e.typed.Extend(s, edge); ok && !edge.Terminal.WrittenOnly() {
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

func (e *exporter) scope(s Signature) *exportScope {
	types := make([]string, len(s.params))
	for i, p := range s.params {
		types[i] = e.typed.Lexemes[p.typ]
	}
	name := "(" + strings.Join(types, ",") + ")"
	if e.typed.options.Recursion {
		name += ":" + e.typed.Lexemes[s.result]
	}
	if e.scopes[name] == nil {
		e.scopes[name] = &exportScope{name, s, make([]cfg.Symbol, len(e.rules))}
	}
	return e.scopes[name]
}

// appendSymbols copies symbols into a scope and expands macros. It returns nil
// if a macro has no rule that holds there.
func (e *exporter) appendSymbols(dst []cfg.Symbol, scope *exportScope, symbols []Symbol) []cfg.Symbol {
	for _, s := range symbols {
		switch {
		case s == End.Terminal(false):
		case s >= 0:
			dst = append(dst, e.terminal(s))
		case !e.typed.Nonterminals[^s].Inline:
			dst = append(dst, e.nonterminal(scope, s))
		default:
			i := slices.IndexFunc(e.rules[^s], func(rule Rule) bool { return e.holds(scope, rule) })
			if i < 0 {
				return nil
			}
			if dst = e.appendSymbols(dst, scope, e.rules[^s][i].Body); dst == nil {
				return nil
			}
		}
	}
	return dst
}

func (e *exporter) holds(scope *exportScope, rule Rule) bool {
	return e.typed.Decide(&scope.signature, rule.Guard) == Holds
}

func (e *exporter) nonterminal(scope *exportScope, s Symbol) cfg.Symbol {
	if copied := scope.symbols[^s]; copied != 0 {
		return copied
	}
	described := e.typed.Nonterminals[^s]
	head := e.out.Nonterminal(described.Role + "." + described.Type.Name + scope.name)
	scope.symbols[^s] = head
	for _, rule := range e.rules[^s] {
		if !e.holds(scope, rule) {
			continue
		}
		if body := e.appendSymbols(make([]cfg.Symbol, 0, len(rule.Body)), scope, rule.Body); body != nil {
			e.out.Add(head, body...)
		}
	}
	return head
}

func (e *exporter) terminal(s Symbol) cfg.Symbol {
	if s.Lexeme().IsOpen() {
		return e.out.Terminal(openLiteral(s.Lexeme()))
	}
	return e.out.Lexeme(e.typed.Lexemes[s.Lexeme()])
}
