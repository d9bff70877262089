package golang

// Questions about Go's types.

import (
	"cmp"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/internal/gobind"
)

// usedByPointer reports whether a struct's own package passes *T more often than T.
func usedByPointer(named *types.Named) bool {
	if _, ok := named.Underlying().(*types.Struct); !ok {
		return false
	}
	balance := 0
	count := func(goType types.Type) {
		if used, pointer := namedOf(goType); used == named && pointer {
			balance++
		} else if used == named {
			balance--
		}
	}
	for method := range named.Methods() {
		if method.Exported() {
			count(method.Signature().Recv().Type())
		}
	}
	for _, object := range exportedObjects(named.Obj().Pkg()) {
		count(object.Type().Underlying())
		if function, ok := object.(*types.Func); ok {
			for param := range function.Signature().Params().Variables() {
				count(param.Type())
			}
			for result := range function.Signature().Results().Variables() {
				count(result.Type())
			}
		}
	}
	return balance > 0
}

func equalityOf(named *types.Named, pointer bool) gobind.Equality {
	var held types.Type = named
	if pointer {
		held = types.NewPointer(named)
	}
	if method := types.NewMethodSet(held).Lookup(nil, "Equal"); method != nil {
		params := types.NewTuple(types.NewParam(0, nil, "", held))
		results := types.NewTuple(types.NewParam(0, nil, "", types.Typ[types.Bool]))
		if types.Identical(method.Type(), types.NewSignatureType(nil, nil, nil, params, results, false)) {
			return gobind.Method
		}
	}
	if comparesByValue(held) {
		return gobind.Operator
	}
	return gobind.Alike
}

// comparesByValue reports whether Go's == compiles, cannot panic and looks at no address.
func comparesByValue(goType types.Type) bool {
	switch goType := goType.Underlying().(type) {
	case *types.Basic:
		return true
	case *types.Array:
		return comparesByValue(goType.Elem())
	case *types.Struct:
		for field := range goType.Fields() {
			if !comparesByValue(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}

// An exportedField is one that a selector reaches, with the name of the type that declares it.
type exportedField struct {
	*types.Var
	owner string
	tag   string
	// embedded is the exported field from which it is promoted, if there is one.
	embedded string
}

// exportedFields lists a struct's own and promoted fields.
func exportedFields(outer types.Type) []exportedField {
	var fields []exportedField
	embedded, through := []types.Type{outer}, []string{""}
	for i := 0; i < len(embedded); i++ {
		structure, ok := embedded[i].Underlying().(*types.Struct)
		if !ok {
			continue
		}
		owner := ""
		if named, _ := namedOf(embedded[i]); named != nil {
			owner = named.Obj().Name()
		}
		for j := range structure.NumFields() {
			field := structure.Field(j)
			// A promoted field may be hidden or ambiguous.
			found, _, _ := types.LookupFieldOrMethod(outer, true, nil, field.Name())
			first := through[i]
			if found == field && field.Exported() {
				fields = append(fields, exportedField{field, owner, structure.Tag(j), first})
				first = cmp.Or(first, field.Name())
			}
			if inner, _ := namedOf(field.Type()); field.Embedded() && inner != nil && !slices.Contains(embedded, types.Type(inner)) {
				embedded, through = append(embedded, inner), append(through, first)
			}
		}
	}
	return fields
}

// jsonName is the field's key as encoding/json has it in a tag, or "".
func (f exportedField) jsonName() string {
	tag := reflect.StructTag(f.tag).Get("json")
	if name, _, _ := strings.Cut(tag, ","); tag != "-" {
		return name
	}
	return ""
}

// partsOf returns the key, if there is one, and the element of a slice, an array or a map. For any other type, elem is nil.
func partsOf(goType types.Type) (key, elem types.Type) {
	switch goType := types.Unalias(goType).(type) {
	case *types.Slice:
		return nil, goType.Elem()
	case *types.Array:
		return nil, goType.Elem()
	case *types.Map:
		return goType.Key(), goType.Elem()
	}
	return nil, nil
}

// pointee returns T for T or *T.
func pointee(goType types.Type) (_ types.Type, pointer bool) {
	if p, ok := types.Unalias(goType).(*types.Pointer); ok {
		return p.Elem(), true
	}
	return goType, false
}

// nestsWithoutEnd reports whether the elements of a collection lead back to one, as in type Tree map[string]Tree.
func nestsWithoutEnd(goType types.Type) bool {
	for range syntax.MaxTypeDepth {
		goType, _ = pointee(goType)
		if _, goType = partsOf(goType.Underlying()); goType == nil {
			return false
		}
	}
	return true
}

func methodSet(named *types.Named) *types.MethodSet {
	if types.IsInterface(named) {
		return types.NewMethodSet(named)
	}
	return types.NewMethodSet(types.NewPointer(named))
}

// namedOf returns T for a named T or *T, and nil for any other type.
func namedOf(goType types.Type) (named *types.Named, pointer bool) {
	goType, pointer = pointee(goType)
	named, _ = types.Unalias(goType).(*types.Named)
	return named, pointer
}

// receiverName is the name of the type that declares a method, and empty for a function.
func receiverName(signature *types.Signature) string {
	if signature.Recv() == nil {
		return ""
	}
	if named, _ := namedOf(signature.Recv().Type()); named != nil {
		return named.Obj().Name()
	}
	return ""
}

// isBasic reports whether a type is a kind of Int, Float, Bool or Str.
func isBasic(goType types.Type) bool {
	basic, ok := goType.Underlying().(*types.Basic)
	return ok && basicSlot(basic).typ != nil
}

func isConstraint(named *types.Named) bool {
	underlying, ok := named.Underlying().(*types.Interface)
	return ok && !underlying.IsMethodSet()
}

func isError(goType types.Type) bool {
	return types.Identical(goType, types.Universe.Lookup("error").Type())
}

func isInternal(p *types.Package) bool {
	elements := strings.Split(p.Path(), "/")
	return slices.Contains(elements, "internal") || elements[0] == "vendor"
}

func isAny(goType types.Type) bool {
	empty, ok := types.Unalias(goType).(*types.Interface)
	return ok && empty.Empty()
}

// instanceAlias is the exported name of a type such as Map[string, int], if it is written by one.
func instanceAlias(goType types.Type) *types.TypeName {
	alias, ok := goType.(*types.Alias)
	if !ok || !alias.Obj().Exported() || alias.TypeParams().Len() > 0 || isInternal(alias.Obj().Pkg()) {
		return nil
	}
	if named, ok := types.Unalias(alias).(*types.Named); ok && named.TypeArgs().Len() > 0 {
		return alias.Obj()
	}
	return nil
}

func symbolOf(object types.Object) gobind.Symbol {
	if object.Pkg() == nil {
		return gobind.Symbol{Name: object.Name()}
	}
	return gobind.Symbol{ImportPath: object.Pkg().Path(), PackageName: object.Pkg().Name(), Name: object.Name()}
}
