// Lists and maps as values. They are immutable, and a map keeps its keys sorted, so no
// result depends on the order in which it was written.

package types

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/guided/guided/internal/wording"
)

// collection is held by a list or a map that is not empty.
type collection struct {
	keys, elems []Value // a list has no keys
	bytes       int
}

// bytesPerElement is what an element adds to [Value.Bytes], beside its own.
const bytesPerElement = 16

// NewList makes a list of type t. It keeps the slice.
func NewList(t *Type, elems []Value) Value { return newCollection(t, nil, elems) }

// NewMap makes a map of type t. A key that comes twice is an error.
func NewMap(t *Type, keys, elems []Value) (Value, error) {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return compareKeys(keys[a], keys[b]) })
	sortedKeys, sortedElems := make([]Value, len(keys)), make([]Value, len(keys))
	for i, from := range order {
		if sortedKeys[i], sortedElems[i] = keys[from], elems[from]; i > 0 && compareKeys(sortedKeys[i-1], keys[from]) == 0 {
			return Value{}, fmt.Errorf("the map has the key %s twice", wording.Abbreviate(keys[from].String()))
		}
	}
	return newCollection(t, sortedKeys, sortedElems), nil
}

func newCollection(t *Type, keys, elems []Value) Value {
	if len(elems) == 0 {
		return Value{typ: t}
	}
	c := &collection{keys: keys, elems: elems}
	for _, part := range [][]Value{keys, elems} {
		for i := range part {
			c.bytes += bytesPerElement + part[i].Bytes()
		}
	}
	return Value{typ: t, held: c}
}

func compareKeys(a, b Value) int {
	if a.typ.Underlying() == Uint {
		return cmp.Compare(uint64(a.number), uint64(b.number))
	}
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.text, b.text))
}

// Elems are a list's elements, or a map's values in the order of its keys. They must not be changed.
func (v Value) Elems() []Value {
	if c, ok := v.held.(*collection); ok {
		return c.elems
	}
	return nil
}

// Keys are a map's keys, least first. They must not be changed.
func (v Value) Keys() []Value {
	if c, ok := v.held.(*collection); ok {
		return c.keys
	}
	return nil
}

// Lookup finds a key of a map.
func (v Value) Lookup(key Value) (Value, bool) {
	if i, ok := slices.BinarySearchFunc(v.Keys(), key, compareKeys); ok {
		return v.Elems()[i], true
	}
	return Value{}, false
}

// Bytes is roughly the size of a text or a collection when it is written out.
func (v Value) Bytes() int {
	if c, ok := v.held.(*collection); ok {
		return c.bytes
	}
	return len(v.text)
}

func (v Value) writeCollection(b *strings.Builder, inside map[*Type]bool) {
	brackets, keys := "[]", v.Keys()
	if v.typ.IsMap() {
		brackets = "{}"
	}
	b.WriteByte(brackets[0])
	for i, elem := range v.Elems() {
		if i > 0 {
			b.WriteString(", ")
		}
		if keys != nil {
			keys[i].write(b, inside)
			b.WriteString(": ")
		}
		elem.write(b, inside)
	}
	b.WriteByte(brackets[1])
}
