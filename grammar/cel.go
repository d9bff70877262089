// What only CEL has: a last check by its own implementation, and warnings about what types cannot show.

package grammar

import (
	"errors"
	"slices"

	"github.com/guided/guided/grammar/ast"
	"github.com/guided/guided/grammar/internal/interpreter"
	"github.com/guided/guided/grammar/internal/library"
	"github.com/guided/guided/grammar/presence"
	"github.com/guided/guided/grammar/types"
)

// Warning is about a well-typed function that may still fail.
type Warning = ast.Warning

var (
	// ErrNoEngine is the error for running CEL in a program that does not import package plugin/cel.
	ErrNoEngine = interpreter.ErrNoEngine
	// ErrMissingArgument is the error for reading an argument that was given as the zero Value.
	ErrMissingArgument = interpreter.ErrMissingArgument
)

// Uses reports whether c is a CEL context with a library, such as "kubernetes", or with one that includes it.
func (c *Context) Uses(name string) bool {
	return c.Syntax().IsCEL() && slices.Contains(library.CELClosure(c.Libraries), name)
}

// lastCheck gives the engine's verdict on a text that [Context.CheckTypes] took for f, or refused with err.
func (c *Context) lastCheck(source string, f *Function, err error) (*Function, error) {
	engine := c.ast().Engine()
	if engine == nil {
		return f, err
	}
	if err == nil {
		if err := engine.Compile(source, f.Result); err != nil {
			return nil, err
		}
	} else if fault, ok := errors.AsType[*Error](err); ok {
		fault.SetOutsideSubset(func() bool { return engine.Compile(source, c.Result) == nil })
	}
	return f, err
}

// Warnings lists how a checked CEL rule may still fail: by reading what is absent, or
// by passing Kubernetes' limit on cost. Other syntaxes have none.
func (c *Context) Warnings(f *Function) []Warning {
	var warnings []Warning
	seen := map[string]bool{}
	for _, read := range c.Unguarded(f) {
		if message := presence.Explain(read); !seen[message] {
			seen[message] = true
			warnings = append(warnings, Warning{Position: read.Start(), Kind: ast.Unguarded, Message: message})
		}
	}
	if engine := c.ast().Engine(); engine != nil {
		warnings = append(warnings, engine.Warnings(f.Body.String())...)
	}
	return warnings
}

// Unguarded is [presence.Unguarded] for a checked CEL rule. Other syntaxes have none.
func (c *Context) Unguarded(f *Function) []*Expr {
	if !c.Syntax().IsCEL() {
		return nil
	}
	return presence.Unguarded(f.Body)
}

// Guarded gives the text of a checked CEL rule with a guard for each unguarded read, but those
// that keep reports. In the first text an absent field passes the rule, and in the second, if
// it differs, it fails. There is none if nothing needs a guard, or a guard has no place. Keep may be nil.
func (c *Context) Guarded(f *Function, keep func(read *Expr) bool) (texts []string) {
	reads := c.Unguarded(f)
	if keep != nil {
		reads = slices.DeleteFunc(reads, keep)
	}
	for _, ifAbsent := range []bool{true, false} {
		if mended := presence.Guard(f.Body, reads, ifAbsent); mended != nil && len(reads) > 0 {
			texts = append(texts, mended.String())
		}
	}
	return slices.Compact(texts)
}

// RunSource runs a CEL text over the context's variables. Only cel-go checks it, so it may lie outside the subset.
func (in *Interpreter) RunSource(source string, args ...Value) (Value, error) {
	c := in.context
	if !c.Syntax().IsCEL() || c.Result == types.Unknown {
		return Value{}, errors.New("only a CEL context with a result type runs a text unchecked")
	}
	if err := checkArguments(&Function{Params: c.Params, Result: c.Result}, args); err != nil {
		return Value{}, err
	}
	v, _, err := interpreter.RunProgram(ast.Program{Source: source, Result: c.Result}, args, &in.bound, in.Limits)
	return v, err
}
