package golang

// From Go's types to a context's.

import (
	"errors"
	"fmt"
	"go/types"

	"github.com/guided/guided/grammar"
	meaning "github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
)

// A declaredType is a Go type that the context declares.
type declaredType struct {
	goType  types.Type
	name    string // as messages give it, such as "url.URL"
	from    *types.Package
	typ     *grammar.Type
	pointer bool // emitted code holds a *T
	// listed says that its members are translated too.
	listed bool
}

// A slot is the type of a parameter, a result, a field or a constant.
type slot struct {
	typ  *grammar.Type
	form gobind.Form
}

// A site is where a type is mentioned.
type site struct {
	from *types.Package // the package of the declaration
	// field is the name of the field and its owner, such as BatchErrors, or "" for any other declaration.
	field     string
	isElement bool
}

func (s site) element() site {
	s.isElement = true
	return s
}

// exposes reports whether a type that is mentioned here comes with its members. Another package's
// members bring in no third package but time, or one field of type *http.Request would bring in
// half the standard library.
func (t *translator) exposes(at site, object *types.TypeName) bool {
	if known := t.declared[object]; at.from == t.root || at.from == object.Pkg() || known != nil && known.listed {
		return true
	}
	return !t.plainOnly && (object.Pkg().Path() == "time" || t.plainTypes[object] != nil)
}

// expressible says why a declaration cannot have this type.
func (t *translator) expressible(goType types.Type, at site) error {
	text := types.TypeString(goType, (*types.Package).Name)
	if t.plainOnly && !isPlain(goType) {
		return fmt.Errorf("%s is not plain", text)
	}
	if t.predeclared(goType, at) != nil {
		return nil
	}
	switch goType := types.Unalias(goType).(type) {
	case *types.Basic:
		if basicSlot(goType).typ != nil {
			return nil
		}
	case *types.Pointer:
		if _, isTwice := pointee(goType.Elem()); isTwice || types.IsInterface(goType.Elem()) {
			return fmt.Errorf("%s is a pointer to a pointer or an interface", text)
		}
		return t.expressible(goType.Elem(), at)
	case *types.Named:
		return t.expressibleNamed(goType, at, text)
	case *types.Slice, *types.Array, *types.Map:
		return t.expressibleCollection(goType, at, text)
	case *types.Struct:
		return t.expressibleStruct(goType, at)
	case *types.Signature:
		return fmt.Errorf("%s is a function", text)
	case *types.Chan:
		return fmt.Errorf("%s is a channel", text)
	case *types.Interface:
		if goType.Empty() {
			return fmt.Errorf("%s may hold a value of any type", text)
		}
		return fmt.Errorf("%s is an interface without a name", text)
	}
	return fmt.Errorf("%s has no counterpart", text)
}

// isPlain reports whether format version 1 could have the type: a basic or a named one, or a pointer to one with members.
func isPlain(goType types.Type) bool {
	named, pointer := namedOf(goType)
	_, basic := types.Unalias(goType).(*types.Basic)
	return basic || named != nil && (!pointer || !isBasic(named))
}

// predeclared returns the name under which a type is opaque though it is no named type of a package, or nil.
// The keys and the size of a map[string]any are of use, and so is whether a field has an error.
func (t *translator) predeclared(goType types.Type, at site) *types.TypeName {
	switch {
	case t.plainOnly:
		return nil
	case at.isElement && isAny(goType):
		return types.Universe.Lookup("any").(*types.TypeName)
	case at.field != "" && isError(goType):
		return types.Universe.Lookup("error").(*types.TypeName)
	}
	return instanceAlias(goType)
}

func (t *translator) expressibleNamed(named *types.Named, at site, text string) error {
	switch object := named.Obj(); {
	case object.Pkg() == nil:
		return fmt.Errorf("%s has no counterpart", text)
	case named.TypeParams().Len() > 0:
		return fmt.Errorf("%s is generic", text)
	case isConstraint(named):
		return fmt.Errorf("%s is a type constraint", text)
	case !object.Exported():
		return fmt.Errorf("%s is not exported", text)
	case object.Pkg() != t.root && isInternal(object.Pkg()):
		return fmt.Errorf("%s is in an internal package", text)
	case !t.exposes(at, object) && (t.plainOnly || at.field == ""):
		return fmt.Errorf("%s is in a package that %s does not expose", text, t.root.Name())
	}
	return nil
}

func (t *translator) expressibleCollection(goType types.Type, at site, text string) error {
	key, elem := partsOf(goType)
	if array, ok := goType.(*types.Array); ok && array.Len() > gobind.MaxArrayLength {
		return fmt.Errorf("%s has more than %d elements", text, gobind.MaxArrayLength)
	}
	if key != nil {
		if basic, ok := key.Underlying().(*types.Basic); !ok || basic.Info()&(types.IsString|types.IsInteger|types.IsBoolean) == 0 {
			return fmt.Errorf("the keys of %s are not strings, integers or bools", text)
		}
		if err := t.expressible(key, at); err != nil {
			return err
		}
	}
	return t.expressible(elem, at.element())
}

var errUnnamedStruct = errors.New("it is a struct without a name")

// expressibleStruct takes a struct without a name only if emitted code can spell all of it.
func (t *translator) expressibleStruct(structure *types.Struct, at site) error {
	if at.field == "" {
		return errUnnamedStruct
	}
	at.isElement = false
	for field := range structure.Fields() {
		if !field.Exported() || field.Embedded() {
			return fmt.Errorf("%w, and its field %s is embedded or not exported", errUnnamedStruct, field.Name())
		}
		if err := t.expressible(field.Type(), at); err != nil {
			return fmt.Errorf("%w, and of its field %s: %w", errUnnamedStruct, field.Name(), err)
		}
	}
	return nil
}

