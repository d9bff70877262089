// The types that are made of others. Each exists once, so they too are compared by pointer.

package types

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
)

// Kind says how a type is made.
type Kind uint8

// A named type is Plain, whatever its base is.
const (
	Plain Kind = iota
	List
	Map
	Optional
	// Variable stands for other types in a generic signature: for any, or for
	// those whose underlying type is its Base.
	Variable
)

var constructors = [...]string{List: "List", Map: "Map", Optional: "Optional"}

// Constructor is the name in List<T>, Map<K, V> or Optional<T>.
func (k Kind) Constructor() string { return constructors[k] }

// KindNamed undoes [Kind.Constructor]. It gives Plain for any other name.
func KindNamed(name string) Kind { return Kind(max(slices.Index(constructors[:], name), 0)) }

// Nothing is the type of the elements of an empty literal. No expression has it.
var Nothing = &Type{Name: "nothing"}

// The types of [], {} and optional.none(). A phrase has one type, known from its
// own text, so these are types of their own, which some operands take in place of another.
var (
	EmptyList = called("[]", ListOf(Nothing))
	EmptyMap  = called("{}", MapOf(Nothing, Nothing))
	None      = called("optional.none()", OptionalOf(Nothing))
)

func called(name string, t *Type) *Type {
	t.Name = name
	return t
}

// derived holds the types that are made of one, so that they live as long as it does.
type derived struct {
	list, optional atomic.Pointer[Type]
	maps           sync.Map // by [2]*Type{key, element}
}

// ListOf returns List<elem>.
func ListOf(elem *Type) *Type { return wrap(&elem.derived.list, List, elem) }

// OptionalOf returns Optional<elem>.
func OptionalOf(elem *Type) *Type { return wrap(&elem.derived.optional, Optional, elem) }

func wrap(known *atomic.Pointer[Type], kind Kind, elem *Type) *Type {
	if known.Load() == nil {
		known.CompareAndSwap(nil, &Type{Name: kind.Constructor() + "<" + elem.Name + ">", Kind: kind, Elem: elem})
	}
	return known.Load()
}

// MapOf returns Map<key, elem>.
func MapOf(key, elem *Type) *Type {
	owner := elem
	if key.Base != nil { // a built-in type must not keep a context's alive
		owner = key
	}
	t, ok := owner.derived.maps.Load([2]*Type{key, elem})
	if !ok {
		name := Map.Constructor() + "<" + key.Name + ", " + elem.Name + ">"
		t, _ = owner.derived.maps.LoadOrStore([2]*Type{key, elem}, &Type{Name: name, Kind: Map, Key: key, Elem: elem})
	}
	return t.(*Type)
}

// IsList reports whether t is a list, or is named after one.
func (t *Type) IsList() bool { return t.Underlying().Kind == List }

// IsMap reports whether t is a map, or is named after one.
func (t *Type) IsMap() bool { return t.Underlying().Kind == Map }

// IsKey reports whether a map may have keys of type t.
func (t *Type) IsKey() bool {
	u := t.Underlying()
	return u == Str || u == Int || u == Bool || u == Uint
}

// Empty is the type of the empty literal that may stand for a t, or nil.
func (t *Type) Empty() *Type {
	return [...]*Type{List: EmptyList, Map: EmptyMap, Optional: None, Variable: nil}[t.Underlying().Kind]
}

// IsBottom reports whether t is only the type of a literal: [], {}, optional.none() or null.
// No declaration and no element has such a type.
func (t *Type) IsBottom() bool { return t.Elem == Nothing || t == Null }

// Iterated is the type of a macro's variable: a list's or an optional's element, or a map's key. It is nil if there is none.
func (t *Type) Iterated() *Type {
	if u := t.Underlying(); !u.IsBottom() {
		return cmp.Or(u.Key, u.Elem)
	}
	return nil
}

// Depth counts the types that are nested in t.
func (t *Type) Depth() (depth int) {
	for ; t.Elem != nil; t = t.Elem {
		depth++
	}
	return depth
}

// IsGeneric reports whether t holds a variable.
func (t *Type) IsGeneric() bool {
	return t.Kind == Variable || t.Elem != nil && t.Elem.IsGeneric() || t.Key != nil && t.Key.IsGeneric()
}

// Substitution gives types to the variables of a generic signature.
type Substitution []struct{ variable, value *Type }

// Match extends s so that pattern is t, or the collection that t is named after.
func (s Substitution) Match(pattern, t *Type) (Substitution, bool) {
	if pattern.Elem != nil && pattern.IsGeneric() {
		t = t.Underlying()
	}
	return s.match(pattern, t)
}

func (s Substitution) match(pattern, t *Type) (_ Substitution, ok bool) {
	switch {
	case pattern.Kind == Variable:
		if known := s.Apply(pattern); known != pattern {
			return s, known == t
		}
		if pattern.Base != nil && pattern.Base != t.Underlying() {
			return s, false
		}
		return append(s, struct{ variable, value *Type }{pattern, t}), true
	case pattern.Elem == nil || pattern.Kind != t.Kind:
		return s, pattern == t
	case pattern.Key != nil:
		if s, ok = s.match(pattern.Key, t.Key); !ok {
			return s, false
		}
	}
	return s.match(pattern.Elem, t.Elem)
}

// Apply replaces the variables that s has.
func (s Substitution) Apply(pattern *Type) *Type {
	switch pattern.Kind {
	case Variable:
		for _, known := range s {
			if known.variable == pattern {
				return known.value
			}
		}
	case List:
		return ListOf(s.Apply(pattern.Elem))
	case Optional:
		return OptionalOf(s.Apply(pattern.Elem))
	case Map:
		return MapOf(s.Apply(pattern.Key), s.Apply(pattern.Elem))
	}
	return pattern
}
