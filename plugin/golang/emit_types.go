package golang

// The Go type of each of a context's types.

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
)

var primitiveNames = map[*grammar.Type]string{
	grammar.Int: "int64", grammar.Float: "float64", grammar.Bool: "bool", grammar.Str: "string",
	types.Nothing: "bool", // any type will do for the elements of []
}

type emittedType struct {
	// spell gives the Go type. A type of another package is imported only if it is spelled.
	spell func() string
	// underlying is the form of a named type's base. If that needs a conversion, so that
	// Go's own operators would not be the language's, expressions hold the value as its base.
	underlying gobind.Form
	pointer    bool
	equality   gobind.Equality
	fields     map[string]string // Go's names, for a record that the file declares
}

func (e *emitter) typeOf(t *grammar.Type) *emittedType {
	if known := e.types[t]; known != nil {
		return known
	}
	emitted := &emittedType{underlying: gobind.Same}
	e.types[t] = emitted
	switch {
	case primitiveNames[t] != "":
		emitted.spell = func() string { return primitiveNames[t] }
	case t.Elem != nil:
		emitted.spell = func() string { return e.goType(t, gobind.Same) }
	case isLibraryType(t):
		emitted.spell = func() string { return e.fromLibrary(t.Name) }
	case t.Go != nil:
		e.bindType(t, emitted)
	default:
		e.declareType(t, emitted)
	}
	return emitted
}

func (e *emitter) equalityOf(t *grammar.Type) gobind.Equality {
	if t.Empty() != nil {
		return gobind.Alike
	}
	return e.typeOf(t).equality
}

func (e *emitter) bindType(t *grammar.Type, emitted *emittedType) {
	b, err := gobind.ParseType(t.Go.Spec)
	emitted.pointer, emitted.equality = b.Pointer, b.Equality
	emitted.spell = func() string {
		switch {
		case b.ImportPath == "":
			return b.Name
		case b.Pointer:
			return "*" + e.qualified(b.Symbol)
		}
		return e.qualified(b.Symbol)
	}
	_, isPointer := b.Underlying.Pointee()
	switch {
	case err != nil:
	case t.Base != nil && (b.Pointer || b.Equality != gobind.Operator || b.ImportPath == ""):
		err = fmt.Errorf("a kind of %s is a named Go type, is no pointer, and compares with ==", t.Base)
	case b.Underlying != gobind.Same && (t.Base == nil || isPointer || b.Underlying == gobind.Unexported || !e.suits(b.Underlying, t.Base)):
		err = fmt.Errorf("%s does not suit this type", b.Underlying)
	case b.Underlying != gobind.Same && isItsOwnElement(t):
		err = errors.New("a collection of itself must have the usual Go types")
	case b.Symbol == gobind.Struct:
		name := e.claimGlobal(t.Name)
		emitted.spell = func() string { return name }
		e.pending = append(e.pending, func() {
			e.printf("// %s is the context's type %s.\ntype %s = %s\n\n", name, t.Name, name, e.structOf(t))
		})
	case b.Underlying != "int": // Go's int has 64 bits on the platforms that emitted code is for
		emitted.underlying = b.Underlying
	}
	e.fail(t.Name, t.Go, err)
}

// isItsOwnElement reports whether a named collection is among its own elements, at any depth.
func isItsOwnElement(t *grammar.Type) bool {
	seen := map[*grammar.Type]bool{}
	for elem := t.Underlying().Elem; elem != nil && !seen[elem]; elem = elem.Underlying().Elem {
		seen[elem] = true
	}
	return seen[t]
}

// suits reports whether Go can hold a t in this form.
func (e *emitter) suits(f gobind.Form, t *grammar.Type) bool {
	if number, ok := f.Number(); ok {
		return number.Float && t == grammar.Float || !number.Float && t == grammar.Int
	}
	if pointee, ok := f.Pointee(); ok {
		return !e.typeOf(t).pointer && e.suits(pointee, t)
	}
	if c, ok := f.Collection(); ok {
		return t.Elem != nil && c.IsMap == t.IsMap() && e.suits(c.Elem, t.Elem) && (!c.IsMap || e.suits(c.Key, t.Key))
	}
	return f == gobind.Same || f == gobind.Value && e.typeOf(t).pointer || f == gobind.Unexported && t.IsPrimitive()
}

