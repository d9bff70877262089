// What only arguments and examples have: records, and collections that take their type from their place.

package checker

import (
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// data is expr. In an argument, a written list or map also takes the type that is wanted, if its
// elements can, so [[]] has a type. Anything else may have another, for the caller to refuse.
func (k *checker) data(e *ast.Expr, wanted *types.Type) error {
	u := wanted.Underlying()
	isWanted := e.Kind == ast.ListExpr && u.IsList() || e.Kind == ast.MapExpr && u.IsMap()
	if !k.inArgument || !isWanted {
		return k.expr(e)
	}
	for i, arg := range e.Args {
		part, role := u.Elem, "as an element of "
		if u.IsMap() && i%2 == 0 {
			part, role = u.Key, "as a key of "
		}
		if err := k.data(arg, part); err != nil {
			return err
		} else if !fits(arg, part) {
			return mismatch(arg, part, role+wanted.Name)
		}
	}
	e.Type = wanted
	return nil
}

// record checks Type{field: value, ...}. It may leave out a field that may be absent and any of a type made from Go or protobuf.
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
		if err := k.data(init.Args[0], init.Field.Type); err != nil {
			return err
		}
		if init.Type = init.Field.Type; !fits(init.Args[0], init.Type) {
			return mismatch(init.Args[0], init.Type, "for the field "+init.Text)
		}
	}
	for _, field := range t.Fields {
		if !given[field.Name] && t.Go == nil && (t.Schema == nil || t.Schema.Proto == "") && !field.MayBeAbsent {
			return syntax.TypeError.At(e.Position, "found %s without %s, wanted a value for each field", t, field.Name)
		}
	}
	return nil
}
