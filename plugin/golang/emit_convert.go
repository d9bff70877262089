package golang

// Conversions where a value meets Go code: between the Go type of a form, and the one that expressions hold.

import (
	"fmt"
	"math"
	"strconv"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/internal/gobind"
)

// collectionForm takes apart the form of a list or a map. A named one has its own.
func (e *emitter) collectionForm(t *grammar.Type, f gobind.Form) gobind.Collection {
	if t.Base != nil {
		f = e.typeOf(t).underlying
	}
	c, _ := f.Collection()
	return c
}

// anyPart reports whether test holds for the form of a t, or for that of a key or an element at any depth.
func (e *emitter) anyPart(t *grammar.Type, f gobind.Form, test func(gobind.Form) bool) bool {
	if pointee, ok := f.Pointee(); ok {
		return test(f) || e.anyPart(t, pointee, test)
	}
	if t.Base != nil && isItsOwnElement(t) {
		return false
	}
	if test(f) || t.Base != nil && e.anyPart(t.Base, e.typeOf(t).underlying, test) {
		return true
	}
	c, _ := f.Collection()
	return t.Elem != nil && e.anyPart(t.Elem, c.Elem, test) || t.Key != nil && e.anyPart(t.Key, c.Key, test)
}

// converts reports whether expressions hold a t otherwise than Go does in the form f.
func (e *emitter) converts(t *grammar.Type, f gobind.Form) bool {
	return e.anyPart(t, f, func(part gobind.Form) bool { return part != gobind.Same })
}

// mayFail reports whether converting from Go can panic at a part that Go would pass on.
func (e *emitter) mayFail(t *grammar.Type, f gobind.Form) bool {
	f, _ = f.Pointee()
	return e.anyPart(t, f, func(part gobind.Form) bool {
		number, _ := part.Number()
		_, isPointer := part.Pointee()
		return isPointer || number.Faithful && !number.Float
	})
}

// fromGo makes an expression of type t from a Go value in the form f.
func (e *emitter) fromGo(value code, t *grammar.Type, f gobind.Form) code {
	converted := value
	number, isNumber := f.Number()
	if !isNumber && t.Base != nil {
		number, isNumber = e.typeOf(t).underlying.Number()
	}
	switch pointee, isPointer := f.Pointee(); {
	case isPointer:
		converted = e.fromGo(unary("*", value), t, pointee)
	case isNumber:
		converted = e.fromNumber(value, t, number)
	case f == gobind.Value:
		converted = e.helper("pointerTo", value)
	case f == gobind.Unexported:
		converted = conversion(e.heldAs(t), value)
	case t.Empty() != nil && e.converts(t, f):
		c := e.collectionForm(t, f)
		if c.IsArray {
			converted = operand(e.helper("pointerTo", value).text + "[:]")
		}
		converted = e.convertParts(converted, t.Underlying(), c, true)
	}
	converted.original, converted.originalForm = &value, f
	if e.mayFail(t, f) {
		converted.original = nil
	}
	return converted
}

func (e *emitter) fromNumber(value code, t *grammar.Type, number gobind.Number) code {
	switch {
	case number.Faithful && number.Float:
		return e.helper("decimal", value)
	case number.Faithful:
		return e.helper("asSigned", value)
	case value.constant && number.Unsigned && !number.Narrow():
		value = e.helper("variable", value) // it may be past the largest Int
	}
	return conversion(e.heldAs(t), value)
}

// convertParts converts the keys and elements of a slice or a map, from Go or to it.
func (e *emitter) convertParts(value code, t *grammar.Type, c gobind.Collection, isFromGo bool) code {
	part := func(t *grammar.Type, f gobind.Form) code {
		held, inGo := e.heldAs(t), e.goType(t, f)
		x := e.claimLocal("x", nil)
		if isFromGo {
			return closure(x, inGo, held, "return "+e.fromGo(operand(x), t, f).text)
		}
		return closure(x, held, inGo, "return "+e.toGo(operand(x), t, f).text)
	}
	switch {
	case t.Key != nil:
		return e.helper("convertMap", value, part(t.Key, c.Key), part(t.Elem, c.Elem))
	case e.converts(t.Elem, c.Elem):
		return e.helper("convertList", value, part(t.Elem, c.Elem))
	}
	return value
}

// toGo is the inverse of fromGo.
func (e *emitter) toGo(value code, t *grammar.Type, f gobind.Form) code {
	if value.original != nil && value.originalForm == f {
		return *value.original
	}
	number, isNumber := f.Number()
	switch pointee, isPointer := f.Pointee(); {
	case isPointer:
		pointerTo := e.fromLibrary("pointerTo")
		if value.original = nil; value.constant && t.IsPrimitive() {
			pointerTo += "[" + e.goType(t, pointee) + "]"
		}
		return call(pointerTo, e.toGo(value, t, pointee))
	case f == gobind.Value:
		return unary("*", value)
	case isNumber && value.literal != nil && t == grammar.Int && (value.literal.Int() <= math.MaxInt8 || !number.Narrow()):
		return value
	case isNumber:
		return e.toNumber(value, t, number.Name, number)
	case !e.converts(t, f):
		return value
	case t.Empty() == nil:
		number, _ = e.typeOf(t).underlying.Number()
		return e.toNumber(value, t, e.goType(t, f), number)
	}
	c := e.collectionForm(t, f)
	if value = e.convertParts(value, t.Underlying(), c, false); c.IsArray {
		value = e.helper("ofLength", value, operand(strconv.Itoa(c.Length)))
	}
	if c.IsArray || t.Base != nil {
		return call(e.goType(t, f), value)
	}
	return value
}

func (e *emitter) toNumber(value code, t *grammar.Type, goType string, number gobind.Number) code {
	switch {
	case number.Narrow():
		return call(fmt.Sprintf("%s[%s]", e.fromLibrary("narrowed"), goType), value)
	case number.Faithful && !number.Float:
		return call(fmt.Sprintf("%s[%s]", e.fromLibrary("asUnsigned"), goType), value)
	case number.Unsigned || number.Float:
		return conversion(goType, e.variable(value, t))
	}
	return conversion(goType, value)
}
