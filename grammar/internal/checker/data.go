// What only arguments and examples have: records, and collections that take their type from their place.

package checker

import (
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// fitsData is fits. In an argument, a written list or map also fits a type that is named after its own, at any depth.
func (k *checker) fitsData(e *ast.Expr, wanted *types.Type) bool {
	if fits(e, wanted) {
		return true
	}
	u := wanted.Underlying()
	if !k.inArgument || !(e.Kind == ast.ListExpr && u.IsList() || e.Kind == ast.MapExpr && u.IsMap()) {
		return false
	}
	for i, arg := range e.Args {
		if isKey := u.IsMap() && i%2 == 0; isKey && arg.Type != u.Key || !isKey && !k.fitsData(arg, u.Elem) {
			return false
		}
	}
	e.Type = wanted
	return true
}

// record checks Type{field: value, ...}. It may leave out a field that may be absent and, as in Go, any of a type made from Go.
func (k *checker) record(e *ast.Expr) error {
	t := k.context.Type(e.Text)
	e.Type = t
	if len(t.Fields) == 0 {
		return syntax.TypeError.At(e.Position, "found %s, which has no fields, wanted a record type", t)
	}
	given := map[string]bool{}
	for _, init := range e.Args {
		if init.Field = t.Field(init.Text); init.Field == nil {
			return unknownMemberError(k.context, init.Position, t, init.Text)
		}
		if given[init.Text] {
			return syntax.TypeError.At(init.Position, "found the field %s again, wanted each field once", init.Text)
		}
		given[init.Text] = true
		if err := k.expr(init.Args[0]); err != nil {
			return err
		}
		if init.Type = init.Field.Type; !k.fitsData(init.Args[0], init.Type) {
			return mismatch(init.Args[0], init.Type, "for the field "+init.Text)
		}
	}
	for _, field := range t.Fields {
		if !given[field.Name] && t.Go == nil && !field.MayBeAbsent {
			return syntax.TypeError.At(e.Position, "found %s without %s, wanted a value for each field", t, field.Name)
		}
	}
	return nil
}
