// Lists, maps and the macros that run over them. A map's keys come in their order.

package interpreter

import (
	"fmt"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// made charges for a text or a collection that an operator has made, and refuses one that is too large.
func (m *machine) made(e *ast.Expr, v types.Value) (types.Value, error) {
	if m.steps += v.Bytes() / bytesPerStep; v.Bytes() > m.limits.ValueBytes {
		return types.Value{}, m.sizeError(e.Text)
	}
	return v, nil
}

func (m *machine) collection(e *ast.Expr, frame int) (v types.Value, err error) {
	var keys []types.Value
	elems := make([]types.Value, 0, len(e.Args))
	for i, arg := range e.Args {
		if v, err = m.eval(arg, frame); err != nil {
			return v, err
		} else if e.Kind == ast.MapExpr && i%2 == 0 {
			keys = append(keys, v)
		} else {
			elems = append(elems, v)
		}
	}
	if e.Kind == ast.ListExpr {
		return m.made(e, types.NewList(e.Type, elems))
	}
	if v, err = types.NewMap(e.Type, keys, elems); err != nil {
		return v, err
	}
	return m.made(e, v)
}

func (m *machine) concatenate(e *ast.Expr, left, right types.Value) (types.Value, error) {
	if left.Bytes()+right.Bytes() > m.limits.ValueBytes {
		return types.Value{}, m.sizeError(e.Text)
	}
	if left.Type().IsList() {
		return m.made(e, types.NewList(e.Type, slices.Concat(left.Elems(), right.Elems())))
	}
	_ = types.Add.Apply(&left, &right) // joining texts never fails
	return m.made(e, left)
}

func index(collection, key types.Value) (types.Value, error) {
	if collection.Type().IsMap() {
		if v, ok := collection.Lookup(key); ok {
			return v, nil
		}
		return types.Value{}, fmt.Errorf("the map has no key %s", wording.Abbreviate(key.String()))
	}
	if elems := collection.Elems(); 0 <= key.Int() && key.Int() < int64(len(elems)) {
		return elems[key.Int()], nil
	}
	return types.Value{}, fmt.Errorf("the index %d is outside a list of %s", key.Int(), wording.Count(len(collection.Elems()), "element"))
}

func (m *machine) contains(collection, item types.Value) (bool, error) {
	if collection.Type().IsMap() {
		_, ok := collection.Lookup(item)
		return ok, nil
	}
	for _, elem := range collection.Elems() {
		m.steps++
		if same, err := m.equal(item, elem, exactlyEqual); same || err != nil {
			return same, err
		}
	}
	return false, nil
}

// binder runs a macro. All and exists stop at the first element that settles them, and the others take every element.
func (m *machine) binder(e *ast.Expr, collection types.Value, frame int) (types.Value, error) {
	items := collection.Elems()
	if collection.Type().IsMap() {
		items = collection.Keys()
	}
	slot := len(m.variables)
	m.variables = append(m.variables, types.Value{})
	defer func() { m.variables = m.variables[:slot] }()
	var kept []types.Value
	bytes := 0
	for _, item := range items {
		m.variables[slot] = item
		v, err := m.eval(e.Args[2], frame)
		switch {
		case err != nil || e.Op == types.All && !v.Bool() || e.Op == types.Exists && v.Bool():
			return v, err
		case e.Op == types.Transform:
			if kept, bytes = append(kept, v), bytes+v.Bytes(); bytes > m.limits.ValueBytes {
				return types.Value{}, m.sizeError(e.Text)
			}
		case e.Op != types.All && v.Bool():
			kept = append(kept, item)
		}
	}
	switch e.Op {
	case types.Filter, types.Transform:
		return m.made(e, types.NewList(e.Type, kept))
	case types.ExistsOne:
		return types.Box(len(kept) == 1), nil
	}
	return types.Box(e.Op == types.All), nil
}

func (m *machine) equalCollections(a, b types.Value, sameFloat func(a, b float64) bool) (bool, error) {
	if len(a.Elems()) != len(b.Elems()) {
		return false, nil
	}
	for _, parts := range [][2][]types.Value{{a.Keys(), b.Keys()}, {a.Elems(), b.Elems()}} {
		for i := range parts[0] {
			m.steps++
			if same, err := m.equal(parts[0][i], parts[1][i], sameFloat); !same || err != nil {
				return false, err
			}
		}
	}
	return true, nil
}
