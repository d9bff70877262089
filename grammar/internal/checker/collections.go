// The type rules of lists, maps, optionals and macros.

package checker

import (
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
)

// fits is [types.Fits], and also takes an empty literal for a list or a map. It then gives e the type wanted.
func fits(e *ast.Expr, wanted *types.Type) bool {
	if e.Type == wanted || e.Type != wanted.Empty() {
		return types.Fits(e.Type, wanted)
	}
	for _, arg := range e.Args {
		if arg.Type == e.Type {
			fits(arg, wanted)
		}
	}
	e.Type = wanted
	return true
}

// common gives two operands one type, and returns it or nil.
func common(a, b *ast.Expr) *types.Type {
	switch {
	case a.Type == types.Unknown && b.Type.IsBottom(), b.Type == types.Unknown && a.Type.IsBottom():
		return types.Unknown
	case a.Type == types.Unknown:
		return b.Type
	case fits(b, a.Type), fits(a, b.Type):
		return a.Type
	}
	return nil
}

// collectionOf makes the type of a collection of e's values.
func collectionOf(e *ast.Expr, of func(*types.Type) *types.Type) (*types.Type, error) {
	switch {
	case e.Type == types.Unknown:
		return e.Type, nil
	case e.Type.IsBottom():
		return nil, syntax.TypeError.At(e.Start(), "found %s, which does not tell its type, wanted a value that does", e)
	case e.Type.Depth() >= syntax.MaxTypeDepth:
		return nil, syntax.LimitError.At(e.Start(), "the type is deeper than the nesting limit of %d", syntax.MaxTypeDepth)
	}
	return of(e.Type), nil
}

// collection checks a list or a map. Its first element, or entry, settles its type.
func (k *checker) collection(e *ast.Expr) (err error) {
	width := 1
	if e.Type = types.EmptyList; e.Kind == ast.MapExpr {
		width, e.Type = 2, types.EmptyMap
	}
	if len(e.Args) == 0 {
		return nil
	}
	first := slices.Clone(e.Args[:width])
	for i, arg := range e.Args {
		if k.inArgument && fits(first[i%width], arg.Type) { // data may start with an empty one
			first[i%width] = arg
		}
	}
	for i, arg := range e.Args {
		if wanted := first[i%width].Type; !fits(arg, wanted) && !wanted.IsBottom() {
			return mismatch(arg, wanted, "as in the first entry")
		}
	}
	switch key := first[0].Type; {
	case e.Kind == ast.ListExpr:
		e.Type, err = collectionOf(first[0], types.ListOf)
	case key == types.Unknown:
		e.Type = key
	case !key.IsKey():
		err = syntax.TypeError.At(first[0].Start(), "found %s, wanted Str, Int, Bool or a type named after one as the key of a map", key)
	default:
		e.Type, err = collectionOf(first[1], func(elem *types.Type) *types.Type { return types.MapOf(key, elem) })
	}
	return err
}

func (k *checker) index(e *ast.Expr) error {
	indexed, key := e.Args[0].Type.Underlying(), e.Args[1]
	isOptional := e.Op == types.OptionalIndex || indexed.Kind == types.Optional
	if indexed.Kind == types.Optional {
		indexed = indexed.Elem
	}
	wanted := types.Int
	switch {
	case indexed == types.Unknown:
		e.Type = indexed
		return nil
	case indexed.IsBottom() || !indexed.IsList() && !indexed.IsMap():
		return syntax.TypeError.At(e.Args[0].Start(), "found %s, wanted a list or a map with elements before %s", e.Args[0].Type, e.Text)
	case indexed.IsMap():
		wanted = indexed.Key
	}
	if !types.Fits(key.Type, wanted) && !isBareLiteral(key, wanted) {
		return mismatch(key, wanted, "as the index of "+indexed.Name)
	}
	if e.Type = indexed.Elem; isOptional {
		e.Type = types.OptionalOf(e.Type)
	}
	return nil
}

// iterated is what a variable or "in" takes from a collection: an element of a list, or a key of a map. It is nil for any other type.
func iterated(t *types.Type) *types.Type {
	switch u := t.Underlying(); {
	case u == types.Unknown:
		return u
	case u.IsList():
		return u.Elem
	default:
		return u.Key
	}
}

func (k *checker) in(e *ast.Expr) error {
	item, collection := e.Args[0], e.Args[1]
	e.Type = types.Bool
	switch wanted := iterated(collection.Type); {
	case wanted == nil:
		return syntax.TypeError.At(collection.Start(), "found %s, wanted a list or a map on the right of %s", collection.Type, e.Text)
	case wanted != types.Nothing && !types.Fits(item.Type, wanted):
		return mismatch(item, wanted, "on the left of "+e.Text+", as "+collection.Type.Name+" has")
	}
	return nil
}

