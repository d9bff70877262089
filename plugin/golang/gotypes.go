package golang

// From Go's types to a context's.

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/guided/guided/grammar"
)

// A declaredType is a named Go type that the context declares.
type declaredType struct {
	named   *types.Named
	typ     *grammar.Type
	pointer bool // emitted code holds a *T
	members *namespace
}

// A slot is the type of a parameter, a result, a field or a constant.
type slot struct {
	typ  *grammar.Type
	form form
}

// expressible says why a declaration of package from cannot have this type.
// Another package's members bring in no third package, or one field of type
// *http.Request would bring in half the standard library.
func (t *translator) expressible(goType types.Type, from *types.Package) error {
	text := types.TypeString(goType, (*types.Package).Name)
	switch goType := types.Unalias(goType).(type) {
	case *types.Basic:
		if basicSlot(goType).typ != nil {
			return nil
		}
		return fmt.Errorf("%s has no counterpart", text)
	case *types.Pointer:
		if named, ok := types.Unalias(goType.Elem()).(*types.Named); ok && !types.IsInterface(named) && !isBasic(named) {
			return t.expressible(named, from)
		}
		return fmt.Errorf("%s is a pointer that has no counterpart", text)
	case *types.Named:
		object := goType.Obj()
		switch {
		case object.Pkg() == nil:
			return fmt.Errorf("%s has no counterpart", text)
		case goType.TypeParams().Len() > 0:
			return fmt.Errorf("%s is generic", text)
		case isConstraint(goType):
			return fmt.Errorf("%s is a type constraint", text)
		case !object.Exported():
			return fmt.Errorf("%s is not exported", text)
		case object.Pkg() != t.root && isInternal(object.Pkg()):
			return fmt.Errorf("%s is in an internal package", text)
		case from != t.root && from != object.Pkg() && t.declared[object] == nil:
			return fmt.Errorf("%s is in a package that %s does not expose", text, t.root.Name())
		}
		return nil
	case *types.Slice:
		return fmt.Errorf("%s is a slice", text)
	case *types.Array:
		return fmt.Errorf("%s is an array", text)
	case *types.Map:
		return fmt.Errorf("%s is a map", text)
	case *types.Signature:
		return fmt.Errorf("%s is a function", text)
	case *types.Chan:
		return fmt.Errorf("%s is a channel", text)
	default:
		return fmt.Errorf("%s is not a named type", text)
	}
}

// slotOf translates an expressible type, and declares it if it is new.
func (t *translator) slotOf(goType types.Type) slot {
	if basic, ok := types.Unalias(goType).(*types.Basic); ok {
		return basicSlot(basic)
	}
	named, pointer := namedOf(goType)
	declared := t.declare(named)
	switch {
	case pointer == declared.pointer:
		return slot{declared.typ, formSame}
	case pointer:
		return slot{declared.typ, formPointer}
	default:
		return slot{declared.typ, formValue}
	}
}

// basicSlot has no type for complex numbers and unsafe.Pointer.
func basicSlot(basic *types.Basic) slot {
	switch basic.Kind() {
	case types.Bool:
		return slot{grammar.Bool, formSame}
	case types.String:
		return slot{grammar.Str, formSame}
	case types.Int64:
		return slot{grammar.Int, formSame}
	case types.Float64:
		return slot{grammar.Float, formSame}
	case types.Float32:
		return slot{grammar.Float, form(basic.Name())}
	}
	if basic.Info()&types.IsInteger != 0 {
		return slot{grammar.Int, form(basic.Name())}
	}
	return slot{}
}

func (t *translator) declare(named *types.Named) *declaredType {
	object := named.Obj()
	if declared := t.declared[object]; declared != nil {
		return declared
	}
	typ := &grammar.Type{Name: t.names.claim(object.Name(), upperFirst(object.Pkg().Name())+object.Name())}
	binding := typeBinding{symbol: symbolOf(object), underlying: formSame}
	if isBasic(named) {
		base := basicSlot(named.Underlying().(*types.Basic))
		typ.Base, binding.underlying = base.typ, base.form
	} else {
		binding.pointer = usedByPointer(named)
		binding.equality = equalityOf(named, binding.pointer)
	}
	typ.Go = annotation(binding)
	declared := &declaredType{named, typ, binding.pointer, newContextNamespace()}
	t.declared[object] = declared
	t.order = append(t.order, declared)
	t.context.Types = append(t.context.Types, typ)
	t.docs[&typ.Doc] = declaredAt{object.Pkg().Path(), "", object.Name()}
	return declared
}

// receiverForm is formPointer for a pointer method of a type that is held by value.
func (d *declaredType) receiverForm(method *types.Func) form {
	if d.pointer || types.NewMethodSet(d.named).Lookup(method.Pkg(), method.Name()) != nil {
		return formSame
	}
	return formPointer
}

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

func equalityOf(named *types.Named, pointer bool) equality {
	var held types.Type = named
	if pointer {
		held = types.NewPointer(named)
	}
	if method := types.NewMethodSet(held).Lookup(nil, "Equal"); method != nil {
		params := types.NewTuple(types.NewParam(0, nil, "", held))
		results := types.NewTuple(types.NewParam(0, nil, "", types.Typ[types.Bool]))
		if types.Identical(method.Type(), types.NewSignatureType(nil, nil, nil, params, results, false)) {
			return equalMethod
		}
	}
	if comparesByValue(held) {
		return equalOperator
	}
	return equalDeep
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
}

// exportedFields lists a struct's own and promoted fields.
func exportedFields(named *types.Named) []exportedField {
	var fields []exportedField
	embedded := []*types.Named{named}
	for i := 0; i < len(embedded); i++ {
		structure, ok := embedded[i].Underlying().(*types.Struct)
		if !ok {
			continue
		}
		for field := range structure.Fields() {
			if inner, _ := namedOf(field.Type()); field.Embedded() && inner != nil && !slices.Contains(embedded, inner) {
				embedded = append(embedded, inner)
			}
			// A promoted field may be hidden or ambiguous.
			if found, _, _ := types.LookupFieldOrMethod(named, true, nil, field.Name()); found == field && field.Exported() {
				fields = append(fields, exportedField{field, embedded[i].Obj().Name()})
			}
		}
	}
	return fields
}

func methodSet(named *types.Named) *types.MethodSet {
	if types.IsInterface(named) {
		return types.NewMethodSet(named)
	}
	return types.NewMethodSet(types.NewPointer(named))
}

// namedOf returns T for a named T or *T, and nil for any other type.
func namedOf(goType types.Type) (named *types.Named, pointer bool) {
	if p, ok := types.Unalias(goType).(*types.Pointer); ok {
		goType, pointer = p.Elem(), true
	}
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

// isBasic reports whether a named type is a kind of Int, Float, Bool or Str.
func isBasic(named *types.Named) bool {
	basic, ok := named.Underlying().(*types.Basic)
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
