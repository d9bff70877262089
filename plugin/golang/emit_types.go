package golang

// How emitted code holds each type, and converts where a value meets Go code.

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/guided/guided/grammar"
)

var primitiveNames = map[*grammar.Type]string{
	grammar.Int: "int64", grammar.Float: "float64", grammar.Bool: "bool", grammar.Str: "string",
}

type emittedType struct {
	// spell gives the Go type. A type of another package is imported only if it is spelled.
	spell func() string
	// underlying is the number type of a Go type whose own operators are not
	// those of Int or Float. Expressions hold such a value as its base.
	underlying form
	pointer    bool
	equality   equality
	fields     map[string]string // Go's names, for a record that the file declares
}

func (e *emitter) typeOf(t *grammar.Type) *emittedType {
	if known := e.types[t]; known != nil {
		return known
	}
	emitted := &emittedType{underlying: formSame}
	e.types[t] = emitted
	switch {
	case primitiveNames[t] != "":
		emitted.spell = func() string { return primitiveNames[t] }
	case isLibraryType(t):
		emitted.spell = func() string { return e.fromLibrary(t.Name) }
	case t.Go != nil:
		e.bindType(t, emitted)
	default:
		e.declareType(t, emitted)
	}
	return emitted
}

func (e *emitter) bindType(t *grammar.Type, emitted *emittedType) {
	b, err := parseTypeBinding(t.Go.Spec)
	switch {
	case err != nil:
	case t.Base != nil && (b.pointer || b.equality != equalOperator):
		err = fmt.Errorf("a kind of %s is no pointer, and compares with ==", t.Base)
	case b.underlying != formSame && !numberFormSuits(b.underlying, t.Base):
		err = fmt.Errorf("%s does not suit this type", b.underlying)
	}
	e.fail(t.Name, t.Go, err)
	emitted.pointer, emitted.equality = b.pointer, b.equality
	// Go's int has 64 bits on the platforms that emitted code is for.
	if err == nil && b.underlying != "int" {
		emitted.underlying = b.underlying
	}
	emitted.spell = func() string {
		if b.pointer {
			return "*" + e.qualified(b.symbol)
		}
		return e.qualified(b.symbol)
	}
}

func numberFormSuits(f form, t *grammar.Type) bool {
	number, ok := numberForms[f]
	return ok && (number.float && t == grammar.Float || !number.float && t == grammar.Int)
}

// checkForm says why Go cannot hold a t in this form.
func (e *emitter) checkForm(f form, t *grammar.Type) error {
	switch emitted := e.typeOf(t); {
	case f == formSame, numberFormSuits(f, t):
	case f == formPointer && !emitted.pointer:
	case f == formValue && emitted.pointer:
	default:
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
		emitted.equality = equalDeep
	}
	emitted.fields = map[string]string{}
	fieldNames := newNamespace("_")
	for _, field := range t.Fields {
		emitted.fields[field.Name] = fieldNames.claim(exportedName(field.Name))
		if inner := e.typeOf(field.Type); inner.equality != equalOperator || inner.pointer {
			emitted.equality = equalDeep
		}
	}
	e.pending = append(e.pending, func() {
		e.printf("// %s is the context's type %s.\ntype %s %s\n\n", name, t.Name, name, e.definitionOf(t))
	})
}

func (e *emitter) definitionOf(t *grammar.Type) string {
	if t.Base != nil {
		return primitiveNames[t.Base]
	}
	if len(t.Fields) == 0 {
		return "struct{ Value any }"
	}
	var b strings.Builder
	for _, field := range t.Fields {
		fmt.Fprintf(&b, "%s %s\n", e.typeOf(t).fields[field.Name], e.typeOf(field.Type).spell())
	}
	return "struct {\n" + b.String() + "}"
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

// heldAs is the Go type of an expression of type t.
func (e *emitter) heldAs(t *grammar.Type) string {
	if e.typeOf(t).underlying != formSame {
		return primitiveNames[t.Base]
	}
	return e.typeOf(t).spell()
}

// fromGo makes an expression of type t from a Go value in the form f.
func (e *emitter) fromGo(value code, t *grammar.Type, f form) code {
	converted := value
	switch f {
	case formSame:
	case formValue:
		converted = call(e.fromLibrary("pointerTo"), value)
	case formPointer:
		converted = unary("*", value)
	default:
		converted = e.fromNumber(value, t, f)
	}
	if underlying := e.typeOf(t).underlying; underlying != formSame {
		converted = e.fromNumber(converted, t, underlying)
	}
	converted.original, converted.originalForm = &value, f
	return converted
}

func (e *emitter) fromNumber(value code, t *grammar.Type, f form) code {
	if number := numberForms[f]; value.constant && number.unsigned && !number.narrow {
		value = call(e.fromLibrary("variable"), value) // it may be past the largest Int
	}
	return conversion(e.heldAs(t), value)
}

// toGo is the inverse of fromGo.
func (e *emitter) toGo(value code, t *grammar.Type, f form) code {
	if value.original != nil && value.originalForm == f {
		return *value.original
	}
	if emitted := e.typeOf(t); emitted.underlying != formSame {
		value = e.toNumber(value, t, emitted.spell(), numberForms[emitted.underlying])
	}
	switch f {
	case formSame:
		return value
	case formPointer:
		return call(e.fromLibrary("pointerTo"), value)
	case formValue:
		return unary("*", value)
	}
	if value.literal != nil && t == grammar.Int && (value.literal.Int() <= math.MaxInt8 || !numberForms[f].narrow) {
		return value
	}
	return e.toNumber(value, t, string(f), numberForms[f])
}

func (e *emitter) toNumber(value code, t *grammar.Type, goType string, number numberForm) code {
	switch {
	case number.narrow:
		return call(e.fromLibrary("narrowed")+"["+goType+"]", value)
	case number.unsigned || number.float:
		return conversion(goType, e.variable(value, t))
	}
	return conversion(goType, value)
}
