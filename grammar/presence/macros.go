// Macros are evaluated for one element that stands for all, and for those that are known to exist.

package presence

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

// keepsElements reports whether e has only elements of its first operand.
func keepsElements(e *ast.Expr) bool { return e.Op == types.Filter || e.Op == types.SortBy }

// admits is whether the filters that made a list let an element through.
func (a *analysis) admits(list *ast.Expr, scope []*term, element *term) value {
	all := value{known: types.Box(true)}
	for list = ast.Unparen(list); keepsElements(list); list = ast.Unparen(list.Args[0]) {
		if a.spare < 0 {
			return value{}
		}
		if list.Op != types.Filter {
			continue
		}
		if test := a.eval(list.Args[2], with(scope, element)); test.is(false) {
			return test
		} else if !test.is(true) {
			all = value{}
		}
	}
	return all
}

func (a *analysis) binder(e *ast.Expr, scope []*term) value {
	receiver := a.eval(e.Args[0], scope)
	element := a.term(term{of: receiver.source(), depth: len(scope) + 1})
	isOptional := e.Args[0].Type.Kind == types.Optional
	if isOptional {
		element = receiver.term
	}
	v := value{term: a.term(term{name: e.Text + " " + e.Args[1].Text, of: receiver.term}), failures: receiver.failures}
	isReached := !receiver.is(false) && !a.admits(e.Args[0], scope, element).is(false)
	for _, operand := range e.Args[2:] {
		body := a.eval(operand, with(scope, element))
		if isReached {
			v.failures = slices.Concat(v.failures, body.failures)
		}
		isReached = isReached && !body.is(false) // the test of map(x, test, value)
		v.term = a.term(term{name: ",", of: v.term, by: body.term})
	}
	if keepsElements(e) {
		v.from = receiver.source()
	}
	switch decisive := e.Op == types.Exists; {
	case len(receiver.failures) > 0:
	case isOptional && (receiver.is(false) || e.Op == types.OptionalMap):
		v.term, v.known = a.term(term{name: "?", of: receiver.term, by: v.term}), receiver.known
		return v
	case (e.Op == types.All || e.Op == types.Exists) && a.isDecided(e, scope, receiver, decisive):
		v.known, v.failures = types.Box(decisive), nil
	}
	return a.opened(e, v)
}

// isDecided reports whether an element that must exist settles all or exists. So xs.all(x, has(x.f)) guards a later xs[0].f.
func (a *analysis) isDecided(e *ast.Expr, scope []*term, receiver value, decisive bool) bool {
	return slices.ContainsFunc(a.witnesses, func(w *term) bool {
		isElement := w.of == receiver.source() && w.name == "" && (w.depth > 0 || e.Args[0].Type.IsList())
		return isElement && a.spare > 0 && a.admits(e.Args[0], scope, w).is(true) && a.eval(e.Args[2], with(scope, w)).is(decisive)
	})
}
