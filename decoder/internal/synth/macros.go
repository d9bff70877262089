// Macros. The body of one is enumerated in a bank of its own, whose examples are
// the outer ones, once for each element, with that element as one more argument.
// A macro's value is then read off its body's row, and nothing is run twice.

package synth

import (
	"slices"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

const (
	mostScopes     = 12  // of one bank
	mostItems      = 256 // of one collection, in all the examples
	collectionCost = 4   // of the dearest collection that a macro runs over; one less at each depth
)

// A scope is a collection that macros run over.
type scope struct {
	outer      *bank
	collection termID
	variable   grammar.Param
	items      []grammar.Example
	starts     []int // where each outer example's items start, and then their number
	bodies     *bank // made on first use
}

func (s *scope) bank() *bank {
	if s.bodies == nil {
		signature := &grammar.Function{Name: s.outer.signature.Name, Params: append(slices.Clip(s.outer.signature.Params), s.variable)}
		s.bodies = newBank(s.outer.search, signature, s.items, s.outer)
	}
	return s.bodies
}

// addMacros adds the operators for the cheap collections. Those of one cost are all dearer than
// the next collections, so no level is built before its operators are there.
func (b *bank) addMacros() {
	scopes := 0
	for cost := 1; cost <= collectionCost-b.depth && b.depth < len(b.variables); cost++ {
		var found []termID
		for _, t := range b.types {
			if t.IsList() || t.IsMap() {
				found = append(found, b.level(t, cost)...)
			}
		}
		slices.SortStableFunc(found, func(x, y termID) int { return b.terms[y].uses.merit() - b.terms[x].uses.merit() })
		for _, id := range found {
			if s := b.newScope(id); s != nil && scopes < mostScopes {
				scopes++
				b.addMacrosOver(s)
			}
		}
	}
}

// newScope gives nil for a collection that is not worth running over.
func (b *bank) newScope(id termID) *scope {
	t := b.terms[id]
	node := t.operator.function.Body
	isOwn := b.depth < 2 || t.uses.params>>(len(b.signature.Params)-1) != 0
	if t.operator.scope != nil || t.uses.params == 0 || !isOwn || node.Kind == ast.ListExpr || node.Kind == grammar.IfExpr || node.Op == types.Add {
		return nil
	}
	s := &scope{outer: b, collection: id, variable: grammar.Param{Name: b.variables[b.depth], Type: node.Type.Underlying().Elem}, starts: []int{0}}
	if node.Type.IsMap() {
		s.variable.Type = node.Type.Underlying().Key
	}
	for i, value := range b.rowOf(id) {
		items := b.values[value].Elems()
		if node.Type.IsMap() {
			items = b.values[value].Keys()
		}
		if len(s.items)+len(items) > mostItems {
			return nil
		}
		for _, item := range items {
			s.items = append(s.items, grammar.Example{Args: append(slices.Clip(b.Examples[i].Args), item)})
		}
		s.starts = append(s.starts, len(s.items))
	}
	if len(s.items) == 0 {
		return nil
	}
	return s
}

func (b *bank) addMacrosOver(s *scope) {
	add := func(op types.Op, result *grammar.Type, bodies ...*grammar.Type) {
		if !slices.Contains(b.types, result) {
			return
		}
		node := &grammar.Expr{Kind: ast.BinderExpr, Syntax: b.syntax, Op: op, Text: b.syntax.MacroName(op), Type: result}
		if op == types.FilterTransform {
			node.Text = b.syntax.MacroName(types.Transform)
		}
		cost, u := b.weighNode(node)
		collection := b.terms[s.collection]
		b.operators[result] = append(b.operators[result], &operator{
			function: &grammar.Function{Body: node}, operands: bodies, scope: s,
			cost: cost*len(bodies) + int(collection.cost), uses: u.with(collection.uses),
		})
	}
	for _, op := range []types.Op{types.All, types.Exists, types.ExistsOne} {
		add(op, types.Bool, types.Bool)
	}
	add(types.Filter, types.ListOf(s.variable.Type), types.Bool)
	for _, t := range b.types {
		add(types.Transform, types.ListOf(t), t)
		add(types.FilterTransform, types.ListOf(t), types.Bool, t)
	}
}

// apply gives a macro's value on one outer example. It fails if its body fails on any element,
// even one that a run would not reach: such a body needs a guard.
func (s *scope) apply(macro *grammar.Expr, bodies []termID, example int) grammar.Value {
	b := s.bodies
	if s.outer.rowOf(s.collection)[example] == 0 {
		return grammar.Value{}
	}
	from, to := s.starts[example], s.starts[example+1]
	b.work += runWork + to - from
	var kept []grammar.Value
	passed := 0
	for i := from; i < to; i++ {
		id := b.rowOf(bodies[0])[i]
		if id != 0 && macro.Op != types.Transform {
			if !b.values[id].Bool() {
				continue
			}
			passed++
			id = b.rowOf(bodies[len(bodies)-1])[i]
		}
		switch {
		case id == 0:
			return grammar.Value{}
		case macro.Op == types.Filter:
			kept = append(kept, s.items[i].Args[len(s.items[i].Args)-1])
		case macro.Type != types.Bool:
			kept = append(kept, b.values[id])
		}
	}
	switch macro.Op {
	case types.All:
		return types.Box(passed == to-from)
	case types.Exists:
		return types.Box(passed > 0)
	case types.ExistsOne:
		return types.Box(passed == 1)
	}
	b.work += storeWork * len(kept)
	return types.NewList(macro.Type, kept)
}

// tree writes a macro with its bodies.
func (s *scope) tree(macro grammar.Expr, bodies []*grammar.Expr) *grammar.Expr {
	collection, variable := s.outer.treeOf(s.collection), &grammar.Expr{Kind: ast.VariableExpr, Text: s.variable.Name}
	if test := bodies[0]; test.Type == types.Bool && test.Op.Mirror() != types.NoOp && !mentions(test.Args[0], variable.Text) {
		mirror(test) // people write x > n, not n < x
	}
	if macro.Op == types.FilterTransform { // which every syntax can spell as two
		filter := macro
		filter.Op, filter.Text = types.Filter, macro.Syntax.MacroName(types.Filter)
		filter.Args = []*grammar.Expr{collection, variable, bodies[0]}
		collection, bodies, macro.Op = &filter, bodies[1:], types.Transform
	}
	macro.Args = []*grammar.Expr{collection, variable, bodies[0]}
	return &macro
}

func mentions(e *grammar.Expr, name string) bool {
	return e.Text == name && e.Kind == grammar.ParamExpr || slices.ContainsFunc(e.Args, func(arg *grammar.Expr) bool { return mentions(arg, name) })
}

// nameVariables gives the name to bind at each depth: those of a function of the template, and then the language's own.
func (s *search) nameVariables(lexemes []string) (names []string, areWritten bool) {
	for i := 0; i+2 < len(lexemes); i++ {
		if s.syntax.Binds(lexemes[i]) && lexemes[i+1] == s.syntax.Punctuation.Open && !slices.Contains(names, lexemes[i+2]) {
			names = append(names, lexemes[i+2])
		}
	}
	areWritten = len(names) > 0
	g := s.language.Grammar()
	for _, lexeme := range g.HoleVariables {
		if name := g.Lexemes[lexeme]; len(names) < mostDepth && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, areWritten
}

const mostDepth = 3
