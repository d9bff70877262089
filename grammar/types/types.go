// Package types says what a function means, whatever its syntax: the types,
// their values, and the operators with their overloads.
package types

import (
	"sync/atomic"

	"github.com/guided/guided/internal/gobind"
)

// Type is a primitive, named, record or opaque type, or a collection. Types are compared by pointer.
type Type struct {
	Name   string
	Base   *Type   // for a named type such as Money = Int; else nil
	Fields []Field // for a record
	Doc    string
	Go     *GoBinding
	Schema *Schema // nil without annotations

	Kind      Kind
	Key, Elem *Type // of a Map; a List and an Optional have only Elem

	fieldIndex map[string]int
	derived    derived
}

// The primitive types, which every context has.
var (
	Int   = &Type{Name: "Int"}
	Float = &Type{Name: "Float"}
	Bool  = &Type{Name: "Bool"}
	Str   = &Type{Name: "Str"}
)

// The other types of the library.
var (
	Pair = &Type{Name: "Pair", Doc: "Two integers."}
	Path = &Type{Name: "Path", Doc: "The name of a file."}
	Date = &Type{Name: "Date", Doc: "A calendar day."}
)

// The types that only CEL has.
var (
	Uint      = &Type{Name: "Uint"}
	Bytes     = &Type{Name: "Bytes"}
	Duration  = &Type{Name: "Duration"}
	Timestamp = &Type{Name: "Timestamp"}
	Null      = &Type{Name: "null"}
)

// Library lists the types of the contexts paper and std.
var Library = []*Type{Int, Bool, Str, Float, Pair, Path, Date}

// Unknown is the type of what a template leaves open. It fits anywhere.
var Unknown = &Type{Name: "_"}

// Fits reports whether a value of one type may stand where another is wanted.
func Fits(found, wanted *Type) bool {
	return found == wanted || found == Unknown || wanted == Unknown
}

func (t *Type) String() string { return t.Name }

// Underlying is the base of a named type, and any other type itself.
func (t *Type) Underlying() *Type {
	if t.Base != nil {
		return t.Base
	}
	return t
}

// Field finds a field by name, or returns nil.
func (t *Type) Field(name string) *Field {
	if i, ok := t.fieldIndex[name]; ok {
		return &t.Fields[i]
	}
	return nil
}

// AddField adds a field to a record that is still being declared.
func (t *Type) AddField(f Field) {
	if t.fieldIndex == nil {
		t.fieldIndex = map[string]int{}
	}
	t.fieldIndex[f.Name] = len(t.Fields)
	t.Fields = append(t.Fields, f)
}

// IsPrimitive reports whether t is Int, Float, Bool or Str.
func (t *Type) IsPrimitive() bool {
	return t == Int || t == Float || t == Bool || t == Str
}

// Field is a part of a record.
type Field struct {
	Name string
	Type *Type
	Doc  string
	Go   *GoBinding

	MayBeAbsent bool    // written with a ? after its type
	Schema      *Schema // nil without annotations
}

// Param is a parameter of a function.
type Param struct {
	Name string
	Type *Type
}

// GoBinding ties a declaration to the Go code that it stands for. A context
// file writes it as @go("...").
type GoBinding struct {
	// Spec is the annotation's text, which package plugin/golang writes and reads.
	Spec string

	typ    atomic.Pointer[gobind.Type]
	member atomic.Pointer[gobind.Member]
}
