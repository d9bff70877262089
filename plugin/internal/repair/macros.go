// Macros that bind a variable. The parser settles the receiver's type when it reads the
// variable, and goes on with one stack for each type, so a name in the body has one meaning.

package repair

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/foreign"
)

const (
	// maxSearchedVariables bounds how far out a misspelled variable, or one that is left out before its field, is looked for.
	maxSearchedVariables = 4
	maxReceiverTypes     = 4
)

// A binding is a variable, with those around it. Equal ones are one pointer.
type binding struct {
	outer *binding
	name  string
	typ   *types.Type
}

func (b *binding) find(name string) *binding {
	for b != nil && b.name != name {
		b = b.outer
	}
	return b
}

// binding gives the variable that a macro binds for a receiver.
func (s *scope) binding(outer *binding, name string, receiver *phrase) *binding {
	b := binding{outer, name, receiver.readings[0].Type.Iterated()}
	if s.bindings[b] == nil {
		s.bindings[b] = &b
	}
	return s.bindings[b]
}

func (s *scope) variable(b *binding) *ast.Expr { return s.leaf(ast.VariableExpr, b.name, b.typ) }

// offerVariables offers those that a name may stand for, or be a field of.
func (s *scope) offerVariables(p *phrase, name string, extra cost) {
	if b := s.bound.find(name); b != nil {
		s.offer(p, s.variable(b), 0)
	}
	var near []*binding
	for b := s.bound; b != nil && len(near) < maxSearchedVariables; b = b.outer {
		if s.bound.find(b.name) == b && b.name != name {
			near = append(near, b)
		}
	}
	// In a.name == name, the variable that is written less often is the one left out.
	slices.SortStableFunc(near, func(a, b *binding) int { return s.mentions[a.name] - s.mentions[b.name] })
	for rank, b := range near {
		c := min(misspelling(name, b.name), costOtherName)
		if s.mentions[b.name] < 2 || foreign.Selves.Has(name) && extra == 0 {
			c = min(c, costUnused-5)
		}
		if s.offer(p, s.variable(b), c+extra); extra == 0 {
			s.offerMembers(p, name, s.variable(b), cost(rank))
		}
	}
}

// macroCost is the least cost of taking a name for that of a macro which binds a variable.
func (s *scope) macroCost(name string) cost {
	least := never
	for _, m := range s.syntax.Macros {
		if m.Op != types.Has {
			least = min(least, misspelling(name, m.Name))
		}
	}
	if len(s.syntax.Macros) > 0 && foreign.Binds(name) {
		least = min(least, costSynonym)
	}
	return least
}

// beginMacro starts a macro after its receiver and the dot.
func (p *parser) beginMacro(s state, name string, then func(state)) {
	c, marks := p.scope.macroCost(name), p.syntax.Punctuation
	hasVariable := p.tokens[p.at+1].text == marks.Open && textAt(p.tokens, p.at+3) == marks.Comma && p.tokens[p.at+2].kind == nameToken
	if p.macro == nil || c >= costShortened && !hasVariable {
		return
	}
	receiver := s.top.operands[0]
	candidates := receiver.types()
	for _, converter := range p.scope.convertersOf(candidates[0]) {
		if converter.kind == ast.FieldExpr && candidates[0].Iterated() == nil && !slices.Contains(candidates, converter.result) {
			candidates = append(candidates, converter.result)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(t *types.Type) bool { return t.Iterated() == nil })
	for _, t := range candidates[:min(len(candidates), maxReceiverTypes)] {
		p.scope.bound = s.bound()
		if typed := (&phrase{readings: p.scope.as(receiver, t), size: receiver.size, form: receiver.form, operands: receiver.operands}); typed.cost() < never {
			f := frame{below: s.top.below, form: p.macro, name: name, operands: []*phrase{typed}, advance: min(c, costOtherName)}
			next, _ := p.push(f, s.cost+typed.cost()-receiver.cost()+f.advance)
			then(next)
		}
	}
}

// bind gives the macro on top of the stack its variable.
func (p *parser) bind(s state, name string) state {
	f := *s.top
	f.bound = p.scope.binding(f.bound, name, f.operands[0])
	f.operands, f.at = []*phrase{f.operands[0], {name: name, readings: []reading{{Expr: p.scope.variable(f.bound)}}}}, f.at+1
	next, _ := p.push(f, s.cost)
	return next
}

// unboundName finds the variable of a macro that lacks one: the next name that nothing declares, or else a new one.
func (p *parser) unboundName() string {
	for i := p.at; i < min(p.at+lookahead, len(p.tokens)-1); i++ {
		t := p.tokens[i]
		if t.kind == nameToken && t.isValue() && !p.scope.declares(t.text) && p.syntax.CanBind(t.text) && p.tokens[i-1].text != "." && p.tokens[i+1].text != "(" {
			return t.text
		}
	}
	return p.scope.freeName()
}

func (s *scope) freeName() string {
	return foreign.FreeName(func(name string) bool { return s.mentions[name] > 0 || s.isValue(name) || s.bound.find(name) != nil })
}

// macroNamed reads a macro as it is written. Its operands are the receiver, the variable and the bodies.
func (s *scope) macroNamed(into *phrase, name string, operands []*phrase) {
	for _, m := range s.syntax.Macros {
		if m.Op != types.Has && m.Op.Arity() == len(operands)-1 {
			s.macro(into, m.Op, operands, min(misspelling(name, m.Name)+when(name != m.Name && s.macroCost(name) == 0, costDeclared), costOtherName))
		}
	}
	if len(operands) == 3 {
		s.expandAll(into, foreign.Idioms(s.reach(), name, 2, true), []*phrase{operands[0], operands[2]}, operands[1], costSynonym)
	}
}

func (s *scope) macro(into *phrase, op types.Op, operands []*phrase, extra cost) {
	if costOf(operands) >= never || s.syntax.MacroName(op) == "" {
		return
	}
	t, bodies := operands[0].readings[0].Type, operands[2:]
	for _, o := range op.Overloads() {
		if !o.Takes(t) {
			continue
		}
		known, _ := types.Substitution(nil).Match(o.On, t)
		last := o.Operands[len(bodies)]
		lastTypes := []*types.Type{last}
		if last.IsGeneric() {
			lastTypes = slices.DeleteFunc(bodies[len(bodies)-1].types(), (*types.Type).IsBottom)
		}
		for _, lastType := range lastTypes {
			all, ok := slices.Clip(known).Match(last, lastType)
			if !ok {
				continue
			}
			choices, result := [][]reading{s.as(operands[0], t), operands[1].readings}, all.Apply(o.Result)
			for i, body := range bodies {
				choices = append(choices, s.as(body, all.Apply(o.Operands[1+i])))
			}
			s.combine(into, result, extra, choices, func(args []*ast.Expr) *ast.Expr {
				return &ast.Expr{Kind: ast.BinderExpr, Op: op, Syntax: s.syntax, Text: s.syntax.MacroName(op), Type: result, Args: args}
			})
		}
	}
}
