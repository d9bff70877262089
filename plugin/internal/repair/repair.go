// Package repair finds what the writer of a broken function most likely meant.
//
// An error-correcting parser reads the text once, left to right, and keeps a beam of
// ways to read it. Each piece that it has read keeps its cheapest readings in each
// type. The costs are those of slips to a writer, not counts of lexemes. The search
// is not exhaustive: package dfa has the exact sets by edit distance.
package repair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// Options bound a search.
type Options struct {
	Wanted         int  // about how many candidates are of use; more take longer
	MaxLength      int  // the most lexemes in a candidate
	NoNewRecursion bool // a call of the function itself must be spelled right in the input
}

func (o Options) keep() int { return min(max(o.Wanted, 1), 8) }

// A Candidate is a well-typed function that may have been meant.
type Candidate struct {
	Lexemes []string
	cost    cost
}

// Ties reports whether the input says too little to choose between c and a later candidate.
func (c Candidate) Ties(later Candidate) bool { return later.cost-c.cost < costNotation }

// Odds is about how likely c is, where another candidate is 1.
func (c Candidate) Odds(other Candidate) float64 { return math.Exp(float64(other.cost-c.cost) / 10) }

// ErrLacking says that the text needs what the context lacks, so that any repair would mean something else.
var ErrLacking = errors.New("no repair keeps the meaning")

// Candidates returns distinct functions that the type checker has passed, likeliest
// first. There are none if the text is too far from any. An error is ctx's, or wraps [ErrLacking].
func Candidates(ctx context.Context, c *grammar.Context, source string, o Options) ([]Candidate, error) {
	const beamWidth = 24
	s := c.Syntax()
	if _, fault := c.Check(source); fault == nil {
		lexemes, _ := s.Lexemes(source) // it has been parsed
		return slices.DeleteFunc([]Candidate{{Lexemes: lexemes}}, func(c Candidate) bool { return len(c.Lexemes) > o.MaxLength }), nil
	}
	l := newLexer(s, source)
	tokens := l.lex()
	if len(tokens) > maxTokens {
		return nil, nil
	}
	tokens = slices.DeleteFunc(tokens, func(t token) bool { return t.kind == commentToken })
	if s.Has(types.Collections) && s.Header != nil {
		tokens = l.rewritten(tokens, func(read []foreign.Token) []foreign.Token { return foreign.JoinTypes(source, read) })
	}
	header, body, ok := readHeader(c, tokens)
	if !ok {
		return nil, nil
	}
	if s.Has(types.Collections) {
		isDeclared := func(name string) bool { return header.isParam(name) || c.Declares(name) }
		body = l.rewritten(body, func(read []foreign.Token) []foreign.Token { return foreign.Macros(read, isDeclared) })
	}
	search := func() (*scope, []reading, error) {
		sc := newScope(c, header, body, l.quote, o)
		p := &parser{forms: newForms(sc), scope: sc, syntax: s, width: beamWidth + 2*o.keep()}
		inlined, ok := p.inline(body, source)
		if !ok {
			return sc, nil, nil
		}
		p.tokens = p.tidy(inlined)
		finished, err := p.parse(ctx)
		return sc, sc.bodies(finished), err
	}
	sc, bodies, err := search()
	if len(bodies) > 0 && slices.ContainsFunc(header.params, func(p types.Param) bool { return p.Type == nil }) {
		inferParams(header, bodies[0].Expr)
		sc, bodies, err = search()
	}
	if err != nil {
		return nil, err
	}
	if sc.obstacle != "" {
		return nil, fmt.Errorf("%w: %s", ErrLacking, sc.obstacle)
	}
	// Past this, the search has thrown the input away rather than mended it.
	most := 3*costHole + costTypo*cost(len(tokens))
	return sc.checked(ctx, bodies, most, o.MaxLength)
}

// bodies gives the readings of whole bodies, cheapest first. One whose type is not the signature's changes that.
func (s *scope) bodies(finished []state) (all []reading) {
	for _, f := range finished {
		edits := f.cost - f.operand.cost()
		add := func(r reading, extra cost) {
			all = append(all, reading{r.Expr, edits + r.cost + extra})
		}
		if s.result != nil {
			for _, r := range s.as(f.operand, s.result) {
				add(r, 0)
			}
		}
		for _, r := range f.operand.readings {
			inner := ast.Unparen(r.Expr)
			// Nobody writes a function to return its parameter, or asks for a Float to get a rounded quotient.
			isIdle := (inner.Kind == ast.ParamExpr || inner.Kind == ast.FieldExpr) && s.result != nil && slices.ContainsFunc(s.convertersOf(r.Type), func(c callee) bool {
				return c.result == s.result && c.cost < costAnyCall
			})
			truncates := inner.Op == types.Divide && s.result == types.Float
			if r.Type != s.result && !r.Type.IsBottom() {
				add(r, when(s.result != nil, s.resultCost)+when(isIdle || truncates, costTruncation))
			}
		}
	}
	slices.SortStableFunc(all, func(a, b reading) int { return cmp.Compare(a.cost, b.cost) })
	return all
}

// inferParams gives each parameter that has no type the one that the body most often reads it in.
func inferParams(s signature, body *ast.Expr) {
	params := s.params
	for i, param := range params {
		if param.Type != nil {
			continue
		}
		params[i].Type = guessedTypes(s.bare[param.Name])[0]
		uses := map[*types.Type]int{}
		ast.Walk(body, func(e *ast.Expr) {
			if e.Kind == ast.ParamExpr && e.Text == param.Name {
				if uses[e.Type]++; uses[e.Type] > uses[params[i].Type] {
					params[i].Type = e.Type
				}
			}
		})
	}
}

// checked spells out the bodies that are not far dearer than the first, and keeps those that the type checker passes.
func (s *scope) checked(ctx context.Context, bodies []reading, most cost, maxLength int) (candidates []Candidate, _ error) {
	params := make([]syntax.Param, len(s.params))
	for i, p := range s.params {
		params[i] = syntax.Param{Name: p.Name, Type: cmp.Or(p.Type, types.Int).Name}
	}
	seen := map[string]bool{}
	for _, body := range bodies {
		if body.cost > most || len(candidates) > 8*(s.keep-1) {
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if room := maxLength; !fits(body.Expr, &room) {
			continue
		}
		lexemes := append(s.syntax.Header.Append(nil, s.name, params, body.Type.Name), body.Parenthesized(0).Lexemes()...)
		text := s.syntax.Format(lexemes, syntax.Natural)
		if seen[text] || len(lexemes) > maxLength {
			continue
		}
		seen[text] = true
		if _, err := s.context.Check(text); err == nil {
			candidates, most = append(candidates, Candidate{lexemes, body.cost}), min(most, body.cost+beamMargin)
		}
	}
	return candidates, nil
}

// fits reports whether e has no more nodes than there is room for. A rewrite may
// use an operand twice, so nested ones make a tree far larger than their text.
func fits(e *ast.Expr, room *int) bool {
	*room--
	return *room >= 0 && !slices.ContainsFunc(e.Args, func(arg *ast.Expr) bool { return !fits(arg, room) })
}