func (k *checker) has(e *ast.Expr) error {
	e.Kind, e.Op, e.Type = ast.HasExpr, types.Has, types.Bool
	if err := k.all(e.Args); err != nil || e.Unfinished {
		return err
	}
	switch field := e.Args[0]; {
	case field.Kind != ast.FieldExpr || field.Optional:
		return syntax.TypeError.At(field.Start(), "found %s, wanted a field for %s, as in %[2]s(a.b)", field, e.Text)
	case field.Field != nil && !field.Field.MayBeAbsent && !e.Syntax.IsCEL():
		return syntax.TypeError.At(field.Position, "found %s.%s, which is never absent, wanted a field declared with a %s for %s",
			field.Args[0].Type, field.Text, syntax.AbsentMark, e.Text)
	}
	return nil
}

// variable is one that a macro binds.
type variable struct {
	name string
	typ  *types.Type
}

// macroOf returns the macro that a method call is, or NoOp. Its receiver has been checked.
func (k *checker) macroOf(e *ast.Expr) (types.Op, error) {
	receiver := e.Args[0].Type
	if e.Kind != ast.MethodExpr || !e.Syntax.Binds(e.Text) {
		return types.NoOp, nil
	}
	op := e.Syntax.Macro(e.Text, len(e.Args)-1)
	isOptional := op == types.OptionalMap || op == types.OptionalFlatMap
	switch {
	case receiver == types.Unknown || e.Unfinished && receiver.Empty() != nil:
		return types.Ops, nil
	case receiver.Empty() == nil || len(k.context.Overloads(receiver, e.Text)) > 0:
		return types.NoOp, nil
	case op == types.NoOp:
		return op, syntax.TypeError.At(e.Position, "found %d arguments, wanted a name and an expression for %s, as in xs.%[2]s(x, ...)", len(e.Args)-1, e.Text)
	case isOptional != (receiver.Kind == types.Optional), op == types.SortBy && !receiver.IsList():
		return types.NoOp, nil
	case receiver.IsBottom():
		return op, syntax.TypeError.At(e.Args[0].Start(), "found %s, which does not tell its type, wanted elements for %s", e.Args[0], e.Text)
	}
	return op, nil
}

// binder checks a macro that binds a variable. The operator is Ops if a hole leaves it unknown.
func (k *checker) binder(e *ast.Expr, op types.Op) (err error) {
	receiver := e.Args[0].Type
	element := iterated(receiver)
	if receiver.Kind == types.Optional {
		element = receiver.Elem
	}
	if e.Type = types.Unknown; len(e.Args) < 2 {
		return nil
	}
	name, bodies := e.Args[1], e.Args[2:]
	if name.Kind != ast.ParamExpr && name.Kind != ast.VariableExpr || !e.Syntax.CanBind(name.Text) {
		if op == types.Ops {
			return nil
		}
		return syntax.TypeError.At(name.Start(), "found %s, wanted a name for the variable of %s, as in xs.%[2]s(x, ...)", name, e.Text)
	}
	k.variables = append(k.variables, variable{name.Text, element})
	err = k.all(bodies)
	if k.variables = k.variables[:len(k.variables)-1]; err != nil || op == types.Ops {
		return err
	}
	e.Kind, e.Op, name.Kind, name.Type = ast.BinderExpr, op, ast.VariableExpr, element
	test, last := bodies[0], bodies[len(bodies)-1]
	switch op {
	case types.All, types.Exists, types.ExistsOne:
		e.Type = types.Bool
	case types.Filter:
		e.Type = types.ListOf(element)
	case types.Transform, types.FilterTransform:
		if e.Type, err = collectionOf(last, types.ListOf); op == types.Transform {
			return err
		}
	case types.OptionalMap:
		e.Type, err = collectionOf(last, types.OptionalOf)
		return err
	case types.OptionalFlatMap:
		if e.Type = last.Type; last.Type.Kind != types.Optional && last.Type != types.Unknown || last.Type.IsBottom() {
			return syntax.TypeError.At(last.Start(), "found %s, wanted an Optional as the body of %s", last.Type, e.Text)
		}
		return nil
	case types.SortBy:
		if e.Type = receiver; !slices.Contains(ordered(e.Syntax), last.Type) && last.Type != types.Unknown {
			return syntax.TypeError.At(last.Start(), "found %s, wanted a type with an order as the body of %s", last.Type, e.Text)
		}
		return nil
	}
	if !types.Fits(test.Type, types.Bool) {
		return mismatch(test, types.Bool, "as the test of "+e.Text)
	}
	return err
}
