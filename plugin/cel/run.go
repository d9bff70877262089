// Running a text, and the calls that come back to the context's own functions and constants.

package cel

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/functions"
	celtypes "cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/interpreter"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/types"
)

type programKey struct {
	source     string
	isFragment bool
	limits     limits
}

func (e *engine) Run(p ast.Program, args []types.Value, host ast.Host) (types.Value, error) {
	if !p.IsFragment {
		if err := e.Compile(p.Source, p.Result); err != nil {
			return types.Value{}, err
		}
	}
	steps, valueBytes := host.Left()
	program, err := e.program(programKey{p.Source, p.IsFragment, newLimits(steps, valueBytes)})
	if err != nil {
		return types.Value{}, err
	}
	r := &run{engine: e, host: host, isFragment: p.IsFragment, args: args}
	result, details, err := program.Eval(r)
	if cost := details.ActualCost(); cost != nil {
		if err := host.Spend(int(min(*cost, uint64(steps))+1) * stepsPerCost); err != nil {
			return types.Value{}, err
		}
	}
	if canceled, ok := errors.AsType[interpreter.EvalCancelledError](err); ok {
		if canceled.Cause == interpreter.CostLimitExceeded {
			return types.Value{}, host.Spend(steps + 1)
		}
		return types.Value{}, cmp.Or(r.fatal, fmt.Errorf("a value would pass the size %w of %d bytes", grammar.ErrRunLimit, valueBytes))
	} else if err != nil {
		return types.Value{}, runError{err}
	}
	return e.fromCEL(result, p.Result, &valueBytes)
}

// runError is a rule's own error, such as an overflow.
type runError struct{ error }

func (e runError) Error() string { return shorten(e.error) }
func (e runError) Unwrap() error { return e.error }

func (e *engine) program(key programKey) (cel.Program, error) {
	if program, ok := e.programs.Get(key); ok {
		return program, nil
	}
	env, err := e.env()
	if err != nil {
		return nil, err
	}
	var tree *cel.Ast
	if key.isFragment {
		var issues *cel.Issues
		if tree, issues = env.Parse(key.source); issues.Err() != nil {
			return nil, refusal(issues)
		}
	} else if tree, err = e.check(key.source); err != nil {
		return nil, err
	}
	program, err := env.Program(tree, slices.Concat(e.hostOptions(), key.limits.options(env, tree))...)
	if err != nil {
		return nil, runError{err}
	}
	if len(key.source) <= maxKeptBytes {
		e.programs.Add(key, program)
	}
	return program, nil
}

// run gives cel-go the variables of one run. Each is converted when it is first read.
type run struct {
	engine     *engine
	host       ast.Host
	isFragment bool
	args       []types.Value
	known      map[string]ref.Val
	fatal      error // a limit that was passed in a call
}

// runName is the variable by which a call finds its run. No text can spell it.
const runName = "#run"

func (r *run) Parent() cel.Activation { return nil }

func (r *run) ResolveName(name string) (any, bool) {
	if name == runName {
		return r, true
	}
	if known := r.known[name]; known != nil {
		return known, true
	}
	var v types.Value
	var schema *types.Schema
	var err error
	if r.isFragment {
		i, err := strconv.Atoi(name[1:])
		if err != nil || name[0] != '_' || i >= len(r.args) {
			return nil, false
		}
		v = r.args[i]
	} else if constant := r.engine.context.Constant(name); constant == nil {
		return nil, false
	} else if i := slices.IndexFunc(r.engine.context.Params, func(p types.Param) bool { return p.Name == name }); i >= 0 {
		v, schema = r.args[i], constant.Schema
	} else if v, err = r.host.Constant(constant); err != nil {
		return r.fail(err), true
	}
	if v.Type() == nil {
		return celtypes.WrapErr(missingVariable(name)), true
	}
	converted := r.engine.toCEL(v, schema)
	if v.Elems() != nil || r.engine.named[v.Type()] != nil || v.Type() == types.Timestamp { // now is one time for the whole run
		if r.known == nil {
			r.known = map[string]ref.Val{}
		}
		r.known[name] = converted
	}
	return converted, true
}

// missingVariable is the error for reading a variable that was given no value.
type missingVariable string

func (name missingVariable) Error() string {
	return "the rule reads " + string(name) + ", which was given no value"
}
func (missingVariable) Unwrap() error { return grammar.ErrMissingArgument }

// fail makes a value of an error, which || and && may drop. A limit ends the run instead.
func (r *run) fail(err error) ref.Val {
	if errors.Is(err, grammar.ErrRunLimit) {
		r.fatal = err
		panic(interpreter.EvalCancelledError{Cause: interpreter.MemoryLimitExceeded})
	}
	return celtypes.WrapErr(err)
}

func (e *engine) Implements(f *ast.Function) bool {
	if !e.isForeign {
		return e.repeatsLibrary(f)
	}
	env, _ := e.env()
	bindings, _ := env.Functions()[f.Name].Bindings()
	return f.Body == nil && len(bindings) > 0
}

// hostedFunctions has those that the host runs, by name and by alias.
func (e *engine) hostedFunctions() map[string][]*ast.Function {
	hosted := map[string][]*ast.Function{}
	for _, f := range e.context.Functions {
		if !e.Implements(f) {
			hosted[(*ast.Context)(e.context).Alias(f)] = []*ast.Function{f}
			if !e.context.Builtins.Has(f.Name) {
				hosted[f.Name] = append(hosted[f.Name], f)
			}
		}
	}
	return hosted
}

// hostOptions send the calls of hosted functions to the host.
func (e *engine) hostOptions() []cel.ProgramOption {
	hosted := e.functions()
	if len(hosted) == 0 {
		return nil
	}
	// The planner refuses a call without arguments before it can be replaced, unless there is code for it.
	var placeholders []*functions.Overload
	for name, overloads := range hosted {
		if slices.ContainsFunc(overloads, func(f *ast.Function) bool { return len(f.Operands()) == 0 }) {
			placeholders = append(placeholders, &functions.Overload{Operator: name, Function: func(...ref.Val) ref.Val { return nil }})
		}
	}
	replace := func(step interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
		if call, ok := step.(interpreter.InterpretableCall); ok {
			for _, f := range slices.Concat(hosted[call.OverloadID()], hosted[call.Function()]) {
				if len(f.Operands()) == len(call.Args()) {
					return &hostedCall{call.ID(), f, call.Args()}, nil
				}
			}
		}
		return step, nil
	}
	return []cel.ProgramOption{withBindings(placeholders), cel.CustomDecoratorV2(replace)}
}

// hostedCall is a step of a program.
type hostedCall struct {
	id       int64
	function *ast.Function
	args     []interpreter.InterpretableV2
}

func (c *hostedCall) ID() int64 { return c.id }

func (c *hostedCall) Eval(variables cel.Activation) ref.Val {
	return interpreter.EvalActivation(variables, c.Exec)
}

func (c *hostedCall) Exec(frame *interpreter.ExecutionFrame) ref.Val {
	found, _ := frame.ResolveName(runName)
	r := found.(*run)
	_, room := r.host.Left()
	args := make([]types.Value, len(c.args))
	for i, t := range c.function.Operands() {
		arg := c.args[i].Exec(frame)
		if celtypes.IsError(arg) {
			return arg
		}
		var err error
		if args[i], err = r.engine.fromCEL(arg, t, &room); err != nil {
			return r.fail(err)
		}
	}
	result, err := r.host.Call(c.function, args)
	if err != nil {
		return r.fail(err)
	}
	return r.engine.toCEL(result, nil)
}
