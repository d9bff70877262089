// A phrase is a piece of the input with the well-typed expressions that it may
// have been meant as. It keeps the cheapest few of each type, so the choice is
// left to whatever stands around it: in `x / 3`, the x decides that 3 is 3.0.

package repair

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

const (
	maxTypes      = 16  // of one phrase's readings
	readingMargin = 100 // the most by which a reading may cost more than the cheapest
)

type reading struct {
	*ast.Expr // has its Type, and only the parentheses that the writer meant
	cost      cost
}

type phrase struct {
	readings []reading // cheapest first
	size     int       // the names and literals in it
	name     string    // if it is one name, or several that may be an unquoted text

	form     *form     // that it was made by, if any
	operands []*phrase // of that form
}

func (p *phrase) cost() cost {
	if len(p.readings) == 0 {
		return never
	}
	return p.readings[0].cost
}

func (p *phrase) isGroup() bool { return p.form != nil && p.form.op == types.Group }

// isOperation reports whether p starts and ends with an operand, so that parentheses around it may matter.
func (p *phrase) isOperation() bool {
	return p.form != nil && p.form.style == 0 && p.form.isInfix() && p.form.parts[len(p.form.parts)-1] == ""
}

// admits reports whether p would keep a reading of this type and cost.
func (s *scope) admits(p *phrase, t *types.Type, c cost) bool {
	if c >= never || c > p.cost()+readingMargin {
		return false
	}
	rivals := 0
	for _, r := range p.readings {
		if r.Type == t && r.cost <= c {
			rivals++
		}
	}
	return rivals < s.keep
}

func (s *scope) offer(p *phrase, e *ast.Expr, c cost) {
	if !s.admits(p, e.Type, c) {
		return
	}
	at, _ := slices.BinarySearchFunc(p.readings, c+1, func(r reading, c cost) int { return cmp.Compare(r.cost, c) })
	p.readings = slices.Insert(p.readings, at, reading{e, c})
	seen := 0
	p.readings = slices.DeleteFunc(p.readings, func(r reading) bool {
		if r.Type == e.Type {
			seen++
			return seen > s.keep
		}
		return false
	})
}

// trimmed drops the readings that are too dear to matter.
func (p *phrase) trimmed() *phrase {
	most, kept := p.cost()+readingMargin, p.types()
	p.readings = slices.DeleteFunc(p.readings, func(r reading) bool { return r.cost > most || !slices.Contains(kept, r.Type) })
	return p
}

// types lists the types of p's readings, likeliest first.
func (p *phrase) types() (list []*types.Type) {
	for _, r := range p.readings {
		if len(list) < maxTypes && !slices.Contains(list, r.Type) {
			list = append(list, r.Type)
		}
	}
	return list
}

// only keeps the readings of some types.
func (p *phrase) only(keeps func(*types.Type) bool) *phrase {
	kept := *p
	kept.readings = slices.DeleteFunc(slices.Clone(p.readings), func(r reading) bool { return !keeps(r.Type) })
	return &kept
}

// as gives the cheapest readings of p in one type, converted if need be.
func (s *scope) as(p *phrase, wanted *types.Type) []reading {
	if len(p.readings) == 0 {
		return nil
	}
	if s.keep == 1 && p.readings[0].Type == wanted {
		return p.readings[:1]
	}
	found := &phrase{}
	for _, r := range p.readings {
		if r.Type == wanted {
			s.offer(found, r.Expr, r.cost)
		} else if r.Type == wanted.Empty() {
			empty := *r.Expr
			empty.Type = wanted
			s.offer(found, &empty, r.cost)
		}
	}
	// An expression that fits as it stands is not worth converting.
	if found.cost() > p.cost() {
		for _, r := range p.readings {
			if r.Type != wanted {
				s.convert(found, r, wanted)
			}
		}
	}
	if len(found.readings) == 0 {
		for _, r := range s.hole().readings {
			if r.Type == wanted {
				s.offer(found, r.Expr, p.cost()+r.cost-costHole+costDiscard+costDelete*cost(p.size))
			}
		}
	}
	return found.readings
}

