// Package interpreter evaluates checked syntax trees. It walks the tree with the
// arguments on one reused stack, so that a run allocates nothing but its values.
package interpreter

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/gobind"
	"github.com/guided/guided/internal/stdlib"
)

// The limits of a run, unless [Limits] sets others.
const (
	DefaultSteps      = 50_000_000
	DefaultDepth      = 100_000
	DefaultValueBytes = 16 << 20
)

// Limits bound one run. A zero field means its default.
type Limits struct {
	// Steps counts the expressions evaluated, and one more for every four bytes
	// of text that a function takes or makes, which also bounds memory.
	Steps int
	// Depth counts the expressions under evaluation at once, across calls.
	Depth int
	// ValueBytes bounds one text, list or map. The library makes none above the default.
	ValueBytes int
}

func (l Limits) orDefaults() Limits {
	return Limits{cmp.Or(l.Steps, DefaultSteps), cmp.Or(l.Depth, DefaultDepth), cmp.Or(l.ValueBytes, DefaultValueBytes)}
}

var (
	// ErrUnbound is wrapped by the error for using what has no body and no binding.
	ErrUnbound = errors.New("has no body and is not bound to Go code")
	// ErrRunLimit is wrapped by the error for a run that passes one of its [Limits].
	ErrRunLimit = errors.New("limit")
)

// Bindings are a caller's implementations of declarations.
type Bindings struct {
	Functions map[*ast.Function]BoundFunc
	Constants map[*ast.Constant]BoundFunc // without arguments
	// Steps is what a call of a function counts as, if that is more than one.
	Steps map[*ast.Function]int
	// Readers each have Go read a record that was given as JSON of another shape.
	Readers map[*types.Type]BoundFunc
	// CEL is the context, if its engine is to run the expressions.
	CEL *ast.Context
}

// BoundFunc runs a caller's function. A method's receiver is the first argument.
type BoundFunc func(args []types.Value) (types.Value, error)

// bytesPerStep is how much text counts as one step.
const bytesPerStep = 4

// stepsPerPattern is what compiling a regular expression counts as.
const stepsPerPattern = 200

// ErrMissingArgument is the error for reading an argument that was given as the zero Value.
var ErrMissingArgument = errors.New("the function reads an argument that has no value")

// machine is the state of one run.
type machine struct {
	*Bindings
	root   string
	limits Limits
	steps  int
	depth  int
	stack  []types.Value

	variables []types.Value // those that macros have bound, innermost last

	// matching is set while a result is compared with an example's, which cannot write what Go keeps private.
	matching bool
}

var machines = sync.Pool{New: func() any { return new(machine) }}

// Run evaluates e on the arguments. Files may be read under root, unless that is "".
func Run(e *ast.Expr, args []types.Value, b *Bindings, root string, limits Limits) (result types.Value, steps int, err error) {
	m := start(args, b, root, limits)
	defer m.finish(&result, &steps, &err)
	// Synthesis makes millions of one-node runs, so this does without the call of [machine.body].
	if err = m.fit(0); err != nil {
		return result, steps, err
	}
	if result, err = m.eval(e, 0); err == nil && result.Type().MeetsGo() {
		result, err = types.FitGo(result, gobind.Same)
	}
	return result, steps, err
}

// RunProgram is [Run] for a text of CEL.
func RunProgram(p ast.Program, args []types.Value, b *Bindings, limits Limits) (result types.Value, steps int, err error) {
	m := start(nil, b, "", limits)
	defer m.finish(&result, &steps, &err)
	result, err = m.program(p, args)
	return result, steps, err
}

func start(args []types.Value, b *Bindings, root string, limits Limits) *machine {
	m := machines.Get().(*machine)
	m.Bindings, m.root, m.limits, m.steps, m.depth = b, root, limits.orDefaults(), 0, 0
	m.stack, m.variables = append(m.stack[:0], args...), m.variables[:0]
	return m
}

