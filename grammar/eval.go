// The evaluator: a walk over the typed tree, with arguments on one reused stack,
// so that a run allocates nothing but its values.

package grammar

import (
	"errors"
	"fmt"
	"sync"

	"github.com/guided/guided/internal/stdlib"
)

// bytesPerStep is how much text counts as one step.
const bytesPerStep = 4

var errMissingArgument = errors.New("the function reads an argument that has no value")

// machine is the state of one run.
type machine struct {
	*Interpreter
	limits Limits
	steps  int
	depth  int
	stack  []Value
}

var machines = sync.Pool{New: func() any { return new(machine) }}

func (in *Interpreter) evaluate(e *Expr, args []Value) (result Value, steps int, err error) {
	m := machines.Get().(*machine)
	m.Interpreter, m.limits, m.steps, m.depth = in, in.Limits.orDefaults(), 0, 0
	m.stack = append(m.stack[:0], args...)
	defer func() {
		steps = m.steps
		machines.Put(m)
		if r := recover(); r != nil {
			failure, ok := r.(stdlib.Failure)
			if !ok {
				panic(r)
			}
			result, err = Value{}, failure
		}
	}()
	result, err = m.eval(e, 0)
	return result, steps, err
}

// enter charges one step and one level of depth.
func (m *machine) enter() error {
	m.steps++
	m.depth++
	if m.steps > m.limits.Steps || m.depth > m.limits.Depth {
		return m.limitError()
	}
	return nil
}

func (m *machine) limitError() error {
	if m.depth > m.limits.Depth {
		return fmt.Errorf("the run passed the depth %w of %d: does the recursion end?", ErrRunLimit, m.limits.Depth)
	}
	return fmt.Errorf("the run passed the step %w of %d", ErrRunLimit, m.limits.Steps)
}

// eval gives the value of e. The first parameter is at frame on the stack, and
// a method's receiver just below it.
func (m *machine) eval(e *Expr, frame int) (v Value, err error) {
	if err := m.enter(); err != nil {
		return v, err
	}
	switch e.Kind {
	case LiteralExpr:
		v = e.Value
	case ParamExpr:
		if v = m.stack[frame+e.Param]; v.typ == nil {
			err = errMissingArgument
		}
	case ConstantExpr:
		v, err = m.constant(e.Constant)
	case CallExpr, MethodExpr:
		v, err = m.call(e, frame)
	case BinaryExpr:
		v, err = m.binary(e, frame)
	case recordExpr:
		v, err = m.record(e, frame)
	default:
		if v, err = m.eval(e.Args[0], frame); err == nil {
			v, err = m.afterFirstOperand(e, v, frame)
		}
	}
	m.depth--
	return v, err
}

func (m *machine) afterFirstOperand(e *Expr, first Value, frame int) (Value, error) {
	switch e.Kind {
	case IfExpr:
		if first.Bool() {
			return m.eval(e.Args[1], frame)
		}
		return m.eval(e.Args[2], frame)
	case FieldExpr:
		return first.Field(e.Text)
	case UnaryExpr:
		return negate(first), nil
	case ConversionExpr:
		first.typ = e.Type
	}
	return first, nil
}

func (m *machine) constant(constant *Constant) (Value, error) {
	if v, ok := m.constants[constant]; ok {
		return v, nil
	}
	if constant.Body != nil {
		return m.eval(constant.Body, 0)
	}
	if constant.native.typ == nil {
		return Value{}, fmt.Errorf("the constant %s %w", constant.Name, ErrUnbound)
	}
	return constant.native, nil
}

func (m *machine) call(e *Expr, frame int) (Value, error) {
	base := len(m.stack)
	for _, arg := range e.Args {
		v, err := m.eval(arg, frame)
		if err != nil {
			return v, err
		}
		m.stack = append(m.stack, v)
	}
	f := e.Function
	bound := m.functions[f]
	var v Value
	var err error
	if bound == nil && f.Body != nil {
		v, err = m.eval(f.Body, len(m.stack)-len(f.Params))
	} else {
		v, err = m.callGo(f, bound, m.stack[base:])
	}
	m.stack = m.stack[:base]
	return v, err
}

// callGo calls a binding or the library, and charges for the text that it handles.
func (m *machine) callGo(f *Function, bound boundFunc, args []Value) (v Value, err error) {
	switch {
	case bound != nil:
		v, err = bound(args)
	case f.native == nil:
		err = fmt.Errorf("the function %s %w", f.FullName(), ErrUnbound)
	case f.Name == "repeat" && float64(len(args[0].text))*float64(args[1].number) > float64(m.limits.ValueBytes):
		err = m.sizeError(f) // before the text is made, as one number can ask for any amount
	default:
		v = f.native(m.Root, args)
	}
	if len(v.text) > m.limits.ValueBytes {
		return Value{}, m.sizeError(f)
	}
	bytes := len(v.text)
	for i := range args {
		bytes += len(args[i].text)
	}
	m.steps += bytes / bytesPerStep
	return v, err
}

func (m *machine) sizeError(f *Function) error {
	return fmt.Errorf("%s: the text would pass the size %w of %d bytes", f.FullName(), ErrRunLimit, m.limits.ValueBytes)
}

func (m *machine) record(e *Expr, frame int) (Value, error) {
	r := &record{fields: make([]Value, len(e.Type.Fields))}
	for _, init := range e.Args {
		v, err := m.eval(init, frame)
		if err != nil {
			return v, err
		}
		r.fields[e.Type.fieldIndex[init.Text]] = v
	}
	return Value{typ: e.Type, held: r}, nil
}
