package grammar

import (
	"fmt"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/advice"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/syntax"
	"github.com/guided/guided/grammar/types"
	"github.com/guided/guided/internal/wording"
)

// Interpreter runs the checked functions of one context. Once its fields are
// set and its bindings made, it is safe for concurrent use. A copy shares the
// bindings, and may have other limits.
type Interpreter struct {
	// Root is the folder that read may read from. If empty, read is an error.
	Root   string
	Limits Limits
	// Data, if set, reads the arguments that are JSON or YAML. See package plugin/data.
	Data DataReader

	context *Context
	bound   interpreter.Bindings
}

// NewInterpreter makes an interpreter with the default limits and no bindings.
func NewInterpreter(c *Context) *Interpreter {
	in := &Interpreter{context: c, bound: interpreter.Bindings{
		Functions: map[*Function]interpreter.BoundFunc{}, Constants: map[*Constant]interpreter.BoundFunc{},
		Steps: map[*Function]int{}, Readers: map[*Type]interpreter.BoundFunc{},
	}}
	if c.Syntax().IsCEL() {
		in.bound.CEL = c.ast()
	}
	return in
}

// Context is the context that the interpreter was made for.
func (in *Interpreter) Context() *Context { return in.context }

// IsBound reports whether a call of one of the context's functions runs code that was bound to it.
func (in *Interpreter) IsBound(f *Function) bool { return in.bound.Functions[f] != nil }

// Run calls a function that [Context.Check] returned. An argument may be the
// zero Value, which is an error only if the function reads it.
func (in *Interpreter) Run(f *Function, args ...Value) (Value, error) {
	v, _, err := in.RunCounted(f, args)
	return v, err
}

// RunCounted is [Interpreter.Run] that also gives the steps taken, for a caller
// that shares one budget among many runs.
func (in *Interpreter) RunCounted(f *Function, args []Value) (v Value, steps int, err error) {
	if err := checkArguments(f, args); err != nil {
		return Value{}, 0, err
	}
	if f.Body == nil || f.Receiver != nil {
		return Value{}, 0, fmt.Errorf("%s is not a free function with a body: check and run one that calls it", f.FullName())
	}
	if in.bound.CEL != nil && interpreter.IsRule(in.bound.CEL, f) {
		return interpreter.RunProgram(ast.Program{Source: f.Body.String(), Result: f.Result}, args, &in.bound, in.Limits)
	}
	return interpreter.Run(f.Body, args, &in.bound, in.Root, in.Limits)
}

// takes is [types.Fits], and also lets an empty literal stand for a collection.
func takes(wanted, found *Type) bool {
	return found == wanted || types.Fits(found, wanted) || found == wanted.Empty()
}

func checkArguments(f *Function, args []Value) error {
	if len(args) != len(f.Params) {
		return fmt.Errorf("found %s, wanted %d for %s", wording.Count(len(args), "argument"), len(f.Params), f)
	}
	for i := range args {
		if found, param := args[i].Type(), f.Params[i]; found != nil && !takes(param.Type, found) {
			return fmt.Errorf("argument %d: found %s, wanted %s for the parameter %s%s", i+1, found, param.Type, param.Name, argumentHint(args[i], param.Type))
		}
	}
	return nil
}

// argumentHint shows how to write a value as the type that was wanted, or else how that type is written.
func argumentHint(v Value, wanted *Type) string {
	text := v.String()
	if wanted.Underlying() == Str && v.Type() != Str && v.Type().IsPrimitive() {
		text = Quote(text)
	}
	written, ok := advice.Argument(library.Std(), text, wanted.Underlying())
	if !ok || v.Type().Base != nil || v.Type() == Float && wanted.Underlying() == Int { // 1.000 may be a thousand
		return syntax.Advice{Note: advice.HowToWrite(wanted)}.String()
	}
	if wanted.Base != nil {
		written = wanted.Name + "(" + written + ")"
	}
	return ": write " + wording.Abbreviate(written)
}

// Unrunnable names the functions, methods and constants that no run can use:
// those with neither body nor binding, read without a root, and all whose bodies
// use one of these. Methods are named "Type.name".
func (in *Interpreter) Unrunnable() []string {
	var names []string
	users := map[string][]string{}
	note := func(name string, body *Expr, isBound, isNative bool) {
		switch {
		case isBound || isNative:
		case body == nil:
			names = append(names, name)
		default:
			Walk(body, func(e *Expr) {
				if used := usedName(e); used != "" {
					users[used] = append(users[used], name)
				}
			})
		}
	}
	for _, constant := range in.context.Constants {
		isVariable := constant.Body == nil && in.bound.CEL != nil
		note(constant.Name, constant.Body, isVariable || in.bound.Constants[constant] != nil, constant.Native.Type() != nil)
	}
	engine := in.context.ast().Engine()
	for _, f := range in.context.Functions {
		note(f.FullName(), f.Body, in.bound.Functions[f] != nil || engine != nil && engine.Implements(f), f.Native != nil && (f.Name != "read" || in.Root != ""))
	}
	listed := map[string]bool{}
	for i := 0; i < len(names); i++ {
		for _, user := range users[names[i]] {
			if !listed[user] {
				listed[user] = true
				names = append(names, user)
			}
		}
	}
	return names
}

func usedName(e *Expr) string {
	switch {
	case e.Function != nil:
		return e.Function.FullName()
	case e.Constant != nil:
		return e.Constant.Name
	}
	return ""
}