// finish must be deferred, as it recovers from the library's failures.
func (m *machine) finish(result *types.Value, steps *int, err *error) {
	*steps = m.steps
	machines.Put(m)
	if r := recover(); r != nil {
		failure, ok := r.(stdlib.Failure)
		if !ok {
			panic(r)
		}
		*result, *err = types.Value{}, failure
	}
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
func (m *machine) eval(e *ast.Expr, frame int) (v types.Value, err error) {
	if err := m.enter(); err != nil {
		return v, err
	}
	if m.CEL != nil && !isData(e) {
		v, err = m.fragment(e, frame)
		m.depth--
		return v, err
	}
	switch e.Kind {
	case ast.LiteralExpr:
		v = e.Value
	case ast.ParamExpr:
		if v = m.stack[frame+e.Param]; v.Type() == nil {
			err = ErrMissingArgument
		}
	case ast.ConstantExpr:
		v, err = m.constant(e.Constant)
	case ast.CallExpr, ast.MethodExpr:
		v, err = m.call(e, frame)
	case ast.BinaryExpr:
		v, err = m.binary(e, frame)
	case ast.VariableExpr:
		v = m.variables[len(m.variables)-1-e.Param]
	case ast.ListExpr, ast.MapExpr:
		v, err = m.collection(e, frame)
	case ast.HasExpr:
		if v, err = m.eval(e.Args[0].Args[0], frame); err == nil {
			v, err = m.readable(v)
		}
		if err == nil {
			var isPresent bool
			isPresent, err = v.Has(e.Args[0].Text)
			v = types.Box(isPresent)
		}
	case ast.RecordExpr:
		v, err = m.record(e, frame)
	default:
		if v, err = m.eval(e.Args[0], frame); err == nil {
			v, err = m.afterFirstOperand(e, v, frame)
		}
	}
	m.depth--
	return v, err
}

func (m *machine) afterFirstOperand(e *ast.Expr, first types.Value, frame int) (types.Value, error) {
	switch e.Kind {
	case ast.IfExpr:
		if first.Bool() {
			return m.eval(e.Args[1], frame)
		}
		return m.eval(e.Args[2], frame)
	case ast.FieldExpr:
		record, err := m.readable(first)
		if err != nil {
			return record, err
		}
		return record.Field(e.Text)
	case ast.BinderExpr:
		return m.binder(e, first, frame)
	case ast.UnaryExpr:
		err := e.Operator().Apply(&first, nil)
		return first, err
	case ast.ConversionExpr:
		return types.Convert(first, e.Type), nil
	}
	return first, nil
}

// readable gives a record whose fields can be read.
func (m *machine) readable(record types.Value) (types.Value, error) {
	if len(m.Readers) > 0 && record.JSON() != nil && m.Readers[record.Type()] != nil {
		return m.Readers[record.Type()]([]types.Value{record})
	}
	return record, nil
}

// body evaluates that of a function, whose operands are on the stack from base up. Emitted
// code takes and returns them as their Go types, which may round or refuse them.
func (m *machine) body(e *ast.Expr, base, params int) (v types.Value, err error) {
	if err := m.fit(base); err != nil {
		return v, err
	}
	if v, err = m.eval(e, len(m.stack)-params); err != nil || !v.Type().MeetsGo() {
		return v, err
	}
	return types.FitGo(v, gobind.Same)
}

// fit gives the operands from base up their Go types.
func (m *machine) fit(base int) (err error) {
	for i := base; i < len(m.stack) && err == nil; i++ {
		if m.stack[i].Type().MeetsGo() {
			m.stack[i], err = types.FitGo(m.stack[i], gobind.Same)
		}
	}
	return err
}

func unbound(name string, binding *types.GoBinding) error {
	if binding != nil {
		return fmt.Errorf("the %s %w: --run-go lets run, --example and eval call the Go package", name, ErrUnbound)
	}
	return fmt.Errorf("the %s %w", name, ErrUnbound)
}

func (m *machine) constant(constant *ast.Constant) (types.Value, error) {
	if bound := m.Constants[constant]; bound != nil {
		return bound(nil)
	}
	if constant.Body != nil {
		return m.body(constant.Body, len(m.stack), 0)
	}
	if constant == library.Now {
		return types.NewTimestamp(time.Now()), nil
	}
	if constant.Native.Type() == nil {
		return types.Value{}, unbound("constant "+constant.Name, constant.Go)
	}
	return constant.Native, nil
}

func (m *machine) call(e *ast.Expr, frame int) (types.Value, error) {
	base := len(m.stack)
	for _, arg := range e.Args {
		v, err := m.eval(arg, frame)
		if err != nil {
			return v, err
		}
		m.stack = append(m.stack, v)
	}
	return m.apply(e.Function, base)
}

// apply calls f on the stack from base up, and pops that.
func (m *machine) apply(f *ast.Function, base int) (v types.Value, err error) {
	bound := m.Functions[f]
	if bound == nil && f.Body != nil {
		v, err = m.body(f.Body, base, len(f.Params))
	} else {
		v, err = m.callGo(f, bound, m.stack[base:])
	}
	m.stack = m.stack[:base]
	return v, err
}

// callGo calls a binding or the library, and charges for the text that it handles.
func (m *machine) callGo(f *ast.Function, bound BoundFunc, args []types.Value) (v types.Value, err error) {
	switch {
	case bound != nil:
		m.steps += m.Steps[f]
		v, err = bound(args)
	case f.Native == nil:
		err = unbound("function "+f.FullName(), f.Go)
	case f.Name == "repeat" && float64(len(args[0].Str()))*float64(args[1].Int()) > float64(m.limits.ValueBytes):
		err = m.sizeError(f.Name) // before the text is made, as one number can ask for any amount
	case f.Name == "size" && args[0].Elems() != nil: // it reads no element
		return f.Native(m.root, args), nil
	case f.Name == "matches": // matching takes the product of the two lengths, at worst
		if m.steps += stepsPerPattern + args[0].Bytes()*args[1].Bytes()/bytesPerStep; m.steps > m.limits.Steps {
			return v, m.limitError()
		}
		fallthrough
	default:
		v = f.Native(m.root, args)
	}
	if v.Bytes() > m.limits.ValueBytes {
		return types.Value{}, m.sizeError(f.FullName())
	}
	bytes := v.Bytes()
	for i := range args {
		bytes += args[i].Bytes()
	}
	m.steps += bytes / bytesPerStep
	return v, err
}

func (m *machine) sizeError(maker string) error {
	return fmt.Errorf("%s: the value would pass the size %w of %d bytes", maker, ErrRunLimit, m.limits.ValueBytes)
}

func (m *machine) record(e *ast.Expr, frame int) (types.Value, error) {
	r := types.NewRecord(e.Type)
	for _, init := range e.Args {
		v, err := m.eval(init, frame)
		if err != nil {
			return v, err
		}
		if err := types.SetField(r, init.Text, v); err != nil {
			return types.Value{}, err
		}
	}
	return r, nil
}
