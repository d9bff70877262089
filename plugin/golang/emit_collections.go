package golang

// Lists, maps and the macros over them. A list is a slice, and an empty one that emitted code makes is nil.

import (
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
)

func (b *body) collection(x *grammar.Expr) code {
	if len(x.Args) == 0 {
		return call(b.heldAs(x.Type), operand("nil"))
	}
	var keys, elems []string
	for i, arg := range x.Args {
		if text := b.expression(arg).text; x.Kind == ast.MapExpr && i%2 == 0 {
			keys = append(keys, text)
		} else {
			elems = append(elems, text)
		}
	}
	slice := func(elem *grammar.Type, texts []string) code {
		return operand("[]" + b.heldAs(elem) + "{" + strings.Join(texts, ", ") + "}")
	}
	t := x.Type.Underlying()
	if x.Kind == ast.ListExpr {
		return slice(t.Elem, elems)
	}
	if !hasDistinctLiteralKeys(x) {
		return b.helper("mapOf", slice(t.Key, keys), slice(t.Elem, elems))
	}
	for i := range keys {
		keys[i] += ": " + elems[i]
	}
	return operand(b.heldAs(t) + "{" + strings.Join(keys, ", ") + "}")
}

// hasDistinctLiteralKeys reports whether Go's own literal will do. For a repeated key, that would not compile or would not fail.
func hasDistinctLiteralKeys(x *grammar.Expr) bool {
	seen := map[grammar.Value]bool{}
	for entry := range slices.Chunk(x.Args, 2) {
		if entry[0].Kind != grammar.LiteralExpr || seen[entry[0].Value] {
			return false
		}
		seen[entry[0].Value] = true
	}
	return true
}

func (b *body) index(collection, key code, t *grammar.Type) code {
	if t.IsMap() {
		return b.helper("valueAt", collection, key)
	}
	if key.literal == nil {
		key = b.variable(key, grammar.Int) // a negative constant would not compile
	}
	if slice, form, ok := b.unconverted(collection, t); ok {
		return b.fromGo(operand(slice.atLeast(primary)+"["+key.text+"]"), t.Underlying().Elem, form)
	}
	return operand(collection.atLeast(primary) + "[" + key.text + "]")
}

// unconverted returns the Go slice that a list was made from, and the form of its elements, so that reading a part copies nothing.
func (e *emitter) unconverted(list code, t *grammar.Type) (slice code, elem gobind.Form, ok bool) {
	if list.original == nil || !t.IsList() {
		return list, gobind.Same, false
	}
	_, isPointer := list.originalForm.Pointee()
	c := e.collectionForm(t, list.originalForm)
	return *list.original, c.Elem, !isPointer && !c.IsArray
}

func (b *body) contains(collection, item code, t *grammar.Type) code {
	switch {
	case t.IsBottom():
		return b.helper("inNothing", item, collection)
	case t.IsMap():
		return b.helper("hasKey", collection, item)
	case b.equalityOf(t.Underlying().Elem) == gobind.Operator:
		return call(b.standard("slices", "Contains"), collection, item)
	}
	return b.helper("hasAlike", collection, item)
}

func (b *body) binder(x *grammar.Expr) code {
	items, variable := b.expression(x.Args[0]), x.Args[1]
	if t := x.Args[0].Type; t.IsMap() && variable.Type.Underlying() == grammar.Bool {
		items = b.helper("boolKeys", items)
	} else if t.IsMap() {
		items = b.helper("sortedKeys", items)
	}
	slice, form, isUnconverted := b.unconverted(items, x.Args[0].Type)
	isUnconverted = isUnconverted && x.Op != types.Filter // whose result has the elements
	variableType, resultType := b.heldAs(variable.Type), b.heldAs(x.Args[2].Type)
	name := b.claimLocal(variable.Text, slices.Concat(b.params, b.locals))
	value := operand(name)
	if isUnconverted {
		items, variableType, value = slice, b.goType(variable.Type, form), b.fromGo(value, variable.Type, form)
	}
	inner := *b
	inner.variables, inner.locals = append(slices.Clip(b.variables), value), append(slices.Clip(b.locals), name)
	f := closure(name, variableType, resultType, inner.returning(x.Args[2], unchanged))
	switch x.Op {
	case types.All:
		return b.helper("allOf", items, f)
	case types.Exists:
		return call(b.standard("slices", "ContainsFunc"), items, f)
	case types.ExistsOne:
		return binary(call("len", b.helper("filterOf", items, f)), types.Equal, operand("1"))
	case types.Filter:
		return b.helper("filterOf", items, f)
	}
	return b.helper("transformOf", items, f)
}

// builtin translates size, sum, matches and split.
func (b *body) builtin(x *grammar.Expr, args []code) code {
	first, t := args[0], x.Args[0].Type
	if t.Base == grammar.Str {
		first = conversion("string", first)
	}
	switch name := x.Function.Name; {
	case name == "sum":
		return b.helper("sumOf", first)
	case name == "split":
		return call(b.standard("strings", "Split"), first, args[1])
	case name == "matches":
		return call(selector(call(b.standard("regexp", "MustCompile"), args[1]), "MatchString"), first)
	case t.Underlying() == grammar.Str:
		return call("int64", call(b.standard("unicode/utf8", "RuneCountInString"), first))
	}
	if slice, _, ok := b.unconverted(first, t); ok {
		first = slice
	}
	return call("int64", call("len", first))
}
