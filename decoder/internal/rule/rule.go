// Package rule reads a sentence as a rule over a function's arguments.
//
// One accepted and one rejected example are passed by countless short rules, and
// the one that is meant is often far beyond enumeration. But its sentence names
// nearly all of its parts. So this is a small semantic parser: it builds tests on
// the paths that the examples hold, puts them under macros and joins them, and scores
// each by the words that it accounts for, less what it must assume. The examples then
// choose among the best.
package rule

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

const (
	mostTries = 1500 // readings that are proposed
	mostFlips = 3    // guarded tests of one reading whose answer for an absent field is varied
	flipCost  = 0.4
)

// A Reading is a function of the language that a sentence may mean.
type Reading struct {
	Lexemes []string
	// Score is higher for one that accounts for more of the sentence, and assumes less.
	Score float64
	// IsClear says that it accounts for every number, quotation, comparison, negation and condition.
	IsClear bool
	// Unread names the words that it does not account for, or is empty.
	Unread string
}

// A Task is what there is to read.
type Task struct {
	Description string
	Examples    []grammar.Example // one at least
	Unrunnable  []string          // functions to leave out, by their full names
}

type reader struct {
	*sentence
	ctx       context.Context
	context   *grammar.Context
	syntax    *syntax.Syntax
	params    []grammar.Param
	old       string              // the parameter that holds what the first one was before an update
	functions []*grammar.Function // that the sentence names
	mentioned map[string][]evidence
	named     span // the tokens that name some term
	values    span // the numbers and quotations
	scopes    int
}

// A proposal is a body that has yet to be written out.
type proposal struct {
	evidence
	scope *scope
	test  *test
	flips uint
	expr  *grammar.Expr // in place of a test
}

// Read yields the readings of a task, the best first. They start as the walker does, which is at
// the start of the body. They have not been run on the examples.
func Read(ctx context.Context, header *dfa.Walker, t Task) iter.Seq[Reading] {
	return func(yield func(Reading) bool) {
		r := newReader(ctx, header, t)
		root := r.root(t.Examples)
		written := forcedBody(header)
		seen := map[string]bool{}
		for _, p := range r.proposals(root, t.Examples[0].Result.Type(), written.Len() > header.Len()) {
			if p.test != nil {
				p.expr = r.write(p.test, &writing{flips: p.flips}, nil, p.scope != root)
			}
			body := r.lexemesOf(p.expr)
			for _, lexemes := range [][]string{r.fit(header, body, false), r.fit(written, body, true)} {
				if key := strings.Join(lexemes, " "); lexemes != nil && !seen[key] {
					seen[key] = true
					if ctx.Err() != nil || !yield(Reading{lexemes, r.score(p.evidence), r.isClear(p.evidence), r.unread(p.used)}) {
						return
					}
				}
			}
		}
	}
}

func newReader(ctx context.Context, header *dfa.Walker, t Task) *reader {
	c := header.Language().Options().Context
	r := &reader{sentence: newSentence(t.Description), ctx: ctx, context: c, syntax: c.Syntax(), params: c.Params, mentioned: map[string][]evidence{}}
	if r.syntax.Header != nil {
		r.params = nil
		for i, p := range r.syntax.Header.Outline(header.Lexemes()).Params {
			r.params = append(r.params, grammar.Param{Name: p.Name, Type: t.Examples[0].Args[i].Type()})
		}
	}
	if len(r.params) > 1 && strings.EqualFold(r.params[1].Name, "old"+r.params[0].Name) && r.params[1].Type == r.params[0].Type {
		r.old = r.params[1].Name
	}
	for i, token := range r.tokens {
		if token.isQuoted || r.number(i) != "" {
			r.tokens[i].weight, r.values = literalWeight, r.values|at(i)
		}
	}
	for _, f := range slices.Concat(c.Functions, c.Builtins.Functions) {
		if len(r.mentionsOf(f.Name)) > 0 && !slices.Contains(t.Unrunnable, f.FullName()) {
			r.functions = append(r.functions, f)
		}
	}
	return r
}

// function finds a function or a method by its operands, or gives nil.
func (r *reader) function(name string, operands ...*grammar.Type) *grammar.Function {
	takes := func(pattern, t *grammar.Type) bool {
		_, ok := types.Substitution(nil).Match(pattern, t)
		return ok
	}
	for _, functions := range [][]*grammar.Function{r.context.Functions, r.context.Builtins.Functions} {
		for _, f := range functions {
			if f.Name == name && slices.EqualFunc(f.Operands(), operands, takes) {
				return f
			}
		}
	}
	return nil
}

