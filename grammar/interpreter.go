package grammar

import (
	"cmp"
	"errors"
	"fmt"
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
	// ValueBytes bounds one text. The library makes none above the default.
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

// Interpreter runs the checked functions of one context. Once its fields are
// set and its bindings made, it is safe for concurrent use. A copy shares the
// bindings, and may have other limits.
type Interpreter struct {
	// Root is the folder that read may read from. If empty, read is an error.
	Root   string
	Limits Limits

	context   *Context
	functions map[*Function]boundFunc
	constants map[*Constant]Value
}

// NewInterpreter makes an interpreter with the default limits and no bindings.
func NewInterpreter(c *Context) *Interpreter {
	return &Interpreter{context: c, functions: map[*Function]boundFunc{}, constants: map[*Constant]Value{}}
}

// Context is the context that the interpreter was made for.
func (in *Interpreter) Context() *Context { return in.context }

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
	return in.evaluate(f.Body, args)
}

func checkArguments(f *Function, args []Value) error {
	if len(args) != len(f.Params) {
		return fmt.Errorf("found %s, wanted %d for %s", countOf(len(args), "argument"), len(f.Params), f)
	}
	for i := range args {
		if found, param := args[i].typ, f.Params[i]; found != nil && !fits(found, param.Type) {
			return fmt.Errorf("argument %d: found %s, wanted %s for the parameter %s%s", i+1, found, param.Type, param.Name, argumentHint(args[i], param.Type))
		}
	}
	return nil
}

// argumentHint shows how to write a value as the type that was wanted.
func argumentHint(v Value, wanted *Type) string {
	text := abbreviate(v.String())
	switch {
	case v.typ == wanted.Base:
		return fmt.Sprintf(": write %s(%s)", wanted, text)
	case v.typ == Int && wanted == Float:
		return ": write " + text + ".0"
	case v.typ == Str && wanted == dateType:
		return ": write parseDate(" + text + ")"
	case v.typ == Str && wanted == pathType:
		return ": write toPath(" + text + ")"
	}
	return ""
}

// ParseValue evaluates an argument: a closed expression, which may hold records
// such as Order{total: Money(5), country: "DE"}. It has std's syntax in every
// context. A fault in the text is an [*Error].
func (in *Interpreter) ParseValue(source string) (Value, error) {
	p := in.newArgumentParser(source)
	e := p.expr()
	p.expectEnd("an operator or the end of the argument")
	if p.err != nil {
		return Value{}, p.err
	}
	return in.closedValue(p.argumentsOf, e)
}

func (in *Interpreter) newArgumentParser(source string) *parser {
	p := newParser(source, MaxSourceBytes)
	p.argumentsOf = in.context
	if in.context.paper {
		p.argumentsOf = Std() // paper itself has no way to write most values
	}
	return p
}

func (in *Interpreter) closedValue(c *Context, e *Expr) (Value, error) {
	k := c.newChecker(nil)
	k.inArgument = true
	if err := k.expr(e); err != nil {
		return Value{}, err
	}
	v, _, err := in.evaluate(e, nil)
	return v, err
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
		note(constant.Name, constant.Body, in.constants[constant].typ != nil, constant.native.typ != nil)
	}
	for _, f := range in.context.Functions {
		note(f.FullName(), f.Body, in.functions[f] != nil, f.native != nil && (f.Name != "read" || in.Root != ""))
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
