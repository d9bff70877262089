// The readings of lists and maps, of an index or a slice, and of tests for what may be absent.

package repair

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

// collection reads a list, or a map's keys and values in turn, in each type that its first entries suggest.
func (s *scope) collection(into *phrase, kind ast.ExprKind, operands []*phrase) {
	const sampled = 4 // entries
	width, empty := 1, types.EmptyList
	if kind == ast.MapExpr {
		width, empty = 2, types.EmptyMap
	}
	if len(operands) == 0 {
		s.offer(into, s.leaf(kind, "", empty), 0)
		return
	}
	var columns [2][]*types.Type
	for i, p := range operands[:min(len(operands), sampled*width)] {
		for _, r := range p.readings {
			if column := &columns[i%width]; r.cost < p.cost()+costAnyCall && !r.Type.IsBottom() && !slices.Contains(*column, r.Type) {
				*column = append(*column, r.Type)
			}
		}
	}
	for _, first := range columns[0] {
		if kind == ast.ListExpr {
			s.entries(into, kind, types.ListOf(first), operands, first)
		}
		for _, elem := range columns[1] {
			if first.IsKey() {
				s.entries(into, kind, types.MapOf(first, elem), operands, first, elem)
			}
		}
	}
}

func (s *scope) entries(into *phrase, kind ast.ExprKind, t *types.Type, operands []*phrase, columns ...*types.Type) {
	choices := make([][]reading, len(operands))
	var repeated cost // of the literals after the first, where all of them have the same slip
	for i, p := range operands {
		if choices[i] = s.as(p, columns[i%len(columns)]); len(choices[i]) == 0 {
			return
		}
		if first := i % len(columns); i > first && choices[i][0].Kind == ast.LiteralExpr && p.readings[0].Type == operands[first].readings[0].Type {
			repeated += max(choices[i][0].cost-p.cost()-1, 0)
		}
	}
	s.combine(into, t, -repeated, choices, func(args []*ast.Expr) *ast.Expr {
		return &ast.Expr{Kind: kind, Syntax: s.syntax, Type: t, Args: args}
	})
}

// key reads o["name"] as the field o.name.
func (s *scope) key(into, owner, key *phrase, extra cost) {
	records := owner.only(func(t *types.Type) bool { return len(t.Fields) > 0 })
	for _, r := range key.readings {
		if r.Kind != ast.LiteralExpr || r.Type != types.Str || records.cost() >= never {
			continue
		}
		for _, c := range s.calleesOn(s.syntax.Value(r.Text).Str(), []*phrase{records}) {
			if c.kind == ast.FieldExpr && c.cost < costOtherName {
				s.inOrder(into, c, []*phrase{records}, extra+costRewrite+c.cost+min(r.cost, costNamed))
			}
		}
	}
}

// index reads s[i], where s is no list.
func (s *scope) index(into, text, position *phrase) {
	s.idioms(into, foreign.Index, []*phrase{text, s.fromEnd(text, position)}, costRewrite)
}

// slice reads s[a:b], either end of which may be nil.
func (s *scope) slice(into, whole, from, to *phrase) {
	if from == nil {
		from = s.exactly("0")
	}
	if to == nil {
		to = s.length(whole)
	}
	s.idioms(into, foreign.Slice, []*phrase{whole, s.fromEnd(whole, from), s.fromEnd(whole, to)}, costRewrite)
}

// length costs nothing, as its operand is paid for elsewhere.
func (s *scope) length(whole *phrase) *phrase {
	p := &phrase{}
	for _, name := range lengthFunctions {
		s.callNamed(p, name, []*phrase{whole}, -whole.cost())
	}
	return p
}

// fromEnd reads a negative position as Python does.
func (s *scope) fromEnd(whole, position *phrase) *phrase {
	if position.form == nil || position.form.op != types.Negate {
		return position
	}
	return s.derived(types.Subtract, s.length(whole), position.operands[0])
}

// has asks whether there is a field, or what an index reads.
func (s *scope) has(into, operand *phrase, extra cost) {
	for _, r := range operand.readings {
		e, c := ast.Unparen(r.Expr), r.cost+extra
		switch {
		case e.Kind == ast.FieldExpr && !e.Optional && (s.syntax.IsCEL() || e.Field.MayBeAbsent):
			s.offer(into, &ast.Expr{Kind: ast.HasExpr, Op: types.Has, Syntax: s.syntax, Text: s.syntax.MacroName(types.Has), Type: types.Bool, Args: []*ast.Expr{e}}, c)
		case e.Type.Kind == types.Optional:
			s.callNamed(into, "hasValue", []*phrase{{readings: []reading{r}}}, extra+costRewrite)
		case e.Op == types.Index && e.Args[0].Type.IsMap():
			s.overloads(into, types.In, []*phrase{phraseOf(e.Args[1]), phraseOf(e.Args[0])}, c+costRewrite)
		case e.Op == types.Index:
			s.overloads(into, types.Greater, []*phrase{s.length(phraseOf(e.Args[0])), phraseOf(e.Args[1])}, c+costRewrite)
		case e.Kind == ast.FieldExpr && (e.Type.Elem != nil || e.Type.Underlying() == types.Str): // never absent, but it may be empty
			s.overloads(into, types.Greater, []*phrase{s.length(phraseOf(e)), s.exactly("0")}, c+costConversion)
		}
	}
}

func phraseOf(e *ast.Expr) *phrase { return &phrase{readings: []reading{{Expr: e}}, size: 1} }

// nullTest reads a == null and a != null.
func (s *scope) nullTest(into *phrase, op types.Op, operands []*phrase) {
	name := foreign.IsNull
	if op == types.NotEqual {
		name = foreign.NotNull
	}
	for i, p := range operands {
		if p.readings[0].Type == types.Null {
			s.idioms(into, name, []*phrase{operands[1-i]}, costNotation+p.cost())
		}
	}
}