// root makes the outermost scope, from the parameters.
func (r *reader) root(examples []grammar.Example) *scope {
	s := &scope{}
	for i, p := range r.params {
		t := &term{expr: r.node(grammar.ParamExpr, p.Name), typ: p.Type}
		if constant := r.context.Constant(p.Name); constant != nil && constant.Schema != nil && r.syntax.Header == nil {
			t.enum = constant.Schema.Enum
		}
		for _, e := range examples {
			side := 1
			if e.Result == types.Box(false) {
				side = 0
			}
			for _, args := range append([][]grammar.Value{e.Args}, e.Or...) {
				if args[i].Type() != nil && len(t.values[side]) < mostValues {
					t.values[side] = append(t.values[side], args[i])
				}
			}
		}
		if p.Name == r.old || !t.isHeld() {
			continue
		}
		named := r.whereNamed(t, p.Name)
		if len(named) == 0 {
			named = append(named, t)
		}
		for _, t := range named {
			r.reach(s, t, 0)
		}
	}
	r.fill(s)
	return s
}

// proposals lists the best bodies of a type. If the template has begun the body, tests are proposed to go on with it.
func (r *reader) proposals(root *scope, result *grammar.Type, isBegun bool) (all []proposal) {
	addTests := func(s *scope) {
		for _, t := range s.tests {
			var w writing
			r.write(t, &w, nil, false)
			for flips := range uint(1) << min(w.guarded, mostFlips) {
				all = append(all, proposal{evidence: t.plus(flipCost * float64(bits.OnesCount(flips))), scope: s, test: t, flips: flips})
			}
		}
	}
	if result == types.Bool || isBegun {
		addTests(root)
	}
	terms := root.terms
	for _, inner := range root.inner {
		if isBegun {
			addTests(inner)
		}
		if result != types.Bool {
			terms = slices.Concat(terms, r.projections(inner))
		}
	}
	for _, t := range terms {
		if result != types.Bool && t.typ.Underlying() == result.Underlying() {
			all = append(all, proposal{evidence: t.plus(t.guess), expr: r.orZero(t)})
		}
	}
	slices.SortStableFunc(all, func(a, b proposal) int { return cmp.Compare(r.score(b.evidence), r.score(a.evidence)) })
	return all[:min(len(all), mostTries)]
}

// orZero is a term's value, or its type's zero where it has none.
func (r *reader) orZero(t *term) *grammar.Expr {
	zero := r.numeral("0", t.typ)
	if t.typ == types.Str {
		zero = r.text("")
	} else if t.typ.IsList() {
		zero = r.node(ast.ListExpr, "")
	}
	if zero == nil || len(t.guards) == 0 || t.typ.Base != nil {
		return t.expr
	}
	return r.operate(types.Conditional, r.join(types.And, t.guards...), t.expr, zero)
}

func (r *reader) isClear(e evidence) bool {
	needed := r.values | r.all(atLeast, atMost, moreThan, lessThan, negation, condition, onlyIf, unless, unique, total, times)
	return needed&^e.used == 0 && r.score(e) > 0 && !r.isCut
}

// forcedBody goes on from the header for as long as the template leaves no choice.
func forcedBody(header *dfa.Walker) *dfa.Walker {
	w := header.Clone()
	for moves := w.Moves(); len(moves) == 1 && moves[0].Lexeme != grammar.End && !moves[0].Lexeme.IsOpen(); moves = w.Moves() {
		w.Advance(moves[0].Lexeme)
	}
	return w
}

// fit puts a body after a walker's lexemes, naming its variables as the language allows. It may finish
// the function in the shortest way. It gives nil if the language has no such function.
func (r *reader) fit(start *dfa.Walker, body []string, mayFinish bool) []string {
	defer start.Truncate(start.Len())
	written := start.Lexemes()
	if mayFinish && len(r.syntax.Header.Outline(written).Body) == 0 {
		return nil
	}
	names := map[string]string{} // by stand-in
	for _, lexeme := range body {
		if strings.HasPrefix(lexeme, variableMark) {
			if names[lexeme] == "" {
				names[lexeme] = r.nameVariable(start, lexeme, names)
			}
			lexeme = names[lexeme]
		}
		if !start.Push(lexeme) {
			return nil
		}
	}
	if start.Complete() {
		return start.Lexemes()
	} else if mayFinish {
		return append(start.Lexemes(), start.Finish()...)
	}
	return nil
}

// nameVariable names a stand-in where it first occurs. Unless it is being bound there, it is the template's last variable.
func (r *reader) nameVariable(w *dfa.Walker, standIn string, taken map[string]string) string {
	written := w.Lexemes()
	for i := len(written) - 2; i >= 0; i-- {
		if r.syntax.Binds(written[i]) && written[i+1] == r.syntax.Punctuation.Open {
			if i+2 < len(written) {
				return written[i+2]
			}
			break
		}
	}
	depth, allowed := standIn[:len(variableMark)+1], w.Next()
	isFree := func(name string) bool {
		for other, used := range taken {
			if used == name && !strings.HasPrefix(other, depth) {
				return false
			}
		}
		return slices.Contains(allowed, name) && !slices.ContainsFunc(r.params, func(p grammar.Param) bool { return p.Name == name })
	}
	names := slices.Concat([]string{standIn[len(depth):], "x", "y", "z"}, allowed)
	if i := slices.IndexFunc(names, isFree); i >= 0 {
		return names[i]
	}
	return standIn
}