// slotOf translates an expressible type, and declares what is new in it.
func (t *translator) slotOf(goType types.Type, at site) slot {
	if inner, ok := pointee(goType); ok {
		s := t.slotOf(inner, at)
		return slot{s.typ, gobind.PointerTo(s.form)}
	}
	if object := t.predeclared(goType, at); object != nil {
		return slot{t.declareOpaque(object).typ, gobind.Same}
	}
	switch goType := types.Unalias(goType).(type) {
	case *types.Basic:
		return basicSlot(goType)
	case *types.Struct:
		return slot{t.declareStruct(goType, at).typ, gobind.Same}
	case *types.Named:
		declared := t.declareNamed(goType, at)
		if declared.pointer {
			return slot{declared.typ, gobind.Value}
		}
		return slot{declared.typ, gobind.Same}
	}
	keyType, elemType := partsOf(goType)
	elem := t.slotOf(elemType, at.element())
	if keyType != nil {
		key := t.slotOf(keyType, at)
		return slot{meaning.MapOf(key.typ, elem.typ), gobind.Collection{Key: key.form, Elem: elem.form, IsMap: true}.Form()}
	}
	form := gobind.Collection{Key: gobind.Same, Elem: elem.form}
	if array, ok := types.Unalias(goType).(*types.Array); ok {
		form.IsArray, form.Length = true, int(array.Len())
	}
	return slot{meaning.ListOf(elem.typ), form.Form()}
}

// basicSlot has no type for complex numbers and unsafe.Pointer.
func basicSlot(basic *types.Basic) slot {
	switch basic.Kind() {
	case types.Bool:
		return slot{grammar.Bool, gobind.Same}
	case types.String:
		return slot{grammar.Str, gobind.Same}
	case types.Int64:
		return slot{grammar.Int, gobind.Same}
	case types.Float64:
		return slot{grammar.Float, gobind.Same}
	case types.Float32:
		return slot{grammar.Float, gobind.NumberForm(basic.Name())}
	}
	if basic.Info()&types.IsInteger != 0 {
		return slot{grammar.Int, gobind.NumberForm(basic.Name())}
	}
	return slot{}
}

// declare adds a type to the context, under the first of the names that is free.
func (t *translator) declare(key any, d *declaredType, names ...string) *declaredType {
	d.typ = &grammar.Type{Name: t.names.claim(nil, key, names...)}
	t.declared[key] = d
	t.context.Types = append(t.context.Types, d.typ)
	return d
}

// list sees that a type's members are translated.
func (t *translator) list(d *declaredType) {
	if !d.listed {
		d.listed, t.order = true, append(t.order, d)
	}
}

func (t *translator) declareNamed(named *types.Named, at site) *declaredType {
	object := named.Obj()
	d, isNew := t.declared[object], t.declared[object] == nil
	if isNew {
		d = &declaredType{goType: named, name: object.Pkg().Name() + "." + object.Name(), from: object.Pkg(), pointer: usedByPointer(named)}
		t.declare(object, d, object.Name(), upperFirst(object.Pkg().Name())+object.Name())
		t.docs[&d.typ.Doc] = declaredAt{object.Pkg().Path(), "", object.Name()}
	}
	if isExposed := t.exposes(at, object); isExposed && !d.listed {
		t.list(d)
		at.from = object.Pkg()
	} else if !isNew {
		return d
	}
	binding := gobind.Type{Symbol: symbolOf(object), Pointer: d.pointer, Underlying: gobind.Same}
	at.field = d.typ.Name + "Item"
	equality := equalityOf(named, d.pointer)
	_, elem := partsOf(named.Underlying())
	// A collection with an Equal method, such as net.IP, is more than its elements.
	isCollection := elem != nil && equality != gobind.Method && !nestsWithoutEnd(named) && t.expressible(named.Underlying(), at) == nil
	if isBasic(named) || isCollection {
		base := t.slotOf(named.Underlying(), at)
		d.typ.Base, binding.Underlying = base.typ, base.form
	} else {
		binding.Equality = equality
	}
	d.typ.Go = annotation(binding)
	return d
}

func (t *translator) declareOpaque(object *types.TypeName) *declaredType {
	if t.declared[object] == nil {
		d := t.declare(object, &declaredType{goType: object.Type()}, upperFirst(object.Name()), "Go"+upperFirst(object.Name()))
		d.typ.Go = annotation(gobind.Type{Symbol: symbolOf(object), Underlying: gobind.Same, Equality: gobind.Alike})
		if isError(object.Type()) {
			message := &grammar.Function{Name: "error", Receiver: d.typ, Result: grammar.Str, Go: &grammar.GoBinding{Spec: "Error"}}
			t.context.Functions = append(t.context.Functions, message)
		}
	}
	return t.declared[object]
}

// declareStruct names a struct after the first field that has it.
func (t *translator) declareStruct(structure *types.Struct, at site) *declaredType {
	if t.declared[structure] == nil {
		d := t.declare(structure, &declaredType{goType: structure, name: at.field, from: at.from}, at.field)
		d.typ.Go = annotation(gobind.Type{Symbol: gobind.Struct, Underlying: gobind.Same, Equality: gobind.Alike})
		t.list(d)
	}
	return t.declared[structure]
}

// receiverForm is Pointer for a pointer method of a type that is held by value.
func (d *declaredType) receiverForm(method *types.Func) gobind.Form {
	if d.pointer || types.NewMethodSet(d.goType).Lookup(method.Pkg(), method.Name()) != nil {
		return gobind.Same
	}
	return gobind.Pointer
}
