// Evaluation with little known: constants, and what is supposed to be present or absent.

package presence

import (
	"cmp"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// value is what is known of an expression. An Optional has the term of what it holds.
type value struct {
	term *term
	from *term // for a list that was filtered or sorted, the collection that its elements came from
	// known is the value if it is settled. For an Optional it is whether it has one.
	known types.Value
	// failures are the reads of the absent thing whose error it may be.
	failures []*ast.Expr
	// isFilteredOut marks an element, or a part of one, that a filter would not have let through.
	isFilteredOut bool
}

func (v value) is(truth bool) bool {
	return len(v.failures) == 0 && v.known.Type() == types.Bool && v.known.Bool() == truth
}

func (v value) source() *term { return cmp.Or(v.from, v.term) }

// with adds a variable to a scope, which has the innermost last.
func with(scope []*term, variable *term) []*term { return append(slices.Clip(scope), variable) }

func (a *analysis) eval(e *ast.Expr, scope []*term) value {
	a.spare--
	switch e.Kind {
	case ast.ParenExpr:
		return a.eval(e.Args[0], scope)
	case ast.LiteralExpr:
		return value{term: a.term(term{name: e.Value.String()}), known: e.Value}
	case ast.VariableExpr:
		return a.opened(e, value{term: scope[len(scope)-1-e.Param]})
	case ast.HasExpr:
		return a.selection(e.Args[0], scope, true)
	case ast.FieldExpr:
		return a.selection(e, scope, false)
	case ast.BinderExpr:
		return a.binder(e, scope)
	}
	if e.Op == types.Index || e.Op == types.OptionalIndex || e.Op == types.In && e.Args[1].Type.IsMap() {
		return a.selection(e, scope, e.Op == types.In)
	}
	args := make([]value, len(e.Args))
	v := value{term: a.term(term{name: e.Text})}
	for i, arg := range e.Args {
		args[i] = a.eval(arg, scope)
		v.term, v.failures = a.term(term{name: ",", of: v.term, by: args[i].term}), append(v.failures, args[i].failures...)
	}
	switch {
	case e.Kind == ast.IfExpr:
		return a.conditional(e, v, args)
	case e.Op == types.And || e.Op == types.Or:
		if decisive := e.Op == types.Or; args[0].is(decisive) || args[1].is(decisive) {
			v.known, v.failures = types.Box(decisive), nil
		} else if args[0].is(!decisive) && args[1].is(!decisive) {
			v.known = args[0].known
		}
		return v
	case e.Kind == ast.MethodExpr && e.Args[0].Type.Kind == types.Optional:
		return a.optionalMethod(e, v, args)
	case len(v.failures) == 0:
		v.known = fold(e, args)
	}
	return a.opened(e, v)
}

// opened notes that an Optional of which nothing is known may be empty.
func (a *analysis) opened(e *ast.Expr, v value) value {
	if e.Type.Kind == types.Optional && (v.known.Type() == nil || e.Text == "optional.none") {
		v.term = a.term(term{name: "?", of: v.term})
		if supposed := a.presence(v.term); v.known.Type() == nil {
			v.known = supposed
		}
	}
	return v
}

func (a *analysis) conditional(e *ast.Expr, v value, args []value) value {
	switch condition, then, otherwise := args[0], args[1], args[2]; {
	case condition.is(true):
		v.known, v.failures = then.known, then.failures
	case condition.is(false):
		v.known, v.failures = otherwise.known, otherwise.failures
	case len(v.failures) == 0 && (then.is(true) && otherwise.is(true) || then.is(false) && otherwise.is(false)):
		v.known = then.known
	case e.Type.Kind == types.Optional:
		return a.opened(e, v)
	}
	if e.Type.Kind == types.Optional {
		v.term = a.term(term{name: "?", of: v.term})
		a.presence(v.term)
	}
	return v
}

// selection reads a field, an element or a key, or only tests for it.
func (a *analysis) selection(e *ast.Expr, scope []*term, isTest bool) value {
	from, key := e.Args[0], value{}
	if e.Op == types.In {
		from, key = e.Args[1], a.eval(e.Args[0], scope)
	} else if e.Kind == ast.BinaryExpr {
		key = a.eval(e.Args[1], scope)
	} else {
		key.term = a.term(term{name: types.Box(e.Text).String()})
	}
	owner, collection := a.eval(from, scope), from.Type
	isChained := collection.Kind == types.Optional
	if isChained {
		collection = collection.Elem
	}
	isOptional := isChained || e.Optional || e.Op == types.OptionalIndex
	v := value{term: a.term(term{of: owner.term, by: key.term}), failures: slices.Concat(owner.failures, key.failures)}
	v.isFilteredOut = owner.isFilteredOut || collection.IsList() && a.admits(from, scope, v.term).is(false)

	var presence value
	switch {
	case e.Field != nil:
		if e.Field.MayBeAbsent {
			presence.known = a.presence(v.term)
		}
	case collection.IsList() && !isOptional, ast.Unparen(from).Kind == ast.MapExpr:
	case key.term.depth == 0 || key.term.of != owner.source(): // a macro over a map binds only keys that it has
		presence.known = a.presence(v.term)
	}
	switch {
	case isTest || isOptional:
		if a.noteTest(v.term); isChained && (owner.is(false) || e.Field != nil && !e.Field.MayBeAbsent) {
			presence = owner
		}
		if len(v.failures) == 0 {
			v.known = presence.known
		}
		return v
	case presence.is(false) && v.term == a.absent && !v.isFilteredOut:
		v.failures = append(v.failures, e)
	}
	return a.opened(e, v)
}

func (a *analysis) optionalMethod(e *ast.Expr, v value, args []value) value {
	switch optional := args[0]; {
	case e.Text == "hasValue" && len(args) == 1:
		a.noteTest(optional.term)
		v.known = optional.known
		return v
	case e.Text == "hasValue" && optional.is(false):
		v.known = optional.known
	case e.Text == "value":
		v.term, v.isFilteredOut = optional.term, optional.isFilteredOut
		if optional.is(false) && !optional.isFilteredOut && holds(optional.term, a.absent) {
			v.failures = append(v.failures, e)
		}
	case e.Text != "or" && e.Text != "orValue":
	case optional.is(false):
		return args[1]
	case optional.is(true):
		if v.term, v.failures = optional.term, optional.failures; e.Text == "or" {
			return optional
		}
	case e.Text == "or" && args[1].is(true):
		v.known = args[1].known
	}
	return a.opened(e, v)
}

// holds reports whether a term is another, or is reached through it.
func holds(t, through *term) bool {
	for t != nil && t != through {
		t = t.of
	}
	return t != nil
}

// fold computes what guards are made of, as in a.?b.orValue([]).size() > 0, if the operands are known.
func fold(e *ast.Expr, args []value) types.Value {
	if e.Text == "optional.of" || e.Text == "optional.none" {
		return types.Box(len(args) == 1)
	}
	if slices.ContainsFunc(args, func(arg value) bool { return arg.known.Type() == nil }) {
		return types.Value{}
	}
	if len(args) == 0 {
		if e.Kind == ast.ListExpr || e.Kind == ast.MapExpr {
			return types.Zero(e.Type)
		}
		return types.Value{}
	}
	x, y := args[0].known, args[len(args)-1].known
	switch t := e.Args[0].Type; {
	case e.Op == types.Not:
		return types.Box(!x.Bool())
	case e.Op == types.Equal || e.Op == types.NotEqual:
		bothHaveValues := t.Kind == types.Optional && x.Bool() && y.Bool()
		if same, byParts := types.Same(x, y); !byParts && !bothHaveValues && t != types.Float && x.Type() == y.Type() {
			return types.Box(same == (e.Op == types.Equal))
		}
	case e.Kind == ast.BinaryExpr && e.Type == types.Bool && e.Op != types.In && t == types.Int && y.Type() == t:
		_ = e.Op.Apply(&x, &y) // an order never fails
		return x
	case e.Text == "size" && e.Type == types.Int && len(args) == 1 && x.Bytes() == 0 && (t == types.Str || t.IsList() || t.IsMap()):
		return types.Box(int64(0))
	}
	return types.Value{}
}