// checkForm says why Go cannot hold a t in this form.
func (e *emitter) checkForm(f gobind.Form, t *grammar.Type) error {
	if e.typeOf(t); !e.suits(f, t) {
		return errors.New(string(f) + " does not suit the type " + t.Name)
	}
	return nil
}

// declareType makes a Go type for one that has no annotation.
func (e *emitter) declareType(t *grammar.Type, emitted *emittedType) {
	name := e.claimGlobal(t.Name)
	emitted.pointer = containsItself(t)
	emitted.spell = func() string {
		if emitted.pointer {
			return "*" + name
		}
		return name
	}
	if emitted.pointer || t.Base == nil && len(t.Fields) == 0 {
		emitted.equality = e.deepEquality
	}
	emitted.fields = map[string]string{}
	fieldNames := newNamespace("_")
	for _, field := range t.Fields {
		emitted.fields[field.Name] = fieldNames.claim(exportedName(field.Name))
		if field.MayBeAbsent || e.equalityOf(field.Type) != gobind.Operator || e.typeOf(field.Type).pointer {
			emitted.equality = e.deepEquality
		}
	}
	e.pending = append(e.pending, func() {
		e.printf("// %s is the context's type %s.\ntype %s %s\n\n", name, t.Name, name, e.definitionOf(t))
	})
}

func (e *emitter) definitionOf(t *grammar.Type) string {
	switch {
	case t.Base != nil:
		return e.typeOf(t.Base).spell()
	case len(t.Fields) == 0:
		return "struct{ Value any }"
	}
	return e.structOf(t)
}

func (e *emitter) structOf(t *grammar.Type) string {
	var text strings.Builder
	for i, field := range t.Fields {
		b := e.fieldBinding(t, &t.Fields[i])
		if text.WriteString(b.Name + " " + e.goType(field.Type, b.Result)); strconv.CanBackquote(b.Tag) && b.Tag != "" {
			text.WriteString(" `" + b.Tag + "`")
		} else if b.Tag != "" {
			text.WriteString(" " + strconv.Quote(b.Tag))
		}
		text.WriteString("\n")
	}
	return "struct {\n" + text.String() + "}"
}

// containsItself reports whether a struct for the record t would be of infinite size.
func containsItself(t *grammar.Type) bool {
	seen := map[*grammar.Type]bool{}
	var reaches func(from *grammar.Type) bool
	reaches = func(from *grammar.Type) bool {
		if seen[from] || from.Go != nil {
			return false
		}
		seen[from] = true
		for _, field := range from.Fields {
			if field.Type == t || reaches(field.Type) {
				return true
			}
		}
		return false
	}
	return reaches(t)
}

// goType spells the Go type that holds a t in the form f.
func (e *emitter) goType(t *grammar.Type, f gobind.Form) string {
	if number, ok := f.Number(); ok {
		return number.Name
	}
	if pointee, ok := f.Pointee(); ok {
		return "*" + e.goType(t, pointee)
	}
	switch c, _ := f.Collection(); {
	case t.Key != nil:
		return "map[" + e.goType(t.Key, c.Key) + "]" + e.goType(t.Elem, c.Elem)
	case c.IsArray:
		return fmt.Sprintf("[%d]%s", c.Length, e.goType(t.Elem, c.Elem))
	case t.Elem != nil:
		return "[]" + e.goType(t.Elem, c.Elem)
	case f == gobind.Value:
		return strings.TrimPrefix(e.typeOf(t).spell(), "*")
	}
	return e.typeOf(t).spell()
}

// heldAs is the Go type of an expression of type t.
func (e *emitter) heldAs(t *grammar.Type) string {
	switch {
	case t.Key != nil:
		return "map[" + e.heldAs(t.Key) + "]" + e.heldAs(t.Elem)
	case t.Elem != nil:
		return "[]" + e.heldAs(t.Elem)
	case t.Base != nil && e.converts(t, gobind.Same):
		return e.heldAs(t.Base)
	}
	return e.typeOf(t).spell()
}
