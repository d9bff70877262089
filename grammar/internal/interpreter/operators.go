// The operators that the table of overloads leaves to the interpreter.

package interpreter

import (
	"errors"
	"math"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

func (m *machine) binary(e *ast.Expr, frame int) (left types.Value, err error) {
	op := e.Operator()
	left, err = m.eval(e.Args[0], frame)
	if err != nil || op == types.And && !left.Bool() || op == types.Or && left.Bool() {
		return left, err
	}
	right, err := m.eval(e.Args[1], frame)
	if err != nil {
		return right, err
	}
	switch op {
	case types.And, types.Or:
		return types.Convert(right, left.Type()), nil // right may be a bare literal
	case types.Equal, types.NotEqual:
		equal, err := m.equal(left, right, exactlyEqual)
		return types.Box(equal == (op == types.Equal)), err
	case types.Index:
		return index(left, right)
	case types.In:
		found, err := m.contains(right, left)
		return types.Box(found), err
	case types.Add:
		if t := left.Type().Underlying(); t != types.Int && t != types.Float {
			return m.concatenate(e, left, right)
		}
	}
	m.steps += len(left.Str()) / bytesPerStep
	err = op.Apply(&left, &right)
	return left, err
}

func isWritten(v types.Value) bool { return v.Held() == nil && len(v.Type().Fields) > 0 }

func exactlyEqual(a, b float64) bool { return a == b }

// equal compares two values of one type, or a named one with a bare literal.
func (m *machine) equal(a, b types.Value, sameFloat func(a, b float64) bool) (bool, error) {
	t := a.Type().Underlying()
	if t == types.Float {
		return sameFloat(a.Float(), b.Float()), nil
	}
	m.steps += len(a.Str()) / bytesPerStep
	if !m.matching || !isWritten(a) && !isWritten(b) {
		if same, isDone, err := types.EqualInGo(a, b); isDone {
			return same, err
		}
	}
	if same, byParts := types.Same(a, b); !byParts {
		return same, nil
	}
	if err := m.enter(); err != nil {
		return false, err
	}
	defer func() { m.depth-- }()
	if t.Empty() != nil {
		return m.equalCollections(a, b, sameFloat)
	}
	for _, field := range t.Fields {
		x, errX := a.Field(field.Name)
		y, errY := b.Field(field.Name)
		if lacksX, lacksY := errors.Is(errX, types.ErrAbsent), errors.Is(errY, types.ErrAbsent); lacksX != lacksY {
			return false, nil
		} else if lacksX {
			continue
		}
		if err := errors.Join(errX, errY); err != nil {
			return false, err
		}
		if same, err := m.equal(x, y, sameFloat); !same || err != nil {
			return false, err
		}
	}
	return true, nil
}

// Matches reports whether two values are equal, with Floats compared by nearlyEqual.
func Matches(a, b types.Value, limits Limits) bool {
	if a.Type() == nil || a.Type() != b.Type() && a.Type().Empty() != b.Type() {
		return false
	}
	m := machine{limits: limits.orDefaults(), matching: true}
	same, err := m.equal(a, b, nearlyEqual)
	return same && err == nil
}

// nearlyEqual is how an example compares Floats: the order in which a sum is
// taken should not fail it, and a NaN can be expected.
func nearlyEqual(a, b float64) bool {
	const tolerance = 1e-12
	if a == b || (math.IsNaN(a) && math.IsNaN(b)) {
		return true
	}
	return math.Abs(a-b)/min(math.Abs(a), math.Abs(b)) <= tolerance
}