func (s *scope) convert(into *phrase, r reading, wanted *types.Type) {
	inner := ast.Unparen(r.Expr)
	if inner.Kind == ast.LiteralExpr && r.Type == types.Str && (wanted.IsPrimitive() || wanted == types.Uint) || r.Type.IsBottom() {
		return // one that spells a number has that reading already
	}
	for _, c := range s.convertersOf(r.Type) {
		total := r.cost + c.cost
		switch {
		case c.result != wanted:
			// A named type is converted by way of its base: i2s(Int(m)), Money(f2i(x)).
			if c.kind == ast.ConversionExpr && c.result == r.Type.Base || c.cost < costAnyCall && c.result == wanted.Base {
				for _, second := range s.convertersOf(c.result) {
					if second.result == wanted && second.cost < costAnyCall && s.admits(into, wanted, total+second.cost) {
						s.offer(into, s.call(second, s.call(c, inner)), total+second.cost)
					}
				}
			}
			continue
		case c.kind == ast.ConversionExpr && inner.Kind == ast.LiteralExpr:
			total = r.cost + costNamed
		case wanted == types.Float && inner.Op == types.Divide:
			total += costTruncation
		}
		if s.admits(into, wanted, total) {
			for _, argument := range s.checkedArguments(c, []reading{{inner, total}}) {
				s.offer(into, s.call(c, argument.Expr), argument.cost)
			}
		}
	}
	if r.Type == types.Bool && wanted == types.Int && s.syntax.Form(types.Conditional) != nil {
		s.offer(into, s.apply(types.Conditional, wanted, inner, s.leaf(ast.LiteralExpr, "1", wanted), s.leaf(ast.LiteralExpr, "0", wanted)), r.cost+costTruth)
	}
	if wanted != types.Bool || inner.Kind == ast.LiteralExpr {
		return
	}
	if zero := map[*types.Type]string{types.Int: "0", types.Str: s.quoted("")}[r.Type.Underlying()]; zero != "" && s.syntax.Form(types.NotEqual) != nil {
		s.offer(into, s.apply(types.NotEqual, types.Bool, r.Expr, s.leaf(ast.LiteralExpr, zero, r.Type.Underlying())), r.cost+costTruth)
	}
	if r.Type.Elem != nil || inner.Field != nil && inner.Field.MayBeAbsent {
		s.idioms(into, foreign.Truth, []*phrase{{readings: []reading{r}}}, costTruth-costRewrite-when(r.Type.Elem != nil, 1))
	}
}

// combine offers what build makes of one reading of each operand: the cheapest of
// all, and each that differs from that in one operand.
func (s *scope) combine(into *phrase, result *types.Type, extra cost, operands [][]reading, build func([]*ast.Expr) *ast.Expr) {
	for _, readings := range operands {
		if len(readings) == 0 {
			return
		}
		extra += readings[0].cost
	}
	offer := func(varied int, r reading) {
		c := extra
		if varied >= 0 {
			c += r.cost - operands[varied][0].cost
		}
		if !s.admits(into, result, c) {
			return
		}
		args := make([]*ast.Expr, len(operands))
		for i := range args {
			if args[i] = operands[i][0].Expr; i == varied {
				args[i] = r.Expr
			}
		}
		s.offer(into, build(args), c)
	}
	offer(-1, reading{})
	for i, readings := range operands {
		for _, r := range readings[1:] {
			offer(i, r)
		}
	}
}

func (s *scope) leaf(kind ast.ExprKind, text string, t *types.Type) *ast.Expr {
	return &ast.Expr{Kind: kind, Syntax: s.syntax, Text: text, Type: t}
}

func (s *scope) call(c callee, args ...*ast.Expr) *ast.Expr {
	for _, field := range c.via {
		args = []*ast.Expr{{Kind: ast.FieldExpr, Syntax: s.syntax, Text: field.Name, Type: field.Type, Field: field, Args: args}}
	}
	return &ast.Expr{Kind: c.kind, Syntax: s.syntax, Text: c.name, Type: c.result, Field: c.field, Optional: c.isOptional, Args: args}
}

func (s *scope) apply(op types.Op, result *types.Type, args ...*ast.Expr) *ast.Expr {
	return &ast.Expr{Kind: ast.KindOf(op), Op: op, Syntax: s.syntax, Type: result, Args: args}
}
